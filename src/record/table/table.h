/* A table of samples in CSV, TSV or text. layout.c finds its columns and timing.c its rate, from
 * the rows at its start; record.c reads a row by what they found, and play.c sends it. */
#ifndef BIOSC_RECORD_TABLE_TABLE_H
#define BIOSC_RECORD_TABLE_TABLE_H

#include "column.h"
#include "rows.h"
#include "time_column.h"

#include "biosc/spec.h"

/* The streams that columns make. They are the first two column roles. */
enum { TABLE_STREAMS = 2 };

struct table {
    struct rows rows;
    struct rows ahead; /* the same file once more, to see the next row's sample number */
    char decimal;
    long first_line;  /* of data */
    long survey_rows; /* how many are looked at when the file is opened */
    int column_count;
    struct column columns[MAX_CELLS];
    int role_counts[COLUMN_ROLES];
    int time_column;  /* -1 without one */
    int index_column; /* the same, of sample numbers that stand in for times */
    int64_t start_ns; /* 0 unless the times have a date */
    struct time_fit fit;
    double rate_hz;
    char remarks[512]; /* what the user should know of how the file was read */

    struct time_follower follower;
    double last_time, last_index; /* the latter is NaN before the first */
    double highest_index;         /* that was reached by counting; a rewind keeps it */
};

/* A row of data. */
struct record {
    uint64_t lost_before;
    bool skipped_empty_rows; /* which the times or sample numbers show to be no loss */
    bool count_broke;        /* the sample number neither counts on nor shows a gap */
    int filled[TABLE_STREAMS];
    float values[TABLE_STREAMS][MAX_CHANNELS]; /* µV and V */
    bool has_trigger;
    float trigger[2];
    const char *annotation; /* "" without one; valid until the next row */
};

/* Each takes its keys, and they are called in this order. */
bool table_find_columns(struct table *table, struct spec *keys, struct error *error);
bool table_find_timing(struct table *table, struct spec *keys, struct error *error);
bool table_settle_channels(struct table *table, struct spec *keys, struct error *error);

void table_rewind(struct table *table);

/* Both are false at the end, or with rows.failed set. */
bool table_next_row(struct table *table, struct error *error);
bool table_next_record(struct table *table, struct record *record, struct error *error);

/* A time as the cell gives it, but that a time of day runs on past midnight. */
bool table_read_time(struct table *table, int column, double *time, bool *is_clock);

#endif
