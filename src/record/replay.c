#include "replay.h"

#include "replay_device.h"
#include "replay_keys.h"

#include "biosc/text.h"
#include "biosc/text_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_PAUSE_DAYS = 31 }; /* which bounds the gap that a few bytes can claim */
#define NS_PER_DAY (86400 * NS_PER_S)

struct replay {
    struct recording recording;
    FILE *file;
    off_t file_size;
    struct capture_reader *reader;
    struct replay_device devices[CAPTURE_MAX_DEVICES];

    struct capture_record next;
    enum capture_result found; /* `next` is valid if it is CAPTURE_READ */
    bool after_break;          /* the chunk in hand is the first, or follows missing ones */
    bool looped;
    int64_t shift_ns; /* from the file's times to this round's */
    int64_t now_ns;   /* of the latest call */
};

static struct replay *replay_of(struct recording *recording)
{
    return CONTAINER_OF(recording, struct replay, recording);
}

static bool is_state(const struct capture_record *record)
{
    return record->type < CAPTURE_OPENED;
}

static void count_damage(struct replay *replay, bool is_place)
{
    struct recording *recording = &replay->recording;
    const uint64_t bytes = capture_reader_health(replay->reader)->damaged_bytes;
    if (replay->looped)
        return;
    recording->damage.places += is_place;
    recording->damage.bytes = bytes;
}

static void note_progress(struct replay *replay)
{
    replay->recording.progress = MIN(1, (double)ftello(replay->file) / (double)replay->file_size);
}

static void begin_chunk(struct replay *replay)
{
    struct recording *recording = &replay->recording;
    const struct capture_health *health = capture_reader_health(replay->reader);
    const bool missing = replay->next.chunk.missing > 0;
    replay->after_break = missing || health->sound_chunks == 1;
    count_damage(replay, missing || health->damaged_bytes > recording->damage.bytes);
    note_progress(replay);
}

static void reach_end(struct replay *replay)
{
    struct recording *recording = &replay->recording;
    const struct capture_health *health = capture_reader_health(replay->reader);
    const uint64_t torn_bytes = health->complete ? 0 : health->torn_bytes;
    count_damage(replay, health->damaged_bytes > recording->damage.bytes + torn_bytes);
    recording->damage.cut_short = !health->complete;
    recording->progress = 1;
}

static enum capture_result read_next(struct replay *replay)
{
    struct recording *recording = &replay->recording;
    struct capture_record *next = &replay->next;
    enum capture_result result;
    while ((result = capture_read(replay->reader, next, &recording->failure)) == CAPTURE_READ &&
           next->type == CAPTURE_CHUNK)
        begin_chunk(replay);
    if (result == CAPTURE_END)
        reach_end(replay);
    if (result == CAPTURE_SEARCHING)
        note_progress(replay);
    if (result != CAPTURE_READ)
        return result;

    if (next->time_ns > CAPTURE_MAX_TIME_NS - replay->shift_ns ||
        next->time_ns + replay->shift_ns - recording->next_ns > MAX_PAUSE_DAYS * NS_PER_DAY) {
        error_set(&recording->failure, "its time leaps by more than %d days", MAX_PAUSE_DAYS);
        return CAPTURE_FAILED;
    }
    recording->next_ns = MAX(recording->next_ns, next->time_ns + replay->shift_ns);
    return CAPTURE_READ;
}

static void play_next(struct replay *replay)
{
    const struct capture_record *record = &replay->next;
    struct replay_device *device = &replay->devices[record->device];
    /* A chunk's state may have been noted later than its first call was made. */
    if (!is_state(record))
        replay->now_ns = MAX(replay->now_ns, record->time_ns + replay->shift_ns);
    if (device->driver)
        replay_device_play(device, record, replay->after_break,
                           is_state(record) ? replay->recording.next_ns : replay->now_ns);
}

static bool step(struct recording *recording)
{
    struct replay *replay = replay_of(recording);
    if (replay->found == CAPTURE_READ)
        play_next(replay);
    else if (replay->found != CAPTURE_SEARCHING)
        return false;
    replay->found = read_next(replay);
    return true;
}

