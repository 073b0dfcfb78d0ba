/* paths/biosc.json against what is sent, listed and documented. */
#include "support/fake_station.h"
#include "support/files.h"
#include "support/json.h"
#include "support/net.h"
#include "support/remote.h"
#include "support/rig.h"

#include <math.h>
#include <string.h>

/* A scenario runs biosc with one unit, and returns the listener that heard it all. A path that
 * joins the file needs a scenario that sends it. */
typedef struct listener *scenario_fn(struct stage *stage);

static struct listener *eventful_second(struct stage *stage, enum wire_id wire)
{
    struct rig *rig = rig_start(stage, (struct rig_plan){.wire = wire});
    rig_stream(rig, 100);
    rig->probe->index += 100;
    rig->probe->accessory = 0x8105;
    rig_stream(rig, (size_t)rig->probe->wire->rate_hz);
    rig_finish(rig);
    return rig->listener;
}

static struct listener *emg_probe(struct stage *stage)
{
    return eventful_second(stage, PLUS_EMG);
}

static struct listener *eeg_probe(struct stage *stage)
{
    return eventful_second(stage, MUOVI_EEG);
}

static struct listener *impedance_check(struct stage *stage)
{
    return eventful_second(stage, MUOVI_IMPEDANCE);
}

static struct listener *station_alone(struct stage *stage)
{
    struct fake_station *station = fake_station_new(stage);
    fake_station_run_biosc(station, "", "");
    fake_station_connect(station, NULL);
    require(fake_station_send(station, 100));
    station->index += 100;
    require(fake_station_send(station, 100));
    listener_await(station->listener, "/station/aux", 200);
    fake_station_finish(station);
    return station->listener;
}

static struct listener *probe_with_a_page(struct stage *stage)
{
    struct listener *listener = listener_open(stage, OVER_UDP);
    struct program *biosc =
        program_start(stage, "biosc --simulate --device due+ --osc '%s'", listener_url(listener));
    listener_await(listener, "/batt", 1);
    program_stop(biosc);
    return listener;
}

static struct listener *even_pace(struct stage *stage)
{
    struct listener *listener = listener_open(stage, OVER_UDP);
    struct program *biosc = program_start(
        stage, "biosc --simulate --device due+ --pace even --osc %s", listener_url(listener));
    listener_await(listener, "/info/pace", 1);
    program_stop(biosc);
    return listener;
}

static struct listener *working_muscle(struct stage *stage)
{
    struct listener *listener = listener_open(stage, OVER_TCP_LENGTH);
    struct program *biosc = program_start(
        stage, "biosc --simulate --device muovi,grid=4x8 --osc '%s'", listener_url(listener));
    listener_await(listener, "/muscle/offset", 1);
    program_stop(biosc);
    return listener;
}

static struct listener *commanded(struct stage *stage)
{
    struct remote *remote = remote_new(stage);
    struct rig *rig = rig_prepare(stage, (struct rig_plan){.options = remote->option});
    remote_send(remote, "/biosc/annotate", "s", "bar 12");
    listener_await(rig->listener, "/annotation", 1);
    rig_connect(rig);
    rig_stream(rig, 50);
    remote_send(remote, "/biosc/calibrate", "s", "rest");
    listener_await(rig->listener, "/biosc/ok", 2);
    fake_probe_hang_up(rig->probe);
    listener_await(rig->listener, "/muscle/calibrated", 1);
    rig_finish(rig);
    return rig->listener;
}

static struct listener *headband(struct stage *stage)
{
    struct listener *listener = listener_open(stage, OVER_TCP_LENGTH);
    struct program *biosc =
        program_start(stage, "biosc --simulate --device muse --osc '%s'", listener_url(listener));
    listener_await(listener, "/drlref", 1);
    listener_await(listener, "/eeg/quantization", 1);
    listener_await(listener, "/elements/theta_session_score", 20);
    program_stop(biosc);
    return listener;
}

static struct listener *phone(struct stage *stage)
{
    struct listener *listener = listener_open(stage, OVER_TCP_LENGTH);
    const int port = net_free_port(stage);
    struct program *biosc = program_start(stage, "biosc --device osc:%d,rate=256 --osc '%s'", port,
                                          listener_url(listener));
    listener_await(listener, "/status", 1);
    program_start(stage, "biosc-sim osc:%d --drop 0.5:256", port);
    listener_await(listener, "/gyro/dropped_samples", 1);
    program_stop(biosc);
    return listener;
}

/* A station is the one unit that is never without its name. */
static const char *unit_heard_by(struct listener *listener)
{
    return message_find(listener_messages(listener), "/station/status") ? "/station" : "";
}

static const char *address_in(struct stage *stage, struct listener *listener, const char *path)
{
    return stage_format(stage, "%s%s", unit_heard_by(listener), path);
}

static scenario_fn *const scenarios[] = {
    emg_probe,      eeg_probe, impedance_check, station_alone, probe_with_a_page,
    working_muscle, commanded, even_pace,       headband,      phone};

static const cJSON *load_paths(struct stage *stage)
{
    const cJSON *profile = json_parse(stage, file_contents(stage, "paths/biosc.json", NULL));
    const cJSON *paths = cJSON_GetObjectItemCaseSensitive(profile, "paths");
    require(cJSON_GetArraySize(paths) > 0);
    return paths;
}

