#include "profile_path.h"

#include "biosc/strict_json.h"

#include "biosc/parse.h"
#include "biosc/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MAX_UNIT = 32, MAX_TIMING = 128, MAX_TEXT = 1024 }; /* bytes */

#define PART_KEYS "source|channels|scale"
#define NOTE_KEYS "unit|range|timing|description"
#define STANDING_KEYS "address|source|tags|every_s|" NOTE_KEYS
#define EVENT_KEYS "address|source|tags|" NOTE_KEYS
#define STREAM_KEYS "address|" PART_KEYS "|tags|timestamp|" NOTE_KEYS
#define JOIN_KEYS "address|join|tags|timestamp|" NOTE_KEYS
#define ALL_KEYS "address|" PART_KEYS "|join|tags|timestamp|every_s|" NOTE_KEYS

static const struct {
    const char *name, *tags, *keys;
} sources[] = {
    [SOURCE_SAMPLES] = {NULL, "f*", STREAM_KEYS},
    [SOURCE_DROPPED] = {NULL, "i", EVENT_KEYS},
    [SOURCE_STATUS] = {"status", "s", STANDING_KEYS},
    [SOURCE_CONFIG] = {"config", "s", STANDING_KEYS},
    [SOURCE_VERSION] = {"version", "s", STANDING_KEYS},
    [SOURCE_CHANNEL_COUNT] = {"channel_count", "i", STANDING_KEYS},
    [SOURCE_RATE] = {"rate", "f", STANDING_KEYS},
    [SOURCE_ANNOTATION] = {"annotation", "sssss", EVENT_KEYS},
};

static bool is_plain(const char *address)
{
    bool plain = *address == '/';
    for (const char *at = address; *at; at++)
        plain = plain && (*at == '/' ? isalpha((unsigned char)at[1])
                                     : isalnum((unsigned char)*at) || strchr("_-.", *at));
    return plain;
}

static bool refuse_address(const char *address, const char *what, size_t max_length,
                           const char *example, struct error *error)
{
    return fail(error,
                "%s '%.80s' is not a plain OSC address (allowed: like %s, with each part a "
                "letter followed by letters, digits, _ - or ., and %zu characters in all)",
                what, address, example, max_length);
}

bool address_is_within(const char *address, const char *stem, size_t length)
{
    return strncmp(address, stem, length) == 0 && (!address[length] || address[length] == '/');
}

bool check_address(const char *address, const char *what, size_t max_length, struct error *error)
{
    return (is_plain(address) && strlen(address) <= max_length) ||
           refuse_address(address, what, max_length, "/left/arm", error);
}

int part_channel(const struct part *part, int place)
{
    return part->pick_count ? part->picks[place] : place;
}

bool part_is_spectrum(const struct part *part)
{
    return part->stream == STREAM_ELEMENTS && part->element == ELEMENT_RAW_FFT;
}

int path_address_count(const struct path *path)
{
    if (!path->per_channel)
        return 1;
    return path->parts->pick_count ? path->parts->pick_count : MAX_CHANNELS;
}

static struct path_address with_number(const char *address, int number)
{
    struct path_address result;
    const char *mark = strstr(address, CHANNEL_MARK);
    if (mark)
        text_format(result.text, sizeof result.text, "%.*s%d%s", (int)(mark - address), address,
                    number, mark + strlen(CHANNEL_MARK));
    else
        text_copy(result.text, sizeof result.text, address);
    return result;
}

struct path_address path_address(const struct path *path, int place)
{
    if (!path->per_channel)
        return with_number(path->address, 0);
    const int first = part_is_spectrum(path->parts) ? 0 : 1;
    return with_number(path->address, first + part_channel(path->parts, place));
}

bool path_set_address(struct path *path, const char *address, struct error *error)
{
    if (strlen(address) > MAX_PATH_LENGTH || !is_plain(with_number(address, 1).text))
        return refuse_address(address, "address", MAX_PATH_LENGTH,
                              "/left/arm or /emg/ch" CHANNEL_MARK, error);
    path->address = address;
    path->per_channel = strstr(address, CHANNEL_MARK) != NULL;
    if (!path->per_channel)
        return true;
    if (path->part_count != 1)
        return fail(error, "%s in '%s' needs a source that is one stream", CHANNEL_MARK, address);
    if (!part_is_spectrum(path->parts))
        path->tags = path->tags[0] == 'i' ? "i" : "f";
    else
        path->tags = path->tags[0] == 'i' ? "i*" : "f*";
    return true;
}

/* Finds a stream by its name, followed by `suffix`. */
static bool find_stream(const char *name, const char *suffix, enum stream_kind *stream)
{
    for (enum stream_kind kind = 0; kind < STREAM_KINDS; kind++) {
        const char *rest = text_after(name, stream_kind_name(kind));
        if (rest && text_same(rest, suffix)) {
            *stream = kind;
            return true;
        }
    }
    return false;
}

