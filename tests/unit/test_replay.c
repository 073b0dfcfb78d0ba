/* Captures played through the drivers: whole, begun in mid-stream, with holes, cut and changed. */
#include "support/random.h"
#include "support/take.h"

#include "record/capture.h"

#include <stdlib.h>
#include <string.h>

#define HICCUPS                                          \
    {                                                    \
        {FAULT_DROP, 0.4, 37}, {FAULT_STALL, 0.8, 0.35}, \
        {                                                \
            FAULT_DROP, 1.6, 3                           \
        }                                                \
    }
#define STATION "syncstation,muovi1=emg,plus1=eeg,due1=test"

static const struct take_plan plans[] = {
    {.device = "muovi"},
    {.device = "muovi+,mode=eeg"},
    {.device = "due+,mode=test"},
    {.device = "quattro+,mode=impedance"},
    {.device = "probe", .simulator = "due+"},
    {.device = "probe", .simulator = "quattro+"},
    {.device = "probe,mode=eeg", .simulator = "muovi"},
    {.device = STATION},
    {.device = "syncstation,muovi1=eeg"},
    {.device = "syncstation,muovi1=eeg", .simulator = "syncstation,rate=500"},
    {.device = "emg2"},
    {.device = "emg2,rate=250", .simulator = "emg2,dialect=2"},
};

static const struct take *make(struct stage *stage, size_t row, bool disconnect)
{
    struct take_plan plan = {plans[row].device, plans[row].simulator, 0, 3600, HICCUPS};
    if (disconnect) {
        plan.faults[3] = (struct sim_fault){FAULT_DISCONNECT, 1.9, 0.2};
        plan.length_ms = 6000;
    }
    return take_make(stage, &plan);
}

/* Plays all but the chunks from `first` up to `end`. */
static struct playing *play_without(struct stage *stage, const struct take *take, int first,
                                    int end)
{
    const size_t before = take->chunk_starts[first],
                 after = take->file.size - take->chunk_starts[end];
    char *bytes = stage_alloc(stage, before + after, NULL);
    memcpy(bytes, take->file.bytes, before);
    memcpy(bytes + before, take->file.bytes + take->chunk_starts[end], after);
    struct playing *playing = playing_open(stage, bytes, before + after, "");
    playing_run(playing);
    return playing;
}

static const struct track *main_track(const struct tape *tape)
{
    const struct track *tracks = tape->tracks;
    return &tracks[tracks[STREAM_EMG].count   ? STREAM_EMG
                   : tracks[STREAM_EEG].count ? STREAM_EEG
                                              : STREAM_AUX];
}

static bool same_values(const struct track *a, size_t in_a, const struct track *b, size_t in_b,
                        size_t count)
{
    const size_t width = (size_t)a->channel_count;
    if (a->channel_count != b->channel_count || in_b + count > b->count)
        return false;
    for (size_t i = 0; i < count * width; i++)
        if (a->values[in_a * width + i] != b->values[in_b * width + i])
            return false;
    return true;
}

/* Each run of samples is a run of the live ones, in their order, and at most `slack` samples from
 * where the run before it puts it. Returns how many live samples are missing. */
static size_t expect_among(const struct tape *played_tape, const struct tape *live_tape,
                           int64_t slack)
{
    const struct track *played = main_track(played_tape), *live = main_track(live_tape);
    int64_t shift = 0;
    for (size_t first = 0, end = 1, at = 0; first < played->count; first = end++) {
        while (end < played->count && played->indices[end] == played->indices[end - 1] + 1)
            end++;
        for (;; at++) {
            if (at >= live->count)
                fail_because("samples %zu to %zu are wrong, or in the wrong place", first, end);
            const int64_t found = (int64_t)(live->indices[at] - played->indices[first]);
            const bool placed = first == 0
                                    ? llabs(live->times_ns[at] - played->times_ns[0]) < NS_PER_S
                                    : llabs(found - shift) <= slack;
            if (placed && same_values(played, first, live, at, end - first)) {
                shift = found;
                break;
            }
        }
        at += end - first;
    }
    return live->count - played->count;
}

