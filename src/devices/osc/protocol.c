#include "protocol.h"

#include "biosc/text.h"

#include <lo/lo.h>
#include <math.h>
#include <string.h>

#define MAX_VALUE 1e7      /* 10 V; as the seconds of a timestamp it would be in 1970 */
#define UNITS_MICROVOLTS 2 /* muse-io 3.4 gives its units as numbers */

static const struct path {
    const char *name;
    enum app_topic topic;
    enum stream_kind stream;
} paths[] = {
    {"eeg", APP_SAMPLE, STREAM_EEG},
    {"eeg/0", APP_SAMPLE, STREAM_EEG}, /* reported of Muse Direct 0.19 */
    {"acc", APP_SAMPLE, STREAM_ACC},
    {"gyro", APP_SAMPLE, STREAM_GYRO},
    {"drlref", APP_SAMPLE, STREAM_DRLREF},
    {"batt", APP_SAMPLE, STREAM_BATTERY},
    {"eeg/quantization", APP_SAMPLE, STREAM_QUANTIZATION},
    {"eeg/dropped_samples", APP_DROPPED, STREAM_EEG},
    {"acc/dropped_samples", APP_DROPPED, STREAM_ACC},
    {"gyro/dropped_samples", APP_DROPPED, STREAM_GYRO},
    {.name = "config", .topic = APP_CONFIG},
    {.name = "annotation", .topic = APP_ANNOTATION},
};

int app_channel_count(enum stream_kind kind)
{
    return kind == STREAM_DRLREF ? 2 : kind == STREAM_ACC || kind == STREAM_GYRO ? 3 : APP_CHANNELS;
}

static bool is_marker(const char *path)
{
    const char *number = text_after(path, "marker/");
    return number && *number && number[strspn(number, "0123456789")] == '\0';
}

static void find_topic(struct app_message *message)
{
    for (const char *at = message->address; *at; at++) {
        if (at > message->address && at[-1] != '/')
            continue;
        message->prefix_length = at > message->address ? (size_t)(at - message->address) - 1 : 0;
        if (is_marker(at))
            message->topic = APP_MARKER;
        for (size_t i = 0; i < COUNT_OF(paths); i++)
            if (text_same(at, paths[i].name)) {
                message->topic = paths[i].topic;
                message->stream = paths[i].stream;
            }
        if (message->topic != APP_OTHER)
            return;
    }
}

/* liblo reads one argument at a time here, since its parser of whole messages allocates. */
static bool take_number(struct span *rest, char tag, double *number)
{
    lo_arg argument = {0};
    const size_t size = lo_arg_size((lo_type)tag, &argument);
    const uint8_t *bytes = span_take(rest, size);
    if (!bytes)
        return false;
    memcpy(&argument, bytes, size);
    lo_arg_host_endian((lo_type)tag, &argument);
    *number = (double)lo_hires_val((lo_type)tag, &argument);
    return true;
}

static bool read_numbers(struct span rest, const char *tags, struct app_message *message,
                         struct error *error)
{
    const int needed = message->topic == APP_DROPPED ? 1 : app_channel_count(message->stream);
    const int count = (int)strspn(tags, "ihfd");
    message->number_count = count;
    message->finite = true;
    for (int i = 0; i < count; i++) {
        double number;
        if (!take_number(&rest, tags[i], &number))
            return fail(error, "its bytes do not fit its type tags '%.20s'", tags);
        if (i > 0 && strcmp(tags + i, "ii") == 0 && (tags[0] != 'i' || number > MAX_VALUE))
            message->number_count -= 2;
        if (i < needed && fabs(number) <= MAX_VALUE)
            message->numbers[i] = (float)number;
        else if (i < needed)
            message->finite = false;
    }
    if (message->number_count < needed)
        return fail(error, "it has the types '%.20s', but needs %d number%s", tags, needed,
                    needed > 1 ? "s" : "");
    const float first = message->numbers[0];
    if (message->topic == APP_DROPPED &&
        (!message->finite || first < 0 || first > APP_MAX_DROPPED || first != floorf(first)))
        return fail(error, "its count is no whole number from 0 to %d", APP_MAX_DROPPED);
    if (message->stream == STREAM_BATTERY && !message->finite) /* which has no gaps */
        return fail(error, "it has a NaN, or a value that is too large");
    return true;
}

