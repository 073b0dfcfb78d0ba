#include "pass.h"

#include "../names.h"
#include "../pipeline.h"

#include "biosc/text.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#define FIRST_PROGRESS_NS (300 * NS_PER_MS)
#define PROGRESS_INTERVAL_NS (100 * NS_PER_MS)
#define ERASE_LINE "\r\033[K"

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};

static bool parse_input(struct spec *spec, const char *input, struct error *error)
{
    if (access(input, F_OK) == 0) { /* whatever in its name looks like a key is none */
        *spec = (struct spec){.type = "file", .address = input};
        return true;
    }
    char text[SPEC_MAX_TEXT + 1];
    text_format(text, sizeof text, "%s%s", text_after(input, "file:") ? "" : "file:", input);
    return spec_parse(spec, text, error) && (spec->address || fail(error, "it names no file"));
}

struct pass *pass_open(const char *input, struct error *error)
{
    struct pass *pass = NEW(struct pass);
    if (parse_input(&pass->input, input, error)) {
        /* These say how to play a file, and change nothing in it. */
        spec_take(&pass->input, "speed");
        spec_take(&pass->input, "loop");
        pass->recording = recording_open(pass->input.address, &pass->input, error);
    }
    if (pass->recording &&
        name_units(pass->recording->sources, pass->recording->source_count, error))
        return pass;
    error_wrap(error, "cannot read '%s'", pass->input.address ? pass->input.address : input);
    pass_close(pass);
    return NULL;
}

void pass_close(struct pass *pass)
{
    if (!pass)
        return;
    recording_close(pass->recording);
    for (int i = 0; i < pass->stage_count; i++)
        stage_destroy(pass->stages[i]);
    free(pass);
}

void pass_hold_signals(void)
{
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGPIPE); /* these two then show as failed writes */
    sigaddset(&held, SIGXFSZ);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        struct sigaction action;
        if (sigaction(stop_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&held, stop_signals[i]);
    }
    sigprocmask(SIG_BLOCK, &held, NULL);
}

static bool is_interrupted(void)
{
    sigset_t waiting;
    sigpending(&waiting);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        if (sigismember(&waiting, stop_signals[i]) == 1)
            return true;
    return false;
}

static bool shows_progress(void)
{
    const char *term = getenv("TERM");
    return isatty(STDERR_FILENO) && !(term && text_same(term, "dumb"));
}

void pass_warn(const char *format, ...)
{
    char text[1024], printable[2 * sizeof text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_printable(printable, sizeof printable, text);
    fprintf(stderr, "%sbiosc-convert: %s\n", shows_progress() ? ERASE_LINE : "", printable);
}

static void step_through(struct recording *recording, const struct error *sink_failure,
                         const char *activity)
{
    const uint64_t first_shown_ns = shows_progress() ? uv_hrtime() + FIRST_PROGRESS_NS : UINT64_MAX;
    uint64_t due_ns = 0;
    while (!*sink_failure->text && recording->ops->step(recording)) {
        const uint64_t now_ns = uv_hrtime();
        if (now_ns < due_ns)
            continue;
        due_ns = now_ns + PROGRESS_INTERVAL_NS;
        if (is_interrupted())
            break;
        if (now_ns >= first_shown_ns)
            fprintf(stderr, ERASE_LINE "%s: %.0f%%", activity, 100 * recording->progress);
    }
    if (uv_hrtime() >= first_shown_ns)
        fputs(ERASE_LINE, stderr);
}

bool pass_run(struct pass *pass, struct sink *sink, const struct error *sink_failure,
              const char *activity, struct error *error)
{
    struct recording *recording = pass->recording;
    for (int i = 0; i < recording->source_count; i++)
        attach_channel_stages(&recording->sources[i]->unit, pass->stages, &pass->stage_count)
            ->sink = sink;
    recording_announce(recording);
    step_through(recording, sink_failure, activity);

    if (is_interrupted())
        return fail(error, "interrupted");
    if (*recording->failure.text)
        return fail(error, "cannot read '%s': %s", pass->input.address, recording->failure.text);
    return !*sink_failure->text || fail(error, "%s", sink_failure->text);
}
