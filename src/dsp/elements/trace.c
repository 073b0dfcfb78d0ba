#include "trace.h"

#include <stdlib.h>

#define LIMIT_COUNTS 1e9 /* powers and their sums stay finite as floats */

void trace_init(struct trace *trace, double rate_hz, int window_size)
{
    trace->rate_hz = rate_hz;
    trace->size = window_size;
    trace->samples = allocate((size_t)window_size, sizeof(double));
    trace->filtered = allocate((size_t)window_size, sizeof(double));
    trace_restart(trace);
}

void trace_free(struct trace *trace)
{
    free(trace->samples);
    free(trace->filtered);
}

void trace_restart(struct trace *trace)
{
    trace->filled = trace->next = 0;
    trace->sums = (struct sums){0};
    trace->below_36_hz = butterworth_design(LOW_PASS, 36, trace->rate_hz);
    trace->above_1_hz = butterworth_design(HIGH_PASS, 1, trace->rate_hz);
    trace->above_2_hz = butterworth_design(HIGH_PASS, 2, trace->rate_hz);
    trace->above_30_hz = butterworth_design(HIGH_PASS, 30, trace->rate_hz);
}

static void take_sample(struct trace *trace, double counts)
{
    if (trace->filled == 0)
        trace->origin = counts;
    const double sample = counts - trace->origin;
    const double low = butterworth_step(&trace->below_36_hz, sample);
    const double slow = butterworth_step(&trace->above_1_hz, low);
    const double fast = butterworth_step(&trace->above_30_hz, sample);
    trace->samples[trace->next] = sample;
    trace->filtered[trace->next] = butterworth_step(&trace->above_2_hz, low);
    trace->next = trace->next + 1 < trace->size ? trace->next + 1 : 0;
    trace->filled = MIN(trace->filled + 1, trace->size);
    trace->sums.count++;
    trace->sums.samples += sample;
    trace->sums.slow_squares += slow * slow;
    trace->sums.fast_squares += fast * fast;
}

void trace_take(struct trace *trace, const struct block *block, int channel)
{
    const double scale = block->stream->channels[channel].scale / MUSE_2014_MICROVOLTS_PER_COUNT;
    for (size_t i = 0; i < block->count; i++) {
        const double counts = block_sample(block, i)[channel] * scale;
        take_sample(trace, CLAMP(counts, -LIMIT_COUNTS, LIMIT_COUNTS));
    }
}

static bool all_equal(const double *values, int count)
{
    for (int i = 1; i < count; i++)
        if (values[i] != values[0])
            return false;
    return true;
}

static double variance(const double *values, int count)
{
    double sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        sum += values[i];
        squares += values[i] * values[i];
    }
    return (squares - sum * sum / count) / count;
}

struct frame trace_end_frame(struct trace *trace)
{
    const struct sums sums = trace->sums;
    trace->sums = (struct sums){0};
    return (struct frame){.full = trace->filled == trace->size,
                          .flat = all_equal(trace->samples, trace->filled),
                          .window_variance = variance(trace->filtered, trace->filled),
                          .mean = sums.samples / sums.count,
                          .slow_power = sums.slow_squares / sums.count,
                          .fast_power = sums.fast_squares / sums.count};
}

void trace_window(const struct trace *trace, float *window)
{
    double sum = 0;
    for (int i = 0; i < trace->size; i++)
        sum += trace->samples[i];
    const double mean = sum / trace->size;
    const int older = trace->size - trace->next;
    for (int i = 0; i < older; i++)
        window[i] = (float)(trace->samples[trace->next + i] - mean);
    for (int i = older; i < trace->size; i++)
        window[i] = (float)(trace->samples[i - older] - mean);
}
