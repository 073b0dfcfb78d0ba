/* What Mind Monitor, Muse Direct and muse-io say in a message. */
#ifndef BIOSC_DEVICES_OSC_PROTOCOL_H
#define BIOSC_DEVICES_OSC_PROTOCOL_H

#include "biosc/model.h"
#include "biosc/packet.h"

enum { APP_CHANNELS = 4, APP_MAX_ADDRESS = 128, APP_MAX_DROPPED = 65535 };

enum app_topic { APP_OTHER, APP_SAMPLE, APP_DROPPED, APP_CONFIG, APP_MARKER, APP_ANNOTATION };

/* Its texts point into the message. */
struct app_message {
    enum app_topic topic;
    enum stream_kind stream; /* of a sample or a drop */
    const char *address;
    size_t prefix_length; /* of what stands before the path and its slash */
    int number_count;     /* without a timestamp; only the first few are kept */
    float numbers[APP_CHANNELS];
    bool finite; /* those that the stream needs are, and no larger than a sensor can give */
    const char *texts[ANNOTATION_FIELDS]; /* "" where there is none */
};

int app_channel_count(enum stream_kind kind);

/* Fails if it is not OSC, or if a known path has the wrong arguments. It does not allocate. */
bool app_read_message(struct span bytes, struct app_message *message, struct error *error);

struct app_config {
    double eeg_rate_hz, acc_rate_hz; /* 0 if not told, or if the sender does not know yet */
    bool counts;                     /* the samples are not in physical units */
};

struct app_config app_read_config(const char *json);

/* What turns this acceleration into milli-g, if it looks like gravity in g or in milli-g; else 0.
 */
float app_acc_gain(const float xyz[3]);

#endif
