/* A driver without a link: tests give it bytes and times, and look at what it makes and sends. */
#ifndef SUPPORT_HARNESS_H
#define SUPPORT_HARNESS_H

#include "biosc/driver.h"

/* All that a unit has sent on one stream. */
struct track {
    int channel_count;
    size_t count, capacity;
    double *values; /* scaled */
    uint64_t *indices;
    int64_t *times_ns;
    uint64_t lost;
    int gap_count;
};

/* A sink that keeps everything. It fails the test if indices and gaps do not add up, or if a
 * signal's stamps do not rise. It starts zeroed. */
struct tape {
    struct sink sink;
    const struct unit *unit;
    struct track tracks[STREAM_KINDS];
    char notices[8192];
    char annotations[2048];
    int fact_changes;
};

void tape_attach(struct tape *tape, struct unit *unit);
void tape_free(struct tape *tape);
double tape_value(const struct tape *tape, enum stream_kind kind, size_t sample, int channel);

struct harness {
    struct driver *driver;
    struct tape tapes[DRIVER_MAX_SOURCES];
    int64_t now_ns;
    uint8_t sent[4096];
    size_t sent_size;
    bool hung_up;
};

/* Creates the driver, and opens its link. */
struct harness *harness_new(const char *device);
void harness_free(struct harness *harness);

void harness_feed(struct harness *harness, const void *bytes, size_t size);
void harness_feed_text(struct harness *harness, const char *text);
void harness_feed_hex(struct harness *harness, const char *hex);

/* Lets time pass, with its ticks. */
void harness_wait(struct harness *harness, int ms);
void harness_reconnect(struct harness *harness, int away_ms);

/* Fails unless just this was sent since the last call. */
void harness_expect_hex(struct harness *harness, const char *hex);
void harness_expect_text(struct harness *harness, const char *text);

/* Pairs of hex digits, with spaces anywhere between them. Returns the size. */
size_t from_hex(const char *hex, uint8_t *bytes);

#endif
