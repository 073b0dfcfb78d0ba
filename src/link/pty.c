/* A simulator's end of a serial line: a pseudo-terminal, with a symbolic link as its lasting name.
 * Ending the connection removes both, as unplugging a USB adapter does. */
#include "internal.h"

#include "biosc/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

enum { REPLUG_MS = 100 };

static void unplug(struct link *link)
{
    if (link->far_end >= 0) {
        close(link->far_end);
        unlink(link->plan.path);
    }
    link->far_end = -1;
}

/* As Linux and macOS name them. The case matters: /dev/ttyS0 is a real port. */
static bool leads_to_a_pty(const char *path)
{
    char start[sizeof "/dev/pts/"] = "";
    return readlink(path, start, sizeof start - 1) > 0 &&
           (strcmp(start, "/dev/pts/") == 0 || strcmp(start, "/dev/ttys") == 0);
}

/* The far end is held open too, or the near end would read errors while nobody else has it. */
static bool open_far_end(struct link *link, int near_end)
{
    const char *name = grantpt(near_end) == 0 && unlockpt(near_end) == 0 ? ptsname(near_end) : NULL;
    const int fd = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (fd < 0)
        return false;
    struct termios settings;
    if (tcgetattr(fd, &settings) == 0) {
        cfmakeraw(&settings);
        tcsetattr(fd, TCSANOW, &settings);
    }

    /* A simulator that was killed leaves its link behind. Anything else is not ours to replace. */
    if (leads_to_a_pty(link->plan.path))
        unlink(link->plan.path);
    if (symlink(name, link->plan.path) < 0) {
        close(fd);
        return false;
    }
    link->far_end = fd;
    return true;
}

static bool plug(struct link *link, struct error *error)
{
    link->near_end = posix_openpt(O_RDWR | O_NOCTTY);
    if (link->near_end >= 0 && open_far_end(link, link->near_end))
        return true;
    error_set(error, "cannot make a serial port at '%s': %s", link->plan.path, strerror(errno));
    if (link->near_end >= 0)
        close(link->near_end);
    link->near_end = -1;
    return false;
}

static bool start(struct link *link, struct error *error)
{
    link->near_end = link->far_end = -1;
    if (!*link->plan.path) {
        size_t size = sizeof link->plan.path - 64;
        if (uv_os_tmpdir(link->plan.path, &size) < 0)
            return fail(error, "there is no folder for temporary files (set TMPDIR)");
        text_append(link->plan.path, sizeof link->plan.path, "/biosc-%d-%llx", (int)getpid(),
                    (unsigned long long)uv_hrtime());
    }
    return plug(link, error);
}

static void ring(struct link *link)
{
    struct error error;
    if (link->near_end < 0 && !plug(link, &error)) {
        timer_once(link->timer, REPLUG_MS);
        link->handler.failed(link->handler.context, error.text);
        return;
    }
    const int fd = link->near_end;
    link->near_end = -1;
    if (!link_adopt_descriptor(link, fd)) {
        link->near_end = fd;
        timer_once(link->timer, REPLUG_MS);
    }
}

static void vacant(struct link *link)
{
    unplug(link);
    timer_once(link->timer, REPLUG_MS);
}

static void stop(struct link *link)
{
    unplug(link);
    if (link->near_end >= 0)
        close(link->near_end);
}

const struct link_ops pty_ops = {.start = start, .vacant = vacant, .ring = ring, .stop = stop};
