#include "support/check.h"
#include "support/files.h"
#include "support/take.h"

#include "record/muse/reader.h"

#include "biosc/bytes.h"
#include "biosc/text.h"

#include <fcntl.h>
#include <unistd.h>

#define START_S 1500000000.0
#define MONITOR_HEADER                                                                \
    "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Accelerometer_X," \
    "Accelerometer_Y,Accelerometer_Z,Gyro_X,Gyro_Y,Gyro_Z,Battery,Elements\n"

struct file {
    size_t size;
    char bytes[1 << 19];
};

static struct file *new_file(struct stage *stage)
{
    return stage_alloc(stage, sizeof(struct file), NULL);
}

static void put(struct file *file, const void *bytes, size_t size)
{
    require(file->size + size < sizeof file->bytes);
    memcpy(file->bytes + file->size, bytes, size);
    file->size += size;
}

#define PRINT(file, ...)                                      \
    do {                                                      \
        char line[256];                                       \
        require(text_format(line, sizeof line, __VA_ARGS__)); \
        put(file, line, strlen(line));                        \
    } while (0)

/* In lumps of 16, none of which arrives before `earliest_s`. */
static void put_eeg(struct file *file, int first, int end, double rate_hz, double earliest_s)
{
    for (int i = first; i < end; i++)
        PRINT(file, "%.6f /muse/eeg ffff  %d.5 2 3 4\n",
              START_S + MAX((i | 15) / rate_hz, earliest_s), i);
}

static bool release(void *item)
{
    struct playing *playing = item;
    recording_close(playing->recording);
    tape_free(&playing->tapes[0]);
    return true;
}

/* The name does not tell the format. */
static struct playing *open_bytes(struct stage *stage, const void *bytes, size_t size,
                                  const char *keys)
{
    struct playing *playing = stage_alloc(stage, sizeof *playing, release);
    struct spec spec;
    require(spec_parse(&spec, stage_format(stage, "file%s", keys), &playing->error));
    playing->recording =
        recording_open(scratch_bytes(stage, "take", bytes, size), &spec, &playing->error);
    if (playing->recording)
        tape_attach(&playing->tapes[0], &playing->recording->sources[0]->unit);
    return playing;
}

static struct playing *play(struct stage *stage, const void *bytes, size_t size, const char *keys)
{
    struct playing *playing = open_bytes(stage, bytes, size, keys);
    playing_run(playing);
    assert_string_equal(playing->recording->failure.text, "");
    return playing;
}

static const struct track *eeg_of(const struct playing *playing)
{
    return &playing->tapes[0].tracks[STREAM_EEG];
}

static const struct unit *unit_of(const struct playing *playing)
{
    return &playing->recording->sources[0]->unit;
}

static void the_rate_is_found_from_lumps(void **state)
{
    static const double rates_hz[] = {220, 256, 500};
    for (size_t i = 0; i < LENGTH_OF(rates_hz); i++) {
        struct file *file = new_file(*state);
        put_eeg(file, 0, 5000, rates_hz[i], 2.3);
        const struct playing *playing = play(*state, file->bytes, file->size, "");
        assert_near(unit_of(playing)->streams[STREAM_EEG]->rate_hz, rates_hz[i], 0);
        assert_int_equal(eeg_of(playing)->count, 5000);
        assert_int_equal(eeg_of(playing)->lost, 0);
    }
}

static void a_hole_is_a_gap_but_a_delay_is_not(void **state)
{
    struct file *file = new_file(*state);
    put_eeg(file, 0, 1600, 220, 0);
    put_eeg(file, 1600, 3200, 220, 10);
    put_eeg(file, 3840, 4800, 220, 0);
    PRINT(file, "%.6f /muse/eeg/dropped_samples i 320\n", START_S + 23.3);
    put_eeg(file, 5120, 6400, 220, 0);
    struct playing *playing = play(*state, file->bytes, file->size, "");
    const struct track *eeg = eeg_of(playing);
    assert_int_equal(eeg->gap_count, 2);
    for (size_t i = 0; i < eeg->count; i++)
        assert_near(eeg->values[4 * i], (double)eeg->indices[i] + 0.5, 0);

    playing->recording->ops->rewind(playing->recording);
    playing_run(playing);
    assert_int_equal(eeg->lost, 2 * 960);
    assert_int_equal(eeg->count + eeg->lost, 2 * 6400);
}

