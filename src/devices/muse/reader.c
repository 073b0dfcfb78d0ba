#include "reader.h"

#include <inttypes.h>

static void describe_eeg(struct unit *unit, const struct muse_preset *preset)
{
    struct stream *eeg = unit_add_stream(unit, STREAM_EEG, preset->channel_count, preset->rate_hz);
    stream_set_labels(eeg, preset->channel_count == MUSE_CHANNELS ? MUSE_2014_LABELS
                                                                  : MUSE_2014_LABELS " AUX1 AUX2");
    stream_set_converter(eeg, preset->bits, muse_microvolts_per_count(preset));
    if (preset->compressed)
        stream_set_labels(unit_add_stream(unit, STREAM_QUANTIZATION, MUSE_CHANNELS, 0),
                          MUSE_2014_LABELS);
    unit_set_flag(unit, "compression_enabled", preset->compressed);
    unit_set_number(unit, "eeg_sample_frequency_hz", preset->rate_hz * preset->downsample);
    unit_set_number(unit, "eeg_downsample", preset->downsample);
    unit_set_number(unit, "afe_gain", MUSE_2014_GAIN);
}

void muse_reader_describe(struct muse_reader *reader, const struct muse_preset *preset)
{
    struct unit *unit = &reader->source.unit;
    reader->preset = preset;
    timeline_set_rate(&reader->eeg.timeline, preset->rate_hz);
    timeline_set_rate(&reader->acc.timeline, MUSE_2014_ACC_HZ);
    muse_reader_break(reader, MUSE_RESTARTED);

    unit_set_text(unit, "preset", preset->name);
    describe_eeg(unit, preset);
    unit_set_flag(unit, "acc_data_enabled", preset->acc_and_battery);
    unit_set_flag(unit, "battery_data_enabled", false);
    unit_set_flag(unit, "drlref_data_enabled", preset->drlref_and_errors);
    unit_set_flag(unit, "error_data_enabled", preset->drlref_and_errors);
    if (preset->acc_and_battery) {
        struct stream *acc = unit_add_stream(unit, STREAM_ACC, 3, MUSE_2014_ACC_HZ);
        stream_set_labels(acc, "x y z");
        stream_set_converter(acc, MUSE_BITS, muse_count_size(STREAM_ACC));
        unit_set_number(unit, "acc_conversion_factor", muse_count_size(STREAM_ACC));
        unit_set_number(unit, "acc_sample_frequency_hz", MUSE_2014_ACC_HZ);
        source_add_battery(&reader->source, NULL);
    }
    if (preset->drlref_and_errors) {
        const double microvolts_per_count = muse_count_size(STREAM_DRLREF);
        struct stream *drlref = unit_add_stream(unit, STREAM_DRLREF, 2, MUSE_DRLREF_HZ);
        stream_set_labels(drlref, "DRL REF");
        stream_set_converter(drlref, MUSE_BITS, microvolts_per_count);
        unit_set_number(unit, "drlref_conversion_factor", microvolts_per_count);
        unit_set_number(unit, "drlref_sample_frequency_hz", MUSE_DRLREF_HZ);
    }
}

void muse_reader_break(struct muse_reader *reader, enum muse_break cause)
{
    reader->eeg.broken = MAX(reader->eeg.broken, cause);
    reader->acc.broken = MAX(reader->acc.broken, cause);
}

static void to_floats(const int32_t *counts, int count, float *values)
{
    for (int i = 0; i < count; i++)
        values[i] = (float)counts[i];
}

static struct block take(struct muse_track *track, const struct stream *stream, const float *values,
                         size_t count, int64_t arrival_ns)
{
    track->lag = timeline_overdue(&track->timeline, count, arrival_ns);
    struct block block = timeline_take(&track->timeline, count, arrival_ns);
    block.stream = stream;
    block.values = values;
    return block;
}

/* What the clock misses before the next sample, less the backlog that there was already. */
static uint64_t newly_overdue(const struct muse_track *track, int64_t arrival_ns)
{
    const uint64_t overdue = timeline_overdue(&track->timeline, 1, arrival_ns);
    return overdue - MIN(overdue, track->lag);
}

/* `counted` is the best guess at the loss, if the headband has run on. */
static uint64_t mend(struct muse_track *track, uint64_t counted, int64_t arrival_ns)
{
    const enum muse_break cause = track->broken;
    const uint64_t overdue = timeline_overdue(&track->timeline, 1, arrival_ns);
    track->broken = MUSE_UNBROKEN;
    if (track->timeline.last_stamp_ns == 0)
        return 0;
    if (cause == MUSE_UNHEARD)
        return timeline_bridge(&track->timeline, counted, overdue);
    if (cause != MUSE_RESTARTED)
        return counted;
    clock_restart(&track->timeline.clock);
    return overdue;
}

/* Plain packets come a cycle apart, so the clock need only tell how many cycles have passed. A drop
 * in the headband puts them out of step. */
