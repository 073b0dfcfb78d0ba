/* biosc-convert as a user calls it. */
#include "support/files.h"
#include "support/program.h"
#include "support/wait.h"

#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#define TABLE "a,b,c\n1,2,4\n,,\n0.1,-9.3,1e3\n"
#define CONVERTED "time (s),a (uV),b (uV),c (uV)\n0,1,2,4\n0.001,,,\n0.002,0.1,-9.3,1000\n"

static const char *folder_of(struct stage *stage, const char *path)
{
    return stage_format(stage, "%.*s", (int)(strrchr(path, '/') - path), path);
}

static const char *folder_with(struct stage *stage, const char *name, const char *text)
{
    return folder_of(stage, scratch_file(stage, name, text));
}

/* The command has no single quotes. */
static struct program *start_in(struct stage *stage, const char *folder, const char *command)
{
    return program_start(stage, "sh -c 'cd \"$0\" && %s' '%s'", command, folder);
}

static struct program *convert(struct stage *stage, const char *folder, const char *arguments,
                               int status)
{
    struct program *program =
        start_in(stage, folder, stage_format(stage, "exec biosc-convert %s", arguments));
    program_await_exit(program, status);
    return program;
}

static const char *contents(struct stage *stage, const char *folder, const char *name)
{
    return file_contents(stage, stage_format(stage, "%s/%s", folder, name), NULL);
}

