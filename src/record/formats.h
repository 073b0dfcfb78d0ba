/* The formats, for the table in formats.c. */
#ifndef BIOSC_RECORD_FORMATS_H
#define BIOSC_RECORD_FORMATS_H

#include "biosc/export.h"
#include "biosc/recording.h"

extern const struct recording_format muse_format, muse_player_format, mind_monitor_format;
extern const struct recording_format table_format;

/* The first that recognises a file gets it, and the last takes any. */
extern const struct recording_format *const recording_formats[];

/* For the table in export.c. */
extern const struct export_format csv_export;

#endif
