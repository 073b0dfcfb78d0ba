/* Tables as people save them. */
#include "support/files.h"
#include "support/harness.h"
#include "support/outlook.h"
#include "support/stage.h"

#include "biosc/config.h"
#include "biosc/recording.h"
#include "biosc/text.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

struct replay {
    struct spec keys;
    struct recording *recording;
    struct tape tape;
    struct error error;
};

static bool release(void *object)
{
    struct replay *replay = object;
    recording_close(replay->recording);
    tape_free(&replay->tape);
    return true;
}

static void play_to_the_end(struct replay *replay)
{
    while (replay->recording->ops->step(replay->recording))
        continue;
}

static struct replay *try_table(struct stage *stage, const char *text, const char *keys)
{
    struct replay *replay = stage_alloc(stage, sizeof *replay, release);
    require(spec_parse(&replay->keys, stage_format(stage, "file:x%s", keys), &replay->error));
    replay->recording =
        recording_open(scratch_file(stage, "T.CSV", text), &replay->keys, &replay->error);
    if (replay->recording) {
        tape_attach(&replay->tape, &replay->recording->sources[0]->unit);
        recording_announce(replay->recording);
        play_to_the_end(replay);
    }
    return replay;
}

static struct replay *play(struct stage *stage, const char *text, const char *keys)
{
    struct replay *replay = try_table(stage, text, keys);
    if (!replay->recording)
        fail_because("%s, for:\n%.200s", replay->error.text, text);
    return replay;
}

/* Like "500 Hz 0:1.5,2 1:3,4", with each sample's index. */
static const char *summary(struct stage *stage, const struct replay *replay, enum stream_kind kind)
{
    const struct track *track = &replay->tape.tracks[kind];
    require(replay->tape.unit->streams[kind]);
    char *text = stage_alloc(stage, 512, NULL);
    text_format(text, 512, "%g Hz", replay->tape.unit->streams[kind]->rate_hz);
    for (size_t i = 0; i < track->count; i++) {
        text_append(text, 512, " %d", (int)track->indices[i]);
        for (int c = 0; c < track->channel_count; c++)
            text_append(text, 512, "%c%g", c ? ',' : ':', tape_value(&replay->tape, kind, i, c));
    }
    return text;
}

static void a_loop_over_long_gaps_ends_before_its_times_overflow(void **state)
{
    char text[2048] = "time_s,a\n";
    for (int row = 0; row < 90; row++)
        text_append(text, sizeof text, "%d,1\n", row / 3 * 86000 + row % 3);
    struct replay *replay = play(*state, text, "");
    struct recording *recording = replay->recording;
    recording->start_ns = INT64_C(8990000000) * NS_PER_S;
    recording->ops->rewind(recording);
    play_to_the_end(replay);
    assert_contains(recording->failure.text, "the year 2255");
}

static void every_way_of_saving_gives_the_same_samples(void **state)
{
    static const char *const tables[][2] = {
        {"1.5,-2\n-3,4.25\n5,6\n", ",rate=500"},
        {"a;b\r\n1,5;-2\r\n\r\n-3;4,25\r\n5;6\r\n;\r\n", ",rate=500"},
        {"\xEF\xBB\xBFMy arm, left\r\r1.5\t-2\r-3\t4.25\r# pause\r5\t6", ",rate=500"},
        {"  1,5   -2\n -3  4,25 \n5 6\n", ",rate=500"},
        {"\"a\",\"b\",\n\"1,5\",\"-2\",\n\"-3\",\"4,25\",\n5,6,\n", ",rate=500"},
        {"0,1.5,-2\n0.002,-3,4.25\n0.004,5,6\n", ""},
        {"0,1.5,-2\n2,-3,4.25\n4,5,6\n", ",rate=500"},
        {"Time (ms) a (mV) b [\xB5V]\n0 1.5e-3 -2\n2 -.003 4.25\n4 0.005 +6\n", ""},
        {"# time_s,a,b\n7,1.5,-2\n7.002,-3,4.25\n7.004,5,6\n", ""},
        {"time,a,b\nms,V,uV\n0,1.5E-6,-2\n2,-3e-6,4.25\n4,5e-6,6\n", ""},
        {"t (s),a (mV),b\ns,-,-\n0,.0015,-2\n.002,-.003,4.25\n.004,.005,6\n", ""},
        {"t,1,2\n5 Mar 2024 9:00:00,1.5,-2\n5 Mar 2024 9:00:00.002,-3,4.25\n5 Mar 2024 "
         "9:00:00.004,5,6\n",
         ""},
        {"Sample,a,b\n1,1.5,-2\n2,-3,4.25\n3,5,6\n", ",rate=500"},
        {",a,b\n0,.0015,-.002\n1,-.003,.00425\n2,.005,.006\n", ",rate=500,units=mv"},
        {"timestamp,a,b\n1700000000000,1.5,-2\n1700000000002,-3,4.25\n1700000000004,5,6\n", ""},
        {"2024-02-29T23:59:59.998Z,1.5,-2\n2024-03-01T00:00:00Z,-3,4.25\n2024-03-01T01:00:00.002+"
         "01:00,5,6\n",
         ""},
        {"t;a;b\n23:59:59,998;1,5;-2\n00:00:00,000;-3;4,25\n00:00:00,002;5;6\n", ""},
    };
    for (size_t i = 0; i < LENGTH_OF(tables); i++)
        assert_string_equal(summary(*state, play(*state, tables[i][0], tables[i][1]), STREAM_EMG),
                            "500 Hz 0:1.5,-2 1:-3,4.25 2:5,6");
    assert_string_equal(summary(*state, play(*state, "Cz\n1,05\n2,5\n", ",rate=9"), STREAM_EEG),
                        "9 Hz 0:1.05 1:2.5");
}

