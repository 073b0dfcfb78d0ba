#include "protocol.h"

#include "golomb.h"

#include "biosc/bytes.h"

#include <stdlib.h>

enum {
    DROPPED_FLAG = 0x08,
    MEDIAN_BITS = 6,
    TOP_MEDIAN = (1 << MEDIAN_BITS) - 1,
    FACTORS = 4,
    LENGTH_AT = 6,
    CODE_AT = 8,
    ERROR_SIZE = 4,
    FULL_CHARGE = 10000,
};

static const uint8_t sync_word[] = {0xFF, 0xFF, 0xAA, 0x55};

const struct muse_preset muse_presets[MUSE_PRESETS] = {
    {"14", 4, 10, 220, 16, true, true, true},   {"12", 4, 10, 220, 16, true, true, false},
    {"10", 4, 10, 220, 16, true, false, false}, {"ab", 6, 16, 500, 24, false, true, false},
    {"ad", 4, 16, 500, 24, false, true, false},
};

double muse_microvolts_per_count(const struct muse_preset *preset)
{
    return MUSE_2014_EEG_RANGE_MICROVOLTS / ((1 << preset->bits) - 1);
}

/* The values in a packet. From `first_signed` on they are in two's complement. */
struct layout {
    int count, bits, first_signed;
};

/* A compressed packet's median and quantization, for each channel. */
static const struct layout coding_fields = {MUSE_CHANNELS, MUSE_BITS, MUSE_CHANNELS};

static struct layout layout_of(const struct muse_preset *preset, enum muse_kind kind)
{
    switch (kind) {
    case MUSE_ACC:
        return (struct layout){3, MUSE_BITS, 0};
    case MUSE_BATTERY:
        return (struct layout){4, 16, 3};
    case MUSE_DRLREF:
        return (struct layout){2, MUSE_BITS, 2};
    default:
        return (struct layout){preset->channel_count, preset->bits, MUSE_MAX_CHANNELS};
    }
}

static size_t size_of(struct layout layout)
{
    return (size_t)(layout.count * layout.bits + 7) / 8;
}

static void read_values(struct layout layout, const uint8_t *at, int32_t *values)
{
    const int32_t sign = 1 << (layout.bits - 1);
    for (int i = 0; i < layout.count; i++) {
        values[i] = layout.bits == MUSE_BITS
                        ? (int32_t)(read_le(at, size_of(layout)) >> MUSE_BITS * i & MUSE_TOP_COUNT)
                        : read_be16(at + 2 * (size_t)i);
        if (i >= layout.first_signed)
            values[i] = (values[i] ^ sign) - sign;
    }
}

static uint8_t *write_values(struct layout layout, const int32_t *values, uint8_t *at)
{
    uint64_t packed = 0;
    for (int i = 0; i < layout.count; i++)
        if (layout.bits == MUSE_BITS)
            packed |= (uint64_t)(values[i] & MUSE_TOP_COUNT) << MUSE_BITS * i;
        else
            at = write_be(at, (uint32_t)values[i], 2);
    return layout.bits == MUSE_BITS ? write_le(at, packed, size_of(layout)) : at;
}

/* Four bits select the factors 2, 4, 8 and 16. */
static int32_t quantization_of(int32_t selection)
{
    int32_t product = 1;
    for (int i = 0; i < FACTORS; i++)
        product *= selection >> i & 1 ? 2 << i : 1;
    return product;
}

static int32_t selection_of(int32_t quantization)
{
    int32_t selection = (1 << FACTORS) - 1;
    while (selection > 0 && quantization_of(selection) != quantization)
        selection--;
    return selection;
}

/* The code must end just where its length says. It is read as far as it has come, so that a damaged
 * length is not waited for. */
static int read_compressed(const struct muse_preset *preset, const uint8_t *bytes, size_t size,
                           struct muse_packet *packet)
{
    if (size < CODE_AT)
        return MUSE_INCOMPLETE;
    const size_t length = read_be16(bytes + LENGTH_AT), whole = CODE_AT + (length + 7) / 8;
    if (!preset->compressed || whole > MUSE_MAX_PACKET_SIZE)
        return MUSE_MALFORMED;

    int32_t fields[MUSE_CHANNELS];
    read_values(coding_fields, bytes + 1, fields);
    struct bit_reader code = {bytes + CODE_AT, 8 * (MIN(size, whole) - CODE_AT), 0};
    for (int c = 0; c < MUSE_CHANNELS; c++) {
        const bool sound = golomb_read(&code, fields[c] & TOP_MEDIAN, packet->deltas[c]);
        if (code.at > code.count && size < whole)
            return MUSE_INCOMPLETE;
        if (!sound)
            return MUSE_MALFORMED;
        packet->values[c] = quantization_of(fields[c] >> MEDIAN_BITS);
        for (int i = 0; i < MUSE_RUN; i++)
            packet->deltas[c][i] *= packet->values[c];
    }
    return code.at == length ? (int)whole : MUSE_MALFORMED;
}

