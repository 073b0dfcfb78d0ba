/* The SyncStation's keys and commands, on bytes that are written out here. */
#include "support/files.h"
#include "support/harness.h"

#include "devices/otb/station_protocol.h"

#include <string.h>

enum { STEP_MS = 200, NO_ANSWER_MS = 500, LATENCY_MS = 100 };

static bool release_harness(void *object)
{
    harness_free(*(struct harness **)object);
    return true;
}

static struct harness *open_station(struct stage *stage, const char *keys)
{
    struct harness *harness = harness_new(stage_format(stage, "syncstation:127.0.0.1%s", keys));
    *(struct harness **)stage_alloc(stage, sizeof(void *), release_harness) = harness;
    return harness;
}

static void expect_after(struct harness *harness, int ms, const char *hex)
{
    harness_wait(harness, ms);
    harness_expect_hex(harness, hex);
}

static struct harness *asking_station(struct stage *stage)
{
    struct harness *harness = open_station(stage, ",muovi1=emg,latency=10");
    harness_expect_hex(harness, "00 00");
    expect_after(harness, STEP_MS, "80 8C");
    return harness;
}

static void expect_start(struct harness *harness, int ms)
{
    expect_after(harness, ms, "82 0A C0");
    expect_after(harness, LATENCY_MS, "03 09 C9");
}

static const char *version_of(const struct harness *harness)
{
    const cJSON *fact = unit_fact(&harness->driver->sources[0]->unit, "firmware_version");
    return fact ? cJSON_GetStringValue(fact) : "none";
}

static void the_crc_matches_the_reference_vectors(void **state)
{
    const char *line = file_contents(*state, reference_file("crc8_vectors.txt"), NULL);
    int count = 0;
    for (size_t length; (length = strcspn(line, "\n")) > 0; count++) {
        uint8_t bytes[64];
        require(length < 2 * sizeof bytes);
        const size_t size = from_hex(stage_format(*state, "%.*s", (int)length, line), bytes);
        assert_int_equal(station_crc(bytes, size - 1), bytes[size - 1]);
        line += length + strspn(line + length, "\n");
    }
    require(count >= 20);
}

