#include "input.h"

#include "biosc/text.h"
#include "biosc/text_file.h"

#include <errno.h>
#include <sys/stat.h>

/* The header has a part of this size, and as much again for each signal. */
enum { PART_SIZE = 256, NUMBER_SIZE = 8 };
enum { VARIANT_AT = 192, RECORD_COUNT_AT = 236, SIGNAL_COUNT_AT = 252 };
enum { BYTES_BEFORE_DIMENSION = 96, BYTES_BEFORE_SAMPLE_COUNT = 216 }; /* of one signal */

enum { LABEL_SIZE = 16, END_OF_TEXT = 0x14, MAX_ANNOTATIONS = 500000 };

struct raw_header {
    size_t signal_count, size;
    char bytes[PART_SIZE * (EDFLIB_MAXSIGNALS + 1)];
};

static long number_at(const char *field, size_t size)
{
    char text[NUMBER_SIZE + 1] = "";
    memcpy(text, field, size);
    return strtol(text, NULL, 10);
}

static char *signal_field(struct raw_header *raw, size_t bytes_before, size_t signal)
{
    return raw->bytes + PART_SIZE + raw->signal_count * bytes_before + signal * NUMBER_SIZE;
}

static bool read_part(char *bytes, size_t size, FILE *file, struct error *error)
{
    if (fread(bytes, size, 1, file) == 1)
        return true;
    return ferror(file) ? fail(error, "cannot read it: %s", strerror(errno))
                        : fail(error, "it is cut short within its header (copy it again)");
}

static bool read_header(struct raw_header *raw, FILE *file, struct error *error)
{
    if (!read_part(raw->bytes, PART_SIZE, file, error))
        return false;
    const long count = number_at(raw->bytes + SIGNAL_COUNT_AT, 4);
    if (count < 1 || count > EDFLIB_MAXSIGNALS)
        return fail(error, "its header gives %ld signals (allowed: 1 to %d)", count,
                    EDFLIB_MAXSIGNALS);
    raw->signal_count = (size_t)count;
    raw->size = PART_SIZE * (raw->signal_count + 1);
    if (!read_part(raw->bytes + PART_SIZE, raw->size - PART_SIZE, file, error))
        return false;
    if (memcmp(raw->bytes + VARIANT_AT + 1, "DF+D", 4) == 0)
        return fail(error,
                    "it is discontinuous (EDF+D or BDF+D), which libedf cannot read (convert "
                    "it to EDF+C first, for example with EDFbrowser)");
    return true;
}

/* The bytes that a signal has in each data record. */
static int64_t signal_size(struct raw_header *raw, size_t signal)
{
    const long count = number_at(signal_field(raw, BYTES_BEFORE_SAMPLE_COUNT, signal), NUMBER_SIZE);
    return (int64_t)count * (raw->bytes[0] == '0' ? 2 : 3);
}

static bool check_size(struct raw_header *raw, FILE *file, struct error *error)
{
    const long promised = number_at(raw->bytes + RECORD_COUNT_AT, NUMBER_SIZE);
    if (promised < 1)
        return fail(error,
                    "its header gives %ld data records, as when a recording was never closed "
                    "(EDFbrowser's header editor can repair that)",
                    promised);
    int64_t record_size = 0;
    for (size_t s = 0; s < raw->signal_count; s++) {
        if (signal_size(raw, s) < 1)
            return fail(error, "its header is damaged: signal %zu has no samples", s + 1);
        record_size += signal_size(raw, s);
    }
    struct stat status;
    if (fstat(fileno(file), &status) != 0)
        return fail(error, "%s", strerror(errno));
    const int64_t data_size = status.st_size - (int64_t)raw->size,
                  held = data_size / MAX(record_size, 1);
    if (held == promised && held * record_size == data_size)
        return true;
    return fail(error,
                "it is %s: its header gives %ld data records, and it holds %.6g (copy it again, or "
                "repair it with EDFbrowser's header editor)",
                held < promised ? "cut short" : "too long", promised,
                (double)data_size / (double)record_size);
}

/* Each list has a time and then its texts, all ended alike, and a zero after them. */
static int64_t count_texts(FILE *file, int64_t size)
{
    int64_t count = 0;
    bool past_time = false;
    for (int byte; size > 0 && (byte = getc_unlocked(file)) != EOF; size--) {
        count += past_time && byte == END_OF_TEXT;
        past_time = byte == END_OF_TEXT || (past_time && byte != 0);
    }
    return count;
}

