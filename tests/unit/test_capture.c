/* The capture format, and the way of its chunks to a disk. */
#include "record/capture.h"
#include "record/capture_disk.h"

#include "biosc/bytes.h"
#include "biosc/text.h"
#include "support/files.h"
#include "support/harness.h"
#include "support/random.h"
#include "support/wait.h"

#include <math.h>
#include <unistd.h>

enum {
    CHUNKS = 5,
    BODY_SIZE = 40,
    CHUNK_SIZE = CAPTURE_HEADER_SIZE + 16 + BODY_SIZE,
    FILE_SIZE = CHUNKS * CHUNK_SIZE
};

static void fill_body(uint8_t body[BODY_SIZE], uint64_t sequence)
{
    dice_fill(&(struct dice){.state = sequence}, body, BODY_SIZE);
}

static size_t write_chunk(uint8_t *to, struct capture_writer *writer,
                          const struct capture_record *record, bool last)
{
    require(capture_writer_add(writer, record));
    const size_t size = capture_writer_end(writer, last);
    capture_seal(writer->chunk, size);
    memcpy(to, writer->chunk, size);
    return size;
}

static void write_file(uint8_t file[FILE_SIZE], uint64_t id)
{
    struct capture_writer writer;
    capture_writer_init(&writer, id);
    for (size_t i = 0; i < CHUNKS; i++) {
        uint8_t body[BODY_SIZE];
        fill_body(body, i);
        write_chunk(
            file + i * CHUNK_SIZE, &writer,
            &(struct capture_record){.type = CAPTURE_RECEIVED, .bytes = body, .size = BODY_SIZE},
            i == CHUNKS - 1);
    }
    capture_writer_free(&writer);
}

struct reading {
    unsigned chunks; /* a bit for each whose record came */
    uint64_t missing_chunks;
    struct capture_health health;
    struct error error;
};

/* Fails the test if any byte that is read is not the one that was written. */
static struct reading read_file(void *bytes, size_t size)
{
    struct reading reading = {0};
    FILE *file = fmemopen(bytes, size, "r");
    struct capture_reader *reader = capture_reader_new(file);
    struct capture_record record;
    uint8_t body[BODY_SIZE];
    for (uint64_t sequence = 0;;) {
        const enum capture_result result = capture_read(reader, &record, &reading.error);
        if (result == CAPTURE_SEARCHING)
            continue;
        if (result != CAPTURE_READ)
            break;
        if (record.type == CAPTURE_CHUNK) {
            reading.missing_chunks += record.chunk.missing;
            sequence = record.chunk.sequence;
            continue;
        }
        fill_body(body, sequence);
        assert_int_equal(record.size, BODY_SIZE);
        assert_memory_equal(record.bytes, body, BODY_SIZE);
        reading.chunks |= 1U << sequence;
    }
    reading.health = *capture_reader_health(reader);
    capture_reader_free(reader);
    fclose(file);
    return reading;
}

/* The checksum is zlib's. */
static void the_bytes_are_those_of_the_manual(void **state)
{
    (void)state;
    uint8_t expected[64], got[64];
    const size_t size =
        from_hex("8942494f53430d0a 587c1982 3d000000 0100 0100 0807060504030201 0000000000000000"
                 "20 03 0200 09000000 0201000000000000 04 0000000000005940",
                 expected);
    struct capture_writer writer;
    capture_writer_init(&writer, 0x0102030405060708);
    const struct capture_record written = {.type = CAPTURE_COMMAND,
                                           .device = 3,
                                           .source = 2,
                                           .time_ns = 258,
                                           .command = {COMMAND_SMOOTHING_MS, 100}};
    assert_int_equal(write_chunk(got, &writer, &written, true), size);
    assert_memory_equal(got, expected, size);
    capture_writer_free(&writer);
}

static void a_cut_at_any_byte_keeps_the_chunks_before_it(void **state)
{
    (void)state;
    uint8_t file[FILE_SIZE];
    write_file(file, 1);
    for (size_t size = 1; size <= FILE_SIZE; size++) {
        const struct reading reading = read_file(file, size);
        assert_int_equal(reading.chunks, (1U << size / CHUNK_SIZE) - 1);
        assert_int_equal(reading.health.damaged_bytes, size % CHUNK_SIZE);
        assert_int_equal(reading.health.complete, size == FILE_SIZE);
        assert_int_equal(*reading.error.text != 0, size < CHUNK_SIZE);
    }
}

static void a_change_to_any_byte_costs_just_its_chunk(void **state)
{
    (void)state;
    struct dice dice = {.state = 6};
    uint8_t file[FILE_SIZE];
    for (size_t at = 0; at < FILE_SIZE; at++) {
        write_file(file, 1);
        file[at] ^= (uint8_t)dice_between(&dice, 1, 255);
        const struct reading reading = read_file(file, FILE_SIZE);
        const bool in_last = at / CHUNK_SIZE == CHUNKS - 1;
        assert_int_equal(reading.chunks, ((1U << CHUNKS) - 1) ^ 1U << at / CHUNK_SIZE);
        assert_int_equal(reading.missing_chunks, !in_last);
        assert_int_equal(reading.health.complete, !in_last);
        assert_int_equal(reading.health.damaged_bytes, CHUNK_SIZE);
        assert_string_equal(reading.error.text, "");
    }
}

