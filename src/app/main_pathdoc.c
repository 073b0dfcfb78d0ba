/* Writes paths/README.md and biosc-paths(7) from the built-in profiles. It is not installed. */
#include "flags.h"
#include "listing.h"

#include "biosc/embedded.h"
#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

static const char *const introduction[] = {
    "One unnamed device sends the addresses below as they stand. With a station, several devices "
    "or name=, each unit's name comes first, as in /muovi1/emg, and a --prefix comes before that.",
    "A unit sends only the paths whose data it has. Arguments are 32-bit integers (i), floats (f) "
    "and strings (s), and no datagram is longer than 1472 bytes.",
    "--paths NAME picks a profile, and with --paths FILE the addresses are your own. For those, "
    "and for how the Muse profiles make any EEG look like a Muse, see man 5 biosc-paths.",
};

/* Neighbours that differ in their address alone share an entry. Returns the end of this one. */
static int end_of_entry(const struct profile *profile, int first)
{
    const struct path *a = &profile->paths[first];
    int end = first + 1;
    for (; end < profile->path_count; end++) {
        const struct path *b = &profile->paths[end];
        if (strcmp(a->description, b->description) != 0 || strcmp(a->tags, b->tags) != 0 ||
            strcmp(a->timing, b->timing) != 0 ||
            strcmp(path_words(a).values, path_words(b).values) != 0)
            break;
    }
    return end;
}

/* After the first, an entry's addresses give only their last part. */
static void print_addresses(const struct profile *profile, int first, const char *between)
{
    fputs(profile->paths[first].address, stdout);
    for (int i = first + 1; i < end_of_entry(profile, first); i++)
        printf("%s%s", between, strrchr(profile->paths[i].address, '/') + 1);
}

static void print_markdown_start(void)
{
    puts("# OSC paths\n\n<!-- Made from the JSON files in this folder by `make manual`. -->");
    for (size_t i = 0; i < COUNT_OF(introduction); i++)
        printf("\n%s\n", introduction[i]);
}

static void print_markdown(const struct profile *profile)
{
    printf("\n## %s\n\n%s\n\n", profile->name, profile->description);
    puts("| Address | Tags | Values | Timing | Content |\n|---|---|---|---|---|");
    for (int i = 0; i < profile->path_count; i = end_of_entry(profile, i)) {
        const struct path *path = &profile->paths[i];
        const struct path_words words = path_words(path);
        fputs("| `", stdout);
        print_addresses(profile, i, "`, `");
        printf("` | %s | %s | %s | %s |\n", words.tags, words.values, path->timing,
               path->description);
    }
}

/* A sentence a line, folded at 78 columns, as mandoc wants its source. */
static void print_roff_text(const char *text)
{
    size_t column = 0;
    while (*text) {
        const size_t length = strcspn(text, " ");
        const bool folds = column > 0 && column + length >= 72;
        printf("%s%s%.*s",
               folds    ? "\n"
               : column ? " "
                        : "",
               strchr(".'", *text) ? "\\&" : "", (int)length, text);
        column = (folds ? 0 : column) + length + 1;
        const bool ends = length > 0 && text[length - 1] == '.';
        text += length + (text[length] == ' ');
        if (ends || !*text) {
            putchar('\n');
            column = 0;
        }
    }
}

static void print_man_start(void)
{
    puts(".\\\" Made from paths/*.json by `make manual`.\n"
         ".Dd December 21, 2026\n.Dt BIOSC-PATHS 7\n.Os\n"
         ".Sh NAME\n.Nm biosc-paths\n.Nd the OSC addresses that biosc sends\n.Sh DESCRIPTION");
    for (size_t i = 0; i < COUNT_OF(introduction); i++) {
        printf("%s", i ? ".Pp\n" : "");
        print_roff_text(introduction[i]);
    }
}

static void print_man(const struct profile *profile)
{
    printf(".Ss Profile %s\n", profile->name);
    print_roff_text(profile->description);
    puts(".Bl -tag -width 4n");
    for (int i = 0; i < profile->path_count; i = end_of_entry(profile, i)) {
        const struct path *path = &profile->paths[i];
        const struct path_words words = path_words(path);
        fputs(".It Sy ", stdout);
        print_addresses(profile, i, " , ");
        printf(" Em \"%s\"\n", words.tags);
        print_roff_text(path->description);
        char facts[256];
        text_format(facts, sizeof facts, "Sent: %s.", path->timing);
        if (*words.values)
            text_append(facts, sizeof facts, " Values: %s.", words.values);
        print_roff_text(facts);
    }
    puts(".El");
}

int main(int argc, char **argv)
{
    struct error error = {"usage: biosc-pathdoc markdown|man"};
    int man;
    if (argc != 2 || !parse_choice(argv[1], "format", "markdown|man", &man, &error))
        return complain("biosc-pathdoc", &error, EXIT_WRONG_CALL);

    (man ? print_man_start : print_markdown_start)();
    for (const struct embedded_file *file = embedded_profiles; file->name; file++) {
        char name[64];
        text_copy_part(name, sizeof name, file->name, strlen(file->name) - strlen(".json"));
        struct profile *profile = profile_built_in(name, &error);
        if (!profile)
            return complain("biosc-pathdoc", &error, EXIT_FAILURE);
        (man ? print_man : print_markdown)(profile);
        profile_free(profile);
    }
    if (man)
        puts(".Sh SEE ALSO\n.Xr biosc 1 ,\n.Xr muse-io 1 ,\n.Xr biosc-paths 5 ,\n"
             ".Xr biosc-features 7");
    return EXIT_SUCCESS;
}