/* Whether the address is the path's, with a channel's number for an {n} at its end. */
static bool is_of_path(const char *address, const cJSON *path)
{
    const char *own = json_text(path, "address"), *mark = strstr(own, "{n}");
    if (!mark)
        return strcmp(address, own) == 0;
    const size_t stem = (size_t)(mark - own);
    return strncmp(address, own, stem) == 0 && address[stem] &&
           !address[stem + strspn(address + stem, "0123456789")];
}

static const cJSON *find_path(const cJSON *paths, const char *address)
{
    for (const cJSON *path = paths->child; path; path = path->next)
        if (is_of_path(address, path))
            return path;
    fail_because("%s was sent, but is not in the path file", address);
}

static void check_message(const struct message *message, const cJSON *path, int channels)
{
    const char *tags = json_text(path, "tags");
    bool fits = strcmp(message->tags, tags) == 0;
    if (strcmp(json_text(path, "source"), "elements.raw_fft") == 0)
        channels = 129;
    if (tags[0] && tags[1] == '*')
        fits = message->count == channels &&
               strspn(message->tags, (char[]){tags[0], '\0'}) == (size_t)channels;
    if (!fits)
        fail_because("%s has the tags %s, not %s", message->address, message->tags, tags);

    const cJSON *range = cJSON_GetObjectItemCaseSensitive(path, "range");
    double lowest = cJSON_GetNumberValue(cJSON_GetArrayItem(range, 0));
    double highest = cJSON_GetNumberValue(cJSON_GetArrayItem(range, 1));
    for (int i = 0; i < message->count; i++) {
        double value = message->numbers[i];
        /* Without a range the bounds are NaN, which nothing is beyond. */
        if (message->tags[i] != 's' && (!isfinite(value) || value < lowest || value > highest))
            fail_because("%s carries %g, which is out of its range", message->address, value);
    }
}

static void what_is_sent_and_the_path_file_agree(void **state)
{
    const cJSON *paths = load_paths(*state);
    struct listener *heard[LENGTH_OF(scenarios)];
    for (size_t i = 0; i < LENGTH_OF(scenarios); i++) {
        heard[i] = scenarios[i](*state);
        const size_t name_length = strlen(unit_heard_by(heard[i]));
        int channels =
            (int)listener_await(heard[i], address_in(*state, heard[i], "/info/channels"), 1)
                ->numbers[0];
        for (const struct message *message = listener_messages(heard[i]); message;
             message = message->next)
            if (strcmp(message->address, "/biosc/ok") != 0) /* an answer is no unit's path */
                check_message(message, find_path(paths, message->address + name_length), channels);
    }

    for (const cJSON *path = paths->child; path; path = path->next) {
        size_t count = 0;
        for (size_t i = 0; i < LENGTH_OF(scenarios); i++) {
            const size_t name_length = strlen(unit_heard_by(heard[i]));
            for (const struct message *message = listener_messages(heard[i]); message;
                 message = message->next)
                count += is_of_path(message->address + name_length, path);
        }
        if (count == 0)
            fail_because("no scenario sends %s", json_text(path, "address"));
    }
}

static const char *output_of(struct stage *stage, const char *command)
{
    struct program *program = program_start(stage, "%s", command);
    program_await_exit(program, 0);
    return program_output(program);
}

static void list_paths_shows_every_path(void **state)
{
    const char *plain = output_of(*state, "biosc --list-paths");
    const char *prefixed = output_of(*state, "biosc --list-paths --prefix /duo");
    for (const cJSON *path = load_paths(*state)->child; path; path = path->next) {
        assert_contains(plain, stage_format(*state, "%s ", json_text(path, "address")));
        assert_contains(prefixed, stage_format(*state, "/duo%s ", json_text(path, "address")));
    }
}

static void list_paths_follows_the_rest_of_the_call(void **state)
{
    static const char *const rows[][2] = {
        {"", "add your --device"},
        {"--prefix /duo --device muovi,name=left", "\n/duo/left/emg "},
        {"--device syncstation,due1=emg", "\n/UNIT/emg "},
        {"--device syncstation,due1=emg", "UNIT is one of: station, due1."},
        {"--osc-timestamp", " f a channel + ii  µV, each sample"},
        {"--osc-timestamp", " s                 on a change"},
        {"--no-scale", "With --no-scale"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++)
        assert_contains(
            output_of(*state, stage_format(*state, "biosc --list-paths %s", rows[i][0])),
            rows[i][1]);
}

static void the_generated_pages_are_current(void **state)
{
    static const char *const pages[][2] = {{"biosc-pathdoc markdown", "paths/README.md"},
                                           {"biosc-pathdoc man", "man/biosc-paths.7"}};
    for (size_t i = 0; i < LENGTH_OF(pages); i++)
        if (strcmp(output_of(*state, pages[i][0]), file_contents(*state, pages[i][1], NULL)) != 0)
            fail_because("%s is out of date: run `make manual`", pages[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(what_is_sent_and_the_path_file_agree),
        staged_test(list_paths_shows_every_path),
        staged_test(list_paths_follows_the_rest_of_the_call),
        staged_test(the_generated_pages_are_current),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
