/* The headband's presets and packets. Pure. */
#ifndef BIOSC_DEVICES_MUSE_PROTOCOL_H
#define BIOSC_DEVICES_MUSE_PROTOCOL_H

#include "biosc/muse_2014.h"
#include "biosc/muse_family.h"

enum {
    MUSE_CHANNELS = MUSE_2014_CHANNELS,
    MUSE_MAX_CHANNELS = 6,
    MUSE_BITS = MUSE_2014_BITS,
    MUSE_TOP_COUNT = MUSE_2014_TOP_COUNT,
    MUSE_RUN = MUSE_2014_PACKET_SAMPLES, /* samples in a compressed packet */
    MUSE_RUNS_A_CYCLE = 8,               /* compressed packets after each plain one */
    MUSE_CYCLE = 1 + MUSE_RUNS_A_CYCLE * MUSE_RUN,
    MUSE_PACKETS_A_SYNC = 4,
    MUSE_MAX_PACKET_SIZE = 352,
};

struct muse_preset {
    const char *name;
    int channel_count, bits, rate_hz, downsample;
    bool compressed;
    bool acc_and_battery, drlref_and_errors;
};

#define MUSE_PRESET_NAMES "14|12|10|ab|ad"
enum { MUSE_PRESETS = 5 };
extern const struct muse_preset muse_presets[MUSE_PRESETS];

double muse_microvolts_per_count(const struct muse_preset *preset);

/* Each is its packet's first byte. */
enum muse_kind {
    MUSE_DRLREF = 0x90,
    MUSE_ACC = 0xA0,
    MUSE_BATTERY = 0xB0,
    MUSE_COMPRESSED = 0xC0,
    MUSE_ERRORS = 0xD0,
    MUSE_PLAIN = 0xE0,
    MUSE_SYNC = 0xFF,
};

struct muse_packet {
    enum muse_kind kind;
    uint16_t dropped; /* samples of its stream that were lost before a plain or ACC packet */
    uint32_t errors;
    int32_t values[MUSE_MAX_CHANNELS];       /* of a compressed packet: its quantization */
    int32_t deltas[MUSE_CHANNELS][MUSE_RUN]; /* in counts */
};

/* Returns the size of the packet that the bytes begin with, or one of these. */
enum { MUSE_INCOMPLETE = 0, MUSE_MALFORMED = -1 };
int muse_read_packet(const struct muse_preset *preset, const uint8_t *bytes, size_t size,
                     struct muse_packet *packet);

/* Returns the size. Deltas are multiples of their channel's quantization, a power of 2. */
size_t muse_write_packet(const struct muse_preset *preset, const struct muse_packet *packet,
                         uint8_t bytes[MUSE_MAX_PACKET_SIZE]);

static inline int32_t muse_apply_delta(int32_t count, int32_t delta)
{
    return CLAMP(count + delta, 0, MUSE_TOP_COUNT);
}

#endif
