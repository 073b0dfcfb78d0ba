/* What the user reads: the status display, help, and the answer to a wrong call. */
#include "support/net.h"
#include "support/rig.h"
#include "support/wait.h"

#include <string.h>

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text += strlen(part))
        count++;
    return count;
}

/* Keeps the probe streaming until biosc has sent /config `count` more times, one a second. */
static void stream_for_configs(struct rig *rig, size_t count)
{
    count += listener_count(rig->listener, "/config");
    for (double limit = wait_limit(); listener_count(rig->listener, "/config") < count;) {
        fake_probe_send(rig->probe, 10);
        wait_seconds(0.005);
        require(program_is_running(rig->biosc) && wait_more(limit));
    }
}

static void it_says_what_it_waits_for_and_where_osc_goes(void **state)
{
    int osc_port = net_free_port(*state);
    struct rig *rig = rig_prepare(
        *state, (struct rig_plan){.wire = PLUS_EMG,
                                  .options = stage_format(*state, "--osc localhost:%d", osc_port)});
    program_await_output(rig->biosc, "waiting for");
    program_await_output(rig->biosc, "muovi+");
    program_await_output(rig->biosc, stage_format(*state, "%d", rig->port));
    program_await_output(rig->biosc, stage_format(*state, "127.0.0.1:%d", osc_port));
}

static void it_says_what_to_check_when_nothing_comes(void **state)
{
    struct rig *rig = rig_prepare(*state, (struct rig_plan){0});
    for (double limit = wait_limit(); !strstr(program_output(rig->biosc), "firewall") &&
                                      !strstr(program_errors(rig->biosc), "firewall");)
        require(wait_more(limit));
}

static void a_pipe_gets_plain_lines_on_changes_only(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){0});
    stream_for_configs(rig, 3);
    rig_finish(rig);
    const char *output = program_output(rig->biosc);
    assert_lacks(output, "\033");
    assert_lacks(output, "\r");
    /* A busy machine can make the probe stall, which is a change. */
    assert_in_range(occurrences(output, "streaming"), 1, 1 + occurrences(output, "stalled"));
    assert_string_equal(program_errors(rig->biosc), "");
}

static void a_terminal_gets_a_live_line(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){.on_terminal = true});
    rig_stream(rig, 50);
    rig->probe->index += 777;
    stream_for_configs(rig, 3);
    rig_finish(rig);
    const char *output = program_output(rig->biosc);
    assert_contains(output, "\033[");
    assert_true(occurrences(output, "streaming") >= 3);
    assert_true(occurrences(output, " Hz") >= 3);
    assert_true(occurrences(output, "777") >= 3);
    assert_lacks(program_errors(rig->biosc), "lost");
}

static void loss_is_told_of_a_unit_whose_line_does_not_fit(void **state)
{
    const int port = net_free_port(*state);
    struct program *biosc = program_start_on_terminal(
        *state,
        "sh -c 'stty rows 2 <&1; exec biosc --device osc:%d --device osc:%d,rate=256 --osc %d'",
        net_free_port(*state), port, net_free_port(*state));
    program_await_output(biosc, "lost 0");
    program_start(*state, "biosc-sim osc:%d --drop 0.5:256", port);
    program_await_error(biosc, "osc_2: lost");
}

static size_t bytes_said(struct stage *stage, const char *options, bool on_terminal)
{
    struct rig *rig =
        rig_start(stage, (struct rig_plan){.options = options, .on_terminal = on_terminal});
    rig_stream(rig, 50);
    rig_finish(rig);
    return strlen(program_output(rig->biosc)) + strlen(program_errors(rig->biosc));
}

static void quiet_says_nothing_and_verbose_says_more(void **state)
{
    assert_int_equal(bytes_said(*state, "--quiet", false), 0);
    assert_int_equal(bytes_said(*state, "--quiet", true), 0);
    assert_true(bytes_said(*state, "--verbose", false) > bytes_said(*state, "", false) + 10);
}

static void quiet_still_tells_of_errors(void **state)
{
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.type = "due+", .options = "--quiet --no-retry"});
    fake_probe_send(rig->probe, 100);
    program_await_exit(rig->biosc, 1);
    assert_contains(program_errors(rig->biosc), "this looks like a muovi");
}

/* `words` are separated by spaces. */
static void check_words(struct stage *stage, const char *text, const char *words)
{
    char *rest = stage_format(stage, "%s", words);
    for (const char *word; (word = strtok_r(rest, " ", &rest));)
        assert_contains(text, word);
}

static void help_and_version_go_to_standard_output(void **state)
{
    static const char *const calls[][2] = {
        {"biosc --version", "biosc " BIOSC_VERSION},
        {"biosc-sim --version", "biosc-sim " BIOSC_VERSION},
        {"biosc --help", "--device --osc --simulate --prefix --no-scale --list-paths --duration "
                         "--no-retry --quiet --verbose --version muovi+ due+ quattro+ probe"},
        {"biosc-sim --help",
         "--seed --duration --speed --drift --counter --drop --stall --disconnect --play --column"},
    };
    for (size_t i = 0; i < LENGTH_OF(calls); i++) {
        struct program *program = program_start(*state, "%s", calls[i][0]);
        program_await_exit(program, 0);
        check_words(*state, program_output(program), calls[i][1]);
        assert_string_equal(program_errors(program), "");
    }
}

struct wrong_call {
    const char *arguments;
    const char *words; /* of the answer: what was wrong, and what is allowed */
};

static void check_wrong_calls(struct stage *stage, const char *opening,
                              const struct wrong_call *calls, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct program *program = program_start(stage, "%s%s", opening, calls[i].arguments);
        program_await_exit(program, 2);
        check_words(stage, program_errors(program), calls[i].words);
        assert_string_equal(program_output(program), "");
    }
}

