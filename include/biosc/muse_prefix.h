/* What stands before /eeg and the like in a Muse program's paths, and tells its headbands apart. */
#ifndef BIOSC_MUSE_PREFIX_H
#define BIOSC_MUSE_PREFIX_H

#include "biosc/model.h"
#include "biosc/spec.h"

enum { MUSE_PREFIX_SIZE = 128 };

struct muse_prefix {
    char text[MUSE_PREFIX_SIZE]; /* printable, and without the slashes around it */
};

/* From the first `length` bytes of a path. */
struct muse_prefix muse_prefix_of(const char *path, size_t length);

/* Takes prefix=. Without that key it changes nothing. */
bool muse_prefix_take_key(struct spec *keys, struct muse_prefix *prefix, bool *given,
                          struct error *error);

void muse_prefix_tell_of_other(const struct unit *unit, const struct muse_prefix *ours,
                               const struct muse_prefix *other);

#endif
