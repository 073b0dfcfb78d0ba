/* What a web client says. The input is a WebSocket's text frame, and its lines are also a request's
 * path, query, Host and Origin, and the value of --web-origin. */
#include "fuzz.h"

#include "web/feed.h"
#include "web/gate.h"
#include "web/oscquery.h"
#include "web/wish.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

enum { PATH, QUERY, HOST, ORIGIN, ALLOWED, LINES };

static const char paths[] =
    "{\"paths\": [{\"address\": \"/emg\", \"source\": \"emg\", \"range\": [-5, 5]},"
    "{\"address\": \"/emg/ch{n}\", \"source\": \"emg\", \"tags\": \"i\"},"
    "{\"address\": \"/emg/lost\", \"source\": \"emg.dropped\"},"
    "{\"address\": \"/config\", \"source\": \"config\"},"
    "{\"address\": \"/status\", \"source\": \"status\"}]}";

/* No input changes it, so it is made once. */
static struct survey *the_survey(void)
{
    static struct host host;
    static struct naming naming;
    static struct unit_setup setup = {.name = "left"};
    static struct unit unit = {.setup = &setup};
    static struct survey *survey;
    if (survey)
        return survey;
    naming.profile = profile_parse(paths, "fuzz", &(struct error){0});
    promise(naming.profile);
    survey = survey_new(&naming, &host);
    unit.sink = survey_sink(survey);
    unit_add_stream(&unit, STREAM_EMG, 2, 2000);
    unit_announce(&unit);
    unit_set_state(&unit, STATE_STREAMING);
    unit_send_reading(&unit, STREAM_EMG, 0, NS_PER_S, (float[]){1, -2});
    return survey;
}

static void take_frame(const uint8_t *text, size_t size)
{
    struct feed *feed = feed_new(the_survey(), NULL);
    feed_receive(feed, (const char *)text, size);
    feed_free(feed);

    struct wish wish;
    struct error error = {""};
    struct filter addresses;
    addresses.count = 0;
    if (!wish_parse(text, size, &wish, &error)) {
        promise(*error.text);
        return;
    }
    promise(wish_apply(&wish, &addresses, &error) && addresses.count == wish.listen);
    promise(filter_passes(&addresses, wish.address));
}

static void ask(const char *path, const char *query)
{
    const struct oscquery_reply reply =
        oscquery_answer(the_survey(), &(struct oscquery_host){NULL, 9000}, path, query, 0);
    promise((reply.status == 200) == (reply.json != NULL));
    if (!reply.json)
        return;
    cJSON *json = cJSON_Parse(reply.json);
    promise(json && text_is_utf8(reply.json) && strlen(reply.json) == reply.size);
    cJSON_Delete(json);
    free(reply.json);
}

static void decide(const char *host, const char *origin, const char *allowed)
{
    static const char *const listening[] = {"127.0.0.1", "0.0.0.0", "192.0.2.1"};
    struct web_plan plan = {0};
    web_plan_allow(&plan, allowed, &(struct error){0});
    for (size_t i = 0; i < COUNT_OF(listening); i++) {
        text_copy(plan.endpoint.host, sizeof plan.endpoint.host, listening[i]);
        const enum admission admission = gate_decide(&plan, "stage.example", host, origin);
        if (admission == ADMIT_OWN)
            promise(!*origin || text_same(origin + strlen("http://"), host));
        if (admission == ADMIT_GUEST) /* whose origin goes back in a header */
            promise(text_same(origin, plan.origins[0]) && !strpbrk(origin, " \r\n"));
        if (admission != REFUSE_HOST)
            promise(text_after(host, "localhost") || text_after(host, "stage") || *host == '[' ||
                    !host[strspn(host, "0123456789.:")]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size), *rest = text;
    take_frame((const uint8_t *)text, size);
    const char *lines[LINES];
    for (int i = 0; i < LINES; i++)
        lines[i] = rest ? strsep(&rest, "\n") : "";
    ask(lines[PATH], lines[QUERY]);
    decide(lines[HOST], lines[ORIGIN], lines[ALLOWED]);
    free(text);
    return 0;
}
