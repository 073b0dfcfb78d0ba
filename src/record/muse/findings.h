/* Finds a file's streams, rates and facts, from its first 65536 EEG samples. */
#ifndef BIOSC_RECORD_MUSE_FINDINGS_H
#define BIOSC_RECORD_MUSE_FINDINGS_H

#include "reader.h"

#include "biosc/driver.h"

struct muse_findings {
    double start_s;
    float gains[STREAM_KINDS]; /* from the file's units to the model's */
    char doubt[128];           /* a warning for the user, or "" */
};

/* Takes rate= and prefix=, and describes the source's unit. The reader needs rewinding afterwards.
 */
bool muse_examine(const struct muse_syntax *syntax, struct muse_file_reader *reader,
                  struct spec *keys, struct source *source, struct muse_findings *findings,
                  struct error *error);

#endif
