#include "biosc/muse_family.h"

#include "biosc/muse_2014.h"

const double muse_rates_hz[MUSE_RATES] = {MUSE_2014_EEG_HZ, MUSE_2016_EEG_HZ, 500};

double muse_motion_rate_hz(double eeg_rate_hz)
{
    return eeg_rate_hz == MUSE_2016_EEG_HZ ? 52 : MUSE_2014_ACC_HZ;
}

const char *muse_eeg_labels(double eeg_rate_hz)
{
    return eeg_rate_hz == MUSE_2016_EEG_HZ ? "TP9 AF7 AF8 TP10" : MUSE_2014_LABELS;
}
