/* What a running biosc writes into captures. */
#include "record/capture.h"

#include "biosc/text.h"
#include "support/fake_station.h"
#include "support/files.h"
#include "support/remote.h"
#include "support/rig.h"
#include "support/wait.h"

#include <glob.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FRAME_SIZE = 76, MAX_FRAMES = 8000 };

struct contents {
    uint8_t received[MAX_FRAMES * FRAME_SIZE];
    size_t received_size;
    char story[4096]; /* the first chunk's state, then all but ticks and what was received */
    struct capture_health health;
};

static void tell(struct contents *contents, const struct capture_record *record)
{
    char line[256] = "";
    if (record->type == CAPTURE_SENT)
        text_format(line, sizeof line, "%02x", record->bytes[0]);
    else if (record->type == CAPTURE_CHECKPOINT)
        text_format(line, sizeof line, "%d %d %d", record->checkpoint.connected,
                    record->checkpoint.streaming, (int)record->checkpoint.byte_count);
    else if (record->type == CAPTURE_COMMAND || record->type == CAPTURE_SETTING)
        text_format(line, sizeof line, "%g", record->command.value);
    else if (record->size > 0)
        text_copy(line, sizeof line, record->texts[0]);
    text_append(contents->story, sizeof contents->story, "[%d %s]", record->type, line);
}

static const struct contents *read_capture(struct stage *stage, const char *path)
{
    struct contents *contents = stage_alloc(stage, sizeof *contents, NULL);
    FILE *file = fopen(path, "rb");
    require(file);
    struct capture_reader *reader = capture_reader_new(file);
    struct capture_record record;
    struct error error;
    while (capture_read(reader, &record, &error) == CAPTURE_READ) {
        require(record.type != CAPTURE_CHUNK || record.chunk.missing == 0);
        if (record.type == CAPTURE_RECEIVED) {
            require(contents->received_size + record.size <= sizeof contents->received);
            memcpy(contents->received + contents->received_size, record.bytes, record.size);
            contents->received_size += record.size;
        } else if (record.type != CAPTURE_TICK && record.type != CAPTURE_CHUNK &&
                   (record.type >= CAPTURE_OPENED ||
                    capture_reader_health(reader)->sound_chunks == 1)) {
            tell(contents, &record);
        }
    }
    contents->health = *capture_reader_health(reader);
    capture_reader_free(reader);
    fclose(file);
    return contents;
}

static void assert_frames(struct stage *stage, const struct contents *contents, long first,
                          size_t count)
{
    struct fake_probe *twin = fake_probe_new(stage, MUOVI_EMG);
    twin->index = first;
    assert_int_equal(contents->received_size, count * FRAME_SIZE);
    assert_memory_equal(contents->received, fake_probe_frames(twin, count), count * FRAME_SIZE);
}

static const char *new_path(struct stage *stage)
{
    return stage_format(stage, "%s/prise, n° 1.biosc", scratch_folder(stage));
}

static void a_capture_holds_both_directions_and_the_commands(void **state)
{
    const char *path = new_path(*state);
    struct remote *remote = remote_new(*state);
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.transport = OVER_TCP_LENGTH,
                                            .options = stage_format(*state, "%s --record '%s'",
                                                                    remote->option, path)});
    rig_stream(rig, MAX_FRAMES);
    remote_send(remote, "/biosc/set", "sf", "threshold", 4.0);
    remote_send(remote, "/biosc/annotate", "s", "bar 12");
    remote_send(remote, "/biosc/subscribe", "s", "/status");
    remote_send(remote, "/biosc/record", "i", 1);
    assert_contains(remote_await_cause(remote), "--record-dir");
    rig_finish(rig);

    const struct contents *contents = read_capture(*state, path);
    assert_frames(*state, contents, 0, MAX_FRAMES);
    assert_contains(contents->story, "[1 muovi:127.0.0.1:");
    assert_contains(contents->story, "[2 muovi][5 0 0 0][16 ][23 09][32 4][33 bar 12][34 "
                                     "/biosc/subscribe /status][21 ][23 08][22 ]");
    require(contents->health.complete);
    struct stat status;
    require(stat(path, &status) == 0);
    assert_int_equal(status.st_mode & 0777, 0600);
}

