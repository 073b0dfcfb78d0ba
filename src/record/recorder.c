#include "biosc/recorder.h"

#include "capture.h"
#include "capture_disk.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)DRIVER_MAX_SOURCES <= CAPTURE_MAX_SOURCES, "captures must hold every source");

/* A chunk's state takes STATE_SIZE and then only specs and names, some 600 kB at the very most.
 * What is left after that and EVENTS_SIZE holds any one call with all that its driver sends. */
enum {
    CHUNK_MS = 400,
    STATE_SIZE = 768 * 1024,
    EVENTS_SIZE = 256 * 1024,
    FACTS_SIZE = 16 * 1024,
    QUEUE_SIZE = 32 << 20, /* some 15 s of a full station */
    PATIENCE_MS = 5000,
};

/* What a source has been told, and will not be told again. */
struct memory {
    uint8_t *page; /* NULL if it has none */
    size_t page_size;
    int64_t page_ns;
    struct capture_record settings[COMMAND_KINDS]; /* with a type of 0 until one is set */
    bool calibrated, zeroed;                       /* from samples that no later capture holds */
};

struct tapped {
    struct recorder *recorder;
    struct driver *driver;
    uint64_t byte_count;
    bool stopping;
    struct memory memories[DRIVER_MAX_SOURCES];
};

struct recorder {
    struct host *host;
    struct timer *timer;
    struct capture_disk *disk;
    struct capture_writer writer;
    size_t state_size; /* of the open chunk */
    bool heard;        /* a driver has been called */
    char facts[FACTS_SIZE];
    int device_count;
    struct tapped devices[];
};

static void add_unit_state(struct recorder *recorder, struct capture_record record)
{
    const struct tapped *device = &recorder->devices[record.device];
    const struct source *source = device->driver->sources[record.source];
    const struct memory *memory = &device->memories[record.source];
    const bool has_room = recorder->writer.size < STATE_SIZE;
    const bool has_facts =
        has_room && source->unit.facts &&
        cJSON_PrintPreallocated(source->unit.facts, recorder->facts, FACTS_SIZE, false);
    record.type = CAPTURE_UNIT;
    record.texts[0] = source->setup.name;
    record.texts[1] = has_facts ? recorder->facts : "";
    capture_writer_add(&recorder->writer, &record);

    record.type = CAPTURE_LAST_PAGE;
    record.time_ns = memory->page_ns;
    record.bytes = memory->page;
    record.size = memory->page_size;
    if (has_room && memory->page_size > 0)
        capture_writer_add(&recorder->writer, &record);
    for (int kind = 0; kind < COMMAND_KINDS; kind++)
        if (memory->settings[kind].type == CAPTURE_SETTING)
            capture_writer_add(&recorder->writer, &memory->settings[kind]);
}

static void add_device_state(struct recorder *recorder, int number, int64_t now_ns)
{
    const struct tapped *device = &recorder->devices[number];
    const struct driver *driver = device->driver;
    struct capture_record record = {
        .type = CAPTURE_DEVICE, .device = number, .time_ns = now_ns, .texts = {driver->spec_text}};
    capture_writer_add(&recorder->writer, &record);

    bool streaming = false;
    for (int i = 0; i < driver->source_count; i++) {
        const enum unit_state state = driver->sources[i]->unit.state;
        streaming = streaming || state == STATE_STREAMING || state == STATE_STALLED;
        add_unit_state(recorder,
                       (struct capture_record){.device = number, .source = i, .time_ns = now_ns});
    }
    record.type = CAPTURE_CHECKPOINT;
    record.checkpoint = (struct capture_checkpoint){driver->connected, streaming, device->stopping,
                                                    device->byte_count};
    capture_writer_add(&recorder->writer, &record);
}

static void begin_chunk(struct recorder *recorder, int64_t now_ns)
{
    for (int i = 0; i < recorder->device_count; i++)
        add_device_state(recorder, i, now_ns);
    recorder->state_size = recorder->writer.size;
}

static void end_chunk(struct recorder *recorder, bool last)
{
    const size_t size = capture_writer_end(&recorder->writer, last);
    capture_disk_put(recorder->disk, recorder->writer.chunk, size);
}

