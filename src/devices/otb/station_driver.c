/* The SyncStation's life cycle. Commands get no acknowledgement and the version's text has no known
 * end, so each step waits for silence. */
#include "station.h"

#include "biosc/text.h"

#include <ctype.h>
#include <string.h>

enum { SILENT_TICKS = 2, ANSWER_TICKS = 5, GIVE_UP_TICKS = 30, OWN_FRAME_SIZE = 12 };
#define RATE_MEASURED_AFTER_NS (2 * NS_PER_S)

static struct station *station_of(struct driver *driver)
{
    return CONTAINER_OF(driver, struct station, driver);
}

static void send_command(struct station *station, struct station_command command)
{
    driver_send(&station->driver, command.bytes, command.size);
}

static void begin(struct station *station, int step)
{
    station->step = step;
    station->step_ticks = 0;
    station->heard = 0;
}

static void keep_version(struct station *station)
{
    const size_t size = MIN(station->heard, sizeof station->answer - 1);
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        const unsigned char byte = (unsigned char)station->answer[i];
        if (byte && !isprint(byte) && !isspace(byte))
            return;
        if (isgraph(byte) || (length > 0 && station->answer[length - 1] != ' '))
            station->answer[length++] = isgraph(byte) ? (char)byte : ' ';
    }
    station->answer[length - (length > 0 && station->answer[length - 1] == ' ')] = '\0';
    if (length > 0)
        unit_set_text(&station->own.source.unit, "firmware_version", station->answer);
}

static void set_latency(struct station *station)
{
    send_command(station, station_latency_command(station->latency_packets));
    begin(station, STATION_SETTING);
}

static void start(struct station *station)
{
    framer_reset(&station->framer);
    station->frame_count = 0;
    const bool rec = station->rec || station->driver.recorded;
    send_command(station, station_start_command(&station->layout, rec));
    begin(station, STATION_STREAMING);
}

/* With EEG probes alone, the manual says both 2000 and 500 frames a second. The probes' counters
 * tell which; while none is there, the clock does. */
static void settle_rate(struct station *station, size_t new_frames)
{
    if (station->frame_count == 0)
        station->first_frame_ns = station->driver.now_ns;
    station->frame_count += new_frames;
    const int64_t elapsed_ns = station->driver.now_ns - station->first_frame_ns;
    bool slow = elapsed_ns > RATE_MEASURED_AFTER_NS &&
                (double)station->frame_count * 1e9 / (double)elapsed_ns < 2 * OTB_EEG_RATE_HZ;
    bool known = false;
    for (int i = 0; i < station->slot_count && !known; i++) {
        const struct slot *slot = &station->slots[i];
        known = slot->repeats == SLOT_EVIDENCE || slot->steps_in_a_row == SLOT_EVIDENCE;
        slow = known ? slot->repeats < SLOT_EVIDENCE : slow;
    }
    station->rate_is_open = !known;
    if (slow != station->own.format.slow) {
        station->own.format.slow = slow;
        otb_reader_describe(&station->own);
        unit_announce(&station->own.source.unit);
    }
}

static void read_frames(struct station *station, struct frame_run run)
{
    const size_t stride = station->framer.frame_size;
    for (int i = 0; i < station->slot_count; i++)
        slot_read(&station->slots[i], run, stride, station->own.timeline.rate_hz,
                  station->driver.now_ns);
    if (station->rate_is_open)
        settle_rate(station, run.count);

    uint8_t own[FRAMER_MAX_HELD * OWN_FRAME_SIZE];
    for (size_t done = 0; done < run.count; done += FRAMER_MAX_HELD) {
        const size_t count = MIN(run.count - done, FRAMER_MAX_HELD);
        for (size_t i = 0; i < count; i++)
            memcpy(own + i * OWN_FRAME_SIZE, run.frames + (done + i + 1) * stride - OWN_FRAME_SIZE,
                   OWN_FRAME_SIZE);
        otb_reader_read(&station->own, (struct frame_run){own, count}, station->driver.now_ns);
    }
}

