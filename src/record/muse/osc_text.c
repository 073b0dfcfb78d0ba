/* OSC messages written as text, as MusePlayer and MuseLab store them. */
#include "../table/cell.h"
#include "reader.h"

#include "biosc/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define NO_BREAK_SPACE "\xC2\xA0"
#define LATEST_TIME_S 8e9 /* nanoseconds since 1970 must fit in 63 bits */
#define LEAST_STAMP_S 1e9 /* far above what any sensor gives */

enum { MOST_DROPPED = 65535 };

static const struct sensor_path {
    const char *ending;
    enum stream_kind stream;
    int kind;
    int least, most; /* values */
} sensor_paths[] = {
    {"/eeg", STREAM_EEG, MUSE_SAMPLE, 1, MUSE_MAX_VALUES},
    {"/acc", STREAM_ACC, MUSE_SAMPLE, 3, 3},
    {"/gyro", STREAM_GYRO, MUSE_SAMPLE, 3, 3},
    {"/drlref", STREAM_DRLREF, MUSE_SAMPLE, 2, 2},
    {"/eeg/quantization", STREAM_QUANTIZATION, MUSE_SAMPLE, 1, MUSE_MAX_VALUES},
    {"/batt", STREAM_BATTERY, MUSE_SAMPLE, 1, 4},
    {"/eeg/dropped_samples", STREAM_EEG, MUSE_DROPPED, 1, 1},
    {"/acc/dropped_samples", STREAM_ACC, MUSE_DROPPED, 1, 1},
};

static bool ends_with(const char *path, const char *ending)
{
    const size_t length = strlen(path), wanted = strlen(ending);
    return length >= wanted && text_same(path + length - wanted, ending);
}

static const struct sensor_path *find_sensor(const char *path)
{
    for (size_t i = 0; i < COUNT_OF(sensor_paths); i++)
        if (ends_with(path, sensor_paths[i].ending))
            return &sensor_paths[i];
    return NULL;
}

bool muse_needs_path(const char *path)
{
    return find_sensor(path) || ends_with(path, "/config");
}

bool muse_knows_path(const char *path)
{
    return find_sensor(path) || text_after(path, "/muse/") || strcasestr(path, "/elements/");
}

/* Without the blanks and double quotes around it. */
static char *take_cell(char **rest, char separator)
{
    char *cell = *rest + strspn(*rest, separator == ' ' ? " \t\"" : " \"");
    char *end = cell + strcspn(cell, separator == ' ' ? " \t" : (char[]){separator, '\0'});
    *rest = end + (*end != '\0');
    while (end > cell && strchr(" \t\"", end[-1]))
        end--;
    *end = '\0';
    return cell;
}

static bool is_spent(const char *rest)
{
    return !rest[strspn(rest, " \t,;\"")];
}

static void skip_tags(char **rest)
{
    char *tags = *rest + strspn(*rest, " \t");
    const size_t length = strspn(tags, "fdis");
    if (length > 0 && (tags[length] == ' ' || tags[length] == '\t' || !tags[length]))
        *rest = tags + length;
}

bool muse_read_value(const char *text, char decimal, float *value, struct error *error)
{
    double number = NAN;
    if (!cell_is_missing(text) && !cell_is_error(text) &&
        (!cell_number(text, decimal, &number) || fabs(number) > FLT_MAX))
        return fail(error, "'%.40s' is not a sensor's value (mend or remove the line)", text);
    *value = (float)number;
    return true;
}

static bool read_values(char *rest, char separator, const struct sensor_path *sensor,
                        struct muse_record *record, struct error *error)
{
    float values[MUSE_MAX_VALUES + 3];
    int count = 0;
    while (!is_spent(rest) && count < (int)COUNT_OF(values))
        if (!muse_read_value(take_cell(&rest, separator), DECIMAL_EITHER, &values[count++], error))
            return false;
    /* muse-io's --osc-timestamp appends seconds and microseconds. */
    if (count > 2 && values[count - 2] > LEAST_STAMP_S)
        count -= 2;
    if (count < sensor->least || count > sensor->most)
        return fail(error, "%s cannot have %d values (mend or remove the line)", sensor->ending,
                    count);
    record->kind = sensor->kind;
    record->stream = sensor->stream;
    record->count = count;
    memcpy(record->values, values, (size_t)count * sizeof *values);
    return true;
}

