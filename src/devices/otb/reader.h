/* Turns one probe's checked frames into its unit's blocks and events. */
#ifndef BIOSC_DEVICES_OTB_READER_H
#define BIOSC_DEVICES_OTB_READER_H

#include "framer.h"
#include "protocol.h"

#include "biosc/driver.h"
#include "biosc/timeline.h"

enum { OTB_BLOCK_FRAMES = 128 };

struct otb_reader {
    struct source source;
    struct otb_format format;
    struct timeline timeline;
    uint16_t next_counter;
    bool interrupted; /* since the last frame, so that the probe may have restarted */
    double absent_s;  /* how long a station has sent zeros for it since the last frame */
    uint64_t unseen;  /* frames that a replay has passed over since then */
    bool has_quat;    /* there has been a reading, so a missing one is a loss */
    struct otb_accessory last;
    uint64_t trigger_count;
    int highest_buffer_percent;
    /* On the stack, all its pages would be probed for each packet, and they are cold by then. */
    float values[OTB_BLOCK_FRAMES * OTB_MAX_CHANNELS];
};

/* Takes gain= and quat=, once the format has its mode, and its model if that is known. */
bool otb_take_format_keys(struct otb_format *format, struct spec *spec, struct error *error);

/* Gives the unit the streams of reader->format. It is for the caller to announce them. */
void otb_reader_describe(struct otb_reader *reader);

void otb_reader_read(struct otb_reader *reader, struct frame_run run, int64_t arrival_ns);

/* For driver_ops.resume: passes over the bytes up to `position` in the reader's framer, and returns
 * how many frames they were, or 0 if the clock rules that out and must size the loss itself. */
uint64_t otb_reader_resume(struct otb_reader *reader, struct framer *framer, uint64_t position,
                           int64_t now_ns);

/* For driver_ops.page. */
void otb_read_page(struct driver *driver, struct source *source, const char *body, size_t size);

#endif
