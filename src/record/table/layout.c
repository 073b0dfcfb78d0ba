#include "cell.h"
#include "dialect.h"
#include "table.h"

#include "biosc/text.h"

#include <math.h>
#include <string.h>

enum { MAX_LINES_ABOVE = 4000, SURVEY_ROWS = 32768, SURVEY_CELLS = 1 << 19 };

/* The last line of words above the data. */
struct header {
    long line;
    int count;
    bool is_comment;
    bool has_values; /* as a row of data that has gone wrong would */
};

static int filled_width(const struct rows *rows)
{
    int width = rows->count;
    while (width > 0 && cell_is_missing(rows->cells[width - 1]))
        width--;
    return width;
}

static bool is_row_of_units(const struct rows *rows)
{
    for (int i = 0; i < rows->count; i++)
        if (rows->cells[i][strspn(rows->cells[i], "-[]()")] && !is_unit(rows->cells[i]))
            return false;
    return true;
}

/* Channels may be named by their numbers. */
static bool is_value(const struct rows *rows, int column)
{
    const char *cell = rows->cells[column];
    double value;
    if (cell_number(cell, DECIMAL_EITHER, &value))
        return strpbrk(cell, ".,-") || fabs(value - column) > 1;
    return cell_is_error(cell) || (rows->count > 1 && cell_clock_time(cell, &value));
}

static void take_units(struct table *table)
{
    for (int i = 0; i < table->rows.count; i++) {
        const char *cell = table->rows.cells[i];
        struct column *column = &table->columns[i];
        char heading[256];
        text_format(heading, sizeof heading, strpbrk(cell, "([") ? "%s %s" : "%s (%s)",
                    *column->name ? column->name : "ch", cell);
        if (is_unit(cell))
            *column = column_from_heading(heading);
    }
}

static void take_heading_row(struct table *table, struct header *header)
{
    const struct rows *rows = &table->rows;
    if (header->line && is_row_of_units(rows)) {
        take_units(table);
        return;
    }
    *header = (struct header){rows->line, filled_width(rows), rows->is_comment, false};
    memset(table->columns, 0, sizeof table->columns);
    for (int i = 0; i < rows->count; i++) {
        table->columns[i] = column_from_heading(rows->cells[i]);
        header->has_values |= is_value(rows, i);
    }
}

/* 0,1,2 or ,0,1,2: what pandas writes above columns without names. */
static bool numbers_the_columns(const struct rows *rows)
{
    const int first = !*rows_cell(rows, 0), width = filled_width(rows);
    for (int i = first; i < width; i++) {
        char number[16];
        text_format(number, sizeof number, "%d", i - first);
        if (strcmp(rows->cells[i], number) != 0)
            return false;
    }
    return width > 1;
}

static bool find_first_row(struct table *table, struct header *header, struct error *error)
{
    struct rows *rows = &table->rows;
    for (rows_rewind(rows); rows->line < MAX_LINES_ABOVE && rows_next(rows, error);) {
        if (row_is_data(rows) && header->count < filled_width(rows) && numbers_the_columns(rows)) {
            text_append(table->remarks, sizeof table->remarks,
                        "line %ld numbers the columns, and is taken for a header (if it is a "
                        "sample, put a header above it)\n",
                        rows->line);
        } else if (row_is_data(rows)) {
            table->first_line = rows->line;
            return true;
        }
        const bool comment_under_header = rows->is_comment && header->line && !header->is_comment &&
                                          header->count >= filled_width(rows);
        if (filled_width(rows) > 0 && !comment_under_header)
            take_heading_row(table, header);
    }
    if (rows->failed)
        return fail_within(error, "it is no capture, EDF or BDF file, and no table");
    return fail(error,
                "it is no capture, EDF or BDF file, and no table: it has no rows of numbers");
}

static bool survey_cells(struct table *table, struct error *error)
{
    const struct rows *rows = &table->rows;
    table->column_count = rows->count;
    table->survey_rows = MIN(SURVEY_ROWS, SURVEY_CELLS / rows->count);
    table_rewind(table);
    for (long row = 0; row < table->survey_rows && table_next_row(table, error); row++) {
        for (int i = 0; i < rows->count; i++) {
            struct column *column = &table->columns[i];
            const char *cell = rows->cells[i];
            double value;
            if (column->has_numbers || cell_is_missing(cell))
                continue;
            /* A number gone wrong must be reported, and not left out as text. */
            column->has_numbers = cell_number(cell, DECIMAL_EITHER, &value) ||
                                  strchr("0123456789-+", *cell) || cell_is_error(cell);
            column->has_words |= !column->has_numbers;
        }
    }
    return !rows->failed;
}

