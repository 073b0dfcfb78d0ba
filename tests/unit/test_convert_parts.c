/* Both passes of a conversion, over recordings that the tests play themselves. */
#include "app/convert/writing.h"
#include "record/formats.h"
#include "support/files.h"

#include "biosc/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define START_NS (1000 * NS_PER_S)

typedef void script(struct unit *a, struct unit *b);

struct scripted {
    struct recording recording;
    struct source sources[2];
    script *play;
};

static bool step(struct recording *recording)
{
    struct scripted *scripted = (struct scripted *)recording;
    scripted->play(&scripted->sources[0].unit, &scripted->sources[1].unit);
    return false;
}

static void close_scripted(struct recording *recording)
{
    for (int i = 0; i < recording->source_count; i++)
        unit_free(&recording->sources[i]->unit);
}

static struct pass *open_script(script *play)
{
    static const struct recording_ops ops = {.step = step, .close = close_scripted};
    struct scripted *scripted = NEW(struct scripted);
    scripted->play = play;
    scripted->recording.ops = &ops;
    for (int i = 0; i < 2; i++) {
        struct source *source = &scripted->sources[i];
        scripted->recording.sources[scripted->recording.source_count++] = source;
        source->unit.setup = &source->setup;
        source->setup.id = i;
        text_copy(source->setup.name, sizeof source->setup.name, i ? "left/b" : "a");
    }
    struct pass *pass = NEW(struct pass);
    pass->recording = &scripted->recording;
    pass->input.address = "script";
    return pass;
}

/* Converts to take.csv, and returns its folder. `error` is "" unless that fails. */
static const char *convert_changing(struct stage *stage, script *first, script *second,
                                    struct error *error)
{
    const char *folder = scratch_folder(stage);
    *error = (struct error){0};
    struct pass *reading = open_script(first), *writing = open_script(second);
    struct inventory *inventory = inventory_take(reading, error);
    require(inventory != NULL);
    struct targets *targets =
        targets_plan(inventory, "script", stage_format(stage, "%s/take.csv", folder), false, error);
    require(targets != NULL);
    if (write_parts(writing, inventory, &csv_export, targets, error))
        assert_true(targets_commit(targets, error));
    targets_free(targets);
    inventory_free(inventory);
    pass_close(reading);
    pass_close(writing);
    return folder;
}

static const char *convert(struct stage *stage, script *play, int file_count)
{
    struct error error;
    const char *folder = convert_changing(stage, play, play, &error);
    assert_string_equal(error.text, "");
    assert_int_equal(count_files(folder), file_count);
    return folder;
}

#define assert_file(stage, folder, name, text) \
    assert_string_equal(file_contents(stage, stage_format(stage, "%s/" name, folder), NULL), text)

static struct stream *add_stream(struct unit *unit, enum stream_kind kind, double rate_hz)
{
    struct stream *stream = unit_add_stream(unit, kind, 1, rate_hz);
    unit_announce(unit);
    return stream;
}

static int64_t at(double time_s)
{
    return START_NS + llround(1e9 * time_s);
}

static void emit(struct unit *unit, enum stream_kind kind, uint64_t index, double time_s,
                 float value)
{
    unit_send_reading(unit, kind, index, at(time_s), &value);
}

static void annotate(struct unit *unit, double time_s, const char *text)
{
    unit_send_event(unit, &(struct event){.kind = EVENT_ANNOTATION,
                                          .annotation = {at(time_s), {text, "", "", "", ""}}});
}

static void play_gaps(struct unit *a, struct unit *b)
{
    (void)b;
    stream_set_converter(add_stream(a, STREAM_EMG, 10), 16, 0.5);
    unit_send_gap(a, STREAM_EMG, 0, 1);
    emit(a, STREAM_EMG, 1, 0.1, 3);
    unit_send_gap(a, STREAM_EMG, 2, 2);
    unit_announce(a); /* as on a new link */
    emit(a, STREAM_EMG, 4, 0.4, -8);
    unit_send_gap(a, STREAM_EMG, 5, 1);
}

static void lost_samples_keep_their_rows(void **state)
{
    assert_file(*state, convert(*state, play_gaps, 1), "take.csv",
                "time (s),ch1 (uV)\n0,\n0.1,1.5\n0.2,\n0.3,\n0.4,-4\n0.5,\n");
}

static void play_scaled(struct unit *a, struct unit *b)
{
    (void)b;
    stream_set_converter(add_stream(a, STREAM_EMG, 10), 16, 0.24928);
    for (int i = 0; i < 100; i++)
        emit(a, STREAM_EMG, (uint64_t)i, 0.1 * i, (float)i);
}

