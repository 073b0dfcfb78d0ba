/* A .muse file: chunks of a length, a version and a protobuf message that repeats one record. It is
 * read a record at a time, whatever a chunk's size. */
#include "protobuf.h"
#include "reader.h"

#include "biosc/bytes.h"
#include "biosc/text_file.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { CHUNK_HEADER_SIZE = 6, CHUNK_VERSION = 2, RECORD_KEY = 0x0A, MAX_RECORD_SIZE = 256 * 1024 };
enum { FIELD_TIME = 1, FIELD_HEADBAND = 3, FIELD_DRL = 5, FIELD_FORMAT = 2, FORMAT_OSC = 2 };

enum extension {
    EEG = 8,
    QUANTIZATION = 9,
    ACC = 10,
    ANNOTATION = 100,
    BATTERY = 101,
    VERSION = 102,
    CONFIG = 103,
    DROPPED_EEG = 202,
    DROPPED_ACC = 203,
};

static const struct sensor {
    enum extension extension;
    int kind;
    enum stream_kind stream;
    enum wire_type type;
    unsigned first, last; /* the fields that hold its values */
} sensors[] = {
    {EEG, MUSE_SAMPLE, STREAM_EEG, WIRE_FLOAT, 2, 2},
    {EEG, MUSE_SAMPLE, STREAM_DRLREF, WIRE_FLOAT, FIELD_DRL, FIELD_DRL + 1},
    {QUANTIZATION, MUSE_SAMPLE, STREAM_QUANTIZATION, WIRE_VARINT, 1, 1},
    {ACC, MUSE_SAMPLE, STREAM_ACC, WIRE_FLOAT, 1, 3},
    {BATTERY, MUSE_SAMPLE, STREAM_BATTERY, WIRE_VARINT, 1, 4},
    {DROPPED_EEG, MUSE_DROPPED, STREAM_EEG, WIRE_VARINT, 1, 1},
    {DROPPED_ACC, MUSE_DROPPED, STREAM_ACC, WIRE_VARINT, 1, 1},
};

static const struct fact {
    enum extension extension;
    unsigned field;
    const char *key;
    bool is_flag;
} facts[] = {
    {VERSION, 1, "hardware_version", false},
    {VERSION, 2, "firmware_headset_version", false},
    {VERSION, 3, "firmware_type", false},
    {VERSION, 4, "firmware_bootloader_version", false},
    {VERSION, 5, "build_number", false},
    {VERSION, 6, "protocol_version", false},
    {CONFIG, 1, "mac_addr", false},
    {CONFIG, 2, "serial_number", false},
    {CONFIG, 3, "preset", false},
    {CONFIG, 100, "compression_enabled", true},
    {CONFIG, 201, "filters_enabled", true},
    {CONFIG, 202, "notch_frequency_hz", false},
    {CONFIG, 203, "eeg_sample_frequency_hz", false},
    {CONFIG, 204, "eeg_output_frequency_hz", false},
    {CONFIG, 205, "eeg_samples_bitwidth", false},
    {CONFIG, 207, "eeg_channel_layout", false},
    {CONFIG, 208, "eeg_downsample", false},
    {CONFIG, 211, "eeg_conversion_factor", false},
    {CONFIG, 212, "afe_gain", false},
    {CONFIG, 300, "drlref_data_enabled", true},
    {CONFIG, 301, "drlref_conversion_factor", false},
    {CONFIG, 302, "drlref_sample_frequency_hz", false},
    {CONFIG, 402, "acc_conversion_factor", false},
    {CONFIG, 403, "acc_sample_frequency_hz", false},
    {CONFIG, 501, "battery_percent_remaining", false},
    {CONFIG, 502, "battery_millivolts", false},
    {CONFIG, 600, "error_data_enabled", true},
};

struct binary {
    struct muse_file_reader reader;
    FILE *file;
    uint64_t size, position, chunk_end;
    uint8_t record[MAX_RECORD_SIZE];
    char strings[MAX_RECORD_SIZE]; /* a string's key leaves room for its zero */
    size_t strings_size;
};

