#include "cell.h"
#include "table.h"

#include "biosc/text.h"

#include <math.h>
#include <string.h>

#define DAY_S 86400.0
#define LARGEST_VALUE 1e12
#define LEAST_MODULUS 16

void table_rewind(struct table *table)
{
    rows_rewind(&table->rows);
    rows_rewind(&table->ahead);
    table->ahead.separator = table->rows.separator;
    table->follower = (struct time_follower){&table->fit, table->fit.first};
    table->last_time = 0;
    table->last_index = NAN;
}

bool table_next_row(struct table *table, struct error *error)
{
    while (rows_next(&table->rows, error))
        if (table->rows.line >= table->first_line && !table->rows.is_comment)
            return true;
    return false;
}

bool table_read_time(struct table *table, int column, double *time, bool *is_clock)
{
    const char *cell = rows_cell(&table->rows, column);
    if (cell_number(cell, DECIMAL_EITHER, time))
        return fabs(*time) < 1e20;
    if (!cell_clock_time(cell, time))
        return false;
    if (*time < DAY_S)
        *time += DAY_S * fmax(0, round((table->last_time - *time) / DAY_S));
    table->last_time = *time;
    return *is_clock = true;
}

static bool refuse_cell(const struct table *table, int column, const char *cause,
                        struct error *error)
{
    char shown[64];
    text_printable(shown, sizeof shown, rows_cell(&table->rows, column));
    return fail(error, "'%s' in column %d %s", shown, column + 1, cause);
}

static bool refuse_number(const struct table *table, int column, struct error *error)
{
    double value;
    return refuse_cell(table, column,
                       cell_number(rows_cell(&table->rows, column), DECIMAL_EITHER, &value)
                           ? "has another decimal mark than the file's other numbers (use one, and "
                             "no thousands separators)"
                           : "is not a number (write it without units or thousands separators, or "
                             "leave the cell empty)",
                       error);
}

/* The apostrophe that keeps a spreadsheet from running the text is no part of it. */
static const char *unguarded(const char *text)
{
    return text + (text[0] == '\'' && text[1] && strchr("=+-@\t\n", text[1]));
}

static bool read_cell(const struct table *table, int index, struct record *record,
                      struct error *error)
{
    const struct column *column = &table->columns[index];
    const enum column_role role = column->role;
    const char *cell = rows_cell(&table->rows, index);
    if (role == COLUMN_ANNOTATION)
        record->annotation = unguarded(cell);
    if (role == COLUMN_ANNOTATION || role == COLUMN_TIME || role == COLUMN_INDEX ||
        role == COLUMN_OTHER)
        return true;
    if (role <= COLUMN_AUX && index >= table->rows.count)
        return fail(error, "it ends after %d of %d cells (complete the row, or delete it)",
                    table->rows.count, table->column_count);

    double value;
    if (!cell_number(cell, table->decimal, &value))
        return cell_is_missing(cell) || refuse_number(table, index, error);
    if (role == COLUMN_EMPTY)
        return refuse_cell(table, index, "follows only empty cells (fill the column, or delete it)",
                           error);
    value *= role == COLUMN_SIGNAL ? column->scale : 1;
    if (fabs(value) > LARGEST_VALUE)
        return refuse_cell(table, index, "is too large for a sample (check the unit)", error);
    if (role <= COLUMN_AUX) {
        record->values[role][record->filled[role]++] = (float)value;
    } else {
        record->has_trigger = true;
        record->trigger[role == COLUMN_TRIGGER_CODE] = (float)value;
    }
    return true;
}

/* Times and sample numbers have the last word on how much is lost. */
static bool take_gap(const struct table *table, int column, double missing, struct record *record,
                     struct error *error)
{
    if (missing > DAY_S * table->rate_hz)
        return refuse_cell(table, column,
                           "is more than a day after the row before (split the file there)", error);
    record->skipped_empty_rows = record->lost_before > 0 && missing == 0;
    record->lost_before = (uint64_t)missing;
    return true;
}

