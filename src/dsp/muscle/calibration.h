/* Measures one end of the level over two seconds of signal, and tells the user how it went. */
#ifndef BIOSC_DSP_MUSCLE_CALIBRATION_H
#define BIOSC_DSP_MUSCLE_CALIBRATION_H

#include "level.h"

struct calibration {
    struct ends ends;
    enum command_kind kind;
    int ticks_left; /* 0 while nothing is measured */
    double power_sum[LANE_SIZE];
    bool spoilt[LANE_SIZE];
    int taken; /* channels, by the measurement that ended last */
};

/* `kind` is one of the three COMMAND_CALIBRATE. Notices go out from `unit`. */
void calibration_start(struct calibration *calibration, enum command_kind kind,
                       const struct unit *unit);

/* Both are true if a measurement has ended. The second gives it up. */
bool calibration_tick(struct calibration *calibration, const float *power,
                      const enum quality_mark *fault, const struct levels *levels,
                      const struct unit *unit);
bool calibration_abandon(struct calibration *calibration, const char *cause,
                         const struct unit *unit);

#endif
