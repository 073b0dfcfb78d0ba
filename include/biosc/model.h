/* The sample model: all that drivers and outputs know of each other.
 *
 * A unit (a probe, a headband, a station) has streams. It hands blocks of their samples, and
 * events, to a sink. Whatever a call passes is valid during that call only, but for the unit, and
 * for its streams until its next EVENT_STREAMS. Times are nanoseconds since 1970. */
#ifndef BIOSC_MODEL_H
#define BIOSC_MODEL_H

#include "biosc/base.h"
#include "biosc/grid.h"

#include <cJSON.h>

enum {
    MAX_CHANNELS = 256, /* of one sensor: the longest list that Max handles, and fits a datagram */
    MAX_UNITS = 256,
    UNIT_NAME_SIZE = 64,
    LABEL_SIZE = 24,
    ANNOTATION_FIELDS = 5,
    MAX_ANNOTATION_LENGTH = 1024, /* bytes; fits a datagram under the longest address */
};

enum stream_kind {
    STREAM_EMG,
    STREAM_EEG,
    STREAM_AUX,
    STREAM_QUAT,
    STREAM_EULER,
    STREAM_ACC,
    STREAM_IMPEDANCE,
    STREAM_TRIGGER,
    STREAM_BUFFER,
    STREAM_BATTERY,
    STREAM_PACE,
    STREAM_ENVELOPE,
    STREAM_LEVEL,
    STREAM_ACTIVITY,
    STREAM_ONSET,
    STREAM_OFFSET,
    STREAM_CENTROID,
    STREAM_MEDIAN_FREQ,
    STREAM_QUALITY,
    STREAM_CALIBRATED,
    STREAM_GYRO,
    STREAM_DRLREF,
    STREAM_QUANTIZATION,
    STREAM_ELEMENTS, /* as elements.h lays them out */
    STREAM_KINDS
};

/* The name of a kind in path files, and the unit of its values once they are scaled. */
const char *stream_kind_name(enum stream_kind kind);
const char *stream_kind_unit(enum stream_kind kind);

/* What the electrodes' channels carry. Only a body signal is worth analysing. */
enum stream_content { CONTENT_BODY, CONTENT_TEST, CONTENT_IMPEDANCE };

struct channel {
    char label[LABEL_SIZE];
    double scale;      /* physical units a count */
    float column, row; /* on the stream's grid, from 0; halves lie between two electrodes */
    int electrodes[2]; /* under a montage: the measured channels that it mainly comes from */
};

struct stream {
    enum stream_kind kind;
    enum stream_content content;
    double rate_hz; /* nominal; 0 for readings that come when they come */
    int bits;       /* of the converter; 0 when the values are not counts, and the scale is 1 */
    int grid_columns, grid_rows; /* 0 without a grid */
    int electrode_count;         /* of the measured channels behind a montage; 0 without one */
    int channel_count;
    struct channel channels[];
};

/* Consecutive samples of one stream. */
struct block {
    const struct stream *stream;
    uint64_t index;  /* of the first sample, counting lost ones too */
    int64_t time_ns; /* at which the first sample was taken */
    double period_ns;
    size_t count;
    const float *values;   /* finite counts, sample after sample; a float holds 24 bits exactly */
    const float *measured; /* under a montage: the electrodes' own counts, likewise; or NULL */
};

enum unit_state { STATE_WAITING, STATE_STREAMING, STATE_STALLED, STATE_STOPPED };
const char *unit_state_name(enum unit_state state);

enum event_kind {
    EVENT_STREAMS, /* the unit's streams are new; always its first event */
    EVENT_FACTS,   /* its facts have changed */
    EVENT_STATE,
    EVENT_GAP,
    EVENT_ANNOTATION,
    EVENT_NOTICE,
    EVENT_COMMAND, /* from the user, for the stages */
};

enum command_kind {
    COMMAND_CALIBRATE_REST,
    COMMAND_CALIBRATE_MAX,
    COMMAND_CALIBRATE_AUTO,
    COMMAND_ZERO,
    COMMAND_SMOOTHING_MS,
    COMMAND_THRESHOLD,
    COMMAND_KINDS
};

/* What the last two accept. The threshold is for onsets, as a multiple of rest. */
#define SMOOTHING_MS_RANGE 5, 2000
#define THRESHOLD_RANGE 1.8, 100

struct event {
    enum event_kind kind;
    union {
        enum unit_state state;
        struct gap {
            enum stream_kind stream;
            uint64_t index, count; /* the first sample that is lost, and how many are */
        } gap;
        struct annotation {
            int64_t time_ns;
            const char *fields[ANNOTATION_FIELDS]; /* data, format, type, id, parent */
        } annotation;
        struct notice {
            enum notice_level level;
            const char *text;
        } notice;
        struct unit_command {
            enum command_kind kind;
            double value;
        } command;
    };
};

