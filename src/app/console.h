/* The terminal, or the pipes in its place. Lines scroll by, and on a terminal a few live lines stay
 * below them. Nothing here waits for a reader: what cannot be written is dropped. */
#ifndef BIOSC_APP_CONSOLE_H
#define BIOSC_APP_CONSOLE_H

#include "biosc/base.h"

enum { CONSOLE_LINE_SIZE = 160 };

struct console {
    struct writer *writer;
    const char *program;
    enum notice_level least_shown;
    bool is_terminal;   /* and wants live lines */
    bool spares_output; /* everything goes to standard error */
    int live_rows;
    char last_line[1024];
};

bool console_open(struct console *console, const char *program, enum notice_level least_shown,
                  struct error *error);
void console_close(struct console *console);

/* Leaves standard output to someone else. */
void console_spare_output(struct console *console);

/* Warnings go to standard error, the rest to standard output. A line that repeats the last is left
 * out, and control characters are shown, not obeyed. */
void console_say(struct console *console, enum notice_level level, const char *format, ...)
    PRINTF_LIKE(3, 4);
struct reporter console_reporter(struct console *console);

/* How many live lines can be seen now: none in a pipe, or of a job in the background. */
int console_room(const struct console *console);

/* Replaces the live lines, with as many as there is room for. */
void console_show(struct console *console, char (*lines)[CONSOLE_LINE_SIZE], int count);

#endif
