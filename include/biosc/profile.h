/* A profile is an OSC namespace: which address carries what. paths/ holds those that are built in,
 * and biosc-paths(5) gives the format. */
#ifndef BIOSC_PROFILE_H
#define BIOSC_PROFILE_H

#include "biosc/elements.h"
#include "biosc/model.h"

enum {
    PROFILE_MAX_SIZE = 256 * 1024, /* bytes of UTF-8 */
    PROFILE_MAX_PATHS = 256,
    MAX_PATH_LENGTH = 64,
    MAX_PATH_PARTS = 32,
};

/* In an address, this stands for the number of a channel. */
#define CHANNEL_MARK "{n}"

enum path_source {
    SOURCE_SAMPLES, /* of `stream` */
    SOURCE_DROPPED, /* from `stream` */
    SOURCE_STATUS,
    SOURCE_CONFIG,
    SOURCE_VERSION,
    SOURCE_CHANNEL_COUNT,
    SOURCE_RATE,
    SOURCE_ANNOTATION,
};

/* What a path takes from one stream. */
struct part {
    enum stream_kind stream;
    enum element element;    /* of STREAM_ELEMENTS, whose channels are those of the EEG */
    int pick_count;          /* 0 for all channels */
    int picks[MAX_CHANNELS]; /* from 0 */
    bool scaled;             /* from physical units, and held within `to` */
    double from[2], to[2];
};

struct path {
    const char *address;
    bool per_channel; /* the address has a CHANNEL_MARK */
    enum path_source source;
    enum stream_kind stream;
    struct part *parts; /* of SOURCE_SAMPLES; the first is of `stream`, and sets the pace */
    int part_count;
    const char *tags; /* all alike; "f*" and "i*" mean one a channel */
    bool timestamp;   /* takes one when they are asked for */
    double every_s;   /* 0 unless it repeats */
    bool has_range;
    double low, high;                        /* after scaling */
    const char *unit, *timing, *description; /* "" if not given */
};

/* What a profile's paths promise beyond their addresses. */
struct profile_settings {
    enum recipe recipe;       /* of the elements */
    enum recipe config_style; /* whose keys and types /config and /version have */
    bool imitate_muse;        /* any EEG is made to look like that of a Muse 2014 */
};

struct profile {
    const char *name, *description;
    struct profile_settings settings;
    struct path paths[PROFILE_MAX_PATHS];
    int path_count;
    cJSON *json;          /* what the strings point into, */
    struct profile *base; /* or else into the profile that this one extends */
};

/* Each is NULL on a mistake, and the error gives its line or key, but does not name the file. */
struct profile *profile_load(const char *name_or_file, struct error *error);
struct profile *profile_built_in(const char *name, struct error *error);
/* Opens no file. `name` is for a text that gives none. */
struct profile *profile_parse(const char *text, const char *name, struct error *error);
void profile_free(struct profile *profile); /* NULL is fine */

/* How many addresses a path can have, and the channel (from 0) of each, if it is per_channel. */
int path_address_count(const struct path *path);
int part_channel(const struct part *part, int place);

/* A spectrum has SPECTRUM_BINS values a channel, and its addresses count channels from 0. */
bool part_is_spectrum(const struct part *part);

struct path_address {
    char text[MAX_PATH_LENGTH + 1];
};

struct path_address path_address(const struct path *path, int place);

/* Whether the address begins with the first `length` bytes of the stem, as whole parts. */
bool address_is_within(const char *address, const char *stem, size_t length);

/* An address or prefix: parts that start with a letter, each after a slash. */
bool check_address(const char *address, const char *what, size_t max_length, struct error *error);

#endif
