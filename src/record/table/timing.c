#include "cell.h"
#include "table.h"

#include "biosc/text.h"

#include <math.h>
#include <stdlib.h>

#define RATE_RANGE_HZ 0.1, 1e5
#define RATE_AGREEMENT 0.01
/* The share of steps of 1 in sample numbers. Whole milliseconds have many too, so a column that no
 * heading or key explains needs more. */
#define LEAST_ONES 0.5
#define LEAST_ONES_UNEXPLAINED 0.95
/* Read as milliseconds, a shorter step would mean more than 25 kHz. */
#define LONGEST_STEP_IN_SECONDS 0.04

static bool is_unix_time(double time_s)
{
    return time_s > 9e8 && time_s < 4e9; /* 1998 to 2096 */
}

enum time_key { TIME_S, TIME_MS, TIME_US, TIME_INDEX, TIME_NONE, TIME_UNSAID };
static const double seconds_per_unit[] = {1, 1e-3, 1e-6, 1e-9};

struct survey {
    size_t count;
    bool is_clock, fits;
    long falls_on_line;
};

static struct survey survey_times(struct table *table, int column)
{
    struct survey survey = {0};
    struct error ignored; /* the survey of the cells has passed these rows */
    double *times = allocate((size_t)table->survey_rows, sizeof *times);
    table_rewind(table);
    for (long row = 0; row < table->survey_rows && table_next_row(table, &ignored); row++) {
        double *time = &times[survey.count];
        if (!table_read_time(table, column, time, &survey.is_clock))
            continue;
        if (survey.count++ > 0 && time[0] < time[-1] && !survey.falls_on_line)
            survey.falls_on_line = table->rows.line;
    }
    survey.fits = time_fit(&table->fit, times, survey.count);
    free(times);
    return survey;
}

static bool agrees_with_rate(const struct table *table, double scale)
{
    return fabs(table->rate_hz * table->fit.period * scale - 1) <=
           RATE_AGREEMENT + table->fit.uncertainty;
}

/* Seconds for each 1 in the column, or 0 if the numbers do not show it. */
static double evident_scale(const struct table *table, const struct survey *survey)
{
    if (survey->is_clock)
        return 1;
    for (size_t i = 0; i < COUNT_OF(seconds_per_unit); i++) {
        const double scale = seconds_per_unit[i];
        if (is_unix_time(table->fit.first * scale) || agrees_with_rate(table, scale))
            return scale;
    }
    return table->fit.period <= LONGEST_STEP_IN_SECONDS ? 1 : 0;
}

static bool take_rate_from_times(struct table *table, int index, const struct survey *survey,
                                 struct error *error)
{
    struct column *column = &table->columns[index];
    if (survey->count < 2 && table->rate_hz > 0)
        return true;
    if (!survey->fits && survey->falls_on_line)
        return fail(error, "line %ld: the time goes back (sort the rows, or add time=none,rate=HZ)",
                    survey->falls_on_line);
    if (!survey->fits)
        return fail(
            error,
            "column %d has no evenly rising times to take a rate from (add time=none,rate=HZ)",
            index + 1);
    if (column->scale == 0)
        column->scale = evident_scale(table, survey);
    if (column->scale == 0)
        return fail(error,
                    "the times in column %d step by %g, in an unknown unit (add time=s, time=ms "
                    "or time=us; or time=index,rate=HZ if they count samples)",
                    index + 1, table->fit.period);

    const double rate_hz = time_fit_rate_hz(&table->fit, column->scale),
                 range_hz[] = {RATE_RANGE_HZ};
    if (table->rate_hz > 0 && !agrees_with_rate(table, column->scale))
        return fail(error,
                    "rate=%g contradicts the times in column %d, which give %g Hz (leave rate= "
                    "out, or add time=none)",
                    table->rate_hz, index + 1, rate_hz);
    if (rate_hz < range_hz[0] || rate_hz > range_hz[1])
        return fail(error,
                    "the times in column %d give %g Hz, not %g to %g (check their unit, and give "
                    "it with time=)",
                    index + 1, rate_hz, RATE_RANGE_HZ);
    table->rate_hz = table->rate_hz > 0 ? table->rate_hz : rate_hz;
    table->time_column = index;
    if (is_unix_time(table->fit.first * column->scale))
        table->start_ns = llround(table->fit.first * column->scale * 1e6) * 1000;
    if (table->fit.tolerance > 0.75 * table->fit.period)
        text_append(
            table->remarks, sizeof table->remarks,
            "the times are coarse: a gap may be missed or misjudged by up to %.0f samples\n",
            ceil(table->fit.tolerance / table->fit.period));
    return true;
}

