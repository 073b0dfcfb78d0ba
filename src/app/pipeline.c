#include "pipeline.h"

static void tee_block(struct sink *tee, const struct unit *unit, const struct block *block)
{
    const struct pipeline *pipeline = CONTAINER_OF(tee, struct pipeline, tee);
    for (int i = 0; i < pipeline->sink_count; i++)
        pipeline->sinks[i]->block(pipeline->sinks[i], unit, block);
}

static void tee_event(struct sink *tee, const struct unit *unit, const struct event *event)
{
    const struct pipeline *pipeline = CONTAINER_OF(tee, struct pipeline, tee);
    for (int i = 0; i < pipeline->sink_count; i++)
        pipeline->sinks[i]->event(pipeline->sinks[i], unit, event);
}

void pipeline_add_sink(struct pipeline *pipeline, struct sink *sink)
{
    pipeline->sinks[pipeline->sink_count++] = sink;
}

static void append(struct chain *chain, struct stage *stage)
{
    chain->stages[chain->stage_count++] = stage;
    chain->last = stage_attach(stage, chain->last);
}

/* The imitation needs a probe's gravity, and muse-io's batches directly followed their last sample.
 * Whatever is not bound by these lets the samples go first. */
static void append_analysis(struct chain *chain, const struct pipeline_plan *plan)
{
    const bool elements_in_line = plan->imitate_muse || plan->recipe != RECIPE_BIOSC;
    if (plan->imitate_muse) {
        append(chain, motion_stage_new());
        append(chain, imitate_acc_stage_new());
        append(chain, imitate_eeg_stage_new());
    }
    if (plan->dsp && elements_in_line)
        append(chain, elements_stage_new(plan->recipe));

    const struct siding siding = siding_new();
    append(chain, chain->siding = siding.entry);
    if (!plan->imitate_muse)
        append(chain, motion_stage_new());
    append(chain, impedance_stage_new());
    if (plan->dsp)
        append(chain, muscle_stage_new(plan->mains_hz));
    if (plan->dsp && !elements_in_line)
        append(chain, elements_stage_new(plan->recipe));
    append(chain, siding.exit);
}

struct unit *attach_channel_stages(struct unit *unit, struct stage **stages, int *stage_count)
{
    if (unit->setup->pick_count > 0)
        unit = stage_attach(stages[(*stage_count)++] = select_stage_new(), unit);
    if (*unit->setup->grid.name || unit->setup->montage != MONTAGE_MONOPOLAR)
        unit = stage_attach(stages[(*stage_count)++] = montage_stage_new(), unit);
    return unit;
}

void pipeline_add_unit(struct pipeline *pipeline, struct unit *unit)
{
    struct chain *chain = &pipeline->chains[pipeline->chain_count++];
    *chain = (struct chain){.first = unit};
    chain->last = attach_channel_stages(unit, chain->stages, &chain->stage_count);
    if (pipeline->plan.even && (!unit->setup->replay || unit->setup->replay->speed > 0))
        append(chain, chain->even = even_stage_new());
    append_analysis(chain, &pipeline->plan);
    pipeline->tee = (struct sink){tee_block, tee_event};
    chain->last->sink = &pipeline->tee;
}

int64_t pipeline_release(struct pipeline *pipeline, int64_t now_ns)
{
    int64_t next_ns = INT64_MAX;
    for (int i = 0; i < pipeline->chain_count; i++) {
        const struct chain *chain = &pipeline->chains[i];
        const struct replay_clock *clock = chain->first->setup->replay;
        const int64_t due_ns =
            chain->even ? even_stage_release(chain->even, replay_own_ns(clock, now_ns)) : INT64_MAX;
        if (due_ns != INT64_MAX)
            next_ns = MIN(next_ns, replay_host_ns(clock, due_ns));
    }
    return next_ns;
}

bool pipeline_analyse(struct pipeline *pipeline)
{
    bool any = false;
    for (int i = 0; i < pipeline->chain_count; i++)
        any |= siding_run(pipeline->chains[i].siding);
    return any;
}

void pipeline_free(struct pipeline *pipeline)
{
    for (int i = 0; i < pipeline->chain_count; i++)
        for (int s = 0; s < pipeline->chains[i].stage_count; s++)
            stage_destroy(pipeline->chains[i].stages[s]);
}
