#include "reader.h"

#include "page.h"

#include <math.h>

enum { BLOCK_QUATS = OTB_BLOCK_FRAMES * OTB_QUAT_RATE_HZ / OTB_EEG_RATE_HZ + 1 };
#define REBOOT_S 1.0 /* no probe is off and on again sooner */

bool otb_take_format_keys(struct otb_format *format, struct spec *spec, struct error *error)
{
    int gain = 0, quat = 0;
    if (!spec_choice(spec, "gain", "8|4", &gain, error) ||
        !spec_choice(spec, "quat", "wxyz|xyzw", &quat, error))
        return false;
    format->low_gain = gain == 1;
    format->w_last = quat == 1;
    if (format->low_gain && format->mode != OTB_EMG)
        return fail(error, "gain '4' exists in mode emg only (allowed in mode %s: 8)",
                    otb_mode_name(format->mode));
    if (format->mode == OTB_EEG && format->model && format->model->eeg_packet_frames == 0)
        return fail(error, "a %s has no mode 'eeg' (allowed: emg, impedance, test)",
                    format->model->name);
    return true;
}

static enum stream_kind signal_kind(const struct otb_format *format)
{
    return format->model->extras == OTB_ALONE ? STREAM_AUX
           : format->mode == OTB_EEG          ? STREAM_EEG
                                              : STREAM_EMG;
}

static void describe_signal(struct unit *unit, const struct otb_format *format)
{
    struct stream *signal = unit_add_stream(unit, signal_kind(format), format->model->channel_count,
                                            otb_rate_hz(format));
    const int bits = 8 * (int)otb_word_size(format);
    if (signal->kind == STREAM_AUX) {
        stream_set_labels(signal, "aux1 aux2 aux3 load_cell");
        stream_set_converter(signal, bits, otb_microvolts_per_count(format) / 1e6);
        signal->channels[3].scale = OTB_LOAD_CELL_VOLTS_PER_COUNT;
        return;
    }
    stream_set_converter(signal, bits, otb_microvolts_per_count(format));
    signal->content = format->mode == OTB_TEST        ? CONTENT_TEST
                      : format->mode == OTB_IMPEDANCE ? CONTENT_IMPEDANCE
                                                      : CONTENT_BODY;
    unit_set_text(unit, "mode", otb_mode_name(format->mode));
    unit_set_number(unit, "afe_gain", format->low_gain ? 4 : 8);
}

void otb_reader_describe(struct otb_reader *reader)
{
    const struct otb_format *format = &reader->format;
    struct unit *unit = &reader->source.unit;
    unit_set_text(unit, "device", format->model->name);
    unit_clear_streams(unit);
    describe_signal(unit, format);
    timeline_set_rate(&reader->timeline, otb_rate_hz(format));
    if (reader->source.page != PAGE_NONE)
        source_add_battery(&reader->source, BATTERY_PERCENT_ONLY);
    if (format->mode == OTB_TEST) /* its ramps fill the other words too */
        return;
    if (format->model->extras == OTB_WITH_QUAT)
        stream_set_labels(unit_add_stream(unit, STREAM_QUAT, 4, OTB_QUAT_RATE_HZ), "w x y z");
    if (format->model->extras == OTB_WITH_AUX) {
        struct stream *aux = unit_add_stream(unit, STREAM_AUX, 2, otb_rate_hz(format));
        stream_set_labels(aux, "aux1 aux2");
        stream_set_converter(aux, 8 * (int)otb_word_size(format), otb_aux_volts_per_count(format));
    }
    stream_set_labels(unit_add_stream(unit, STREAM_TRIGGER, 2, 0), "level code");
    stream_set_labels(unit_add_stream(unit, STREAM_BUFFER, 1, 1), "buffer");
}

static uint64_t frames_a_quat(const struct otb_reader *reader)
{
    return (uint64_t)reader->timeline.rate_hz / OTB_QUAT_RATE_HZ;
}

/* The readings that fall on the frames before this one. */
static uint64_t quats_before(const struct otb_reader *reader, uint64_t index)
{
    return (index + frames_a_quat(reader) - 1) / frames_a_quat(reader);
}