static bool read_gap(struct table *table, struct record *record, struct error *error)
{
    const int column = table->time_column;
    double time;
    bool is_clock;
    if (!table_read_time(table, column, &time, &is_clock))
        return refuse_cell(table, column, "is not a time (mend it, or add time=none,rate=HZ)",
                           error);
    const double missing = time_follow(&table->follower, time);
    if (missing < 0)
        return refuse_cell(
            table, column,
            "is too early: the time repeats or goes back (mend it, or add time=none,rate=HZ)",
            error);
    return take_gap(table, column, missing, record, error);
}

static bool is_power_of_two(double number)
{
    return frexp(number, &(int){0}) == 0.5;
}

/* Negative if the count goes back. A binary counter that has been seen at its top may wrap, by up
 * to half its range: a longer way round is as likely a step back. */
static double steps_between(const struct table *table, double from, double to)
{
    const double modulus = table->highest_index + 1, steps = round(to - from);
    const bool wraps = modulus >= LEAST_MODULUS && is_power_of_two(modulus) &&
                       steps <= -modulus / 2 && from <= modulus;
    return wraps ? steps + modulus : steps;
}

/* NaN if the row has none. */
static double index_in(const struct table *table, const struct rows *rows)
{
    double index;
    return cell_number(rows_cell(rows, table->index_column), table->decimal, &index) ? index : NAN;
}

static double next_index(struct table *table)
{
    struct rows *ahead = &table->ahead;
    struct error ignored; /* it is met again when its row is played */
    while (ahead->line <= table->rows.line || ahead->is_comment)
        if (!rows_next(ahead, &ignored))
            return NAN;
    return index_in(table, ahead);
}

/* One garbled number must not make a gap, so the count only moves where the next row follows. */
static bool follow_index(struct table *table, struct record *record, struct error *error)
{
    const double last = table->last_index, index = index_in(table, &table->rows);
    const double steps = steps_between(table, last, index),
                 expected_steps = (double)record->lost_before + 1;
    const bool is_followed = steps_between(table, index, next_index(table)) == 1;
    if (index - last == 1)
        table->highest_index = fmax(table->highest_index, index);
    if (steps >= 1 && (steps <= expected_steps || is_followed)) {
        table->last_index = index;
        return take_gap(table, table->index_column, steps - 1, record, error);
    }
    table->last_index = is_followed || isnan(last) ? index : last + expected_steps;
    record->count_broke = !isnan(steps);
    return true;
}

static bool read_record(struct table *table, struct record *record, struct error *error)
{
    for (int i = 0; i < table->column_count; i++)
        if (!read_cell(table, i, record, error))
            return false;
    for (int i = table->column_count; i < table->rows.count; i++)
        if (*table->rows.cells[i])
            return refuse_cell(table, i,
                               "is beyond the table's last column (give all rows the same cells)",
                               error);
    if (table->index_column >= 0)
        return follow_index(table, record, error);
    return table->time_column < 0 || read_gap(table, record, error);
}

/* Spreadsheets write an empty row with separators even where there is one column. */
static bool row_is_empty(const struct rows *rows)
{
    for (int i = 0; i < rows->count; i++)
        if (!cell_is_missing(rows->cells[i]) && rows->cells[i][strspn(rows->cells[i], ",;")])
            return false;
    return true;
}

bool table_next_record(struct table *table, struct record *record, struct error *error)
{
    record->lost_before = 0;
    record->filled[COLUMN_SIGNAL] = record->filled[COLUMN_AUX] = 0;
    record->has_trigger = record->skipped_empty_rows = record->count_broke = false;
    record->trigger[0] = record->trigger[1] = 0;
    record->annotation = "";
    while (table_next_row(table, error)) {
        if (row_is_empty(&table->rows)) {
            record->lost_before++;
            continue;
        }
        table->rows.failed = !read_record(table, record, error);
        return !table->rows.failed || fail_within(error, "line %ld", table->rows.line);
    }
    return false;
}
