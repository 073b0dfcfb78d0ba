#include "info.h"

#include "biosc/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <time.h>

/* Names and facts come from the file, so the terminal must only show them. */
PRINTF_LIKE(1, 2) static void print_line(const char *format, ...)
{
    char text[4608], printable[2 * sizeof text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_printable(printable, sizeof printable, text);
    puts(printable);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static double start_s(const struct summary *summary)
{
    return (double)(summary->first_ns - summary->origin_ns) / 1e9;
}

static double length_s(const struct summary *summary)
{
    return (double)summary->sample_count / summary->stream->rate_hz;
}

static void describe(char *text, size_t size, const struct summary *summary)
{
    const struct stream *stream = summary->stream;
    text_format(text, size, "%s, %d channel%s at %g Hz, %.3f s", stream_kind_name(stream->kind),
                stream->channel_count, plural((uint64_t)stream->channel_count), stream->rate_hz,
                length_s(summary));
    if (summary->first_ns != summary->origin_ns)
        text_append(text, size, " from %.3f s", start_s(summary));
    if (summary->lost_count == 0)
        text_append(text, size, ", no loss");
    else
        text_append(text, size, ", %" PRIu64 " sample%s lost in %" PRIu64 " gap%s",
                    summary->lost_count, plural(summary->lost_count), summary->gap_count,
                    plural(summary->gap_count));
}

void info_print_written(const struct stream_part *part, const char *path)
{
    char text[256];
    describe(text, sizeof text, &part->summary);
    print_line("wrote %s: %s %s", path, part->summary.unit_name, text);
}

static void print_part(const struct stream_part *part)
{
    const struct summary *summary = &part->summary;
    const struct stream *stream = summary->stream;
    char text[256];
    describe(text, sizeof text, summary);
    print_line("  %s", text);

    double low = INFINITY, high = -INFINITY;
    for (int c = 0; c < stream->channel_count; c++) {
        const double a = summary->extremes[c].low * stream->channels[c].scale,
                     b = summary->extremes[c].high * stream->channels[c].scale;
        low = fmin(low, fmin(a, b));
        high = fmax(high, fmax(a, b));
    }
    const char *unit = stream_kind_unit(stream->kind);
    print_line("    %" PRIu64 " sample%s, from %g to %g%s%s", summary->sample_count,
               plural(summary->sample_count), low, high, *unit ? " " : "", unit);
    *text = '\0';
    if (part->leads)
        text_format(text, sizeof text, "%" PRIu64 " trigger%s, %" PRIu64 " annotation%s, ",
                    summary->trigger_count, plural(summary->trigger_count),
                    summary->annotation_count, plural(summary->annotation_count));
    print_line("    %sdrift %.3f s", text, round(1000 * part_drift_s(part)) / 1000 + 0.0);
}

static void print_unit(const struct inventory *inventory, const struct unit *unit)
{
    const char *device = cJSON_GetStringValue(unit_fact(unit, "device"));
    print_line("unit %s: %s", unit->setup->name, device ? device : "unknown device");
    if (!inventory->units[unit->setup->id].has_samples)
        print_line("  no samples");
    for (int i = 0; i < inventory->part_count; i++)
        if (inventory->parts[i]->unit == unit->setup->id)
            print_part(inventory->parts[i]);
}

static void print_start(const struct inventory *inventory, const struct recording *recording)
{
    const time_t seconds = (time_t)(inventory->origin_ns / NS_PER_S);
    struct tm calendar;
    char date[64];
    const bool known = recording->dated && localtime_r(&seconds, &calendar) &&
                       strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S %z", &calendar);
    print_line("start: %s", known ? date : "not recorded");
}

void info_print(const struct inventory *inventory, const struct pass *pass)
{
    const struct recording *recording = pass->recording;
    double end_s = 0;
    for (int i = 0; i < inventory->part_count; i++) {
        const struct summary *summary = &inventory->parts[i]->summary;
        end_s = fmax(end_s, start_s(summary) + length_s(summary));
    }
    print_line("format: %s", recording->format->name);
    print_start(inventory, recording);
    print_line("length: %.3f s", end_s);
    const struct damage_text damage = recording_damage(recording);
    print_line("damage: %s", *damage.text ? damage.text : "none");
    for (int i = 0; i < recording->source_count; i++)
        print_unit(inventory, &recording->sources[i]->unit);
}
