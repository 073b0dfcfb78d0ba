#include "console.h"

#include "biosc/text.h"
#include "biosc/writer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BUFFER_SIZE = 256 * 1024, CLOSE_PATIENCE_MS = 300, MAX_LIVE_ROWS = 48 };

#define ERASE_LINE_END "\033[K"
#define ERASE_BELOW "\033[J"

bool console_open(struct console *console, const char *program, enum notice_level least_shown,
                  struct error *error)
{
    const char *term = getenv("TERM");
    *console = (struct console){
        .writer = writer_new(BUFFER_SIZE, error),
        .program = program,
        .least_shown = least_shown,
        .is_terminal = isatty(STDOUT_FILENO) && least_shown <= NOTICE_INFO &&
                       !(term && text_same(term, "dumb")),
    };
    return console->writer != NULL;
}

void console_spare_output(struct console *console)
{
    console->spares_output = true;
    console->is_terminal = false;
}

static void put(const struct console *console, int fd, const char *text)
{
    writer_put(console->writer, fd, text, strlen(text));
}

static void erase_live_rows(struct console *console)
{
    char codes[32];
    text_format(codes, sizeof codes, "\r\033[%dA" ERASE_BELOW, console->live_rows);
    if (console->live_rows > 0)
        put(console, STDOUT_FILENO, codes);
    console->live_rows = 0;
}

void console_close(struct console *console)
{
    if (console->writer) {
        erase_live_rows(console);
        writer_close(console->writer, CLOSE_PATIENCE_MS);
    }
}

void console_say(struct console *console, enum notice_level level, const char *format, ...)
{
    char text[sizeof console->last_line], printable[2 * sizeof text], line[sizeof printable + 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (level < console->least_shown || strcmp(text, console->last_line) == 0)
        return;
    text_copy(console->last_line, sizeof console->last_line, text);

    text_printable(printable, sizeof printable, text);
    text_format(line, sizeof line, "%s: %s\n", console->program, printable);
    erase_live_rows(console);
    put(console, level == NOTICE_WARNING || console->spares_output ? STDERR_FILENO : STDOUT_FILENO,
        line);
}

static void on_report(void *context, enum notice_level level, const char *text)
{
    console_say(context, level, "%s", text);
}

struct reporter console_reporter(struct console *console)
{
    return (struct reporter){on_report, console};
}

static struct winsize screen_size(void)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    return (struct winsize){.ws_row = size.ws_row ? size.ws_row : 24,
                            .ws_col = size.ws_col ? size.ws_col : 80};
}

int console_room(const struct console *console)
{
    if (!console->is_terminal)
        return 0;
    const pid_t foreground = tcgetpgrp(STDOUT_FILENO);
    if (foreground > 0 && foreground != getpgrp())
        return 0;
    return MIN(screen_size().ws_row - 1, MAX_LIVE_ROWS);
}

void console_show(struct console *console, char (*lines)[CONSOLE_LINE_SIZE], int count)
{
    /* A line that wraps, or a screen that scrolls, would lose the cursor its place. */
    const int room = console_room(console), columns = screen_size().ws_col;
    if (room == 0)
        console->live_rows = 0; /* what stands there by now is the shell's */
    if (room == 0 || !writer_is_idle(console->writer))
        return;
    count = MIN(count, room);

    char screen[MAX_LIVE_ROWS * (CONSOLE_LINE_SIZE + 8)] = "";
    if (console->live_rows > 0)
        text_format(screen, sizeof screen, "\r\033[%dA", console->live_rows);
    for (int i = 0; i < count; i++)
        text_append(screen, sizeof screen, "%.*s" ERASE_LINE_END "\n", columns - 1, lines[i]);
    put(console, STDOUT_FILENO, screen);
    console->live_rows = count;
}
