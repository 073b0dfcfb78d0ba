#include "formats.h"

#include "biosc/text.h"
#include "biosc/text_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const struct recording_format *find_format(const char *path, struct error *error)
{
    FILE *file = open_regular_file(path, error);
    if (!file)
        return NULL;
    uint8_t start[4096];
    const size_t size = fread(start, 1, sizeof start, file);
    const bool readable = ferror(file) ? fail(error, "cannot read it: %s", strerror(errno))
                                       : size > 0 || fail(error, "it is empty");
    (void)fclose(file);
    if (!readable)
        return NULL;

    const char *dot = strrchr(path, '.'), *extension = dot && !strchr(dot, '/') ? dot + 1 : "";
    const struct recording_format *const *format = recording_formats;
    while ((*format)->recognise && !(*format)->recognise(start, size, extension))
        format++;
    return *format;
}

static bool check_layouts(const struct recording *recording, struct error *error)
{
    for (int i = 0; i < recording->source_count; i++)
        if (!source_check_layout(recording->sources[i], error))
            return false;
    return true;
}

struct recording *recording_open(const char *path, struct spec *keys, struct error *error)
{
    const struct recording_format *format = find_format(path, error);
    struct recording *recording = NULL;
    if (format && format->open(&recording, path, keys, error) && spec_finish(keys, error) &&
        check_layouts(recording, error)) {
        recording->format = format;
        return recording;
    }
    recording_close(recording);
    return NULL;
}

void recording_close(struct recording *recording)
{
    if (recording)
        recording->ops->close(recording);
    free(recording);
}

struct damage_text recording_damage(const struct recording *recording)
{
    const uint64_t bytes = recording->damage.bytes, places = recording->damage.places;
    struct damage_text damage = {""};
    if (places > 0)
        text_format(damage.text, sizeof damage.text,
                    "%" PRIu64 " unreadable byte%s in %" PRIu64 " place%s", bytes,
                    bytes == 1 ? "" : "s", places, places == 1 ? "" : "s");
    if (recording->damage.cut_short)
        text_list(damage.text, sizeof damage.text, "cut short");
    return damage;
}

void recording_announce(struct recording *recording)
{
    for (int i = 0; i < recording->source_count; i++)
        unit_announce(&recording->sources[i]->unit);
}

void recording_stopped(struct recording *recording)
{
    for (int i = 0; i < recording->source_count; i++)
        unit_set_state(&recording->sources[i]->unit, STATE_STOPPED);
}
