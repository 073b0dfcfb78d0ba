/* What the parts of the EEG analysis share. They work in counts of the Muse 2014, as muse-io did.
 * A frame is the tenth of a second from one batch to the next. */
#ifndef BIOSC_DSP_ELEMENTS_FRAME_H
#define BIOSC_DSP_ELEMENTS_FRAME_H

#include "biosc/elements.h"
#include "biosc/muse_2014.h"

#define WINDOW_S (256.0 / MUSE_2014_EEG_HZ)
#define LEAST_POWER 1e-8f /* stands for none, whose logarithm is not finite */

/* One channel at the end of a frame. Powers are in counts squared. */
struct frame {
    bool full;              /* a whole window has come since the start or the last gap */
    bool flat;              /* nothing in the window, or what has come of it, differs */
    double window_variance; /* from 2 to 36 Hz, if the window is full */
    /* Of this frame's own samples. */
    double mean;
    double slow_power; /* from 1 to 36 Hz */
    double fast_power; /* above 30 Hz */
};

#endif
