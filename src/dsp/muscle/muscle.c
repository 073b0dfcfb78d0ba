#include "biosc/dsp.h"

#include "analysis.h"

#include <string.h>

#define DEFAULT_SMOOTHING_MS 50
#define DEFAULT_THRESHOLD 3

struct muscle {
    struct stage stage;
    const struct stream *emg; /* NULL, like the analysis, while there is none to analyse */
    struct analysis *analysis;
    int calibrated_channel_count;
    struct muscle_settings settings;
};

static void finish(struct stage *stage)
{
    struct muscle *muscle = (struct muscle *)stage;
    if (muscle->analysis)
        analysis_break(muscle->analysis);
}

static void describe(struct stage *stage, const struct unit *in)
{
    struct muscle *muscle = (struct muscle *)stage;
    const struct stream *emg = in->streams[STREAM_EMG];
    analysis_free(muscle->analysis);
    muscle->analysis = NULL;
    muscle->emg =
        emg && emg->content == CONTENT_BODY && emg->rate_hz >= MUSCLE_LEAST_RATE_HZ ? emg : NULL;
    if (!muscle->emg)
        return;
    if (emg->channel_count != muscle->calibrated_channel_count)
        memset(&muscle->settings.calibration.ends, 0, sizeof(struct ends));
    muscle->calibrated_channel_count = emg->channel_count;
    muscle->analysis = analysis_new(emg, &muscle->settings, &stage->out);
}

static void warn_of_rate(struct stage *stage)
{
    const struct stream *emg = stage->out.streams[STREAM_EMG];
    if (emg && emg->content == CONTENT_BODY && !((struct muscle *)stage)->emg)
        unit_notice(&stage->out, NOTICE_WARNING,
                    "EMG at %g Hz gets no muscle features, which need %d Hz or more (check the "
                    "rate, or give --no-dsp)",
                    emg->rate_hz, MUSCLE_LEAST_RATE_HZ);
}

static void on_block(struct stage *stage, const struct block *block)
{
    struct muscle *muscle = (struct muscle *)stage;
    unit_send_block(&stage->out, block);
    if (block->stream == muscle->emg)
        analysis_take(muscle->analysis, block);
}

static double within(double value, double lowest, double highest)
{
    return fmin(fmax(value, lowest), highest);
}

static void obey(struct muscle *muscle, enum command_kind kind, double value)
{
    switch (kind) {
    case COMMAND_SMOOTHING_MS:
        muscle->settings.smoothing_ms = within(value, SMOOTHING_MS_RANGE);
        break;
    case COMMAND_THRESHOLD:
        muscle->settings.threshold = within(value, THRESHOLD_RANGE);
        break;
    case COMMAND_CALIBRATE_REST:
    case COMMAND_CALIBRATE_MAX:
    case COMMAND_CALIBRATE_AUTO:
        if (muscle->analysis)
            analysis_calibrate(muscle->analysis, kind);
        break;
    default:
        break;
    }
}

static void on_event(struct stage *stage, const struct event *event)
{
    struct muscle *muscle = (struct muscle *)stage;
    if (event->kind == EVENT_COMMAND)
        obey(muscle, event->command.kind, event->command.value);
    /* Not on a stall, which is a matter of the host's clock: the samples may all still come. */
    if (event->kind == EVENT_STATE &&
        (event->state == STATE_WAITING || event->state == STATE_STOPPED))
        finish(stage);
    unit_send_event(&stage->out, event);
}

static void destroy(struct stage *stage)
{
    analysis_free(((struct muscle *)stage)->analysis);
}

struct stage *muscle_stage_new(int mains_hz)
{
    static const struct stage_ops ops = {.finish = finish,
                                         .describe = describe,
                                         .announced = warn_of_rate,
                                         .block = on_block,
                                         .event = on_event,
                                         .destroy = destroy};
    struct muscle *muscle = stage_new(sizeof *muscle, &ops);
    muscle->settings.mains_hz = mains_hz;
    muscle->settings.smoothing_ms = DEFAULT_SMOOTHING_MS;
    muscle->settings.threshold = DEFAULT_THRESHOLD;
    return &muscle->stage;
}
