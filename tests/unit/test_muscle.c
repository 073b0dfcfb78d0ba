/* The continuous muscle features, on signals whose answers are known. */
#include "support/check.h"
#include "support/muscle.h"

#include <float.h>
#include <math.h>

static const double rates_hz[] = {250, 500, 1000, 1925.9, 2000, 10000};

static double mean(const struct trial *trial, enum stream_kind kind, int channel, double from_s,
                   double to_s)
{
    return trial_summary(trial, kind, channel, from_s, to_s).mean;
}

static double tones(struct trial *trial, double time_s, int channel)
{
    const double hz = trial->plan.parameter + 7 * channel;
    return 3e5 + 100 * M_SQRT2 * sin(2 * M_PI * hz * time_s);
}

static void tones_give_their_rms_and_frequency_at_any_rate(void **state)
{
    for (size_t i = 0; i < LENGTH_OF(rates_hz); i++) {
        const double hz = rates_hz[i] < 1000 ? 71 : 131;
        struct trial *trial = trial_start(
            state, (struct trial_plan){rates_hz[i], 3, .signal = tones, .parameter = hz});
        trial_play(trial, 3.004);
        for (int c = 0; c < 3; c++) {
            assert_near(mean(trial, STREAM_ENVELOPE, c, 1, 3), 100, 1);
            assert_near(mean(trial, STREAM_MEDIAN_FREQ, c, 1, 3), hz + 7 * c, 1);
        }
        assert_int_equal(trial->readings[STREAM_LEVEL]->count, 300);
        assert_int_equal(trial->readings[STREAM_MEDIAN_FREQ]->count, 30);
        assert_int_equal(trial->readings[STREAM_QUALITY]->count, 3);
        assert_near(unit_fact(trial->out, "mains_frequency_hz")->valuedouble, 0, 0);
    }
}

static void white_noise_has_its_median_in_the_middle_of_the_band(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){1000, 256, .rest = 20});
    trial_play(trial, 6);
    assert_near(mean(trial, STREAM_MEDIAN_FREQ, 3, 1, 6), 235, 12);
    assert_int_equal(trial->readings[STREAM_ONSET]->count, 0);
}

static void hum_is_found_marked_and_taken_out(void **state)
{
    static const double mains_hz[] = {49.8, 50, 50.2, 59.8, 60.2};
    for (size_t i = 0; i < LENGTH_OF(rates_hz); i++) {
        struct trial_plan plan = {rates_hz[i], .rest = 5};
        trial_play(trial_start(state, plan), 5);
        const double without = mean(*state, STREAM_ENVELOPE, 0, 2, 5);
        for (size_t m = 0; m < LENGTH_OF(mains_hz); m++) {
            plan.hum = 1000;
            plan.hum_hz = mains_hz[m];
            struct trial *trial = trial_start(state, plan);
            trial_play(trial, 5);
            assert_near(mean(trial, STREAM_ENVELOPE, 0, 2, 5) / without, 1, 0.15);
            assert_near(unit_fact(trial->out, "mains_frequency_hz")->valuedouble, mains_hz[m], 0.3);
            assert_near(mean(trial, STREAM_QUALITY, 0, 1, 5), 3, 0);
            assert_near(trial_summary(trial, STREAM_LEVEL, 0, 0, 5).highest, 0, 0.05);
        }
    }
}

static void level_is_zero_at_rest_however_long(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){500, .rest = 5});
    trial_play(trial, 10);
    trial->plan.burst = 300;
    trial_play(trial, 14);
    trial->plan.burst = 0;
    trial_play(trial, 300);
    assert_near(trial_summary(trial, STREAM_LEVEL, 0, 0, 10).highest, 0, 0.03);
    assert_near(mean(trial, STREAM_ACTIVITY, 0, 13.15, 13.5), 0.85, 0.15);
    assert_near(trial_summary(trial, STREAM_LEVEL, 0, 14, 300).highest, 0, 0.03);
}