/* A line of words that does not fit the data is a title, unless it names times or units. */
static bool check_header(struct table *table, const struct header *header, struct error *error)
{
    int width = table->column_count, meaningful = 0;
    while (width > 1 && !table->columns[width - 1].has_numbers)
        width--;
    for (int i = 0; i < header->count; i++)
        meaningful += table->columns[i].role == COLUMN_TIME || table->columns[i].scale > 0;
    while (table->column_count < header->count &&
           table->columns[table->column_count].role > COLUMN_INDEX)
        table->column_count++;

    const bool fits = header->count >= width && header->count <= table->column_count;
    if (fits && header->has_values && !header->is_comment)
        return fail(error,
                    "line %ld: it mixes words and numbers, so it is neither header nor data "
                    "(mend it, or put # before it)",
                    header->line);
    if (fits && (!header->is_comment || meaningful || table->rows.separator != ' ')) {
        if (header->count > 1 && !*table->columns[0].name)
            table->columns[0].role = COLUMN_INDEX;
        return true;
    }
    if (meaningful && header->count > 1 && !header->is_comment)
        return fail(error,
                    "line %ld: the header has %d names, but line %ld has %d cells (give each "
                    "column one name)",
                    header->line, header->count, table->first_line, table->column_count);
    for (int i = 0; i < MAX_CELLS; i++)
        table->columns[i] = (struct column){.has_numbers = table->columns[i].has_numbers,
                                            .has_words = table->columns[i].has_words};
    return true;
}

bool table_find_columns(struct table *table, struct spec *keys, struct error *error)
{
    int decimal = 2;
    struct header header = {0};
    if (!spec_choice(keys, "decimal", "point|comma", &decimal, error))
        return false;
    table->decimal = ".,"[decimal];
    return dialect_find(&table->rows, &table->decimal, error) &&
           find_first_row(table, &header, error) && survey_cells(table, error) &&
           check_header(table, &header, error);
}

/* After an auxiliary input, what is in volts is one too, like a load cell. */
static void gather_aux(struct table *table)
{
    for (struct column *column = table->columns + 1; column < table->columns + table->column_count;
         column++)
        if (column[-1].role == COLUMN_AUX && column->role == COLUMN_SIGNAL && column->scale == 1e6)
            column->role = COLUMN_AUX;
}

static void assign_roles(struct table *table)
{
    bool any_signal = false;
    char left_out[256] = "";
    gather_aux(table);
    for (int i = 0; i < table->column_count; i++)
        any_signal |= table->columns[i].role == COLUMN_SIGNAL && table->columns[i].has_numbers;
    for (int i = 0; i < table->column_count; i++) {
        struct column *column = &table->columns[i];
        if (column->role == COLUMN_SIGNAL && !column->has_numbers && (any_signal || !*column->name))
            column->role = column->has_words ? COLUMN_OTHER : COLUMN_EMPTY;
        if (column->role == COLUMN_OTHER ||
            (column->role == COLUMN_EMPTY && (*column->name || i + 1 < table->column_count))) {
            char item[96];
            text_format(item, sizeof item, *column->name ? "%d '%s'" : "%d%s", i + 1, column->name);
            text_list(left_out, sizeof left_out, item);
        }
        table->role_counts[column->role]++;
    }
    if (*left_out)
        text_append(table->remarks, sizeof table->remarks,
                    "columns without voltages are left out: %s\n", left_out);
}

bool table_settle_channels(struct table *table, struct spec *keys, struct error *error)
{
    static const double microvolts[] = {1, 1e3, 1e6};
    const char *given = spec_take(keys, "units"), *doubtful = NULL;
    int unit = 0;
    if (!(given && (text_same(given, "µV") || text_same(given, "μV"))) &&
        !spec_choice(keys, "units", "uV|mV|V", &unit, error))
        return false;
    assign_roles(table);
    for (int i = 0; i < table->column_count; i++) {
        struct column *column = &table->columns[i];
        if (column->role != COLUMN_SIGNAL)
            continue;
        if (given && column->scale > 0 && column->scale != microvolts[unit])
            return fail(error,
                        "units=%s contradicts the heading of column %d, '%s' (leave units= out)",
                        given, i + 1, column->name);
        if (!given && column->scale == 0 &&
            (strpbrk(column->name, "([") || strstr(column->name, "（")))
            doubtful = column->name;
        if (column->scale == 0)
            column->scale = microvolts[unit];
    }
    if (doubtful)
        text_append(table->remarks, sizeof table->remarks,
                    "'%s' names no known unit, and is taken as uV (or add units=)\n", doubtful);
    const int most = MAX(table->role_counts[COLUMN_SIGNAL], table->role_counts[COLUMN_AUX]);
    if (most > MAX_CHANNELS)
        return fail(error, "it has %d channels, and the most is %d (channels belong in columns)",
                    most, MAX_CHANNELS);
    return most > 0 ||
           fail(error, "no column holds a channel (if one was taken for times, add time=none)");
}