static int compare_sizes(const void *a, const void *b)
{
    return abs(*(const int32_t *)a) - abs(*(const int32_t *)b);
}

static int median_of(const int32_t steps[MUSE_RUN])
{
    int32_t sorted[MUSE_RUN];
    memcpy(sorted, steps, sizeof sorted);
    qsort(sorted, MUSE_RUN, sizeof sorted[0], compare_sizes);
    return CLAMP(abs(sorted[MUSE_RUN / 2]), 1, TOP_MEDIAN);
}

static size_t write_compressed(const struct muse_packet *packet, uint8_t *bytes)
{
    int32_t fields[MUSE_CHANNELS];
    struct bit_writer code = {bytes + CODE_AT, 0};
    for (int c = 0; c < MUSE_CHANNELS; c++) {
        int32_t steps[MUSE_RUN];
        for (int i = 0; i < MUSE_RUN; i++)
            steps[i] = packet->deltas[c][i] / packet->values[c];
        const int median = median_of(steps);
        fields[c] = selection_of(packet->values[c]) << MEDIAN_BITS | median;
        golomb_write(&code, median, steps);
    }
    write_values(coding_fields, fields, bytes + 1);
    write_be(bytes + LENGTH_AT, (uint32_t)code.at, 2);
    return CODE_AT + (code.at + 7) / 8;
}

static int read_sensor(const struct muse_preset *preset, const uint8_t *bytes, size_t size,
                       struct muse_packet *packet)
{
    const struct layout layout = layout_of(preset, packet->kind);
    const size_t values_at = bytes[0] & DROPPED_FLAG ? 3 : 1, whole = values_at + size_of(layout);
    if (size < whole)
        return MUSE_INCOMPLETE;
    if (bytes[0] & DROPPED_FLAG)
        packet->dropped = read_be16(bytes + 1);
    read_values(layout, bytes + values_at, packet->values);
    return packet->kind == MUSE_BATTERY && packet->values[0] > FULL_CHARGE ? MUSE_MALFORMED
                                                                           : (int)whole;
}

int muse_read_packet(const struct muse_preset *preset, const uint8_t *bytes, size_t size,
                     struct muse_packet *packet)
{
    if (size == 0)
        return MUSE_INCOMPLETE;
    *packet = (struct muse_packet){.kind = bytes[0] == MUSE_SYNC ? MUSE_SYNC : bytes[0] & 0xF0};
    switch (bytes[0]) {
    case MUSE_SYNC:
        if (memcmp(bytes, sync_word, MIN(size, sizeof sync_word)) != 0)
            return MUSE_MALFORMED;
        return size < sizeof sync_word ? MUSE_INCOMPLETE : (int)sizeof sync_word;
    case MUSE_COMPRESSED:
        return read_compressed(preset, bytes, size, packet);
    case MUSE_ERRORS:
        if (size <= ERROR_SIZE)
            return MUSE_INCOMPLETE;
        packet->errors = (uint32_t)read_le(bytes + 1, ERROR_SIZE);
        return 1 + ERROR_SIZE;
    case MUSE_PLAIN:
    case MUSE_PLAIN | DROPPED_FLAG:
    case MUSE_ACC:
    case MUSE_ACC | DROPPED_FLAG:
    case MUSE_BATTERY:
    case MUSE_DRLREF:
        return read_sensor(preset, bytes, size, packet);
    default:
        return MUSE_MALFORMED;
    }
}

size_t muse_write_packet(const struct muse_preset *preset, const struct muse_packet *packet,
                         uint8_t bytes[MUSE_MAX_PACKET_SIZE])
{
    uint8_t *at = write_be(bytes, packet->kind | (packet->dropped ? DROPPED_FLAG : 0), 1);
    switch (packet->kind) {
    case MUSE_SYNC:
        memcpy(bytes, sync_word, sizeof sync_word);
        return sizeof sync_word;
    case MUSE_COMPRESSED:
        return write_compressed(packet, bytes);
    case MUSE_ERRORS:
        return (size_t)(write_le(at, packet->errors, ERROR_SIZE) - bytes);
    default:
        if (packet->dropped)
            at = write_be(at, packet->dropped, 2);
        return (size_t)(write_values(layout_of(preset, packet->kind), packet->values, at) - bytes);
    }
}