/* libedf keeps over 500 bytes for each annotation, and a file can hold one in every byte. */
static bool check_annotations(struct raw_header *raw, FILE *file, struct error *error)
{
    const long records = number_at(raw->bytes + RECORD_COUNT_AT, NUMBER_SIZE);
    int64_t record_size = 0, start = (int64_t)raw->size;
    int64_t count = -records; /* each begins with an empty text, which is not kept */
    for (size_t s = 0; s < raw->signal_count; s++)
        record_size += signal_size(raw, s);
    for (size_t s = 0; s < raw->signal_count; s++) {
        const int64_t size = signal_size(raw, s);
        const char *label = raw->bytes + PART_SIZE + s * LABEL_SIZE;
        const bool has_texts = memcmp(label + 1, "DF Annotations ", LABEL_SIZE - 1) == 0;
        for (long record = 0; has_texts && record < records; record++)
            if (fseeko(file, start + record * record_size, SEEK_SET) == 0)
                count += count_texts(file, size);
        start += size;
    }
    if (count > MAX_ANNOTATIONS)
        return fail(error,
                    "it has %lld annotations (allowed: up to %d; split it, for example with "
                    "EDFbrowser)",
                    (long long)count, MAX_ANNOTATIONS);
    return fseeko(file, (off_t)raw->size, SEEK_SET) == 0 || fail(error, "%s", strerror(errno));
}

/* The micro sign in Latin-1 and in UTF-8, and the Greek letter. */
static bool mend_dimension(char *field)
{
    static const char *const micros[] = {"\xb5", "\xc2\xb5", "\xce\xbc"};
    for (size_t i = 0; i < COUNT_OF(micros); i++) {
        const size_t size = strlen(micros[i]);
        if (memcmp(field, micros[i], size) == 0) {
            memmove(field + 1, field + size, NUMBER_SIZE - size);
            memset(field + 1 + NUMBER_SIZE - size, ' ', size - 1);
            field[0] = 'u';
            return true;
        }
    }
    return false;
}

/* Makes the header ASCII. False if it was already. */
static bool mend_header(struct raw_header *raw)
{
    bool mended = false;
    for (size_t s = 0; s < raw->signal_count; s++)
        mended |= mend_dimension(signal_field(raw, BYTES_BEFORE_DIMENSION, s));
    for (size_t i = 1; i < raw->size; i++) {
        const unsigned char byte = (unsigned char)raw->bytes[i];
        if (byte < ' ' || byte > '~') {
            raw->bytes[i] = '?';
            mended = true;
        }
    }
    return mended;
}

/* libedf reads only from a path, so a mended header takes a copy of the whole file. */
static bool switch_to_copy(struct edf_input *input, struct raw_header *raw, struct error *error)
{
    FILE *copy = tmpfile();
    bool copied = copy != NULL;
    for (size_t size = raw->size; copied && size > 0;) {
        copied = fwrite(raw->bytes, size, 1, copy) == 1;
        size = fread(raw->bytes, 1, sizeof raw->bytes, input->file);
    }
    copied = copied && !ferror(input->file) && fflush(copy) == 0;
    if (!copied)
        error_set(error,
                  "its header is not ASCII, and a temporary copy with one that is failed: %s",
                  strerror(errno));
    (void)fclose(input->file);
    input->file = copy;
    return copied;
}

static const char *cause_of(int code)
{
    switch (code) {
    case EDFLIB_MAXFILES_REACHED:
        return "libedf has no room for another open file";
    case EDFLIB_FILE_CONTAINS_FORMAT_ERRORS:
        return "its header or its annotations break the rules of EDF and BDF (EDFbrowser names "
               "the field, and can often repair it)";
    default:
        return "libedf cannot read it";
    }
}

bool edf_input_open(struct edf_input *input, const char *path, struct error *error)
{
    input->file = open_regular_file(path, error);
    if (!input->file)
        return false;
    struct raw_header *raw = NEW(struct raw_header);
    bool sound = read_header(raw, input->file, error) && check_size(raw, input->file, error) &&
                 check_annotations(raw, input->file, error);
    const bool mended = sound && mend_header(raw);
    if (mended)
        sound = switch_to_copy(input, raw, error);
    free(raw);
    if (!sound)
        return false;

    /* The copy has no name, and libedf opens no name twice. */
    char alias[32];
    text_format(alias, sizeof alias, "/dev/fd/%d", fileno(input->file));
    input->open = edfopen_file_readonly(mended || edflib_is_file_used(path) ? alias : path,
                                        &input->header, EDFLIB_READ_ALL_ANNOTATIONS) == 0;
    return input->open || fail(error, "%s", cause_of(input->header.filetype));
}

void edf_input_close(struct edf_input *input)
{
    if (input->open)
        edfclose_file(input->header.handle);
    if (input->file)
        (void)fclose(input->file);
}
