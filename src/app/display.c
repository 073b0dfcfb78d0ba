#include "display.h"

#include "biosc/meter.h"
#include "biosc/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    TICK_MS = 100,
    HINT_TICKS = 3000 / TICK_MS,
    LOSS_TICKS = 1000 / TICK_MS,
    BAR_WIDTH = 20,
    REMEMBERED = 4
};

struct row {
    struct meter meter;
    int waiting_ticks;
    uint64_t lost_when_told;
    /* A device that keeps failing says the same few things over and over. */
    char recent[REMEMBERED][256];
    int next_recent;
    /* Of the signal since the last tick. */
    float low[MAX_CHANNELS], high[MAX_CHANNELS];
    bool has_signal;
};

struct display {
    struct sink sink;
    struct console *console;
    struct timer *ticker;
    unsigned ticks;
    struct row *rows[MAX_UNITS];
};

static void follow_signal(struct row *row, const struct block *block)
{
    for (size_t i = 0; i < block->count; i++, row->has_signal = true)
        for (int c = 0; c < block->stream->channel_count; c++) {
            const float value = block_sample(block, i)[c];
            row->low[c] = row->has_signal ? MIN(row->low[c], value) : value;
            row->high[c] = row->has_signal ? MAX(row->high[c], value) : value;
        }
}

static void on_block(struct sink *sink, const struct unit *unit, const struct block *block)
{
    const struct display *display = CONTAINER_OF(sink, struct display, sink);
    struct row *row = display->rows[unit->setup->id];
    meter_block(&row->meter, block);
    if (display->console->is_terminal && block->stream == unit_signal(unit))
        follow_signal(row, block);
}

static bool is_news(struct row *row, const char *text)
{
    for (int i = 0; i < REMEMBERED; i++)
        if (strncmp(row->recent[i], text, sizeof row->recent[i] - 4) == 0)
            return false;
    text_copy(row->recent[row->next_recent++], sizeof row->recent[0], text);
    row->next_recent %= REMEMBERED;
    return true;
}

/* A live line shows them, if the unit has one. */
static void tell_losses(const struct display *display, struct row *row)
{
    const struct meter *meter = &row->meter;
    if (meter->lost > row->lost_when_told &&
        meter->unit->setup->id >= console_room(display->console))
        console_say(display->console, NOTICE_WARNING,
                    "%s: lost %" PRIu64 " samples (%" PRIu64 " in all)", meter->unit->setup->name,
                    meter->lost - row->lost_when_told, meter->lost);
    row->lost_when_told = meter->lost;
}

static void tell_state(const struct display *display, struct row *row, const struct unit *unit)
{
    const struct stream *stream = unit_main_stream(unit);
    char detail[96] = "";
    if (unit->state == STATE_STREAMING && stream) {
        text_format(detail, sizeof detail, " %d channels of %s at %g Hz", stream->channel_count,
                    stream_kind_name(stream->kind), stream->rate_hz);
        memset(row->recent, 0, sizeof row->recent);
    } else if (unit->state == STATE_STOPPED) {
        text_format(detail, sizeof detail, " after %" PRIu64 " samples, with %" PRIu64 " lost",
                    row->meter.samples, row->meter.lost);
    }
    row->waiting_ticks = 0;
    tell_losses(display, row);
    console_say(display->console, NOTICE_INFO, "%s: %s%s", unit->setup->name,
                unit_state_name(unit->state), detail);
}

static void on_event(struct sink *sink, const struct unit *unit, const struct event *event)
{
    struct display *display = CONTAINER_OF(sink, struct display, sink);
    if (!display->rows[unit->setup->id])
        display->rows[unit->setup->id] = NEW(struct row);
    struct row *row = display->rows[unit->setup->id];
    meter_event(&row->meter, unit, event);
    if (event->kind == EVENT_STREAMS)
        row->has_signal = false;
    else if (event->kind == EVENT_STATE)
        tell_state(display, row, unit);
    else if (event->kind == EVENT_NOTICE && event->notice.level >= display->console->least_shown &&
             is_news(row, event->notice.text))
        console_say(display->console, event->notice.level, "%s: %s", unit->setup->name,
                    event->notice.text);
}

/* The channels' mean swing, on a scale from 10 µV to 10 mV. */
static int bar_length(struct row *row)
{
    const struct stream *signal = unit_signal(row->meter.unit);
    double microvolts = 0;
    for (int c = 0; row->has_signal && c < signal->channel_count; c++)
        microvolts +=
            (row->high[c] - row->low[c]) * signal->channels[c].scale / signal->channel_count;
    row->has_signal = false;
    return (int)lround(BAR_WIDTH * fmin(log10(fmax(microvolts, 10) / 10) / 3, 1));
}

static void write_row(struct row *row, int name_width, char *line)
{
    const struct meter *meter = &row->meter;
    text_format(line, CONSOLE_LINE_SIZE, "%-*s  %-9s %7.1f Hz  lost %-6" PRIu64, name_width,
                meter->unit->setup->name, unit_state_name(meter->unit->state), meter->rate_hz,
                meter->lost);
    if (unit_signal(meter->unit)) {
        char bar[BAR_WIDTH + 1] = "";
        memset(bar, '#', (size_t)bar_length(row));
        text_append(line, CONSOLE_LINE_SIZE, " [%-*s]", BAR_WIDTH, bar);
    }
    if (meter->battery_percent >= 0)
        text_append(line, CONSOLE_LINE_SIZE, " batt %.0f%%", meter->battery_percent);
}

static void show_rows(const struct display *display)
{
    char lines[MAX_UNITS][CONSOLE_LINE_SIZE];
    int count = 0, name_width = 0;
    for (; count < MAX_UNITS && display->rows[count]; count++)
        name_width = MAX(name_width, (int)strlen(display->rows[count]->meter.unit->setup->name));
    for (int i = 0; i < count; i++)
        write_row(display->rows[i], name_width, lines[i]);
    console_show(display->console, lines, count);
}

static void on_tick(void *context)
{
    struct display *display = context;
    display->ticks++;
    for (int id = 0; id < MAX_UNITS && display->rows[id]; id++) {
        struct row *row = display->rows[id];
        const struct unit *unit = row->meter.unit;
        if (unit->state == STATE_WAITING && row->waiting_ticks++ == HINT_TICKS && unit->setup->hint)
            console_say(display->console, NOTICE_INFO, "%s: nothing yet. To check: %s",
                        unit->setup->name, unit->setup->hint);
        if (display->ticks % LOSS_TICKS == 0)
            tell_losses(display, row);
    }
    if (display->console->is_terminal)
        show_rows(display);
}

struct display *display_new(struct host *host, struct console *console)
{
    struct display *display = NEW(struct display);
    *display = (struct display){.sink = {on_block, on_event}, .console = console};
    display->ticker = timer_new(host, on_tick, display);
    timer_repeat(display->ticker, TICK_MS);
    return display;
}

struct sink *display_sink(struct display *display)
{
    return &display->sink;
}

void display_close(struct display *display)
{
    if (!display)
        return;
    timer_close(display->ticker);
    for (int id = 0; id < MAX_UNITS; id++)
        free(display->rows[id]);
    free(display);
}
