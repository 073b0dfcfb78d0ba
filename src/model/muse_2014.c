#include "biosc/muse_2014.h"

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