static void a_killed_biosc_leaves_its_capture(void **state)
{
    const char *path = new_path(*state);
    struct rig *rig = rig_start(
        *state, (struct rig_plan){.options = stage_format(*state, "--record '%s'", path)});
    rig_stream(rig, 100);
    for (double limit = wait_limit();
         read_capture(*state, path)->received_size < (size_t)100 * FRAME_SIZE; wait_seconds(0.1))
        require(wait_more(limit));
    program_kill(rig->biosc);
    assert_frames(*state, read_capture(*state, path), 0, 100);
    assert_false(read_capture(*state, path)->health.complete);
}

static void switch_recording(struct remote *remote, double on)
{
    remote_send(remote, "/biosc/record", "f", on);
    while (strcmp(remote_await(remote, "/biosc/ok")->text, "/biosc/record") != 0)
        continue;
}

static void a_capture_in_mid_stream_starts_with_the_state(void **state)
{
    const char *folder = scratch_folder(*state);
    struct remote *remote = remote_new(*state);
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.options = stage_format(*state, "%s --record-dir '%s'",
                                                                    remote->option, folder)});
    rig_stream(rig, 50);
    remote_send(remote, "/biosc/set", "sf", "smoothing_ms", 80.0);
    for (int take = 0; take < 2; take++) {
        switch_recording(remote, 1);
        rig_stream(rig, 20);
        switch_recording(remote, 1);
        switch_recording(remote, 0);
        rig_stream(rig, 30);
    }
    remote_send(remote, "/biosc/record", "i", 2);
    assert_contains(remote_await_cause(remote), "'2' is neither");
    rig_finish(rig);

    glob_t found;
    require(glob(stage_format(*state, "%s/*", folder), 0, NULL, &found) == 0);
    assert_int_equal(found.gl_pathc, 2);
    for (size_t i = 0; i < 2; i++) {
        const struct contents *contents = read_capture(*state, found.gl_pathv[i]);
        const int first = 50 + 50 * (int)i;
        assert_frames(*state, contents, first, 20);
        assert_contains(contents->story,
                        stage_format(*state, "[4 80][5 1 1 %d]", first * FRAME_SIZE));
        require(contents->health.complete);
    }
    globfree(&found);
}

static void what_was_measured_before_a_capture_is_said_to_be_missing(void **state)
{
    struct remote *remote = remote_new(*state);
    struct rig *rig = rig_start(
        *state, (struct rig_plan){.options = stage_format(*state, "%s --record-dir '%s'",
                                                          remote->option, scratch_folder(*state))});
    rig_stream(rig, 50);
    remote_send(remote, "/biosc/calibrate", "s", "rest");
    switch_recording(remote, 1);
    program_await_error(rig->biosc, "the capture lacks any calibration");
    switch_recording(remote, 0);
    assert_lacks(program_errors(rig->biosc), "lacks any zero");

    remote_send(remote, "/biosc/calibrate", "s", "auto");
    remote_send(remote, "/biosc/zero", "");
    switch_recording(remote, 1);
    program_await_error(rig->biosc, "the capture lacks any zero");
    assert_lacks(strstr(program_errors(rig->biosc), "lacks any calibration") + 1,
                 "lacks any calibration");
}

