#include "findings.h"

#include "biosc/muse_2014.h"
#include "biosc/muse_family.h"
#include "biosc/text.h"

#include <math.h>
#include <string.h>

#define WINDOW_S 2.0
#define RATE_TOLERANCE 0.07 /* under half of the way from 220 to 256 Hz */
#define SPARSE_S 0.2
#define MOST_G 20 /* gravity alone is 1000 in milli-g */

enum { EXAMINED_SAMPLES = 65536, LOWEST_RATE_HZ = 10, HIGHEST_RATE_HZ = 20000 };

struct tally {
    long samples, slow_steps;
    int channels; /* up to the last that ever has a value */
    double first_s, last_s;
    double window_s, window_samples;
    double given_hz; /* by rate=, or 0 */
    int windows, votes[MUSE_RATES], votes_for_given;
    long acc_in_g, acc_in_milli_g;
    float highest_drlref;
};

/* Samples come in lumps, and a recording may begin with a backlog or have holes. So windows from
 * the start of one lump to that of another each get a vote. */
static void vote(struct tally *tally, double rate_hz)
{
    tally->windows++;
    tally->votes_for_given += fabs(rate_hz - tally->given_hz) < RATE_TOLERANCE * tally->given_hz;
    for (size_t i = 0; i < MUSE_RATES; i++)
        tally->votes[i] += fabs(rate_hz / muse_rates_hz[i] - 1) < RATE_TOLERANCE;
}

static void count_eeg(struct tally *tally, const struct muse_record *record)
{
    if (tally->samples++ == 0)
        tally->first_s = tally->last_s = tally->window_s = record->time_s;
    tally->slow_steps += record->time_s - tally->last_s > SPARSE_S;
    tally->last_s = record->time_s;
    if (record->time_s - tally->window_s >= WINDOW_S) {
        vote(tally, tally->window_samples / (record->time_s - tally->window_s));
        tally->window_s = record->time_s;
        tally->window_samples = 0;
    }
    tally->window_samples++;
    for (int c = tally->channels; c < record->count; c++)
        if (isfinite(record->values[c]))
            tally->channels = c + 1;
}

static void count_record(struct tally *tally, const struct muse_record *record)
{
    const float *values = record->values;
    if (record->kind == MUSE_DROPPED && record->stream == STREAM_EEG && tally->samples > 0)
        tally->window_samples += values[0];
    if (record->kind == MUSE_SAMPLE && record->stream == STREAM_EEG)
        count_eeg(tally, record);
    if (record->kind == MUSE_SAMPLE && record->stream == STREAM_DRLREF)
        tally->highest_drlref = fmaxf(tally->highest_drlref, fmaxf(values[0], values[1]));
    if (record->kind == MUSE_SAMPLE && record->stream == STREAM_ACC) {
        const float size = hypotf(hypotf(values[0], values[1]), values[2]);
        tally->acc_in_g += size > 0 && size < MOST_G;
        tally->acc_in_milli_g += size >= MOST_G;
    }
}

/* 0 if the file gives none that can be. */
static double stated_rate_hz(const cJSON *facts, const char *key)
{
    const double rate_hz = cJSON_GetNumberValue(cJSON_GetObjectItem(facts, key));
    return rate_hz >= LOWEST_RATE_HZ && rate_hz <= HIGHEST_RATE_HZ ? rate_hz : 0;
}

