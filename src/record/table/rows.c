#include "rows.h"

#include "cell.h"

#include "biosc/text.h"

#include <string.h>

/* Cells are copied from the file's line to the row's text. */
struct cursor {
    const char *from;
    char *to;
};

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool has_room(const struct rows *rows, const struct cursor *at)
{
    return strlen(at->from) + 1 < sizeof rows->text - (size_t)(at->to - rows->text);
}

static bool copy_quoted(struct rows *rows, struct cursor *at, struct error *error)
{
    for (at->from++; at->from[0] != '"' || at->from[1] == '"';) {
        if (*at->from) {
            at->from += *at->from == '"';
            *at->to++ = *at->from++;
            continue;
        }
        *at->to++ = '\n';
        at->from = text_file_line(rows->file, error);
        if (text_file_failed(rows->file))
            return false;
        if (!at->from || !has_room(rows, at))
            return fail(error, "line %ld: a quotation mark is never closed", rows->line);
    }
    at->from++;
    return true;
}

static void copy_plain(char separator, struct cursor *at)
{
    const char *from = at->from;
    char *to = at->to;
    if (separator == ' ') {
        /* A unit in brackets belongs to the name before it. */
        while (*from && (!is_blank(*from) || from[1] == '(' || from[1] == '['))
            *to++ = *from++;
    } else {
        while (*from && *from != separator)
            *to++ = *from++;
    }
    while (to > at->to && is_blank(to[-1]))
        to--;
    *to++ = '\0';
    *at = (struct cursor){from, to};
}

static bool split(struct rows *rows, const char *line, struct error *error)
{
    struct cursor at = {line, rows->text};
    const bool by_spaces = rows->separator == ' ';
    if (!has_room(rows, &at))
        return fail(error, "line %ld: it is longer than 256 KiB", rows->line);
    for (rows->count = 0;; at.from++) {
        while (is_blank(*at.from) && (by_spaces || *at.from != rows->separator))
            at.from++;
        if (by_spaces && !*at.from)
            return true;
        if (rows->count == MAX_CELLS)
            return rows->is_comment ||
                   fail(error, "line %ld: it has more than %d cells (channels belong in columns)",
                        rows->line, MAX_CELLS);
        rows->cells[rows->count++] = at.to;
        if (*at.from == '"' && !rows->is_comment && !copy_quoted(rows, &at, error))
            return false;
        copy_plain(rows->separator, &at);
        if (!*at.from)
            return true;
    }
}

bool rows_next(struct rows *rows, struct error *error)
{
    for (const char *line; (line = text_file_line(rows->file, error));) {
        /* Old programs end a file with Ctrl-Z. */
        const char *start = line + strspn(line, rows->separator == '\t' ? " \x1A" : " \t\x1A");
        if (!*start)
            continue;
        rows->line = text_file_line_number(rows->file);
        rows->is_comment = (*start == '#' && !text_after(start, "#N/A") && !cell_is_error(start)) ||
                           *start == '%' || text_after(start, "//");
        rows->failed = !split(rows, start + (rows->is_comment ? strspn(start, "#%/") : 0), error);
        return !rows->failed;
    }
    rows->failed = text_file_failed(rows->file);
    return false;
}

void rows_rewind(struct rows *rows)
{
    text_file_rewind(rows->file);
    rows->failed = false;
    rows->line = 0;
}

bool row_is_blank(const struct rows *rows)
{
    for (int i = 0; i < rows->count; i++)
        if (*rows->cells[i])
            return false;
    return true;
}
