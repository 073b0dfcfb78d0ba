#include "harness.h"

#include "check.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

static void grow(struct track *track, size_t count)
{
    if (track->count + count <= track->capacity)
        return;
    track->capacity = 2 * (track->count + count);
    track->values = must_exist(
        realloc(track->values, track->capacity * (size_t)track->channel_count * sizeof(double)));
    track->indices = must_exist(realloc(track->indices, track->capacity * sizeof(uint64_t)));
    track->times_ns = must_exist(realloc(track->times_ns, track->capacity * sizeof(int64_t)));
}

static void on_block(struct sink *sink, const struct unit *unit, const struct block *block)
{
    struct track *track = &((struct tape *)sink)->tracks[block->stream->kind];
    const bool is_main = block->stream == unit_main_stream(unit);
    assert_ptr_equal(block->stream, unit->streams[block->stream->kind]);
    if (is_main)
        assert_int_equal(block->index, track->count + track->lost);
    if (track->channel_count != block->stream->channel_count)
        track->capacity = 0;
    track->channel_count = block->stream->channel_count;
    grow(track, block->count);
    for (size_t i = 0; i < block->count; i++, track->count++) {
        track->indices[track->count] = block->index + i;
        track->times_ns[track->count] = block_time_ns(block, i);
        if (is_main && track->count > 0)
            assert_true(track->times_ns[track->count] / 1000 >
                        track->times_ns[track->count - 1] / 1000);
        for (int c = 0; c < track->channel_count; c++)
            track->values[track->count * (size_t)track->channel_count + (size_t)c] =
                block_sample(block, i)[c] * block->stream->channels[c].scale;
    }
}

static void on_event(struct sink *sink, const struct unit *unit, const struct event *event)
{
    struct tape *tape = (struct tape *)sink;
    tape->unit = unit;
    if (event->kind == EVENT_GAP) {
        tape->tracks[event->gap.stream].lost += event->gap.count;
        tape->tracks[event->gap.stream].gap_count++;
    } else if (event->kind == EVENT_FACTS) {
        tape->fact_changes++;
    } else if (event->kind == EVENT_NOTICE) {
        text_append(tape->notices, sizeof tape->notices, "%s\n", event->notice.text);
    } else if (event->kind == EVENT_ANNOTATION) {
        text_append(tape->annotations, sizeof tape->annotations, "%s\n",
                    event->annotation.fields[0]);
    }
}

void tape_attach(struct tape *tape, struct unit *unit)
{
    tape->sink = (struct sink){on_block, on_event};
    unit->sink = &tape->sink;
}

void tape_free(struct tape *tape)
{
    for (int kind = 0; kind < STREAM_KINDS; kind++) {
        free(tape->tracks[kind].values);
        free(tape->tracks[kind].indices);
        free(tape->tracks[kind].times_ns);
    }
}

double tape_value(const struct tape *tape, enum stream_kind kind, size_t sample, int channel)
{
    const struct track *track = &tape->tracks[kind];
    require(sample < track->count && channel < track->channel_count);
    return track->values[sample * (size_t)track->channel_count + (size_t)channel];
}

static bool on_send(void *context, const void *bytes, size_t size)
{
    struct harness *harness = context;
    require(harness->sent_size + size < sizeof harness->sent);
    memcpy(harness->sent + harness->sent_size, bytes, size);
    harness->sent_size += size;
    return true;
}

static void on_hang_up(void *context, const char *cause)
{
    (void)cause;
    ((struct harness *)context)->hung_up = true;
}

static void on_yield(void *context, bool to_anyone)
{
    (void)context, (void)to_anyone;
}

struct harness *harness_new(const char *device)
{
    struct error error;
    struct driver *driver = driver_create(device, &error);
    if (!driver)
        fail_because("%s: %s", device, error.text);
    struct harness *harness = NEW(struct harness);
    harness->driver = driver;
    harness->now_ns = 1800000000 * NS_PER_S;
    driver->wire = (struct wire){on_send, on_hang_up, on_yield, harness};
    for (int i = 0; i < driver->source_count; i++)
        tape_attach(&harness->tapes[i], &driver->sources[i]->unit);
    driver_announce(driver);
    driver_opened(driver, harness->now_ns);
    return harness;
}

void harness_free(struct harness *harness)
{
    for (int i = 0; i < DRIVER_MAX_SOURCES; i++)
        tape_free(&harness->tapes[i]);
    driver_destroy(harness->driver);
    free(harness);
}

void harness_feed(struct harness *harness, const void *bytes, size_t size)
{
    driver_received(harness->driver, bytes, size, harness->now_ns);
}

void harness_feed_text(struct harness *harness, const char *text)
{
    harness_feed(harness, text, strlen(text));
}

size_t from_hex(const char *hex, uint8_t *bytes)
{
    size_t size = 0;
    while (*(hex += strspn(hex, " "))) {
        const char digits[] = {hex[0], hex[1], '\0'};
        bytes[size++] = (uint8_t)strtol(digits, NULL, 16);
        hex += strlen(digits);
    }
    return size;
}

void harness_feed_hex(struct harness *harness, const char *hex)
{
    uint8_t bytes[4096];
    require(strlen(hex) <= 2 * sizeof bytes);
    harness_feed(harness, bytes, from_hex(hex, bytes));
}

void harness_wait(struct harness *harness, int ms)
{
    for (int i = 0; i < ms; i++) {
        harness->now_ns += NS_PER_MS;
        if (harness->now_ns / NS_PER_MS % DRIVER_TICK_MS == 0)
            driver_tick(harness->driver, harness->now_ns);
    }
}

void harness_reconnect(struct harness *harness, int away_ms)
{
    driver_closed(harness->driver, harness->now_ns);
    harness_wait(harness, away_ms);
    harness->hung_up = false;
    harness->sent_size = 0;
    driver_opened(harness->driver, harness->now_ns);
}

void harness_expect_hex(struct harness *harness, const char *hex)
{
    uint8_t bytes[256];
    const size_t size = from_hex(hex, bytes);
    assert_int_equal(harness->sent_size, size);
    assert_memory_equal(harness->sent, bytes, size);
    harness->sent_size = 0;
}

void harness_expect_text(struct harness *harness, const char *text)
{
    harness->sent[harness->sent_size] = '\0';
    assert_string_equal((const char *)harness->sent, text);
    harness->sent_size = 0;
}
