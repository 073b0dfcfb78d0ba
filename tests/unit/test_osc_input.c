/* The driver of the source `osc`, fed with liblo's bytes. */
#include "support/check.h"
#include "support/harness.h"

#include "biosc/control.h"
#include "biosc/lookup.h"

#include <lo/lo.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEND(harness, address, ...) send_made(harness, address, made(__VA_ARGS__, LO_ARGS_END))
#define EEG(harness) ((harness)->tapes[0].tracks[STREAM_EEG])
#define NOTICES(harness) ((harness)->tapes[0].notices)

static lo_message made(const char *tags, ...)
{
    lo_message message = lo_message_new();
    va_list arguments;
    va_start(arguments, tags);
    assert_int_equal(lo_message_add_varargs(message, tags, arguments), 0);
    va_end(arguments);
    return message;
}

static void send_made(struct harness *harness, const char *address, lo_message message)
{
    uint8_t bytes[4096];
    size_t size;
    lo_message_serialise(message, address, bytes, &size);
    lo_message_free(message);
    harness_feed(harness, bytes, size);
}

static void send_eeg(struct harness *harness, int count)
{
    for (int i = 0; i < count; i++)
        SEND(harness, "/muse/eeg", "ffff", 801.0, 802.0, 803.0, 804.0);
}

/* In bursts of 12, with ticks between them. Returns how many it sent. */
static int stream(struct harness *harness, double rate_hz, double seconds)
{
    const int bursts = (int)(seconds * rate_hz / 12);
    for (int i = 0; i < bursts; i++) {
        const int64_t before_ns = harness->now_ns;
        harness->now_ns += (int64_t)(12e9 / rate_hz);
        if (before_ns / (100 * NS_PER_MS) != harness->now_ns / (100 * NS_PER_MS))
            driver_tick(harness->driver, harness->now_ns);
        send_eeg(harness, 12);
    }
    return 12 * bursts;
}

static double value(const struct harness *harness, enum stream_kind kind, size_t sample,
                    int channel)
{
    return tape_value(&harness->tapes[0], kind, sample, channel);
}

static double rate_of(const struct harness *harness)
{
    return harness->tapes[0].unit->streams[STREAM_EEG]->rate_hz;
}

static void any_prefix_and_any_kind_of_number_is_read(void **state)
{
    (void)state;
    const char *addresses[] = {"/muse/eeg", "Person0/eeg", "Person0/eeg/0",
                               "/eeg",      "eeg",         "/a/b/EEG"};
    for (size_t i = 0; i < LENGTH_OF(addresses); i++) {
        struct harness *harness = harness_new("osc,rate=256");
        SEND(harness, addresses[i], "ffff", 1.0, 2.0, 3.0, 4.0);
        SEND(harness, addresses[i], "dddddd", 1.0, 2.0, 3.0, 4.0, NAN, NAN);
        SEND(harness, addresses[i], "iiiiii", 1, 2, 3, 4, 1417552788, 5);
        SEND(harness, addresses[i], "hfdi", (int64_t)1, 2.0, 3.0, 4);
        SEND(harness, "/muse/notch_filtered_eeg", "ffff", 9.0, 9.0, 9.0, 9.0);
        SEND(harness, "/muse/elements/alpha_absolute", "ffff", 9.0, 9.0, 9.0, 9.0);
        assert_int_equal(EEG(harness).count, 4);
        for (int n = 0; n < 16; n++)
            assert_near(value(harness, STREAM_EEG, (size_t)n / 4, n % 4), 1 + n % 4, 0);
        assert_lacks(NOTICES(harness), "left out");
        harness_free(harness);
    }
}

static void a_timestamp_is_no_channel(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=220");
    SEND(harness, "/muse/eeg", "ffffii", 1.0, 2.0, 3.0, 4.0, 1417552788, 5);
    assert_string_equal(NOTICES(harness), "");
    SEND(harness, "/muse/eeg", "ffii", 1.0, 2.0, 1417552788, 5);
    assert_contains(NOTICES(harness), "/muse/eeg: it has the types 'ffii', but needs 4 numbers");
    assert_int_equal(EEG(harness).count, 1);
    harness_free(harness);
}

static void acceleration_becomes_milli_g_and_keeps_its_unit_in_a_fall(void **state)
{
    (void)state;
    for (int g = 1; g <= 1000; g *= 1000) {
        struct harness *harness = harness_new("osc,rate=256");
        SEND(harness, "/muse/acc", "fff", 0.0, 0.0, 0.004 * g);
        SEND(harness, "/muse/acc", "fff", 0.0, 0.6 * g, -0.8 * g);
        SEND(harness, "/muse/acc", "fff", 0.001 * g, 0.0, 0.0);
        assert_int_equal(harness->tapes[0].tracks[STREAM_ACC].lost, 1);
        assert_near(value(harness, STREAM_ACC, 0, 2), -800, 1e-3);
        assert_near(value(harness, STREAM_ACC, 1, 0), 1, 1e-3);
        harness_free(harness);
    }
}

