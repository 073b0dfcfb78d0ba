#include "biosc/model.h"

#include "biosc/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *unit_state_name(enum unit_state state)
{
    static const char *const names[] = {"waiting", "streaming", "stalled", "stopped"};
    return names[state];
}

const struct stream *unit_signal(const struct unit *unit)
{
    return unit->streams[STREAM_EMG] ? unit->streams[STREAM_EMG] : unit->streams[STREAM_EEG];
}

const struct stream *unit_main_stream(const struct unit *unit)
{
    return unit_signal(unit) ? unit_signal(unit) : unit->streams[STREAM_AUX];
}

const struct stream *unit_original_stream(const struct unit *unit, enum stream_kind kind)
{
    while (unit->parent && unit->parent->streams[kind])
        unit = unit->parent;
    return unit->streams[kind];
}

struct stream *unit_add_stream(struct unit *unit, enum stream_kind kind, int channel_count,
                               double rate_hz)
{
    struct stream *stream =
        allocate(1, sizeof *stream + (size_t)channel_count * sizeof(struct channel));
    *stream = (struct stream){.kind = kind, .rate_hz = rate_hz, .channel_count = channel_count};
    for (int c = 0; c < channel_count; c++) {
        text_format(stream->channels[c].label, sizeof stream->channels[c].label, "ch%d", c + 1);
        stream->channels[c].scale = 1;
    }
    free(unit->owned[kind]);
    unit->streams[kind] = unit->owned[kind] = stream;
    return stream;
}

struct stream *unit_copy_stream(struct unit *unit, const struct stream *original)
{
    struct stream *copy = unit_add_stream(unit, original->kind, original->channel_count, 0);
    memcpy(copy, original, sizeof *copy + (size_t)original->channel_count * sizeof(struct channel));
    return copy;
}

void unit_clear_streams(struct unit *unit)
{
    for (int kind = 0; kind < STREAM_KINDS; kind++) {
        free(unit->owned[kind]);
        unit->streams[kind] = unit->owned[kind] = NULL;
    }
}

void unit_free(struct unit *unit)
{
    unit_clear_streams(unit);
    cJSON_Delete(unit->facts);
    unit->facts = NULL;
}

void unit_set_fact(struct unit *unit, const char *key, cJSON *value)
{
    if (!unit->facts)
        unit->facts = must_exist(cJSON_CreateObject());
    const cJSON *old = cJSON_GetObjectItemCaseSensitive(unit->facts, key);
    if (cJSON_Compare(old, must_exist(value), true)) {
        cJSON_Delete(value);
        return;
    }
    if (old)
        cJSON_ReplaceItemInObjectCaseSensitive(unit->facts, key, value);
    else
        cJSON_AddItemToObject(unit->facts, key, value);
    if (unit->sink)
        unit_send_event(unit, &(struct event){.kind = EVENT_FACTS});
}

void unit_set_text(struct unit *unit, const char *key, const char *text)
{
    unit_set_fact(unit, key, cJSON_CreateString(text));
}

void unit_set_number(struct unit *unit, const char *key, double number)
{
    /* Readings repeat while streaming, and a repeat must not allocate. */
    const cJSON *old = cJSON_GetObjectItemCaseSensitive(unit->facts, key);
    if (!old || old->valuedouble != number)
        unit_set_fact(unit, key, cJSON_CreateNumber(number));
}

void unit_set_flag(struct unit *unit, const char *key, bool flag)
{
    unit_set_fact(unit, key, cJSON_CreateBool(flag));
}

void unit_drop_fact(struct unit *unit, const char *key)
{
    cJSON *old = cJSON_DetachItemFromObjectCaseSensitive(unit->facts, key);
    if (old && unit->sink)
        unit_send_event(unit, &(struct event){.kind = EVENT_FACTS});
    cJSON_Delete(old);
}

const cJSON *unit_fact(const struct unit *unit, const char *key)
{
    const cJSON *fact = NULL;
    for (; unit && !fact; unit = unit->parent)
        fact = cJSON_GetObjectItemCaseSensitive(unit->facts, key);
    return fact;
}

void unit_send_block(const struct unit *unit, const struct block *block)
{
    if (block->count > 0)
        unit->sink->block(unit->sink, unit, block);
}

void unit_send_event(const struct unit *unit, const struct event *event)
{
    unit->sink->event(unit->sink, unit, event);
}

void unit_announce(const struct unit *unit)
{
    unit_send_event(unit, &(struct event){.kind = EVENT_STREAMS});
}

void unit_set_state(struct unit *unit, enum unit_state state)
{
    if (unit->state == state)
        return;
    unit->state = state;
    unit_send_event(unit, &(struct event){.kind = EVENT_STATE, .state = state});
}

void unit_send_reading(const struct unit *unit, enum stream_kind kind, uint64_t index,
                       int64_t time_ns, const float *values)
{
    const struct block block = {.stream = unit->streams[kind],
                                .index = index,
                                .time_ns = time_ns,
                                .count = 1,
                                .values = values};
    unit_send_block(unit, &block);
}

void unit_send_gap(const struct unit *unit, enum stream_kind kind, uint64_t index, uint64_t count)
{
    if (count > 0)
        unit_send_event(unit, &(struct event){.kind = EVENT_GAP, .gap = {kind, index, count}});
}

void unit_notice(const struct unit *unit, enum notice_level level, const char *format, ...)
{
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    unit_send_event(unit, &(struct event){.kind = EVENT_NOTICE, .notice = {level, message.text}});
}

static size_t annotation_length(const struct annotation *annotation)
{
    size_t length = 0;
    for (int i = 0; i < ANNOTATION_FIELDS; i++)
        length += strlen(annotation->fields[i]);
    return length;
}

bool annotation_is_sound(const struct annotation *annotation)
{
    const struct event empty = plain_annotation(0, "");
    for (int i = 0; i < ANNOTATION_FIELDS; i++)
        if (!text_is_utf8(annotation->fields[i]))
            return false;
    return annotation_length(annotation) <=
           MAX_ANNOTATION_LENGTH + annotation_length(&empty.annotation);
}
