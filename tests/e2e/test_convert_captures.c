/* Captures through biosc-convert, compared with what the driver made of the same bytes live. */
#include "support/files.h"
#include "support/program.h"
#include "support/take.h"

#include <stdlib.h>
#include <string.h>

static const struct take_plan lossy = {
    .device = "muovi", .length_ms = 1500, .faults = {{FAULT_DROP, 0.5, 100}}};

static const char *save(struct stage *stage, const struct take *take)
{
    return scratch_bytes(stage, "take.biosc", take->file.bytes, take->file.size);
}

static struct program *convert(struct stage *stage, const char *input, const char *folder)
{
    struct program *program =
        program_start(stage, "biosc-convert '%s' '%s/take.csv'", input, folder);
    program_await_exit(program, 0);
    return program;
}

/* Every row must be the live sample of its index, or empty if there was none. Returns how many are
 * empty. */
static uint64_t compare(struct stage *stage, const char *folder, const char *name,
                        const struct track *live, const struct stream *stream)
{
    char *row =
        strchr(file_contents(stage, stage_format(stage, "%s/%s", folder, name), NULL), '\n');
    const double first_s = strtod(row + 1, NULL);
    size_t next = 0;
    uint64_t count = 0;
    for (; row[1]; row = strchr(row, '\n'), count++) {
        assert_near(strtod(row + 1, &row), first_s + (double)count / stream->rate_hz, 2e-9);
        require(next < live->count);
        if (row[1] == ',')
            continue;
        assert_int_equal(live->indices[next], live->indices[0] + count);
        const double *values = live->values + next++ * (size_t)live->channel_count;
        for (int c = 0; c < live->channel_count; c++) {
            const double scale = stream->channels[c].scale;
            assert_near(strtof(row + 1, &row), (float)(values[c] / scale) * (float)scale, 0);
        }
    }
    assert_int_equal(next, live->count);
    return count - next;
}

static void a_probe_gives_its_signal_and_its_orientation(void **state)
{
    const struct take *take = take_make(*state, &lossy);
    const struct track *live = take->tapes[0].tracks;
    const struct stream *const *streams =
        playing_open(*state, take->file.bytes, take->file.size, "")
            ->recording->sources[0]
            ->unit.streams;
    const char *folder = scratch_folder(*state);
    assert_contains(program_output(convert(*state, save(*state, take), folder)),
                    "100 samples lost in 1 gap");
    assert_int_equal(compare(*state, folder, "take.csv", &live[STREAM_EMG], streams[STREAM_EMG]),
                     100);
    assert_int_equal(
        compare(*state, folder, "take-muovi-quat.csv", &live[STREAM_QUAT], streams[STREAM_QUAT]),
        5);
    assert_int_equal(count_files(folder), 2);
}

static void a_station_gives_files_for_each_unit(void **state)
{
    const struct take *take =
        take_make(*state, &(struct take_plan){.device = "syncstation,muovi1=emg,plus1=emg",
                                              .length_ms = 1500});
    const char *folder = scratch_folder(*state),
               *said = program_output(convert(*state, save(*state, take), folder));
    assert_contains(said, "take-station-aux.csv: station aux, 4 channels");
    assert_contains(said, "take-muovi1-emg.csv: muovi1 emg, 32 channels");
    assert_contains(said, "take-plus1-emg.csv: plus1 emg, 64 channels");
    assert_int_equal(count_files(folder), 5);
}

static void damage_is_said_and_shifts_nothing(void **state)
{
    const struct take *take = take_make(*state, &lossy);
    take->file.bytes[take->chunk_starts[3] + 500] ^= 1;
    const char *input = save(*state, take), *folder = scratch_folder(*state);
    assert_contains(program_errors(convert(*state, input, folder)), "is damaged");

    const char *damaged = file_contents(*state, stage_format(*state, "%s/take.csv", folder), NULL);
    struct program *info = program_start(*state, "biosc-convert --info '%s'", input);
    program_await_exit(info, 0);
    assert_contains(program_output(info), "bytes in 1 place\nunit muovi: muovi\n");
    assert_contains(program_output(info), "lost in 2 gaps");

    take->file.bytes[take->chunk_starts[3] + 500] ^= 1;
    folder = scratch_folder(*state);
    convert(*state, save(*state, take), folder);
    const char *whole = file_contents(*state, stage_format(*state, "%s/take.csv", folder), NULL);
    assert_string_equal(damaged + strlen(damaged) - 5000, whole + strlen(whole) - 5000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_probe_gives_its_signal_and_its_orientation),
        staged_test(a_station_gives_files_for_each_unit),
        staged_test(damage_is_said_and_shifts_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
