/* Each output is the newest reading at its time. A filter would make a gesture 0.28 s late. */
#include "biosc/dsp.h"
#include "biosc/muse_2014.h"
#include "biosc/timeline.h"

#include <math.h>

enum { AXES = 3, LOWEST_COUNT = -512, HIGHEST_COUNT = 511 };

struct imitation {
    struct stage stage;
    const struct stream *from; /* NULL while everything passes as it is */
    int64_t last_stamp_ns;
};

static void describe(struct stage *stage, const struct unit *in)
{
    const struct stream *acc = in->streams[STREAM_ACC];
    const bool applies = acc && acc->channel_count == AXES && !unit_is_muse_2014(in);
    ((struct imitation *)stage)->from = applies ? acc : NULL;
    if (!applies)
        return;
    struct stream *to = unit_copy_stream(&stage->out, acc);
    to->rate_hz = acc->rate_hz > 0 ? MUSE_2014_ACC_HZ : 0;
    stream_set_converter(to, 0, 1);
}

/* The first output that is not before this input. Readings without a rate keep their own pace. */
static uint64_t first_output(const struct stream *from, uint64_t index)
{
    return from->rate_hz > 0 ? (uint64_t)ceil((double)index * MUSE_2014_ACC_HZ / from->rate_hz)
                             : index;
}

static void send_outputs(struct imitation *imitation, const struct block *block, size_t sample)
{
    const struct stream *from = block->stream;
    const double count_size = muse_count_size(STREAM_ACC);
    float milli_g[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const float value = block_sample(block, sample)[axis] * (float)from->channels[axis].scale;
        milli_g[axis] = (float)CLAMP(value, LOWEST_COUNT * count_size, HIGHEST_COUNT * count_size);
    }
    const uint64_t index = block->index + sample;
    for (uint64_t k = first_output(from, index); k < first_output(from, index + 1); k++) {
        const double later = (double)k * from->rate_hz / MUSE_2014_ACC_HZ - (double)index;
        const int64_t later_ns = from->rate_hz > 0 ? llround(later * block->period_ns) : 0;
        /* Readings that came in a burst lie closer together than their period. */
        imitation->last_stamp_ns =
            MAX(block_time_ns(block, sample) + later_ns, imitation->last_stamp_ns + LEAST_STEP_NS);
        unit_send_reading(&imitation->stage.out, STREAM_ACC, k, imitation->last_stamp_ns, milli_g);
    }
}

static void on_block(struct stage *stage, const struct block *block)
{
    if (block->stream != ((struct imitation *)stage)->from)
        unit_send_block(&stage->out, block);
    else
        for (size_t i = 0; i < block->count; i++)
            send_outputs((struct imitation *)stage, block, i);
}

static void on_event(struct stage *stage, const struct event *event)
{
    const struct stream *from = ((struct imitation *)stage)->from;
    if (!from || event->kind != EVENT_GAP || event->gap.stream != STREAM_ACC) {
        unit_send_event(&stage->out, event);
        return;
    }
    const uint64_t first = first_output(from, event->gap.index),
                   end = first_output(from, event->gap.index + event->gap.count);
    unit_send_gap(&stage->out, STREAM_ACC, first, end - first);
}

struct stage *imitate_acc_stage_new(void)
{
    static const struct stage_ops ops = {
        .describe = describe, .block = on_block, .event = on_event};
    return stage_new(sizeof(struct imitation), &ops);
}
