#include "replay_device.h"

#include "biosc/text.h"

#include <string.h>

enum { MAX_FACT_SIZE = 256 }; /* still fits a datagram */

static bool send_nowhere(void *context, const void *bytes, size_t size)
{
    (void)bytes, (void)size;
    ((struct replay_device *)context)->position = 0;
    return true;
}

static void hang_up_nothing(void *context, const char *cause)
{
    (void)context, (void)cause;
}

static void yield_nothing(void *context, bool to_anyone)
{
    (void)context, (void)to_anyone;
}

bool replay_device_create(struct replay_device *device, const char *spec, struct error *error)
{
    device->driver = driver_create(spec, error);
    if (!device->driver)
        return fail_within(error, "its device '%.80s' cannot be played by this biosc", spec);
    device->driver->wire = (struct wire){send_nowhere, hang_up_nothing, yield_nothing, device};
    return true;
}

void replay_device_close(struct replay_device *device, int64_t now_ns)
{
    if (device->open)
        driver_closed(device->driver, now_ns);
    device->open = false;
}

/* A handshake cannot be joined halfway, so such a link stays closed until a checkpoint shows it
 * streaming. The same brings back a driver that has taken another course than the recorded one. */
static void meet_checkpoint(struct replay_device *device,
                            const struct capture_checkpoint *checkpoint, bool after_break,
                            int64_t now_ns)
{
    struct driver *driver = device->driver;
    const bool astray = !driver->connected ||
                        (driver->ops->resume && device->position != device->recorded_position);
    if (checkpoint->connected && checkpoint->streaming && !checkpoint->stopping &&
        (after_break || astray)) {
        device->open = true;
        driver_resume(driver, checkpoint->byte_count, now_ns);
        device->position = device->recorded_position = checkpoint->byte_count;
    } else if (after_break) {
        replay_device_close(device, now_ns);
    }
}

/* It is asked for in the handshake, which the capture may lack. */
static void restore_version(struct unit *unit, const char *facts)
{
    cJSON *parsed = cJSON_Parse(facts);
    const char *version = cJSON_GetStringValue(cJSON_GetObjectItem(parsed, "firmware_version"));
    if (version && strlen(version) < MAX_FACT_SIZE && text_is_utf8(version))
        unit_set_text(unit, "firmware_version", version);
    cJSON_Delete(parsed);
}

static void annotate(const struct unit *unit, const struct capture_record *record, int64_t now_ns)
{
    struct event event = {.kind = EVENT_ANNOTATION, .annotation.time_ns = now_ns};
    memcpy((void *)event.annotation.fields, (const void *)record->texts, sizeof record->texts);
    if (annotation_is_sound(&event.annotation))
        unit_send_event(unit, &event);
    else
        unit_notice(unit, NOTICE_WARNING,
                    "an annotation is left out: it is not UTF-8, or has more than %d bytes",
                    MAX_ANNOTATION_LENGTH);
}

static void play_for_source(struct replay_device *device, const struct capture_record *record,
                            bool after_break, int64_t now_ns)
{
    const enum capture_type type = record->type;
    struct unit *unit = &device->driver->sources[record->source]->unit;
    int64_t *page_ns = &device->page_ns[record->source];
    if (type == CAPTURE_PAGE ||
        (type == CAPTURE_LAST_PAGE && after_break && record->time_ns != *page_ns)) {
        *page_ns = record->time_ns;
        /* A chunk's state can be later than the calls that follow it. */
        device->page_played_ns = MAX(device->page_played_ns, now_ns);
        driver_page(device->driver, record->source, (const char *)record->bytes, record->size,
                    device->page_played_ns);
    } else if (type == CAPTURE_COMMAND || (type == CAPTURE_SETTING && after_break)) {
        unit_send_event(unit, &(struct event){.kind = EVENT_COMMAND, .command = record->command});
    } else if (type == CAPTURE_ANNOTATION) {
        annotate(unit, record, now_ns);
    } else if (type == CAPTURE_UNIT && after_break) {
        restore_version(unit, record->texts[1]);
    }
}

void replay_device_play(struct replay_device *device, const struct capture_record *record,
                        bool after_break, int64_t now_ns)
{
    struct driver *driver = device->driver;
    switch (record->type) {
    case CAPTURE_CHECKPOINT:
        meet_checkpoint(device, &record->checkpoint, after_break, now_ns);
        break;
    case CAPTURE_OPENED:
        replay_device_close(device, now_ns);
        device->open = true;
        device->position = device->recorded_position = 0;
        driver_opened(driver, now_ns);
        break;
    case CAPTURE_RECEIVED:
        device->position += record->size;
        device->recorded_position += record->size;
        driver_received(driver, record->bytes, record->size, now_ns);
        break;
    case CAPTURE_SENT:
        device->recorded_position = 0;
        break;
    case CAPTURE_UNSENT:
        driver_hang_up(driver, "the device took no commands");
        break;
    case CAPTURE_TICK:
        driver_tick(driver, now_ns);
        break;
    case CAPTURE_CLOSED:
        replay_device_close(device, now_ns);
        break;
    case CAPTURE_STOP:
        driver_stop(driver, now_ns);
        break;
    case CAPTURE_STOPPED: /* whoever plays the capture says when it has stopped */
        driver->connected = false;
        break;
    default:
        if (record->source < driver->source_count)
            play_for_source(device, record, after_break, now_ns);
    }
}
