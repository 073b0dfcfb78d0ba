/* Plays EDF and BDF. The signals of one kind and rate are a track, and each track is a unit. */
#include "../feed.h"
#include "dialect.h"
#include "edf.h"
#include "input.h"
#include "marks.h"
#include "signals.h"

#include "biosc/text.h"

#include <math.h>

enum { MAX_TRACKS = 16, WINDOW_SAMPLES = 512 };

struct track {
    struct feed feed;
    const struct stream *stream;
    enum stream_kind kind;
    double rate_hz;
    int signals[MAX_CHANNELS], signal_count;
    int64_t position, length; /* in samples */
    int64_t pass_start_ns;
    size_t next_mark;
    float *window; /* the samples from window_start to before window_end */
    int64_t window_start, window_end;
};

struct reader {
    struct recording recording;
    struct edf_input input;
    struct edf_signal signals[EDFLIB_MAXSIGNALS];
    struct edf_marks marks;
    struct track tracks[MAX_TRACKS];
    int track_count;
    bool begun;
};

static struct reader *reader_of(struct recording *recording)
{
    return CONTAINER_OF(recording, struct reader, recording);
}

static int64_t sample_at(const struct track *track, double time_s)
{
    return MIN(llround(time_s * track->rate_hz), track->length);
}

static bool fill_window(struct reader *reader, struct track *track)
{
    const int handle = reader->input.header.handle;
    const int count = (int)MIN(WINDOW_SAMPLES, track->length - track->position);
    for (int c = 0; c < track->signal_count; c++) {
        const int s = track->signals[c];
        int counts[WINDOW_SAMPLES];
        if (edfseek(handle, s, track->position, EDFSEEK_SET) != track->position ||
            edfread_digital_samples(handle, s, count, counts) != count)
            return fail(&reader->recording.failure,
                        "it cannot be read beyond %.3f s (was it changed or removed?)",
                        (double)track->position / track->rate_hz);
        const double step = track->stream->bits ? 1 : reader->signals[s].step,
                     offset = track->stream->bits ? 0 : reader->signals[s].offset;
        for (int i = 0; i < count; i++)
            track->window[i * track->signal_count + c] = (float)(counts[i] * step + offset);
    }
    track->window_start = track->position;
    track->window_end = track->position + count;
    return true;
}

static void send_mark(struct track *track, const struct edf_mark *mark)
{
    const int64_t time_ns = track->pass_start_ns + llround(mark->onset_s * 1e9);
    const int64_t lost = sample_at(track, mark->end_s) - track->position;
    if (mark->kind == EDF_MARK_TEXT) {
        if (!feed_annotation(&track->feed, time_ns, mark->text))
            unit_notice(&track->feed.source.unit, NOTICE_WARNING,
                        "the annotation at %.3f s is too long, and is cut", mark->onset_s);
    } else if (mark->kind == EDF_MARK_TRIGGER) {
        feed_reading(&track->feed, STREAM_TRIGGER, feed_next_ns(&track->feed, track->kind),
                     mark->trigger);
    } else if (mark->kind == EDF_MARK_GAP && lost > 0) {
        feed_gap(&track->feed, track->kind, (uint64_t)lost);
        track->position += lost;
    }
}

static bool has_mark(const struct reader *reader, const struct track *track)
{
    return track->next_mark < reader->marks.count;
}

/* Sends the next mark if it is due, or else samples up to it. */
static bool advance(struct reader *reader, struct track *track)
{
    const struct edf_mark *mark = &reader->marks.all[track->next_mark];
    const int64_t stop = has_mark(reader, track) ? sample_at(track, mark->onset_s) : track->length;
    if (stop <= track->position) {
        send_mark(track, mark);
        track->next_mark++;
        return true;
    }
    if (track->position >= track->window_end && !fill_window(reader, track))
        return false;
    const size_t count = MIN(feed_step_size(&track->feed, track->kind),
                             (size_t)(MIN(stop, track->window_end) - track->position));
    feed_samples(&track->feed, track->kind,
                 track->window + (track->position - track->window_start) * track->signal_count,
                 count);
    track->position += (int64_t)count;
    return true;
}

static int64_t due_ns(const struct track *track)
{
    return feed_next_ns(&track->feed, track->kind);
}

/* NULL when all have ended. */
static struct track *next_track(struct reader *reader)
{
    struct track *next = NULL;
    for (struct track *track = reader->tracks; track < reader->tracks + reader->track_count;
         track++)
        if ((track->position < track->length || has_mark(reader, track)) &&
            (!next || due_ns(track) < due_ns(next)))
            next = track;
    return next;
}

/* Like "'Resp' in 'mmHg' (why), ...". False if there are none. */
static bool list_unfit(const struct reader *reader, char *list, size_t size)
{
    enum { MOST_LISTED = 6 };
    int count = 0;
    *list = '\0';
    for (int s = 0; s < reader->input.header.edfsignals; s++) {
        const struct edf_signal *signal = &reader->signals[s];
        if (signal->unfit && count++ < MOST_LISTED)
            text_append(list, size, "%s'%s' in '%s' (%s)", *list ? ", " : "", signal->label,
                        signal->dimension, signal->unfit);
    }
    if (count > MOST_LISTED)
        text_append(list, size, " and %d more", count - MOST_LISTED);
    return count > 0;
}

static bool step(struct recording *recording)
{
    struct reader *reader = reader_of(recording);
    char unfit[512];
    if (!reader->begun && list_unfit(reader, unfit, sizeof unfit))
        unit_notice(&recording->sources[0]->unit, NOTICE_WARNING, "left out: %s", unfit);
    reader->begun = true;

    struct track *track = next_track(reader);
    if (!track || !advance(reader, track))
        return false;
    recording->progress = (double)reader->tracks[0].position / (double)reader->tracks[0].length;
    const struct track *next = next_track(reader);
    return feed_move_on(recording, due_ns(next ? next : track));
}