static bool find_rate(struct tally *tally, const cJSON *facts, double *rate_hz, struct error *error)
{
    const double stated_hz = stated_rate_hz(facts, "eeg_output_frequency_hz");
    *rate_hz = tally->given_hz > 0 ? tally->given_hz : stated_hz;
    if (stated_hz > 0 && *rate_hz != stated_hz)
        return fail(error, "its config says %g Hz, not %g (leave rate= out)", stated_hz, *rate_hz);
    if (*rate_hz > 0)
        return true;
    const double span_s = tally->last_s - tally->first_s;
    if (tally->windows == 0 && span_s > 0)
        vote(tally, (tally->window_samples - 1) / span_s);
    size_t best = 0;
    for (size_t i = 0; i < MUSE_RATES; i++)
        best = tally->votes[i] > tally->votes[best] ? i : best;
    *rate_hz = muse_rates_hz[best];
    return 3 * tally->votes[best] > tally->windows ||
           fail(error,
                "its %ld EEG samples in %.3f s show none of the rates 220, 256 and 500 Hz (add "
                "rate=HZ)",
                tally->samples, span_s);
}

static void check_given_rate(const struct tally *tally, struct muse_findings *findings)
{
    if (tally->given_hz > 0 && tally->windows > 0 && 3 * tally->votes_for_given <= tally->windows)
        text_format(findings->doubt, sizeof findings->doubt,
                    "rate=%g contradicts the file's times, which give about %.0f Hz (check rate=)",
                    tally->given_hz,
                    (double)(tally->samples - 1) / (tally->last_s - tally->first_s));
}

static void find_gains(const struct tally *tally, float gains[STREAM_KINDS])
{
    for (int kind = 0; kind < STREAM_KINDS; kind++)
        gains[kind] = 1;
    if (tally->acc_in_g > tally->acc_in_milli_g)
        gains[STREAM_ACC] = 1000;
    gains[STREAM_DRLREF] = fmaxf(1, muse_drlref_gain(tally->highest_drlref));
}

static bool check_eeg(const struct muse_syntax *syntax, const struct muse_file_reader *reader,
                      const struct tally *tally, struct error *error)
{
    const char *units = cJSON_GetStringValue(cJSON_GetObjectItem(reader->facts, "eeg_units"));
    if (tally->channels == 0 && (reader->cut_short || reader->damaged_bytes))
        return fail(error, "it is damaged or cut short before its first EEG sample");
    if (tally->channels == 0 && reader->headband.other_count > 0)
        return fail(error, "it has no EEG samples under '/%s' (try prefix=/%s)",
                    reader->headband.ours.text, reader->headband.others[0].text);
    if (tally->channels == 0)
        return fail(error, "it has no EEG samples (the recording must include raw EEG)");
    if (units && strcasestr(units, "raw"))
        return fail(error, "its EEG is in counts, not microvolts (record without --no-scale)");
    return 2 * tally->slow_steps < tally->samples ||
           fail(error, "it has one EEG sample in %.1f s, too few to play (%s)",
                (tally->last_s - tally->first_s) / (double)(tally->samples - 1),
                syntax->cure_if_sparse ? syntax->cure_if_sparse
                                       : "record every sample, with times in seconds");
}

static void label_channels(struct stream *eeg, const cJSON *facts)
{
    const char *layout = cJSON_GetStringValue(cJSON_GetObjectItem(facts, "eeg_channel_layout"));
    if (!layout || !text_is_utf8(layout))
        layout = muse_eeg_labels(eeg->rate_hz);
    for (int c = 0; c < eeg->channel_count && *(layout += strspn(layout, " ")); c++) {
        const size_t length = strcspn(layout, " ");
        text_copy_part(eeg->channels[c].label, sizeof eeg->channels[c].label, layout, length);
        layout += length;
    }
}

static void add_streams(struct source *source, const struct muse_file_reader *reader, int channels,
                        double rate_hz)
{
    struct unit *unit = &source->unit;
    const int *widths = reader->widths;
    double motion_hz = stated_rate_hz(reader->facts, "acc_sample_frequency_hz");
    if (motion_hz == 0)
        motion_hz = muse_motion_rate_hz(rate_hz);
    label_channels(unit_add_stream(unit, STREAM_EEG, channels, rate_hz), reader->facts);
    if (widths[STREAM_ACC])
        stream_set_labels(unit_add_stream(unit, STREAM_ACC, 3, motion_hz), "x y z");
    if (widths[STREAM_GYRO])
        stream_set_labels(unit_add_stream(unit, STREAM_GYRO, 3, motion_hz), "x y z");
    if (widths[STREAM_DRLREF])
        stream_set_labels(unit_add_stream(unit, STREAM_DRLREF, 2, MUSE_DRLREF_HZ), "DRL REF");
    if (widths[STREAM_QUANTIZATION])
        unit_add_stream(unit, STREAM_QUANTIZATION, widths[STREAM_QUANTIZATION], 0);
}

