#include "onset.h"

#define MEMORY_S 0.015
#define START_SHARE 0.42f
#define HOLD_SHARE 0.3f
#define CALM_SHARE 0.15f
#define HOLD_FACTOR 0.7 /* of the threshold, once the muscle works */
#define LEAST_HOLD 1.8  /* times rest: noise passes anything lower too often to seem calm */
enum { ARMING_TICKS = 5, DISTRUST_TICKS = 40, CHANNELS_PER_VOTE = 24 };

void onsets_init(struct onsets *onsets, const struct stream *emg, const struct history *history)
{
    onsets->history = history;
    onsets->period_s = (float)(1 / emg->rate_hz);
    onsets->channel_count = emg->channel_count;
    onsets->step = follow_step(MEMORY_S, emg->rate_hz);
    for (int c = 0; c < emg->channel_count; c++)
        onsets_disarm(onsets, c);
}

void onsets_disarm(struct onsets *onsets, int channel)
{
    onsets->armed[channel] = onsets->trusted[channel] = false;
    onsets->ticks_to_trust[channel] = DISTRUST_TICKS;
    onsets->ticks_to_arm[channel] = ARMING_TICKS;
}

/* Among many electrodes, one alone is more likely to be loose than to have a muscle to itself. */
static int quorum(const struct onsets *onsets)
{
    int armed = 0;
    for (int c = 0; c < onsets->channel_count; c++)
        armed += onsets->armed[c];
    return 1 + armed / CHANNELS_PER_VOTE;
}

static bool vote(struct onsets *onsets, const struct quality *quality, const struct levels *levels)
{
    /* The fewer samples a power is the mean of, the further it strays by chance. */
    const float margin = 1 + 2 * onsets->step;
    int votes = 0;
    float sum = 0;
    for (int c = 0; c < onsets->channel_count; c++)
        if (onsets->share_above[c] > START_SHARE && onsets->armed[c] &&
            onsets->power[c] > margin * onsets->threshold_power[c] &&
            !quality_in_doubt(quality, c) &&
            !history_is_hum(onsets->history, c, onsets->stirred_s[c], levels->rest_power[c])) {
            votes++;
            sum += levels_scale(levels, c, sqrtf(onsets->power[c]));
        }
    if (votes == 0 || votes < quorum(onsets))
        return false;
    onsets->strength = sum / (float)votes;
    return true;
}

enum onset_change onsets_listen(struct onsets *restrict onsets, const float *restrict microvolts,
                                const struct quality *quality, const struct levels *levels)
{
    const float step = onsets->step, period_s = onsets->period_s;
    int any_high = 0;
    for (int c = 0; c < onsets->channel_count; c++) {
        const float power = microvolts[c] * microvolts[c] + TINY;
        const int above = power > onsets->threshold_power[c];
        onsets->power[c] += step * (power - onsets->power[c]);
        onsets->share_above[c] += step * ((float)above + TINY - onsets->share_above[c]);
        const int stirred = onsets->share_above[c] > CALM_SHARE;
        onsets->stirred_s[c] = (float)stirred * (onsets->stirred_s[c] + period_s);
        any_high |= onsets->share_above[c] > START_SHARE;
    }
    if (onsets->active || !any_high || !vote(onsets, quality, levels))
        return ONSET_NONE;
    onsets->active = true;
    onsets->calm_ticks = 0;
    return ONSET_START;
}

enum onset_change onsets_tick(struct onsets *onsets, const struct levels *levels, double threshold)
{
    const double factor = onsets->active ? HOLD_FACTOR * threshold : threshold;
    const float power_factor = (float)pow(fmax(factor, LEAST_HOLD), 2);
    int working = 0;
    for (int c = 0; c < onsets->channel_count; c++) {
        const bool calm = onsets->share_above[c] < CALM_SHARE;
        onsets->threshold_power[c] = power_factor * levels->rest_power[c];
        if (!levels_know_rest(levels, c)) {
            onsets_disarm(onsets, c);
        } else if (!onsets->armed[c]) {
            onsets->ticks_to_arm[c] = calm ? onsets->ticks_to_arm[c] - 1 : ARMING_TICKS;
            onsets->ticks_to_trust[c] -= onsets->ticks_to_trust[c] > 0;
            onsets->armed[c] = onsets->ticks_to_arm[c] == 0;
            onsets->trusted[c] = onsets->armed[c] || onsets->ticks_to_trust[c] == 0;
        }
        working += onsets->armed[c] && onsets->share_above[c] > HOLD_SHARE;
    }
    if (!onsets->active)
        return ONSET_NONE;
    onsets->calm_ticks = working < quorum(onsets) ? onsets->calm_ticks + 1 : 0;
    onsets->active = onsets->calm_ticks < ONSET_RELEASE_TICKS;
    return onsets->active ? ONSET_NONE : ONSET_STOP;
}
