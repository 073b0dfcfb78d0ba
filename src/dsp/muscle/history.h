/* The newest samples, thinned to under 2 kHz where they come faster: the band fits into that. */
#ifndef BIOSC_DSP_MUSCLE_HISTORY_H
#define BIOSC_DSP_MUSCLE_HISTORY_H

#include "lanes.h"

enum { HISTORY_SIZE = 128 };

struct history {
    int channel_count, thinning, skipped;
    unsigned newest;
    double rate_hz;
    float
        impurity; /* the share of a hum's power that harmonics and the filters' settling can take */
    float waves[2][HISTORY_SIZE][2]; /* cosine and sine of 50 and 60 Hz */
    float samples[];
};

/* For free(). */
struct history *history_new(const struct stream *emg);
void history_add(struct history *history, const float *microvolts);

/* Whether a sine of 50 or 60 Hz, steady or rising, explains a channel's last `span_s` but for its
 * rest. */
bool history_is_hum(const struct history *history, int channel, double span_s, float rest_power);

/* The newest has the age 0. */
static inline const float *history_sample(const struct history *history, int age)
{
    const size_t place = (history->newest - (unsigned)age) % HISTORY_SIZE;
    return history->samples + place * (size_t)history->channel_count;
}

#endif
