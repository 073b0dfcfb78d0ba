#include "capture_layout.h"

#include "biosc/bytes.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

/* With room for two chunks, no byte is moved more than once. A file could be all headers that each
 * claim the largest size, so every byte passed earns the right to check only a few in vain. */
enum { WINDOW_SIZE = 2 * CAPTURE_MAX_CHUNK_SIZE, CHECKS_PER_BYTE = 4 };

enum { MOST_EFFORT_BYTES = 128 * 1024 }; /* passed or checked in vain, before a call returns */

struct capture_reader {
    FILE *file;
    uint8_t *window;
    size_t start, end; /* of what has been read and not passed */
    int read_failure;
    uint64_t credit_bytes, effort_bytes;
    const uint8_t *next_record, *chunk_end;
    uint64_t id, next_sequence;
    struct capture_health health;
};

enum verdict { KNOWN, UNKNOWN, BROKEN };

struct capture_reader *capture_reader_new(FILE *file)
{
    struct capture_reader *reader = NEW(struct capture_reader);
    reader->file = file;
    reader->window = allocate(WINDOW_SIZE, 1);
    reader->credit_bytes = (uint64_t)CHECKS_PER_BYTE * CAPTURE_MAX_CHUNK_SIZE;
    return reader;
}

void capture_reader_free(struct capture_reader *reader)
{
    if (reader)
        free(reader->window);
    free(reader);
}

const struct capture_health *capture_reader_health(const struct capture_reader *reader)
{
    return &reader->health;
}

static enum verdict read_texts(struct capture_record *record, int count)
{
    const uint8_t *at = record->bytes, *end = at + record->size;
    for (int i = 0; i < count; i++) {
        const uint8_t *zero = memchr(at, 0, (size_t)(end - at));
        if (!zero)
            return BROKEN;
        record->texts[i] = (const char *)at;
        at = zero + 1;
    }
    return KNOWN;
}

static bool within(double value, double least, double most)
{
    return value >= least && value <= most;
}

static enum verdict read_command(struct capture_record *record)
{
    if (record->bytes[0] >= CAPTURE_COMMAND_CODES)
        return UNKNOWN;
    struct unit_command *command = &record->command;
    const uint64_t bits = read_le(record->bytes + 1, 8);
    command->kind = capture_commands[record->bytes[0]];
    memcpy(&command->value, &bits, sizeof bits);
    if (command->kind == COMMAND_SMOOTHING_MS)
        return within(command->value, SMOOTHING_MS_RANGE) ? KNOWN : BROKEN;
    if (command->kind == COMMAND_THRESHOLD)
        return within(command->value, THRESHOLD_RANGE) ? KNOWN : BROKEN;
    return isfinite(command->value) ? KNOWN : BROKEN;
}

static enum verdict read_body(struct capture_record *record, struct capture_layout layout)
{
    if (layout.body == BODY_BYTES)
        return KNOWN;
    if (layout.body == BODY_TEXTS)
        return read_texts(record, layout.text_count);
    if (record->size < PAIR_SIZE)
        return BROKEN;
    if (layout.body == BODY_COMMAND)
        return read_command(record);
    record->checkpoint =
        (struct capture_checkpoint){.connected = record->bytes[0] & LINK_IS_CONNECTED,
                                    .streaming = record->bytes[0] & LINK_IS_STREAMING,
                                    .stopping = record->bytes[0] & LINK_IS_STOPPING,
                                    .byte_count = read_le(record->bytes + 1, 8)};
    return KNOWN;
}

static enum verdict take_record(const uint8_t **next, const uint8_t *end,
                                struct capture_record *record)
{
    const uint8_t *at = *next;
    const size_t left = (size_t)(end - at);
    if (left < RECORD_HEADER_SIZE || read_le(at + RECORD_SIZE_AT, 4) > left - RECORD_HEADER_SIZE)
        return BROKEN;
    *record = (struct capture_record){.type = at[0],
                                      .device = at[RECORD_DEVICE_AT],
                                      .source = (int)read_le(at + RECORD_SOURCE_AT, 2),
                                      .time_ns = (int64_t)read_le(at + RECORD_TIME_AT, 8),
                                      .bytes = at + RECORD_HEADER_SIZE,
                                      .size = (size_t)read_le(at + RECORD_SIZE_AT, 4)};
    *next = record->bytes + record->size;
    const struct capture_layout layout = capture_layout(at[0]);
    if (layout.body == BODY_UNKNOWN)
        return UNKNOWN;
    if (record->device >= CAPTURE_MAX_DEVICES || record->source >= CAPTURE_MAX_SOURCES ||
        record->time_ns < 0 || record->time_ns > CAPTURE_MAX_TIME_NS)
        return BROKEN;
    return read_body(record, layout);
}

/* Whether `size` bytes stand at the start of the window, after reading what it takes. */
static bool have(struct capture_reader *reader, size_t size)
{
    const size_t held = reader->end - reader->start;
    if (held >= size || feof(reader->file) || reader->read_failure)
        return held >= size;
    if (reader->start >= held) {
        memmove(reader->window, reader->window + reader->start, held);
        reader->start = 0;
        reader->end = held;
    }
    reader->end += fread(reader->window + reader->end, 1, size - held, reader->file);
    if (ferror(reader->file))
        reader->read_failure = errno ? errno : EIO;
    return reader->end - reader->start >= size;
}

