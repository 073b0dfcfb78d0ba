#include "biosc/muse_2014.h"

#include <math.h>

bool unit_is_muse_2014(const struct unit *unit)
{
    return unit_fact(unit, "preset") != NULL;
}

double muse_count_size(enum stream_kind kind)
{
    static const double sizes[STREAM_KINDS] = {[STREAM_EEG] = MUSE_2014_MICROVOLTS_PER_COUNT,
                                               [STREAM_ACC] = 3.906256109482,
                                               [STREAM_DRLREF] = MUSE_2014_SUPPLY_MICROVOLTS /
                                                                 MUSE_2014_TOP_COUNT};
    return sizes[kind];
}

/* The manual of muse-io 3.4 has millivolts, up to 3300. In microvolts only one count is so low. */
float muse_drlref_gain(float highest)
{
    if (highest <= 0 || fabs(highest - muse_count_size(STREAM_DRLREF)) < 1)
        return 0;
    return highest < MUSE_2014_SUPPLY_MICROVOLTS / 1000 + 1 ? 1000.0F : 1.0F;
}
