/* paths/examples/demo.sh, with a real Pd and neither display nor sound. */
#include "support/files.h"
#include "support/pd.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define DEMO "sh paths/examples/demo.sh"

/* The greatest of the numbers that follow `label` in the report. */
static double greatest(const char *report, const char *label)
{
    double most = 0;
    for (const char *at = strstr(report, label); at; at = strstr(at + 1, label)) {
        double number = strtod(at + strlen(label), NULL);
        most = number > most ? number : most;
    }
    return most;
}

/* A script to run in place of a program. It first adds its process ID to the output. */
static const char *stand_in(struct stage *stage, const char *name, const char *command)
{
    const char *text = stage_format(stage, "#!/bin/sh\necho %s is $$\n%s\n", name, command);
    const char *path = scratch_file(stage, name, text);
    assert_int_equal(chmod(path, 0700), 0);
    return path;
}

static void assert_gone(struct program *demo, const char *label)
{
    pid_t pid = (pid_t)greatest(program_output(demo), label);
    assert_true(pid > 1);
    assert_int_equal(kill(pid, 0), -1);
    assert_int_equal(errno, ESRCH);
}

static void reports_what_pd_received(void **state)
{
    pd_skip_if_missing(*state);
    struct program *demo = program_start(*state, "env -u BIOSC " DEMO " --headless");
    program_await_exit(demo, 0);

    const char *report = program_output(demo);
    assert_contains(report, "/emg messages of 64 channels");
    assert_lacks(report, "error");
    assert_lacks(report, "couldn't create");
    assert_true(greatest(report, "Pd received: ") >= 200);
    assert_true(greatest(report, "onsets so far: ") >= 1);
    assert_in_range(greatest(report, "sound at "), 60, 100);
}

static void fails_when_nothing_comes(void **state)
{
    const char *silent_pd = stand_in(*state, "pd", "");
    const char *biosc = stand_in(*state, "biosc", "");
    struct program *demo =
        program_start(*state, "env PD='%s' BIOSC='%s' " DEMO " --headless", silent_pd, biosc);
    program_await_exit(demo, 1);
    assert_contains(program_errors(demo), "Pd received no /emg");
}

static void leaves_no_process_behind(void **state)
{
    pd_skip_if_missing(*state);
    const char *pd = stand_in(*state, "pd", "exec pd \"$@\"");
    const char *biosc = stand_in(*state, "biosc", "exec biosc \"$@\"");
    struct program *demo =
        program_start(*state, "env PD='%s' BIOSC='%s' " DEMO " --headless", pd, biosc);
    program_await_output(demo, "pd is ");
    program_await_output(demo, "biosc is ");

    program_signal(demo, SIGTERM);
    program_await_exit(demo, 128 + SIGTERM);
    assert_gone(demo, "pd is ");
    assert_gone(demo, "biosc is ");
}

/* The moment is too short to hit from outside, so the script is made to signal itself. */
static void stops_a_program_that_it_has_only_just_started(void **state)
{
    static const char *const names[] = {"biosc", "pd"};
    const char *endless = stand_in(*state, "endless", "exec sleep 600");
    for (size_t i = 0; i < LENGTH_OF(names); i++) {
        struct program *demo = program_start(
            *state,
            "env PD='%s' BIOSC='%s' sh -c \"$(sed 's/%s_pid=$!/echo started $!; kill $$; &/' "
            "paths/examples/demo.sh)\" paths/examples/demo.sh --headless",
            endless, endless, names[i]);
        program_await_exit(demo, 128 + SIGTERM);
        assert_gone(demo, "started ");
    }
}

static void names_a_missing_pd(void **state)
{
    struct program *demo = program_start(*state, "env PD=no-such-pd " DEMO " --headless");
    program_await_exit(demo, 1);
    assert_contains(program_errors(demo), "cannot find 'no-such-pd'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(reports_what_pd_received),
        staged_test(fails_when_nothing_comes),
        staged_test(leaves_no_process_behind),
        staged_test(stops_a_program_that_it_has_only_just_started),
        staged_test(names_a_missing_pd),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
