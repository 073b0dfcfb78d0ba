/* The first pass: what parts a recording has, and all that must be known before one is written. */
#ifndef BIOSC_APP_CONVERT_INVENTORY_H
#define BIOSC_APP_CONVERT_INVENTORY_H

#include "cutter.h"
#include "marks.h"
#include "pass.h"

#include "biosc/export.h"

enum mark_kind { MARK_TRIGGER, MARK_ANNOTATION, MARK_KINDS };

struct stream_part {
    struct summary summary;
    struct stream *stream;
    int unit;
    bool leads; /* it is the unit's main stream, and so has its triggers and annotations */
    struct mark_queue marks[MARK_KINDS];
    uint64_t last_sample; /* the latest that was not lost, and its time by the recording's clock */
    int64_t last_ns;
};

struct inventory {
    struct cutter cutter;
    struct mark_store store;
    int64_t origin_ns; /* of the earliest sample */
    int part_count;
    struct stream_part *parts[MAX_PARTS];
    struct inventory_unit {
        bool has_samples;
        struct stream_part *lead;            /* while there is one */
        struct mark_queue early[MARK_KINDS]; /* while there is none */
    } units[MAX_UNITS];
};

/* Runs the pass. What is amiss in the recording goes to standard error. */
struct inventory *inventory_take(struct pass *pass, struct error *error);
void inventory_free(struct inventory *inventory); /* NULL is fine */

/* How much later the part's last sample was taken than its rate says. */
double part_drift_s(const struct stream_part *part);

#endif
