/* The stages that every unit goes through, and the sinks at their end. */
#ifndef BIOSC_APP_PIPELINE_H
#define BIOSC_APP_PIPELINE_H

#include "biosc/dsp.h"

enum { PIPELINE_MAX_STAGES = 12, PIPELINE_MAX_SINKS = 4 };

struct pipeline_plan {
    bool even;    /* space the samples at their own rate */
    bool dsp;     /* compute features */
    int mains_hz; /* 0 to find it */
    enum recipe recipe;
    bool imitate_muse;
};

struct pipeline {
    struct pipeline_plan plan;
    struct sink tee;
    struct sink *sinks[PIPELINE_MAX_SINKS];
    int sink_count;
    struct chain {
        struct unit *first, *last;
        struct stage *stages[PIPELINE_MAX_STAGES];
        int stage_count;
        struct stage *even, *siding; /* among them, or NULL */
    } chains[MAX_UNITS];
    int chain_count;
};

/* `pipeline` starts zeroed, but for its plan. */
void pipeline_add_sink(struct pipeline *pipeline, struct sink *sink);
void pipeline_add_unit(struct pipeline *pipeline, struct unit *unit);
/* Lets out the evenly spaced samples that are due. Returns when more will be, or INT64_MAX. */
int64_t pipeline_release(struct pipeline *pipeline, int64_t now_ns);

/* Analyses the samples that have reached the sinks. False if there were none. */
bool pipeline_analyse(struct pipeline *pipeline);

void pipeline_free(struct pipeline *pipeline);

/* Attaches the stages that the unit's channels=, grid= and montage= call for, two at most, and adds
 * them to `stages`. Returns the last unit. */
struct unit *attach_channel_stages(struct unit *unit, struct stage **stages, int *stage_count);

#endif