static bool read_texts(struct span rest, const char *tags, struct app_message *message,
                       struct error *error)
{
    if (*tags != 's')
        return fail(error, "it has the types '%.20s', but needs a string", tags);
    size_t length = 0;
    for (int i = 0; i < ANNOTATION_FIELDS && tags[i] == 's'; i++) {
        message->texts[i] = span_take_string(&rest);
        if (!message->texts[i])
            return fail(error, "its bytes do not fit its type tags '%.20s'", tags);
        length += strlen(message->texts[i]);
        if (message->topic == APP_ANNOTATION &&
            (length > MAX_ANNOTATION_LENGTH || !text_is_utf8(message->texts[i])))
            return fail(error, "its text is not UTF-8, or has more than %d bytes",
                        MAX_ANNOTATION_LENGTH);
    }
    return true;
}

bool app_read_message(struct span bytes, struct app_message *message, struct error *error)
{
    const size_t size = bytes.size;
    *message =
        (struct app_message){.address = span_take_string(&bytes), .texts = {"", "", "", "", ""}};
    const char *tags = span_take_string(&bytes);
    if (!message->address || (tags && *tags != ',') || (!tags && bytes.size > 0))
        return fail(error, "%zu bytes came that are not OSC", size);
    if (strlen(message->address) >= APP_MAX_ADDRESS || !text_is_utf8(message->address))
        return fail(error, "an address is not UTF-8, or has more than %d bytes",
                    APP_MAX_ADDRESS - 1);
    tags = tags ? tags + 1 : ""; /* old libraries leave them out when there are no arguments */
    find_topic(message);
    if (message->topic == APP_OTHER || message->topic == APP_MARKER)
        return true;
    const bool numeric = message->topic == APP_SAMPLE || message->topic == APP_DROPPED;
    return (numeric ? read_numbers : read_texts)(bytes, tags, message, error) ||
           fail_within(error, "%s", message->address);
}

static double rate_in(const cJSON *config, const char *key)
{
    const double rate_hz = cJSON_GetNumberValue(cJSON_GetObjectItem(config, key));
    return rate_hz >= 1 && rate_hz <= 10000 ? rate_hz : 0;
}

struct app_config app_read_config(const char *json)
{
    cJSON *parsed = cJSON_Parse(json);
    const cJSON *units = cJSON_GetObjectItem(parsed, "eeg_units");
    const char *source = cJSON_GetStringValue(cJSON_GetObjectItem(parsed, "eeg_rate_source"));
    const bool assumed = source && text_same(source, "assumed"); /* by another biosc */
    const struct app_config config = {
        .eeg_rate_hz = assumed ? 0 : rate_in(parsed, "eeg_output_frequency_hz"),
        .acc_rate_hz = rate_in(parsed, "acc_sample_frequency_hz"),
        .counts = cJSON_IsString(units)
                      ? strcasestr(units->valuestring, "raw") != NULL
                      : cJSON_IsNumber(units) && units->valueint != UNITS_MICROVOLTS,
    };
    cJSON_Delete(parsed);
    return config;
}

/* /config is no help: muse-io 3.6 says ACC_GFORCE there and sends milli-g. Neither unit can pass
 * for the other, as the sensors end far below 500 g, and muse-io's least step is 3.9 milli-g. */
float app_acc_gain(const float xyz[3])
{
    const float size = hypotf(hypotf(xyz[0], xyz[1]), xyz[2]);
    return size >= 0.5F && size <= 2 ? 1000.0F : size >= 500 && size <= 2000 ? 1.0F : 0.0F;
}