/* A chunk ends only between calls, where the state of a driver can be told. */
static void add(struct recorder *recorder, const struct capture_record *record)
{
    if (!capture_disk_is_open(recorder->disk))
        return;
    const bool within_call = record->type == CAPTURE_SENT || record->type == CAPTURE_UNSENT;
    if (!within_call && recorder->writer.size - recorder->state_size >= EVENTS_SIZE) {
        end_chunk(recorder, false);
        begin_chunk(recorder, record->time_ns);
    }
    capture_writer_add(&recorder->writer, record);
}

static void remember_call(struct tapped *device, const struct driver_call *call)
{
    struct memory *memory = &device->memories[call->source];
    if (call->kind == CALL_RECEIVED) {
        device->byte_count += call->size;
    } else if (call->kind == CALL_OPENED || call->kind == CALL_SENT) {
        device->byte_count = 0;
    } else if (call->kind == CALL_STOP) {
        device->stopping = true;
    } else if (call->kind == CALL_CLOSED) {
        for (int i = 0; i < device->driver->source_count; i++)
            device->memories[i].page_size = 0; /* the next caller may be another probe */
    } else if (call->kind == CALL_PAGE && memory->page) {
        memory->page_size = MIN(call->size, HTTP_MAX_RESPONSE);
        memory->page_ns = device->driver->now_ns;
        if (call->size > 0)
            memcpy(memory->page, call->bytes, memory->page_size);
    }
}

static void on_call(void *context, const struct driver_call *call)
{
    static const enum capture_type types[] = {
        [CALL_OPENED] = CAPTURE_OPENED,   [CALL_RECEIVED] = CAPTURE_RECEIVED,
        [CALL_TICK] = CAPTURE_TICK,       [CALL_CLOSED] = CAPTURE_CLOSED,
        [CALL_PAGE] = CAPTURE_PAGE,       [CALL_STOP] = CAPTURE_STOP,
        [CALL_STOPPED] = CAPTURE_STOPPED, [CALL_SENT] = CAPTURE_SENT,
        [CALL_UNSENT] = CAPTURE_UNSENT,
    };
    struct tapped *device = context;
    struct recorder *recorder = device->recorder;
    const int64_t time_ns =
        call->kind == CALL_STOPPED ? host_now_ns(recorder->host) : device->driver->now_ns;
    recorder->heard = true;
    add(recorder, &(struct capture_record){.type = types[call->kind],
                                           .device = (int)(device - recorder->devices),
                                           .source = call->source,
                                           .time_ns = time_ns,
                                           .bytes = call->bytes,
                                           .size = call->size});
    remember_call(device, call);
}

static void on_timer(void *context)
{
    struct recorder *recorder = context;
    const int64_t now_ns = host_now_ns(recorder->host);
    if (capture_disk_is_open(recorder->disk)) {
        end_chunk(recorder, false);
        begin_chunk(recorder, now_ns);
    }
    capture_disk_watch(recorder->disk, now_ns);
}

struct recorder *recorder_new(struct host *host, struct driver *const *drivers, int driver_count,
                              const struct reporter *reporter, struct error *error)
{
    struct writer *writer = writer_new(QUEUE_SIZE, error);
    if (!writer)
        return NULL;
    struct recorder *recorder =
        allocate(1, sizeof *recorder + (size_t)driver_count * sizeof(struct tapped));
    recorder->host = host;
    recorder->disk = capture_disk_new(writer, reporter);
    recorder->device_count = driver_count;
    capture_writer_init(&recorder->writer, 0);
    for (int i = 0; i < driver_count; i++) {
        struct tapped *device = &recorder->devices[i];
        device->recorder = recorder;
        device->driver = drivers[i];
        drivers[i]->tap = (struct tap){on_call, device};
        for (int s = 0; s < drivers[i]->source_count; s++)
            if (drivers[i]->sources[s]->page != PAGE_NONE)
                device->memories[s].page = allocate(HTTP_MAX_RESPONSE, 1);
    }
    recorder->timer = timer_new(host, on_timer, recorder);
    timer_repeat(recorder->timer, CHUNK_MS);
    return recorder;
}