static void rewind_tracks(struct recording *recording)
{
    struct reader *reader = reader_of(recording);
    for (struct track *track = reader->tracks; track < reader->tracks + reader->track_count;
         track++) {
        track->position = track->window_end = 0;
        track->next_mark = 0;
        track->pass_start_ns = due_ns(track);
    }
}

static void close_reader(struct recording *recording)
{
    struct reader *reader = reader_of(recording);
    for (int i = 0; i < reader->track_count; i++) {
        unit_free(&reader->tracks[i].feed.source.unit);
        free(reader->tracks[i].window);
    }
    edf_marks_free(&reader->marks);
    edf_input_close(&reader->input);
}

static void assign_signal(struct reader *reader, int s)
{
    struct edf_signal *signal = &reader->signals[s];
    struct track *track = reader->tracks, *end = track + reader->track_count;
    while (track < end && (track->kind != signal->kind || track->rate_hz != signal->rate_hz ||
                           track->signal_count == MAX_CHANNELS))
        track++;
    if (track == reader->tracks + MAX_TRACKS) {
        signal->unfit = "a file gives at most 16 units";
        return;
    }
    reader->track_count += track == end;
    track->kind = signal->kind;
    track->rate_hz = signal->rate_hz;
    track->length = reader->input.header.signalparam[s].smp_in_file;
    track->signals[track->signal_count++] = s;
}

static void describe_track(const struct reader *reader, struct track *track)
{
    struct unit *unit = &track->feed.source.unit;
    struct stream *stream = unit_add_stream(unit, track->kind, track->signal_count, track->rate_hz);
    track->stream = stream;
    track->window = allocate((size_t)track->signal_count * WINDOW_SAMPLES, sizeof(float));

    stream->bits = reader->signals[track->signals[0]].bits;
    for (int c = 0; c < track->signal_count; c++)
        if (reader->signals[track->signals[c]].bits != stream->bits)
            stream->bits = 0;
    for (int c = 0; c < track->signal_count; c++) {
        const struct edf_signal *signal = &reader->signals[track->signals[c]];
        if (*signal->label)
            text_copy(stream->channels[c].label, sizeof stream->channels[c].label, signal->label);
        stream->channels[c].scale = stream->bits ? signal->step : 1;
    }
    if (reader->marks.has_trigger)
        stream_set_labels(unit_add_stream(unit, STREAM_TRIGGER, 2, 0), "level code");
    for (size_t i = 0; i < reader->marks.count; i++)
        if (reader->marks.all[i].kind == EDF_MARK_PADDING)
            track->length = MAX(1, sample_at(track, reader->marks.all[i].onset_s));
}

/* One of several is named after its kind: emg, eeg, emg_2. The keys are for the first. */
static bool attach_track(struct reader *reader, int index, const char *path, struct spec *keys,
                         struct error *error)
{
    struct track *track = &reader->tracks[index];
    int rank = 1;
    for (int i = 0; i < index; i++)
        rank += reader->tracks[i].kind == track->kind;
    char name[UNIT_NAME_SIZE];
    text_copy(name, sizeof name, reader->track_count > 1 ? stream_kind_name(track->kind) : "file");
    if (rank > 1)
        text_append(name, sizeof name, "_%d", rank);
    describe_track(reader, track);
    return feed_attach(&track->feed, &reader->recording, path, name, index == 0 ? keys : NULL,
                       error);
}

/* The header names no time zone. Like MNE, this takes it as UTC. */
static void take_start(struct recording *recording, const struct edf_hdr_struct *header)
{
    struct tm start = {.tm_year = header->startdate_year - 1900,
                       .tm_mon = header->startdate_month - 1,
                       .tm_mday = header->startdate_day,
                       .tm_hour = header->starttime_hour,
                       .tm_min = header->starttime_minute,
                       .tm_sec = header->starttime_second};
    recording->start_ns = timegm(&start) * NS_PER_S + header->starttime_subsecond * 100;
    recording->dated = header->startdate_year != UNDATED_YEAR || start.tm_yday != 0;
}

static bool open_reader(struct recording **recording, const char *path, struct spec *keys,
                        struct error *error)
{
    static const struct recording_ops ops = {step, rewind_tracks, close_reader};
    static const enum stream_kind kinds[] = {STREAM_EMG, STREAM_EEG, STREAM_KINDS};
    struct reader *reader = NEW(struct reader);
    *recording = &reader->recording;
    reader->recording.ops = &ops;

    int choice = 2;
    if (!spec_choice(keys, "kind", "emg|eeg", &choice, error) ||
        !edf_input_open(&reader->input, path, error))
        return false;
    const struct edf_hdr_struct *header = &reader->input.header;
    edf_describe_signals(header, kinds[choice], reader->signals);
    for (int s = 0; s < header->edfsignals; s++)
        if (!reader->signals[s].unfit)
            assign_signal(reader, s);
    char unfit[512];
    if (reader->track_count == 0)
        return fail(error, "it has no signal to play, only %s",
                    list_unfit(reader, unfit, sizeof unfit) ? unfit : "annotations");

    edf_marks_read(&reader->marks, header);
    take_start(&reader->recording, header);
    for (int i = 0; i < reader->track_count; i++)
        if (!attach_track(reader, i, path, keys, error))
            return false;
    rewind_tracks(&reader->recording);
    return true;
}

const struct recording_format edf_format = {"EDF/BDF", edf_recognise, open_reader};