/* Nothing is escaped, so a quote closes a string only where the next one opens or the line ends. */
static void read_strings(char *rest, struct muse_record *record)
{
    char *opening = strchr(rest, '\'');
    record->kind = MUSE_ANNOTATION;
    rest += strspn(rest, " \t\"");
    while (text_after(rest, NO_BREAK_SPACE))
        rest += strlen(NO_BREAK_SPACE);
    record->fields[0] = rest;
    const bool bare = opening != rest;
    if (bare && opening) {
        /* A spreadsheet takes the first string's quotes away when it is edited. */
        opening = strstr(rest, ", '");
        if (opening) {
            opening[opening > rest && opening[-1] == '"' ? -1 : 0] = '\0';
            opening += 2;
        }
    }
    for (int i = bare; opening && i < ANNOTATION_FIELDS; i++) {
        record->fields[i] = opening + 1;
        char *closing = opening;
        for (opening = NULL; !opening && (closing = strchr(closing + 1, '\''));) {
            char *after = closing + 1 + strspn(closing + 1, " \t,;\"");
            if (*after == '\'' || !*after)
                *closing = '\0';
            if (*after == '\'')
                opening = after;
        }
    }
}

static void read_facts(cJSON *facts, const char *rest)
{
    cJSON *object = cJSON_Parse(strchr(rest, '{'));
    for (const cJSON *fact = object ? object->child : NULL; fact; fact = fact->next)
        if (!cJSON_HasObjectItem(facts, fact->string) && cJSON_GetArraySize(facts) < 128)
            cJSON_AddItemToObject(facts, fact->string, must_exist(cJSON_Duplicate(fact, true)));
    cJSON_Delete(object);
}

bool muse_read_message(struct muse_file_reader *reader, char *text, char separator,
                       struct muse_record *record, struct error *error)
{
    const char *path = take_cell(&text, separator);
    const struct sensor_path *sensor = find_sensor(path);
    skip_tags(&text);
    if (sensor) {
        const size_t length = strlen(path) - strlen(sensor->ending);
        const bool ours =
            sensor->kind == MUSE_SAMPLE
                ? headband_owns_sample(&reader->headband, path, length, sensor->stream)
                : headband_owns(&reader->headband, path, length);
        return !ours || read_values(text, separator, sensor, record, error);
    }
    if (ends_with(path, "/annotation")) {
        read_strings(text, record);
    } else if (strcasestr(path, "/Marker/")) {
        record->kind = MUSE_ANNOTATION;
        record->fields[0] = path;
    } else if (reader->facts && (ends_with(path, "/config") || ends_with(path, "/version")) &&
               headband_owns(&reader->headband, path, (size_t)(strrchr(path, '/') - path))) {
        read_facts(reader->facts, text);
    }
    return true;
}

bool muse_check_record(struct muse_file_reader *reader, const struct muse_record *record,
                       struct error *error)
{
    if (!(record->time_s >= 0 && record->time_s < LATEST_TIME_S))
        return fail(error, "its time, %.15g, is not in seconds", record->time_s);
    if (record->kind == MUSE_DROPPED &&
        !(record->values[0] >= 0 && record->values[0] <= MOST_DROPPED))
        return fail(error, "%g is not a count of dropped samples (0 to %d)", record->values[0],
                    MOST_DROPPED);
    if (record->kind != MUSE_SAMPLE)
        return true;
    int *width = &reader->widths[record->stream];
    *width = *width ? *width : record->count;
    return (record->count == *width && *width > 0) ||
           fail(error, "%s has %d values here, but %d before (mend or remove the line)",
                stream_kind_name(record->stream), record->count, *width);
}
