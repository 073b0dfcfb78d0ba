#include "sim_options.h"

#include "flags.h"

#include "biosc/counts_file.h"
#include "biosc/text.h"
#include <string.h>

enum {
    DEVICE,
    SEED,
    DURATION,
    SPEED,
    DRIFT,
    COUNTER,
    DROP,
    STALL,
    DISCONNECT,
    FAULTS,
    PLAY,
    COLUMN,
    WEB,
    QUIET,
    HELP,
    VERSION
};

static const struct flag flags[] = {
    {DEVICE, "--device", "DEVICE", NULL},
    {SEED, "--seed", "N", "the same seed gives the same signal (default: 1)"},
    {DURATION, "--duration", "SECONDS", "stop after this long"},
    {SPEED, "--speed", "X", "run this many times faster than real time"},
    {DRIFT, "--drift", "PPM", "let the crystal run fast, or slow if negative"},
    {COUNTER, "--counter", "N", "the sample counter's first value"},
    {DROP, "--drop", "AT:SAMPLES", "lose samples, AT seconds into the stream"},
    {STALL, "--stall", "AT:SECONDS", "hold the data back, then send them at once"},
    {DISCONNECT, "--disconnect", "AT[:SECONDS]", "die in mid-frame, and come back"},
    {FAULTS, "--faults", "KIND[+KIND]|all", "suffer at random, by the seed, every few seconds"},
    {PLAY, "--play", "FILE", "send a column of counts from a text file"},
    {COLUMN, "--column", "N", "which column (default: 1)"},
    {WEB, "--web", "[HOST:]PORT", "serve a probe's page, with its battery"},
    {QUIET, "--quiet", NULL, "print errors only"},
    {HELP, "--help", NULL, "print this"},
    {HELP, "-h", NULL, NULL},
    {VERSION, "--version", NULL, "print the version"},
    {0},
};

void sim_options_print_help(FILE *out)
{
    char types[256] = "";
    for (const struct device_type *type = device_types; type->name; type++)
        if (type->create_sim)
            text_list(types, sizeof types, type->name);
    fprintf(out,
            "Usage: biosc-sim TYPE[:ADDRESS][,KEY=VALUE...] [OPTION...]\nPlays an amplifier's side "
            "of the wire. "
            "Types: %s.\n\n",
            types);
    flags_print(flags, out);
    fputs("\nFaults can be repeated. The manual: man biosc-sim\n", out);
}

struct call {
    struct sim_options *options;
    struct sim_script script;
    const char *device, *play;
    int column;
};

static bool add_fault(struct sim_script *script, enum sim_fault_kind kind, const char *text,
                      struct error *error)
{
    struct sim_fault fault = {.kind = kind};
    char at[32];
    const size_t length = strcspn(text, ":");
    text_copy_part(at, sizeof at, text, length);
    if (!parse_number(at, "time", 0, 1e7, &fault.at_s, error))
        return false;
    if (!text[length] && kind != FAULT_DISCONNECT)
        return fail(error, "it needs a length too, like 2:%s", kind == FAULT_DROP ? "100" : "0.5");
    if (text[length] && !parse_number(text + length + 1, "length", 0, 1e7, &fault.amount, error))
        return false;
    if (script->fault_count == SIM_MAX_FAULTS)
        return fail(error, "more than %d faults", SIM_MAX_FAULTS);

    int place = script->fault_count++;
    for (; place > 0 && script->faults[place - 1].at_s > fault.at_s; place--)
        script->faults[place] = script->faults[place - 1];
    script->faults[place] = fault;
    return true;
}

static bool take_flag(void *context, int id, const char *value, struct error *error)
{
    struct call *call = context;
    struct sim_script *script = &call->script;
    switch (id) {
    case SEED:
        return parse_integer(value, "seed", 0, INT32_MAX, (int *)&script->seed, error);
    case DURATION:
        return parse_number(value, "duration", 0.001, 1e9, &call->options->duration_s, error);
    case SPEED:
        return parse_number(value, "speed", 0.01, 10000, &script->speed, error);
    case DRIFT:
        return parse_number(value, "drift", -100000, 100000, &script->drift_ppm, error);
    case COUNTER:
        return parse_integer(value, "counter", 0, 65535, &script->first_counter, error);
    case DROP:
        return add_fault(script, FAULT_DROP, value, error);
    case STALL:
        return add_fault(script, FAULT_STALL, value, error);
    case DISCONNECT:
        return add_fault(script, FAULT_DISCONNECT, value, error);
    case FAULTS:
        return sim_take_random_kinds(script, value, error);
    case PLAY:
        return (call->play = value);
    case COLUMN:
        return parse_integer(value, "column", 1, 1024, &call->column, error);
    case WEB:
        return parse_local_endpoint(value, &call->options->web, error);
    case QUIET:
        return call->options->quiet = true;
    case HELP:
        return call->options->help = true;
    case VERSION:
        return call->options->version = true;
    default:
        if (call->device)
            return fail(error,
                        "unexpected argument '%.80s' (biosc-sim plays one device; start another "
                        "for the next)",
                        value);
        return (call->device = value);
    }
}

static bool load_recording(struct call *call, struct error *error)
{
    call->script.recording = call->options->recording =
        counts_file_read(call->play, call->column, &call->script.recording_count, error);
    return call->script.recording || fail_within(error, "--play '%s'", call->play);
}

bool sim_options_parse(struct sim_options *options, char **arguments, struct error *error)
{
    *options = (struct sim_options){.web.host = LOOPBACK_HOST};
    struct call call = {.options = options, .script = SIM_DEFAULT_SCRIPT, .column = 1};
    if (!flags_parse(flags, arguments, take_flag, &call, error))
        return false;
    if (options->help || options->version)
        return true;
    if (!call.device)
        return fail(error, "no device is named (try biosc-sim muovi+; see --help)");

    struct spec spec;
    const struct device_type *type =
        spec_parse(&spec, call.device, error) ? device_type_find(spec.type, error) : NULL;
    if (!type || (call.play && !load_recording(&call, error)))
        return false;
    if (!type->create_sim)
        return fail(error, "there is no simulator for '%s' (see --help)", type->name);
    options->sim = sim_create(type, &call.script);
    return sim_configure(options->sim, &spec, error);
}