static void a_whole_capture_gives_what_the_live_driver_gave(void **state)
{
    for (size_t row = 0; row < LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row, true);
        const struct playing *playing = play_without(*state, take, 0, 0);
        assert_int_equal(playing->recording->damage.places, 0);
        assert_false(playing->recording->damage.cut_short);
        for (int i = 0; i < take->tape_count; i++) {
            require(main_track(&take->tapes[i])->gap_count > 0);
            for (int kind = 0; kind < STREAM_KINDS; kind++) {
                const struct track *live = &take->tapes[i].tracks[kind],
                                   *played = &playing->tapes[i].tracks[kind];
                assert_int_equal(played->count, live->count);
                assert_int_equal(played->lost, live->lost);
                require(same_values(played, 0, live, 0, live->count));
                for (size_t s = 0; s < live->count; s++)
                    require(played->indices[s] == live->indices[s] &&
                            played->times_ns[s] == live->times_ns[s]);
            }
        }
        stage_clear(*state);
    }
}

static void a_missing_chunk_is_a_gap_of_the_right_size(void **state)
{
    struct stage *round;
    stage_open((void **)&round);
    for (size_t row = 0; row < LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row, false);
        for (int chunk = 4; chunk < take->chunk_count - 2; chunk++) {
            const int length = 1 + chunk % 2;
            const struct playing *playing = play_without(round, take, chunk, chunk + length);
            assert_int_equal(playing->recording->damage.places, 1);
            for (int i = 0; i < take->tape_count; i++) {
                const struct track *live = main_track(&take->tapes[i]),
                                   *played = main_track(&playing->tapes[i]);
                expect_among(&playing->tapes[i], &take->tapes[i], 0);
                /* Nothing else is lost: the last sample is there too. */
                require(same_values(played, played->count - 1, live, live->count - 1, 1));
                require(played->count > live->count / 2);
            }
            stage_clear(round);
        }
        stage_clear(*state);
    }
    stage_close((void **)&round);
}

static void a_capture_can_begin_in_mid_stream(void **state)
{
    for (size_t row = 0; row < LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row, false);
        const struct playing *playing = play_without(*state, take, 0, 9);
        for (int i = 0; i < take->tape_count; i++) {
            const struct track *live = main_track(&take->tapes[i]);
            size_t earlier = 0;
            while (live->times_ns[earlier] < playing->recording->start_ns)
                earlier++;
            require(expect_among(&playing->tapes[i], &take->tapes[i], 0) <= earlier + 1);
            assert_lacks(playing->tapes[i].notices, "not published");
        }
        stage_clear(*state);
    }
}

/* Only the clock can size a gap in which the device has restarted. */
static void a_reconnection_can_be_among_what_is_missing(void **state)
{
    struct stage *round;
    stage_open((void **)&round);
    for (size_t row = 0; row < LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row, true);
        for (int chunk = 6; chunk < 13; chunk++) {
            const struct playing *playing = play_without(round, take, chunk, chunk + 2);
            for (int i = 0; i < take->tape_count; i++) {
                const struct track *live = main_track(&take->tapes[i]),
                                   *played = main_track(&playing->tapes[i]);
                expect_among(&playing->tapes[i], &take->tapes[i], 40);
                require(same_values(played, played->count - 1, live, live->count - 1, 1));
            }
            stage_clear(round);
        }
        stage_clear(*state);
    }
    stage_close((void **)&round);
}

