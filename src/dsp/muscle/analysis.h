/* Takes one EMG stream through all the parts, and sends the features. Its only clock is the index
 * of the samples. */
#ifndef BIOSC_DSP_MUSCLE_ANALYSIS_H
#define BIOSC_DSP_MUSCLE_ANALYSIS_H

#include "calibration.h"

/* What the user has chosen, which outlasts a stream. */
struct muscle_settings {
    int mains_hz; /* 0 to find it */
    double smoothing_ms, threshold;
    struct calibration calibration;
};

struct analysis;

/* Adds the features' streams to `out`. All three arguments must outlive the analysis, but `emg`
 * need not for analysis_break. */
struct analysis *analysis_new(const struct stream *emg, struct muscle_settings *settings,
                              struct unit *out);
void analysis_free(struct analysis *analysis);
void analysis_take(struct analysis *analysis, const struct block *block);

/* `kind` is one of the three COMMAND_CALIBRATE. */
void analysis_calibrate(struct analysis *analysis, enum command_kind kind);

/* The signal has ended, for now or for good: an onset gets its offset, and a calibration fails. */
void analysis_break(struct analysis *analysis);

#endif
