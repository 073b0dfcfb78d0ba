#include "executor.h"

#include "biosc/text.h"

static struct recorder *recorder_of(const struct executor *executor)
{
    return executor->taping ? executor->taping->recorder : NULL;
}

/* The one way by which a user's commands and annotations enter a unit's stages. */
static void inject(const struct executor *executor, const struct chain *chain,
                   const struct event *event, int64_t now_ns)
{
    if (recorder_of(executor))
        recorder_add_event(recorder_of(executor), chain->first, event, now_ns);
    unit_send_event(chain->first, event);
}

static bool can_obey(const struct unit *unit, enum command_kind kind, struct error *error)
{
    const char *name = unit->setup->name;
    const bool measures =
        kind == COMMAND_ZERO || kind == COMMAND_CALIBRATE_REST || kind == COMMAND_CALIBRATE_MAX;
    if (kind == COMMAND_ZERO && !unit->streams[STREAM_EULER])
        return fail(error, "%s has no orientation (it takes a probe with a motion sensor)", name);
    if (kind != COMMAND_ZERO && !unit->streams[STREAM_LEVEL])
        return fail(error, "%s has no muscle features (they take EMG, and no --no-dsp)", name);
    if (measures && (unit->state == STATE_WAITING || unit->state == STATE_STOPPED))
        return fail(error, "%s is %s (try again once it streams)", name,
                    unit_state_name(unit->state));
    return true;
}

static bool send_command(const struct executor *executor, const struct request *request,
                         int64_t now_ns, struct error *error)
{
    const struct pipeline *pipeline = executor->pipeline;
    char names[512] = "";
    int addressed = 0, obeyed = 0;
    for (int i = 0; i < pipeline->chain_count; i++) {
        const struct chain *chain = &pipeline->chains[i];
        const char *name = chain->first->setup->name;
        text_list(names, sizeof names, name);
        if (*request->unit && !text_same(request->unit, name))
            continue;
        addressed++;
        if (can_obey(chain->last, request->command.kind, error)) {
            inject(executor, chain,
                   &(struct event){.kind = EVENT_COMMAND, .command = request->command}, now_ns);
            obeyed++;
        }
    }
    if (addressed == 0)
        return fail(error, "unknown unit '%s' (allowed: %s)", request->unit, names);
    if (obeyed == 0 && addressed > 1)
        return fail_within(error, "none of the %d units can do that", addressed);
    return obeyed > 0;
}

static void annotate(const struct executor *executor, const char *text, int64_t now_ns)
{
    const struct pipeline *pipeline = executor->pipeline;
    const struct event event = plain_annotation(now_ns, text);
    for (int i = 0; i < pipeline->chain_count; i++)
        inject(executor, &pipeline->chains[i], &event, now_ns);
}

static bool carry_out(struct executor *executor, struct caller *caller,
                      const struct request *request, int64_t now_ns, struct error *error)
{
    switch (request->kind) {
    case REQUEST_SUBSCRIBE:
        if (!hub_could_match(executor->hub, request->text))
            return fail(error,
                        "pattern '%s' matches nothing (write the whole address, with prefix and "
                        "unit name; see --list-paths)",
                        request->text);
        return caller->subscribe(caller, request, error);
    case REQUEST_UNSUBSCRIBE:
        return caller->subscribe(caller, request, error);
    case REQUEST_CONFIG:
        hub_send_config(executor->hub);
        return true;
    case REQUEST_COMMAND:
        return send_command(executor, request, now_ns, error);
    case REQUEST_ANNOTATE:
        annotate(executor, request->text, now_ns);
        return true;
    case REQUEST_RECORD:
        return taping_switch(executor->taping, request->on, error);
    default:
        *error = request->error;
        return false;
    }
}

/* If it fails, nothing has changed. */
static bool obey(struct executor *executor, struct caller *caller, const struct request *request,
                 int64_t now_ns, struct error *error)
{
    if (!carry_out(executor, caller, request, now_ns, error))
        return false;
    if (recorder_of(executor) && request->kind != REQUEST_COMMAND &&
        request->kind != REQUEST_ANNOTATE) {
        char note[sizeof request->address + sizeof request->text];
        const char *argument = request->kind == REQUEST_RECORD ? "1" : request->text;
        text_format(note, sizeof note, "%s%s%s", request->address, *argument ? " " : "", argument);
        recorder_add_note(recorder_of(executor), note, now_ns);
    }
    return true;
}

static bool take_ration(struct ration *ration, int per_s, int64_t now_ns)
{
    if (now_ns >= ration->ends_ns)
        *ration = (struct ration){.ends_ns = now_ns + NS_PER_S};
    if (ration->used == per_s)
        return false;
    ration->used++;
    return true;
}

struct call {
    struct executor *executor;
    struct caller *caller;
    int64_t now_ns;
};

static void take_request(void *context, const struct request *request)
{
    const struct call *call = context;
    struct executor *executor = call->executor;
    struct answer answer = {.command = request->address};
    struct error error;
    if (!obey(executor, call->caller, request, call->now_ns, &error)) {
        const bool stray = request->kind == REQUEST_STRAY;
        struct ration *ration = stray ? &executor->stray : &executor->wrong;
        if (!take_ration(ration, stray ? STRAY_ANSWERS_PER_S : WRONG_ANSWERS_PER_S, call->now_ns))
            return;
        answer.cause = error.text;
    }
    report(&executor->reporter, NOTICE_DETAIL, "command %s: %s", answer.command,
           answer.cause ? answer.cause : "ok");

    uint8_t message[MAX_DATAGRAM_SIZE];
    call->caller->answer(call->caller, message, answer_write(&answer, MAX_DATAGRAM_SIZE, message));
    hub_answer(executor->hub, &answer, call->caller->endpoint);
}

void executor_take_packet(struct executor *executor, struct caller *caller, const uint8_t *packet,
                          size_t size, int64_t now_ns)
{
    request_parse(packet, size, take_request, &(struct call){executor, caller, now_ns});
    hub_flush(executor->hub);
}