static void keys_become_commands(void **state)
{
    static const char *const rows[][3] = {
        {"", "82 01 E0", "01 5E"},
        {",muovi1=emg", "82 04 DF", "03 09 C9"},
        {",MUOVI1=Emg,Latency=10,REC=On", "82 0A C0", "43 09 52"},
        {",muovi2=emg,muovi2.gain=4,latency=200", "82 C8 B6", "03 1B E8"},
        {",due1=test,plus2=impedance,muovi4=eeg", "82 0B 9E", "07 31 5D 6F 29"},
        {",due10=emg,quattro1=emg,latency=1", "82 01 E0", "05 E9 F9 1A"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        struct harness *harness = open_station(*state, rows[i][0]);
        expect_after(harness, STEP_MS, "00 00 80 8C");
        expect_after(harness, NO_ANSWER_MS, rows[i][1]);
        expect_after(harness, LATENCY_MS, rows[i][2]);
        assert_string_equal(version_of(harness), "none");
        driver_stop(harness->driver, harness->now_ns);
        harness_expect_hex(harness, "00 00");
        require(harness->hung_up);
    }
}

static void wrong_keys_are_refused(void **state)
{
    static const char *const rows[][2] = {
        {"due9=emg,quattro1=emg", "'due9' and 'quattro1' are the same place"},
        {"quattro2=emg,due10=test", "'due10' and 'quattro2' are the same place"},
        {"muovi1=emg,muovi1=eeg", "muovi1"},
        {"muovi5=emg", "muovi5"},
        {"muovi1=ecg", "ecg"},
        {"due1=eeg", "no mode 'eeg'"},
        {"plus1=eeg,plus1.gain=4", "mode emg only"},
        {"plus1.gain=4", "add plus1=emg"},
        {"plus1=emg,plus1.model=due+", "due+"},
        {"muovi1=emg,muovi1.model=sessantaquattro", "model"},
        {"muovi1=emg,muovi1.peer=127.0.0.1", "peer"},
        {"due1=emg,due1.channels=3", "3"},
        {"latency=0", "200"},
        {"latency=201", "201"},
        {"rec=maybe", "maybe"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        struct error error;
        assert_null(
            driver_create(stage_format(*state, "syncstation:127.0.0.1,%s", rows[i][0]), &error));
        assert_contains(error.text, rows[i][1]);
    }
}

/* Creating a driver opens nothing. */
static void the_address_defaults_to_the_stations_own(void **state)
{
    (void)state;
    static const struct {
        const char *device, *host;
        int port;
    } rows[] = {{"syncstation", "192.168.76.1", 54320},
                {"syncstation:127.0.0.1,due1=emg", "127.0.0.1", 54320},
                {"syncstation:127.0.0.2:4000", "127.0.0.2", 4000}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        struct error error;
        struct driver *driver = driver_create(rows[i].device, &error);
        require(driver);
        assert_int_equal(driver->plan.kind, LINK_DIAL);
        assert_string_equal(driver->plan.endpoint.host, rows[i].host);
        assert_int_equal(driver->plan.endpoint.port, rows[i].port);
        for (int source = 0; source < driver->source_count; source++)
            assert_int_equal(driver->sources[source]->page, PAGE_NONE);
        driver_destroy(driver);
    }
}

static void the_stations_name_goes_before_its_units(void **state)
{
    static const char *const names[] = {"left/station", "left/muovi2", "left/arm"};
    const struct driver *driver =
        open_station(*state, ",due1=emg,due1.name=arm,muovi2=emg,name=left")->driver;
    assert_int_equal(driver->source_count, LENGTH_OF(names));
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        assert_string_equal(driver->sources[i]->setup.name, names[i]);
}

static void the_longest_names_are_not_cut(void **state)
{
    char name[2 * UNIT_NAME_SIZE] = "";
    for (size_t length = 1; length < sizeof name; length++) {
        name[length - 1] = 'a';
        struct error error;
        struct driver *driver = driver_create(
            stage_format(*state, "syncstation:127.0.0.1,name=%s,due1=emg,due1.name=%s", name, name),
            &error);
        if (!driver)
            return;
        assert_int_equal(strlen(driver->sources[1]->setup.name), 2 * length + 1);
        driver_destroy(driver);
    }
    fail_because("a name has no bound");
}

static void the_version_is_kept_as_one_line_of_text(void **state)
{
    static const char *const rows[][3] = {{"\r\nSync", "Station\t 2.18\r\n", "SyncStation 2.18"},
                                          {"2.", "7", "2.7"},
                                          {"\x1B[2J", "\xFF", "none"},
                                          {"\r", "\n", "none"}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        struct harness *harness = asking_station(*state);
        harness_feed_text(harness, rows[i][0]);
        expect_after(harness, STEP_MS / 2, "");
        harness_feed_text(harness, rows[i][1]);
        expect_start(harness, STEP_MS);
        assert_string_equal(version_of(harness), rows[i][2]);
    }
}

static void the_version_is_forgotten_at_the_next_call(void **state)
{
    struct harness *harness = asking_station(*state);
    harness_feed_text(harness, "v1");
    expect_start(harness, STEP_MS);
    assert_string_equal(version_of(harness), "v1");
    harness_reconnect(harness, 100);
    assert_string_equal(version_of(harness), "none");
}

static void a_long_version_is_cut(void **state)
{
    struct harness *harness = asking_station(*state);
    for (int i = 0; i < 100; i++)
        harness_feed_text(harness, "0123456789");
    expect_start(harness, STEP_MS);
    assert_int_equal(strlen(version_of(harness)), 255);
}

static void a_peer_that_never_falls_silent_is_given_up(void **state)
{
    struct harness *harness = open_station(*state, "");
    for (int counter = 0; counter < 400 && !harness->hung_up; counter++) {
        harness_feed_hex(harness, stage_format(*state, "0001 0002 0003 0004 0000 %04X", counter));
        harness_wait(harness, 10);
    }
    require(harness->hung_up);
    harness_expect_hex(harness, "00 00");
    assert_int_equal(harness->tapes[0].tracks[STREAM_AUX].count, 0);
}

static void a_station_that_hangs_up_on_a_stop_still_starts(void **state)
{
    struct harness *harness = open_station(*state, ",muovi1=emg,latency=10");
    harness_reconnect(harness, 100);
    expect_after(harness, STEP_MS, "80 8C");
    expect_start(harness, NO_ANSWER_MS);
}

static void a_station_that_hangs_up_on_the_question_still_starts(void **state)
{
    static const char *const rows[][2] = {{"", "none"}, {"2.18\n", "2.18"}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        struct harness *harness = asking_station(*state);
        harness_feed_text(harness, rows[i][0]);
        harness_reconnect(harness, 100);
        harness_expect_hex(harness, "00 00");
        expect_start(harness, STEP_MS);
        assert_string_equal(version_of(harness), rows[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(the_crc_matches_the_reference_vectors),
        staged_test(keys_become_commands),
        staged_test(wrong_keys_are_refused),
        staged_test(the_address_defaults_to_the_stations_own),
        staged_test(the_stations_name_goes_before_its_units),
        staged_test(the_longest_names_are_not_cut),
        staged_test(the_version_is_kept_as_one_line_of_text),
        staged_test(the_version_is_forgotten_at_the_next_call),
        staged_test(a_long_version_is_cut),
        staged_test(a_peer_that_never_falls_silent_is_given_up),
        staged_test(a_station_that_hangs_up_on_a_stop_still_starts),
        staged_test(a_station_that_hangs_up_on_the_question_still_starts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
