#include "biosc/counts_file.h"

#include "cell.h"
#include "dialect.h"

#include <math.h>
#include <stdlib.h>

enum { LARGEST_COUNT = 1 << 24 };

static bool read_count(const struct rows *rows, int column, int32_t *count, struct error *error)
{
    double value;
    if (column > rows->count)
        return fail(error, "there is no column %d", column);
    const char *cell = rows->cells[column - 1];
    if (!cell_number(cell, '.', &value) || fabs(value) > LARGEST_COUNT)
        return fail(error, "'%.40s' is not a count (allowed: %d to %d, without a comma)", cell,
                    -LARGEST_COUNT, LARGEST_COUNT);
    *count = (int32_t)lround(value);
    return true;
}

static bool read_counts(struct rows *rows, int column, int32_t *counts, size_t *count,
                        struct error *error)
{
    if (!dialect_find(rows, &(char){'.'}, error))
        return false;
    for (rows_rewind(rows); rows_next(rows, error);) {
        if (rows->is_comment || row_is_blank(rows))
            continue;
        if (*count == COUNTS_FILE_MAX_ROWS)
            return fail(error, "more than %d samples", COUNTS_FILE_MAX_ROWS);
        if (!read_count(rows, column, &counts[(*count)++], error))
            return fail_within(error, "line %ld", rows->line);
    }
    return !rows->failed && (*count > 0 || fail(error, "it holds no samples"));
}

int32_t *counts_file_read(const char *path, int column, size_t *count, struct error *error)
{
    struct rows *rows = NEW(struct rows);
    int32_t *counts = allocate(COUNTS_FILE_MAX_ROWS, sizeof *counts);
    *count = 0;
    rows->file = text_file_open(path, error);
    if (!rows->file || !read_counts(rows, column, counts, count, error)) {
        free(counts);
        counts = NULL;
    }
    text_file_close(rows->file);
    free(rows);
    return counts;
}
