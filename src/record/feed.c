#include "feed.h"

#include "biosc/text.h"

#include <math.h>
#include <sys/stat.h>

#define STEP_S 0.005
#define LATEST_S INT64_C(8993721600) /* 2255 begins, seven years before nanoseconds overflow */

bool feed_attach(struct feed *feed, struct recording *recording, const char *path,
                 const char *default_name, struct spec *keys, struct error *error)
{
    struct source *source = recording->sources[recording->source_count++] = &feed->source;
    feed->recording = recording;
    source->unit.setup = &source->setup;
    text_copy(source->setup.name, sizeof source->setup.name, default_name);
    unit_set_text(&source->unit, "device", "file");

    struct stat status;
    if (!recording->dated && stat(path, &status) == 0)
        recording->start_ns = CLAMP(status.st_mtime, 0, LATEST_S) * NS_PER_S;
    recording->next_ns = recording->start_ns;

    const struct stream *main = unit_main_stream(&source->unit);
    return !keys || take_unit_keys(keys, main ? main->channel_count : 0, &source->setup, error);
}

static double period_ns(const struct feed *feed, enum stream_kind kind)
{
    return 1e9 / feed->source.unit.streams[kind]->rate_hz;
}

int64_t feed_next_ns(const struct feed *feed, enum stream_kind kind)
{
    return feed->recording->start_ns +
           llround((double)feed->next_index[kind] * period_ns(feed, kind));
}

size_t feed_step_size(const struct feed *feed, enum stream_kind kind)
{
    return (size_t)fmax(1, STEP_S * feed->source.unit.streams[kind]->rate_hz);
}

void feed_samples(struct feed *feed, enum stream_kind kind, const float *values, size_t count)
{
    const struct block block = {.stream = feed->source.unit.streams[kind],
                                .index = feed->next_index[kind],
                                .time_ns = feed_next_ns(feed, kind),
                                .period_ns = period_ns(feed, kind),
                                .count = count,
                                .values = values};
    source_is_live(&feed->source);
    unit_send_block(&feed->source.unit, &block);
    feed->next_index[kind] += count;
}

void feed_gap(struct feed *feed, enum stream_kind kind, uint64_t count)
{
    unit_send_gap(&feed->source.unit, kind, feed->next_index[kind], count);
    feed->next_index[kind] += count;
}

void feed_reading(struct feed *feed, enum stream_kind kind, int64_t time_ns, const float *values)
{
    unit_send_reading(&feed->source.unit, kind, feed->next_index[kind]++, time_ns, values);
}

bool feed_annotation(struct feed *feed, int64_t time_ns, const char *text)
{
    char kept[MAX_ANNOTATION_LENGTH + 1];
    const bool whole = text_copy(kept, sizeof kept, text);
    const struct event event = plain_annotation(time_ns, kept);
    unit_send_event(&feed->source.unit, &event);
    return whole;
}

bool feed_move_on(struct recording *recording, int64_t next_ns)
{
    recording->next_ns = next_ns;
    return next_ns < LATEST_S * NS_PER_S ||
           fail(&recording->failure, "its times have reached the year 2255 (check its date and "
                                     "its gaps, or play it without loop=on)");
}