static void a_wrong_option_exits_with_2(void **state)
{
    static const struct wrong_call calls[] = {
        {"--frobnicate", "--frobnicate --help"},
        {"stray", "stray"},
        {"--duration", "--duration"},
        {"--duration soon", "soon"},
        {"--duration -1", "-1"},
        {"--duration nan", "nan"},
        {"--prefix left", "left /"},
        {"--prefix '/a b'", "/a"},
        {"--prefix '/a*'", "/a*"},
        {"--osc 99999", "99999 65535"},
        {"--osc 127.0.0.1:0", "0 65535"},
        {"--osc osc.udp://127.0.0.1:50x0", "50x0 65535"},
        {"--osc osc.sctp://127.0.0.1:5000", "osc.sctp osc.udp osc.tcp"},
        {"--osc 'osc.tcp://127.0.0.1:5000?framing=cobs'", "cobs length slip"},
        {"--osc 'osc.udp://127.0.0.1:5000?colour=red'", "colour only"},
        {"--osc 'osc.udp://127.0.0.1:5000?only=emg'", "emg /"},
    };
    const char *opening = stage_format(*state, "biosc --simulate --osc %d ", net_free_port(*state));
    check_wrong_calls(*state, opening, calls, LENGTH_OF(calls));
}

static void a_wrong_device_exits_with_2(void **state)
{
    static const struct wrong_call calls[] = {
        {"moovi", "moovi muovi+ due+ quattro+ probe"},
        {"muovi:127.0.0.1:70000", "70000 65535"},
        {"muovi:127.0.0.1:54x21", "54x21 65535"},
        {"muovi,colour=red", "colour mode gain quat peer name channels"},
        {"muovi,mode=ecg", "ecg emg eeg impedance test"},
        {"muovi,gain=2", "2 8 4"},
        {"muovi,mode=eeg,gain=4", "gain"},
        {"muovi,quat=zyxw", "zyxw wxyz xyzw"},
        {"muovi,peer=nobody", "nobody"},
        {"muovi,name=a/b", "a/b"},
        {"muovi,channels=33", "33 32"},
        {"muovi,channels=0", "0"},
        {"muovi,channels=8-3", "8-3"},
        {"due+,mode=eeg", "eeg due+"},
        {"quattro+,mode=eeg", "eeg quattro+"},
        {"probe,mode=test", "test probe"},
    };
    const char *opening =
        stage_format(*state, "biosc --simulate --osc %d --device ", net_free_port(*state));
    check_wrong_calls(*state, opening, calls, LENGTH_OF(calls));
}

static void a_wrong_call_of_the_simulator_exits_with_2(void **state)
{
    static const struct wrong_call types[] = {
        {"moovi", "moovi muovi+"},
        {"muovi:127.0.0.1:99999", "99999 65535"},
    };
    static const struct wrong_call options[] = {
        {"--frobnicate", "--frobnicate"},
        {"--seed x1", "x1"},
        {"--speed -1", "-1"},
        {"--drop 1:many", "many"},
        {"--stall never", "never"},
        {"--counter 65536", "65536 65535"},
    };
    check_wrong_calls(*state, "biosc-sim ", types, LENGTH_OF(types));
    const char *opening = stage_format(*state, "biosc-sim muovi:%d ", net_free_port(*state));
    check_wrong_calls(*state, opening, options, LENGTH_OF(options));
}

static void no_arguments_point_to_a_first_step(void **state)
{
    check_wrong_calls(*state, "biosc", &(struct wrong_call){"", "--device --simulate"}, 1);
}

static void closed_standard_descriptors_do_no_harm(void **state)
{
    static const char *const closings[] = {"<&-", ">&-", "2>&-", "<&- >&- 2>&-"};
    for (size_t i = 0; i < LENGTH_OF(closings); i++) {
        program_await_exit(program_start(*state,
                                         "biosc --simulate --duration 0.1 --osc 127.0.0.1:%d %s",
                                         net_free_port(*state), closings[i]),
                           0);
        program_await_exit(program_start(*state, "biosc-sim muovi:127.0.0.1:%d --duration 0.1 %s",
                                         net_free_port(*state), closings[i]),
                           0);
    }
}

static void output_that_is_lost_is_a_failure(void **state)
{
    static const char *const calls[] = {"biosc --simulate --list-paths", "muse-io --help",
                                        "biosc-sim --version",
                                        "biosc-convert --info tests/captures/muse.biosc"};
    for (size_t i = 0; i < LENGTH_OF(calls); i++) {
        struct program *program = program_start(*state, "%s 1</dev/null", calls[i]);
        program_await_exit(program, 1);
        program_await_error(program, "cannot write to standard output");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(it_says_what_it_waits_for_and_where_osc_goes),
        staged_test(it_says_what_to_check_when_nothing_comes),
        staged_test(a_pipe_gets_plain_lines_on_changes_only),
        staged_test(a_terminal_gets_a_live_line),
        staged_test(loss_is_told_of_a_unit_whose_line_does_not_fit),
        staged_test(quiet_says_nothing_and_verbose_says_more),
        staged_test(quiet_still_tells_of_errors),
        staged_test(help_and_version_go_to_standard_output),
        staged_test(a_wrong_option_exits_with_2),
        staged_test(a_wrong_device_exits_with_2),
        staged_test(a_wrong_call_of_the_simulator_exits_with_2),
        staged_test(no_arguments_point_to_a_first_step),
        staged_test(closed_standard_descriptors_do_no_harm),
        staged_test(output_that_is_lost_is_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
