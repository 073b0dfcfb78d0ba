#include "history.h"

#include "band.h"

#include <string.h>

#define LEAST_KEPT_HZ 1000
#define LONGEST_SPAN_S 0.04
#define RISE_LEAD_S 0.002 /* by which a rising hum has begun before it is noticed */
#define THIRD_HARMONIC_HZ 150
#define REST_ALLOWANCE 2.5f /* times its power, which strays far over so few samples */

struct history *history_new(const struct stream *emg)
{
    const size_t count = HISTORY_SIZE * (size_t)emg->channel_count;
    struct history *history = allocate(1, sizeof *history + count * sizeof(float));
    history->channel_count = emg->channel_count;
    history->thinning = MAX(1, (int)(emg->rate_hz / LEAST_KEPT_HZ));
    history->rate_hz = emg->rate_hz / history->thinning;
    history->impurity = band_high_hz(emg->rate_hz) > THIRD_HARMONIC_HZ ? 0.2f : 0.1f;
    for (int w = 0; w < 2; w++)
        for (int age = 0; age < HISTORY_SIZE; age++) {
            const double phase = 2 * M_PI * (w ? 60 : 50) * age / history->rate_hz;
            history->waves[w][age][0] = (float)cos(phase);
            history->waves[w][age][1] = (float)sin(phase);
        }
    return history;
}

void history_add(struct history *history, const float *microvolts)
{
    if (++history->skipped < history->thinning)
        return;
    history->skipped = 0;
    const size_t count = (size_t)history->channel_count, place = ++history->newest % HISTORY_SIZE;
    memcpy(history->samples + place * count, microvolts, count * sizeof(float));
}

/* The mean power that a sine leaves unexplained, beyond what real hum does. Its height falls by
 * `fade` with each sample of age. By least squares, since cosine and sine are not orthogonal over
 * part of a period. */
static float misfit(const struct history *history, int channel, int count, int wave, float fade)
{
    float xx = 0, xc = 0, xs = 0, cc = 0, cs = 0, ss = 0;
    for (int age = 0; age < count; age++) {
        const float x = history_sample(history, age)[channel], height = 1 - fade * (float)age;
        const float c = height * history->waves[wave][age][0],
                    s = height * history->waves[wave][age][1];
        xx += x * x;
        xc += x * c;
        xs += x * s;
        cc += c * c;
        cs += c * s;
        ss += s * s;
    }
    const float explained = (xc * xc * ss - 2 * xc * xs * cs + xs * xs * cc) / (cc * ss - cs * cs);
    return ((1 - history->impurity) * xx - explained) / (float)count;
}

bool history_is_hum(const struct history *history, int channel, double span_s, float rest_power)
{
    const int count = (int)lrint(fmin(span_s, LONGEST_SPAN_S) * history->rate_hz);
    if (count < 3)
        return true;
    const float rising = (float)(1 / (count + RISE_LEAD_S * history->rate_hz));
    for (int wave = 0; wave < 2; wave++)
        if (misfit(history, channel, count, wave, 0) < REST_ALLOWANCE * rest_power ||
            misfit(history, channel, count, wave, rising) < REST_ALLOWANCE * rest_power)
            return true;
    return false;
}
