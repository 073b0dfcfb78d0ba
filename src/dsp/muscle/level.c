#include "level.h"

/* As multiples of rest. */
#define ZERO_LEVEL 1.5f /* above the ripple of a resting envelope */
#define LEAST_FOLLOWED_MAX 12.0f
#define LEAST_MEASURED_MAX 2.0f

#define REST_DOUBLES_S 60.0f /* during a contraction, in case that it is new noise */
#define MAX_HALVES_S 120.0f
enum { LEARNING_TICKS = 20, DROPOUT_TICKS = 25 /* a longer one is marked as flat */ };

void levels_init(struct levels *levels, const struct stream *emg)
{
    levels->channel_count = emg->channel_count;
    for (int c = 0; c < emg->channel_count; c++)
        levels->least_rest[c] =
            fmaxf(emg->bits ? 0.5f * (float)fabs(emg->channels[c].scale) : 0, 1e-5f);
}

bool levels_know_rest(const struct levels *levels, int channel)
{
    return levels->age_ticks[channel] == LEARNING_TICKS;
}

float levels_scale(const struct levels *levels, int channel, float microvolts)
{
    const float zero = ZERO_LEVEL * levels->rest[channel];
    const float level = (microvolts - zero) / (levels->max[channel] - zero);
    return CLAMP(level, 0, 1);
}

/* A rest that turns out far too high, as when the hum has been learnt, sinks all the way. It waits
 * first, since it would take a minute to rise again after a mere dropout. */
static float next_rest(float rest, float now, int *low_ticks)
{
    const bool is_low = now < (*low_ticks == DROPOUT_TICKS ? 0.98f : 0.6f) * rest;
    *low_ticks = is_low ? MIN(*low_ticks + 1, DROPOUT_TICKS) : 0;
    if (is_low)
        return *low_ticks == DROPOUT_TICKS ? rest + 0.2f * (now - rest) : rest;
    if (now < ZERO_LEVEL * rest)
        return rest + (now < rest ? 0.01f : 0.005f) * (now - rest);
    return rest * (1 + (float)M_LN2 / (REST_DOUBLES_S * TICK_HZ));
}

static void follow_ends(struct levels *levels, int c, float power, bool trusted)
{
    if (levels_know_rest(levels, c)) {
        levels->slow_power[c] += 0.12f * (power - levels->slow_power[c]);
        levels->followed_rest[c] = next_rest(levels->followed_rest[c], sqrtf(levels->slow_power[c]),
                                             &levels->low_ticks[c]);
    } else {
        levels->slow_power[c] += (power - levels->slow_power[c]) / (float)++levels->age_ticks[c];
        levels->followed_rest[c] = sqrtf(levels->slow_power[c]);
    }
    levels->followed_rest[c] = MAX(levels->followed_rest[c], levels->least_rest[c]);
    const float faded = levels->followed_max[c] * (1 - (float)M_LN2 / (MAX_HALVES_S * TICK_HZ));
    const float reached = trusted ? levels->envelope[c] : TINY;
    levels->followed_max[c] = MAX(faded, reached);
}

void levels_tick(struct levels *levels, const float *power, const enum quality_mark *fault,
                 const bool *trusted, const struct ends *ends, double smoothing_ms)
{
    const float step = follow_step(smoothing_ms / 2000, TICK_HZ);
    for (int c = 0; c < levels->channel_count; c++) {
        levels->smoothed[0][c] += step * (power[c] + TINY - levels->smoothed[0][c]);
        levels->smoothed[1][c] += step * (levels->smoothed[0][c] - levels->smoothed[1][c]);
        levels->envelope[c] = sqrtf(levels->smoothed[1][c]);
        if (fault[c]) { /* the electrode that comes back is a new one */
            levels->age_ticks[c] = levels->low_ticks[c] = 0;
            levels->followed_max[c] = levels->level[c] = 0;
            continue;
        }
        follow_ends(levels, c, power[c] + TINY, trusted[c]);
        const float rest = ends->rest[c] > 0 ? MAX(ends->rest[c], levels->least_rest[c])
                                             : levels->followed_rest[c];
        levels->rest[c] = rest;
        levels->rest_power[c] = rest * rest;
        levels->max[c] = ends->max[c] > 0 ? MAX(ends->max[c], LEAST_MEASURED_MAX * rest)
                                          : MAX(levels->followed_max[c], LEAST_FOLLOWED_MAX * rest);
        levels->level[c] = trusted[c] ? levels_scale(levels, c, levels->envelope[c]) : 0;
    }
}

float levels_activity(const struct levels *levels, const enum quality_mark *fault)
{
    float sum = 0;
    int good = 0;
    for (int c = 0; c < levels->channel_count; c++) {
        sum += levels->level[c];
        good += !fault[c];
    }
    return good ? sum / (float)good : 0;
}

static float across(double place, int size)
{
    return size > 1 ? (float)CLAMP(place / (size - 1), 0, 1) : 0.5f;
}

void levels_locate(const struct levels *levels, const struct stream *grid, float xy[2])
{
    double total = 0, column = 0, row = 0;
    bool any_works = false;
    for (int c = 0; c < levels->channel_count; c++) {
        if (levels->level[c] == 0)
            continue;
        /* Not by level: each channel has its own maximum, which would even the picture out. */
        const double excess = levels->envelope[c] - ZERO_LEVEL * levels->rest[c];
        any_works |= excess > levels->rest[c];
        total += excess * excess;
        column += excess * excess * grid->channels[c].column;
        row += excess * excess * grid->channels[c].row;
    }
    if (any_works) {
        xy[0] = across(column / total, grid->grid_columns);
        xy[1] = across(row / total, grid->grid_rows);
    }
}
