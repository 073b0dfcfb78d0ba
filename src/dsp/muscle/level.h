/* The envelope of each channel, its rest and its maximum, and the level between the two. */
#ifndef BIOSC_DSP_MUSCLE_LEVEL_H
#define BIOSC_DSP_MUSCLE_LEVEL_H

#include "quality.h"

/* Ends that the user has measured, in µV. Where one is 0, it is followed. */
struct ends {
    float rest[LANE_SIZE], max[LANE_SIZE];
};

struct levels {
    float envelope[LANE_SIZE], level[LANE_SIZE];
    float rest[LANE_SIZE], rest_power[LANE_SIZE], max[LANE_SIZE];

    int channel_count;
    float smoothed[2][LANE_SIZE], slow_power[LANE_SIZE];
    float followed_rest[LANE_SIZE], followed_max[LANE_SIZE], least_rest[LANE_SIZE];
    int low_ticks[LANE_SIZE]; /* for which the signal has been far below the rest */
    int age_ticks[LANE_SIZE]; /* since the start or a fault, until the rest is known */
};

void levels_init(struct levels *levels, const struct stream *emg);

/* `power` is the mean square of one tick. A channel that is not `trusted` teaches no maximum. */
void levels_tick(struct levels *levels, const float *power, const enum quality_mark *fault,
                 const bool *trusted, const struct ends *ends, double smoothing_ms);

bool levels_know_rest(const struct levels *levels, int channel);

/* The level that this RMS would have. */
float levels_scale(const struct levels *levels, int channel, float microvolts);

/* The mean level of the channels without a fault. */
float levels_activity(const struct levels *levels, const enum quality_mark *fault);

/* Leaves `xy` as it is while all is at rest. */
void levels_locate(const struct levels *levels, const struct stream *grid, float xy[2]);

#endif