static void no_cut_and_no_changed_byte_gives_a_wrong_sample(void **state)
{
    struct dice dice = {.state = 6};
    struct stage *round;
    stage_open((void **)&round);
    for (size_t row = 0; row < LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row, false);
        for (int trial = 0; trial < 40; trial++) {
            const int chunk = dice_between(&dice, 0, take->chunk_count - 1);
            const size_t start = take->chunk_starts[chunk], end = take->chunk_starts[chunk + 1];
            const size_t span = trial % 4 < 2 ? end - start : CAPTURE_HEADER_SIZE;
            const size_t at = start + dice_roll(&dice) % span;
            const bool cut = trial % 2;
            uint8_t *bytes = stage_alloc(round, take->file.size, NULL);
            memcpy(bytes, take->file.bytes, take->file.size);
            bytes[at] ^= (uint8_t)dice_between(&dice, 1, 255);

            struct playing *playing = playing_open(round, bytes, cut ? at : take->file.size, "");
            assert_int_equal(playing->recording == NULL, cut && chunk == 0);
            if (playing->recording) {
                playing_run(playing);
                require(playing->recording->damage.places || playing->recording->damage.cut_short);
                for (int i = 0; i < take->tape_count; i++)
                    expect_among(&playing->tapes[i], &take->tapes[i], 0);
            }
            stage_clear(round);
        }
        stage_clear(*state);
    }
    stage_close((void **)&round);
}

static void an_overwritten_end_is_damage_and_a_cut_is_not(void **state)
{
    const struct take *take = make(*state, 0, false);
    const size_t sound = take->chunk_starts[6], size = take->file.size;
    uint8_t *bytes = stage_alloc(*state, size, NULL);
    memcpy(bytes, take->file.bytes, sound + 100);
    for (size_t end = sound; end <= sound + 100; end += 20) {
        struct playing *cut = playing_open(*state, bytes, end, "");
        playing_run(cut);
        assert_true(cut->recording->damage.cut_short);
        assert_int_equal(cut->recording->damage.places, 0);
    }
    struct playing *overwritten = playing_open(*state, bytes, size, "");
    playing_run(overwritten);
    assert_int_equal(overwritten->recording->damage.places, 1);
    assert_int_equal(overwritten->recording->damage.bytes, size - sound);
}

static void long_damage_is_passed_in_many_steps(void **state)
{
    enum { DAMAGE_MIB = 8 };
    const struct take *take = make(*state, 0, false);
    const size_t before = take->chunk_starts[6], damage = (size_t)DAMAGE_MIB << 20;
    uint8_t *bytes = stage_alloc(*state, take->file.size + damage, NULL);
    memcpy(bytes, take->file.bytes, before);
    memcpy(bytes + before + damage, take->file.bytes + before, take->file.size - before);
    struct playing *playing = playing_open(*state, bytes, take->file.size + damage, "");
    struct recording *recording = playing->recording;
    recording_announce(recording);
    double progress = 0;
    while (recording->ops->step(recording)) {
        require(recording->progress - progress < 1.0 / DAMAGE_MIB);
        progress = recording->progress;
    }
    assert_int_equal(recording->damage.places, 1);
    assert_int_equal(recording->damage.bytes, damage);
    assert_int_equal(expect_among(playing->tapes, take->tapes, 0), 0);
}

/* The tapes check that indices and stamps rise. */
static void a_loop_goes_on_counting(void **state)
{
    for (size_t row = 0; row < 2 * LENGTH_OF(plans); row++) {
        const struct take *take = make(*state, row / 2, false);
        struct playing *playing = play_without(*state, take, 0, row % 2 ? 9 : 0);
        const struct track *played = main_track(&playing->tapes[take->tape_count - 1]);
        const size_t once = played->count;
        for (size_t round = 1; round < 3; round++) {
            playing->recording->ops->rewind(playing->recording);
            playing_run(playing);
            assert_int_equal(played->count, (round + 1) * once);
            require(same_values(played, 0, played, round * once, once));
        }
        stage_clear(*state);
    }
}

static void the_wait_for_the_first_link_is_skipped(void **state)
{
    const struct take *take = take_make(
        *state, &(struct take_plan){.device = "due+", .wait_ms = 15000, .length_ms = 15500});
    const struct playing *playing = play_without(*state, take, 0, 0);
    assert_near((double)(main_track(playing->tapes)->times_ns[0] - playing->recording->start_ns), 0,
                50e6);
}

