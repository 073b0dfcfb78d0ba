/* MusePlayer's text, "TIME PATH TAGS VALUES", and its CSV, "TIME, PATH, VALUES". Their strings hold
 * bare separators and quotes, so these lines are not a table's rows. */
#include "../table/cell.h"
#include "reader.h"

#include "biosc/text.h"
#include "biosc/text_file.h"

#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

struct player_text {
    struct muse_file_reader reader;
    struct text_file *file;
    bool begun; /* titles and headers are over */
};

/* Returns the message that follows, or NULL if the line does not begin with a time and a path. */
static char *take_time(char *line, double *time_s, char *separator)
{
    line += strspn(line, " \t\"");
    size_t length = strspn(line, DIGITS);
    if (line[length] == '.' || (line[length] == ',' && strspn(line + length + 1, DIGITS)))
        length += 1 + strspn(line + length + 1, DIGITS "eE+-");
    char number[40];
    if (!text_copy_part(number, sizeof number, line, length) ||
        !cell_number(number, DECIMAL_EITHER, time_s))
        return NULL;
    line += length + strspn(line + length, " \"");
    *separator = ' ';
    if (*line && strchr(",;\t|", *line))
        *separator = *line++;
    line += strspn(line, " \"");
    return memchr(line, '/', strcspn(line, " \t,;|")) ? line : NULL;
}

bool muse_is_player_text(char *start)
{
    double time_s;
    char separator;
    for (char *line; (line = strsep(&start, "\r\n"));) {
        while ((unsigned char)*line >= 0x80) /* a byte-order mark */
            line++;
        char *message = take_time(line, &time_s, &separator);
        if (message && muse_knows_path(strsep(&message, " \t,;|\"")))
            return true;
    }
    return false;
}

static char *next_line(struct player_text *text)
{
    for (char *line; (line = text_file_line(text->file, &text->reader.failure));) {
        const char first = line[strspn(line, " \t,;\"\x1A")];
        if (first && first != '#')
            return line;
    }
    return NULL;
}

/* A fault in the last line is where the recording was cut off. */
static bool stop_at_fault(struct player_text *text, const struct error *fault)
{
    const long line = text_file_line_number(text->file);
    text->reader.cut_short = !next_line(text);
    if (!text->reader.cut_short)
        error_set(&text->reader.failure, "line %ld: %s", line, fault->text);
    return false;
}

/* Of a line without a time: a message that lost it has its path in the first or second cell. */
static bool is_title(const char *line)
{
    static const char between_cells[] = " \t,;|\"";
    for (int i = 0; i < 2; i++) {
        char cell[256];
        line += strspn(line, between_cells);
        const size_t length = strcspn(line, between_cells);
        if (text_copy_part(cell, sizeof cell, line, length) && muse_needs_path(cell))
            return false;
        line += length;
    }
    return true;
}

static bool next(struct muse_file_reader *reader, struct muse_record *record)
{
    struct player_text *text = CONTAINER_OF(reader, struct player_text, reader);
    char *line = next_line(text), separator;
    reader->progress = text_file_progress(text->file);
    if (!line)
        return false;
    struct error fault;
    char *message = take_time(line, &record->time_s, &separator);
    if (!message && !text->begun && is_title(line))
        return true;
    text->begun = true;
    if (!message)
        error_set(&fault, "'%.40s' is not a time and a path (mend or remove the line)", line);
    else if (muse_read_message(reader, message, separator, record, &fault) &&
             muse_check_record(reader, record, &fault))
        return true;
    return stop_at_fault(text, &fault);
}

static void rewind_text(struct muse_file_reader *reader)
{
    struct player_text *text = CONTAINER_OF(reader, struct player_text, reader);
    text_file_rewind(text->file);
    text->begun = false;
}

static void close_text(struct muse_file_reader *reader)
{
    struct player_text *text = CONTAINER_OF(reader, struct player_text, reader);
    text_file_close(text->file);
    free(text);
}

static struct muse_file_reader *open_text(const char *path, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return NULL;
    struct player_text *text = NEW(struct player_text);
    text->file = file;
    return &text->reader;
}

const struct muse_syntax muse_player_syntax = {
    .open = open_text, .next = next, .rewind = rewind_text, .close = close_text};
