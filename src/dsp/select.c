#include "biosc/dsp.h"

enum { CHUNK_VALUES = 8192 };

struct select {
    struct stage stage;
    const struct stream *from; /* the main stream */
    int missing; /* a picked channel that it lacks, from 1, until that has been reported */
};

/* Returns a picked channel that the stream lacks, from 1, and then leaves the stream out; or 0. */
static int narrow(struct unit *out, const struct stream *from)
{
    const struct unit_setup *setup = out->setup;
    out->streams[from->kind] = NULL;
    for (int c = 0; c < setup->pick_count; c++)
        if (setup->picks[c] >= from->channel_count)
            return setup->picks[c] + 1;
    struct stream *to = unit_add_stream(out, from->kind, setup->pick_count, from->rate_hz);
    *to = *from;
    to->channel_count = setup->pick_count;
    for (int c = 0; c < setup->pick_count; c++)
        to->channels[c] = from->channels[setup->picks[c]];
    return 0;
}

static void describe(struct stage *stage, const struct unit *in)
{
    struct select *select = (struct select *)stage;
    select->from = in->setup->pick_count > 0 ? unit_main_stream(in) : NULL;
    if (!select->from)
        return;
    select->missing = narrow(&stage->out, select->from);
    if (in->streams[STREAM_QUANTIZATION]) /* it has a step for each channel */
        narrow(&stage->out, in->streams[STREAM_QUANTIZATION]);
}

static void send_picked(const struct unit *out, struct block block)
{
    float values[CHUNK_VALUES], *next = values;
    for (size_t i = 0; i < block.count; i++)
        for (int c = 0; c < out->setup->pick_count; c++)
            *next++ = block_sample(&block, i)[out->setup->picks[c]];
    block.stream = out->streams[block.stream->kind];
    block.values = values;
    unit_send_block(out, &block);
}

static void on_block(struct stage *stage, const struct block *block)
{
    struct select *select = (struct select *)stage;
    const struct stream *to = stage->out.streams[block->stream->kind];
    if (to == block->stream) {
        unit_send_block(&stage->out, block);
    } else if (to) {
        const size_t chunk = CHUNK_VALUES / (size_t)to->channel_count;
        for (size_t done = 0; done < block->count; done += chunk)
            send_picked(&stage->out, block_slice(block, done, MIN(chunk, block->count - done)));
    } else if (select->missing) {
        unit_notice(
            &stage->out, NOTICE_WARNING,
            "there is no channel %d, so no signal is published (allowed in channels=: 1 to %d)",
            select->missing, select->from->channel_count);
        select->missing = 0;
    }
}

struct stage *select_stage_new(void)
{
    static const struct stage_ops ops = {.describe = describe, .block = on_block};
    return stage_new(sizeof(struct select), &ops);
}
