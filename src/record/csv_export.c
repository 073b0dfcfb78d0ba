/* CSV as in RFC 4180, but with LF at the ends of lines: a row for every sample, lost or not. */
#include "formats.h"
#include "table/column.h"

#include "biosc/decimal.h"
#include "biosc/text.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CELL = 1 << 20, OTHER_COLUMNS = 4 };

struct csv {
    struct exporter exporter;
    const struct summary *summary;
    FILE *file;
    uint64_t row_count;
    bool triggered; /* these belong to the next row */
    int level, code;
    char annotations[MAX_CELL];
    char buffer[1 << 16];
};

static void check_writing(struct csv *csv, bool written)
{
    if (!written && !*csv->exporter.failure.text)
        error_set(&csv->exporter.failure, "%s", strerror(errno));
}

static void put_text(FILE *file, const char *text)
{
    if (!*text)
        return;
    /* A spreadsheet runs what starts like a formula, and may split cells at semicolons and tabs. */
    const bool formula = strchr("=+-@\t\r", *text),
               quoted = formula || strpbrk(text, ",;\"\t\r\n") || *text == ' ';
    fputs(formula ? "\"'" : quoted ? "\"" : "", file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputs(quoted ? "\"" : "", file);
}

/* So that the file is played as the kind that it is. */
static const char *kind_word(const struct stream *stream, const char *label)
{
    if (stream->kind == STREAM_EEG)
        return EEG_WORD;
    return stream->kind == STREAM_EMG && label_needs_emg_word(label) ? EMG_WORD : "";
}

static void put_header(const struct csv *csv)
{
    const struct stream *stream = csv->summary->stream;
    const char *unit = stream_kind_unit(stream->kind);
    fputs("time (s)", csv->file);
    for (int c = 0; c < stream->channel_count; c++) {
        const char *label = stream->channels[c].label;
        char name[sizeof stream->channels[c].label + 24];
        /* A column without any unit would be played as microvolts. */
        text_format(name, sizeof name, "%s%s (%s)", kind_word(stream, label), label,
                    *unit ? unit : "unitless");
        fputc(',', csv->file);
        put_text(csv->file, name);
    }
    fputs(csv->summary->trigger_count ? ",trigger_level,trigger_code" : "", csv->file);
    fputs(csv->summary->annotation_count ? ",annotation\n" : "\n", csv->file);
}

static char *put_trigger_cell(const struct csv *csv, char *end, int number)
{
    *end++ = ',';
    return csv->triggered ? decimal_put_fixed(end, number, 0) : end;
}

/* `counts` is NULL for a lost sample. */
static void put_row(struct csv *csv, const float *counts)
{
    const struct summary *summary = csv->summary;
    const struct stream *stream = summary->stream;
    const int64_t time_ns = summary->first_ns - summary->origin_ns +
                            llround((double)csv->row_count++ * 1e9 / stream->rate_hz);

    char row[(MAX_CHANNELS + OTHER_COLUMNS) * DECIMAL_SIZE];
    char *end = decimal_put_fixed(row, time_ns, 9);
    for (int c = 0; c < stream->channel_count; c++) {
        *end++ = ',';
        if (counts)
            end = decimal_put_float(end, counts[c] * (float)stream->channels[c].scale);
    }
    if (summary->trigger_count)
        end = put_trigger_cell(csv, put_trigger_cell(csv, end, csv->level), csv->code);
    if (summary->annotation_count)
        *end++ = ',';
    (void)fwrite(row, 1, (size_t)(end - row), csv->file);
    put_text(csv->file, csv->annotations);
    fputc('\n', csv->file);
    check_writing(csv, !ferror(csv->file));
    csv->triggered = false;
    *csv->annotations = '\0';
}

static struct exporter *open_csv(const char *path, const struct summary *summary,
                                 struct error *error)
{
    FILE *file = fopen(path, "wb");
    if (!file) {
        error_set(error, "%s", strerror(errno));
        return NULL;
    }
    struct csv *csv = NEW(struct csv);
    csv->summary = summary;
    csv->file = file;
    (void)setvbuf(file, csv->buffer, _IOFBF, sizeof csv->buffer);
    put_header(csv);
    return &csv->exporter;
}

static void add_samples(struct exporter *exporter, const float *values, size_t count)
{
    struct csv *csv = (struct csv *)exporter;
    for (size_t i = 0; i < count; i++)
        put_row(csv, values + i * (size_t)csv->summary->stream->channel_count);
}

static void add_gap(struct exporter *exporter, uint64_t count)
{
    for (; count > 0 && !*exporter->failure.text; count--)
        put_row((struct csv *)exporter, NULL);
}

static void add_trigger(struct exporter *exporter, int level, int code)
{
    struct csv *csv = (struct csv *)exporter;
    csv->triggered = true;
    csv->level = level;
    csv->code = code;
}

static void add_annotation(struct exporter *exporter, const char *text)
{
    char *cell = ((struct csv *)exporter)->annotations;
    if (!text_append(cell, MAX_CELL, "%s%s", *cell ? " | " : "", text))
        error_set(&exporter->failure, "the annotations of one sample are longer than %d bytes",
                  MAX_CELL - 1);
}

static bool close_csv(struct exporter *exporter, struct error *error)
{
    struct csv *csv = (struct csv *)exporter;
    check_writing(csv, fclose(csv->file) == 0);
    const bool written = !*exporter->failure.text || fail(error, "%s", exporter->failure.text);
    free(csv);
    return written;
}

const struct export_format csv_export = {
    .extension = "csv",
    .open = open_csv,
    .samples = add_samples,
    .gap = add_gap,
    .trigger = add_trigger,
    .annotation = add_annotation,
    .close = close_csv,
};
