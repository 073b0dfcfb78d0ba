#include "reader.h"

#include "biosc/muse_family.h"

#include <math.h>

#define GUESS_S 2.0
#define GUESSING_NS (5 * NS_PER_S) /* samples are kept for this long, over several guesses */
#define CHECK_S 10.0
#define RATE_TOLERANCE 0.02
#define SILENCE_NS (150 * NS_PER_MS) /* Bluetooth's bursts come up to 73 ms apart */
#define BREAK_NS (500 * NS_PER_MS)   /* spoils a guess at the rate */
#define JITTER_S 0.1
#define RUSH_S 0.15 /* more samples at once than one of those bursts holds */

static void add_stream(struct app_reader *reader, enum stream_kind kind)
{
    const bool motion = kind == STREAM_ACC || kind == STREAM_GYRO;
    const double rate_hz = motion                  ? reader->motion_rate_hz
                           : kind == STREAM_DRLREF ? MUSE_DRLREF_HZ
                                                   : 0;
    struct stream *stream =
        unit_add_stream(&reader->source.unit, kind, app_channel_count(kind), rate_hz);
    stream_set_labels(stream, motion ? "x y z" : kind == STREAM_DRLREF ? "DRL REF" : "");
}

static void set_rates(struct app_reader *reader, double eeg_rate_hz, double motion_rate_hz)
{
    struct unit *unit = &reader->source.unit;
    stream_set_labels(unit_add_stream(unit, STREAM_EEG, APP_CHANNELS, eeg_rate_hz),
                      muse_eeg_labels(eeg_rate_hz));
    timeline_set_rate(&reader->timeline, eeg_rate_hz);
    reader->motion_rate_hz = motion_rate_hz;
    if (unit->streams[STREAM_ACC])
        add_stream(reader, STREAM_ACC);
    if (unit->streams[STREAM_GYRO])
        add_stream(reader, STREAM_GYRO);
}

static void set_origin(struct app_reader *reader, enum rate_origin origin)
{
    static const char *const names[] = {"assumed", "arrivals", "arrivals", "sender", "user"};
    reader->rate_origin = origin;
    reader->gauge = (struct rate_gauge){0};
    reader->rate_doubted = false;
    unit_set_text(&reader->source.unit, "eeg_rate_source", names[origin]);
}

void app_reader_describe(struct app_reader *reader, double rate_hz)
{
    set_origin(reader, rate_hz > 0 ? RATE_OF_USER : RATE_UNKNOWN);
    rate_hz = rate_hz > 0 ? rate_hz : MUSE_2016_EEG_HZ;
    set_rates(reader, rate_hz, muse_motion_rate_hz(rate_hz));
    source_add_battery(&reader->source, NULL);
}

static void skip(struct app_reader *reader, enum stream_kind kind, uint64_t count)
{
    uint64_t *index =
        kind == STREAM_EEG ? &reader->timeline.next_index : &reader->tracks[kind].next_index;
    unit_send_gap(&reader->source.unit, kind, *index, count);
    *index += count;
}

static struct block place(struct app_reader *reader, const struct app_reading *reading)
{
    if (reading->kind == STREAM_EEG)
        return timeline_take(&reader->timeline, 1, reading->arrival_ns);
    struct app_track *track = &reader->tracks[reading->kind];
    const double rate_hz = reader->source.unit.streams[reading->kind]->rate_hz;
    track->last_stamp_ns = MAX(reading->arrival_ns, track->last_stamp_ns + LEAST_STEP_NS);
    return (struct block){.index = track->next_index++,
                          .time_ns = track->last_stamp_ns,
                          .period_ns = rate_hz > 0 ? 1e9 / rate_hz : 0,
                          .count = 1};
}

static void send_reading(struct app_reader *reader, const struct app_reading *reading)
{
    if (reading->lost > 0) {
        skip(reader, reading->kind, reading->lost);
    } else if (reading->kind == STREAM_BATTERY) {
        source_send_battery(&reader->source, reading->values, reading->arrival_ns);
    } else {
        struct block block = place(reader, reading);
        block.stream = reader->source.unit.streams[reading->kind];
        block.values = reading->values;
        if (reading->kind == STREAM_EEG)
            source_is_live(&reader->source);
        unit_send_block(&reader->source.unit, &block);
    }
}

/* The other sensors came the same way as the EEG, so they have lost as much time, unless they went
 * on without it. */
static void skip_silence(struct app_reader *reader, uint64_t eeg_samples)
{
    static const enum stream_kind kinds[] = {STREAM_ACC, STREAM_GYRO, STREAM_DRLREF};
    const double silence_s = (double)eeg_samples / reader->timeline.rate_hz;
    skip(reader, STREAM_EEG, eeg_samples);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const struct app_track *track = &reader->tracks[kinds[i]];
        const int64_t own_silence_ns = reader->held[0].arrival_ns - track->last_stamp_ns;
        if (track->next_index == 0 || (own_silence_ns <= SILENCE_NS && !reader->interrupted))
            continue;
        const double lost_s = CLAMP((double)own_silence_ns / NS_PER_S, 0, silence_s);
        skip(reader, kinds[i],
             (uint64_t)llround(lost_s * reader->source.unit.streams[kinds[i]]->rate_hz));
    }
    clock_restart(&reader->timeline.clock);
    reader->gauge = (struct rate_gauge){0};
}