static uint64_t size_loss(struct otb_reader *reader, uint16_t counter, size_t count,
                          int64_t arrival_ns)
{
    struct timeline *timeline = &reader->timeline;
    const uint64_t jump = reader->format.mode == OTB_TEST
                              ? reader->unseen
                              : (uint16_t)(counter - reader->next_counter);
    if (timeline->last_stamp_ns == 0 || (jump == 0 && !reader->interrupted))
        return 0;

    const uint64_t absent = (uint64_t)(reader->absent_s * timeline->rate_hz),
                   late = timeline_overdue(timeline, count, arrival_ns);
    const uint64_t overdue = MAX(late, absent),
                   counted = timeline_unwrap(jump, OTB_COUNTER_RANGE, overdue);
    if (reader->interrupted)
        return timeline_bridge(timeline, counted, overdue);

    /* The counter has the last word unless it has plainly started anew. It can be behind the clock
     * by what the probe's buffer holds, but hardly ahead of it. */
    const double ahead_s = ((double)counted - (double)overdue) / timeline->rate_hz;
    const double buffer_s =
        OTB_BUFFER_SIZE / (double)otb_frame_size(&reader->format) / timeline->rate_hz;
    const bool restarted = reader->absent_s >= REBOOT_S
                               ? ahead_s > REBOOT_S || ahead_s < -buffer_s - REBOOT_S
                               : counter <= 1 && ahead_s > REBOOT_S;
    return restarted ? timeline_bridge(timeline, 0, overdue) : counted;
}

static void report_loss(struct otb_reader *reader, uint64_t lost)
{
    const struct unit *unit = &reader->source.unit;
    const uint64_t first_quat = quats_before(reader, reader->timeline.next_index);
    if (reader->format.model->extras == OTB_WITH_AUX && unit->streams[STREAM_AUX])
        unit_send_gap(unit, STREAM_AUX, reader->timeline.next_index, lost);
    timeline_skip(&reader->timeline, unit, signal_kind(&reader->format), lost);
    if (reader->has_quat)
        unit_send_gap(unit, STREAM_QUAT, first_quat,
                      quats_before(reader, reader->timeline.next_index) - first_quat);
}

/* The frames up to and with the first one that changes the trigger, which is sent after it. */
static size_t scan_accessories(struct otb_reader *reader, struct frame_run run, bool *triggered)
{
    const size_t frame_size = otb_frame_size(&reader->format);
    size_t count = 0;
    while (count < run.count && !*triggered) {
        const struct otb_accessory now =
            otb_read_accessory(&reader->format, run.frames + count++ * frame_size);
        *triggered = now.trigger_level != reader->last.trigger_level ||
                     now.trigger_code != reader->last.trigger_code;
        reader->highest_buffer_percent = MAX(reader->highest_buffer_percent, now.buffer_percent);
        reader->last = now;
    }
    return count;
}

static void send_quats(struct otb_reader *reader, const struct block *block, const uint8_t *frames)
{
    const struct unit *unit = &reader->source.unit;
    const uint64_t end = quats_before(reader, block->index + block->count);
    float values[BLOCK_QUATS][4];
    struct block quats = {.stream = unit->streams[STREAM_QUAT],
                          .period_ns = block->period_ns * (double)frames_a_quat(reader),
                          .values = values[0]};
    for (uint64_t index = quats_before(reader, block->index); index < end; index++) {
        const size_t sample = (size_t)(index * frames_a_quat(reader) - block->index);
        if (quats.count == 0) {
            quats.index = index;
            quats.time_ns = block_time_ns(block, sample);
        }
        if (otb_read_quat(&reader->format, frames + sample * otb_frame_size(&reader->format),
                          values[quats.count])) {
            reader->has_quat = true;
            quats.count++;
        } else if (reader->has_quat) {
            unit_send_block(unit, &quats);
            unit_send_gap(unit, STREAM_QUAT, index, 1);
            quats.count = 0;
        }
    }
    unit_send_block(unit, &quats);
}

static void send_accessories(struct otb_reader *reader, const struct block *block, bool triggered)
{
    const struct unit *unit = &reader->source.unit;
    const int64_t time_ns = block_time_ns(block, block->count - 1);
    if (triggered) {
        const float trigger[] = {(float)reader->last.trigger_level,
                                 (float)reader->last.trigger_code};
        unit_send_reading(unit, STREAM_TRIGGER, reader->trigger_count++, time_ns, trigger);
    }
    const uint64_t end = block->index + block->count, second = (uint64_t)reader->timeline.rate_hz;
    if (end % second == 0) {
        const float percent = (float)MIN(reader->highest_buffer_percent, 100);
        unit_send_reading(unit, STREAM_BUFFER, end / second - 1, time_ns, &percent);
        reader->highest_buffer_percent = 0;
    }
}

