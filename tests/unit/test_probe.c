/* The probe driver, on bytes that are written out here and not made by the simulator. */
#include "support/check.h"
#include "support/harness.h"
#include "support/random.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

struct vector {
    const char *device, *start, *stop;
    int channels;
    size_t frame_size;
    double microvolts; /* a count */
};

static const struct vector vectors[] = {
    {"muovi", "09", "08", 32, 76, 0.2861},
    {"muovi,gain=4", "0B", "0A", 32, 76, 0.5722},
    {"muovi,mode=eeg", "01", "00", 32, 114, 0.2861},
    {"muovi,mode=impedance", "0D", "0C", 32, 76, 0.2861},
    {"muovi,mode=test", "0F", "0E", 32, 76, 0.2861},
    {"muovi+", "09", "08", 64, 140, 0.2861},
    {"muovi+,gain=4", "0B", "0A", 64, 140, 0.5722},
    {"muovi+,mode=eeg", "01", "00", 64, 210, 0.2861},
    {"muovi+,mode=impedance", "0D", "0C", 64, 140, 0.2861},
    {"muovi+,mode=test", "0F", "0E", 64, 140, 0.2861},
    {"due+", "09", "08", 2, 16, 0.24928},
    {"due+,gain=4", "0B", "0A", 2, 16, 0.49856},
    {"due+,mode=impedance", "0D", "0C", 2, 16, 0.24928},
    {"due+,mode=test", "0F", "0E", 2, 16, 0.24928},
    {"quattro+", "09", "08", 4, 20, 0.24928},
    {"quattro+,gain=4", "0B", "0A", 4, 20, 0.49856},
    {"quattro+,mode=impedance", "0D", "0C", 4, 20, 0.24928},
    {"quattro+,mode=test", "0F", "0E", 4, 20, 0.24928},
    {"probe", "09", "08", 4, 20, 0.24928},
    {"probe,mode=eeg", "01", "00", 32, 114, 0.2861},
};

/* The highest count, then -1s, then the lowest; a quaternion of 1, -0.5, 0.25, -1; the counter. */
static void feed_extremes(struct harness *harness, const struct vector *vector, bool eeg,
                          unsigned counter)
{
    char hex[1024] = "";
    text_append(hex, sizeof hex, eeg ? "7FFFFF" : "7FFF");
    for (int c = 2; c < vector->channels; c++)
        text_append(hex, sizeof hex, eeg ? "FFFFFF" : "FFFF");
    text_append(hex, sizeof hex,
                eeg ? "800000 004000 FFE000 001000 FFC000 000000 00%04X"
                    : "8000 4000 E000 1000 C000 0000 %04X",
                counter & 0xFFFF);
    uint8_t frame[256];
    assert_int_equal(from_hex(hex, frame), vector->frame_size);
    harness_feed(harness, frame, vector->frame_size);
}

static void decodes_every_probe_and_mode_across_the_wrap(void **state)
{
    (void)state;
    for (const struct vector *vector = vectors; vector < vectors + LENGTH_OF(vectors); vector++) {
        struct harness *harness = harness_new(vector->device);
        const struct tape *tape = &harness->tapes[0];
        const bool eeg = strstr(vector->device, "eeg");
        const enum stream_kind kind = eeg ? STREAM_EEG : STREAM_EMG;
        harness_expect_hex(harness, vector->start);
        for (unsigned i = 0; i < 21; i++)
            feed_extremes(harness, vector, eeg, 65525 + i);

        assert_int_equal(tape->tracks[kind].count, 21);
        assert_int_equal(tape->tracks[kind].channel_count, vector->channels);
        assert_int_equal(tape->tracks[kind].gap_count, 0);
        assert_near(tape_value(tape, kind, 0, 0), (eeg ? 8388607 : 32767) * vector->microvolts,
                    1e-6);
        assert_near(tape_value(tape, kind, 20, vector->channels - 1),
                    (eeg ? -8388608 : -32768) * vector->microvolts, 1e-6);
        if (vector->channels > 2)
            assert_near(tape_value(tape, kind, 11, 1), -vector->microvolts, 1e-9);

        const double quat[] = {1, -0.5, 0.25, -1};
        const bool test = strstr(vector->device, "test");
        assert_int_equal(tape->tracks[STREAM_QUAT].count, test ? 0 : eeg ? 5 : 2);
        for (int c = 0; !test && c < 4; c++)
            assert_near(tape_value(tape, STREAM_QUAT, 1, c), quat[c], 0);

        driver_stop(harness->driver, harness->now_ns);
        harness_expect_hex(harness, vector->stop);
        assert_true(harness->hung_up);
        harness_free(harness);
    }
}

