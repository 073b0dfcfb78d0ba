#include "fuzz/auditor.h"

#include "app/pipeline.h"
#include "biosc/text.h"
#include "fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_INDEX (UINT64_C(1) << 48) /* centuries at any rate */

/* What has been seen of one unit at one place. */
struct ledger {
    bool announced;
    struct account {
        bool begun;
        double rate_hz;
        uint64_t next_index;
        int64_t last_ns;
    } accounts[STREAM_KINDS];
};

struct inlet {
    struct sink sink;
    struct sink *onward; /* the first stage, or NULL */
    struct ledger at_source, at_end;
};

struct auditor {
    struct pipeline pipeline;
    struct sink end;
    int inlet_count;
    struct inlet inlets[];
};

/* These leave out no index without a gap. */
static bool is_continuous(enum stream_kind kind)
{
    return kind == STREAM_EMG || kind == STREAM_EEG || kind == STREAM_AUX;
}

static void enter(struct ledger *ledger, enum stream_kind kind, uint64_t index, uint64_t count)
{
    struct account *account = &ledger->accounts[kind];
    promise(count > 0 && count <= MAX_INDEX && index <= MAX_INDEX);
    if (account->begun) {
        promise(index >= account->next_index);
        promise(index == account->next_index || !is_continuous(kind));
    }
    account->begun = true;
    account->next_index = index + count;
}

static void audit_block(struct ledger *ledger, const struct unit *unit, const struct block *block)
{
    const struct stream *stream = block->stream;
    promise(ledger->announced && stream && stream == unit->streams[stream->kind]);
    enter(ledger, stream->kind, block->index, block->count);
    for (size_t i = 0; i < block->count * (size_t)stream->channel_count; i++)
        promise(isfinite(block->values[i] *
                         (float)stream->channels[i % (size_t)stream->channel_count].scale) ||
                (stream->kind == STREAM_ELEMENTS && isnan(block->values[i])));

    struct account *account = &ledger->accounts[stream->kind];
    promise(isfinite(block->period_ns) && (block->count == 1 || block->period_ns > 0));
    promise(block->time_ns >= account->last_ns + is_continuous(stream->kind) || !account->last_ns);
    account->last_ns = block_time_ns(block, block->count - 1);
}

/* A stage, or a stream at a new rate, may count afresh. Stamps go on rising. */
static void audit_streams(struct ledger *ledger, const struct unit *unit)
{
    ledger->announced = true;
    for (int kind = 0; kind < STREAM_KINDS; kind++) {
        const struct stream *stream = unit->streams[kind];
        struct account *account = &ledger->accounts[kind];
        if (!stream || unit->parent || stream->rate_hz != account->rate_hz)
            *account = (struct account){.rate_hz = stream ? stream->rate_hz : 0,
                                        .last_ns = account->last_ns};
        promise(!stream || (stream->channel_count > 0 && isfinite(stream->rate_hz)));
        for (int c = 0; stream && c < stream->channel_count; c++)
            promise(text_is_utf8(stream->channels[c].label));
    }
}

static void audit_facts(const struct unit *unit)
{
    for (const cJSON *fact = unit->facts ? unit->facts->child : NULL; fact; fact = fact->next) {
        promise(!cJSON_IsString(fact) || text_is_utf8(fact->valuestring));
        promise(!cJSON_IsNumber(fact) || isfinite(fact->valuedouble));
    }
}

static void audit_event(struct ledger *ledger, const struct unit *unit, const struct event *event)
{
    if (event->kind == EVENT_STREAMS)
        audit_streams(ledger, unit);
    promise(ledger->announced);
    if (event->kind == EVENT_FACTS) {
        audit_facts(unit);
    } else if (event->kind == EVENT_GAP) {
        promise(unit->streams[event->gap.stream]);
        enter(ledger, event->gap.stream, event->gap.index, event->gap.count);
    } else if (event->kind == EVENT_NOTICE) {
        promise(strlen(event->notice.text) > 0);
    } else if (event->kind == EVENT_ANNOTATION) {
        promise(annotation_is_sound(&event->annotation));
    }
}

static void inlet_block(struct sink *sink, const struct unit *unit, const struct block *block)
{
    struct inlet *inlet = CONTAINER_OF(sink, struct inlet, sink);
    audit_block(&inlet->at_source, unit, block);
    if (inlet->onward)
        inlet->onward->block(inlet->onward, unit, block);
}

static void inlet_event(struct sink *sink, const struct unit *unit, const struct event *event)
{
    struct inlet *inlet = CONTAINER_OF(sink, struct inlet, sink);
    audit_event(&inlet->at_source, unit, event);
    if (inlet->onward)
        inlet->onward->event(inlet->onward, unit, event);
}

static struct ledger *ledger_at_end(struct sink *end, const struct unit *unit)
{
    return &CONTAINER_OF(end, struct auditor, end)->inlets[unit->setup->id].at_end;
}

static void end_block(struct sink *end, const struct unit *unit, const struct block *block)
{
    audit_block(ledger_at_end(end, unit), unit, block);
}

static void end_event(struct sink *end, const struct unit *unit, const struct event *event)
{
    audit_event(ledger_at_end(end, unit), unit, event);
}

struct auditor *auditor_new(struct source *const *sources, int source_count, unsigned stages)
{
    struct auditor *auditor =
        allocate(1, sizeof *auditor + (size_t)source_count * sizeof(struct inlet));
    auditor->inlet_count = source_count;
    auditor->end = (struct sink){end_block, end_event};
    auditor->pipeline.plan = (struct pipeline_plan){
        .dsp = true,
        .even = stages & WITH_EVEN_PACE,
        .imitate_muse = stages & WITH_IMITATION,
        .recipe = stages & WITH_OTHER_RECIPE ? RECIPE_BIOSC + 1 : RECIPE_BIOSC};
    pipeline_add_sink(&auditor->pipeline, &auditor->end);
    for (int i = 0; i < source_count; i++) {
        struct unit *unit = &sources[i]->unit;
        sources[i]->setup.id = i;
        if (stages & WITH_STAGES)
            pipeline_add_unit(&auditor->pipeline, unit);
        auditor->inlets[i].sink = (struct sink){inlet_block, inlet_event};
        auditor->inlets[i].onward = unit->sink;
        unit->sink = &auditor->inlets[i].sink;
    }
    return auditor;
}

void auditor_settle(struct auditor *auditor, int64_t now_ns)
{
    pipeline_release(&auditor->pipeline, now_ns);
    pipeline_analyse(&auditor->pipeline);
}

void auditor_free(struct auditor *auditor)
{
    pipeline_free(&auditor->pipeline);
    free(auditor);
}