/* A first column that no heading explains, and that only rises, is hardly a body signal. */
static bool judge_first_column(struct table *table, struct error *error)
{
    struct column *first = &table->columns[0];
    if (table->column_count < 2 || first->role != COLUMN_SIGNAL || first->scale > 0 ||
        text_after(first->name, "ch") || text_after(first->name, "emg") ||
        name_suggests_eeg(first->name))
        return true;
    const struct survey survey = survey_times(table, 0);
    if (!survey.is_clock && (survey.count < 3 || !survey.fits || survey.falls_on_line))
        return true;
    if (!survey.is_clock &&
        (table->fit.period == 1 ? table->fit.first < 9e11 : evident_scale(table, &survey) == 0))
        return fail(
            error,
            "column 1 rises in steps of %g, so it may be times, sample numbers or a channel "
            "(add time=s, time=ms, time=index or time=none)",
            table->fit.period);
    first->role = COLUMN_TIME;
    text_append(table->remarks, sizeof table->remarks,
                "column 1 is taken for times (add time=none if it is a channel)\n");
    return take_rate_from_times(table, 0, &survey, error);
}

static bool find_time_column(struct table *table, enum time_key key, struct error *error)
{
    int index = 0;
    while (index < table->column_count && table->columns[index].role != COLUMN_TIME)
        index++;
    if (key == TIME_NONE)
        return true;
    if (index == table->column_count && key == TIME_UNSAID)
        return judge_first_column(table, error);

    index = index < table->column_count ? index : 0;
    table->columns[index].role = key == TIME_INDEX ? COLUMN_INDEX : COLUMN_TIME;
    if (key == TIME_INDEX)
        return true;
    if (key != TIME_UNSAID)
        table->columns[index].scale = seconds_per_unit[key];
    const struct survey survey = survey_times(table, index);
    if (survey.is_clock)
        table->columns[index].scale = 1;
    return take_rate_from_times(table, index, &survey, error);
}

static bool counts_in_ones(struct table *table, int column, double least_share)
{
    struct error ignored;
    long steps = 0, ones = 0;
    double last = NAN, number;
    table_rewind(table);
    for (long row = 0; row < table->survey_rows && table_next_row(table, &ignored); row++) {
        if (!cell_number(rows_cell(&table->rows, column), table->decimal, &number))
            continue;
        steps += !isnan(last);
        ones += number - last == 1;
        last = number;
    }
    return (double)ones >= least_share * (double)steps;
}

static void find_index_column(struct table *table, enum time_key key)
{
    int doubtful = -1;
    for (int i = 0; i < table->column_count && table->index_column < 0; i++) {
        if (table->columns[i].role != COLUMN_INDEX || !table->columns[i].has_numbers)
            continue;
        const bool explained = *table->columns[i].name || key == TIME_INDEX;
        doubtful = i;
        if (!counts_in_ones(table, i, explained ? LEAST_ONES : LEAST_ONES_UNEXPLAINED))
            continue;
        table->index_column = i;
        if (!explained)
            text_append(
                table->remarks, sizeof table->remarks,
                "column %d is taken for sample numbers (add time=ms if it holds milliseconds)\n",
                i + 1);
    }
    if (table->index_column < 0 && doubtful >= 0)
        text_append(table->remarks, sizeof table->remarks,
                    "column %d does not count in ones, so its jumps are not taken for gaps\n",
                    doubtful + 1);
}

bool table_find_timing(struct table *table, struct spec *keys, struct error *error)
{
    int key = TIME_UNSAID;
    table->time_column = table->index_column = -1;
    if (!spec_number(keys, "rate", RATE_RANGE_HZ, &table->rate_hz, error) ||
        !spec_choice(keys, "time", "s|ms|us|index|none", &key, error) ||
        !find_time_column(table, (enum time_key)key, error))
        return false;
    if (table->time_column < 0 && key != TIME_NONE)
        find_index_column(table, (enum time_key)key);
    return table->rate_hz > 0 || fail(error, "it has no time column, so its sample rate is not "
                                             "known (add rate=HZ, like rate=1000)");
}
