/* Onsets come once for each burst and for nothing else, on made-up signals and on a real one. */
#include "support/check.h"
#include "support/muscle.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double rates_hz[] = {250, 500, 1000, 1925.9, 10000};

static void assert_no_onset(const struct trial *trial)
{
    const struct readings *onsets = trial->readings[STREAM_ONSET];
    if (onsets->count > 0)
        fail_because("an onset at %.3f s, at %g Hz with hum of %g and parameter %g",
                     onsets->at[0].time_s, trial->plan.rate_hz, trial->plan.hum,
                     trial->plan.parameter);
}

static void each_burst_gets_one_prompt_onset_and_its_length(void **state)
{
    for (size_t i = 0; i < 2 * LENGTH_OF(rates_hz); i++) {
        struct trial *trial = trial_start(
            state, (struct trial_plan){rates_hz[i / 2], .rest = 5, .burst = 200, .offset = 2e5,
                                       .hum = i % 2 ? 300 : 0, .hum_hz = 50.2});
        trial_play(trial, 20);
        const struct readings *onsets = trial->readings[STREAM_ONSET];
        const struct readings *offsets = trial->readings[STREAM_OFFSET];
        assert_int_equal(onsets->count, 10);
        assert_int_equal(offsets->count, 10);
        for (int burst = 0; burst < 10; burst++) {
            assert_near(onsets->at[burst].time_s - (2 * burst + 1), 0.015, 0.015);
            assert_near(onsets->at[burst].values[0], 0.55, 0.451);
            assert_near(offsets->at[burst].values[0], 0.53, 0.06);
        }
    }
}

/* Of a thousand bursts, every other trial's under strong hum, those with an onset after 30 ms. */
static int count_late_onsets(void **state, double rate_hz, double burst)
{
    int late = 0;
    for (uint32_t seed = 0; seed < 40; seed++) {
        struct trial *trial =
            trial_start(state, (struct trial_plan){rate_hz, .rest = 5, .burst = burst,
                                                   .hum = seed % 2 ? 300 : 0, .hum_hz = 50.2});
        trial->dice.state = seed * 7919 + 1;
        trial_play(trial, 50);
        const struct readings *onsets = trial->readings[STREAM_ONSET];
        assert_int_equal(onsets->count, 25);
        for (int i = 0; i < 25; i++)
            late += onsets->at[i].time_s - (2 * i + 1) > 0.0301;
    }
    return late;
}

/* At 250 Hz, 30 ms are eight samples, and some bursts begin just as hum does. */
static void few_onsets_are_late_and_only_at_low_rates(void **state)
{
    static const struct {
        double rate_hz;
        int late_if_strong, late_if_weak;
    } rows[] = {{250, 25, 125}, {500, 0, 5}, {1000, 0, 0}, {2000, 0, 0}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        assert_in_range(count_late_onsets(state, rows[i].rate_hz, 200), 0, rows[i].late_if_strong);
        assert_in_range(count_late_onsets(state, rows[i].rate_hz, 50), 0, rows[i].late_if_weak);
    }
}

static void a_long_contraction_is_one_and_ends_with_the_link(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5});
    trial_play(trial, 1);
    trial->plan.rest = 100;
    trial_play(trial, 15);
    trial_lose(trial, 15.5);
    trial_play(trial, 31);
    unit_set_state(&trial->in, STATE_STOPPED);
    assert_int_equal(trial->readings[STREAM_ONSET]->count, 1);
    assert_near(trial_summary(trial, STREAM_OFFSET, 0, 0, 32).mean, 30, 0.05);
    assert_true(trial_summary(trial, STREAM_LEVEL, 0, 30, 31).mean > 0.6);
}

static void a_new_stream_ends_a_burst_by_the_old_rate(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5, .burst = 200});
    trial_play(trial, 1.3);
    unit_add_stream(&trial->in, STREAM_EMG, 2, 500);
    unit_announce(&trial->in);
    assert_near(trial_summary(trial, STREAM_OFFSET, 0, 0, 2).mean, 0.29, 0.01);
}