static void blocks_of_any_size_give_the_same(void **state)
{
    struct trial_plan plan = {1925.9, 4, .rest = 5, .burst = 200, .hum = 80, .hum_hz = 50.1};
    double sums[2][STREAM_KINDS] = {{0}};
    for (int run = 0; run < 2; run++) {
        plan.block_size = run ? 1 : 777;
        plan.grid_columns = 2;
        trial_play(trial_start(state, plan), 4);
        for (int kind = STREAM_ENVELOPE; kind <= STREAM_QUALITY; kind++)
            sums[run][kind] = mean(*state, kind, 0, 0, 4);
    }
    assert_memory_equal(sums[0], sums[1], sizeof sums[0]);
}

/* Good, flat, saturated, and good but at rest. */
static double mixed_channels(struct trial *trial, double time_s, int channel)
{
    const double others[] = {0, 1234, 1e6, 5 * trial_noise(trial)};
    return channel ? others[channel] : trial_signal(trial, time_s, channel);
}

static void bad_channels_are_marked_and_left_out(void **state)
{
    struct trial *trial =
        trial_start(state, (struct trial_plan){2000, 4, .bits = 16, .grid_columns = 2, .rest = 5,
                                               .burst = 200, .signal = mixed_channels});
    trial_play(trial, 4);
    for (int c = 0; c < 4; c++)
        assert_near(mean(trial, STREAM_QUALITY, c, 0, 4), c % 3, 0);
    assert_near(mean(trial, STREAM_ACTIVITY, 0, 1.1, 1.5),
                mean(trial, STREAM_LEVEL, 0, 1.1, 1.5) / 2, 0.01);
    assert_int_equal(trial->readings[STREAM_ONSET]->count, 2);
    for (int axis = 0; axis < 2; axis++) {
        assert_near(mean(trial, STREAM_CENTROID, axis, 0, 1), 0.5, 0);
        assert_near(mean(trial, STREAM_CENTROID, axis, 1.1, 4), 0, 0.01);
    }
}

static double wild(struct trial *trial, double time_s, int channel)
{
    static const double values[] = {FLT_MAX, -FLT_MAX, 0, FLT_MIN, 1e-42, 1};
    return values[channel ? dice_between(&trial->dice, 0, 5) : (int)(time_s * 2) % 6];
}

static void nothing_that_comes_in_gives_nan(void **state)
{
    struct trial *trial = trial_start(
        state, (struct trial_plan){2000, 4, .grid_columns = 2, .mains_hz = 50, .signal = wild});
    trial_play(trial, 6);
    assert_near(trial_summary(trial, STREAM_LEVEL, 1, 0, 6).highest, 0.5, 0.5);
}

static void calibration_sets_the_ends_and_outlasts_a_stream(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5});
    trial_play(trial, 1);
    trial_command(trial, COMMAND_CALIBRATE_REST, 0);
    trial_play(trial, 3);
    assert_contains(trial->notice.text, "rest is calibrated on 1 of 1");
    trial_command(trial, COMMAND_CALIBRATE_MAX, 0);
    trial_play(trial, 5);
    assert_contains(trial->notice.text, "max is not calibrated: no channel reached twice");
    trial->plan.rest = 400;
    trial_command(trial, COMMAND_CALIBRATE_MAX, 0);
    trial_play(trial, 7);
    assert_contains(trial->notice.text, "max is calibrated");

    trial->plan.rest = 200;
    unit_announce(&trial->in);
    trial_play(trial, 9);
    assert_near(mean(trial, STREAM_LEVEL, 0, 8, 9), 0.49, 0.04);
    trial_command(trial, COMMAND_CALIBRATE_AUTO, 0);
    trial_play(trial, 10);
    assert_near(mean(trial, STREAM_LEVEL, 0, 9.1, 10), 0, 0.01);
    assert_int_equal(trial->command_count, 4);
}