static void a_folder_that_has_gone_is_reported(void **state)
{
    const char *folder = stage_format(*state, "%s/takes", scratch_folder(*state));
    require(mkdir(folder, 0700) == 0);
    struct remote *remote = remote_new(*state);
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.options = stage_format(*state, "%s --record-dir '%s'",
                                                                    remote->option, folder)});
    require(rmdir(folder) == 0);
    switch_recording(remote, 1);
    program_await_error(rig->biosc, "NOT RECORDING");
    listener_await_text(rig->listener, NULL, "/biosc/error", "/biosc/record");

    require(mkdir(folder, 0700) == 0);
    switch_recording(remote, 1);
    rig_stream(rig, 20);
    program_signal(rig->biosc, SIGTERM);
    program_await_exit(rig->biosc, 1);
    require(rmdir(folder) < 0);
}

static void a_full_disk_is_reported_and_streaming_goes_on(void **state)
{
    struct listener *listener = listener_open(*state, OVER_TCP_LENGTH);
    struct program *biosc = program_start(*state,
                                          "sh -c 'ulimit -f 8; exec \"$@\"' sh biosc --simulate "
                                          "--device due+ --osc '%s' --record '%s'",
                                          listener_url(listener), new_path(*state));
    listener_await_text(listener, NULL, "/biosc/error", "/biosc/record");
    program_await_error(biosc, "LOSING DATA: File too large");
    listener_await(listener, "/emg", listener_count(listener, "/emg") + 200);
    program_signal(biosc, SIGTERM);
    program_await_exit(biosc, 1);
    assert_contains(program_errors(biosc), "lacks");
}

static void recording_sets_a_stations_rec_bit(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    fake_station_add(station, 6, DUE_EMG);
    station->rec = true;
    program_start(*state,
                  "biosc --device syncstation:127.0.0.1:%d,due1=emg --osc '%s' --record '%s'",
                  station->port, listener_url(listener_open(*state, OVER_UDP)), new_path(*state));
    fake_station_connect(station, NULL); /* fails on any other start command */
}

static void expect_refusal(struct stage *stage, int status, const char *options, const char *cause)
{
    struct program *biosc = program_start(stage, "biosc --simulate --osc '%s' %s",
                                          listener_url(listener_open(stage, OVER_UDP)), options);
    program_await_exit(biosc, status);
    assert_contains(program_errors(biosc), cause);
}

static void wrong_calls_change_no_file(void **state)
{
    const char *old = scratch_file(*state, "old.biosc", "keep"), *path = new_path(*state);
    expect_refusal(*state, 2, stage_format(*state, "--record '%s'", old), "never overwritten");
    expect_refusal(*state, 2, stage_format(*state, "--record '%s/x'", path), "cannot write into");
    expect_refusal(*state, 2, stage_format(*state, "--record-dir '%s'", old), "is not a folder");
    expect_refusal(*state, 2, "--record ''", "names no file");
    expect_refusal(*state, 2, "--record a --record b", "given twice");
    expect_refusal(*state, 2, stage_format(*state, "--record-dir '%s'", scratch_folder(*state)),
                   "add --control");
    expect_refusal(*state, 2,
                   stage_format(*state, "--device 'file:%s,rate=1000' --record '%s'",
                                scratch_file(*state, "a.csv", "1\n2\n"), path),
                   "cannot go with a file");
    assert_string_equal(file_contents(*state, old, NULL), "keep");

    struct remote *remote = remote_new(*state);
    rig_prepare(*state, (struct rig_plan){.options = remote->option});
    expect_refusal(*state, 1, stage_format(*state, "%s --record '%s'", remote->option, path),
                   "address in use");
    require(access(path, F_OK) < 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_capture_holds_both_directions_and_the_commands),
        staged_test(a_killed_biosc_leaves_its_capture),
        staged_test(a_capture_in_mid_stream_starts_with_the_state),
        staged_test(what_was_measured_before_a_capture_is_said_to_be_missing),
        staged_test(a_folder_that_has_gone_is_reported),
        staged_test(a_full_disk_is_reported_and_streaming_goes_on),
        staged_test(recording_sets_a_stations_rec_bit),
        staged_test(wrong_calls_change_no_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