static void gaps_and_reconnections_give_none(void **state)
{
    static const double gaps_s[] = {0.004, 0.013, 0.25, 7.77};
    for (size_t i = 0; i < 3 * LENGTH_OF(rates_hz); i++) {
        static const double hums[] = {0, 20, 1000};
        struct trial *trial =
            trial_start(state, (struct trial_plan){rates_hz[i / 3], .rest = 5, .hum = hums[i % 3],
                                                   .hum_hz = 59.8});
        double time_s = 0;
        for (size_t g = 0; g < LENGTH_OF(gaps_s); g++) {
            trial_play(trial, time_s += 1.5);
            trial_lose(trial, time_s += gaps_s[g]);
            trial->plan.offset += 5000;
        }
        trial_play(trial, time_s += 1.5);
        unit_set_state(&trial->in, STATE_STREAMING);
        unit_set_state(&trial->in, STATE_WAITING);
        trial->plan.offset = 0;
        trial->plan.hum_hz = 60.1;
        trial_play(trial, time_s + 2);
        assert_no_onset(trial);
    }
}

/* The parameter is the time that the hum takes to rise, from 2 s on. It stops at 5 s. */
static double passing_hum(struct trial *trial, double time_s, int channel)
{
    (void)channel;
    const double share = fmin(time_s - 2, 5 - time_s) / trial->plan.parameter;
    return 5 * trial_noise(trial) + CLAMP(share, 0, 1) * trial_hum(trial, time_s);
}

static void hum_that_comes_and_goes_gives_none(void **state)
{
    static const double rises_s[] = {1e-6, 0.1, 1};
    for (size_t i = 0; i < 6 * LENGTH_OF(rates_hz); i++) {
        struct trial *trial = trial_start(
            state, (struct trial_plan){rates_hz[i / 6], .hum = i % 2 ? 50 : 500, .hum_hz = 50.2,
                                       .signal = passing_hum, .parameter = rises_s[i % 3]});
        trial_play(trial, 7);
        assert_no_onset(trial);
    }
}

static void hum_that_swells_fast_gives_none(void **state)
{
    for (int i = 0; i < 40; i++) { /* by its frequency, it sets in at another phase each time */
        struct trial *trial = trial_start(
            state, (struct trial_plan){i % 2 ? 1000 : 2000, .hum = 2000, .hum_hz = 49.8 + 0.01 * i,
                                       .signal = passing_hum, .parameter = 0.1});
        trial_play(trial, 6);
        assert_no_onset(trial);
    }
}

/* From 2 to 4 s it stands at the parameter. */
static double failing(struct trial *trial, double time_s, int channel)
{
    return time_s > 2 && time_s < 4 ? trial->plan.parameter : trial_signal(trial, time_s, channel);
}

static void a_channel_that_fails_and_returns_gives_none(void **state)
{
    for (size_t i = 0; i < 2 * LENGTH_OF(rates_hz); i++) {
        struct trial *trial = trial_start(
            state, (struct trial_plan){rates_hz[i / 2], .bits = 16, .rest = 5, .offset = 900,
                                       .signal = failing, .parameter = i % 2 ? 1e6 : 0});
        trial_play(trial, 6);
        assert_no_onset(trial);
        assert_near(trial_summary(trial, STREAM_QUALITY, 0, 2.5, 4).mean, i % 2 ? 2 : 1, 0);
        assert_near(trial_summary(trial, STREAM_ACTIVITY, 0, 2.03, 6).highest, 0, 0.05);
        trial->plan.burst = 100;
        trial_play(trial, 8);
        assert_int_equal(trial->readings[STREAM_ONSET]->count, 1);
    }
}

/* From 2 s on it is zero, for as long as the parameter says. */
static double dropping_out(struct trial *trial, double time_s, int channel)
{
    return time_s > 2 && time_s < 2 + trial->plan.parameter ? 0
                                                            : trial_signal(trial, time_s, channel);
}

static void a_dropout_of_any_length_leaves_the_rest_as_it_was(void **state)
{
    for (int ms = 40; ms <= 400; ms += 20) {
        struct trial *trial =
            trial_start(state, (struct trial_plan){1000, .rest = 5, .signal = dropping_out,
                                                   .parameter = ms / 1000.0});
        trial_play(trial, 6);
        assert_no_onset(trial);
        assert_near(trial_summary(trial, STREAM_LEVEL, 0, 2, 6).highest, 0, 0.01);
    }
}