static void drl_and_ref_become_microvolts_and_keep_their_unit_on_a_rail(void **state)
{
    (void)state;
    for (int microvolts = 1; microvolts <= 1000; microvolts *= 1000) {
        struct harness *harness = harness_new("osc,rate=220");
        SEND(harness, "/muse/drlref", "ff", 0.0, 3225.806);
        SEND(harness, "/muse/drlref", "ff", 1650000.0 / microvolts, 3300000.0 / microvolts);
        SEND(harness, "/muse/drlref", "ff", 0.0, 3225.806 / microvolts);
        assert_int_equal(harness->tapes[0].tracks[STREAM_DRLREF].lost, 1);
        assert_near(value(harness, STREAM_DRLREF, 0, 0), 1650000, 0);
        assert_near(value(harness, STREAM_DRLREF, 1, 1), 3225.806, 1e-2);
        harness_free(harness);
    }
}

static void the_other_sensors_and_markers_pass(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc");
    SEND(harness, "/muse/gyro", "fff", 1.5, -2.5, 3.5);
    SEND(harness, "/muse/drlref", "ff", 1650000.0, 3300000.0);
    SEND(harness, "/muse/eeg/quantization", "iiii", 1, 2, 4, 8);
    SEND(harness, "/muse/batt", "iiii", 5367, 3800, 3790, 27);
    SEND(harness, "/Marker/3", "i", 1);
    SEND(harness, "/muse/annotation", "sssss", "eyes shut", "", "", "", "");
    SEND(harness, "/muse/annotation", "s", "\xff");
    assert_near(value(harness, STREAM_GYRO, 0, 1), -2.5, 0);
    assert_near(value(harness, STREAM_DRLREF, 0, 1), 3300000, 0);
    assert_near(value(harness, STREAM_QUANTIZATION, 0, 3), 8, 0);
    assert_near(value(harness, STREAM_BATTERY, 0, 0), 5367, 0);
    assert_string_equal(harness->tapes[0].annotations, "/Marker/3\neyes shut\n");
    assert_contains(NOTICES(harness), "not UTF-8");
    harness_free(harness);
}

static void nan_and_dropped_samples_are_gaps_in_their_place(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    send_eeg(harness, 1);
    SEND(harness, "/muse/eeg", "ffff", 1.0, NAN, 3.0, 4.0);
    SEND(harness, "/muse/eeg", "dddd", 1.0, 1e300, 3.0, 4.0);
    send_eeg(harness, 1);
    SEND(harness, "/muse/eeg/dropped_samples", "iii", 7, 1417552788, 5);
    SEND(harness, "/muse/eeg/dropped_samples", "i", 0);
    SEND(harness, "/muse/eeg/dropped_samples", "i", -1);
    send_eeg(harness, 1);
    assert_int_equal(EEG(harness).count, 3);
    assert_int_equal(EEG(harness).indices[1], 3);
    assert_int_equal(EEG(harness).indices[2], 11);
    assert_contains(NOTICES(harness), "no whole number from 0 to 65535");
    harness_free(harness);
}

static void a_battery_reading_with_a_nan_is_no_gap(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    SEND(harness, "/muse/batt", "ffff", NAN, 3800.0, 3790.0, 27.0);
    SEND(harness, "/muse/batt", "iiii", 5367, 3800, 3790, 27);
    assert_int_equal(harness->tapes[0].tracks[STREAM_BATTERY].count, 1);
    assert_int_equal(harness->tapes[0].tracks[STREAM_BATTERY].lost, 0);
    assert_near(value(harness, STREAM_BATTERY, 0, 0), 5367, 0);
    assert_contains(NOTICES(harness), "/muse/batt: it has a NaN");
    harness_free(harness);
}

