/* Mind Monitor's CSV: a row for each EEG sample, which repeats the latest values of the other
 * sensors, and rows that hold only an event. */
#include "../table/cell.h"
#include "../table/dialect.h"
#include "reader.h"

#include "biosc/driver.h"
#include "biosc/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BATTERY_EVERY_S 10

/* What a row can hold, in the order in which it is given out. */
enum part { PART_EVENT, PART_ACC, PART_GYRO, PART_BATTERY, PART_EEG, PARTS };

/* In the order of the channels, whatever that of the columns. */
static const struct heading {
    const char *name;
    enum part part;
} headings[] = {
    {"RAW_TP9", PART_EEG},         {"RAW_AF7", PART_EEG},         {"RAW_FP1", PART_EEG},
    {"RAW_AF8", PART_EEG},         {"RAW_FP2", PART_EEG},         {"RAW_TP10", PART_EEG},
    {"AUX_RIGHT", PART_EEG},       {"AUX_LEFT", PART_EEG},        {"AUX_1", PART_EEG},
    {"AUX_2", PART_EEG},           {"AUX_3", PART_EEG},           {"AUX_4", PART_EEG},
    {"Accelerometer_X", PART_ACC}, {"Accelerometer_Y", PART_ACC}, {"Accelerometer_Z", PART_ACC},
    {"Gyro_X", PART_GYRO},         {"Gyro_Y", PART_GYRO},         {"Gyro_Z", PART_GYRO},
    {"Battery", PART_BATTERY},     {"Elements", PART_EVENT},
};

static const enum stream_kind streams[PARTS] = {[PART_ACC] = STREAM_ACC,
                                                [PART_GYRO] = STREAM_GYRO,
                                                [PART_BATTERY] = STREAM_BATTERY,
                                                [PART_EEG] = STREAM_EEG};

struct monitor {
    struct muse_file_reader reader;
    struct rows rows;
    char decimal;
    long header_line;
    int time_column, last_eeg_column;
    struct columns {
        int count, at[MUSE_MAX_VALUES];
        float latest[MUSE_MAX_VALUES];
    } parts[PARTS];
    char layout[MUSE_MAX_VALUES * 24];
    int next_part;
    double time_s, battery_due_s;
};

bool muse_is_mind_monitor(const char *start)
{
    return strcasestr(start, "TimeStamp") && strcasestr(start, "RAW_TP9");
}

static const char *event_of(const struct monitor *monitor)
{
    const struct columns *columns = &monitor->parts[PART_EVENT];
    const char *event = columns->count ? rows_cell(&monitor->rows, columns->at[0]) : "";
    return cell_is_missing(event) ? "" : event;
}

static bool next_row(struct monitor *monitor)
{
    struct rows *rows = &monitor->rows;
    while (rows_next(rows, &monitor->reader.failure))
        if (rows->line > monitor->header_line && !rows->is_comment && !row_is_blank(rows))
            return true;
    return false;
}

static bool check_row(struct monitor *monitor, struct error *error)
{

    const char *time = rows_cell(&monitor->rows, monitor->time_column);
    if (!cell_clock_time(time, &monitor->time_s) &&
        !cell_number(time, monitor->decimal, &monitor->time_s))
        return fail(error,
                    "'%.40s' is not a time (use the file as Mind Monitor wrote it; spreadsheets "
                    "shorten its times)",
                    time);
    return monitor->rows.count > monitor->last_eeg_column || *event_of(monitor) ||
           fail(error, "it ends before its EEG values do (mend or remove the line)");
}

static bool read_part(struct monitor *monitor, enum part part, struct muse_record *record,
                      struct error *error)
{
    struct columns *columns = &monitor->parts[part];
    const char *event = event_of(monitor);
    record->time_s = monitor->time_s;
    if (part == PART_EVENT) {
        record->kind = *event && !strcasestr(event, "/elements/") ? MUSE_ANNOTATION : MUSE_IGNORED;
        record->fields[0] = event;
        return true;
    }
    bool any = false, changed = false;
    for (int i = 0; i < columns->count; i++) {
        float *value = &record->values[i];
        if (!muse_read_value(rows_cell(&monitor->rows, columns->at[i]), monitor->decimal, value,
                             error))
            return false;
        if (isnan(*value))
            continue;
        any = true;
        changed |= *value != columns->latest[i];
        columns->latest[i] = *value;
    }
    bool is_new = part == PART_EEG ? any || !*event : changed;
    if (part == PART_BATTERY && any) {
        is_new |= monitor->time_s >= monitor->battery_due_s;
        if (is_new)
            monitor->battery_due_s = monitor->time_s + BATTERY_EVERY_S;
        record->values[0] = roundf(record->values[0] * 100);
    }
    record->kind = is_new ? MUSE_SAMPLE : MUSE_IGNORED;
    record->stream = streams[part];
    record->count = columns->count;
    return true;
}