static void every_sensor_is_read_from_csv(void **state)
{
    static const char text[] =
        "1.0, /muse/config, '{\"eeg_output_frequency_hz\": 500, \"preset\": \"AD\"}'\r\n"
        "1.0, /muse/eeg, 1.5, 2, 3, 4, 1500000000, 17\r\n"
        "1.0, /muse/eeg, nan, nan, nan, nan\r\n"
        "1.0, /muse/elements/blink, 1\r\n"
        "1.0, muse/acc, 0.5, 0, -1\r\n"
        "1.0, /muse/acc/dropped_samples, 3\r\n"
        "1.0, /muse/gyro, 7, 8, 9\r\n"
        "1.0, /muse/batt, 5023, 3801, 3792, -5\r\n"
        "1.0, /muse/annotation,\xC2\xA0'it's on, now', 'Plain String', 'begin', '', ''\r\n"
        "1.0, /muse/annotation, bare, 'Plain String', 'end', '', ''\r\n"
        "1.0, /Marker/2, 1\r\n"
        "1.0, /muse/eeg, 5, 6, 7, 8\r\n"
        "1.0, /muse/eeg, 9, 1";
    const struct playing *playing = play(*state, text, strlen(text), "");
    const struct tape *tape = &playing->tapes[0];
    assert_int_equal(eeg_of(playing)->count, 2);
    assert_int_equal(eeg_of(playing)->times_ns[1] - eeg_of(playing)->times_ns[0], 4 * NS_PER_MS);
    assert_near(tape_value(tape, STREAM_ACC, 0, 2), -1000, 0);
    assert_int_equal(tape->tracks[STREAM_ACC].lost, 3);
    assert_near(tape_value(tape, STREAM_GYRO, 0, 1), 8, 0);
    assert_near(tape_value(tape, STREAM_BATTERY, 0, 3), -5, 0);
    assert_string_equal(tape->annotations, "it's on, now\nbare\n/Marker/2\n");
    assert_string_equal(unit_fact(unit_of(playing), "preset")->valuestring, "AD");
    assert_true(playing->recording->damage.cut_short);
}

static void one_of_several_headbands_is_played(void **state)
{
    struct file *file = new_file(*state);
    for (int i = 0; i < 2 * 1024; i++)
        PRINT(file, "%.6f Person%d/eeg ffff %d 2 3 4\n", START_S + i / 512.0, i % 2, i % 2);
    for (int person = 0; person < 2; person++) {
        const struct playing *playing =
            play(*state, file->bytes, file->size, person ? ",prefix=/person1/" : "");
        assert_near(unit_of(playing)->streams[STREAM_EEG]->rate_hz, 256, 0);
        assert_int_equal(eeg_of(playing)->count, 1024);
        assert_int_equal(eeg_of(playing)->lost, 0);
        for (size_t i = 0; i < 1024; i++)
            assert_near(eeg_of(playing)->values[4 * i], person, 0);
        assert_string_equal(
            playing->tapes[0].notices,
            person ? "" : "reading '/Person0' and ignoring '/Person1' (choose with prefix=)\n");
    }
    assert_contains(open_bytes(*state, file->bytes, file->size, ",prefix=Person2")->error.text,
                    "no EEG samples under '/Person2' (try prefix=/Person0)");
}

static struct playing *play_text(struct stage *stage, const char *text, const char *keys)
{
    return play(stage, text, strlen(text), keys);
}

