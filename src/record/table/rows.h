/* Cuts a text file into rows of cells. Cells lose the spaces around them and their quotes, between
 * which separators, doubled quotes and line breaks may stand. Blank lines are passed over. */
#ifndef BIOSC_RECORD_TABLE_ROWS_H
#define BIOSC_RECORD_TABLE_ROWS_H

#include "biosc/text_file.h"

enum { MAX_CELLS = 1024 };

struct rows {
    struct text_file *file;
    char separator; /* ' ' stands for any run of spaces and tabs */
    bool failed;

    long line;       /* on which the row begins */
    bool is_comment; /* it began with #, % or //, which is no part of its first cell */
    int count;
    char *cells[MAX_CELLS];
    char text[TEXT_FILE_MAX_LINE + 1];
};

/* False at the end, or with `failed` set. */
bool rows_next(struct rows *rows, struct error *error);
void rows_rewind(struct rows *rows);

/* Whether the row has nothing but separators. */
bool row_is_blank(const struct rows *rows);

/* Beyond the row's end, cells are empty. */
static inline const char *rows_cell(const struct rows *rows, int column)
{
    return column < rows->count ? rows->cells[column] : "";
}

#endif
