#include "routing.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

struct view {
    const char *addresses[TOPICS]; /* NULL for a topic that it leaves out, "" for the profile's */
    struct naming naming;
    struct profile profile; /* borrows all that is not in `texts` */
    struct {
        char address[MAX_PATH_LENGTH + 1], tags[MAX_CHANNELS + 1];
    } texts[PROFILE_MAX_PATHS];
};

static const char *const topic_names[] = {"eeg",    "acc",    "quant",  "battery",
                                          "drlref", "status", "config", "bp"};

/* For those who ask for a status that their profile lacks. */
static const struct path status_path = {.address = "/muse/status",
                                        .source = SOURCE_STATUS,
                                        .tags = "s",
                                        .every_s = 1,
                                        .unit = "",
                                        .timing = "",
                                        .description = ""};

static enum topic topic_of(const struct path *path)
{
    static const enum stream_kind streams[TOPICS] = {[TOPIC_EEG] = STREAM_EEG,
                                                     [TOPIC_ACC] = STREAM_ACC,
                                                     [TOPIC_QUANT] = STREAM_QUANTIZATION,
                                                     [TOPIC_BATTERY] = STREAM_BATTERY,
                                                     [TOPIC_DRLREF] = STREAM_DRLREF,
                                                     [TOPIC_STATUS] = STREAM_KINDS,
                                                     [TOPIC_CONFIG] = STREAM_KINDS,
                                                     [TOPIC_BP] = STREAM_ELEMENTS};
    const bool of_a_stream = path->source == SOURCE_SAMPLES || path->source == SOURCE_DROPPED;
    for (enum topic topic = 0; of_a_stream && topic < TOPIC_OTHER; topic++)
        if (streams[topic] == path->stream)
            return topic;
    return path->source == SOURCE_STATUS   ? TOPIC_STATUS
           : path->source == SOURCE_CONFIG ? TOPIC_CONFIG
                                           : TOPIC_OTHER;
}

static bool is_asked_for(const struct routing *routing, enum topic topic)
{
    return routing->urls[topic].count > 0 || routing->addresses[topic];
}

static bool can_share(const struct url *a, const struct url *b)
{
    return text_same(url_text(a).text, url_text(b).text) && a->framing == b->framing &&
           a->bundle == b->bundle && a->mtu == b->mtu && a->rate_hz == b->rate_hz &&
           a->only.count == 0 && b->only.count == 0;
}

static bool send_topic_to(struct routing *routing, enum topic topic, const struct url *url,
                          struct url_list *destinations, struct error *error)
{
    const char *address = *url->path                  ? url->path
                          : routing->addresses[topic] ? routing->addresses[topic]
                                                      : "";
    for (int i = 0; i < destinations->count; i++) {
        const char **taken = &routing->views[i]->addresses[topic];
        if (can_share(&destinations->urls[i], url) && (!*taken || strcmp(*taken, address) == 0)) {
            *taken = address;
            return true;
        }
    }
    if (destinations->count == MAX_URLS)
        return fail(error, "more than %d destinations", MAX_URLS);
    routing->views[destinations->count] = NEW(struct view);
    routing->views[destinations->count]->addresses[topic] = address;
    destinations->urls[destinations->count++] = *url;
    return true;
}

bool routing_plan(struct routing *routing, struct url_list *destinations, struct error *error)
{
    /* A URL with only= is shared by no other, so each of --osc is one destination from the start.
     */
    const struct url_list *common = &routing->urls[TOPIC_OTHER];
    for (int i = 0; i < common->count; i++) {
        struct view *view = routing->views[destinations->count] = NEW(struct view);
        destinations->urls[destinations->count++] = common->urls[i];
        for (enum topic topic = 0; topic < TOPICS; topic++)
            if (topic == TOPIC_OTHER || routing->urls[topic].count == 0)
                view->addresses[topic] = routing->addresses[topic] ? routing->addresses[topic] : "";
    }
    for (enum topic topic = 0; topic < TOPIC_OTHER; topic++)
        for (int i = 0; i < routing->urls[topic].count; i++)
            if (!send_topic_to(routing, topic, &routing->urls[topic].urls[i], destinations, error))
                return false;
    for (int i = 0; i < destinations->count; i++)
        if (destinations->urls[i].bundle == BUNDLE_AUTO)
            destinations->urls[i].bundle = BUNDLE_OFF;
    return true;
}

/* The length of the parts that all of the topic's addresses start with, as "/muse/elements". */
static size_t stem_length(const struct profile *profile, const struct path *path)
{
    const char *address = path->address;
    size_t length = strcspn(address, "{");
    for (int i = 0; i < profile->path_count; i++)
        while (length > 0 && topic_of(&profile->paths[i]) == topic_of(path) &&
               !address_is_within(profile->paths[i].address, address, length))
            length--;
    return length;
}