static void a_prefix_without_eeg_is_no_other_headband(void **state)
{
    static const char *const keys[] = {"", ",prefix=/Person1"};
    static const char raw[] = "1 /muse/config s '{\"eeg_units\":\"raw\"}'\n1 /Person1/eeg f 1\n";
    for (size_t i = 0; i < LENGTH_OF(keys); i++) {
        const struct playing *playing =
            play_text(*state,
                      "1 /muse/config s '{\"eeg_output_frequency_hz\":500}'\n"
                      "1 /muse/acc fff 0 0 1000\n1 /Person1/eeg f 1\n"
                      "1 /muse/eeg/dropped_samples i 5\n1 /Person1/eeg f 2\n",
                      keys[i]);
        assert_near(unit_of(playing)->streams[STREAM_EEG]->rate_hz, 500, 0);
        assert_int_equal(eeg_of(playing)->count, 2);
        assert_int_equal(eeg_of(playing)->lost, 5);
        assert_int_equal(playing->tapes[0].tracks[STREAM_ACC].count, 1);
        assert_string_equal(playing->tapes[0].notices, "");
        assert_contains(open_bytes(*state, raw, strlen(raw), keys[i])->error.text, "--no-scale");
    }
}

static void nothing_of_another_headband_is_played_even_before_its_eeg(void **state)
{
    const struct playing *playing = play_text(
        *state,
        "1 /b/config s '{\"eeg_units\":\"raw\"}'\n1 /b/gyro fff 1 1 1\n1 /c/acc fff 0 0 900\n"
        "1 /a/eeg f 1\n1 /b/eeg/dropped_samples i 5\n1 /a/acc fff 0 0 1000\n1 /b/eeg f 2\n"
        "1 /a/eeg f 3\n",
        ",rate=220");
    assert_int_equal(eeg_of(playing)->count, 2);
    assert_int_equal(eeg_of(playing)->lost, 0);
    assert_null(unit_of(playing)->streams[STREAM_GYRO]);
    assert_int_equal(playing->tapes[0].tracks[STREAM_ACC].count, 1);
    assert_near(tape_value(playing->tapes, STREAM_ACC, 0, 2), 1000, 0);
    assert_contains(playing->tapes[0].notices, "reading '/a' and ignoring '/b'");
}

static void a_title_may_name_a_folder(void **state)
{
    const char *text = "Export of /home/me/eeg/session1\nFrom /muse/files\n1 /muse/eeg f 1\n";
    assert_int_equal(eeg_of(play_text(*state, text, ",rate=220"))->count, 1);
}

static void a_rate_that_the_times_deny_is_told(void **state)
{
    struct file *file = new_file(*state);
    put_eeg(file, 0, 3000, 300, 0);
    assert_string_equal(play(*state, file->bytes, file->size, ",rate=300")->tapes[0].notices, "");
    assert_contains(play(*state, file->bytes, file->size, ",rate=256")->tapes[0].notices,
                    "rate=256 contradicts the file's times, which give about 30");
}

static void drl_and_ref_in_millivolts_become_microvolts(void **state)
{
    static const char *const texts[] = {"1 /muse/eeg f 1\n1 /muse/drlref ff 3300 2\n",
                                        "1 /muse/eeg f 1\n1 /muse/drlref ff 3300000 2000\n"};
    for (size_t i = 0; i < LENGTH_OF(texts); i++) {
        const struct playing *playing = play(*state, texts[i], strlen(texts[i]), ",rate=220");
        assert_near(tape_value(playing->tapes, STREAM_DRLREF, 0, 0), 3300000, 0);
        assert_near(tape_value(playing->tapes, STREAM_DRLREF, 0, 1), 2000, 0);
    }
    const struct playing *one_count =
        play_text(*state, "1 /muse/eeg f 1\n1 /muse/drlref ff 3225.75 0\n", ",rate=220");
    assert_near(tape_value(one_count->tapes, STREAM_DRLREF, 0, 0), 3225.75, 0);
}

