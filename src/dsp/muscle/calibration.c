#include "calibration.h"

#include <string.h>

enum { CALIBRATION_TICKS = 2 * TICK_HZ };

static const char *end_name(const struct calibration *calibration)
{
    return calibration->kind == COMMAND_CALIBRATE_REST ? "rest" : "max";
}

bool calibration_abandon(struct calibration *calibration, const char *cause,
                         const struct unit *unit)
{
    if (calibration->ticks_left == 0)
        return false;
    unit_notice(unit, NOTICE_WARNING, "%s is not calibrated: %s (calibrate it again)",
                end_name(calibration), cause);
    calibration->ticks_left = calibration->taken = 0;
    return true;
}

void calibration_start(struct calibration *calibration, enum command_kind kind,
                       const struct unit *unit)
{

    if (kind == COMMAND_CALIBRATE_AUTO) {
        memset(&calibration->ends, 0, sizeof calibration->ends);
        unit_notice(unit, NOTICE_INFO, "the level follows rest and max by itself");
        return;
    }
    calibration->kind = kind;
    calibration->ticks_left = CALIBRATION_TICKS;
    memset(calibration->power_sum, 0, sizeof calibration->power_sum);
    memset(calibration->spoilt, 0, sizeof calibration->spoilt);
}

static void conclude(struct calibration *calibration, const struct levels *levels,
                     const struct unit *unit)
{
    const bool is_rest = calibration->kind == COMMAND_CALIBRATE_REST;
    float measured[LANE_SIZE] = {0}, sum = 0;
    int good = 0, taken = 0;
    for (int c = 0; c < levels->channel_count; c++) {
        const float microvolts = (float)sqrt(calibration->power_sum[c] / CALIBRATION_TICKS);
        good += !calibration->spoilt[c];
        if (!calibration->spoilt[c] && (is_rest || microvolts > 2 * levels->rest[c])) {
            sum += measured[c] = microvolts;
            taken++;
        }
    }
    calibration->taken = taken;
    if (taken == 0) {
        unit_notice(unit, NOTICE_WARNING, "%s is not calibrated: %s", end_name(calibration),
                    good ? "no channel reached twice its rest (contract first, and hold for 2 s)"
                         : "every channel was flat or saturated (check the electrodes)");
        return;
    }
    memcpy(is_rest ? calibration->ends.rest : calibration->ends.max, measured, sizeof measured);
    unit_notice(unit, NOTICE_INFO, "%s is calibrated on %d of %d channels, at a mean of %.1f uV",
                end_name(calibration), taken, levels->channel_count, (double)sum / taken);
}

bool calibration_tick(struct calibration *calibration, const float *power,
                      const enum quality_mark *fault, const struct levels *levels,
                      const struct unit *unit)
{
    if (calibration->ticks_left == 0)
        return false;
    for (int c = 0; c < levels->channel_count; c++) {
        calibration->power_sum[c] += power[c];
        calibration->spoilt[c] |= fault[c] != QUALITY_GOOD;
    }
    if (--calibration->ticks_left == 0)
        conclude(calibration, levels, unit);
    return calibration->ticks_left == 0;
}