static uint64_t lost_before_plain(const struct muse_reader *reader, uint16_t dropped,
                                  int64_t arrival_ns)
{
    const uint64_t overdue = newly_overdue(&reader->eeg, arrival_ns);
    const uint64_t rest_of_cycle = (uint64_t)(MUSE_RUNS_A_CYCLE - reader->runs) * MUSE_RUN;
    if (reader->eeg.broken == MUSE_UNBROKEN) {
        /* The packets behind a missing one look late, which must not pass for a backlog. */
        const uint64_t slipped = overdue + reader->eeg.lag - reader->least_lag;
        const bool runs_missing =
            reader->preset->compressed && !dropped && slipped + MUSE_RUN / 2 >= rest_of_cycle;
        return runs_missing ? rest_of_cycle : dropped;
    }
    const uint64_t likely = MAX(overdue, reader->passed_over + dropped);
    if (!reader->preset->compressed || dropped)
        return likely;
    const uint64_t in_step = timeline_unwrap(rest_of_cycle, MUSE_CYCLE, likely);
    return in_step < reader->passed_over ? in_step + MUSE_CYCLE : in_step;
}

static void send_sample(struct muse_reader *reader, struct muse_track *track, enum stream_kind kind,
                        const struct muse_packet *packet, uint64_t lost, int64_t arrival_ns)
{
    const struct unit *unit = &reader->source.unit;
    float values[MUSE_MAX_CHANNELS];
    to_floats(packet->values, MUSE_MAX_CHANNELS, values);
    timeline_skip(&track->timeline, unit, kind, mend(track, lost, arrival_ns));
    const struct block block = take(track, unit->streams[kind], values, 1, arrival_ns);
    unit_send_block(unit, &block);
}

static void add_plain(struct muse_reader *reader, const struct muse_packet *packet,
                      int64_t arrival_ns)
{
    source_is_live(&reader->source);
    send_sample(reader, &reader->eeg, STREAM_EEG, packet,
                lost_before_plain(reader, packet->dropped, arrival_ns), arrival_ns);
    for (int c = 0; c < MUSE_CHANNELS; c++)
        reader->counts[c] = packet->values[c];
    reader->runs = 0;
    reader->passed_over = 0;
    reader->least_lag = reader->eeg.lag;
}

static void add_compressed(struct muse_reader *reader, const struct muse_packet *packet,
                           int64_t arrival_ns)
{
    if (reader->runs == MUSE_RUNS_A_CYCLE) /* the plain packet has gone missing */
        reader->eeg.broken = MAX(reader->eeg.broken, MUSE_DAMAGED);
    if (reader->eeg.broken != MUSE_UNBROKEN) {
        reader->passed_over += MUSE_RUN;
        return;
    }
    float values[MUSE_RUN * MUSE_CHANNELS], quantization[MUSE_CHANNELS];
    for (int i = 0; i < MUSE_RUN; i++)
        for (int c = 0; c < MUSE_CHANNELS; c++) {
            reader->counts[c] = muse_apply_delta(reader->counts[c], packet->deltas[c][i]);
            values[i * MUSE_CHANNELS + c] = (float)reader->counts[c];
        }
    to_floats(packet->values, MUSE_CHANNELS, quantization);
    reader->runs++;

    const struct unit *unit = &reader->source.unit;
    const struct block block =
        take(&reader->eeg, unit->streams[STREAM_EEG], values, MUSE_RUN, arrival_ns);
    reader->least_lag = MIN(reader->least_lag, reader->eeg.lag);
    source_is_live(&reader->source);
    unit_send_reading(unit, STREAM_QUANTIZATION, reader->quantization_index++, block.time_ns,
                      quantization);
    unit_send_block(unit, &block);
}

static void add_acc(struct muse_reader *reader, const struct muse_packet *packet,
                    int64_t arrival_ns)
{
    const uint64_t overdue =
        reader->acc.broken == MUSE_UNBROKEN ? 0 : newly_overdue(&reader->acc, arrival_ns);
    send_sample(reader, &reader->acc, STREAM_ACC, packet, MAX(overdue, packet->dropped),
                arrival_ns);
}

static void add_errors(struct muse_reader *reader, uint32_t errors)
{
    if (errors & ~reader->errors)
        unit_notice(&reader->source.unit, NOTICE_WARNING,
                    "the headband reports the error bits 0x%08" PRIX32
                    " (if its signal looks wrong, switch it off and on)",
                    errors);
    reader->errors = errors;
}

void muse_reader_add(struct muse_reader *reader, const struct muse_packet *packet,
                     int64_t arrival_ns)
{
    const struct unit *unit = &reader->source.unit;
    float values[MUSE_MAX_CHANNELS];
    to_floats(packet->values, MUSE_MAX_CHANNELS, values);
    if (packet->kind == MUSE_PLAIN)
        add_plain(reader, packet, arrival_ns);
    else if (packet->kind == MUSE_COMPRESSED)
        add_compressed(reader, packet, arrival_ns);
    else if (packet->kind == MUSE_ERRORS)
        add_errors(reader, packet->errors);
    else if (packet->kind == MUSE_ACC && unit->streams[STREAM_ACC])
        add_acc(reader, packet, arrival_ns);
    else if (packet->kind == MUSE_BATTERY && unit->streams[STREAM_BATTERY])
        source_send_battery(&reader->source, values, arrival_ns);
    else if (packet->kind == MUSE_DRLREF && unit->streams[STREAM_DRLREF])
        unit_send_reading(unit, STREAM_DRLREF, reader->drlref_index++, arrival_ns, values);
}
