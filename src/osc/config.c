#include "biosc/config.h"

#include "config_muse.h"

#include "biosc/text.h"

#include <string.h>

static void put(cJSON *object, const char *stem, const char *key, cJSON *value)
{
    char name[64];
    text_format(name, sizeof name, "%s%s%s", stem, *stem ? "_" : "", key);
    cJSON_DeleteItemFromObjectCaseSensitive(object, name);
    cJSON_AddItemToObject(object, name, must_exist(value));
}

/* One number, or a list if the channels differ. */
static cJSON *conversion_factor(const struct stream *stream)
{
    double scales[MAX_CHANNELS];
    bool differ = false;
    for (int c = 0; c < stream->channel_count; c++) {
        scales[c] = stream->channels[c].scale;
        differ = differ || scales[c] != scales[0];
    }
    return differ ? cJSON_CreateDoubleArray(scales, stream->channel_count)
                  : cJSON_CreateNumber(stream->channels[0].scale);
}

static void put_scale(cJSON *config, const struct stream *stream, bool counts, const char *units)
{
    const char *stem = stream_kind_name(stream->kind);
    put(config, stem, "units", cJSON_CreateString(counts && stream->bits ? "raw" : units));
    if (stream->bits)
        put(config, stem, "conversion_factor", conversion_factor(stream));
}

static void put_signal(cJSON *config, const struct unit *unit, const struct stream *stream,
                       bool counts)
{
    const char *stem = stream_kind_name(stream->kind);
    put(config, stem, "channel_count", cJSON_CreateNumber(stream->channel_count));
    put(config, stem, "output_frequency_hz", cJSON_CreateNumber(stream->rate_hz));
    put(config, stem, "sample_frequency_hz",
        cJSON_CreateNumber(unit_original_stream(unit, stream->kind)->rate_hz));
    put(config, stem, "channel_layout", cJSON_CreateString(stream_layout(stream).text));
    if (stream->bits)
        put(config, stem, "samples_bitwidth", cJSON_CreateNumber(stream->bits));
    put_scale(config, stream, counts, stream->kind == STREAM_AUX ? "volts" : "microvolts");
}

static void put_sensor(cJSON *config, const struct unit *unit, enum stream_kind kind, bool counts,
                       const char *units)
{
    const struct stream *stream = unit->streams[kind];
    put(config, stream_kind_name(kind), "data_enabled", cJSON_CreateBool(stream != NULL));
    if (stream && stream->rate_hz > 0)
        put(config, stream_kind_name(kind), "sample_frequency_hz",
            cJSON_CreateNumber(stream->rate_hz));
    if (stream && units)
        put_scale(config, stream, counts, units);
}

static void put_facts(cJSON *config, const struct unit *unit)
{
    if (unit->parent)
        put_facts(config, unit->parent);
    for (const cJSON *fact = unit->facts ? unit->facts->child : NULL; fact; fact = fact->next)
        put(config, "", fact->string, cJSON_Duplicate(fact, true));
}

static size_t member_length(const cJSON *member)
{
    const size_t listed = (size_t)cJSON_GetArraySize(member) * sizeof "0.0001234";
    return strlen(member->string) + (cJSON_IsString(member) ? strlen(member->valuestring) : listed);
}

/* The longest members give way first, and the first `promised` only when no other is left. */
static void print_within(cJSON *object, int promised, char *json, size_t size)
{
    char printed[MAX_DATAGRAM_SIZE + 8]; /* cJSON wants five bytes to spare */
    while (!cJSON_PrintPreallocated(object, printed, sizeof printed, false) ||
           strlen(printed) >= size) {
        cJSON *longest =
            cJSON_GetArrayItem(object, cJSON_GetArraySize(object) > promised ? promised : 0);
        for (cJSON *member = longest; member; member = member->next)
            if (member_length(member) >= member_length(longest))
                longest = member;
        cJSON_Delete(cJSON_DetachItemViaPointer(object, longest));
    }
    text_copy(json, size, printed);
    cJSON_Delete(object);
}

static void put_some_facts(cJSON *object, const struct unit *unit, const char *const *keys,
                           size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (unit_fact(unit, keys[i]))
            put(object, "", keys[i], cJSON_Duplicate(unit_fact(unit, keys[i]), true));
}

static void write_muse_config(const struct naming *naming, const struct unit *unit, char *json,
                              size_t size)
{
    static const char *const keys[] = {
        "device",     "eeg_source",         "eeg_quantization_source",
        "acc_source", "battery_unmeasured", "montage"};
    cJSON *config = must_exist(cJSON_CreateObject());
    muse_config_fill(config, naming, unit);
    const int promised = cJSON_GetArraySize(config);
    put(config, "", "name", cJSON_CreateString(unit->setup->name));
    put_some_facts(config, unit, keys, COUNT_OF(keys));
    print_within(config, promised, json, size);
}

static void write_own_config(const struct naming *naming, const struct unit *unit, char *json,
                             size_t size)
{
    static const enum stream_kind signals[] = {STREAM_EMG, STREAM_EEG, STREAM_AUX};
    cJSON *config = must_exist(cJSON_CreateObject());
    put(config, "", "name", cJSON_CreateString(unit->setup->name));
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (unit->streams[signals[i]])
            put_signal(config, unit, unit->streams[signals[i]], naming->counts);
    put_sensor(config, unit, STREAM_ACC, naming->counts, "milli-g");
    put_sensor(config, unit, STREAM_BATTERY, naming->counts, NULL);
    put_facts(config, unit);
    print_within(config, 0, json, size);
}

void config_write(const struct naming *naming, const struct unit *unit, char *json, size_t size)
{
    if (naming->profile->settings.config_style == RECIPE_BIOSC)
        write_own_config(naming, unit, json, size);
    else
        write_muse_config(naming, unit, json, size);
}

void version_write(const struct naming *naming, const struct unit *unit, char *json, size_t size)
{
    static const char *const keys[] = {"device", "mac_addr", "firmware_version"};
    cJSON *version = must_exist(cJSON_CreateObject());
    const bool is_own = naming->profile->settings.config_style == RECIPE_BIOSC;
    if (!is_own)
        muse_version_fill(version, naming, unit);
    const int promised = cJSON_GetArraySize(version);
    put(version, "", "biosc_version", cJSON_CreateString(BIOSC_VERSION));
    put(version, "", "profile", cJSON_CreateString(naming->profile->name));
    put_some_facts(version, unit, keys, is_own ? COUNT_OF(keys) : 1); /* muse-io has the others */
    const cJSON *of_a_muse = unit_fact(unit, "firmware_headset_version");
    if (is_own && of_a_muse)
        put(version, "", "firmware_version", cJSON_Duplicate(of_a_muse, true));
    print_within(version, promised, json, size);
}
