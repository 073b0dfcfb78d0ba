#include "writing.h"

#include <math.h>
#include <stdlib.h>

#define NEVER UINT64_MAX
#define CHANGED "the input changed while it was converted"

struct output {
    const struct stream_part *part;
    const char *path;
    struct exporter *exporter; /* while it is open */
    uint64_t next_sample;
    struct cursor {
        struct mark_queue rest;
        struct mark mark;
        uint64_t sample; /* where that mark is due */
    } cursors[MARK_KINDS];
};

struct writing {
    struct cutter cutter;
    const struct inventory *inventory;
    const struct export_format *format;
    struct targets *targets;
    struct output outputs[MAX_PARTS];
};

static bool is_working(const struct writing *writing, const struct output *output)
{
    return output->exporter && !*output->exporter->failure.text && !*writing->cutter.failure.text;
}

/* Moves on to the next mark, which goes to the nearest sample from `earliest` on. */
static void advance(struct writing *writing, const struct summary *summary, struct cursor *cursor,
                    uint64_t earliest)
{
    struct mark *mark = &cursor->mark;
    cursor->sample = NEVER;
    if (cursor->rest.count == 0 ||
        !marks_take(&writing->inventory->store, &cursor->rest, mark, &writing->cutter.failure))
        return;
    const double after_s = ((double)mark->time_ns - (double)summary->first_ns) / 1e9,
                 sample = round(mark->placed ? mark->sample : after_s * summary->stream->rate_hz);
    cursor->sample =
        (uint64_t)fmin(fmax(sample, (double)earliest), (double)(summary->sample_count - 1));
}

static void put_due_marks(struct writing *writing, struct output *output)
{
    const struct summary *summary = &output->part->summary;
    const uint64_t now = output->next_sample;
    struct cursor *trigger = &output->cursors[MARK_TRIGGER],
                  *annotation = &output->cursors[MARK_ANNOTATION];
    while (trigger->sample == now && is_working(writing, output)) {
        writing->format->trigger(output->exporter, trigger->mark.level, trigger->mark.code);
        advance(writing, summary, trigger, now + 1); /* a sample has room for one */
    }
    while (annotation->sample == now && is_working(writing, output)) {
        char *text =
            marks_text(&writing->inventory->store, &annotation->mark, &writing->cutter.failure);
        if (text)
            writing->format->annotation(output->exporter, text);
        free(text);
        advance(writing, summary, annotation, now);
    }
}

static void close_output(struct writing *writing, struct output *output)
{
    struct error error;
    if (output->exporter && !writing->format->close(output->exporter, &error) &&
        !*writing->cutter.failure.text) {
        error_wrap(&error, "cannot write '%s'", output->path);
        writing->cutter.failure = error;
    }
    output->exporter = NULL;
}

/* Writes samples, or a gap if `values` is NULL, with the marks among them. */
static void put_run(struct writing *writing, struct output *output, const float *values,
                    uint64_t count)
{
    if (!output->exporter)
        return;
    const struct summary *summary = &output->part->summary;
    const uint64_t end = MIN(output->next_sample + count, summary->sample_count);
    while (output->next_sample < end) {
        put_due_marks(writing, output);
        if (!is_working(writing, output))
            break;
        const uint64_t next_mark =
            MIN(output->cursors[MARK_TRIGGER].sample, output->cursors[MARK_ANNOTATION].sample);
        const uint64_t length = MIN(end, next_mark) - output->next_sample;
        if (values) {
            writing->format->samples(output->exporter, values, (size_t)length);
            values += length * (size_t)summary->stream->channel_count;
        } else {
            writing->format->gap(output->exporter, length);
        }
        output->next_sample += length;
    }
    if (!is_working(writing, output))
        close_output(writing, output);
}

static void on_begin(struct cutter *cutter, int number, const struct unit *unit,
                     const struct stream *stream, int64_t first_ns)
{
    (void)first_ns;
    struct writing *writing = (struct writing *)cutter;
    if (number >= writing->inventory->part_count)
        return;
    struct output *output = &writing->outputs[number];
    struct target *target = &writing->targets->files[number];
    const struct stream_part *part = output->part = writing->inventory->parts[number];
    if (part->unit != unit->setup->id || !streams_match(part->stream, stream)) {
        error_set(&cutter->failure, CHANGED);
        return;
    }

    struct error error;
    output->path = target->path;
    if (target_create(target, &error))
        output->exporter = writing->format->open(target->temporary, &part->summary, &error);
    if (!output->exporter) {
        error_wrap(&error, "cannot write '%s'", target->path);
        cutter->failure = error;
        return;
    }
    for (int kind = 0; kind < MARK_KINDS; kind++) {
        output->cursors[kind].rest = part->marks[kind];
        advance(writing, &part->summary, &output->cursors[kind], 0);
    }
}

static void on_samples(struct cutter *cutter, int number, const struct block *block)
{
    struct writing *writing = (struct writing *)cutter;
    put_run(writing, &writing->outputs[number], block->values, block->count);
}

static void on_gap(struct cutter *cutter, int number, uint64_t count)
{
    struct writing *writing = (struct writing *)cutter;
    put_run(writing, &writing->outputs[number], NULL, count);
}

static void on_end(struct cutter *cutter, int number)
{
    struct writing *writing = (struct writing *)cutter;
    close_output(writing, &writing->outputs[number]);
}

bool write_parts(struct pass *pass, const struct inventory *inventory,
                 const struct export_format *format, struct targets *targets, struct error *error)
{
    static const struct cutter_ops ops = {
        .begin = on_begin, .samples = on_samples, .gap = on_gap, .end = on_end};
    struct writing *writing = NEW(struct writing);
    writing->inventory = inventory;
    writing->format = format;
    writing->targets = targets;
    struct cutter *cutter = &writing->cutter;
    cutter_init(cutter, &ops);

    if (!pass_run(pass, &cutter->sink, &cutter->failure, "writing", error))
        cutter->failure = *error;
    cutter_finish(cutter);
    for (int i = 0; i < inventory->part_count; i++) {
        if (!*cutter->failure.text &&
            writing->outputs[i].next_sample < inventory->parts[i]->summary.sample_count)
            error_set(&cutter->failure, CHANGED);
        close_output(writing, &writing->outputs[i]);
    }
    const bool written = !*cutter->failure.text || fail(error, "%s", cutter->failure.text);
    free(writing);
    return written;
}
