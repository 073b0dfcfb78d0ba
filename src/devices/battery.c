#include "biosc/driver.h"

#include <math.h>

enum { LOW_PERCENT = 20 };

static bool has_reading(const struct unit *unit)
{
    return unit_fact(unit, "battery_percent_remaining") != NULL;
}

void source_add_battery(struct source *source, const char *unmeasured)
{
    struct unit *unit = &source->unit;
    stream_set_labels(unit_add_stream(unit, STREAM_BATTERY, 4, 0),
                      "charge fuel_gauge_mV adc_mV temperature");
    unit_set_flag(unit, "battery_data_enabled", has_reading(unit));
    if (unmeasured)
        unit_set_text(unit, "battery_unmeasured", unmeasured);
}

void source_send_battery(struct source *source, const float reading[4], int64_t time_ns)
{
    struct unit *unit = &source->unit;
    const double percent = floor(reading[0] / 100.0);
    if (!has_reading(unit))
        unit_set_flag(unit, "battery_data_enabled", true);
    unit_set_number(unit, "battery_percent_remaining", percent);
    if (reading[1] > 0)
        unit_set_number(unit, "battery_millivolts", reading[1]);
    unit_send_reading(unit, STREAM_BATTERY, source->battery_readings++, time_ns, reading);
    if (percent < LOW_PERCENT)
        unit_notice(unit, NOTICE_WARNING, "the battery is at %.0f%% (charge it soon)", percent);
}

void source_forget_page(struct source *source)
{
    static const char *const keys[] = {"serial_number", "mac_addr", "firmware_version",
                                       "battery_percent_remaining"};
    struct unit *unit = &source->unit;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        unit_drop_fact(unit, keys[i]);
    if (unit->streams[STREAM_BATTERY])
        unit_set_flag(unit, "battery_data_enabled", false);
}