/* Finds a stream, or one of the elements, like "elements.blink". */
static bool find_samples(const char *name, struct part *part)
{
    const char *field = text_after(name, "elements.");
    if (!field)
        return find_stream(name, "", &part->stream) && part->stream != STREAM_ELEMENTS;
    part->stream = STREAM_ELEMENTS;
    for (part->element = 0; part->element < ELEMENTS; part->element++)
        if (text_same(field, element_name(part->element)))
            return true;
    return false;
}

static bool refuse_element(const cJSON *source, struct error *error)
{
    char allowed[256] = "elements. and then BAND_absolute, BAND_relative, BAND_session_score";
    for (enum element element = ELEMENT_HORSESHOE; element < ELEMENTS; element++)
        text_list(allowed, sizeof allowed, element_name(element));
    text_append(allowed, sizeof allowed, "; BAND is low_freqs, delta, theta, alpha, beta or gamma");
    return json_refuse(source, "source", allowed, error);
}

static bool refuse_source(const cJSON *source, bool streams_only, struct error *error)
{
    if (cJSON_IsString(source) && text_after(source->valuestring, "elements"))
        return refuse_element(source, error);
    char allowed[512] = "";
    for (enum stream_kind kind = 0; kind < STREAM_KINDS; kind++)
        text_list(allowed, sizeof allowed,
                  kind == STREAM_ELEMENTS ? "elements.NAME" : stream_kind_name(kind));
    for (size_t i = SOURCE_DROPPED; !streams_only && i < COUNT_OF(sources); i++)
        text_list(allowed, sizeof allowed, sources[i].name ? sources[i].name : "STREAM.dropped");
    return json_refuse(source, "source", allowed, error);
}

static bool read_scale(struct part *part, const cJSON *scale, struct error *error)
{
    part->scaled = true;
    if (!json_check_keys(scale, "from|to", error))
        return false;
    if (cJSON_GetArraySize(scale) < 2)
        return json_refuse(scale, "it", "both ranges, like {\"from\": [0, 1], \"to\": [0, 127]}",
                           error);
    return json_get_ends(scale, "from", part->from, error) &&
           json_get_ends(scale, "to", part->to, error);
}

/* `json` has the PART_KEYS, or is just the name of a stream. */
static bool read_part(struct part *part, const cJSON *json, struct error *error)
{
    const cJSON *source = cJSON_IsObject(json) ? cJSON_GetObjectItem(json, "source") : json;
    const char *name = cJSON_GetStringValue(source);
    if (!name || !find_samples(name, part))
        return refuse_source(source, true, error);
    if (source == json)
        return true;

    const cJSON *channels = cJSON_GetObjectItem(json, "channels"),
                *scale = cJSON_GetObjectItem(json, "scale");
    if (channels && !cJSON_IsString(channels))
        return json_refuse(channels, "channels", "a list in quotes, like \"3\" or \"1-8+12\"",
                           error);
    if (channels &&
        !parse_channels(channels->valuestring, MAX_CHANNELS, part->picks, &part->pick_count, error))
        return false;
    return !scale || read_scale(part, scale, error) || fail_within(error, "scale");
}

static bool read_join(struct path *path, const cJSON *join, struct error *error)
{
    const int count = cJSON_GetArraySize(join);
    if (!cJSON_IsArray(join) || count < 1 || count > MAX_PATH_PARTS) {
        char allowed[80];
        text_format(allowed, sizeof allowed, "1 to %d streams, like [\"level\", \"quat\"]",
                    MAX_PATH_PARTS);
        return json_refuse(join, "join", allowed, error);
    }
    path->parts = allocate((size_t)count, sizeof *path->parts);
    for (const cJSON *item = join->child; item; item = item->next) {
        struct part *part = &path->parts[path->part_count++];
        if ((cJSON_IsObject(item) && !json_check_keys(item, PART_KEYS, error)) ||
            !read_part(part, item, error))
            return fail_within(error, "join, item %d", path->part_count);
    }
    path->stream = path->parts->stream;
    return true;
}

static bool read_source(struct path *path, const cJSON *json, struct error *error)
{
    const cJSON *source = cJSON_GetObjectItem(json, "source");
    const char *name = cJSON_GetStringValue(source);
    if (!name)
        return refuse_source(source, false, error);
    struct part found = {0};
    if (find_samples(name, &found)) {
        path->stream = found.stream;
        path->parts = NEW(struct part);
        path->part_count = 1;
        return read_part(path->parts, json, error);
    }
    path->source = SOURCE_DROPPED;
    if (find_stream(name, ".dropped", &path->stream))
        return true;
    for (path->source = SOURCE_STATUS; path->source < COUNT_OF(sources); path->source++)
        if (text_same(name, sources[path->source].name))
            return true;
    return refuse_source(source, false, error);
}

