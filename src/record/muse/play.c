/* Plays the records in the file's order. The count of EEG samples is the clock for all of them. */
#include "../feed.h"
#include "../formats.h"
#include "findings.h"
#include "holes.h"

#include "biosc/text.h"

#include <math.h>
#include <string.h>

#define LONGEST_HOLE_S 86400
#define EARLIEST_DATE_S 1e8
#define STAMP_SLACK_NS (100 * NS_PER_MS)

enum { MOST_RECORDS_A_STEP = 256, START_SIZE = 4096 };

struct muse_file {
    struct recording recording;
    struct feed feed;
    const struct muse_syntax *syntax;
    struct muse_file_reader *reader;
    struct holes holes;
    struct muse_findings findings;
    struct muse_record record;
    bool holds_record;           /* which is not due until the gap before it has passed */
    uint64_t lost[STREAM_KINDS]; /* and not yet told, so that a run of them is one gap */
    int64_t stamps_ns[STREAM_KINDS];
    bool told_of_stream[STREAM_KINDS], told_of_other;
};

static const struct stream *stream_of(const struct muse_file *file, enum stream_kind kind)
{
    return file->feed.source.unit.streams[kind];
}

static int64_t now_ns(const struct muse_file *file)
{
    const double lost_s = (double)file->lost[STREAM_EEG] / stream_of(file, STREAM_EEG)->rate_hz;
    return feed_next_ns(&file->feed, STREAM_EEG) + llround(lost_s * 1e9);
}

static void send_gap(struct muse_file *file, enum stream_kind kind)
{
    if (file->lost[kind] > 0 && stream_of(file, kind))
        feed_gap(&file->feed, kind, file->lost[kind]);
    file->lost[kind] = 0;
}

/* The slower sensors do not keep to their nominal rates, so even stamps would drift away from the
 * EEG. */
static void send_beside_eeg(struct muse_file *file, const struct stream *stream,
                            const float *values)
{
    const int64_t period_ns = llround(1e9 / stream->rate_hz), eeg_ns = now_ns(file);
    int64_t *stamp_ns = &file->stamps_ns[stream->kind];
    *stamp_ns += *stamp_ns > eeg_ns + STAMP_SLACK_NS ? period_ns / 2 : period_ns;
    if (*stamp_ns < eeg_ns - STAMP_SLACK_NS)
        *stamp_ns = eeg_ns;
    const struct block block = {.stream = stream,
                                .index = file->feed.next_index[stream->kind]++,
                                .time_ns = *stamp_ns,
                                .period_ns = (double)period_ns,
                                .count = 1,
                                .values = values};
    unit_send_block(&file->feed.source.unit, &block);
}

static void play_sample(struct muse_file *file, struct muse_record *record)
{
    const enum stream_kind kind = record->stream;
    const struct stream *stream = stream_of(file, kind);
    if (!stream) {
        if (!file->told_of_stream[kind])
            unit_notice(&file->feed.source.unit, NOTICE_WARNING,
                        "%s begins too late in the file, and is left out", stream_kind_name(kind));
        file->told_of_stream[kind] = true;
        return;
    }
    bool whole = kind == STREAM_BATTERY || record->count >= stream->channel_count;
    for (int c = 0; c < stream->channel_count; c++) {
        record->values[c] *= file->findings.gains[kind];
        whole &= isfinite(record->values[c]) != 0;
    }
    if (!whole) {
        file->lost[kind] += kind != STREAM_BATTERY;
        return;
    }
    send_gap(file, kind);
    if (kind == STREAM_EEG)
        feed_samples(&file->feed, kind, record->values, 1);
    else if (kind == STREAM_BATTERY)
        source_send_battery(&file->feed.source, record->values, now_ns(file));
    else if (stream->rate_hz > 0)
        send_beside_eeg(file, stream, record->values);
    else
        feed_reading(&file->feed, kind, now_ns(file), record->values);
}

static void play_annotation(struct muse_file *file, const struct muse_record *record)
{
    const struct unit *unit = &file->feed.source.unit;
    struct event event = plain_annotation(now_ns(file), "");
    char text[MAX_ANNOTATION_LENGTH + ANNOTATION_FIELDS], *at = text;
    size_t room = MAX_ANNOTATION_LENGTH;
    bool whole = true;
    for (int i = 0; i < ANNOTATION_FIELDS; i++) {
        const char *field = record->fields[i]   ? record->fields[i]
                            : record->fields[1] ? ""
                                                : event.annotation.fields[i];
        if (text_is_utf8(field))
            whole &= text_copy(at, room + 1, field);
        else
            text_printable(at, room + 1, field);
        event.annotation.fields[i] = at;
        room -= strlen(at);
        at += strlen(at) + 1;
    }
    if (!whole)
        unit_notice(unit, NOTICE_WARNING, "an annotation is too long, and is cut");
    unit_send_event(unit, &event);
}

static bool is_eeg(const struct muse_record *record)
{
    return record->kind != MUSE_IGNORED && record->stream == STREAM_EEG;
}