static void what_is_assumed_or_left_out_is_told(void **state)
{
    const struct replay *replay =
        play(*state, "x,a (k V),acc (g),side\n0,1,2,left\n.01,3,4,left\n.02,5,6,left\n", "");
    assert_string_equal(summary(*state, replay, STREAM_EMG), "100 Hz 0:1 1:3 2:5");
    assert_contains(replay->tape.notices, "column 1 is taken for times");
    assert_contains(replay->tape.notices, "left out: 3 'acc', 4 'side'");
    assert_contains(replay->tape.notices, "'a (k V)' names no known unit");
}

static void empty_and_partial_rows_are_gaps(void **state)
{
    struct replay *replay = play(*state, "a,b\n,\n9,2\n,\nNaN,nan\n3,\n5,6\n,\n", ",rate=100");
    assert_string_equal(summary(*state, replay, STREAM_EMG), "100 Hz 0:9,2 4:5,6");
    assert_int_equal(replay->tape.tracks[STREAM_EMG].gap_count, 1);
    assert_contains(replay->tape.notices, "line 6: some channels have no value");

    replay->recording->ops->rewind(replay->recording);
    play_to_the_end(replay);
    assert_string_equal(summary(*state, replay, STREAM_EMG), "100 Hz 0:9,2 4:5,6 5:9,2 9:5,6");
}

static void a_jump_in_rounded_or_jittered_times_is_a_gap_of_its_size(void **state)
{
    static const struct {
        double rate_hz, start_s, jitter;
        int places, lost;
    } cases[] = {{256, 0, 0, 3, 1},      {1000, 0, 0, 3, 1},  {800, 0, 0, 3, 40},
                 {2048, 1.7e9, 0, 6, 1}, {10240, 0, 0, 6, 3}, {250, 1.7e9, 0.2, 6, 1},
                 {2000, 0, 0, 3, 100}};
    enum { ROWS = 3000, ROW_SIZE = 32 };
    for (size_t c = 0; c < LENGTH_OF(cases); c++) {
        char *text = stage_alloc(*state, (size_t)ROWS * ROW_SIZE, NULL),
             *end = stpcpy(text, "time,a\n");
        for (int i = 0; i < ROWS; i += i == 999 ? 1 + cases[c].lost : 1) {
            const double place = i + cases[c].jitter * sin(i * i);
            text_format(end, ROW_SIZE, "%.*f,%d\n", cases[c].places,
                        cases[c].start_s + place / cases[c].rate_hz, i);
            end += strlen(end);
        }
        const struct tape *tape = &play(*state, text, "")->tape;
        assert_near(tape->unit->streams[STREAM_EMG]->rate_hz, cases[c].rate_hz, 0);
        assert_int_equal(tape->tracks[STREAM_EMG].gap_count, 1);
        assert_near((double)tape->tracks[STREAM_EMG].lost, cases[c].lost, cases[c].rate_hz == 2000);
    }
}