static void refuse_frames(struct station *station)
{
    char found[48] = "";
    for (size_t size = OWN_FRAME_SIZE; size <= STATION_MAX_FRAME_SIZE && !*found; size += 2)
        if (framer_would_fit(&station->framer, size))
            text_format(found, sizeof found, ", but seem to have %zu", size);
    unit_notice(&station->own.source.unit, NOTICE_WARNING,
                "the frames do not fit the slots that were named, so they are not published: they "
                "should have %zu bytes%s (check each slot's mode, and whether the last two hold a "
                "Due+ or a Quattro+)",
                station->framer.frame_size, found);
    station->skip_question = true; /* a late answer to it would look like this too */
    send_command(station, station_stop_command());
    driver_hang_up(&station->driver, "its frames do not fit");
}

static void on_received(struct driver *driver, const uint8_t *bytes, size_t size)
{
    struct station *station = station_of(driver);
    if (station->step != STATION_STREAMING) {
        const size_t used = MIN(station->heard, sizeof station->answer);
        memcpy(station->answer + used, bytes, MIN(size, sizeof station->answer - used));
        station->heard += size;
        if (station->step == STATION_SILENCING && station->skip_stop)
            send_command(station, station_stop_command());
        station->skip_stop = false;
        return;
    }
    for (size_t done = 0; done < size && driver->connected;) {
        done += framer_push(&station->framer, bytes + done, size - done);
        for (struct frame_run run; framer_next(&station->framer, &run);)
            read_frames(station, run);
        if (framer_is_lost(&station->framer))
            refuse_frames(station);
    }
}

static void on_tick(struct driver *driver)
{
    struct station *station = station_of(driver);
    if (station->step == STATION_STREAMING)
        return;
    const bool silent =
        ++station->step_ticks >= SILENT_TICKS && driver->quiet_ticks >= SILENT_TICKS;
    if (station->step_ticks > GIVE_UP_TICKS) {
        driver_hang_up(
            driver,
            "it does not stop sending (is that a SyncStation, and is another program using it?)");
    } else if (station->step == STATION_SILENCING && silent && station->skip_question) {
        set_latency(station);
    } else if (station->step == STATION_SILENCING && silent) {
        send_command(station, station_version_command());
        begin(station, STATION_ASKING);
    } else if (station->step == STATION_ASKING && silent &&
               (station->heard > 0 || station->step_ticks >= ANSWER_TICKS)) {
        keep_version(station);
        set_latency(station);
    } else if (station->step == STATION_SETTING && (station->heard == 0 || silent)) {
        start(station);
    }
}

/* A program that died may have left the station streaming, and then it takes no options. */
static void on_opened(struct driver *driver)
{
    struct station *station = station_of(driver);
    if (!station->skip_question) /* this may be another station, and it will be asked */
        unit_drop_fact(&station->own.source.unit, "firmware_version");
    begin(station, STATION_SILENCING);
    if (!station->skip_stop)
        send_command(station, station_stop_command());
}

static void on_resume(struct driver *driver, uint64_t position)
{
    struct station *station = station_of(driver);
    const uint64_t passed =
        otb_reader_resume(&station->own, &station->framer, position, driver->now_ns);
    for (int i = 0; i < station->slot_count; i++)
        if (station->own.interrupted)
            slot_interrupt(&station->slots[i]);
        else
            slot_resume(&station->slots[i], passed, station->own.timeline.rate_hz);
    station->frame_count = 0;
    begin(station, STATION_STREAMING);
}

static void on_closed(struct driver *driver)
{
    struct station *station = station_of(driver);
    /* A probe hangs up when it is told to stop. Should a station too, or when it is asked for its
     * version, the next call leaves that out. */
    if (station->step == STATION_ASKING) {
        keep_version(station);
        station->skip_question = true;
    }
    station->skip_stop = station->step == STATION_SILENCING && !station->skip_stop;
    station->own.interrupted = true;
    for (int i = 0; i < station->slot_count; i++)
        slot_interrupt(&station->slots[i]);
}

static void on_stop(struct driver *driver)
{
    send_command(station_of(driver), station_stop_command());
    driver_hang_up(driver, "stopped");
}

static void destroy(struct driver *driver)
{
    struct station *station = station_of(driver);
    framer_free(&station->framer);
    for (int i = 0; i < station->slot_count; i++)
        slot_free(&station->slots[i]);
}

const struct driver_ops station_ops = {
    .opened = on_opened,
    .received = on_received,
    .closed = on_closed,
    .tick = on_tick,
    .stop = on_stop,
    .page = otb_read_page,
    .destroy = destroy,
    .resume = on_resume,
};
