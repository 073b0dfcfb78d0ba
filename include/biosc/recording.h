/* A file that can be played: a capture, or other people's data. Like a driver it has units and
 * reads no clock, so the player and the converter can each take it at their own pace. Times are the
 * recording's own. Memory does not grow with the file, and errors do not name it. */
#ifndef BIOSC_RECORDING_H
#define BIOSC_RECORDING_H

#include "biosc/driver.h"

struct recording;

struct recording_ops {
    /* Sends the next piece, which is what was due at next_ns and at most some 20 ms or one packet,
     * and moves next_ns on. Within damage it may send nothing. False at the end, or with `failure`
     * set. */
    bool (*step)(struct recording *recording);
    /* After the end: goes back to the first piece, while indices and times go on rising. */
    void (*rewind)(struct recording *recording);
    /* Frees what the format holds, the sources' units too, but not the recording. */
    void (*close)(struct recording *recording);
};

struct recording {
    const struct recording_ops *ops;
    const struct recording_format *format;
    struct source *sources[MAX_UNITS];
    int source_count;
    bool dated;       /* otherwise start_ns is the file's time of modification */
    int64_t start_ns; /* set when it opens, as is the first next_ns */
    int64_t next_ns;
    double progress; /* from 0 to 1 */
    struct {
        uint64_t places, bytes; /* that could not be read, so far */
        bool cut_short;
    } damage;
    struct error failure; /* "" unless a step has failed */
};

/* A row of the table in src/record/formats.c. */
struct recording_format {
    const char *name;
    /* From the file's first bytes, and its extension without the dot. The last row has NULL, and
     * takes any file. */
    bool (*recognise)(const uint8_t *start, size_t size, const char *extension);
    /* Takes the keys that it knows, and describes the units. It sends nothing. What it has put in
     * `*recording` is closed by the caller if it fails. */
    bool (*open)(struct recording **recording, const char *path, struct spec *keys,
                 struct error *error);
};

/* Refuses the keys that are left. Each source then needs a sink. */
struct recording *recording_open(const char *path, struct spec *keys, struct error *error);
void recording_close(struct recording *recording); /* NULL is fine */

/* The damage that has been met so far, in words; "" if there was none. */
struct damage_text {
    char text[96];
};
struct damage_text recording_damage(const struct recording *recording);

void recording_announce(struct recording *recording);
void recording_stopped(struct recording *recording);

#endif
