/* Gives an app's samples their places in time. They carry no counter, so it holds them back where
 * only the clock can tell: until the rate is known, and after a silence, until that has shown
 * itself to be a backlog or a loss. Otherwise each goes on at once. */
#ifndef BIOSC_DEVICES_OSC_READER_H
#define BIOSC_DEVICES_OSC_READER_H

#include "protocol.h"
#include "rate.h"

#include "biosc/backlog.h"
#include "biosc/driver.h"
#include "biosc/timeline.h"

enum { APP_MAX_HELD = 4096 };

struct app_reading {
    enum stream_kind kind;
    uint64_t lost; /* 0 for a sample */
    int64_t arrival_ns;
    float values[APP_CHANNELS];
};

enum rate_origin { RATE_UNKNOWN, RATE_GUESSED, RATE_MEASURED, RATE_OF_SENDER, RATE_OF_USER };

struct app_reader {
    struct source source;
    struct timeline timeline; /* of the EEG; the other streams are stamped as they arrive */
    struct app_track {
        uint64_t next_index;
        int64_t last_stamp_ns;
    } tracks[STREAM_KINDS];
    double motion_rate_hz;

    enum rate_origin rate_origin;
    struct rate_gauge gauge;
    bool rate_doubted; /* and the user has been told */

    int64_t eeg_arrival_ns;
    bool interrupted; /* whatever the clock misses is lost, however little */
    struct app_reading held[APP_MAX_HELD];
    size_t held_count, held_span; /* the span is in EEG samples, with the lost ones */
    struct backlog backlog;
    uint64_t first_overdue; /* as the first of them arrived */
};

/* `rate_hz` is the user's, or 0. */
void app_reader_describe(struct app_reader *reader, double rate_hz);

void app_reader_add(struct app_reader *reader, const struct app_reading *reading);
void app_reader_configure(struct app_reader *reader, const struct app_config *config);
void app_reader_tick(struct app_reader *reader, int64_t now_ns);

/* What comes next does not follow on, and with `new_sender` may have another rate. */
void app_reader_interrupt(struct app_reader *reader, bool new_sender);

#endif