static bool add_path(struct view *view, const struct routing *routing, const struct profile *whole,
                     const struct path *original, struct error *error)
{
    const enum topic topic = topic_of(original);
    const char *stem = view->addresses[topic];
    if (!stem || (original->source == SOURCE_DROPPED && !routing->dropped))
        return true;
    if (view->profile.path_count == PROFILE_MAX_PATHS)
        return fail(error, "more than %d paths", PROFILE_MAX_PATHS);
    const int at = view->profile.path_count++;
    struct path *path = &view->profile.paths[at];
    *path = *original;

    if (*stem) {
        const char *rest = original->address + stem_length(whole, original);
        path->address = view->texts[at].address;
        if (!text_format(view->texts[at].address, sizeof view->texts->address, "%s%s", stem, rest))
            return fail(error, "the address '%s%s' is longer than %d characters (shorten '%s')",
                        stem, rest, MAX_PATH_LENGTH, stem);
    }
    if (routing->integers && (topic == TOPIC_EEG || topic == TOPIC_ACC || topic == TOPIC_DRLREF)) {
        path->tags = view->texts[at].tags;
        text_copy(view->texts[at].tags, sizeof view->texts->tags, original->tags);
        memset(view->texts[at].tags, 'i', strspn(original->tags, "f"));
    }
    if (topic == TOPIC_CONFIG && routing->config_every_s > 0)
        path->every_s = routing->config_every_s;
    return true;
}

static bool has_topic(const struct profile *profile, enum topic topic)
{
    for (int i = 0; i < profile->path_count; i++)
        if (topic_of(&profile->paths[i]) == topic)
            return true;
    return false;
}

static bool check_profile(const struct routing *routing, const struct profile *profile,
                          struct error *error)
{
    const char *cure = "leave the flag out, or change --paths";
    for (enum topic topic = 0; topic < TOPIC_OTHER; topic++)
        if (topic != TOPIC_STATUS && is_asked_for(routing, topic) && !has_topic(profile, topic))
            return fail(error, "--osc-%s-%s: profile '%s' has no such stream (%s)",
                        topic_names[topic], routing->addresses[topic] ? "path" : "urls",
                        profile->name, cure);
    if (routing->config_every_s > 0 && !has_topic(profile, TOPIC_CONFIG))
        return fail(error, "--osc-status: profile '%s' has no config (%s)", profile->name, cure);
    bool reports_drops = false;
    for (int i = 0; i < profile->path_count; i++)
        reports_drops = reports_drops || profile->paths[i].source == SOURCE_DROPPED;
    return !routing->dropped || reports_drops ||
           fail(error, "--osc-enable-dropped: profile '%s' has no dropped_samples (%s)",
                profile->name, cure);
}

/* Two streams at one address could not be told apart. */
static bool check_distinct(const struct profile *profile, struct error *error)
{
    for (int i = 0; i < profile->path_count; i++)
        for (int j = 0; j < i; j++)
            if (topic_of(&profile->paths[i]) != topic_of(&profile->paths[j]) &&
                strcmp(profile->paths[i].address, profile->paths[j].address) == 0)
                return fail(error, "two streams would be sent to '%s' (give each its own path)",
                            profile->paths[i].address);
    return true;
}

static bool fill_view(struct view *view, const struct routing *routing, const struct naming *common,
                      struct error *error)
{
    const struct profile *whole = common->profile;
    view->naming = *common;
    view->naming.profile = &view->profile;
    view->profile = *whole;
    view->profile.path_count = 0;
    for (int i = 0; i < whole->path_count; i++)
        if (!add_path(view, routing, whole, &whole->paths[i], error))
            return false;
    if (is_asked_for(routing, TOPIC_STATUS) && !has_topic(whole, TOPIC_STATUS) &&
        !add_path(view, routing, whole, &status_path, error))
        return false;
    return check_distinct(&view->profile, error);
}

bool routing_name(struct routing *routing, const struct naming *common,
                  const struct naming **namings, struct error *error)
{
    if (!check_profile(routing, common->profile, error))
        return false;
    for (int i = 0; i < MAX_URLS && routing->views[i]; i++) {
        if (!fill_view(routing->views[i], routing, common, error))
            return false;
        namings[i] = &routing->views[i]->naming;
    }
    return true;
}

void routing_free(struct routing *routing)
{
    for (int i = 0; i < MAX_URLS; i++)
        free(routing->views[i]);
}