/* An annotation that is only a text, with the other fields as muse-io fills them. */
static inline struct event plain_annotation(int64_t time_ns, const char *text)
{
    return (struct event){.kind = EVENT_ANNOTATION,
                          .annotation = {time_ns, {text, "Plain String", "instance", "", ""}}};
}

/* Whether it is UTF-8, and no longer than the longest plain one. */
bool annotation_is_sound(const struct annotation *annotation);

struct unit;

struct sink {
    void (*block)(struct sink *sink, const struct unit *unit, const struct block *block);
    void (*event)(struct sink *sink, const struct unit *unit, const struct event *event);
};

/* A replay keeps the times of its recording. This ties them to the host's. */
struct replay_clock {
    double speed;            /* 0 for as fast as the outputs take it */
    int64_t own_ns, host_ns; /* one moment by both */
};

/* With a NULL clock the two are the same. Neither is for a speed of 0. */
int64_t replay_own_ns(const struct replay_clock *clock, int64_t host_ns);
int64_t replay_host_ns(const struct replay_clock *clock, int64_t own_ns);

/* What the user asked of a unit. It is fixed before the unit's first event. */
struct unit_setup {
    int id; /* below MAX_UNITS, and distinct within a program */
    char name[UNIT_NAME_SIZE];
    const char *hint;        /* what to check when nothing comes; may be NULL */
    bool named;              /* by the user */
    bool addressed;          /* the name goes before its addresses */
    int pick_count;          /* 0 for all channels */
    int picks[MAX_CHANNELS]; /* from 0 */
    struct grid grid;
    enum montage montage;
    const struct replay_clock *replay; /* NULL for a live unit */
};

struct unit {
    const struct unit_setup *setup;
    const struct unit *parent; /* the unit that a stage made this one from */
    struct sink *sink;
    enum unit_state state;
    const struct stream *streams[STREAM_KINDS]; /* NULL for those it lacks */
    struct stream *owned[STREAM_KINDS];
    cJSON *facts; /* for /config; they add to the parent's, and override them */
};

/* The unit's EMG or else its EEG, or NULL. */
const struct stream *unit_signal(const struct unit *unit);

/* Its signal or else its auxiliary inputs, or NULL. */
const struct stream *unit_main_stream(const struct unit *unit);

/* A stream that the unit has, as it was before any stage changed it. */
const struct stream *unit_original_stream(const struct unit *unit, enum stream_kind kind);

/* Adds or replaces a stream, for the caller to complete before unit_announce. Its channels are
 * ch1, ch2, ... with a scale of 1. */
struct stream *unit_add_stream(struct unit *unit, enum stream_kind kind, int channel_count,
                               double rate_hz);
struct stream *unit_copy_stream(struct unit *unit, const struct stream *original);
void unit_clear_streams(struct unit *unit);
void unit_free(struct unit *unit);

/* `labels` are separated by spaces. */
void stream_set_labels(struct stream *stream, const char *labels);
void stream_set_converter(struct stream *stream, int bits, double scale);

/* The labels with spaces between them, and an underscore for each blank within one. */
struct layout_text {
    char text[MAX_CHANNELS * LABEL_SIZE + 1];
};
struct layout_text stream_layout(const struct stream *stream);

/* A fact that changes or is dropped is announced, if the unit has a sink by then. unit_set_fact
 * takes the value over. */
void unit_set_fact(struct unit *unit, const char *key, cJSON *value);
void unit_set_text(struct unit *unit, const char *key, const char *text);
void unit_set_number(struct unit *unit, const char *key, double number);
void unit_set_flag(struct unit *unit, const char *key, bool flag);
void unit_drop_fact(struct unit *unit, const char *key);
const cJSON *unit_fact(const struct unit *unit, const char *key);

void unit_announce(const struct unit *unit);
void unit_set_state(struct unit *unit, enum unit_state state);
void unit_send_block(const struct unit *unit, const struct block *block);
void unit_send_event(const struct unit *unit, const struct event *event);
void unit_send_reading(const struct unit *unit, enum stream_kind kind, uint64_t index,
                       int64_t time_ns, const float *values);
void unit_send_gap(const struct unit *unit, enum stream_kind kind, uint64_t index, uint64_t count);
void unit_notice(const struct unit *unit, enum notice_level level, const char *format, ...)
    PRINTF_LIKE(3, 4);

static inline int64_t block_time_ns(const struct block *block, size_t sample)
{
    return block->time_ns + (int64_t)(block->period_ns * (double)sample);
}

static inline const float *block_sample(const struct block *block, size_t sample)
{
    return block->values + sample * (size_t)block->stream->channel_count;
}

struct block block_slice(const struct block *block, size_t first, size_t count);

#endif
