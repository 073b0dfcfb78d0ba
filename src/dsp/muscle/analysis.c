#include "analysis.h"

#include "band.h"
#include "mains.h"
#include "median.h"
#include "notch.h"
#include "onset.h"

#include <stdlib.h>
#include <string.h>

#define MAINS_FACT "mains_frequency_hz"
#define SETTLING_S 0.06 /* of the band-pass, when it starts in the middle of a hum */
#define MARKED_HUM 9.0f /* times the power at rest */
#define CALM_POWER 4.0f /* likewise */
#define ANY_POWER 1e20f

struct analysis {
    const struct stream *emg;
    double rate_hz; /* for a last offset, when the stream is gone */
    struct muscle_settings *settings;
    struct unit *out;
    bool started;
    uint64_t next_index, tick, tick_end_index, onset_index, burst_count, calibration_count;
    int64_t time_ns; /* of the newest sample */
    int settling, summed, notch_hz;
    float power_sum[LANE_SIZE], centroid[2];
    struct band band;
    struct notch notch;
    struct mains mains;
    struct quality quality;
    struct levels levels;
    struct onsets onsets;
    struct history *history;
    struct medians *medians;
};

static void add_streams(struct unit *out, const struct stream *emg)
{
    static const struct {
        enum stream_kind kind;
        double rate_hz;
        const char *label; /* NULL for a value a channel */
    } features[] = {
        {STREAM_ENVELOPE, TICK_HZ, NULL},
        {STREAM_LEVEL, TICK_HZ, NULL},
        {STREAM_ACTIVITY, TICK_HZ, "activity"},
        {STREAM_ONSET, 0, "strength"},
        {STREAM_OFFSET, 0, "held"},
        {STREAM_MEDIAN_FREQ, (double)TICK_HZ / MEDIAN_TICKS, NULL},
        {STREAM_QUALITY, 1, NULL},
    };
    for (size_t i = 0; i < COUNT_OF(features); i++) {
        const char *label = features[i].label;
        struct stream *stream = unit_add_stream(
            out, features[i].kind, label ? 1 : emg->channel_count, features[i].rate_hz);
        for (int c = 0; c < stream->channel_count; c++) {
            stream->channels[c] = emg->channels[c];
            stream->channels[c].scale = 1;
        }
        if (label)
            stream_set_labels(stream, label);
    }
    stream_set_labels(unit_add_stream(out, STREAM_CALIBRATED, 2, 0), "end channels");
    if (emg->grid_columns > 0)
        stream_set_labels(unit_add_stream(out, STREAM_CENTROID, 2, TICK_HZ), "x y");
}

static void follow_mains(struct analysis *analysis)
{
    const struct mains *mains = &analysis->mains;
    if (mains->nominal_hz != analysis->notch_hz) {
        analysis->notch_hz = mains->nominal_hz;
        notch_start(&analysis->notch, mains->nominal_hz);
        unit_set_number(analysis->out, MAINS_FACT, mains->nominal_hz);
    }
    notch_tune(&analysis->notch, mains->nominal_hz + mains->offset_hz);
}

struct analysis *analysis_new(const struct stream *emg, struct muscle_settings *settings,
                              struct unit *out)
{
    struct analysis *analysis = NEW(struct analysis);
    analysis->emg = emg;
    analysis->rate_hz = emg->rate_hz;
    analysis->settings = settings;
    analysis->out = out;
    analysis->centroid[0] = analysis->centroid[1] = 0.5f;
    band_init(&analysis->band, emg);
    notch_init(&analysis->notch, emg);
    mains_init(&analysis->mains, emg, settings->mains_hz);
    quality_init(&analysis->quality, emg);
    levels_init(&analysis->levels, emg);
    analysis->history = history_new(emg);
    onsets_init(&analysis->onsets, emg, analysis->history);
    analysis->medians = medians_new(analysis->history);
    add_streams(out, emg);
    unit_set_number(out, MAINS_FACT, 0);
    follow_mains(analysis);
    return analysis;
}