/* False at the end. */
static bool fetch(struct muse_file *file)
{
    struct recording *recording = &file->recording;
    file->record = (struct muse_record){0};
    if (!file->syntax->next(file->reader, &file->record)) {
        recording->failure = file->reader->failure;
        recording->damage.cut_short = file->reader->cut_short;
        recording->damage.bytes = file->reader->damaged_bytes;
        recording->damage.places = file->reader->damaged_bytes > 0;
        return false;
    }
    if (!is_eeg(&file->record) || file->record.kind != MUSE_SAMPLE)
        return true;
    const double hole_s = holes_next_s(&file->holes);
    if (hole_s > LONGEST_HOLE_S)
        return fail(&recording->failure, "its times jump by more than a day, to %.3f",
                    file->record.time_s);
    file->holds_record = hole_s > 0;
    for (enum stream_kind kind = 0; kind < STREAM_KINDS && hole_s > 0; kind++)
        if (stream_of(file, kind))
            file->lost[kind] += (uint64_t)llround(hole_s * stream_of(file, kind)->rate_hz);
    return true;
}

/* Up to the next record that moves the clock. */
static bool play_records(struct muse_file *file)
{
    struct muse_record *record = &file->record;
    for (int i = 0; i < MOST_RECORDS_A_STEP; i++) {
        if (file->holds_record)
            file->holds_record = false;
        else if (!fetch(file))
            return false;
        else if (file->holds_record)
            break;
        if (record->kind == MUSE_SAMPLE)
            play_sample(file, record);
        else if (record->kind == MUSE_DROPPED)
            file->lost[record->stream] += (uint64_t)record->values[0];
        else if (record->kind == MUSE_ANNOTATION)
            play_annotation(file, record);
        if (is_eeg(record))
            break;
    }
    return true;
}

static void tell_doubts(struct muse_file *file)
{
    const struct unit *unit = &file->feed.source.unit;
    const struct headband *headband = &file->reader->headband;
    if (*file->findings.doubt)
        unit_notice(unit, NOTICE_WARNING, "%s", file->findings.doubt);
    *file->findings.doubt = '\0';
    if (headband->other_count > 0 && !headband->given && !file->told_of_other)
        muse_prefix_tell_of_other(unit, &headband->ours, &headband->others[0]);
    file->told_of_other = headband->other_count > 0;
}

static bool step(struct recording *recording)
{
    struct muse_file *file = CONTAINER_OF(recording, struct muse_file, recording);
    const bool more = play_records(file);
    tell_doubts(file);
    for (enum stream_kind kind = 0; kind < STREAM_KINDS && !more; kind++)
        send_gap(file, kind);
    recording->progress = file->reader->progress;
    return feed_move_on(recording, now_ns(file)) && more;
}

static void rewind_file(struct recording *recording)
{
    struct muse_file *file = CONTAINER_OF(recording, struct muse_file, recording);
    file->syntax->rewind(file->reader);
    holes_rewind(&file->holes);
}

static void close_file(struct recording *recording)
{
    struct muse_file *file = CONTAINER_OF(recording, struct muse_file, recording);
    if (file->reader)
        file->syntax->close(file->reader);
    if (file->holes.scout)
        file->syntax->close(file->holes.scout);
    unit_free(&file->feed.source.unit);
}

static bool open_file(const struct muse_syntax *syntax, struct recording **recording,
                      const char *path, struct spec *keys, struct error *error)
{
    static const struct recording_ops ops = {step, rewind_file, close_file};
    struct muse_file *file = NEW(struct muse_file);
    *recording = &file->recording;
    file->recording.ops = &ops;
    file->syntax = file->holes.syntax = syntax;
    file->reader = syntax->open(path, error);
    file->holes.scout = file->reader ? syntax->open(path, error) : NULL;
    if (!file->holes.scout ||
        !muse_examine(syntax, file->reader, keys, &file->feed.source, &file->findings, error))
        return false;
    file->holes.scout->headband = file->reader->headband;
    file->holes.rate_hz = stream_of(file, STREAM_EEG)->rate_hz;
    file->recording.dated = file->findings.start_s > EARLIEST_DATE_S;
    file->recording.start_ns = llround(file->findings.start_s * 1e6) * 1000;
    rewind_file(*recording);
    return feed_attach(&file->feed, *recording, path, "file", keys, error);
}

/* Without zero bytes, the ASCII in UTF-16 can be recognised too. */
static char *as_text(char text[START_SIZE + 1], const uint8_t *start, size_t size)
{
    size_t length = 0;
    for (size_t i = 0; i < MIN(size, START_SIZE); i++)
        if (start[i])
            text[length++] = (char)start[i];
    text[length] = '\0';
    return text;
}

static bool is_binary(const uint8_t *start, size_t size, const char *extension)
{
    (void)extension;
    return muse_is_binary(start, size);
}

static bool is_player_text(const uint8_t *start, size_t size, const char *extension)
{
    (void)extension;
    char text[START_SIZE + 1];
    return muse_is_player_text(as_text(text, start, size));
}

static bool is_mind_monitor(const uint8_t *start, size_t size, const char *extension)
{
    (void)extension;
    char text[START_SIZE + 1];
    return muse_is_mind_monitor(as_text(text, start, size));
}

static bool open_binary(struct recording **recording, const char *path, struct spec *keys,
                        struct error *error)
{
    return open_file(&muse_binary_syntax, recording, path, keys, error);
}

static bool open_player_text(struct recording **recording, const char *path, struct spec *keys,
                             struct error *error)
{
    return open_file(&muse_player_syntax, recording, path, keys, error);
}

static bool open_mind_monitor(struct recording **recording, const char *path, struct spec *keys,
                              struct error *error)
{
    return open_file(&mind_monitor_syntax, recording, path, keys, error);
}

const struct recording_format muse_format = {".muse", is_binary, open_binary};
const struct recording_format muse_player_format = {"MusePlayer", is_player_text, open_player_text};
const struct recording_format mind_monitor_format = {"Mind Monitor", is_mind_monitor,
                                                     open_mind_monitor};