static bool read_content(struct path *path, const cJSON *json, struct error *error)
{
    const cJSON *join = cJSON_GetObjectItem(json, "join");
    if (!(join ? read_join(path, join, error) : read_source(path, json, error)))
        return false;
    if (json_check_keys(json, join ? JOIN_KEYS : sources[path->source].keys, error))
        return true;
    return join ? fail_within(error, "beside join") : fail_within(error, "for this source");
}

/* The length of a list, as far as the file alone tells it. */
static bool check_count(const struct path *path, struct error *error)
{
    int picked = 0;
    bool exact = true;
    for (int p = 0; p < path->part_count; p++) {
        picked +=
            path->parts[p].pick_count * (part_is_spectrum(&path->parts[p]) ? SPECTRUM_BINS : 1);
        exact = exact && path->parts[p].pick_count > 0;
    }
    if (picked > MAX_CHANNELS)
        return fail(error, "it picks %d values (allowed: %d)", picked, MAX_CHANNELS);
    if (exact && path->tags[1] != '*' && (int)strlen(path->tags) != picked)
        return fail(error,
                    "tags are for %zu values, but channels picks %d (allowed: as many, or %c*)",
                    strlen(path->tags), picked, path->tags[0]);
    return true;
}

static bool read_tags(struct path *path, const cJSON *json, bool per_channel, struct error *error)
{
    const cJSON *given = cJSON_GetObjectItem(json, "tags");
    const char *usual = sources[path->source].tags;
    const char *tags = path->tags = given ? cJSON_GetStringValue(given) : usual;
    if (!tags)
        return json_refuse(given, "tags", "a text in quotes, like \"f*\" or \"iii\"", error);
    if (usual[0] == 's')
        return strcmp(tags, usual) == 0 || json_refuse(given, "tags", usual, error);

    const size_t run = MAX(strspn(tags, "f"), strspn(tags, "i"));
    const bool open = run == 1 && strcmp(tags + 1, "*") == 0, fixed = run > 0 && !tags[run];
    if (per_channel && path->parts && part_is_spectrum(path->parts))
        return open || (fixed && run == 1) || json_refuse(given, "tags", "f* or i*", error);
    if (path->source != SOURCE_SAMPLES || per_channel)
        return !given || (fixed && run == 1) || json_refuse(given, "tags", "f or i", error);
    if (!open && !(fixed && run <= MAX_CHANNELS))
        return json_refuse(given, "tags",
                           "f* or i* for any count, or a letter a value, all f or all i", error);
    return check_count(path, error);
}

/* A scale sets the range, so that the two cannot disagree. */
static bool read_range(struct path *path, const cJSON *json, struct error *error)
{
    int scaled = 0;
    path->low = INFINITY;
    path->high = -INFINITY;
    for (const struct part *part = path->parts; part && part < path->parts + path->part_count;
         part++) {
        scaled += part->scaled;
        path->low = fmin(path->low, fmin(part->to[0], part->to[1]));
        path->high = fmax(path->high, fmax(part->to[0], part->to[1]));
    }
    if (path->tags[0] == 'i') {
        path->low = rint(path->low);
        path->high = rint(path->high);
    }
    const cJSON *range = cJSON_GetObjectItem(json, "range");
    path->has_range = range || (scaled > 0 && scaled == path->part_count);
    if (!range)
        return true;
    if (scaled > 0)
        return fail(error, "range is given beside a scale, which sets it (leave range out)");

    double ends[2] = {0};
    if (!json_get_ends(json, "range", ends, error))
        return false;
    path->low = ends[0];
    path->high = ends[1];
    return ends[0] < ends[1] || json_refuse(range, "range", "the lower end first", error);
}

bool path_read(struct path *path, const cJSON *json, struct error *error)
{
    *path = (struct path){.unit = "", .timing = "", .description = ""};
    if (!json_check_keys(json, ALL_KEYS, error))
        return false;
    const cJSON *address = cJSON_GetObjectItem(json, "address");
    const char *text = cJSON_GetStringValue(address);
    if (!text)
        return json_refuse(address, "address", "a text in quotes, like \"/left/arm\"", error);
    if (!read_content(path, json, error))
        return false;
    path->every_s = path->source >= SOURCE_STATUS && path->source <= SOURCE_RATE ? 1 : 0;
    return read_tags(path, json, strstr(text, CHANNEL_MARK) != NULL, error) &&
           path_set_address(path, text, error) && read_range(path, json, error) &&
           json_get_flag(json, "timestamp", &path->timestamp, error) &&
           json_get_number(json, "every_s", 0.1, 3600, &path->every_s, error) &&
           json_get_text(json, "unit", MAX_UNIT, &path->unit, error) &&
           json_get_text(json, "timing", MAX_TIMING, &path->timing, error) &&
           json_get_text(json, "description", MAX_TEXT, &path->description, error);
}