static bool read_from_start(struct replay *replay, struct error *error)
{
    capture_reader_free(replay->reader);
    replay->reader = capture_reader_new(replay->file);
    return fseeko(replay->file, 0, SEEK_SET) == 0 ||
           fail(error, "cannot go back to its start: %s", strerror(errno));
}

static void rewind_replay(struct recording *recording)
{
    struct replay *replay = replay_of(recording);
    replay->looped = true;
    replay->now_ns = recording->next_ns;
    replay->shift_ns = recording->next_ns - recording->start_ns;
    for (int i = 0; i < CAPTURE_MAX_DEVICES; i++)
        replay_device_close(&replay->devices[i], replay->now_ns);
    replay->found =
        read_from_start(replay, &recording->failure) ? read_next(replay) : CAPTURE_FAILED;
}

static void close_replay(struct recording *recording)
{
    struct replay *replay = replay_of(recording);
    for (int i = 0; i < CAPTURE_MAX_DEVICES; i++)
        driver_destroy(replay->devices[i].driver);
    capture_reader_free(replay->reader);
    if (replay->file)
        (void)fclose(replay->file);
}

static bool take_device(struct replay *replay, const struct capture_record *record,
                        struct error *error)
{
    struct recording *recording = &replay->recording;
    struct replay_device *device = &replay->devices[record->device];
    if (record->type == CAPTURE_UNIT && device->driver &&
        record->source < device->driver->source_count)
        replay_keep_name(&device->driver->sources[record->source]->setup, record->texts[0]);
    if (record->type != CAPTURE_DEVICE || device->driver)
        return true;

    if (!replay_device_create(device, record->texts[0], error))
        return false;
    if (recording->source_count + device->driver->source_count > MAX_UNITS)
        return fail(error, "it has more than %d units", MAX_UNITS);
    for (int i = 0; i < device->driver->source_count; i++)
        recording->sources[recording->source_count++] = device->driver->sources[i];
    return true;
}

static bool shows_a_link(const struct capture_record *record)
{
    return record->type == CAPTURE_OPENED ||
           (record->type == CAPTURE_CHECKPOINT && record->checkpoint.connected);
}

/* The first chunk has the devices. The recording starts when the first link is open, since nobody
 * wants to wait again for a probe to be switched on. */
static bool survey(struct replay *replay, struct error *error)
{
    struct recording *recording = &replay->recording;
    const struct capture_health *health = capture_reader_health(replay->reader);
    struct capture_record record;
    enum capture_result result;
    bool linked = false;
    while ((result = capture_read(replay->reader, &record, error)) == CAPTURE_READ ||
           result == CAPTURE_SEARCHING) {
        if (linked && (result == CAPTURE_SEARCHING || health->sound_chunks > 1))
            break;
        if (result == CAPTURE_SEARCHING || record.type == CAPTURE_CHUNK)
            continue;
        if (health->sound_chunks == 1 && !take_device(replay, &record, error))
            return false;
        if (!linked)
            recording->start_ns = MAX(recording->start_ns, record.time_ns);
        linked = linked || shows_a_link(&record);
    }
    recording->dated = true;
    recording->next_ns = recording->start_ns;
    return result != CAPTURE_FAILED &&
           (recording->source_count > 0 || fail(error, "it holds no device"));
}

static bool open_replay(struct recording **recording, const char *path, struct spec *keys,
                        struct error *error)
{
    static const struct recording_ops ops = {step, rewind_replay, close_replay};
    struct replay *replay = NEW(struct replay);
    *recording = &replay->recording;
    replay->recording.ops = &ops;
    replay->file = open_regular_file(path, error);
    if (!replay->file || !read_from_start(replay, error) || !survey(replay, error) ||
        !replay_take_keys(*recording, keys, error) || !read_from_start(replay, error))
        return false;

    struct stat status;
    replay->file_size = fstat(fileno(replay->file), &status) == 0 ? MAX(status.st_size, 1) : 1;
    replay->found = read_next(replay);
    return true;
}

/* By its name too, since its first bytes may be the damaged ones. */
static bool recognise(const uint8_t *start, size_t size, const char *extension)
{
    return text_same(extension, "biosc") ||
           (size >= CAPTURE_MAGIC_SIZE && memcmp(start, CAPTURE_MAGIC, CAPTURE_MAGIC_SIZE) == 0);
}

const struct recording_format replay_format = {"capture", recognise, open_replay};
