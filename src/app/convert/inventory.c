#include "inventory.h"

#include "biosc/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NOTABLE_DRIFT_S 0.25

static const struct stream *leading_stream(const struct unit *unit)
{
    const struct stream *stream = unit_main_stream(unit);
    for (int kind = 0; !stream && kind < STREAM_KINDS; kind++)
        if (stream_is_measured(unit->streams[kind]))
            stream = unit->streams[kind];
    return stream;
}

static void on_begin(struct cutter *cutter, int number, const struct unit *unit,
                     const struct stream *stream, int64_t first_ns)
{
    struct inventory *inventory = (struct inventory *)cutter;
    struct inventory_unit *owner = &inventory->units[unit->setup->id];
    struct stream_part *part = inventory->parts[number] = NEW(struct stream_part);
    inventory->part_count++;
    owner->has_samples = true;
    part->unit = unit->setup->id;
    part->leads = stream == leading_stream(unit);
    if (part->leads) {
        owner->lead = part;
        memcpy(part->marks, owner->early, sizeof part->marks);
        memset(owner->early, 0, sizeof owner->early);
    }

    struct summary *summary = &part->summary;
    const char *device = cJSON_GetStringValue(unit_fact(unit, "device"));
    text_copy(summary->unit_name, sizeof summary->unit_name, unit->setup->name);
    text_copy(summary->device, sizeof summary->device, device ? device : "");
    summary->stream = part->stream = stream_duplicate(stream);
    summary->first_ns = first_ns;
    summary->has_trigger = part->leads && unit->streams[STREAM_TRIGGER];
    for (int c = 0; c < stream->channel_count; c++)
        summary->extremes[c] = (struct extremes){INFINITY, -INFINITY};
}

static void on_samples(struct cutter *cutter, int number, const struct block *block)
{
    struct stream_part *part = ((struct inventory *)cutter)->parts[number];
    struct extremes *extremes = part->summary.extremes;
    const int channel_count = block->stream->channel_count;
    for (size_t i = 0; i < block->count; i++) {
        const float *values = block_sample(block, i);
        for (int c = 0; c < channel_count; c++)
            extremes[c] = (struct extremes){MIN(extremes[c].low, values[c]),
                                            MAX(extremes[c].high, values[c])};
    }
    part->summary.sample_count += block->count;
    part->last_sample = part->summary.sample_count - 1;
    part->last_ns = block_time_ns(block, block->count - 1);
}

static void on_gap(struct cutter *cutter, int number, uint64_t count)
{
    struct summary *summary = &((struct inventory *)cutter)->parts[number]->summary;
    summary->sample_count += count;
    summary->lost_count += count;
    summary->gap_count++;
}

static void on_end(struct cutter *cutter, int number)
{
    struct inventory *inventory = (struct inventory *)cutter;
    struct stream_part *part = inventory->parts[number];
    part->summary.trigger_count = part->marks[MARK_TRIGGER].count;
    part->summary.annotation_count = part->marks[MARK_ANNOTATION].count;
    part->summary.longest_annotation = part->marks[MARK_ANNOTATION].longest_text;
    if (inventory->units[part->unit].lead == part)
        inventory->units[part->unit].lead = NULL;
}

/* A mark is placed from the latest sample, so that a drifting clock does not move it. */
static void keep_mark(struct inventory *inventory, const struct unit *unit, enum mark_kind kind,
                      struct mark mark, const char *text)
{
    struct inventory_unit *owner = &inventory->units[unit->setup->id];
    struct stream_part *part = owner->lead;
    if (part) {
        const double after_s = ((double)mark.time_ns - (double)part->last_ns) / 1e9;
        mark.placed = true;
        mark.sample = (double)part->last_sample + after_s * part->stream->rate_hz;
    }
    marks_add(&inventory->store, part ? &part->marks[kind] : &owner->early[kind], mark, text,
              &inventory->cutter.failure);
}