enum { RECORDED_SAMPLES = 63000 };
static float recording[RECORDED_SAMPLES];

static void load_recording(void)
{
    FILE *file = fopen(reference_file("biosppy_emg_1.txt"), "r");
    require(file);
    char line[128];
    size_t count = 0;
    while (count < RECORDED_SAMPLES && fgets(line, sizeof line, file))
        if (line[0] != '#')
            recording[count++] = strtof(line, NULL);
    require(fclose(file) == 0 && count == RECORDED_SAMPLES);
}

/* Resampled by a windowed sinc, times the parameter. Further channels are flat or saturated. */
static double recorded(struct trial *trial, double time_s, int channel)
{
    if (channel > 0)
        return channel == 1 ? 77 : 1e9;
    const double at = time_s * 1000, width = fmin(1, trial->plan.rate_hz / 1000), reach = 8 / width;
    double sum = 0;
    for (int i = (int)fmax(0, ceil(at - reach)); i < at + reach; i++) {
        const double x = M_PI * (i - at) * width + 1e-9;
        sum += (recording[i] - 2040) * width * sin(x) / x * (1 + cos(x / 8)) / 2;
    }
    return (2040 + sum) * trial->plan.parameter + trial_hum(trial, time_s);
}

static void check_recorded_onsets(const struct trial *trial)
{
    /* Model-labelled. Where activity is faint, either answer is right. */
    static const double starts_s[] = {1.5, 15.5, 25.6, 26.4};
    static const double faint_s[][2] = {
        {9.6, 11}, {16.9, 19.8}, {23.2, 24}, {34, 41}, {44.5, 45.5}};
    const struct readings *onsets = trial->readings[STREAM_ONSET];
    size_t found = 0;
    for (size_t i = 0; i < onsets->count; i++) {
        const double time_s = onsets->at[i].time_s;
        bool faint = false;
        for (size_t f = 0; f < LENGTH_OF(faint_s); f++)
            faint |= time_s > faint_s[f][0] && time_s < faint_s[f][1];
        if (!faint && (found == LENGTH_OF(starts_s) || fabs(time_s - starts_s[found++]) > 0.1))
            fail_because("an onset at %.3f s, at %g Hz", time_s, trial->plan.rate_hz);
    }
    assert_int_equal(found, LENGTH_OF(starts_s));
}

static void the_bursts_of_a_real_recording_are_found(void **state)
{
    static const struct trial_plan plans[] = {
        {1000, .parameter = 1},
        {1000, .parameter = 0.01},
        {1000, .parameter = 100},
        {1000, .parameter = 1, .mains_hz = 60},
        {1000, 3, .bits = 16, .parameter = 1},
        {1000, .parameter = 1, .hum = 300, .hum_hz = 50.2},
        {1000, .parameter = 1, .hum = 300, .hum_hz = 59.8},
        {2000, .parameter = 1},
        {4096, .parameter = 1},
        {500, .parameter = 1},
        {250, .parameter = 1},
    };
    load_recording();
    for (size_t i = 0; i < LENGTH_OF(plans); i++) {
        struct trial_plan plan = plans[i];
        plan.signal = recorded;
        trial_play(trial_start(state, plan), 62);
        check_recorded_onsets(*state);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        trial_test(each_burst_gets_one_prompt_onset_and_its_length),
        trial_test(few_onsets_are_late_and_only_at_low_rates),
        trial_test(a_long_contraction_is_one_and_ends_with_the_link),
        trial_test(a_new_stream_ends_a_burst_by_the_old_rate),
        trial_test(gaps_and_reconnections_give_none),
        trial_test(hum_that_comes_and_goes_gives_none),
        trial_test(hum_that_swells_fast_gives_none),
        trial_test(a_channel_that_fails_and_returns_gives_none),
        trial_test(a_dropout_of_any_length_leaves_the_rest_as_it_was),
        trial_test(the_bursts_of_a_real_recording_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
