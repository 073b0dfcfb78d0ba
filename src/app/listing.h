/* A profile as text for people. */
#ifndef BIOSC_APP_LISTING_H
#define BIOSC_APP_LISTING_H

#include "biosc/driver.h"
#include "biosc/routes.h"

#include <stdio.h>

/* For --list-paths. The sources are those of the same call, and may be none. */
void list_paths(const struct naming *naming, struct source *const *sources, int source_count,
                FILE *out);

struct path_words {
    char tags[32], values[128];
};

/* The tags in words, and the range and unit. */
struct path_words path_words(const struct path *path);

#endif
