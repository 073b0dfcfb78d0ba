/* --paths, from the file to the listener. */
#include "support/files.h"
#include "support/rig.h"

#include <string.h>

#define EXAMPLES "paths/examples/paths/"

static void a_file_changes_what_is_sent(void **state)
{
    const char *file =
        scratch_file(*state, "mine.json",
                     "{\"extends\": \"biosc\", \"drop\": [\"/imu/*\"], \"rename\": {\"/acc\": "
                     "\"/down\"}, \"paths\": ["
                     "{\"address\": \"/one/ch{n}\", \"source\": \"emg\", \"channels\": \"7+40\"},"
                     "{\"address\": \"/both\", \"join\": [{\"source\": \"emg\", \"channels\": "
                     "\"7\"}, \"quat\"]}]}");
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.options = stage_format(*state, "--paths '%s'", file),
                                            .transport = OVER_TCP_LENGTH});
    rig_stream(rig, 200);
    rig_stream(rig, 200);
    rig_finish(rig);

    const struct message *emg = listener_await(rig->listener, "/emg", 400);
    for (; emg; emg = message_again(emg)) {
        assert_string_equal(emg->next->address, "/one/ch7");
        assert_near(emg->next->numbers[0], emg->numbers[6], 0.001);
    }
    for (const struct message *both = listener_await(rig->listener, "/both", 200); both;
         both = message_again(both)) {
        assert_string_equal(both->tags, "fffff");
        assert_near(both->numbers[1], 1, 0.001); /* never a 0 in place of the first reading */
    }
    listener_await(rig->listener, "/down", 1);
    assert_int_equal(listener_count(rig->listener, "/acc") +
                         listener_count(rig->listener, "/imu/quat") +
                         listener_count(rig->listener, "/one/ch40"),
                     0);
    assert_contains(program_errors(rig->biosc),
                    "/one/ch40 is not sent: it picks channel 40 of emg, which has 32");
    assert_contains(listener_await(rig->listener, "/version", 1)->text, "\"profile\":\"mine\"");
}

static void a_list_too_long_for_the_datagram_is_named(void **state)
{
    const char *file =
        scratch_file(*state, "long.json",
                     "{\"paths\": [{\"address\": \"/long\", \"join\": [\"emg\", \"emg\", "
                     "\"emg\"]}, {\"address\": \"/q\", \"source\": \"quat\"}]}");
    struct listener *listener = listener_open(*state, OVER_UDP);
    struct program *biosc = program_start(
        *state, "biosc --simulate --paths '%s' --osc '%s?mtu=600'", file, listener_url(listener));
    program_await_error(biosc, "/long needs 972 bytes and is not sent");
    listener_await(listener, "/q", 5);
    assert_int_equal(listener_count(listener, "/long"), 0);
}

static void a_mistake_is_a_wrong_call(void **state)
{
    const char *const cases[][2] = {
        {scratch_file(*state, "a.json", "{\r\n\"paths\": [],\r\n}\r\n"), "a.json': line 2"},
        {scratch_file(*state, "b.json", "{\"\\u001b[2J\": 1}"),
         "b.json': the top level: unknown key '\\x1"},
        {"paths/examples", "'paths/examples': "},
        {"./absent.json", "'./absent.json': "},
        {"bio", "unknown profile 'bio'"},
        {"biosc --paths biosc", "twice"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct program *biosc = program_start(*state, "biosc --list-paths --paths %s", cases[i][0]);
        program_await_exit(biosc, 2);
        assert_contains(program_errors(biosc), cases[i][1]);
    }
}

static void the_examples_send_what_they_promise(void **state)
{
    static const struct {
        const char *file, *address, *tags;
        double low, high;
    } cases[] = {
        {"audio.json", "/audio", "f", -1, 1},
        {"wekinator.json", "/wek/inputs", "ffffffffffff", -1, 1},
        {"midi-range.json", "/level/ch64", "i", 0, 127},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct listener *listener = listener_open(*state, OVER_TCP_LENGTH);
        struct program *biosc =
            program_start(*state, "biosc --simulate --paths " EXAMPLES "%s --osc '%s'",
                          cases[i].file, listener_url(listener));
        const struct message *message = listener_await(listener, cases[i].address, 20);
        program_stop(biosc);
        assert_lacks(program_errors(biosc), "not sent");
        for (int n = 0; n < 19; n++, message = message_again(message)) {
            assert_string_equal(message->tags, cases[i].tags);
            for (int v = 0; v < message->count; v++)
                assert_true(message->numbers[v] >= cases[i].low &&
                            message->numbers[v] <= cases[i].high);
        }
        stage_clear(*state);
    }
}

static void the_listing_shows_picks_and_scaled_ranges(void **state)
{
    const char *file = scratch_file(*state, "c.json",
                                    "{\"paths\": [{\"address\": \"/c{n}\", \"source\": \"level\", "
                                    "\"channels\": \"1-3+9\", \"tags\": \"i\","
                                    " \"scale\": {\"from\": [0, 1], \"to\": [127, 0]}}]}");
    struct program *biosc =
        program_start(*state, "biosc --simulate --list-paths --paths '%s'", file);
    program_await_exit(biosc, 0);
    assert_string_equal(program_output(biosc), "/c{n}  i            0 to 127: level 1-3+9\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_file_changes_what_is_sent),
        staged_test(a_list_too_long_for_the_datagram_is_named),
        staged_test(a_mistake_is_a_wrong_call),
        staged_test(the_examples_send_what_they_promise),
        staged_test(the_listing_shows_picks_and_scaled_ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
