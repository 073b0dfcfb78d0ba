#include "config_muse.h"

#include "biosc/muse_2014.h"
#include "biosc/text.h"

#include <math.h>
#include <stdlib.h>

static void add_text(cJSON *object, const char *key, const char *text)
{
    must_exist(cJSON_AddStringToObject(object, key, text));
}

static void add_number(cJSON *object, const char *key, double number)
{
    must_exist(cJSON_AddNumberToObject(object, key, number));
}

static void add_flag(cJSON *object, const char *key, bool flag)
{
    must_exist(cJSON_AddBoolToObject(object, key, flag));
}

/* A fact has the type that its source gave it, so each of these three converts. */
static void copy_text(cJSON *object, const struct unit *unit, const char *key,
                      const char *otherwise)
{
    const cJSON *fact = unit_fact(unit, key);
    char number[32];
    text_format(number, sizeof number, "%g", cJSON_GetNumberValue(fact));
    add_text(object, key,
             cJSON_IsString(fact)   ? fact->valuestring
             : cJSON_IsNumber(fact) ? number
                                    : otherwise);
}

static void copy_number(cJSON *object, const struct unit *unit, const char *key, double otherwise)
{
    const cJSON *fact = unit_fact(unit, key);
    const double number =
        cJSON_IsString(fact) ? strtod(fact->valuestring, NULL) : cJSON_GetNumberValue(fact);
    add_number(object, key, isfinite(number) ? number : otherwise);
}

static void copy_flag(cJSON *object, const struct unit *unit, const char *key, bool otherwise)
{
    const cJSON *fact = unit_fact(unit, key);
    add_flag(object, key, fact ? cJSON_IsTrue(fact) || fact->valueint != 0 : otherwise);
}

/* `names` are those of the 3.4 manual and of 3.6, for counts and then for physical units. */
static void add_units(cJSON *config, const struct naming *naming, const char *key,
                      const char *const names[2][2])
{
    const enum recipe style = naming->profile->settings.config_style;
    if (style == RECIPE_3_4_STREAM)
        add_number(config, key, naming->counts ? 1 : 2);
    else
        add_text(config, key, names[!naming->counts][style == RECIPE_3_6]);
}

static double count_size(const struct unit *unit, enum stream_kind kind)
{
    const struct stream *stream = unit->streams[kind];
    return stream && stream->bits ? stream->channels[0].scale : muse_count_size(kind);
}

static double whole_rate_hz(const struct unit *unit, enum stream_kind kind)
{
    return unit->streams[kind] ? rint(unit->streams[kind]->rate_hz) : 0;
}

/* The numbers that 3.4 gave to the four electrodes of a Muse. Other layouts get none. */
static void add_locations(cJSON *config, const char *layout)
{
    static const int locations[MUSE_2014_CHANNELS] = {33, 2, 4, 43};
    const bool is_muses =
        text_same(layout, MUSE_2014_LABELS) || text_same(layout, "T9 FP1 FP2 T10");
    const int count = is_muses ? MUSE_2014_CHANNELS : 0;
    cJSON_AddItemToObject(config, "eeg_locations",
                          must_exist(cJSON_CreateIntArray(locations, count)));
}

static void add_layout(cJSON *config, enum recipe style, const struct stream *eeg)
{
    struct layout_text layout = eeg ? stream_layout(eeg) : (struct layout_text){""};
    if (style == RECIPE_3_4_STREAM)
        add_locations(config, layout.text);
    if (eeg && style != RECIPE_3_4_MANUAL) /* muse-io put a space after the last name too */
        text_append(layout.text, sizeof layout.text, " ");
    add_text(config, "eeg_channel_layout", layout.text);
}

static void add_eeg(cJSON *config, const struct naming *naming, const struct unit *unit)
{
    static const char *const units[2][2] = {{"raw", "EEG_MUSE1_RAW"},
                                            {"microvolts", "EEG_MICROVOLTS"}};
    const struct stream *eeg = unit->streams[STREAM_EEG];
    const struct unit *device = unit;
    while (device->parent)
        device = device->parent;
    const double output_hz = whole_rate_hz(unit, STREAM_EEG),
                 sample_hz = whole_rate_hz(device, STREAM_EEG);

    copy_flag(config, unit, "filters_enabled", false);
    copy_number(config, unit, "notch_frequency_hz", 0);
    copy_flag(config, unit, "compression_enabled", device->streams[STREAM_QUANTIZATION] != NULL);
    copy_number(config, unit, "eeg_sample_frequency_hz", sample_hz);
    add_number(config, "eeg_output_frequency_hz", output_hz);
    copy_number(config, unit, "eeg_downsample", fmax(1, rint(sample_hz / fmax(1, output_hz))));
    add_number(config, "eeg_channel_count", eeg ? eeg->channel_count : 0);
    add_number(config, "eeg_samples_bitwidth", eeg && eeg->bits ? eeg->bits : MUSE_2014_BITS);
    add_layout(config, naming->profile->settings.config_style, eeg);
    add_units(config, naming, "eeg_units", units);
    add_number(config, "eeg_conversion_factor", count_size(unit, STREAM_EEG));
    copy_number(config, unit, "afe_gain", 0);
}

void muse_config_fill(cJSON *config, const struct naming *naming, const struct unit *unit)
{
    static const char *const acc_units[2][2] = {{"raw", "ACC_MUSE1_RAW"}, {"gforce", "ACC_GFORCE"}};
    copy_text(config, unit, "mac_addr", "");
    copy_text(config, unit, "serial_number", "");
    copy_text(config, unit, "preset", unit->streams[STREAM_EEG] ? "14" : "");
    add_eeg(config, naming, unit);

    add_flag(config, "acc_data_enabled", unit->streams[STREAM_ACC] != NULL);
    add_number(config, "acc_sample_frequency_hz", whole_rate_hz(unit, STREAM_ACC));
    add_units(config, naming, "acc_units", acc_units);
    add_number(config, "acc_conversion_factor", count_size(unit, STREAM_ACC));

    add_flag(config, "drlref_data_enabled", unit->streams[STREAM_DRLREF] != NULL);
    copy_number(config, unit, "drlref_sample_frequency_hz", whole_rate_hz(unit, STREAM_DRLREF));
    add_number(config, "drlref_conversion_factor", count_size(unit, STREAM_DRLREF));

    copy_flag(config, unit, "battery_data_enabled", unit->streams[STREAM_BATTERY] != NULL);
    copy_number(config, unit, "battery_percent_remaining", 0);
    copy_number(config, unit, "battery_millivolts", 0);
    copy_flag(config, unit, "error_data_enabled", false);
}

void muse_version_fill(cJSON *version, const struct naming *naming, const struct unit *unit)
{
    static const char *const numbers[] = {"build_number", "protocol_version"};
    const enum recipe style = naming->profile->settings.config_style;
    const char *firmware = cJSON_GetStringValue(unit_fact(unit, "firmware_version"));
    if (style == RECIPE_3_4_MANUAL)
        copy_text(version, unit, "mac_addr", "");
    copy_text(version, unit, "hardware_version", "");
    copy_text(version, unit, "firmware_headset_version", firmware ? firmware : "");
    copy_text(version, unit, "firmware_bootloader_version", "");
    copy_text(version, unit, "firmware_type", "");
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (style == RECIPE_3_4_STREAM)
            copy_text(version, unit, numbers[i], "0");
        else
            copy_number(version, unit, numbers[i], 0);
}