bool muse_is_binary(const uint8_t *start, size_t size)
{
    return size > CHUNK_HEADER_SIZE && read_le(start + 4, 2) == CHUNK_VERSION &&
           start[CHUNK_HEADER_SIZE] == RECORD_KEY;
}

static char *string_of(struct binary *binary, const struct protobuf_field *field)
{
    char *string = binary->strings + binary->strings_size;
    memcpy(string, field->bytes.at, field->bytes.left);
    string[field->bytes.left] = '\0';
    binary->strings_size += field->bytes.left + 1;
    return string;
}

static bool add_value(struct muse_record *record, double value)
{
    if (record->count == MUSE_MAX_VALUES)
        return false;
    /* The temperature is signed, in zigzag code. */
    if (record->stream == STREAM_BATTERY && record->count == 3)
        value = fmod(value, 2) == 0 ? value / 2 : -(value + 1) / 2;
    record->values[record->count++] = (float)value;
    return true;
}

static bool read_sensor(const struct sensor *sensor, struct protobuf message,
                        struct muse_record *record)
{
    for (struct protobuf_field field; protobuf_next(&message, &field);) {
        if (field.number < sensor->first || field.number > sensor->last)
            continue;
        record->kind = sensor->kind;
        record->stream = sensor->stream;
        /* A field that is left out must not move the later ones. */
        while ((uint64_t)record->count < field.number - sensor->first)
            add_value(record, sensor->stream == STREAM_BATTERY ? 0 : NAN);
        if (field.type != WIRE_BYTES &&
            (field.type != sensor->type || !add_value(record, field.value)))
            return false;
        for (double value; protobuf_value(&field.bytes, sensor->type, &value);)
            if (!add_value(record, value))
                return false;
        if (field.bytes.broken)
            return false;
    }
    return !message.broken;
}

static bool read_annotation(struct binary *binary, struct protobuf message,
                            struct muse_record *record)
{
    char *fields[ANNOTATION_FIELDS] = {NULL};
    double format = 0;
    for (struct protobuf_field field; protobuf_next(&message, &field);)
        if (field.number == FIELD_FORMAT)
            format = field.value;
        else if (field.number <= ANNOTATION_FIELDS && field.type == WIRE_BYTES)
            fields[field.number - 1] = string_of(binary, &field);
    if (message.broken || !fields[0])
        return !message.broken;
    if (format == FORMAT_OSC) {
        struct error ignored;
        return muse_read_message(&binary->reader, fields[0], ' ', record, &ignored);
    }
    record->kind = MUSE_ANNOTATION;
    for (int i = 0; i < ANNOTATION_FIELDS; i++)
        record->fields[i] = fields[i];
    record->fields[1] = format == 0 ? "Plain String" : "JSON";
    return true;
}

static bool read_facts(struct binary *binary, uint64_t extension, struct protobuf message)
{
    cJSON *known = binary->reader.facts;
    for (struct protobuf_field field; protobuf_next(&message, &field);)
        for (const struct fact *fact = facts; known && fact < facts + COUNT_OF(facts); fact++) {
            if (fact->extension != extension || fact->field != field.number ||
                cJSON_HasObjectItem(known, fact->key))
                continue;
            if (field.type == WIRE_BYTES)
                cJSON_AddStringToObject(known, fact->key, string_of(binary, &field));
            else if (fact->is_flag)
                cJSON_AddBoolToObject(known, fact->key, field.value != 0);
            else
                cJSON_AddNumberToObject(known, fact->key, field.value);
        }
    return !message.broken;
}

/* `sensor` is NULL for facts. */
static bool is_ours(struct binary *binary, const struct sensor *sensor)
{
    static const char prefix[] = "muse";
    struct headband *headband = &binary->reader.headband;
    return sensor && sensor->kind == MUSE_SAMPLE
               ? headband_owns_sample(headband, prefix, strlen(prefix), sensor->stream)
               : headband_owns(headband, prefix, strlen(prefix));
}