void analysis_free(struct analysis *analysis)
{
    if (!analysis)
        return;
    medians_free(analysis->medians);
    free(analysis->history);
    free(analysis);
}

static void send(const struct analysis *analysis, enum stream_kind kind, uint64_t index,
                 const float *values)
{
    unit_send_reading(analysis->out, kind, index, analysis->time_ns, values);
}

static void send_offset(struct analysis *analysis, double late_s)
{
    const double since_s =
        (double)(analysis->next_index - analysis->onset_index) / analysis->rate_hz;
    const float held_s = (float)fmax(since_s - late_s, 1.0 / TICK_HZ);
    send(analysis, STREAM_OFFSET, analysis->burst_count++, &held_s);
}

static void end_burst(struct analysis *analysis)
{
    if (analysis->onsets.active)
        send_offset(analysis, 0);
    analysis->onsets.active = false;
}

static void send_calibrated(struct analysis *analysis)
{
    const struct calibration *calibration = &analysis->settings->calibration;
    const float outcome[] = {calibration->kind == COMMAND_CALIBRATE_MAX, (float)calibration->taken};
    send(analysis, STREAM_CALIBRATED, analysis->calibration_count++, outcome);
}

static bool hums(const struct analysis *analysis, int c)
{
    return analysis->mains.hum_power[c] > MARKED_HUM * analysis->levels.rest_power[c] ||
           analysis->mains.hum_left[c] == 2;
}

static void send_features(struct analysis *analysis)
{
    const enum quality_mark *fault = analysis->quality.fault;
    const uint64_t tick = analysis->tick;
    const float activity = levels_activity(&analysis->levels, fault);
    send(analysis, STREAM_ENVELOPE, tick, analysis->levels.envelope);
    send(analysis, STREAM_LEVEL, tick, analysis->levels.level);
    send(analysis, STREAM_ACTIVITY, tick, &activity);
    if (analysis->emg->grid_columns > 0) {
        levels_locate(&analysis->levels, analysis->emg, analysis->centroid);
        send(analysis, STREAM_CENTROID, tick, analysis->centroid);
    }
    const float *median_hz = medians_tick(analysis->medians, tick, fault);
    if ((tick + 1) % MEDIAN_TICKS == 0)
        send(analysis, STREAM_MEDIAN_FREQ, tick / MEDIAN_TICKS, median_hz);
    if ((tick + 1) % TICK_HZ == 0) {
        float marks[MAX_CHANNELS];
        for (int c = 0; c < analysis->emg->channel_count; c++)
            marks[c] = (float)(!fault[c] && hums(analysis, c) ? QUALITY_HUM : fault[c]);
        send(analysis, STREAM_QUALITY, tick / TICK_HZ, marks);
    }
}

/* Hum that gets through must be learnt at once, and not be played meanwhile. One window of a burst
 * can look like hum by chance. */
static void mind_hum(struct analysis *analysis)
{
    const struct levels *levels = &analysis->levels;
    const bool active = analysis->onsets.active;
    for (int c = 0; c < analysis->emg->channel_count; c++) {
        const bool is_left = analysis->mains.hum_left[c] >= (active ? 2 : 1);
        if (is_left && !active && levels->envelope[c] > 2 * levels->rest[c])
            onsets_disarm(&analysis->onsets, c);
        const bool hurry = is_left || !levels_know_rest(levels, c);
        analysis->notch.calm_power[c] = hurry ? ANY_POWER : CALM_POWER * levels->rest_power[c];
    }
}