static void a_calibration_tells_how_it_ended(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){2000, 3, .rest = 5});
    trial_play(trial, 1);
    trial_command(trial, COMMAND_CALIBRATE_REST, 0);
    trial_play(trial, 3);
    trial_command(trial, COMMAND_CALIBRATE_MAX, 0); /* at rest */
    trial_play(trial, 5);
    trial_command(trial, COMMAND_CALIBRATE_REST, 0); /* cut short by the next */
    trial->plan.rest = 400;
    trial_play(trial, 6);
    trial_command(trial, COMMAND_CALIBRATE_MAX, 0);
    trial_play(trial, 8);
    trial_command(trial, COMMAND_CALIBRATE_MAX, 0); /* cut short by the link */
    trial_play(trial, 9);
    unit_set_state(&trial->in, STATE_STOPPED);

    static const double expected[][3] = {{3, 0, 3}, {5, 1, 0}, {6, 0, 0}, {8, 1, 3}, {9, 1, 0}};
    const struct readings *outcomes = trial->readings[STREAM_CALIBRATED];
    assert_int_equal(outcomes->count, LENGTH_OF(expected));
    for (size_t i = 0; i < LENGTH_OF(expected); i++) {
        assert_near(outcomes->at[i].time_s, expected[i][0], 0.01);
        assert_near(outcomes->at[i].values[0], expected[i][1], 0);
        assert_near(outcomes->at[i].values[1], expected[i][2], 0);
    }
}

static void the_level_is_back_after_a_reconnection_in_mid_contraction(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5});
    trial_play(trial, 1);
    trial->plan.rest = 200;
    trial_play(trial, 2);
    unit_set_state(&trial->in, STATE_STREAMING);
    unit_set_state(&trial->in, STATE_WAITING);
    trial_lose(trial, 3);
    trial_play(trial, 5);
    assert_true(mean(trial, STREAM_LEVEL, 0, 3.5, 5) > 0.7);
    assert_int_equal(trial->readings[STREAM_ONSET]->count, 1);
}

static void smoothing_and_threshold_are_obeyed(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5, .burst = 100});
    trial_play(trial, 2);
    trial_command(trial, COMMAND_SMOOTHING_MS, 1000);
    trial_command(trial, COMMAND_THRESHOLD, 60);
    unit_announce(&trial->in);
    trial_play(trial, 4);
    assert_true(mean(trial, STREAM_ENVELOPE, 0, 3.05, 3.1) <
                mean(trial, STREAM_ENVELOPE, 0, 1.05, 1.1) / 4);
    assert_int_equal(trial->readings[STREAM_ONSET]->count, 1);
}

static void a_test_signal_is_not_analysed(void **state)
{
    struct trial *trial = trial_start(state, (struct trial_plan){.rest = 5});
    trial->in.owned[STREAM_EMG]->content = CONTENT_TEST;
    unit_announce(&trial->in);
    trial_play(trial, 1);
    assert_null(trial->out->streams[STREAM_ENVELOPE]);
    assert_int_equal(trial->readings[STREAM_ENVELOPE]->count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        trial_test(tones_give_their_rms_and_frequency_at_any_rate),
        trial_test(white_noise_has_its_median_in_the_middle_of_the_band),
        trial_test(hum_is_found_marked_and_taken_out),
        trial_test(level_is_zero_at_rest_however_long),
        trial_test(blocks_of_any_size_give_the_same),
        trial_test(bad_channels_are_marked_and_left_out),
        trial_test(nothing_that_comes_in_gives_nan),
        trial_test(calibration_sets_the_ends_and_outlasts_a_stream),
        trial_test(a_calibration_tells_how_it_ended),
        trial_test(the_level_is_back_after_a_reconnection_in_mid_contraction),
        trial_test(smoothing_and_threshold_are_obeyed),
        trial_test(a_test_signal_is_not_analysed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