static void the_rate_is_found_from_the_arrivals_and_nothing_is_lost(void **state)
{
    (void)state;
    const double rates_hz[] = {220, 256, 500};
    for (size_t i = 0; i < LENGTH_OF(rates_hz); i++) {
        struct harness *harness = harness_new("osc");
        SEND(harness, "/muse/acc", "fff", 0.0, 0.0, 1.0);
        send_eeg(harness, 500); /* a backlog, as muse-io starts with */
        int count = 500 + stream(harness, rates_hz[i], 1.5);
        assert_int_equal(EEG(harness).count, 0);
        assert_int_equal(harness->tapes[0].unit->state, STATE_WAITING);
        count += stream(harness, rates_hz[i], 25);
        assert_near(rate_of(harness), rates_hz[i], 0);
        assert_int_equal(EEG(harness).count, count);
        assert_int_equal(EEG(harness).lost, 0);
        assert_contains(NOTICES(harness), "by its arrivals");
        assert_lacks(NOTICES(harness), "arrives at");
        harness_free(harness);
    }
}

static void a_wrong_guess_is_put_right_and_a_strange_rate_is_not_guessed(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc");
    stream(harness, 100, 7);
    assert_int_equal(EEG(harness).count, 0);
    assert_contains(NOTICES(harness), "it arrives at 100 Hz");
    harness_reconnect(harness, 100);
    stream(harness, 220, 2.2);
    assert_near(rate_of(harness), 220, 0);
    stream(harness, 256, 11);
    assert_near(rate_of(harness), 256, 0);
    harness_free(harness);
}

static void the_senders_config_tells_the_rate_and_the_users_outranks_it(void **state)
{
    (void)state;
    const char *config = "{\"eeg_output_frequency_hz\":220,\"eeg_units\":2}";
    struct harness *harness = harness_new("osc");
    send_eeg(harness, 5);
    SEND(harness, "/muse/config", "s", config);
    assert_near(rate_of(harness), 220, 0);
    assert_int_equal(EEG(harness).count, 5);
    assert_contains(NOTICES(harness), "220 Hz, as the sender's /config says");
    harness_free(harness);

    harness = harness_new("osc,rate=256");
    SEND(harness, "/muse/config", "s", config);
    stream(harness, 220, 11);
    assert_near(rate_of(harness), 256, 0);
    assert_contains(NOTICES(harness), "says 220 Hz, not 256");
    assert_contains(NOTICES(harness), "arrives at 220 Hz, not 256");
    harness_free(harness);
}

static void counts_are_not_taken_for_microvolts(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc");
    stream(harness, 220, 0.5);
    SEND(harness, "/muse/config", "s", "{\"eeg_output_frequency_hz\":220,\"eeg_units\":\"raw\"}");
    stream(harness, 220, 5);
    assert_int_equal(EEG(harness).count, 0);
    assert_contains(NOTICES(harness), "--no-scale");
    harness_free(harness);
}

static void a_silence_is_a_gap_unless_its_samples_follow(void **state)
{
    (void)state;
    enum { LOST, BACKLOG, REPORTED };
    for (int kind = LOST; kind <= REPORTED; kind++) {
        struct harness *harness = harness_new("osc,rate=256");
        int count = stream(harness, 256, 3);
        harness_wait(harness, 1000);
        if (kind == BACKLOG) {
            send_eeg(harness, 256);
            count += 256;
        } else if (kind == REPORTED) {
            SEND(harness, "/muse/eeg/dropped_samples", "i", 256);
        }
        count += stream(harness, 256, 12);
        assert_int_equal(EEG(harness).count, count);
        assert_near((double)EEG(harness).lost, kind == BACKLOG ? 0 : 256, 1);
        assert_int_equal(EEG(harness).gap_count, kind != BACKLOG);
        assert_lacks(NOTICES(harness), "arrives at");
        harness_free(harness);
    }
}

/* A socket that is not read keeps the oldest datagrams, and a sender may keep the newest. */
static void a_backlog_with_a_loss_in_it_is_given_no_false_times(void **state)
{
    (void)state;
    for (int then_ms = 0; then_ms <= 2000; then_ms += 2000) {
        struct harness *harness = harness_new("osc,rate=256");
        const struct track *acc = &harness->tapes[0].tracks[STREAM_ACC];
        const int before = stream(harness, 256, 3);
        SEND(harness, "/muse/acc", "fff", 0.0, 0.0, 1.0);
        harness->now_ns += 16 * NS_PER_S;
        for (int i = 0; i < 2 * 52; i++) {
            send_eeg(harness, 5);
            SEND(harness, "/muse/acc", "fff", 0.0, 0.0, 1.0);
        }
        harness_wait(harness, then_ms);
        const int after = stream(harness, 256, 3);

        const struct track *eeg = &EEG(harness);
        assert_near((double)(eeg->count + eeg->lost), before + after + 0.256 * (16000 + then_ms),
                    1);
        assert_near((double)acc->lost, 0.052 * (16000 + then_ms), 4);
        assert_in_range(eeg->count, before + after - 48, before + after);
        for (size_t i = 0; i < eeg->count; i++)
            assert_near((double)(eeg->times_ns[i] - eeg->times_ns[0]) / NS_PER_S,
                        (double)eeg->indices[i] / 256, 0.05);
        harness_free(harness);
    }
}