static void feed_due(struct harness *harness, unsigned accessory, unsigned first_counter,
                     unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        char hex[64];
        text_format(hex, sizeof hex, "0064 FF9C 1000 2000 3000 4000 %04X %04X", accessory,
                    (first_counter + i) & 0xFFFF);
        harness_feed_hex(harness, hex);
    }
}

static void feed_due_without_pose(struct harness *harness, unsigned first_counter, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        char hex[64];
        text_format(hex, sizeof hex, "0064 FF9C 0000 0000 0000 0000 0000 %04X", first_counter + i);
        harness_feed_hex(harness, hex);
    }
}

static void empty_quaternions_are_a_gap_once_there_has_been_a_reading(void **state)
{
    (void)state;
    struct harness *harness = harness_new("due+");
    const struct track *quats = &harness->tapes[0].tracks[STREAM_QUAT];
    feed_due_without_pose(harness, 0, 40);
    feed_due(harness, 0, 40, 40);
    feed_due_without_pose(harness, 80, 60);
    feed_due(harness, 0, 180, 40);
    assert_int_equal(quats->count, 4);
    assert_int_equal(quats->lost, 3 + 2);

    harness_reconnect(harness, 100);
    feed_due_without_pose(harness, 0, 40);
    const uint64_t lost_with_the_link = quats->lost;
    feed_due_without_pose(harness, 40, 200);
    assert_int_equal(quats->lost, lost_with_the_link);
    harness_free(harness);
}

static void the_last_callers_identity_is_forgotten_aloud(void **state)
{
    (void)state;
    static const char page[] = "Serial Number: MV017-3<br>Firmware Version: 3.2.1<br>";
    struct harness *harness = harness_new("due+");
    const struct tape *tape = &harness->tapes[0];
    driver_page(harness->driver, 0, page, strlen(page), harness->now_ns);
    assert_non_null(unit_fact(tape->unit, "serial_number"));
    const int changes = tape->fact_changes;
    harness_reconnect(harness, 100);
    assert_null(unit_fact(tape->unit, "serial_number"));
    assert_int_equal(tape->fact_changes, changes + 2);
    harness_free(harness);
}

static void reads_the_accessory_word_and_the_other_quaternion_order(void **state)
{
    (void)state;
    struct harness *harness = harness_new("due+,quat=xyzw");
    const struct tape *tape = &harness->tapes[0];
    feed_due(harness, 0x8003, 0, 30);
    feed_due(harness, 0x002A, 30, 3);
    feed_due(harness, 0x7F00, 33, 1967);

    assert_near(tape_value(tape, STREAM_QUAT, 0, 0), 1, 0);
    assert_near(tape_value(tape, STREAM_QUAT, 0, 1), 0.25, 0);
    assert_int_equal(tape->tracks[STREAM_TRIGGER].count, 2);
    assert_near(tape_value(tape, STREAM_TRIGGER, 0, 0), 0, 0);
    assert_near(tape_value(tape, STREAM_TRIGGER, 1, 1), 127, 0);
    assert_int_equal(tape->tracks[STREAM_BUFFER].count, 1);
    assert_near(tape_value(tape, STREAM_BUFFER, 0, 0), 42, 0);
    harness_free(harness);
}