static void foreign_and_repeated_chunks_are_damage(void **state)
{
    (void)state;
    uint8_t file[FILE_SIZE], other[FILE_SIZE];
    write_file(file, 1);
    write_file(other, 2);
    memcpy(file + CHUNK_SIZE, other + CHUNK_SIZE, CHUNK_SIZE);
    memcpy(file + (size_t)3 * CHUNK_SIZE, file, CHUNK_SIZE);
    const struct reading reading = read_file(file, FILE_SIZE);
    assert_int_equal(reading.chunks, 1 | 4 | 16);
    assert_int_equal(reading.missing_chunks, 2);
}

static struct reading read_edited(size_t at, uint8_t value)
{
    uint8_t file[FILE_SIZE];
    write_file(file, 1);
    file[at] = value;
    capture_seal(file, CHUNK_SIZE);
    return read_file(file, FILE_SIZE);
}

static void new_versions_are_refused_and_new_types_skipped(void **state)
{
    (void)state;
    assert_contains(read_edited(16, 2).error.text, "version 2");
    const struct reading reading = read_edited(CAPTURE_HEADER_SIZE, 200);
    assert_int_equal(reading.chunks, 30);
    assert_int_equal(reading.health.sound_chunks, CHUNKS);
}

static void a_broken_record_spoils_its_chunk(void **state)
{
    (void)state;
    static const uint8_t edits[][2] = {{1, CAPTURE_MAX_DEVICES},
                                       {2, CAPTURE_MAX_SOURCES},
                                       {4, BODY_SIZE + 1},
                                       {4, BODY_SIZE - 1},
                                       {15, 0x80},
                                       {0, CAPTURE_ANNOTATION}};
    for (size_t i = 0; i < LENGTH_OF(edits); i++)
        assert_int_equal(read_edited(CAPTURE_HEADER_SIZE + edits[i][0], edits[i][1]).missing_chunks,
                         1);

    uint8_t file[CHUNK_SIZE];
    struct capture_writer writer;
    capture_writer_init(&writer, 1);
    const size_t size = write_chunk(
        file, &writer,
        &(struct capture_record){.type = CAPTURE_SETTING, .command = {COMMAND_THRESHOLD, NAN}},
        true);
    capture_writer_free(&writer);
    assert_contains(read_file(file, size).error.text, "no chunk of it is whole");
}

/* Checking each of them in full would take hours. */
static void a_flood_of_false_headers_is_passed(void **state)
{
    const size_t flood = (size_t)5 << 20;
    uint8_t *file = stage_alloc(*state, flood + FILE_SIZE, NULL);
    write_file(file + flood, 1);
    for (size_t at = 0; at < flood; at += 16) {
        memcpy(file + at, file + flood, 12);
        write_le(file + at + 12, CAPTURE_MAX_CHUNK_SIZE, 4);
    }
    const struct reading reading = read_file(file, flood + FILE_SIZE);
    assert_int_equal(reading.chunks, (1U << CHUNKS) - 1);
    assert_int_equal(reading.health.damaged_bytes, flood);
}

static void keep_report(void *context, enum notice_level level, const char *text)
{
    (void)level;
    text_append(context, sizeof(struct error), "%s\n", text);
}

static void block(void *context, void *bytes, size_t size)
{
    (void)!read(*(const int *)context, bytes, size);
}

static void a_stuck_disk_costs_whole_chunks_and_says_so(void **state)
{
    int gate[2];
    require(pipe(gate) == 0);
    stage_keep_fd(*state, gate[0]);
    int *opener = stage_keep_fd(*state, gate[1]);
    struct error error, reports = {0};
    struct writer *writer = writer_new((size_t)4 * CHUNK_SIZE, &error);
    struct capture_disk *disk =
        capture_disk_new(writer, &(struct reporter){keep_report, reports.text});
    const char *path = stage_format(*state, "%s/take.biosc", scratch_folder(*state));
    require(capture_disk_create(disk, path, &error));
    require(writer_run(writer, block, &gate[0], "", 1));

    uint8_t file[FILE_SIZE];
    write_file(file, 1);
    for (size_t i = 0; i < CHUNKS - 1; i++)
        capture_disk_put(disk, file + i * CHUNK_SIZE, CHUNK_SIZE);
    capture_disk_watch(disk, 0);
    assert_contains(reports.text, "LOSING DATA: the disk is too slow");

    stage_close_fd(opener);
    for (double limit = wait_limit(); !writer_is_idle(writer);)
        require(wait_more(limit));
    capture_disk_put(disk, file + FILE_SIZE - CHUNK_SIZE, CHUNK_SIZE);
    capture_disk_end(disk);
    assert_false(capture_disk_close(disk, 60000));
    assert_contains(reports.text, "lacks 2 of its 5 chunks");

    size_t size;
    const char *saved = file_contents(*state, path, &size);
    const struct reading reading = read_file(memcpy(file, saved, size), size);
    assert_int_equal(reading.chunks, 1 | 2 | 16);
    assert_int_equal(reading.health.damaged_bytes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bytes_are_those_of_the_manual),
        cmocka_unit_test(a_cut_at_any_byte_keeps_the_chunks_before_it),
        cmocka_unit_test(a_change_to_any_byte_costs_just_its_chunk),
        cmocka_unit_test(foreign_and_repeated_chunks_are_damage),
        cmocka_unit_test(new_versions_are_refused_and_new_types_skipped),
        cmocka_unit_test(a_broken_record_spoils_its_chunk),
        staged_test(a_flood_of_false_headers_is_passed),
        staged_test(a_stuck_disk_costs_whole_chunks_and_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
