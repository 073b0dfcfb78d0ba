#include "biosc/dsp.h"
#include "biosc/text.h"

#include <string.h>

enum { CHUNK_VALUES = 8192 };

struct montage_stage {
    struct stage stage;
    const struct stream *from, *to; /* NULL if the values stay as they are */
    enum montage kind;

    struct error trouble; /* "" once it has been reported */
};

/* Without a grid, the channels are one column. */
static bool find_places(struct montage_stage *montage, const struct unit *in,
                        struct grid_place *places)
{
    const struct unit_setup *setup = in->setup;
    const struct stream *from = unit_signal(in);
    int electrodes[MAX_CHANNELS];
    const bool placed =
        *setup->grid.name &&
        grid_assign(&setup->grid, unit_original_stream(in, from->kind)->channel_count, setup->picks,
                    setup->pick_count, electrodes, &montage->trouble);
    for (int c = 0; c < from->channel_count; c++)
        places[c] = placed ? grid_place_of(&setup->grid, electrodes[c])
                           : (struct grid_place){.row = (float)c};
    return placed;
}

/* Each electrode less the one below it. Their channel lies between the two. */
static void pair_up(const struct stream *from, struct stream *to, struct grid_place *places)
{
    struct grid_place between[MAX_CHANNELS];
    int count = 0;
    for (int a = 0; a < from->channel_count; a++)
        for (int b = 0; b < from->channel_count; b++) {
            if (places[b].column != places[a].column || places[b].row != places[a].row + 1)
                continue;

            between[count] = (struct grid_place){places[a].row + 0.5f, places[a].column};
            to->channels[count] = from->channels[a];
            to->channels[count].electrodes[0] = a;
            to->channels[count].electrodes[1] = b;
            text_append(to->channels[count++].label, sizeof to->channels[0].label, "-%s",
                        from->channels[b].label);
        }
    memcpy(places, between, (size_t)count * sizeof *places);
    to->channel_count = count;
}

static void lay_out(struct unit *out, struct stream *to, const struct grid_place *places)
{
    const struct grid *grid = &out->setup->grid;
    to->grid_rows = grid->quarter_turns % 2 ? grid->columns : grid->rows;
    to->grid_columns = grid->quarter_turns % 2 ? grid->rows : grid->columns;
    for (int c = 0; c < to->channel_count; c++) {
        const struct grid_place place = grid_turn(grid, places[c]);
        to->channels[c].row = place.row;
        to->channels[c].column = place.column;
    }
    unit_set_text(out, "grid", grid->name);
    unit_set_number(out, "grid_rows", to->grid_rows);
    unit_set_number(out, "grid_columns", to->grid_columns);
}

static void describe(struct stage *stage, const struct unit *in)
{
    static const char *const names[] = {"monopolar", "differential", "average"};
    struct montage_stage *montage = (struct montage_stage *)stage;
    const struct stream *from = montage->from = unit_signal(in);
    montage->to = NULL;
    if (!from || (!*in->setup->grid.name && in->setup->montage == MONTAGE_MONOPOLAR))
        return;

    struct grid_place places[MAX_CHANNELS] = {{0}};
    struct stream *to = unit_copy_stream(&stage->out, from);
    const bool placed = find_places(montage, in, places);
    /* Two electrodes that are equally bad would cancel, and pass for good. */
    montage->kind = from->content == CONTENT_IMPEDANCE ? MONTAGE_MONOPOLAR : in->setup->montage;
    if (montage->kind != in->setup->montage && !*montage->trouble.text)
        error_set(
            &montage->trouble,
            "montage= is not applied in an impedance check, which is of each electrode alone");
    to->electrode_count = montage->kind == MONTAGE_MONOPOLAR ? 0 : from->channel_count;
    for (int c = 0; c < to->electrode_count; c++)
        to->channels[c].electrodes[0] = to->channels[c].electrodes[1] = c;
    if (montage->kind == MONTAGE_DIFFERENTIAL)
        pair_up(from, to, places);
    if (placed)
        lay_out(&stage->out, to, places);
    unit_set_text(&stage->out, "montage", names[montage->kind]);

    /* Without the grid that was meant, the wrong electrodes would be subtracted. */
    const bool unpaired = montage->kind == MONTAGE_DIFFERENTIAL &&
                          (to->channel_count == 0 || (*in->setup->grid.name && !placed));
    if (unpaired && !*montage->trouble.text)
        error_set(&montage->trouble, "montage 'differential' needs two channels that are "
                                     "neighbours in a column");
    if (unpaired)
        error_wrap(&montage->trouble, "no signal is published");
    stage->out.streams[from->kind] = montage->to = unpaired ? NULL : to;
}

/* Channels can differ in scale, so each result is in the counts of its first input. */
static void subtract_neighbours(const struct montage_stage *montage, const float *in, float *out)
{
    const struct channel *channels = montage->from->channels;
    for (int c = 0; c < montage->to->channel_count; c++) {
        const int *pair = montage->to->channels[c].electrodes, a = pair[0], b = pair[1];
        out[c] = (float)(in[a] - in[b] * (channels[b].scale / channels[a].scale));
    }
}

static void subtract_average(const struct stream *stream, const float *in, float *out)
{
    double mean = 0;
    for (int c = 0; c < stream->channel_count; c++)
        mean += in[c] * stream->channels[c].scale;
    mean /= stream->channel_count;
    for (int c = 0; c < stream->channel_count; c++)
        out[c] = (float)(in[c] - mean / stream->channels[c].scale);
}

static void send_referenced(const struct montage_stage *montage, struct block block)
{
    const enum montage kind = montage->kind;
    float values[CHUNK_VALUES];
    for (size_t i = 0; kind != MONTAGE_MONOPOLAR && i < block.count; i++) {
        float *out = values + i * (size_t)montage->to->channel_count;
        if (kind == MONTAGE_DIFFERENTIAL)
            subtract_neighbours(montage, block_sample(&block, i), out);
        else
            subtract_average(montage->from, block_sample(&block, i), out);
    }
    block.stream = montage->to;
    if (kind != MONTAGE_MONOPOLAR) {
        block.measured = block.values;
        block.values = values;
    }
    unit_send_block(&montage->stage.out, &block);
}

static void on_block(struct stage *stage, const struct block *block)
{
    struct montage_stage *montage = (struct montage_stage *)stage;
    if (*montage->trouble.text)
        unit_notice(&stage->out, NOTICE_WARNING, "%s", montage->trouble.text);
    *montage->trouble.text = '\0';

    if (block->stream == stage->out.streams[block->stream->kind]) {
        unit_send_block(&stage->out, block);
    } else if (montage->to) {
        const size_t chunk = CHUNK_VALUES / (size_t)montage->to->channel_count;
        for (size_t done = 0; done < block->count; done += chunk)
            send_referenced(montage, block_slice(block, done, MIN(chunk, block->count - done)));
    }
}

struct stage *montage_stage_new(void)
{
    static const struct stage_ops ops = {.describe = describe, .block = on_block};
    return stage_new(sizeof(struct montage_stage), &ops);
}