static void begin_capture(struct recorder *recorder, int64_t now_ns)
{
    uint64_t id;
    if (uv_random(NULL, NULL, &id, sizeof id, 0, NULL) < 0)
        id = (uint64_t)now_ns;
    capture_writer_restart(&recorder->writer, id);
    begin_chunk(recorder, now_ns);
}

bool recorder_start_file(struct recorder *recorder, const char *path, struct error *error)
{
    if (!capture_disk_create(recorder->disk, path, error))
        return false;
    begin_capture(recorder, host_now_ns(recorder->host));
    return true;
}

static void tell_what_is_missing(const struct tapped *device)
{
    for (int s = 0; s < device->driver->source_count; s++) {
        const struct unit *unit = &device->driver->sources[s]->unit;
        if (device->memories[s].calibrated)
            unit_notice(unit, NOTICE_WARNING,
                        "the capture lacks any calibration made before it, so its replay may give "
                        "other levels (calibrate again now)");
        if (device->memories[s].zeroed)
            unit_notice(unit, NOTICE_WARNING,
                        "the capture lacks any zero set before it, so its replay may give other "
                        "angles (zero again now)");
    }
}

bool recorder_start_in(struct recorder *recorder, const char *folder, struct error *error)
{
    const int64_t now_ns = host_now_ns(recorder->host);
    capture_disk_watch(recorder->disk, now_ns);
    if (capture_disk_is_open(recorder->disk))
        return true;
    if (!capture_disk_create_in(recorder->disk, folder, now_ns, error))
        return false;
    begin_capture(recorder, now_ns);
    for (int i = 0; i < recorder->device_count; i++)
        tell_what_is_missing(&recorder->devices[i]);
    return true;
}

void recorder_stop(struct recorder *recorder)
{
    if (!capture_disk_is_open(recorder->disk))
        return;
    if (recorder->heard)
        end_chunk(recorder, true);
    capture_disk_end(recorder->disk);
}

bool recorder_is_running(const struct recorder *recorder)
{
    return capture_disk_is_open(recorder->disk);
}

static void add_event(struct tapped *device, struct capture_record record,
                      const struct event *event)
{
    if (event->kind == EVENT_ANNOTATION) {
        record.type = CAPTURE_ANNOTATION;
        memcpy(record.texts, event->annotation.fields, sizeof record.texts);
        add(device->recorder, &record);
        return;
    }
    record.type = CAPTURE_COMMAND;
    record.command = event->command;
    add(device->recorder, &record);
    struct memory *memory = &device->memories[record.source];
    const enum command_kind kind = event->command.kind;
    record.type = CAPTURE_SETTING;
    if (kind == COMMAND_SMOOTHING_MS || kind == COMMAND_THRESHOLD)
        memory->settings[kind] = record;
    else if (kind == COMMAND_ZERO)
        memory->zeroed = true;
    else
        memory->calibrated = kind != COMMAND_CALIBRATE_AUTO;
}

void recorder_add_event(struct recorder *recorder, const struct unit *unit,
                        const struct event *event, int64_t now_ns)
{
    for (int i = 0; i < recorder->device_count; i++) {
        struct tapped *device = &recorder->devices[i];
        for (int s = 0; s < device->driver->source_count; s++)
            if (&device->driver->sources[s]->unit == unit)
                add_event(device,
                          (struct capture_record){.device = i, .source = s, .time_ns = now_ns},
                          event);
    }
}

void recorder_add_note(struct recorder *recorder, const char *text, int64_t now_ns)
{
    add(recorder,
        &(struct capture_record){.type = CAPTURE_NOTE, .time_ns = now_ns, .texts = {text}});
}

bool recorder_close(struct recorder *recorder)
{
    if (!recorder)
        return true;
    recorder_stop(recorder);
    timer_close(recorder->timer);
    const bool whole = capture_disk_close(recorder->disk, PATIENCE_MS);
    for (int i = 0; i < recorder->device_count; i++) {
        recorder->devices[i].driver->tap = (struct tap){0};
        for (int s = 0; s < DRIVER_MAX_SOURCES; s++)
            free(recorder->devices[i].memories[s].page);
    }
    capture_writer_free(&recorder->writer);
    free(recorder);
    return whole;
}