static void a_counter_that_restarts_is_no_loss(void **state)
{
    (void)state;
    struct harness *harness = harness_new("due+");
    feed_due(harness, 0, 20000, 20);
    feed_due(harness, 0, 0, 20);
    assert_int_equal(harness->tapes[0].tracks[STREAM_EMG].count, 40);
    assert_int_equal(harness->tapes[0].tracks[STREAM_EMG].lost, 0);
    harness_free(harness);
}

static void a_slipped_byte_publishes_nothing_more(void **state)
{
    (void)state;
    struct harness *harness = harness_new("due+");
    feed_due(harness, 0, 500, 20);
    harness_feed_hex(harness, "55");
    feed_due(harness, 0, 520, 200);
    assert_int_equal(harness->tapes[0].tracks[STREAM_EMG].count, 20);
    assert_contains(harness->tapes[0].notices, "fit no probe");
    assert_true(harness->hung_up);
    harness_free(harness);
}

enum { FRAMES = 3000 };

/* Frames of a muovi with random values, and gaps so thick that some frames stand alone. */
static void make_frames(struct dice *dice, uint8_t frames[FRAMES][76], uint64_t indices[FRAMES])
{
    const int first_counter = dice_between(dice, 0, 65535);
    for (uint64_t i = 0, index = 0; i < FRAMES; i++, index++) {
        if (i > 0 && i < FRAMES - 10 && dice_between(dice, 0, 25) == 0)
            index += (uint64_t)dice_between(dice, 1, 900);
        indices[i] = index;
        dice_fill(dice, frames[i], 74);
        frames[i][74] = (uint8_t)((index + (uint64_t)first_counter) >> 8);
        frames[i][75] = (uint8_t)(index + (uint64_t)first_counter);
    }
}

static void cuts_and_gaps_change_no_sample(void **state)
{
    (void)state;
    uint8_t(*frames)[76] = allocate(FRAMES, 76);
    uint64_t indices[FRAMES];
    for (uint64_t seed = 1; seed <= 60; seed++) {
        struct dice dice = {.state = seed};
        make_frames(&dice, frames, indices);
        struct harness *harness = harness_new(seed % 2 ? "muovi" : "probe");
        const int longest_cut = 1 << dice_between(&dice, 1, 16);
        for (size_t done = 0, size; done < FRAMES * sizeof *frames; done += size) {
            size = (size_t)dice_between(&dice, 1, longest_cut);
            size = MIN(size, FRAMES * sizeof *frames - done);
            harness_feed(harness, (const uint8_t *)frames + done, size);
        }

        const struct track *emg = &harness->tapes[0].tracks[STREAM_EMG],
                           *quat = &harness->tapes[0].tracks[STREAM_QUAT];
        assert_int_equal(emg->count, FRAMES);
        assert_memory_equal(emg->indices, indices, sizeof indices);
        assert_int_equal(quat->count + quat->lost, indices[FRAMES - 1] / 20 + 1);
        for (size_t i = 0; i < FRAMES; i++)
            for (int c = 0; c < 32; c++)
                assert_near(tape_value(&harness->tapes[0], STREAM_EMG, i, c),
                            0.2861 * (256 * (int8_t)frames[i][2 * c] + frames[i][2 * c + 1]), 1e-9);
        harness_free(harness);
    }
    free(frames);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_every_probe_and_mode_across_the_wrap),
        cmocka_unit_test(reads_the_accessory_word_and_the_other_quaternion_order),
        cmocka_unit_test(empty_quaternions_are_a_gap_once_there_has_been_a_reading),
        cmocka_unit_test(the_last_callers_identity_is_forgotten_aloud),
        cmocka_unit_test(a_counter_that_restarts_is_no_loss),
        cmocka_unit_test(a_slipped_byte_publishes_nothing_more),
        cmocka_unit_test(cuts_and_gaps_change_no_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