static void a_converted_file_keeps_its_aux_triggers_and_annotations(void **state)
{
    const struct replay *replay =
        play(*state,
             "time (s),ch1 (uV),aux1 (V),trigger_level,trigger_code,annotation\n"
             "0.000,,,,,\n0.002,1,0.5,1,7,\"'=a, \"\"b\"\"\n\n# "
             "c\"\n0.004,,,,,\"lost\"\n0.006,2,0.25,0,0,\n0.008,,,,,\n",
             "");
    assert_string_equal(summary(*state, replay, STREAM_EMG), "500 Hz 1:1 3:2");
    assert_string_equal(summary(*state, replay, STREAM_AUX), "500 Hz 1:0.5 3:0.25");
    assert_string_equal(summary(*state, replay, STREAM_TRIGGER), "0 Hz 0:1,7 1:0,0");
    assert_string_equal(replay->tape.annotations, "=a, \"b\"\n\n# c\nlost\n");
    assert_int_equal(replay->tape.tracks[STREAM_EMG].lost, 3);
}

static void a_trigger_in_every_row_is_sent_when_it_changes(void **state)
{
    const struct replay *held =
        play(*state, "a,trigger\n1,0\n1,0\n1,0\n1,1\n,\n1,1\n1,0\n", ",rate=9");
    assert_string_equal(summary(*state, held, STREAM_TRIGGER), "0 Hz 0:0,0 1:1,0 2:0,0");
    const struct replay *marked = play(*state, "a,trigger\n1,\n1,5\n1,\n1,5\n", ",rate=9");
    assert_string_equal(summary(*state, marked, STREAM_TRIGGER), "0 Hz 0:5,0 1:5,0");
}

static void equal_triggers_around_a_gap_or_a_loop_are_two(void **state)
{
    static const char *const tables[] = {"n,a,trigger\n10,1,1\n60,1,1\n61,1,\n",
                                         "n,a,trigger\n9,1,\n10,1,1\n11,,\n12,1,1\n"};
    for (size_t i = 0; i < LENGTH_OF(tables); i++)
        assert_string_equal(summary(*state, play(*state, tables[i], ",rate=9"), STREAM_TRIGGER),
                            "0 Hz 0:1,0 1:1,0");

    struct replay *looped = play(*state, "a,trigger\n1,1\n1,\n1,1\n", ",rate=9");
    looped->recording->ops->rewind(looped->recording);
    play_to_the_end(looped);
    assert_int_equal(looped->tape.tracks[STREAM_TRIGGER].count, 4);
}

static void the_word_that_gives_the_kind_is_no_part_of_a_label(void **state)
{
    const struct unit *unit =
        play(*state, "EMG Cz (uV),left biceps (uV),EMG EMG Fz,EMG 4\n1,2,3,4\n", ",rate=9")
            ->tape.unit;
    assert_string_equal(unit->streams[STREAM_EMG]->channels[0].label, "Cz");
    assert_string_equal(unit->streams[STREAM_EMG]->channels[1].label, "left biceps");

    char json[4096];
    config_write(&outlook_new(*state, (struct outlook_plan){0})->naming, unit, json, sizeof json);
    assert_contains(json, "\"Cz left_biceps EMG_Fz EMG_4\"");
}

static void a_date_in_the_times_is_the_start(void **state)
{
    static const char *const tables[] = {
        "t,a\n1700000000.25,1\n1700000000.26,1\n1700000000.27,1\n",
        "t,a\n1700000000250,1\n1700000000260,1\n1700000000270,1\n",
        "t,a\n2023-11-14T23:13:20.25+01:00,1\n2023-11-14 22:13:20.26,1\n",
    };
    for (size_t i = 0; i < LENGTH_OF(tables); i++) {
        const struct replay *replay = play(*state, tables[i], "");
        assert_true(replay->recording->dated);
        assert_int_equal(replay->tape.tracks[STREAM_EMG].times_ns[0], 1700000000250 * NS_PER_MS);
    }
    assert_false(play(*state, "t,a\n22:13:20.25,1\n22:13:20.26,1\n", "")->recording->dated);
}

