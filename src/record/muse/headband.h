/* One file can hold several headbands, whose samples must not be mixed. Each is known by the prefix
 * of its paths. */
#ifndef BIOSC_RECORD_MUSE_HEADBAND_H
#define BIOSC_RECORD_MUSE_HEADBAND_H

#include "biosc/spec.h"

enum { HEADBAND_PREFIX_SIZE = 128 };

/* It starts zeroed. Prefixes are printable, and lack the slashes around them. */
struct headband {
    bool given, known, has_other;
    char prefix[HEADBAND_PREFIX_SIZE];
    char other[HEADBAND_PREFIX_SIZE]; /* the first that was passed over */
    double id; /* in a .muse file, of the record in hand; unless 0, it ends the prefix */
};

bool headband_take_key(struct headband *headband, struct spec *keys, struct error *error);

/* Whether a path that begins with these bytes is to be read. Without prefix=, the first is. */
bool headband_owns(struct headband *headband, const char *path, size_t prefix_length);

#endif
