/* The capture format, which biosc-capture(5) describes: records, written into chunks in memory and
 * read back from a stream. Nothing here opens a file, reads a clock or knows a driver.
 *
 * A chunk stands alone. It starts with the state of each device in turn: DEVICE; then UNIT,
 * LAST_PAGE and SETTING for its sources; then CHECKPOINT. What happened follows, in its order. A
 * player needs the state only at its first chunk and after missing ones. */
#ifndef BIOSC_RECORD_CAPTURE_H
#define BIOSC_RECORD_CAPTURE_H

#include "biosc/model.h"

#include <stdio.h>

#define CAPTURE_MAGIC "\211BIOSC\r\n"
#define CAPTURE_MAX_TIME_NS (INT64_C(1) << 62)

enum {
    CAPTURE_VERSION = 1,
    CAPTURE_MAGIC_SIZE = 8,
    CAPTURE_HEADER_SIZE = 36,
    CAPTURE_MAX_CHUNK_SIZE = 2 << 20, /* with its header */
    CAPTURE_MAX_DEVICES = 64,
    CAPTURE_MAX_SOURCES = 17,
};

/* The numbers are the file's. Each comment names the members of a record that the type uses. */
enum capture_type {
    CAPTURE_DEVICE = 1,     /* texts[0] is its spec */
    CAPTURE_UNIT = 2,       /* source; texts are its name, and its facts as JSON or else empty */
    CAPTURE_LAST_PAGE = 3,  /* source, bytes; with the time at which it came */
    CAPTURE_SETTING = 4,    /* source, command: the newest of each kind that sets a value */
    CAPTURE_CHECKPOINT = 5, /* checkpoint */

    CAPTURE_OPENED = 16,   /* these seven are the driver_* calls of the same names */
    CAPTURE_RECEIVED = 17, /* bytes */
    CAPTURE_TICK = 18,
    CAPTURE_CLOSED = 19,
    CAPTURE_PAGE = 20, /* source, bytes */
    CAPTURE_STOP = 21,
    CAPTURE_STOPPED = 22,
    CAPTURE_SENT = 23,   /* bytes that the driver sent during the call before, in the same chunk */
    CAPTURE_UNSENT = 24, /* the same, but the link would not take them */

    CAPTURE_COMMAND = 32,    /* source, command */
    CAPTURE_ANNOTATION = 33, /* source; texts are its five fields */
    CAPTURE_NOTE = 34,       /* texts[0] is another request that was obeyed; never to be repeated */

    CAPTURE_CHUNK = 256, /* chunk; not in the file: the reader gives it before a chunk's records */
};

struct capture_record {
    enum capture_type type;
    int device, source; /* from 0, and below the limits above */
    int64_t time_ns;    /* from 0 to CAPTURE_MAX_TIME_NS */
    const uint8_t *bytes;
    size_t size;
    union {
        const char *texts[ANNOTATION_FIELDS]; /* any bytes but 0, and of any length */
        struct unit_command command;          /* of a known kind, and within its range */
        struct capture_checkpoint {
            bool connected;
            bool streaming;      /* one of its units is streaming or stalled */
            bool stopping;       /* driver_stop has been called */
            uint64_t byte_count; /* received since the link opened or the driver last sent */
        } checkpoint;
        struct capture_chunk {
            uint64_t sequence;
            uint64_t missing; /* chunks that should have come just before this one */
        } chunk;
    };
};

/* Writing. No call but the first allocates. */

struct capture_writer {
    uint64_t id, sequence;
    uint8_t *chunk;
    size_t size; /* of the open chunk, with its header */
};

/* `id` tells this capture's chunks from another's, and should be random. */
void capture_writer_init(struct capture_writer *writer, uint64_t id);
void capture_writer_restart(struct capture_writer *writer, uint64_t id); /* as another capture */
void capture_writer_free(struct capture_writer *writer);

/* Adds the record to the open chunk, or is false if it does not fit. */
bool capture_writer_add(struct capture_writer *writer, const struct capture_record *record);

/* Ends the chunk and returns its size. It stays at writer->chunk until the next record is added,
 * and lacks only its checksum, so that another thread can do that work with capture_seal. */
size_t capture_writer_end(struct capture_writer *writer, bool last);
void capture_seal(uint8_t *chunk, size_t size);

/* Reading, in bounded memory and in time proportional to the size, whatever the bytes are. */

struct capture_reader;

/* What the reader has met so far. */
struct capture_health {
    uint64_t sound_chunks;
    uint64_t damaged_bytes; /* that belong to no sound chunk of this capture */
    uint64_t torn_bytes; /* the last of those, if they are the start of a chunk that the file's end
                            cuts */
    bool complete;       /* the last chunk was there; else more than is counted may be missing */
};

enum capture_result { CAPTURE_READ, CAPTURE_SEARCHING, CAPTURE_END, CAPTURE_FAILED };

/* Reads on from where the file stands. The file stays the caller's. */
struct capture_reader *capture_reader_new(FILE *file);
void capture_reader_free(struct capture_reader *reader); /* NULL is fine */

/* Gives the next record of a known type; what it points to lasts until the next CAPTURE_CHUNK is
 * sought. Damage is passed over, but only so much in one call: after CAPTURE_SEARCHING there is no
 * record, and the next call goes on. It fails if the file cannot be read, is of a newer version, or
 * holds no sound chunk at all. */
enum capture_result capture_read(struct capture_reader *reader, struct capture_record *record,
                                 struct error *error);

const struct capture_health *capture_reader_health(const struct capture_reader *reader);

#endif