static void values_are_the_floats_that_osc_carries(void **state)
{
    const char *at = file_contents(
        *state, stage_format(*state, "%s/take.csv", convert(*state, play_scaled, 1)), NULL);
    for (int i = 0; i < 100; i++) {
        at = strchr(strchr(at, '\n'), ',') + 1;
        assert_near(strtof(at, NULL), (float)i * 0.24928F, 0);
    }
}

static void play_marks(struct unit *a, struct unit *b)
{
    (void)b;
    unit_add_stream(a, STREAM_TRIGGER, 2, 0);
    stream_set_labels(add_stream(a, STREAM_EMG, 10), "=a\"b");
    annotate(a, -5, "before");
    annotate(a, 0.11, "early");
    for (int i = 0; i < 3; i++) /* the clock runs away from the rate */
        emit(a, STREAM_EMG, (uint64_t)i, 0.15 * i, 1);
    unit_send_reading(a, STREAM_TRIGGER, 0, at(0.3), (float[]){1, 7});
    annotate(a, 0.3, "=1+1");
    annotate(a, 0.3, "say \"a,b\"");
    annotate(a, 0.4, "-lost");
    unit_send_gap(a, STREAM_EMG, 3, 1);
    emit(a, STREAM_EMG, 4, 0.5, 2);
    annotate(a, 99, "after");
}

static void marks_find_their_samples_and_stay_text(void **state)
{
    assert_file(*state, convert(*state, play_marks, 1), "take.csv",
                "time (s),\"'=a\"\"b (uV)\",trigger_level,trigger_code,annotation\n"
                "0,1,,,before\n"
                "0.1,1,,,early\n"
                "0.2,1,1,7,\"'=1+1 | say \"\"a,b\"\"\"\n"
                "0.3,,,,\"'-lost\"\n"
                "0.4,2,,,after\n");
}

static void play_changes(struct unit *a, struct unit *b)
{
    (void)b;
    add_stream(a, STREAM_BUFFER, 1);
    add_stream(a, STREAM_QUAT, 1);
    add_stream(a, STREAM_EMG, 10);
    emit(a, STREAM_BUFFER, 0, 0, 50);
    emit(a, STREAM_QUAT, 0, 0, 1);
    emit(a, STREAM_EMG, 0, 0, 1);
    add_stream(a, STREAM_EMG, 20);
    emit(a, STREAM_QUAT, 1, 1, 0);
    emit(a, STREAM_EMG, 1, 1, 2);
    unit_send_gap(a, STREAM_EMG, 2, 199999);
    emit(a, STREAM_EMG, 200001, 10001, 3);
}

static void a_change_or_a_very_long_gap_starts_a_file(void **state)
{
    const char *folder = convert(*state, play_changes, 4);
    assert_file(*state, folder, "take.csv", "time (s),ch1 (uV)\n0,1\n");
    assert_file(*state, folder, "take-a-emg-2.csv", "time (s),ch1 (uV)\n1,2\n");
    assert_file(*state, folder, "take-a-emg-3.csv", "time (s),ch1 (uV)\n10001,3\n");
    assert_file(*state, folder, "take-a-quat.csv", "time (s),ch1 (unitless)\n0,1\n1,0\n");
}

static void play_two_units(struct unit *a, struct unit *b)
{
    add_stream(a, STREAM_EEG, 10);
    add_stream(b, STREAM_AUX, 10);
    emit(a, STREAM_EEG, 70, 2.25, 1);
    emit(b, STREAM_AUX, 0, 2, 2);
}

static void units_share_one_origin(void **state)
{
    const char *folder = convert(*state, play_two_units, 2);
    assert_file(*state, folder, "take-a-eeg.csv", "time (s),EEG ch1 (uV)\n0.25,1\n");
    assert_file(*state, folder, "take-left-b-aux.csv", "time (s),ch1 (V)\n0,2\n");
}

static void play_more(struct unit *a, struct unit *b)
{
    play_two_units(a, b);
    emit(a, STREAM_EEG, 71, 2.35, 5);
}

static void an_input_may_grow_but_not_shrink(void **state)
{
    struct error error;
    const char *folder = convert_changing(*state, play_two_units, play_more, &error);
    assert_file(*state, folder, "take-a-eeg.csv", "time (s),EEG ch1 (uV)\n0.25,1\n");

    folder = convert_changing(*state, play_more, play_two_units, &error);
    assert_contains(error.text, "the input changed");
    assert_int_equal(count_files(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(lost_samples_keep_their_rows),
        staged_test(values_are_the_floats_that_osc_carries),
        staged_test(marks_find_their_samples_and_stay_text),
        staged_test(a_change_or_a_very_long_gap_starts_a_file),
        staged_test(units_share_one_origin),
        staged_test(an_input_may_grow_but_not_shrink),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