static bool next(struct muse_file_reader *reader, struct muse_record *record)
{
    struct monitor *monitor = CONTAINER_OF(reader, struct monitor, reader);
    const enum part part = (enum part)monitor->next_part;
    monitor->next_part = (monitor->next_part + 1) % PARTS;
    if (part == PART_EVENT && !next_row(monitor))
        return false;
    reader->progress = text_file_progress(monitor->rows.file);
    if (reader->facts && !reader->facts->child)
        cJSON_AddStringToObject(reader->facts, "eeg_channel_layout", monitor->layout);

    struct error fault;
    if ((part != PART_EVENT || check_row(monitor, &fault)) &&
        read_part(monitor, part, record, &fault) && muse_check_record(reader, record, &fault))
        return true;
    const long line = monitor->rows.line;
    reader->cut_short = !next_row(monitor);
    if (!reader->cut_short)
        error_set(&reader->failure, "line %ld: %s", line, fault.text);
    return false;
}

static void rewind_monitor(struct muse_file_reader *reader)
{
    struct monitor *monitor = CONTAINER_OF(reader, struct monitor, reader);
    rows_rewind(&monitor->rows);
    monitor->next_part = PART_EVENT;
    monitor->battery_due_s = 0;
    for (int part = 0; part < PARTS; part++)
        for (int i = 0; i < MUSE_MAX_VALUES; i++)
            monitor->parts[part].latest[i] = NAN;
}

static void find_column(struct monitor *monitor, const struct heading *heading)
{
    int at = 0;
    while (at < monitor->rows.count && !text_same(monitor->rows.cells[at], heading->name))
        at++;
    if (at == monitor->rows.count)
        return;
    struct columns *columns = &monitor->parts[heading->part];
    columns->at[columns->count++] = at;
    if (heading->part == PART_EEG) {
        const char *place = text_after(heading->name, "RAW_");
        text_append(monitor->layout, sizeof monitor->layout, "%s ", place ? place : heading->name);
        monitor->last_eeg_column = MAX(monitor->last_eeg_column, at);
    }
}

static bool read_header(struct monitor *monitor, struct error *error)
{
    struct rows *rows = &monitor->rows;
    for (rows_rewind(rows); !monitor->header_line && rows_next(rows, error);)
        for (int i = 0; i < rows->count; i++)
            if (text_same(rows->cells[i], "TimeStamp")) {
                monitor->header_line = rows->line;
                monitor->time_column = i;
            }
    for (size_t i = 0; monitor->header_line && i < COUNT_OF(headings); i++)
        find_column(monitor, &headings[i]);
    return !rows->failed && (monitor->parts[PART_EEG].count > 0 ||
                             fail(error, "no header has the columns TimeStamp and RAW_TP9"));
}

static void close_monitor(struct muse_file_reader *reader)
{
    struct monitor *monitor = CONTAINER_OF(reader, struct monitor, reader);
    text_file_close(monitor->rows.file);
    free(monitor);
}

static struct muse_file_reader *open_monitor(const char *path, struct error *error)
{
    struct monitor *monitor = NEW(struct monitor);
    monitor->rows.file = text_file_open(path, error);
    if (!monitor->rows.file || !dialect_find(&monitor->rows, &monitor->decimal, error) ||
        !read_header(monitor, error)) {
        close_monitor(&monitor->reader);
        return NULL;
    }
    rewind_monitor(&monitor->reader);
    return &monitor->reader;
}

const struct muse_syntax mind_monitor_syntax = {
    .open = open_monitor,
    .next = next,
    .rewind = rewind_monitor,
    .close = close_monitor,
    .has_one_headband = true,
    .cure_if_sparse =
        "in Mind Monitor's settings, set Recording Interval to Constant, and record again",
    .battery_unmeasured = BATTERY_PERCENT_ONLY};