static struct playing *open_records(struct stage *stage, const struct capture_record *records,
                                    size_t count, const char *keys)
{
    struct capture_writer writer;
    capture_writer_init(&writer, 1);
    for (size_t i = 0; i < count; i++)
        require(capture_writer_add(&writer, &records[i]));
    const size_t size = capture_writer_end(&writer, true);
    capture_seal(writer.chunk, size);
    struct playing *playing = playing_open(stage, writer.chunk, size, keys);
    capture_writer_free(&writer);
    return playing;
}

static struct playing *open_device(struct stage *stage, const char *device, const char *keys)
{
    return open_records(stage, &(struct capture_record){.type = CAPTURE_DEVICE, .texts = {device}},
                        1, keys);
}

static void keys_replace_the_recorded_ones(void **state)
{
    const struct recording *one =
        open_device(*state, "muovi,name=arm,channels=1-4", ",Name=leg,channels=30-32")->recording;
    require(one);
    assert_string_equal(one->sources[0]->setup.name, "leg");
    assert_int_equal(one->sources[0]->setup.pick_count, 3);
    assert_int_equal(one->sources[0]->setup.picks[0], 29);

    const struct recording *several =
        open_device(*state, STATION ",name=left", ",name=old,Plus1.channels=2,left.due1.channels=1")
            ->recording;
    require(several);
    assert_string_equal(several->sources[2]->setup.name, "old/left/plus1");
    for (int i = 0; i < 4; i++)
        assert_int_equal(several->sources[i]->setup.pick_count, i >= 2);
}

static void wrong_keys_and_devices_are_refused(void **state)
{
    static const char *const rows[][3] = {
        {STATION, ",channels=1", "muovi1.KEY"},
        {STATION, ",muovi1.gain=4", "muovi1: unknown key 'gain'"},
        {"muovi", ",channels=33", "from 1 to 32"},
        {"muovi", ",mode=eeg", "unknown key 'mode'"},
        {"emg2,channels=2", ",channels=1-2", "only channel 2"},
        {"file:take.biosc", "", "no live device"},
        {"theremin", "", "unknown device type 'theremin'"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        const struct playing *playing = open_device(*state, rows[i][0], rows[i][1]);
        assert_null(playing->recording);
        assert_contains(playing->error.text, rows[i][2]);
    }
}

static void records_that_make_no_sense_do_no_harm(void **state)
{
    const struct capture_record records[] = {
        {.type = CAPTURE_DEVICE, .texts = {"muovi"}},
        {.type = CAPTURE_UNIT, .texts = {"muovi_2/../*", "{"}},
        {.type = CAPTURE_OPENED},
        {.type = CAPTURE_TICK, .device = 9},
        {.type = CAPTURE_PAGE, .source = 9},
        {.type = CAPTURE_ANNOTATION, .texts = {"\xff", "", "", "", ""}},
        {.type = CAPTURE_ANNOTATION, .texts = {"fine", "", "", "", ""}},
        {.type = CAPTURE_TICK, .time_ns = CAPTURE_MAX_TIME_NS},
    };
    struct playing *playing = open_records(*state, records, LENGTH_OF(records), "");
    playing_run(playing);
    assert_string_equal(playing->recording->sources[0]->setup.name, "muovi");
    assert_string_equal(playing->tapes[0].annotations, "fine\n");
    assert_contains(playing->tapes[0].notices, "an annotation is left out");
    assert_contains(playing->recording->failure.text, "leaps");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_whole_capture_gives_what_the_live_driver_gave),
        staged_test(a_missing_chunk_is_a_gap_of_the_right_size),
        staged_test(a_capture_can_begin_in_mid_stream),
        staged_test(a_reconnection_can_be_among_what_is_missing),
        staged_test(no_cut_and_no_changed_byte_gives_a_wrong_sample),
        staged_test(an_overwritten_end_is_damage_and_a_cut_is_not),
        staged_test(long_damage_is_passed_in_many_steps),
        staged_test(a_loop_goes_on_counting),
        staged_test(the_wait_for_the_first_link_is_skipped),
        staged_test(keys_replace_the_recorded_ones),
        staged_test(wrong_keys_and_devices_are_refused),
        staged_test(records_that_make_no_sense_do_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
