#include "signs.h"

#include <math.h>
#include <string.h>

enum { SECOND = ELEMENTS_RATE_HZ, BURST_FRAMES = 2 };

#define GOOD_VARIANCE 1770
#define OK_VARIANCE (4 * GOOD_VARIANCE)
#define LEAST_SWING (60 / MUSE_2014_MICROVOLTS_PER_COUNT)
#define GREATEST_SWING (1000 / MUSE_2014_MICROVOLTS_PER_COUNT)
#define SWING_OVER_USUAL 4
#define LEAST_BURST_RMS (20 / MUSE_2014_MICROVOLTS_PER_COUNT)
#define BURST_OVER_USUAL 3

void signs_add(struct signs *signs, const struct frame *frame)
{
    memmove(signs->frames + 1, signs->frames, (SIGNS_FRAMES - 1) * sizeof *frame);
    signs->frames[0] = *frame;
    signs->count = MIN(signs->count + 1, SIGNS_FRAMES);
}

/* The quietest second counts, since a blink spoils only some and a bad contact spoils them all. */
enum horseshoe signs_horseshoe(const struct signs *signs, enum horseshoe before)
{
    if (signs->count < SECOND)
        return before;
    if (signs->frames[0].flat)
        return HORSESHOE_BAD;

    double least = INFINITY;
    for (int first = 0; first + SECOND <= signs->count; first++) {
        double sum = 0;
        for (int i = first; i < first + SECOND; i++)
            sum += signs->frames[i].slow_power;
        least = MIN(least, sum / SECOND);
    }
    if (least < GOOD_VARIANCE)
        return HORSESHOE_GOOD;
    return least < OK_VARIANCE ? HORSESHOE_OK : HORSESHOE_BAD;
}

/* Sorts the values, by insertion because qsort may allocate. */
static double median(double *values, int count)
{
    for (int i = 1; i < count; i++) {
        const double value = values[i];
        int place = i;
        for (; place > 0 && values[place - 1] > value; place--)
            values[place] = values[place - 1];
        values[place] = value;
    }
    return values[count / 2];
}

/* A frame's mean has next to no alpha or mains in it: both fit whole cycles into 0.1 s. */
int signs_swing(const struct signs *signs)
{
    if (signs->count <= SECOND)
        return 0;
    double before[SECOND];
    for (int i = 0; i < SECOND; i++)
        before[i] = signs->frames[1 + i].mean;
    const double level = median(before, SECOND);
    for (int i = 0; i < SECOND; i++)
        before[i] = fabs(before[i] - level);
    const double swing = signs->frames[0].mean - level;
    const double least = fmax(LEAST_SWING, SWING_OVER_USUAL * median(before, SECOND));
    if (fabs(swing) < least || fabs(swing) > GREATEST_SWING)
        return 0;
    return swing > 0 ? 1 : -1;
}

int signs_burst(const struct signs *signs)
{
    if (signs->count <= SECOND)
        return 0;
    double before[SIGNS_FRAMES];
    const int count = signs->count - BURST_FRAMES;
    for (int i = 0; i < count; i++)
        before[i] = signs->frames[BURST_FRAMES + i].fast_power;
    const double least_rms = fmax(LEAST_BURST_RMS, BURST_OVER_USUAL * sqrt(median(before, count)));
    for (int i = 0; i < BURST_FRAMES; i++)
        if (sqrt(signs->frames[i].fast_power) < least_rms)
            return 0;
    return 1;
}
