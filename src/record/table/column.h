/* What a column holds, as far as its heading says. */
#ifndef BIOSC_RECORD_TABLE_COLUMN_H
#define BIOSC_RECORD_TABLE_COLUMN_H

#include "biosc/model.h"

enum column_role {
    COLUMN_SIGNAL,
    COLUMN_AUX,
    COLUMN_TIME,
    COLUMN_INDEX,
    COLUMN_TRIGGER_LEVEL,
    COLUMN_TRIGGER_CODE,
    COLUMN_ANNOTATION,
    COLUMN_OTHER, /* text, or a quantity that is no voltage */
    COLUMN_EMPTY,
    COLUMN_ROLES
};

struct column {
    enum column_role role;
    char name[64]; /* printable, and without its unit; may be empty */
    double scale;  /* µV or seconds for each 1 in a cell; 0 if not known */
    bool has_numbers, has_words;
};

/* Reads a heading like "ch1 (mV)", "EMG [V]" or "time_s". */
struct column column_from_heading(const char *heading);

/* Whether the text is a unit alone, with or without brackets. */
bool is_unit(const char *text);

bool name_suggests_eeg(const char *name);

/* Before the name of every channel, this gives their kind, and is no part of their labels. */
#define EEG_WORD "EEG "

/* This is no part of a label that needs it: one like Cz, which would pass for EEG, or like "EMG
 * Cz", which would lose its own. */
#define EMG_WORD "EMG "
bool label_needs_emg_word(const char *label);

#endif