static void on_reading(struct cutter *cutter, const struct unit *unit, const struct block *block)
{
    for (size_t i = 0; block->stream->kind == STREAM_TRIGGER && i < block->count; i++) {
        const float *values = block_sample(block, i);
        const struct mark mark = {.time_ns = block_time_ns(block, i),
                                  .level = (int)CLAMP(values[0], -1e9f, 1e9f),
                                  .code = (int)CLAMP(values[1], -1e9f, 1e9f)};
        keep_mark((struct inventory *)cutter, unit, MARK_TRIGGER, mark, "");
    }
}

static void on_event(struct cutter *cutter, const struct unit *unit, const struct event *event)
{
    if (event->kind == EVENT_ANNOTATION)
        keep_mark((struct inventory *)cutter, unit, MARK_ANNOTATION,
                  (struct mark){.time_ns = event->annotation.time_ns}, event->annotation.fields[0]);
    else if (event->kind == EVENT_NOTICE && event->notice.level == NOTICE_WARNING)
        pass_warn("%s: %s", unit->setup->name, event->notice.text);
}

double part_drift_s(const struct stream_part *part)
{
    return (double)(part->last_ns - part->summary.first_ns) / 1e9 -
           (double)part->last_sample / part->stream->rate_hz;
}

static void set_origin(struct inventory *inventory, const struct recording *recording)
{
    inventory->origin_ns = inventory->part_count > 0 ? INT64_MAX : recording->start_ns;
    for (int i = 0; i < inventory->part_count; i++)
        inventory->origin_ns = MIN(inventory->origin_ns, inventory->parts[i]->summary.first_ns);
    for (int i = 0; i < inventory->part_count; i++) {
        inventory->parts[i]->summary.origin_ns = inventory->origin_ns;
        inventory->parts[i]->summary.dated = recording->dated;
    }
}

static void warn_of_faults(const struct inventory *inventory, const struct pass *pass)
{
    const struct recording *recording = pass->recording;
    const struct damage_text damage = recording_damage(recording);
    if (*damage.text)
        pass_warn("'%s' is damaged: %s", pass->input.address, damage.text);

    for (int i = 0; i < inventory->part_count; i++) {
        const struct stream_part *part = inventory->parts[i];
        if (fabs(part_drift_s(part)) > NOTABLE_DRIFT_S)
            pass_warn("%s: the times of %s follow its rate of %g Hz, and end %+.2f s from the "
                      "recording's clock",
                      part->summary.unit_name, stream_kind_name(part->stream->kind),
                      part->stream->rate_hz, -part_drift_s(part));
    }
    for (int i = 0; i < recording->source_count; i++) {
        const struct unit_setup *setup = &recording->sources[i]->setup;
        const struct inventory_unit *unit = &inventory->units[setup->id];
        const uint64_t count = unit->early[MARK_TRIGGER].count + unit->early[MARK_ANNOTATION].count;
        if (unit->has_samples && count > 0)
            pass_warn("%s: triggers and annotations after its last stream are left out: %" PRIu64,
                      setup->name, count);
    }
}

struct inventory *inventory_take(struct pass *pass, struct error *error)
{
    static const struct cutter_ops ops = {on_begin, on_samples, on_gap,
                                          on_end,   on_event,   on_reading};
    struct inventory *inventory = NEW(struct inventory);
    cutter_init(&inventory->cutter, &ops);
    const bool read =
        pass_run(pass, &inventory->cutter.sink, &inventory->cutter.failure, "reading", error);
    cutter_finish(&inventory->cutter);
    if (!read) {
        inventory_free(inventory);
        return NULL;
    }
    set_origin(inventory, pass->recording);
    warn_of_faults(inventory, pass);
    return inventory;
}

void inventory_free(struct inventory *inventory)
{
    if (!inventory)
        return;
    for (int i = 0; i < inventory->part_count; i++) {
        free(inventory->parts[i]->stream);
        free(inventory->parts[i]);
    }
    marks_close(&inventory->store);
    free(inventory);
}