static void a_sensor_that_goes_on_without_the_eeg_loses_nothing(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    stream(harness, 256, 2);
    SEND(harness, "/muse/gyro", "fff", 0.0, 0.0, 0.0);
    for (int i = 0; i < 52; i++) {
        harness->now_ns += NS_PER_S / 52;
        SEND(harness, "/muse/acc", "fff", 0.0, 0.0, 1.0);
    }
    stream(harness, 256, 2);
    assert_in_range(EEG(harness).lost, 250, 262);
    assert_in_range(harness->tapes[0].tracks[STREAM_GYRO].lost, 50, 54);
    assert_int_equal(harness->tapes[0].tracks[STREAM_ACC].lost, 0);
    harness_free(harness);
}

/* A timer rings before the port is read, and one turn of the loop reads only some datagrams. */
static void a_backlog_is_no_loss_while_the_program_is_kept_waiting(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    int count = stream(harness, 256, 3);
    harness_wait(harness, 1000);
    for (int turn = 0; turn < 4; turn++) {
        send_eeg(harness, 32);
        harness->now_ns += 250 * NS_PER_MS;
        driver_tick(harness->driver, harness->now_ns);
    }
    send_eeg(harness, 512 - 4 * 32);
    count += 512 + stream(harness, 256, 1);
    assert_int_equal(EEG(harness).count, count);
    assert_int_equal(EEG(harness).lost, 0);
    harness_free(harness);
}

static void a_new_sender_and_a_resumed_capture_follow_a_gap(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc");
    int count = stream(harness, 256, 3);
    harness->now_ns += 2 * NS_PER_S;
    driver_resume(harness->driver, 12345, harness->now_ns);
    count += stream(harness, 256, 1);
    assert_near((double)EEG(harness).lost, 512, 1);
    harness_reconnect(harness, 1000);
    count += stream(harness, 500, 3);
    assert_near(rate_of(harness), 500, 0);
    assert_near((double)EEG(harness).lost, 512 + 500, 13);
    assert_int_equal(EEG(harness).count, count);
    harness_free(harness);
}

static void two_headbands_are_not_mixed(void **state)
{
    (void)state;
    for (int chosen = 0; chosen <= 1; chosen++) {
        struct harness *harness =
            harness_new(chosen ? "osc,rate=256,prefix=/person1/" : "osc,rate=256");
        for (int i = 0; i < 3; i++) {
            SEND(harness, "Person0/eeg", "iiii", 0, 0, 0, 0);
            SEND(harness, "Person1/eeg", "iiii", 1, 1, 1, 1);
        }
        assert_int_equal(EEG(harness).count, 3);
        assert_near(value(harness, STREAM_EEG, 2, 0), chosen, 0);
        assert_int_equal(strstr(NOTICES(harness), "ignoring '/Person1'") != NULL, !chosen);
        harness_free(harness);
    }
}

static void annotations_for_other_headbands_are_left_out(void **state)
{
    (void)state;
    for (int chosen = 0; chosen <= 1; chosen++) {
        struct harness *harness = harness_new(chosen ? "osc,rate=256,prefix=b" : "osc,rate=256");
        SEND(harness, "/a/eeg", "iiii", 0, 0, 0, 0);
        SEND(harness, "/a/annotation", "s", "a");
        SEND(harness, "/b/annotation", "s", "b");
        SEND(harness, "/Marker/1", "i", 1);
        assert_string_equal(harness->tapes[0].annotations,
                            chosen ? "b\n/Marker/1\n" : "a\n/Marker/1\n");
        harness_free(harness);
    }
}

static void a_rate_that_the_sender_only_assumes_is_not_taken(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc");
    SEND(harness, "/config", "s",
         "{\"eeg_output_frequency_hz\":256,\"eeg_rate_source\":\"assumed\"}");
    SEND(harness, "/config", "s",
         "{\"eeg_output_frequency_hz\":220,\"eeg_rate_source\":\"arrivals\"}");
    assert_near(rate_of(harness), 220, 0);
    harness_free(harness);
}

