#include "listing.h"

#include "biosc/text.h"

#include <string.h>

struct path_words path_words(const struct path *path)
{
    struct path_words words = {0};
    if (path->per_channel && part_is_spectrum(path->parts))
        text_format(words.tags, sizeof words.tags, "%d %c", SPECTRUM_BINS, path->tags[0]);
    else if (path->tags[1] == '*')
        text_format(words.tags, sizeof words.tags, "%c a channel", path->tags[0]);
    else if (strlen(path->tags) > 8)
        text_format(words.tags, sizeof words.tags, "%zu %c", strlen(path->tags), path->tags[0]);
    else
        text_copy(words.tags, sizeof words.tags, path->tags);
    if (path->has_range)
        text_format(words.values, sizeof words.values, "%.10g to %.10g%s", path->low, path->high,
                    *path->unit ? " " : "");
    text_append(words.values, sizeof words.values, "%s", path->unit);
    return words;
}

/* For a path that its file does not describe, like "level 1-8+12, quat". */
static void describe_parts(const struct path *path, char *text, size_t size)
{
    for (int p = 0; p < path->part_count; p++) {
        const struct part *part = &path->parts[p];
        text_list(text, size, stream_kind_name(part->stream));
        if (part->stream == STREAM_ELEMENTS)
            text_append(text, size, ".%s", element_name(part->element));
        for (int first = 0, last = 0; first < part->pick_count; first = ++last) {
            while (last + 1 < part->pick_count && part->picks[last + 1] == part->picks[last] + 1)
                last++;
            text_append(text, size, "%s%d", first ? "+" : " ", part->picks[first] + 1);
            if (last > first)
                text_append(text, size, "-%d", part->picks[last] + 1);
        }
    }
}

static void print_paths(const struct naming *naming, const char *unit, FILE *out)
{
    const struct profile *profile = naming->profile;
    int width = 0;
    for (int i = 0; i < profile->path_count; i++)
        width = MAX(width, (int)strlen(profile->paths[i].address));

    for (int i = 0; i < profile->path_count; i++) {
        const struct path *path = &profile->paths[i];
        struct path_words words = path_words(path);
        if (path->timestamp && naming->timestamps)
            text_append(words.tags, sizeof words.tags, " + ii");
        char parts[512] = "", about[2048], printable[sizeof about];
        describe_parts(path, parts, sizeof parts);
        const char *content = *path->description ? path->description : parts;
        text_format(about, sizeof about, "%s%s%s%s%s", words.values,
                    *words.values && *path->timing ? ", " : "", path->timing,
                    (*words.values || *path->timing) && *content ? ": " : "", content);
        text_printable(printable, sizeof printable, about);
        fprintf(out, "%s%s%s%-*s  %-*s  %s\n", naming->prefix, *unit ? "/" : "", unit, width,
                path->address, naming->timestamps ? 16 : 11, words.tags, printable);
    }
}

void list_paths(const struct naming *naming, struct source *const *sources, int source_count,
                FILE *out)
{
    const bool addressed = source_count > 0 && sources[0]->setup.addressed;
    print_paths(naming, !addressed ? "" : source_count > 1 ? "UNIT" : sources[0]->setup.name, out);
    if (source_count == 0)
        fputs("\nWith a station, several devices or name=, a unit's name comes before these: add "
              "your --device options to see it.\n",
              out);
    for (int i = 0; source_count > 1 && i < source_count; i++)
        fprintf(out, "%s%s%s", i ? ", " : "\nUNIT is one of: ", sources[i]->setup.name,
                i + 1 < source_count ? "" : ".\n");
    if (naming->counts)
        fputs("\nWith --no-scale, what a converter measured comes as its counts, not in the units "
              "above.\n",
              out);
}
