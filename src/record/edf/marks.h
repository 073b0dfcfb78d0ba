/* A file's annotations in the order of time, with those of dialect.h understood. */
#ifndef BIOSC_RECORD_EDF_MARKS_H
#define BIOSC_RECORD_EDF_MARKS_H

#include "biosc/base.h"

#include <edflib.h>

struct edf_mark {
    enum { EDF_MARK_TEXT, EDF_MARK_TRIGGER, EDF_MARK_GAP, EDF_MARK_PADDING } kind;
    double onset_s, end_s; /* from the first sample, and within the file */
    size_t place;          /* in the file */
    float trigger[2];
    char *text; /* UTF-8 */
};

struct edf_marks {
    struct edf_mark *all;
    size_t count;
    bool has_trigger;
};

void edf_marks_read(struct edf_marks *marks, const struct edf_hdr_struct *header);
void edf_marks_free(struct edf_marks *marks);

#endif