static void measure_tick(struct analysis *analysis)
{
    struct muscle_settings *settings = analysis->settings;
    struct levels *levels = &analysis->levels;
    const enum quality_mark *fault = analysis->quality.fault;
    const int channel_count = analysis->emg->channel_count;
    float *power = analysis->power_sum;
    for (int c = 0; c < channel_count; c++)
        power[c] /= (float)analysis->summed;

    quality_tick(&analysis->quality, power, levels->rest_power);
    levels_tick(levels, power, fault, analysis->onsets.trusted, &settings->calibration.ends,
                settings->smoothing_ms);
    if (calibration_tick(&settings->calibration, power, fault, levels, analysis->out))
        send_calibrated(analysis);
    if (onsets_tick(&analysis->onsets, levels, settings->threshold) == ONSET_STOP)
        send_offset(analysis, (double)ONSET_RELEASE_TICKS / TICK_HZ);
    mind_hum(analysis);
    memset(power, 0, (size_t)channel_count * sizeof *power);
    analysis->summed = 0;
}

static void enter_tick(struct analysis *analysis, uint64_t tick)
{
    analysis->tick = tick;
    analysis->tick_end_index = (uint64_t)ceil((double)(tick + 1) * analysis->rate_hz / TICK_HZ);
}

static void listen(struct analysis *analysis, const float *in_band)
{
    const float *clean = notch_filter(&analysis->notch, in_band);
    for (int c = 0; c < analysis->emg->channel_count; c++)
        analysis->power_sum[c] += clean[c] * clean[c];
    analysis->summed++;
    history_add(analysis->history, clean);
    if (onsets_listen(&analysis->onsets, clean, &analysis->quality, &analysis->levels)) {
        analysis->onset_index = analysis->next_index;
        send(analysis, STREAM_ONSET, analysis->burst_count, &analysis->onsets.strength);
    }
    if (mains_listen(&analysis->mains, in_band, clean))
        follow_mains(analysis);
}

static void take_sample(struct analysis *analysis, const float *counts)
{
    analysis->next_index++;

    const float *in_band = band_filter(&analysis->band, counts);
    if (analysis->settling > 0) {
        analysis->settling--;
        notch_skip(&analysis->notch, 1);
    } else {
        listen(analysis, in_band);
    }
    if (analysis->next_index < analysis->tick_end_index)
        return;
    if (analysis->summed > 0)
        measure_tick(analysis);

    send_features(analysis);
    enter_tick(analysis, analysis->tick + 1);
}

/* Starts at `index`, after a gap or a break. Without hum there is nothing to wait for. */
static void resume(struct analysis *analysis, uint64_t index)
{
    const bool is_gap = analysis->started && index > analysis->next_index;
    if (is_gap)
        notch_skip(&analysis->notch, index - analysis->next_index);
    else
        end_burst(analysis);
    for (int c = 0; c < analysis->emg->channel_count; c++) {
        const bool has_hum = analysis->mains.hum_power[c] > analysis->levels.rest_power[c];
        if (has_hum)
            analysis->settling = (int)(SETTLING_S * analysis->rate_hz);
        if ((has_hum || !is_gap) && !analysis->onsets.active)
            onsets_disarm(&analysis->onsets, c);
    }
    analysis->band.primed = false;
    mains_interrupt(&analysis->mains);
    analysis->started = true;
    analysis->next_index = index;
    enter_tick(analysis, (uint64_t)((double)index * TICK_HZ / analysis->rate_hz));
}

void analysis_take(struct analysis *analysis, const struct block *block)
{
    if (!analysis->started || block->index != analysis->next_index)
        resume(analysis, block->index);
    for (size_t i = 0; i < block->count; i++) {
        analysis->time_ns = block_time_ns(block, i);
        quality_watch(&analysis->quality, block, i);
        take_sample(analysis, block_sample(block, i));
    }
}

void analysis_calibrate(struct analysis *analysis, enum command_kind kind)
{
    struct calibration *calibration = &analysis->settings->calibration;
    if (kind != calibration->kind &&
        calibration_abandon(calibration, "another calibration came within its 2 s", analysis->out))
        send_calibrated(analysis);
    calibration_start(calibration, kind, analysis->out);
}

void analysis_break(struct analysis *analysis)
{
    end_burst(analysis);
    analysis->started = false;
    if (calibration_abandon(&analysis->settings->calibration, "the signal changed", analysis->out))
        send_calibrated(analysis);
}