static void pass(struct capture_reader *reader, size_t size)
{
    reader->start += size;
    reader->credit_bytes += (uint64_t)CHECKS_PER_BYTE * size;
}

static void pass_damage(struct capture_reader *reader, size_t size)
{
    pass(reader, size);
    reader->effort_bytes += size;
    reader->health.damaged_bytes += size;
}

/* All that is left may be a chunk's beginning. */
static void note_tear(struct capture_reader *reader)
{
    reader->health.torn_bytes = MAX(reader->health.torn_bytes, reader->end - reader->start);
}

/* How far on from the window's start the next chunk can begin at the earliest. */
static size_t stride(const struct capture_reader *reader)
{
    const uint8_t *start = reader->window + reader->start,
                  *next = memchr(start + 1, CAPTURE_MAGIC[0], CAPTURE_HEADER_SIZE - 1);
    return next ? (size_t)(next - start) : CAPTURE_HEADER_SIZE;
}

/* The size of the chunk at the start of the window if its checksum is right, or else 0. */
static size_t checked_size(struct capture_reader *reader)
{
    if (memcmp(reader->window + reader->start, CAPTURE_MAGIC, CAPTURE_MAGIC_SIZE) != 0)
        return 0;
    const size_t size = (size_t)read_le(reader->window + reader->start + CHUNK_SIZE_AT, 4);
    if (size < CAPTURE_HEADER_SIZE || size > MIN(CAPTURE_MAX_CHUNK_SIZE, reader->credit_bytes))
        return 0;
    if (!have(reader, size)) {
        note_tear(reader);
        return 0;
    }
    const uint8_t *chunk = reader->window + reader->start;
    if (capture_checksum(chunk, size) == read_le(chunk + CHUNK_CRC_AT, 4))
        return size;
    reader->credit_bytes -= size;
    reader->effort_bytes += size;
    return 0;
}

static bool belongs(const struct capture_reader *reader, const uint8_t *chunk, size_t size)
{
    const uint64_t sequence = read_le(chunk + CHUNK_SEQUENCE_AT, 8);
    if (read_le(chunk + CHUNK_VERSION_AT, 2) != CAPTURE_VERSION ||
        sequence < reader->next_sequence || sequence == UINT64_MAX ||
        (reader->health.sound_chunks > 0 && read_le(chunk + CHUNK_ID_AT, 8) != reader->id))
        return false;
    struct capture_record record;
    for (const uint8_t *at = chunk + CAPTURE_HEADER_SIZE; at < chunk + size;)
        if (take_record(&at, chunk + size, &record) == BROKEN)
            return false;
    return true;
}

static void enter(struct capture_reader *reader, const uint8_t *chunk, size_t size,
                  struct capture_record *record)
{
    const uint64_t sequence = read_le(chunk + CHUNK_SEQUENCE_AT, 8);
    *record = (struct capture_record){.type = CAPTURE_CHUNK,
                                      .chunk = {sequence, sequence - reader->next_sequence}};
    reader->id = read_le(chunk + CHUNK_ID_AT, 8);
    reader->next_sequence = sequence + 1;
    reader->next_record = chunk + CAPTURE_HEADER_SIZE;
    reader->chunk_end = chunk + size;
    reader->health.sound_chunks++;
    reader->health.torn_bytes = 0;
    reader->health.complete = read_le(chunk + CHUNK_FLAGS_AT, 2) & CHUNK_IS_LAST;
    pass(reader, size);
}

static enum capture_result finish(struct capture_reader *reader, struct error *error)
{
    note_tear(reader);
    pass_damage(reader, reader->end - reader->start);
    if (reader->read_failure)
        error_set(error, "cannot read it: %s", strerror(reader->read_failure));
    else if (reader->health.sound_chunks > 0)
        return CAPTURE_END;
    else if (reader->health.damaged_bytes == 0)
        error_set(error, "it is empty (was its disk full, or biosc killed as it began?)");
    else
        error_set(error, "it is not a biosc capture, or no chunk of it is whole");
    return CAPTURE_FAILED;
}

static enum capture_result seek_chunk(struct capture_reader *reader, struct capture_record *record,
                                      struct error *error)
{
    for (reader->effort_bytes = 0; have(reader, CAPTURE_HEADER_SIZE);) {
        if (reader->effort_bytes > MOST_EFFORT_BYTES)
            return CAPTURE_SEARCHING;
        const size_t size = checked_size(reader);
        const uint8_t *chunk = reader->window + reader->start;
        const int version = (int)read_le(chunk + CHUNK_VERSION_AT, 2);
        if (size > 0 && version > CAPTURE_VERSION) {
            error_set(error,
                      "it is a capture of version %d, and this biosc reads version %d (use a newer "
                      "biosc)",
                      version, CAPTURE_VERSION);
            return CAPTURE_FAILED;
        }
        if (size > 0 && belongs(reader, chunk, size)) {
            enter(reader, chunk, size, record);
            return CAPTURE_READ;
        }
        pass_damage(reader, size > 0 ? size : stride(reader));
    }
    return finish(reader, error);
}

enum capture_result capture_read(struct capture_reader *reader, struct capture_record *record,
                                 struct error *error)
{
    while (reader->next_record != reader->chunk_end)
        if (take_record(&reader->next_record, reader->chunk_end, record) == KNOWN)
            return CAPTURE_READ;
    return seek_chunk(reader, record, error);
}