static void a_table_becomes_a_private_csv_that_converts_to_itself(void **state)
{
    const char *folder = folder_with(*state, "prise é, 1.txt", TABLE);
    struct program *program =
        convert(*state, folder, "\"prise é, 1.txt,rate=1000,speed=2\" \"à, b.CSV\"", 0);
    assert_contains(program_output(program), "wrote à, b.CSV: ");
    assert_contains(program_output(program), "3 channels at 1000 Hz, 0.003 s, 1 sample lost");
    assert_string_equal(contents(*state, folder, "à, b.CSV"), CONVERTED);

    struct stat status;
    assert_int_equal(stat(stage_format(*state, "%s/à, b.CSV", folder), &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);

    convert(*state, folder, "\"à, b.CSV\" again.csv", 0);
    assert_string_equal(contents(*state, folder, "again.csv"), CONVERTED);
    assert_int_equal(count_files(folder), 3);
}

static void the_kind_and_the_labels_survive_a_csv(void **state)
{
    static const char *const rows[][3] = {
        {"ch1,EMG chin", "eeg", "time (s),EEG ch1 (uV),EEG EMG chin (uV)\n0,1,2\n0.1,3,4\n"},
        {"Cz,b", "emg", "time (s),EMG Cz (uV),b (uV)\n0,1,2\n0.1,3,4\n"},
        {"EMG EMG Cz,EMG 2", "emg", "time (s),EMG EMG Cz (uV),EMG 2 (uV)\n0,1,2\n0.1,3,4\n"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        const char *folder =
            folder_with(*state, "in.csv", stage_format(*state, "%s\n1,2\n3,4\n", rows[i][0]));
        convert(*state, folder, stage_format(*state, "in.csv,rate=10,kind=%s a.csv", rows[i][1]),
                0);
        assert_contains(program_output(convert(*state, folder, "a.csv b.csv", 0)), rows[i][1]);
        assert_string_equal(contents(*state, folder, "b.csv"), rows[i][2]);
    }
}

static void every_stream_is_checked_for_drift(void **state)
{
    char *text = stage_alloc(*state, 1 << 16, NULL), *end = text;
    for (int i = 0; i < 1024; i++) /* acceleration at 32 Hz, where 52 is nominal */
        end = stpcpy(end, stage_format(*state, "%f /muse/eeg f 1\n%f /muse/%s fff 0 0 1\n",
                                       i / 256.0, i / 256.0, i % 8 ? "x" : "acc"));
    struct program *program =
        convert(*state, folder_with(*state, "in.osc", text), "--info in.osc", 0);
    assert_contains(program_errors(program), "file: the times of acc follow its rate");
    assert_contains(program_output(program), "    drift 1.");
}

static void channels_and_montage_apply(void **state)
{
    const char *folder = folder_with(*state, "in.csv", TABLE);
    convert(*state, folder, "in.csv,rate=1000,channels=2-3,montage=differential out.csv", 0);
    assert_string_equal(contents(*state, folder, "out.csv"),
                        "time (s),b-c (uV)\n0,-2\n0.001,\n0.002,-1009.3\n");
}

static void info_tells_length_and_losses_and_writes_nothing(void **state)
{
    const char *folder = folder_with(*state, "in.csv", TABLE);
    const char *info = program_output(convert(*state, folder, "--info in.csv,rate=10,name=arm", 0));
    assert_contains(info, "start: not recorded\nlength: 0.300 s\ndamage: none\nunit arm: file\n");
    assert_contains(info, "1 sample lost in 1 gap\n    3 samples, from -9.3 to 1000 uV\n");
    assert_int_equal(count_files(folder), 1);
}

static void only_force_replaces_a_file_and_never_the_input(void **state)
{
    const char *folder = folder_with(*state, "in.csv", TABLE);
    program_await_exit(start_in(*state, folder, "echo mine >out.csv && ln -s in.csv link.csv"), 0);
    assert_contains(program_errors(convert(*state, folder, "in.csv,rate=1000 out.csv", 2)),
                    "'out.csv': it exists (--force");
    assert_string_equal(contents(*state, folder, "out.csv"), "mine\n");
    convert(*state, folder, "--force in.csv,rate=1000 out.csv", 0);
    assert_string_equal(contents(*state, folder, "out.csv"), CONVERTED);

    assert_contains(program_errors(convert(*state, folder, "--force link.csv,rate=10 ./in.csv", 2)),
                    "it is the input");
    assert_string_equal(contents(*state, folder, "in.csv"), TABLE);
}

static void wrong_calls_are_explained(void **state)
{
    static const char *const rows[][2] = {
        {"", "no file is named"},
        {"in.csv", "no output is named"},
        {"in.csv a.csv b.csv", "unexpected argument 'b.csv'"},
        {"--info in.csv a.csv", "--info takes one file"},
        {"in.csv,rate=10 out.xls", "'out.xls' names no format to write (allowed: csv"},
        {"in.csv out.csv", "rate="},
        {"in.csv,rate=10,colour=red out.csv", "unknown key 'colour'"},
        {"absent.csv out.csv", "cannot read 'absent.csv'"},
    };
    const char *folder = folder_with(*state, "in.csv", TABLE);
    for (size_t i = 0; i < LENGTH_OF(rows); i++)
        assert_contains(program_errors(convert(*state, folder, rows[i][0], 2)), rows[i][1]);
    assert_int_equal(count_files(folder), 1);
}

static const char *folder_with_rows(struct stage *stage, size_t count)
{
    char *text = stage_alloc(stage, 2 * count + 1, NULL);
    for (size_t i = 0; i < 2 * count; i++)
        text[i] = i % 2 ? '\n' : '1';
    return folder_with(stage, "in.txt", text);
}

static void a_failed_write_leaves_nothing(void **state)
{
    const char *folder = folder_with_rows(*state, 50000);
    struct program *program =
        start_in(*state, folder, "ulimit -f 8 && exec biosc-convert in.txt,rate=1000 out.csv");
    program_await_exit(program, 1);
    assert_contains(program_errors(program), "cannot write 'out.csv': File too large");
    assert_contains(program_errors(convert(*state, folder, "in.txt,rate=1000 no/out.csv", 2)),
                    "cannot write 'no/out.csv': No such file");
    assert_int_equal(count_files(folder), 1);
}

static void an_interruption_leaves_nothing(void **state)
{
    (void)signal(SIGINT, SIG_DFL); /* a shell's background jobs inherit it ignored */
    const char *folder = folder_with_rows(*state, 1000000);
    struct program *program =
        start_in(*state, folder, "exec biosc-convert in.txt,rate=1000 out.csv");
    for (double limit = wait_limit(); count_files(folder) == 1;)
        require(wait_more(limit));
    program_signal(program, SIGSTOP);
    if (!program_is_running(program) || count_files(folder) != 2 ||
        stat(stage_format(*state, "%s/out.csv", folder), &(struct stat){0}) == 0) {
        program_signal(program, SIGCONT);
        skip(); /* it was done before this test had its turn */
    }
    program_signal(program, SIGINT);
    program_signal(program, SIGCONT);
    program_await_exit(program, 1);
    assert_contains(program_errors(program), "interrupted");
    assert_int_equal(count_files(folder), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_table_becomes_a_private_csv_that_converts_to_itself),
        staged_test(the_kind_and_the_labels_survive_a_csv),
        staged_test(every_stream_is_checked_for_drift),
        staged_test(channels_and_montage_apply),
        staged_test(info_tells_length_and_losses_and_writes_nothing),
        staged_test(only_force_replaces_a_file_and_never_the_input),
        staged_test(wrong_calls_are_explained),
        staged_test(a_failed_write_leaves_nothing),
        staged_test(an_interruption_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