static void a_jump_in_sample_numbers_is_a_gap(void **state)
{
    static const char *const cases[][4] = {
        {"n,a\n1,5\n2,6\n3,7\n104,8\n105,9\n", "", "9 Hz 0:5 1:6 2:7 103:8 104:9", ""},
        {"1\t5\n2\t6\n\n4\t7\n5\t8\n", ",time=index", "9 Hz 0:5 1:6 3:7 4:8", ""},
        {"n,a\n1,5\n2,6\n,\n5,7\n6,8\n", "", "9 Hz 0:5 1:6 4:7 5:8", ""},
        {"n,a\n1,5\n2,6\n9,7\n", ",time=none", "9 Hz 0:5 1:6 2:7", ""},
        {"n,a\n254,5\n255,6\n0,7\n2,8\n3,9\n", "", "9 Hz 0:5 1:6 2:7 4:8 5:9", ""},
        {"n,a\n1,5\n2,6\n304,7\n4,8\n5,9\n", "", "9 Hz 0:5 1:6 2:7 3:8 4:9",
         "line 4: the sample number"},
        {"n,a\n71,5\n72,6\n7,7\n74,8\n75,9\n", "", "9 Hz 0:5 1:6 2:7 3:8 4:9",
         "line 4: the sample number"},
        {"n,a\n1,5\n2,6\n304,7\n", "", "9 Hz 0:5 1:6 2:7", "line 4: the sample number"},
        {",a\n1,5\n2,6\n", "", "9 Hz 0:5 1:6", "column 1 is taken for sample numbers"},
        {",a\n0,5\n1,6\n2,7\n4,8\n5,9\n", "", "9 Hz 0:5 1:6 2:7 3:8 4:9", "does not count in ones"},
        {"n,a\n252,5\n253,6\n1,7\n2,8\n", "", "9 Hz 0:5 1:6 2:7 3:8", "line 4: the sample number"},
        {"n,a\n0,5\n4,6\n8,7\n", "", "9 Hz 0:5 1:6 2:7", "column 1 does not count in ones"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        const struct replay *replay =
            play(*state, cases[i][0], stage_format(*state, ",rate=9,decimal=point%s", cases[i][1]));
        assert_string_equal(summary(*state, replay, STREAM_EMG), cases[i][2]);
        assert_contains(replay->tape.notices, cases[i][3]);
        assert_int_equal(!*replay->tape.notices, !*cases[i][3]);
    }
}

static void a_counter_wraps_only_at_its_top(void **state)
{
    static const struct {
        int modulus, first_missing, missing, lost;
        bool warns;
    } cases[] = {{256, 510, 4, 4, false},
                 {256, 384, 128, 0, true},
                 {16, 31, 2, 2, false},
                 {65536, 65540, 3, 3, false},
                 {200, 0, 0, 0, true}};
    enum { ROWS = 66000, ROW_SIZE = 10 };
    for (size_t c = 0; c < LENGTH_OF(cases); c++) {
        char *text = stage_alloc(*state, (size_t)ROWS * ROW_SIZE, NULL),
             *end = stpcpy(text, "n,a\n");
        for (int i = 0; i < ROWS; i++) {
            i += i == cases[c].first_missing ? cases[c].missing : 0;
            text_format(end, ROW_SIZE, "%d,1\n", i % cases[c].modulus);
            end += strlen(end);
        }
        const struct tape *tape = &play(*state, text, ",rate=1000")->tape;
        assert_int_equal(tape->tracks[STREAM_EMG].lost, cases[c].lost);
        assert_int_equal(*tape->notices != '\0', cases[c].warns);
    }
}

static void a_row_that_numbers_the_columns_is_a_header(void **state)
{
    static const char *const tables[] = {"0,1,2\n7,1.5,3\n0,1,2\n", ",0,1,2\n0,7,1.5,3\n1,0,1,2\n",
                                         "My arm\n0\t1\t2\n7\t1.5\t3\n0\t1\t2\n"};
    for (size_t i = 0; i < LENGTH_OF(tables); i++) {
        const struct replay *replay = play(*state, tables[i], ",rate=9");
        assert_string_equal(summary(*state, replay, STREAM_EMG), "9 Hz 0:7,1.5,3 1:0,1,2");
        assert_contains(replay->tape.notices, "is taken for a header");
    }
    assert_string_equal(summary(*state, play(*state, "a,b,c\n0,1,2\n", ",rate=9"), STREAM_EMG),
                        "9 Hz 0:0,1,2");
}

/* Linux calls this file regular, and refuses to read its start. */
static void a_read_error_is_not_an_empty_file(void **state)
{
    (void)state;
    struct error error;
    if (access("/proc/self/mem", R_OK) < 0)
        skip();
    assert_null(recording_open("/proc/self/mem", &(struct spec){.type = FILE_DEVICE}, &error));
    assert_contains(error.text, "cannot read it: ");
}

static void what_is_ambiguous_or_broken_is_refused_with_its_cause(void **state)
{
    static const char *const cases[][3] = {
        {"5\n3\n", "", "add rate=HZ"},
        {"\x89PNG\x81\x01\n", "", "no table"},
        {"only words\n", "", "no rows of numbers"},
        {"1,5\n7,25\n", ",rate=9", "line 1: its comma may"},
        {"1,234\t12\n5\t7\n", ",rate=9", "line 1: '1,234' may"},
        {"1.5;2\n1,5;2\n", ",rate=9", "line 2: '1,5' in column 1 has another decimal mark"},
        {"1,x,3\n1,2,3\n", ",rate=9", "line 1: 'x' in column 2 is not a number"},
        {"a,b\n1,2\n3\n", ",rate=9", "line 3: it ends after 1 of 2"},
        {"a,b\n1,2\n3,4,5\n", ",rate=9", "line 3: '5' in column 3 is beyond"},
        {"a,b\n1,2\n3,\"4\n", ",rate=9", "line 3: a quotation mark"},
        {"a,b\n1,2\n#DIV/0!,4\n", ",rate=9", "line 3: '#DIV/0!'"},
        {"a,b\nabout 3,132\n1,2\n", ",rate=9", "line 2: it mixes words and numbers"},
        {"t,a\n10:00:00.00,Inf\n10:00:00.01,2\n", "", "line 2: it mixes words and numbers"},
        {"a\tb\n2.514\t1\n700\t2\n", ",rate=9", "line 2: '2.514' may"},
        {"a\tb\nca. 9\t132\n1\t7\n3\t4\n1\t2\n", ",rate=9", "line 2: it mixes"},
        {"a\n1e30\n", ",rate=9", "too large"},
        {"time (s),w (unitless)\n0,1\n0.01,1\n", "", "no column holds a channel"},
        {"a (mV)\n1\n", ",rate=9,units=V", "units=V contradicts"},
        {"time (s),a\n0,1\n0.002,1\n", ",rate=1000", "which give 500 Hz"},
        {"time,a\n0,1\n4,1\n", "", "unknown unit"},
        {"0,1.5\n1,7\n2,3\n", ",rate=1000", "may be times, sample numbers or a channel"},
        {"t,a\n0,1\n.01,1\n.02,1\n.03,1\n.04,1\n.05,1\n.05,1\n", "",
         "line 8: '.05' in column 1 is too early"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        const struct replay *replay = try_table(*state, cases[i][0], cases[i][1]);
        assert_contains(replay->error.text, cases[i][2]);
        assert_null(replay->recording);
    }
}

static void a_late_fault_ends_the_replay_with_its_line(void **state)
{
    enum { ROWS = 40000 };
    char *text = stage_alloc(*state, 2 * ROWS + 8, NULL), *end = text;
    for (int i = 0; i < ROWS; i++)
        end = stpcpy(end, "1\n");
    *end = 'x';
    const struct replay *replay = play(*state, text, ",rate=1000");
    assert_int_equal(replay->tape.tracks[STREAM_EMG].count, ROWS);
    assert_contains(replay->recording->failure.text, "line 40001: 'x'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(every_way_of_saving_gives_the_same_samples),
        staged_test(a_loop_over_long_gaps_ends_before_its_times_overflow),
        staged_test(what_is_assumed_or_left_out_is_told),
        staged_test(empty_and_partial_rows_are_gaps),
        staged_test(a_jump_in_rounded_or_jittered_times_is_a_gap_of_its_size),
        staged_test(a_converted_file_keeps_its_aux_triggers_and_annotations),
        staged_test(what_is_ambiguous_or_broken_is_refused_with_its_cause),
        staged_test(a_trigger_in_every_row_is_sent_when_it_changes),
        staged_test(equal_triggers_around_a_gap_or_a_loop_are_two),
        staged_test(the_word_that_gives_the_kind_is_no_part_of_a_label),
        staged_test(a_date_in_the_times_is_the_start),
        staged_test(a_counter_wraps_only_at_its_top),
        staged_test(a_jump_in_sample_numbers_is_a_gap),
        staged_test(a_row_that_numbers_the_columns_is_a_header),
        staged_test(a_read_error_is_not_an_empty_file),
        staged_test(a_late_fault_ends_the_replay_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
