#include "playing.h"

#include "auditor.h"
#include "fuzz.h"

#include "record/formats.h"

#include "biosc/text.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_STEPS = 300, PASSES = 2, START_SIZE = 4096 };

/* What the auditor leaves open, since a live unit need not know it at the start. */
static void check_description(const struct unit *unit)
{
    const struct stream *main = unit_main_stream(unit);
    promise(main && main->rate_hz > 0 && main->channel_count <= MAX_CHANNELS);
    char *facts = cJSON_PrintUnformatted(unit->facts);
    promise(facts && text_is_utf8(facts));
    cJSON_free(facts);
}

/* False unless it came to a good end. */
static bool play_pass(struct recording *recording)
{
    for (int i = 0; i < MOST_STEPS; i++) {
        const int64_t due_ns = recording->next_ns;
        if (!recording->ops->step(recording))
            return !*recording->failure.text;
        promise(recording->next_ns >= due_ns);
        promise(recording->progress >= 0 && recording->progress <= 1);
    }
    return false;
}

static void play(const char *path, struct spec *keys)
{
    struct error error = {""};
    struct recording *recording = recording_open(path, keys, &error);
    promise(recording || *error.text);
    if (!recording)
        return;
    for (int i = 0; i < recording->source_count; i++)
        check_description(&recording->sources[i]->unit);
    struct auditor *auditor = auditor_new(recording->sources, recording->source_count, 0);
    recording_announce(recording);
    for (int pass = 0; pass < PASSES && play_pass(recording); pass++)
        recording->ops->rewind(recording);
    recording_stopped(recording);
    auditor_free(auditor);
    recording_close(recording);
}

static bool is_among(const struct recording_format *const *formats, const uint8_t *file,
                     size_t size)
{
    const struct recording_format *const *own = recording_formats;
    while ((*own)->recognise && !(*own)->recognise(file, MIN(size, START_SIZE), ""))
        own++;
    while (*formats && *formats != *own)
        formats++;
    return *formats != NULL;
}

void fuzz_play(const uint8_t *data, size_t size, const struct recording_format *const *formats)
{
    const uint8_t *line_end = size > 0 && *data == ',' ? memchr(data, '\n', size) : NULL;
    const uint8_t *file = line_end ? line_end + 1 : data;
    const size_t file_size = size - (size_t)(file - data);
    char text[256], path[32];
    struct spec keys;
    text_format(text, sizeof text, FILE_DEVICE "%.*s", line_end ? (int)(line_end - data) : 0,
                line_end ? (const char *)data : "");
    if (file_size == 0 || !is_among(formats, file, file_size) ||
        !spec_parse(&keys, text, &(struct error){0}))
        return;

    const int fd = memfd_create("recording", MFD_CLOEXEC);
    promise(fd >= 0 && write(fd, file, file_size) == (ssize_t)file_size);
    text_format(path, sizeof path, "/dev/fd/%d", fd);
    play(path, &keys);
    close(fd);
}
