/* /config and /version of the default profile, against the manual. */
#include "support/files.h"
#include "support/json.h"
#include "support/listener.h"
#include "support/program.h"
#include "support/wait.h"

#include "biosc/text.h"

#include <string.h>

static struct listener *simulate(struct stage *stage, const char *device)
{
    struct listener *listener = listener_open(stage, OVER_TCP_LENGTH);
    program_start(stage, "biosc --simulate --device '%s' --osc '%s&only=/*config,/*version'",
                  device, listener_url(listener));
    return listener;
}

/* The first message at the address that has this member. */
static const cJSON *await_member(struct stage *stage, struct listener *listener,
                                 const char *address, const char *key)
{
    const struct message *message = listener_await(listener, address, 1);
    const char *quoted = stage_format(stage, "\"%s\":", key);
    size_t count = 1;
    for (double limit = wait_limit(); !strstr(message->text, quoted);)
        if (listener_count(listener, address) > count) {
            message = message_again(message);
            count++;
        } else if (!wait_more(limit)) {
            fail_because("%s never had %s", address, key);
        }
    return cJSON_GetObjectItem(json_parse(stage, message->text), key);
}

static void channels_that_differ_in_scale_each_give_theirs(void **state)
{
    struct listener *listener = simulate(*state, "syncstation,due1=emg");
    const cJSON *aux = await_member(*state, listener, "/station/config", "aux_conversion_factor");
    assert_int_equal(cJSON_GetArraySize(aux), 4);
    assert_near(cJSON_GetArrayItem(aux, 0)->valuedouble, 152.6e-6, 1e-12);
    assert_near(cJSON_GetArrayItem(aux, 3)->valuedouble, 152.6e-6 / 410, 2e-9);
    assert_near(
        await_member(*state, listener, "/due1/config", "emg_conversion_factor")->valuedouble,
        0.24928, 1e-12);
}

static void version_has_the_firmware_under_one_key(void **state)
{
    static const char *const rows[][2] = {
        {"muse", "/version"}, {"due+", "/version"}, {"syncstation,due1=emg", "/station/version"}};
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        const cJSON *firmware =
            await_member(*state, simulate(*state, rows[i][0]), rows[i][1], "firmware_version");
        require(cJSON_IsString(firmware) && *firmware->valuestring);
        stage_clear(*state);
    }
}

static bool is_listed(struct stage *stage, const char *list, const char *key)
{
    return strstr(list, stage_format(stage, " %s ", key)) ||
           strstr(list, stage_format(stage, " %s\n", key));
}

/* The manual gives the keys of a signal once, for EMG. */
static void check_keys(struct stage *stage, const char *list, const cJSON *object)
{
    for (const cJSON *member = object->child; member; member = member->next) {
        const char *key = member->string;
        const bool of_signal = text_after(key, "eeg_") || text_after(key, "aux_");
        if (!is_listed(stage, list, key) &&
            !(of_signal && is_listed(stage, list, stage_format(stage, "emg_%s", key + 4))))
            fail_because("biosc-devices(7) does not list %s", key);
    }
}

static void the_manual_lists_every_key(void **state)
{
    /* Each with the key that is the last to come. */
    static const char *const rows[][3] = {
        {"muovi,grid=8x4,montage=differential", "/config", "battery_percent_remaining"},
        {"muovi+,mode=eeg", "/config", "battery_percent_remaining"},
        {"due+,mode=impedance", "/config", "battery_percent_remaining"},
        {"quattro+,mode=test", "/config", "battery_percent_remaining"},
        {"probe", "/config", "battery_percent_remaining"},
        {"syncstation,plus1=emg,plus1.model=sessantaquattro", "/station/config",
         "firmware_version"},
        {"emg2", "/config", "battery_percent_remaining"},
        {"muse", "/config", "battery_millivolts"},
        {"muse,preset=ab", "/config", "battery_millivolts"},
        {"osc,rate=256", "/config", "battery_millivolts"},
    };
    for (size_t i = 0; i < LENGTH_OF(rows); i++) {
        const char *list =
            strstr(file_contents(*state, "man/biosc-devices.7", NULL), ".Sh CONFIG AND VERSION");
        require(list);
        list = stage_format(*state, "%.*s", (int)(strstr(list, "\n.Sh ") - list), list);
        struct listener *listener = simulate(*state, rows[i][0]);
        await_member(*state, listener, rows[i][1], rows[i][2]);
        for (const struct message *at = listener_messages(listener); at; at = at->next)
            check_keys(*state, list, json_parse(*state, at->text));
        stage_clear(*state);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(channels_that_differ_in_scale_each_give_theirs),
        staged_test(version_has_the_firmware_under_one_key),
        staged_test(the_manual_lists_every_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