static bool read_extension(struct binary *binary, const struct protobuf_field *field,
                           struct muse_record *record)
{
    if (field->number == ANNOTATION)
        return read_annotation(binary, field->bytes, record);
    if (field->number == VERSION || field->number == CONFIG)
        return !is_ours(binary, NULL) || read_facts(binary, field->number, field->bytes);
    for (size_t i = 0; i < COUNT_OF(sensors) && record->kind == MUSE_IGNORED; i++)
        if (sensors[i].extension == field->number && is_ours(binary, &sensors[i]) &&
            !read_sensor(&sensors[i], field->bytes, record))
            return false;
    return true;
}

static bool read_record(struct binary *binary, struct protobuf message, struct muse_record *record)
{
    struct error ignored;
    binary->strings_size = 0;
    binary->reader.headband.id = 0;
    record->time_s = NAN;
    for (struct protobuf_field field; protobuf_next(&message, &field);)
        if (field.number == FIELD_TIME)
            record->time_s = field.value;
        else if (field.number == FIELD_HEADBAND)
            binary->reader.headband.id = field.value;
        else if (record->kind == MUSE_IGNORED && !read_extension(binary, &field, record))
            return false;
    return !message.broken && muse_check_record(&binary->reader, record, &ignored);
}

static bool take(struct binary *binary, uint8_t *bytes, size_t size)
{
    binary->position += size;
    const bool whole = fread(bytes, 1, size, binary->file) == size;
    if (!whole && ferror(binary->file))
        return fail(&binary->reader.failure, "cannot read it: %s", strerror(errno));
    binary->reader.cut_short = !whole;
    return whole;
}

static bool enter_chunk(struct binary *binary)
{
    uint8_t header[CHUNK_HEADER_SIZE];
    if (!take(binary, header, sizeof header))
        return false;
    binary->chunk_end = binary->position + read_le(header, 4);
    return read_le(header + 4, 2) == CHUNK_VERSION;
}

static bool take_record(struct binary *binary, struct muse_record *record)
{
    uint8_t byte;
    size_t size = 0;
    if (!take(binary, &byte, 1) || byte != RECORD_KEY)
        return false;
    for (int shift = 0; shift == 0 || byte >= 0x80; shift += 7) {
        if (shift > 21 || !take(binary, &byte, 1))
            return false;
        size |= (size_t)(byte & 0x7F) << shift;
    }
    return size <= MAX_RECORD_SIZE && binary->position + size <= binary->chunk_end &&
           take(binary, binary->record, size) &&
           read_record(binary, (struct protobuf){.at = binary->record, .left = size}, record);
}

static bool next(struct muse_file_reader *reader, struct muse_record *record)
{
    struct binary *binary = CONTAINER_OF(reader, struct binary, reader);
    const uint64_t start = MIN(binary->position, binary->size);
    const bool between_chunks = binary->position == binary->chunk_end;
    reader->progress = (double)start / (double)MAX(binary->size, 1);
    if (between_chunks && start == binary->size)
        return false;
    if (between_chunks ? enter_chunk(binary) : take_record(binary, record))
        return true;
    if (!reader->cut_short && !*reader->failure.text)
        reader->damaged_bytes = binary->size - start;
    return false;
}

static void rewind_binary(struct muse_file_reader *reader)
{
    struct binary *binary = CONTAINER_OF(reader, struct binary, reader);
    (void)fseek(binary->file, 0, SEEK_SET);
    binary->position = binary->chunk_end = 0;
}

static void close_binary(struct muse_file_reader *reader)
{
    struct binary *binary = CONTAINER_OF(reader, struct binary, reader);
    (void)fclose(binary->file);
    free(binary);
}

static struct muse_file_reader *open_binary(const char *path, struct error *error)
{
    FILE *file = open_regular_file(path, error);
    if (!file)
        return NULL;
    struct binary *binary = NEW(struct binary);
    struct stat status;
    binary->file = file;
    binary->size = fstat(fileno(file), &status) == 0 ? (uint64_t)status.st_size : 0;
    return &binary->reader;
}

const struct muse_syntax muse_binary_syntax = {
    .open = open_binary, .next = next, .rewind = rewind_binary, .close = close_binary};