static void a_read_error_is_not_a_cut(void **state)
{
    struct error error;
    const char *path = scratch_file(*state, "take.muse", "more than a header");
    const int unreadable = open(path, O_WRONLY), next_free = dup(unreadable);
    close(next_free);
    struct muse_file_reader *reader = muse_binary_syntax.open(path, &error);
    require(reader && dup2(unreadable, next_free) == next_free);
    assert_false(muse_binary_syntax.next(reader, &(struct muse_record){0}));
    assert_contains(reader->failure.text, "cannot read it: ");
    assert_false(reader->cut_short || reader->damaged_bytes);
    muse_binary_syntax.close(reader);
    close(unreadable);
}

static void faults_are_refused_with_their_cure(void **state)
{
    static const char *const cases[][3] = {
        {"1 /muse/eeg ff 1 2\n1.1 /muse/eeg ff 1 2\n", "", "add rate="},
        {"1 /muse/eeg ff 1 x\n1 /muse/eeg ff 1 2\n", "", "line 1: 'x'"},
        {"1 /muse/eeg ff 1 2\n1 /muse/eeg f 1\n1 /muse/eeg ff 1 2\n", "", "line 2: eeg has 1"},
        {"1 /muse/elements/blink i 1\n", "", "no EEG"},
        {"n/a, /muse/eeg, 1\n1, /muse/eeg, 2\n", "", "line 1: 'n/a"},
        {"n/a, Person0/eeg, 1\n1, Person0/eeg, 2\n", "", "line 1: 'n/a"},
        {"1 /muse/eeg f 1\n1 /muse/config s '{\"eeg_units\":\"raw\"}'\n", "", "--no-scale"},
        {"1 /muse/eeg f 1\n1 /muse/config s '{\"eeg_output_frequency_hz\":220}'\n", ",rate=256",
         "says 220 Hz"},
        {MONITOR_HEADER "2020-01-01 10:00:00.1,0,1,2,3,4,5\n2020-01-01 10:00:01.1,0,1,2,3,4,5\n",
         ",rate=256", "Recording Interval to Constant"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        const struct playing *playing =
            open_bytes(*state, cases[i][0], strlen(cases[i][0]), cases[i][1]);
        assert_null(playing->recording);
        assert_contains(playing->error.text, cases[i][2]);
    }
}

static void mind_monitor_plays_with_events_between_its_rows(void **state)
{
    struct file *file = new_file(*state);
    PRINT(file, MONITOR_HEADER);
    for (int i = 0; i < 1200; i++) {
        const int lump = i / 12, reading = i / 5;
        const double time_s = lump * 12 / 256.0;
        PRINT(file, "2020-01-01 10:00:%06.3f,0.3,%d.25,2,3,4,5,0.5,0,1,%d,0,0,17.41\n", time_s, i,
              reading);
        if (i == 100 || i == 200)
            PRINT(file, "2020-01-01 10:00:%06.3f,,,,,,,,,,,,,,%s\n", time_s,
                  i == 100 ? "/muse/elements/blink" : "/Marker/1");
    }
    const struct playing *playing = play(*state, file->bytes, file->size, "");
    const struct tape *tape = &playing->tapes[0];
    const struct stream *eeg = unit_of(playing)->streams[STREAM_EEG];
    assert_near(eeg->rate_hz, 256, 0);
    assert_string_equal(eeg->channels[4].label, "AUX_RIGHT");
    assert_int_equal(eeg_of(playing)->lost, 0);
    assert_near(tape_value(tape, STREAM_EEG, 1199, 0), 1199.25, 0);
    assert_near(tape_value(tape, STREAM_ACC, 0, 0), 500, 0);
    assert_int_equal(tape->tracks[STREAM_GYRO].count, 240);
    assert_near(tape_value(tape, STREAM_BATTERY, 0, 0), 1741, 0);
    assert_string_equal(tape->annotations, "/Marker/1\n");
}

static void mind_monitors_columns_may_be_in_any_order(void **state)
{
    static const char text[] = "raw_tp10;RAW_AF8;RAW_AF7;RAW_TP9;Accelerometer_Z;Accelerometer_Y;"
                               "Accelerometer_X;TimeStamp\n4;3;2;1,5;1;0;0,25;10:00:00,000\n";
    const struct playing *playing = play(*state, text, strlen(text), ",rate=256");
    assert_memory_equal(eeg_of(playing)->values, ((double[]){1.5, 2, 3, 4}), 4 * sizeof(double));
    assert_near(tape_value(&playing->tapes[0], STREAM_ACC, 0, 0), 250, 0);
    assert_string_equal(unit_of(playing)->streams[STREAM_EEG]->channels[3].label, "TP10");
}

/* A chunk of one record at 2 s. */
static void put_chunk(struct file *file, const char *extension_hex, const char *text)
{
    uint8_t chunk[256] = {0, 0, 0, 0, 2, 0, 0x0A, 0, 0x09, 0, 0, 0, 0, 0, 0, 0, 0x40};
    const size_t size = 17 + from_hex(extension_hex, chunk + 17);
    write_le(chunk, size + strlen(text) - 6, 4);
    chunk[7] = (uint8_t)(size + strlen(text) - 8);
    put(file, chunk, size);
    put(file, text, strlen(text));
}

static struct file *small_muse_file(struct stage *stage)
{
    struct file *file = new_file(stage);
    put_chunk(file, "1000 420A 150000803F 1500000040", "");
    put_chunk(file, "1000 420A 1208 00004040 00008040", "");
    put_chunk(file, "100B D20C02 0805", "");
    put_chunk(file, "1006 A20614 1002 0A10", "/muse/eeg ff 5 6");
    put_chunk(file, "1006 A20604 0A02", "go");
    put_chunk(file, "1003 AA0608 0801 1002 1803 2009", "");
    return file;
}

static void a_muse_file_has_values_packed_or_not_or_as_text(void **state)
{
    const struct file *file = small_muse_file(*state);
    const struct playing *playing = play(*state, file->bytes, file->size, ",rate=220");
    assert_memory_equal(eeg_of(playing)->values, ((double[]){1, 2, 3, 4, 5, 6}),
                        6 * sizeof(double));
    assert_int_equal(eeg_of(playing)->indices[2], 7);
    assert_string_equal(playing->tapes[0].annotations, "go\n");
    assert_near(tape_value(&playing->tapes[0], STREAM_BATTERY, 0, 3), -5, 0);
    assert_false(playing->recording->damage.cut_short || playing->recording->damage.places);
}

static void a_muse_file_numbers_its_headbands(void **state)
{
    struct file *file = new_file(*state);
    put_chunk(file, "1000 1800 4205 150000803F", "");
    put_chunk(file, "1000 1801 4205 1500000040", "");
    put_chunk(file, "1006 1801 A20611 1002 0A0D", "/muse/eeg f 5");
    const struct playing *first = play(*state, file->bytes, file->size, ",rate=220"),
                         *second =
                             play(*state, file->bytes, file->size, ",rate=220,prefix=/muse/1");
    assert_int_equal(eeg_of(first)->count, 1);
    assert_contains(first->tapes[0].notices, "reading '/muse' and ignoring '/muse/1'");
    assert_int_equal(eeg_of(second)->count, 2);
    assert_memory_equal(eeg_of(second)->values, ((double[]){2, 5}), 2 * sizeof(double));
}

static void a_muse_file_plays_up_to_a_cut_or_damage(void **state)
{
    struct file *file = small_muse_file(*state);
    const size_t first_chunk = 31;
    size_t unnoticed_cuts = 0;
    for (size_t at = first_chunk; at < file->size; at++) {
        const struct playing *cut = play(*state, file->bytes, at, ",rate=220");
        unnoticed_cuts += !cut->recording->damage.cut_short;
        file->bytes[at] ^= (char)0x88;
        struct playing *changed = open_bytes(*state, file->bytes, file->size, ",rate=220");
        file->bytes[at] ^= (char)0x88;
        if (changed->recording) {
            playing_run(changed);
            assert_near(eeg_of(changed)->values[1], 2, 0);
        }
    }
    assert_int_equal(unnoticed_cuts, 5); /* those between chunks */
    file->bytes[first_chunk + 6] = 0;
    const struct playing *playing = play(*state, file->bytes, file->size, ",rate=220");
    assert_int_equal(playing->recording->damage.bytes, file->size - first_chunk - 6);
}

static struct playing *play_reference(struct stage *stage, const char *name)
{
    size_t size;
    const char *bytes = file_contents(stage, reference_file(name), &size);
    return play(stage, bytes, size, "");
}

static void both_forms_of_a_real_recording_agree(void **state)
{
    const struct playing *text = play_reference(*state, "museio36_offhead_2014-12.osc");
    const struct playing *binary = play_reference(*state, "museio36_offhead_2014-12.muse");
    static const size_t counts[STREAM_KINDS] = {[STREAM_EEG] = 5010,
                                                [STREAM_ACC] = 1132,
                                                [STREAM_DRLREF] = 207,
                                                [STREAM_QUANTIZATION] = 310,
                                                [STREAM_BATTERY] = 2};
    for (int kind = 0; kind < STREAM_KINDS; kind++) {
        const struct track *a = &text->tapes[0].tracks[kind], *b = &binary->tapes[0].tracks[kind];
        assert_int_equal(a->count, counts[kind]);
        assert_int_equal(b->count, counts[kind]);
        assert_int_equal(a->lost + b->lost, 0);
        /* The text has six decimals, which is all of a float only from 16 up. */
        for (size_t i = 0; i < a->count * (size_t)a->channel_count; i++)
            assert_near(a->values[i], b->values[i],
                        MAX(b->values[i], -b->values[i]) < 16 ? 1e-6 : 0);
        for (size_t i = 0; i < a->count; i++)
            assert_int_equal(a->times_ns[i], b->times_ns[i]);
    }
    assert_string_equal(unit_fact(unit_of(text), "firmware_type")->valuestring, "Consumer");
    assert_string_equal(unit_fact(unit_of(binary), "firmware_type")->valuestring, "Consumer");
}

static void a_real_recording_keeps_its_markers(void **state)
{
    const struct playing *playing = play_reference(*state, "museio34_onhead_2014-08.osc");
    assert_int_equal(eeg_of(playing)->count, 6789);
    assert_int_equal(eeg_of(playing)->lost, 0);
    assert_near(eeg_of(playing)->values[0], 52.639370F, 0);
    assert_contains(playing->tapes[0].annotations, "/Marker/1\n/Marker/2\n/Marker/3\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(the_rate_is_found_from_lumps),
        staged_test(a_hole_is_a_gap_but_a_delay_is_not),
        staged_test(every_sensor_is_read_from_csv),
        staged_test(one_of_several_headbands_is_played),
        staged_test(a_prefix_without_eeg_is_no_other_headband),
        staged_test(nothing_of_another_headband_is_played_even_before_its_eeg),
        staged_test(a_title_may_name_a_folder),
        staged_test(a_rate_that_the_times_deny_is_told),
        staged_test(drl_and_ref_in_millivolts_become_microvolts),
        staged_test(a_read_error_is_not_a_cut),
        staged_test(faults_are_refused_with_their_cure),
        staged_test(mind_monitor_plays_with_events_between_its_rows),
        staged_test(mind_monitors_columns_may_be_in_any_order),
        staged_test(a_muse_file_has_values_packed_or_not_or_as_text),
        staged_test(a_muse_file_numbers_its_headbands),
        staged_test(a_muse_file_plays_up_to_a_cut_or_damage),
        staged_test(both_forms_of_a_real_recording_agree),
        staged_test(a_real_recording_keeps_its_markers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