static size_t nested_eeg(int depth, uint8_t *bytes)
{
    lo_bundle bundle = lo_bundle_new(LO_TT_IMMEDIATE);
    lo_bundle_add_message(bundle, "/muse/eeg", made("ffff", 1.0, 2.0, 3.0, 4.0, LO_ARGS_END));
    lo_bundle_add_message(bundle, "/muse/annotation", made("ss", "a", "b", LO_ARGS_END));
    while (--depth > 0) {
        lo_bundle outer = lo_bundle_new(LO_TT_IMMEDIATE);
        lo_bundle_add_bundle(outer, bundle);
        bundle = outer;
    }
    size_t size;
    lo_bundle_serialise(bundle, bytes, &size);
    lo_bundle_free_recursive(bundle);
    return size;
}

static void bundles_nest_to_a_bound(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    uint8_t bytes[1024];
    for (int depth = 1; depth <= 9; depth++)
        harness_feed(harness, bytes, nested_eeg(depth, bytes));
    assert_int_equal(EEG(harness).count, 8);
    assert_contains(NOTICES(harness), "nested more than 8 deep");
    harness_free(harness);
}

/* Each datagram has a block of its own size, so that a sanitizer sees a read beyond it. */
static void feed_exactly(struct harness *harness, const uint8_t *bytes, size_t size)
{
    uint8_t *copy = memcpy(allocate(size, 1), bytes, size);
    harness_feed(harness, copy, size);
    free(copy);
}

static void damaged_datagrams_do_no_harm(void **state)
{
    (void)state;
    struct harness *harness = harness_new("osc,rate=256");
    uint8_t bytes[1024];
    const size_t size = nested_eeg(2, bytes), head = 40, message_size = 36;
    for (size_t cut = 1; cut < size; cut++)
        feed_exactly(harness, bytes, cut);
    for (size_t cut = 1; cut < message_size; cut++)
        feed_exactly(harness, bytes + head, cut);
    assert_int_equal(EEG(harness).count, 0);
    for (size_t at = 0; at < size; at++)
        for (int change = 0; change < 256; change++) { /* and back again */
            bytes[at]++;
            feed_exactly(harness, bytes, size);
        }
    require(EEG(harness).count > 0);
    for (size_t i = 0; i < 4 * EEG(harness).count; i++)
        require(fabs(EEG(harness).values[i]) <= 1e7);
    harness_free(harness);
}

/* Nothing is opened or sent here. */
static void a_port_on_every_address_hears_each_of_this_computers(void **state)
{
    (void)state;
    uv_interface_address_t *interfaces;
    int count;
    require(uv_interface_addresses(&interfaces, &count) == 0);
    const struct endpoint input = {"0.0.0.0", 7000};
    for (int i = 0; i < count; i++) {
        struct endpoint target =
            address_endpoint(&(union address){.v6 = interfaces[i].address.address6});
        target.port = input.port;
        assert_true(control_would_hear(&input, &target));
    }
    uv_free_interface_addresses(interfaces, count);
    assert_false(control_would_hear(&input, &(struct endpoint){"203.0.113.77", 7000}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_prefix_and_any_kind_of_number_is_read),
        cmocka_unit_test(a_timestamp_is_no_channel),
        cmocka_unit_test(acceleration_becomes_milli_g_and_keeps_its_unit_in_a_fall),
        cmocka_unit_test(drl_and_ref_become_microvolts_and_keep_their_unit_on_a_rail),
        cmocka_unit_test(the_other_sensors_and_markers_pass),
        cmocka_unit_test(nan_and_dropped_samples_are_gaps_in_their_place),
        cmocka_unit_test(a_battery_reading_with_a_nan_is_no_gap),
        cmocka_unit_test(the_rate_is_found_from_the_arrivals_and_nothing_is_lost),
        cmocka_unit_test(a_wrong_guess_is_put_right_and_a_strange_rate_is_not_guessed),
        cmocka_unit_test(the_senders_config_tells_the_rate_and_the_users_outranks_it),
        cmocka_unit_test(counts_are_not_taken_for_microvolts),
        cmocka_unit_test(a_silence_is_a_gap_unless_its_samples_follow),
        cmocka_unit_test(a_backlog_with_a_loss_in_it_is_given_no_false_times),
        cmocka_unit_test(a_sensor_that_goes_on_without_the_eeg_loses_nothing),
        cmocka_unit_test(a_backlog_is_no_loss_while_the_program_is_kept_waiting),
        cmocka_unit_test(a_new_sender_and_a_resumed_capture_follow_a_gap),
        cmocka_unit_test(two_headbands_are_not_mixed),
        cmocka_unit_test(annotations_for_other_headbands_are_left_out),
        cmocka_unit_test(a_rate_that_the_sender_only_assumes_is_not_taken),
        cmocka_unit_test(bundles_nest_to_a_bound),
        cmocka_unit_test(damaged_datagrams_do_no_harm),
        cmocka_unit_test(a_port_on_every_address_hears_each_of_this_computers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
