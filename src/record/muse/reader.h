/* The files of Muse programs, each read as one series of records. */
#ifndef BIOSC_RECORD_MUSE_READER_H
#define BIOSC_RECORD_MUSE_READER_H

#include "headband.h"

#include "biosc/model.h"

enum { MUSE_MAX_VALUES = 16 };

struct muse_record {
    enum { MUSE_IGNORED, MUSE_SAMPLE, MUSE_DROPPED, MUSE_ANNOTATION } kind;
    enum stream_kind stream;
    double time_s; /* of its arrival */
    int count;
    float values[MUSE_MAX_VALUES];         /* or how many were dropped */
    const char *fields[ANNOTATION_FIELDS]; /* NULL is empty; valid until the next record */
};

struct muse_file_reader;

struct muse_syntax {
    /* NULL if it fails. */
    struct muse_file_reader *(*open)(const char *path, struct error *error);
    /* Fills a zeroed record. False at the end, or with the reader's `failure` set. */
    bool (*next)(struct muse_file_reader *reader, struct muse_record *record);
    void (*rewind)(struct muse_file_reader *reader);
    void (*close)(struct muse_file_reader *reader);
    bool has_one_headband;
    const char *cure_if_sparse; /* may be NULL */
    const char *battery_unmeasured;
};

struct muse_file_reader {
    cJSON *facts; /* unless NULL, it gets the first value of each key of config and version */
    struct headband headband;
    int widths[STREAM_KINDS];
    double progress;
    bool cut_short;
    uint64_t damaged_bytes;
    struct error failure;
};

extern const struct muse_syntax muse_binary_syntax, muse_player_syntax, mind_monitor_syntax;

/* From a file's first bytes; for text, without its zero bytes. */
bool muse_is_binary(const uint8_t *start, size_t size);
bool muse_is_player_text(char *start);
bool muse_is_mind_monitor(const char *start);

/* Reads "PATH [TAGS] VALUES", which it cuts up. A separator of ' ' is any run of blanks. */
bool muse_read_message(struct muse_file_reader *reader, char *text, char separator,
                       struct muse_record *record, struct error *error);
bool muse_knows_path(const char *path);

/* Whether it is a sensor's or the config's, without which the samples would be played wrongly. */
bool muse_needs_path(const char *path);

/* A missing value is NaN. */
bool muse_read_value(const char *text, char decimal, float *value, struct error *error);

/* Whether the time is possible, and a sample is as wide as the first of its stream. */
bool muse_check_record(struct muse_file_reader *reader, const struct muse_record *record,
                       struct error *error);

#endif
