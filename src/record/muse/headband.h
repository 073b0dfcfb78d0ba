/* One file can hold several headbands, whose samples must not be mixed, and the paths of one can
 * differ in prefix. So a prefix is another headband's only if it has EEG samples of its own, or
 * samples of a kind that ours has too. */
#ifndef BIOSC_RECORD_MUSE_HEADBAND_H
#define BIOSC_RECORD_MUSE_HEADBAND_H

#include "biosc/muse_prefix.h"

enum { HEADBAND_MAX_OTHERS = 32 }; /* with as many, every prefix but ours is another's */

/* It starts zeroed. */
struct headband {
    bool given, known;
    struct muse_prefix ours;        /* unless given, that of the first EEG sample */
    bool has_samples[STREAM_KINDS]; /* under that prefix */
    struct muse_prefix others[HEADBAND_MAX_OTHERS];
    int other_count;
    bool surveying; /* the others are still being found, so nothing but our EEG samples is read */
    double id;      /* in a .muse file, of the record in hand; unless 0, it ends the prefix */
};

/* Whether a path that begins with these bytes is to be read: one of samples, and any other. */
bool headband_owns_sample(struct headband *headband, const char *path, size_t prefix_length,
                          enum stream_kind stream);
bool headband_owns(const struct headband *headband, const char *path, size_t prefix_length);

#endif
