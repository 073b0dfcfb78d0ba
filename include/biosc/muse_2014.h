/* The measures of a Muse 2014, which the patches written for muse-io count on. */
#ifndef BIOSC_MUSE_2014_H
#define BIOSC_MUSE_2014_H

#include "biosc/model.h"

enum {
    MUSE_2014_CHANNELS = 4,
    MUSE_2014_BITS = 10,
    MUSE_2014_TOP_COUNT = (1 << MUSE_2014_BITS) - 1,
    MUSE_2014_GAIN = 1961,
    MUSE_2014_EEG_HZ = 220,
    MUSE_2014_ACC_HZ = 50,
    MUSE_2014_PACKET_SAMPLES = 16, /* that share one quantization */
};

#define MUSE_2014_LABELS "TP9 FP1 FP2 TP10"
#define MUSE_2014_SUPPLY_MICROVOLTS 3.3e6 /* the converter's range, and that of DRL and REF */
#define MUSE_2014_EEG_RANGE_MICROVOLTS (MUSE_2014_SUPPLY_MICROVOLTS / MUSE_2014_GAIN)
#define MUSE_2014_MICROVOLTS_PER_COUNT (MUSE_2014_EEG_RANGE_MICROVOLTS / MUSE_2014_TOP_COUNT)

/* Whether the unit is one, live or recorded: no other has a preset. */
bool unit_is_muse_2014(const struct unit *unit);

/* A count of EEG, acceleration or DRL/REF in the stream's unit. 0 for other streams. */
double muse_count_size(enum stream_kind kind);

/* What turns DRL and REF into microvolts, if the highest value seen of them can only be in those or
 * only in millivolts; else 0. */
float muse_drlref_gain(float highest);

#endif
