#include "../feed.h"
#include "../formats.h"
#include "table.h"

#include "biosc/text.h"

#include <math.h>
#include <string.h>

enum { BATCH_ROWS = 512 };

/* What waits to be sent on a stream: samples, or a gap, never both. */
struct batch {
    enum stream_kind kind;
    int width; /* 0 if the table lacks the stream */
    size_t count;
    uint64_t lost;
    float values[BATCH_ROWS * MAX_CHANNELS];
};

struct player {
    struct recording recording;
    struct feed feed;
    struct table table;
    struct record record;
    bool holds_record; /* which is not due until the gap before it has passed */
    uint64_t index;    /* of the next row */
    bool told_of_partial_row, told_of_empty_rows, told_of_count;
    bool sparse_triggers; /* some samples have none, so a missing sample is taken to have none */
    bool holds_trigger;   /* the last sample had one, with these values */
    float trigger[2];
    struct batch batches[TABLE_STREAMS];
};

static int64_t row_time_ns(const struct player *player)
{
    return player->recording.start_ns +
           llround((double)player->index * (1e9 / player->table.rate_hz));
}

static void send_samples(struct player *player, struct batch *batch)
{
    if (batch->count > 0)
        feed_samples(&player->feed, batch->kind, batch->values, batch->count);
    batch->count = 0;
}

static void send_gap(struct player *player, struct batch *batch)
{
    if (batch->lost > 0)
        feed_gap(&player->feed, batch->kind, batch->lost);
    batch->lost = 0;
}

static void send_all_samples(struct player *player)
{
    for (int s = 0; s < TABLE_STREAMS; s++)
        send_samples(player, &player->batches[s]);
}

static void lose(struct player *player, struct batch *batch, uint64_t count)
{
    send_samples(player, batch);
    batch->lost += batch->width > 0 ? count : 0;
}

static void warn(const struct player *player, const char *text)
{
    unit_notice(&player->feed.source.unit, NOTICE_WARNING, "line %ld: %s", player->table.rows.line,
                text);
}

static void warn_once(const struct player *player, bool *told, const char *text)
{
    if (!*told)
        warn(player, text);
    *told = true;
}

static bool lacks_only_trigger(const struct record *record)
{
    return !record->has_trigger && record->filled[COLUMN_SIGNAL] + record->filled[COLUMN_AUX] > 0;
}

/* A column may hold the trigger's level in every row, or be empty between its events. */
static bool trigger_is_new(struct player *player)
{
    const struct record *record = &player->record;
    player->sparse_triggers |= lacks_only_trigger(record);
    if (player->sparse_triggers && (!record->has_trigger || record->lost_before > 0))
        player->holds_trigger = false;
    if (!record->has_trigger)
        return false;
    const bool held = player->holds_trigger && record->trigger[0] == player->trigger[0] &&
                      record->trigger[1] == player->trigger[1];
    player->holds_trigger = true;
    memcpy(player->trigger, record->trigger, sizeof player->trigger);
    return !held;
}

static void play_marks(struct player *player)
{
    const struct record *record = &player->record;
    const bool triggers = trigger_is_new(player);
    if (triggers || *record->annotation)
        send_all_samples(player);
    if (triggers)
        feed_reading(&player->feed, STREAM_TRIGGER, row_time_ns(player), record->trigger);
    if (*record->annotation &&
        !feed_annotation(&player->feed, row_time_ns(player), record->annotation))
        warn(player, "the annotation is too long, and is cut");
}

static void play_record(struct player *player)
{
    const struct record *record = &player->record;
    for (int s = 0; s < TABLE_STREAMS; s++) {
        struct batch *batch = &player->batches[s];
        const size_t width = (size_t)batch->width;
        if (record->filled[s] < batch->width) {
            lose(player, batch, 1);
            if (record->filled[s] > 0)
                warn_once(player, &player->told_of_partial_row,
                          "some channels have no value; each such row is a lost sample");
        } else if (width > 0) {
            send_gap(player, batch);
            memcpy(batch->values + batch->count++ * width, record->values[s],
                   width * sizeof(float));
        }
    }
    if (record->skipped_empty_rows)
        warn_once(player, &player->told_of_empty_rows,
                  "the times or sample numbers show no loss at the empty row above; such rows "
                  "are passed over");
    if (record->count_broke)
        warn_once(player, &player->told_of_count,
                  "the sample number repeats, goes back, or jumps where the next row does not "
                  "follow; a loss at such a place cannot be seen");
    play_marks(player);
    player->index++;
}

static void tell_remarks(struct player *player)
{
    char *rest = player->table.remarks;
    for (const char *remark; (remark = strsep(&rest, "\n")) && *remark;)
        unit_notice(&player->feed.source.unit, NOTICE_WARNING, "%s", remark);
    player->table.remarks[0] = '\0';
}

/* False at the end of the rows. */
static bool play_rows(struct player *player, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!player->holds_record) {
            struct error error;
            if (!table_next_record(&player->table, &player->record, &error)) {
                if (player->table.rows.failed)
                    player->recording.failure = error;
                return false;
            }
            player->holds_record = player->record.lost_before > 0;
            if (player->holds_record) {
                for (int s = 0; s < TABLE_STREAMS; s++)
                    lose(player, &player->batches[s], player->record.lost_before);
                player->index += player->record.lost_before;
                return true;
            }
        }
        player->holds_record = false;
        play_record(player);
    }
    return true;
}