/* cJSON takes any bytes for text, at any depth, and makes an infinity of a number too large. */
static bool is_fit_for_json(const cJSON *fact)
{
    char *text = must_exist(cJSON_PrintUnformatted(fact));
    const bool fit = text_is_utf8(fact->string) && text_is_utf8(text) &&
                     (!cJSON_IsNumber(fact) || isfinite(fact->valuedouble));
    cJSON_free(text);
    return fit;
}

/* What describes the unit or its streams is left to them: keys and profiles can change it. */
static void add_facts(struct unit *unit, const cJSON *facts)
{
    static const char *const own[] = {"name",
                                      "eeg_channel_count",
                                      "eeg_channel_layout",
                                      "eeg_locations",
                                      "eeg_output_frequency_hz",
                                      "eeg_units",
                                      "acc_units",
                                      "acc_data_enabled",
                                      "acc_sample_frequency_hz",
                                      "battery_data_enabled"};
    for (const cJSON *fact = facts->child; fact; fact = fact->next) {
        bool wanted = is_fit_for_json(fact);
        for (size_t i = 0; i < COUNT_OF(own); i++)
            wanted &= !text_same(fact->string, own[i]);
        if (wanted)
            unit_set_fact(unit, fact->string, must_exist(cJSON_Duplicate(fact, true)));
    }
}

static void tally_start(const struct muse_syntax *syntax, struct muse_file_reader *reader,
                        struct tally *tally)
{
    for (struct muse_record record = {0};
         tally->samples < EXAMINED_SAMPLES && syntax->next(reader, &record);
         record = (struct muse_record){0})
        count_record(tally, &record);
}

/* In a pass of its own, since a headband's config and other sensors may come before its EEG. */
static bool find_headbands(const struct muse_syntax *syntax, struct muse_file_reader *reader,
                           struct spec *keys, struct error *error)
{
    struct headband *headband = &reader->headband;
    if (!muse_prefix_take_key(keys, &headband->ours, &headband->given, error))
        return false;
    headband->known = headband->given;
    headband->surveying = true;
    tally_start(syntax, reader, &(struct tally){0});
    headband->surveying = false;
    syntax->rewind(reader);
    return true;
}

bool muse_examine(const struct muse_syntax *syntax, struct muse_file_reader *reader,
                  struct spec *keys, struct source *source, struct muse_findings *findings,
                  struct error *error)
{
    struct tally tally = {0};
    double rate_hz;
    if (!spec_number(keys, "rate", LOWEST_RATE_HZ, HIGHEST_RATE_HZ, &tally.given_hz, error) ||
        (!syntax->has_one_headband && !find_headbands(syntax, reader, keys, error)))
        return false;
    reader->facts = must_exist(cJSON_CreateObject());
    tally_start(syntax, reader, &tally);
    *error = reader->failure;
    const bool playable = !*error->text && check_eeg(syntax, reader, &tally, error) &&
                          find_rate(&tally, reader->facts, &rate_hz, error);
    if (playable) {
        check_given_rate(&tally, findings);
        add_streams(source, reader, tally.channels, rate_hz);
        add_facts(&source->unit, reader->facts);
        if (reader->widths[STREAM_BATTERY])
            source_add_battery(source, syntax->battery_unmeasured);
        findings->start_s = tally.first_s;
        find_gains(&tally, findings->gains);
    }
    cJSON_Delete(reader->facts);
    reader->facts = NULL;
    return playable;
}