static bool is_behind(const struct app_reader *reader)
{
    return (double)reader->backlog.least_overdue > JITTER_S * reader->timeline.rate_hz;
}

static void release(struct app_reader *reader)
{
    if (reader->held_count == 0)
        return;
    if (reader->interrupted || is_behind(reader))
        skip_silence(reader, reader->backlog.least_overdue);
    for (size_t i = 0; i < reader->held_count; i++)
        send_reading(reader, &reader->held[i]);
    reader->held_count = 0;
    reader->interrupted = false;
}

static bool came_in_a_rush(const struct app_reader *reader)
{
    return (double)(reader->first_overdue - reader->backlog.least_overdue) >
           RUSH_S * reader->timeline.rate_hz;
}

/* A backlog that does not catch up has a loss before, within or behind it. No sample in it has a
 * known time, so all are reported lost. */
static void write_off(struct app_reader *reader)
{
    struct app_reading *gaps[STREAM_KINDS] = {0};
    size_t kept = 0;
    for (size_t i = 0; i < reader->held_count; i++) {
        struct app_reading reading = reader->held[i];
        if (reading.kind != STREAM_BATTERY)
            reading.lost = MAX(reading.lost, 1);
        if (reading.lost > 0 && gaps[reading.kind]) {
            gaps[reading.kind]->lost += reading.lost;
        } else {
            gaps[reading.kind] = &reader->held[kept];
            reader->held[kept++] = reading;
        }
    }
    reader->held_count = kept;
    release(reader);
    /* No sample has set the new fit going, and it must size the next silence. */
    clock_observe(&reader->timeline.clock, reader->timeline.next_index - 1, reader->eeg_arrival_ns);
}

static void adopt_rate(struct app_reader *reader, double rate_hz, double motion_rate_hz,
                       enum rate_origin origin)
{
    const struct unit *unit = &reader->source.unit;
    const struct timeline *timeline = &reader->timeline;
    if (rate_hz != timeline->rate_hz && reader->held_count > 0 && timeline->last_stamp_ns != 0) {
        const double silence_s =
            (double)(reader->held[0].arrival_ns - timeline->last_stamp_ns) / NS_PER_S;
        reader->backlog.least_overdue = (uint64_t)fmax(silence_s * rate_hz - 1, 0);
    }
    if (rate_hz != timeline->rate_hz || motion_rate_hz != reader->motion_rate_hz) {
        set_rates(reader, rate_hz, motion_rate_hz);
        unit_announce(unit);
    }
    set_origin(reader, origin);
    unit_notice(unit, NOTICE_INFO, "the EEG has %g Hz, %s", rate_hz,
                origin == RATE_OF_SENDER ? "as the sender's /config says"
                                         : "to judge by its arrivals (rate= sets it)");
    release(reader);
}

static void guess_rate(struct app_reader *reader)
{
    const double measured_hz = rate_gauge_hz(&reader->gauge), rate_hz = muse_rate_near(measured_hz);
    if (rate_hz > 0) {
        adopt_rate(reader, rate_hz, muse_motion_rate_hz(rate_hz), RATE_GUESSED);
        return;
    }
    reader->gauge = (struct rate_gauge){0};
    if (reader->held_count < APP_MAX_HELD &&
        reader->eeg_arrival_ns - reader->held[0].arrival_ns < GUESSING_NS)
        return;
    if (!reader->rate_doubted)
        unit_notice(&reader->source.unit, NOTICE_WARNING,
                    "EEG is left out: it arrives at %.0f Hz, and a Muse has 220, 256 or 500 (let "
                    "the app send every raw sample, or give rate=)",
                    measured_hz);
    reader->rate_doubted = true;
    reader->held_count = 0;
}

/* Only a guess is put right. Later, 256 Hz with heavy loss would pass for 220 Hz. */
static void check_rate(struct app_reader *reader)
{
    const double measured_hz = rate_gauge_hz(&reader->gauge), near_hz = muse_rate_near(measured_hz);
    const double rate_hz = reader->timeline.rate_hz;
    const bool doubted = fabs(measured_hz / rate_hz - 1) > RATE_TOLERANCE;
    const bool guessed = reader->rate_origin == RATE_GUESSED;
    if (doubted && !reader->rate_doubted)
        unit_notice(
            &reader->source.unit, NOTICE_WARNING, "the EEG arrives at %.0f Hz, not %g: %s",
            measured_hz, rate_hz,
            measured_hz < rate_hz
                ? "the network loses samples, or the rate is wrong (check the Wi-Fi and rate=)"
                : "the rate is wrong (check rate=)");
    reader->rate_doubted = doubted;
    reader->gauge = (struct rate_gauge){0};
    if (guessed && near_hz > 0 && near_hz != rate_hz)
        adopt_rate(reader, near_hz, muse_motion_rate_hz(near_hz), RATE_MEASURED);
    else if (guessed)
        reader->rate_origin = RATE_MEASURED;
}