/* Sends the start of `rest` as one block, and returns its length. */
static size_t send_part(struct otb_reader *reader, const struct block *rest, const uint8_t *frames)
{
    const uint64_t second = (uint64_t)reader->timeline.rate_hz;
    const bool has_accessories = reader->format.mode != OTB_TEST;
    size_t count = MIN(MIN(rest->count, OTB_BLOCK_FRAMES), (size_t)(second - rest->index % second));
    bool triggered = false;
    if (has_accessories)
        count = scan_accessories(reader, (struct frame_run){frames, count}, &triggered);

    float *values = reader->values;
    otb_read_signal(&reader->format, frames, count, values);
    struct block block = *rest;
    block.stream = reader->source.unit.streams[signal_kind(&reader->format)];
    block.count = count;
    block.values = values;
    unit_send_block(&reader->source.unit, &block);
    if (!has_accessories)
        return count;
    if (reader->format.model->extras == OTB_WITH_QUAT) {
        send_quats(reader, &block, frames);
    } else if (reader->format.model->extras == OTB_WITH_AUX) {
        otb_read_aux(&reader->format, frames, count, values);
        block.stream = reader->source.unit.streams[STREAM_AUX];
        unit_send_block(&reader->source.unit, &block);
    }
    send_accessories(reader, &block, triggered);
    return count;
}

void otb_reader_read(struct otb_reader *reader, struct frame_run run, int64_t arrival_ns)
{
    const size_t frame_size = otb_frame_size(&reader->format);
    const uint16_t counter = otb_read_counter(run.frames, frame_size);
    source_is_live(&reader->source);
    if (reader->timeline.last_stamp_ns == 0) /* the level can idle high, and that is no edge */
        reader->last = otb_read_accessory(&reader->format, run.frames);
    report_loss(reader, size_loss(reader, counter, run.count, arrival_ns));
    reader->next_counter = (uint16_t)(counter + run.count);
    reader->has_quat = reader->has_quat && !reader->interrupted; /* it may be another probe */
    reader->interrupted = false;
    reader->absent_s = 0;
    reader->unseen = 0;

    const struct block whole = timeline_take(&reader->timeline, run.count, arrival_ns);
    for (size_t done = 0; done < run.count;) {
        struct block rest = whole;
        rest.index += done;
        rest.time_ns = block_time_ns(&whole, done);
        rest.count -= done;
        done += send_part(reader, &rest, run.frames + done * frame_size);
    }
}

uint64_t otb_reader_resume(struct otb_reader *reader, struct framer *framer, uint64_t position,
                           int64_t now_ns)
{
    if (!timeline_is_unbroken(&reader->timeline, position / framer->frame_size, now_ns))
        reader->interrupted = true;
    const uint64_t passed = framer_resume(framer, position);
    /* No probe runs so far ahead of the clock, so such a position says nothing of the loss. */
    const uint64_t most = timeline_overdue(&reader->timeline, 1, now_ns) + OTB_COUNTER_RANGE;
    if (reader->unseen + passed > most) {
        reader->interrupted = true;
        return 0;
    }
    reader->unseen += passed;
    return passed;
}

void otb_read_page(struct driver *driver, struct source *source, const char *body, size_t size)
{
    struct unit *unit = &source->unit;
    const struct probe_page page = probe_page_parse(body, size);
    if (*page.serial_number)
        unit_set_text(unit, "serial_number", page.serial_number);
    if (*page.mac_address)
        unit_set_text(unit, "mac_addr", page.mac_address);
    if (*page.firmware_version)
        unit_set_text(unit, "firmware_version", page.firmware_version);
    if (page.battery_percent < 0)
        unit_notice(unit, NOTICE_INFO,
                    "its web page shows no battery level (web=off stops asking)");
    else if (unit->streams[STREAM_BATTERY])
        source_send_battery(source, (float[4]){(float)round(100 * page.battery_percent)},
                            driver->now_ns);
}
