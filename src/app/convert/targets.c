#include "targets.h"

#include "biosc/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const struct export_format *targets_find_format(const char *path, struct error *error)
{
    const char *dot = strrchr(path, '.');
    char known[64] = "";
    for (const struct export_format *const *format = export_formats; *format; format++) {
        if (dot && text_same(dot + 1, (*format)->extension))
            return *format;
        text_list(known, sizeof known, (*format)->extension);
    }
    error_set(error, "the extension of '%.300s' names no format to write (allowed: %s)", path,
              known);
    return NULL;
}

/* The part that gets the very name that was asked for, or -1. */
static int find_chief_part(const struct inventory *inventory)
{
    int chief = inventory->part_count == 1 ? 0 : -1;
    for (int i = inventory->part_count - 1; i >= 0; i--) {
        if (inventory->parts[i]->unit != inventory->parts[0]->unit)
            return -1;
        if (inventory->parts[i]->leads)
            chief = i;
    }
    return chief;
}

static bool name_file(char *path, const char *output, const struct stream_part *part, int repeat)
{
    char tag[UNIT_NAME_SIZE + 48];
    text_format(tag, sizeof tag, "%s-%s", part->summary.unit_name,
                stream_kind_name(part->stream->kind));
    for (char *slash; (slash = strpbrk(tag, "/\\"));)
        *slash = '-';
    if (repeat > 1)
        text_append(tag, sizeof tag, "-%d", repeat);
    const char *dot = strrchr(output, '.');
    return text_format(path, TARGET_PATH_SIZE, "%.*s-%s%s", (int)(dot - output), output, tag, dot);
}

static bool is_taken(const struct targets *targets, const char *path)
{
    for (int i = 0; i < targets->count; i++)
        if (text_same(targets->files[i].path, path))
            return true;
    return false;
}

/* Names the next target. */
static bool name_next(struct targets *targets, const struct inventory *inventory,
                      const char *output)
{
    const struct stream_part *part = inventory->parts[targets->count];
    char *path = targets->files[targets->count].path;
    if (targets->count == find_chief_part(inventory))
        return text_copy(path, TARGET_PATH_SIZE, output);

    int repeat = 1;
    for (int i = 0; i < targets->count; i++)
        repeat += inventory->parts[i]->unit == part->unit &&
                  inventory->parts[i]->stream->kind == part->stream->kind;
    for (; name_file(path, output, part, repeat); repeat++)
        if (!is_taken(targets, path))
            return true;
    return false;
}

static bool check_folder(const char *path, struct error *error)
{
    char folder[TARGET_PATH_SIZE];
    const char *slash = strrchr(path, '/');
    text_format(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    return access(folder, W_OK | X_OK) == 0 ||
           fail(error, "%s (name a folder that exists and can be written into)", strerror(errno));
}

static bool check_free(const char *path, const char *input, bool force, struct error *error)
{
    struct stat there, source;
    if (lstat(path, &there) != 0)
        return errno == ENOENT || fail(error, "%s", strerror(errno));
    const bool leads_somewhere = stat(path, &there) == 0;
    if (leads_somewhere && stat(input, &source) == 0 && there.st_dev == source.st_dev &&
        there.st_ino == source.st_ino)
        return fail(error, "it is the input (choose another name)");
    if (leads_somewhere && !S_ISREG(there.st_mode))
        return fail(error, "it exists, and is not a regular file (choose another name)");
    return force || fail(error, "it exists (--force replaces it)");
}

struct targets *targets_plan(const struct inventory *inventory, const char *input,
                             const char *output, bool force, struct error *error)
{
    struct targets *targets =
        allocate(1, sizeof *targets + (size_t)inventory->part_count * sizeof *targets->files);
    targets->force = force;
    for (; targets->count < inventory->part_count; targets->count++) {
        const char *path = targets->files[targets->count].path;
        const bool named =
            name_next(targets, inventory, output) || fail(error, "its name is too long");
        if (!named || !check_folder(path, error) || !check_free(path, input, force, error)) {
            error_wrap(error, "cannot write '%s'", path);
            targets_free(targets);
            return NULL;
        }
    }
    return targets;
}

bool target_create(struct target *target, struct error *error)
{
    const char *slash = strrchr(target->path, '/');
    text_format(target->temporary, sizeof target->temporary, "%.*s.biosc-convert-XXXXXX",
                slash ? (int)(slash + 1 - target->path) : 0, target->path);
    const int fd = mkstemp(target->temporary);
    if (fd < 0) {
        *target->temporary = '\0';
        return fail(error, "%s", strerror(errno));
    }
    close(fd);
    return true;
}

/* The name is claimed first, since a file may have got it while this one was written. */
static bool commit(struct target *target, bool force, struct error *error)
{
    if (!force) {
        const int fd = open(target->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (fd < 0)
            return fail(error, "%s", strerror(errno));
        close(fd);
    }
    if (rename(target->temporary, target->path) != 0) {
        error_set(error, "%s", strerror(errno));
        if (!force)
            unlink(target->path);
        return false;
    }
    *target->temporary = '\0';
    return true;
}

bool targets_commit(struct targets *targets, struct error *error)
{
    for (int i = 0; i < targets->count; i++)
        if (!commit(&targets->files[i], targets->force, error))
            return fail_within(error, "cannot write '%s'", targets->files[i].path);
    return true;
}

void targets_free(struct targets *targets)
{
    for (int i = 0; targets && i < targets->count; i++)
        if (*targets->files[i].temporary)
            unlink(targets->files[i].temporary);
    free(targets);
}