static void give_up_guessing(struct app_reader *reader)
{
    if (reader->held_count > 0 && !reader->rate_doubted)
        unit_notice(
            &reader->source.unit, NOTICE_WARNING,
            "%zu EEG samples are left out: they ended before their rate was known (give rate=)",
            reader->held_span);
    reader->held_count = 0;
    reader->gauge = (struct rate_gauge){0};
}

static void hold_eeg(struct app_reader *reader, const struct app_reading *reading)
{
    if (reader->held_count == 0) {
        reader->held_span = 0;
        backlog_begin(&reader->backlog, reading->arrival_ns);
    }
    reader->held[reader->held_count++] = *reading;
    reader->held_span += MAX(reading->lost, 1);
    const uint64_t lag =
        timeline_overdue(&reader->timeline, reader->held_span, reading->arrival_ns);
    if (reader->held_count == 1)
        reader->first_overdue = lag;
    backlog_observe(&reader->backlog, lag, reader->timeline.rate_hz, reading->arrival_ns);
}

static void add_eeg(struct app_reader *reader, const struct app_reading *reading)
{
    const bool guessing = reader->rate_origin == RATE_UNKNOWN;
    const int64_t silence_ns = reading->arrival_ns - reader->eeg_arrival_ns;
    reader->eeg_arrival_ns = reading->arrival_ns;
    if (guessing && silence_ns > BREAK_NS)
        give_up_guessing(reader);
    rate_gauge_add(&reader->gauge, MAX(reading->lost, 1), reading->arrival_ns);
    if (guessing || reader->held_count > 0 || reader->interrupted || silence_ns > SILENCE_NS)
        hold_eeg(reader, reading);
    else
        send_reading(reader, reading);

    if (guessing && reader->gauge.span_s >= GUESS_S)
        guess_rate(reader);
    else if (!guessing && reader->held_count == 0 && reader->gauge.span_s >= CHECK_S)
        check_rate(reader);
}

void app_reader_add(struct app_reader *reader, const struct app_reading *reading)
{
    if (!reader->source.unit.streams[reading->kind]) {
        add_stream(reader, reading->kind);
        unit_announce(&reader->source.unit);
    }
    if (reading->kind == STREAM_EEG)
        add_eeg(reader, reading);
    else if (reader->held_count > 0 &&
             !(reader->rate_origin == RATE_UNKNOWN && reader->rate_doubted))
        reader->held[reader->held_count++] = *reading;
    else
        send_reading(reader, reading);

    if (reader->held_count == APP_MAX_HELD && reader->rate_origin == RATE_UNKNOWN)
        guess_rate(reader);
    else if (reader->held_count == APP_MAX_HELD)
        release(reader);
    app_reader_tick(reader, reading->arrival_ns);
}

void app_reader_configure(struct app_reader *reader, const struct app_config *config)
{
    const double rate_hz = config->eeg_rate_hz;
    if (reader->rate_origin != RATE_OF_USER)
        adopt_rate(reader, rate_hz,
                   config->acc_rate_hz > 0 ? config->acc_rate_hz : muse_motion_rate_hz(rate_hz),
                   RATE_OF_SENDER);
    else if (rate_hz != reader->timeline.rate_hz)
        unit_notice(&reader->source.unit, NOTICE_WARNING,
                    "the sender's /config says %g Hz, not %g (leave rate= out)", rate_hz,
                    reader->timeline.rate_hz);
}

void app_reader_tick(struct app_reader *reader, int64_t now_ns)
{
    if (reader->rate_origin == RATE_UNKNOWN) {
        if (now_ns - reader->eeg_arrival_ns > BREAK_NS)
            give_up_guessing(reader);
    } else if (reader->held_count == 0 || !is_behind(reader)) {
        release(reader);
    } else if (backlog_is_stuck(&reader->backlog, now_ns)) {
        if (came_in_a_rush(reader))
            write_off(reader);
        else
            release(reader);
    }
}

void app_reader_interrupt(struct app_reader *reader, bool new_sender)
{
    if (reader->rate_origin == RATE_UNKNOWN)
        give_up_guessing(reader);
    release(reader);
    reader->interrupted = true;
    reader->gauge = (struct rate_gauge){0};
    if (new_sender)
        set_origin(reader, reader->rate_origin == RATE_OF_USER ? RATE_OF_USER : RATE_UNKNOWN);
}
