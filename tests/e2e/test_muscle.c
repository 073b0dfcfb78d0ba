/* The muscle features of the simulated wearer, as a patch receives them. */
#include "support/json.h"
#include "support/rig.h"

#include <math.h>
#include <string.h>

static struct listener *listen_to(struct stage *stage, const char *options)
{
    struct listener *listener = listener_open(stage, OVER_TCP_LENGTH);
    program_start(stage, "biosc --simulate --device due+ %s --osc '%s'", options,
                  listener_url(listener));
    return listener;
}

static void activity_rises_between_onset_and_offset_only(void **state)
{
    struct listener *listener = listen_to(*state, "");
    const struct message *offset = listener_await(listener, "/muscle/offset", 1);
    const struct message *onset = listener_await(listener, "/muscle/onset", 1);
    double highest[2] = {0, 0};
    for (const struct message *message = listener_messages(listener); message != offset;
         message = message->next)
        if (strcmp(message->address, "/muscle/activity") == 0) {
            const bool works = message->position + 100 > onset->position;
            highest[works] = fmax(highest[works], message->numbers[0]);
        }
    assert_near(highest[0], 0, 0.05);
    assert_near(highest[1], 1, 0.3);
    assert_near(offset->numbers[0], 0.6, 0.25);
}

static void the_mains_that_is_given_is_named(void **state)
{
    struct listener *listener = listen_to(*state, "--60Hz");
    const struct message *envelope = listener_await(listener, "/muscle/envelope", 1);
    listener_await(listener, "/config", listener_count(listener, "/config") + 1);
    const cJSON *config = json_parse(*state, message_find(envelope, "/config")->text);
    assert_near(json_number(config, "mains_frequency_hz"), 60, 0);

    struct program *biosc = program_start(*state, "biosc --simulate --50hz --60hz");
    program_await_exit(biosc, 2);
    assert_contains(program_errors(biosc), "both --50hz and --60hz");
}

static int32_t second_dead_and_fourth_railed(const struct wire *wire, long index, int channel)
{
    (void)wire;
    return channel == 1 ? 0
           : channel == 3
               ? 32767
               : (int32_t)((index * (7 + channel) * 7919) % 29) - 14; /* 69 Hz is no hum */
}

static void a_montage_does_not_hide_a_bad_electrode(void **state)
{
    static const struct {
        const char *keys;
        double marks[5];
    } cases[] = {{",channels=1-6,montage=differential", {1, 1, 2, 2, 0}},
                 {",channels=1-6,montage=average", {0, 1, 0, 2, 0}}};
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct rig *rig = rig_start(
            *state, (struct rig_plan){.keys = cases[i].keys, .transport = OVER_TCP_LENGTH});
        rig->probe->signal = second_dead_and_fourth_railed;
        rig_stream(rig, 2100);
        const struct message *quality = listener_await(rig->listener, "/muscle/quality", 1);
        for (int c = 0; c < 5; c++)
            assert_near(quality->numbers[c], cases[i].marks[c], 0);
        stage_clear(*state);
    }
}

static void a_grid_gives_a_centroid_and_is_named(void **state)
{
    struct rig *rig = rig_start(
        *state, (struct rig_plan){.keys = ",grid=HD10MM0804,rotate=90,montage=differential"});
    rig_stream(rig, 100);
    assert_int_equal(listener_await(rig->listener, "/emg", 1)->count, 28);
    assert_int_equal(listener_await(rig->listener, "/muscle/centroid", 1)->count, 2);
    const cJSON *config = json_parse(*state, listener_await(rig->listener, "/config", 1)->text);
    assert_string_equal(json_text(config, "montage"), "differential");
    assert_near(json_number(config, "grid_rows"), 4, 0);
    assert_contains(json_text(config, "emg_channel_layout"), "ch7-ch8 ch9-ch10");
}

static void no_dsp_sends_no_features(void **state)
{
    struct listener *listener = listen_to(*state, "--no-dsp");
    listener_await(listener, "/emg", 500);
    assert_int_equal(listener_count(listener, "/muscle/envelope"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(activity_rises_between_onset_and_offset_only),
        staged_test(the_mains_that_is_given_is_named),
        staged_test(a_montage_does_not_hide_a_bad_electrode),
        staged_test(a_grid_gives_a_centroid_and_is_named),
        staged_test(no_dsp_sends_no_features),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