static bool step(struct recording *recording)
{
    struct player *player = CONTAINER_OF(recording, struct player, recording);
    const enum stream_kind kind = unit_main_stream(&player->feed.source.unit)->kind;
    tell_remarks(player);
    const bool more = play_rows(player, MIN(feed_step_size(&player->feed, kind), BATCH_ROWS));
    send_all_samples(player);
    for (int s = 0; s < TABLE_STREAMS && !more; s++)
        send_gap(player, &player->batches[s]);
    recording->progress = text_file_progress(player->table.rows.file);
    return feed_move_on(recording, row_time_ns(player)) && more;
}

static void rewind_table(struct recording *recording)
{
    struct player *player = CONTAINER_OF(recording, struct player, recording);
    table_rewind(&player->table);
    player->holds_trigger = false;
}

static void close_table(struct recording *recording)
{
    struct player *player = CONTAINER_OF(recording, struct player, recording);
    text_file_close(player->table.rows.file);
    text_file_close(player->table.ahead.file);
    unit_free(&player->feed.source.unit);
}

static void add_stream(struct player *player, enum column_role role, enum stream_kind kind)
{
    const struct table *table = &player->table;
    player->batches[role].kind = kind;
    player->batches[role].width = table->role_counts[role];
    if (table->role_counts[role] == 0)
        return;
    struct channel *channel =
        unit_add_stream(&player->feed.source.unit, kind, table->role_counts[role], table->rate_hz)
            ->channels;
    for (int i = 0; i < table->column_count; i++) {
        if (table->columns[i].role != role)
            continue;
        const char *name = table->columns[i].name, *rest = text_after(name, EMG_WORD);
        if (kind == STREAM_EMG && rest && label_needs_emg_word(rest))
            name = rest;
        if (*name)
            text_copy(channel->label, sizeof channel->label, name);
        channel++;
    }
}

/* Takes the word from the channels' names, if all begin with it. */
static bool take_eeg_word(struct table *table)
{
    struct column *const end = table->columns + table->column_count;
    for (const struct column *column = table->columns; column < end; column++)
        if (column->role == COLUMN_SIGNAL && !text_after(column->name, EEG_WORD))
            return false;
    for (struct column *column = table->columns; column < end; column++)
        if (column->role == COLUMN_SIGNAL)
            memmove(column->name, column->name + strlen(EEG_WORD),
                    sizeof column->name - strlen(EEG_WORD));
    return true;
}

static bool add_streams(struct player *player, struct spec *keys, struct error *error)
{
    struct table *table = &player->table;
    bool says_eeg = false, says_emg = false;
    for (int i = 0; i < table->column_count; i++) {
        says_eeg |= name_suggests_eeg(table->columns[i].name);
        says_emg |= strcasestr(table->columns[i].name, "emg") != NULL;
    }
    int is_eeg = take_eeg_word(table) || (says_eeg && !says_emg);
    if (!spec_choice(keys, "kind", "emg|eeg", &is_eeg, error))
        return false;
    add_stream(player, COLUMN_SIGNAL, is_eeg ? STREAM_EEG : STREAM_EMG);
    add_stream(player, COLUMN_AUX, STREAM_AUX);
    if (table->role_counts[COLUMN_TRIGGER_LEVEL] + table->role_counts[COLUMN_TRIGGER_CODE] > 0)
        stream_set_labels(unit_add_stream(&player->feed.source.unit, STREAM_TRIGGER, 2, 0),
                          "level code");
    return true;
}

/* So that a fault near the start is found before anything is sent, and the ways of the triggers and
 * of the sample numbers are known from the first row on. */
static bool rehearse(struct player *player, struct error *error)
{
    struct table *table = &player->table;
    table_rewind(table);
    for (long row = 0; row < table->survey_rows && table_next_record(table, &player->record, error);
         row++)
        player->sparse_triggers |= lacks_only_trigger(&player->record);
    if (table->rows.failed)
        return false;
    table_rewind(table);
    return true;
}

static bool open_table(struct recording **recording, const char *path, struct spec *keys,
                       struct error *error)
{
    static const struct recording_ops ops = {step, rewind_table, close_table};
    struct player *player = NEW(struct player);
    struct table *table = &player->table;
    *recording = &player->recording;
    player->recording.ops = &ops;
    table->rows.file = text_file_open(path, error);
    table->ahead.file = table->rows.file ? text_file_open(path, error) : NULL;
    if (!table->ahead.file || !table_find_columns(table, keys, error) ||
        !table_find_timing(table, keys, error) || !table_settle_channels(table, keys, error) ||
        !rehearse(player, error) || !add_streams(player, keys, error))
        return false;
    player->recording.dated = table->start_ns != 0;
    player->recording.start_ns = table->start_ns;
    return feed_attach(&player->feed, *recording, path, "file", keys, error);
}

const struct recording_format table_format = {"table", NULL, open_table};
