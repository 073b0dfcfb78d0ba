/* biosc and a SyncStation, over sockets. An answer to the question for its version has to come in
 * time, so the station gives none where that is not the subject. */
#include "support/fake_station.h"
#include "support/net.h"
#include "support/wait.h"

#include <string.h>

enum { MUOVI1 = 0, PLUS1 = 4, DUE1 = 6, QUATTRO1 = 14 };

static struct fake_station *station_with_a_due(struct stage *stage, const char *keys)
{
    struct fake_station *station = fake_station_new(stage);
    fake_station_add(station, DUE1, DUE_EMG);
    fake_station_run_biosc(station, stage_format(stage, ",due1=emg%s", keys), "");
    return station;
}

static void stream(struct fake_station *station, size_t frames)
{
    const size_t before = listener_count(station->listener, "/station/aux");
    require(fake_station_send(station, frames));
    listener_await(station->listener, "/station/aux", before + frames);
}

/* Just the first `count` samples of this place have come to the address. */
static void check_place(struct fake_station *station, int place, const char *address, size_t count)
{
    fake_probe_check(station->places[place].probe,
                     listener_await(station->listener, address, count), 1000L * place, (long)count);
    assert_int_equal(listener_count(station->listener, address), count);
}

static void finish_without_loss(struct fake_station *station, long frames)
{
    fake_station_finish(station);
    fake_station_check(listener_await(station->listener, "/station/aux", 1), 0, frames);
    assert_int_equal(listener_count(station->listener, "/station/aux"), frames);
    for (const struct message *message = listener_messages(station->listener); message;
         message = message->next)
        assert_lacks(message->address, "dropped_samples");
}

static void await_config(struct listener *listener, const char *address, const char *part)
{
    const struct message *config = listener_await(listener, address, 1);
    for (double limit = wait_limit(); !strstr(config->text, part);) {
        if (!wait_more(limit))
            fail_because("%s is not in %s", part, config->text);
        listener_messages(listener);
        config = message_again(config) ? message_again(config) : config;
    }
}

static void each_probe_is_a_unit_and_the_station_is_stopped_on_exit(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    fake_station_add(station, MUOVI1, MUOVI_GAIN_4);
    fake_station_add(station, PLUS1 + 1, PLUS_EEG);
    fake_station_add(station, QUATTRO1, QUATTRO_EMG);
    fake_station_run_biosc(station, ",quattro1=emg,plus2=eeg,muovi1=emg,muovi1.gain=4", "");
    fake_station_connect(station, "SyncStation 2.18\r\n");
    assert_in_range(station->latency, 1, 10);
    stream(station, 2000);
    await_config(station->listener, "/station/config", "\"SyncStation 2.18\"");
    finish_without_loss(station, 2000);
    fake_station_await_stop(station);

    check_place(station, MUOVI1, "/muovi1/emg", 2000);
    check_place(station, PLUS1 + 1, "/plus2/eeg", 500);
    check_place(station, QUATTRO1, "/quattro1/emg", 2000);
    assert_int_equal(listener_count(station->listener, "/plus2/imu/quat"), 100);
    assert_int_equal(listener_count(station->listener, "/station/buffer"), 1);
    assert_near(listener_await(station->listener, "/plus2/info/rate", 1)->numbers[0], 500, 0);
}

static void no_slot_gives_the_inputs_alone(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    fake_station_run_biosc(station, "", "");
    fake_station_connect(station, NULL);
    stream(station, 100);
    finish_without_loss(station, 100);
}

static void a_station_without_a_version_takes_rec_and_latency(void **state)
{
    struct fake_station *station = station_with_a_due(*state, ",rec=on,latency=77");
    station->rec = true;
    fake_station_connect(station, NULL);
    assert_int_equal(station->latency, 77);
    stream(station, 100);
    finish_without_loss(station, 100);
    check_place(station, DUE1, "/due1/emg", 100);
}

static void what_a_dead_program_left_streaming_is_not_published(void **state)
{
    struct fake_station *station = station_with_a_due(*state, "");
    fake_station_accept(station);
    require(fake_station_send(station, 300));
    require(net_send(*station->fd, "cut", 3));
    fake_station_await_stop(station);
    fake_station_await_question(station, NULL);
    fake_station_await_start(station);

    station->index = 0;
    fake_station_add(station, DUE1, DUE_EMG);
    stream(station, 100);
    finish_without_loss(station, 100);
    check_place(station, DUE1, "/due1/emg", 100);
}

static void eeg_alone_may_come_without_repeats(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    station->eeg_repeats = 1;
    fake_station_add(station, MUOVI1, MUOVI_EEG);
    fake_station_run_biosc(station, ",muovi1=eeg", "");
    fake_station_connect(station, NULL);
    stream(station, 200);
    finish_without_loss(station, 200);
    check_place(station, MUOVI1, "/muovi1/eeg", 200);
}

static void a_sessantaquattros_inputs_go_to_its_aux(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    fake_station_add(station, PLUS1, PLUS_EMG)->quaternion[1] = -1000;
    fake_station_run_biosc(station, ",plus1=emg,plus1.model=sessantaquattro", "");
    fake_station_connect(station, NULL);
    stream(station, 100);
    finish_without_loss(station, 100);
    check_place(station, PLUS1, "/plus1/emg", 100);
    const struct message *aux = listener_await(station->listener, "/plus1/aux", 100);
    assert_string_equal(aux->tags, "ff");
    assert_near(aux->numbers[1], -0.14648, 1e-6);
    assert_int_equal(listener_count(station->listener, "/plus1/imu/quat"), 0);
}

static void an_absent_probe_shows_in_its_status_and_carries_on(void **state)
{
    struct fake_station *station = station_with_a_due(*state, "");
    struct listener *listener = station->listener;
    struct fake_place *due = &station->places[DUE1];
    fake_station_connect(station, NULL);
    const struct message *status = listener_await_text(listener, NULL, "/due1/status", "waiting");
    for (int turn = 0; turn < 2; turn++) {
        due->absent = true;
        stream(station, 300);
        if (turn > 0)
            status = listener_await_text(listener, status, "/due1/status", "stalled");
        due->absent = false;
        stream(station, 100);
        status = listener_await_text(listener, status, "/due1/status", "streaming");
    }
    check_place(station, DUE1, "/due1/emg", 200);

    due->probe->index += 40;
    stream(station, 100);
    fake_station_finish(station);
    const struct message *loss = listener_await(listener, "/due1/emg/dropped_samples", 1);
    assert_near(loss->numbers[0], 40, 0);
    assert_null(message_again(loss));
    fake_probe_check(due->probe, message_find(loss, "/due1/emg"), 1000 * DUE1 + 240, 100);
    assert_int_equal(listener_count(listener, "/station/aux/dropped_samples"), 0);
}

static void frames_that_do_not_fit_are_not_published(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    fake_station_add(station, QUATTRO1, QUATTRO_EMG);
    fake_station_run_biosc(station, ",due9=emg", "");
    fake_station_connect(station, NULL);
    require(fake_station_send(station, 200));
    program_await_error(station->biosc, "do not fit");
    fake_station_await_stop(station);
    assert_int_equal(listener_count(station->listener, "/due9/emg"), 0);

    const long index = station->index;
    fake_station_add(station, QUATTRO1, DUE_EMG);
    fake_station_accept(station);
    fake_station_await_stop(station);
    fake_station_await_start(station);
    stream(station, 100);
    fake_station_finish(station);
    check_place(station, QUATTRO1, "/due9/emg", 100);
    fake_station_check(listener_await(station->listener, "/station/aux", 1), index, 100);
}

static void a_broken_link_is_dialled_again_and_the_loss_is_told(void **state)
{
    struct fake_station *station = station_with_a_due(*state, "");
    struct listener *listener = station->listener;
    fake_station_connect(station, NULL);
    stream(station, 100);
    const struct message *mark = listener_newest(listener);
    require(net_send(*station->fd, "cut", 3));
    stage_close_fd(station->fd);
    listener_await_text(listener, mark, "/due1/status", "waiting");

    fake_station_connect(station, NULL);
    stream(station, 100);
    fake_station_finish(station);
    check_place(station, DUE1, "/due1/emg", 200);
    const struct message *loss = listener_await(listener, "/due1/emg/dropped_samples", 1);
    fake_probe_check(station->places[DUE1].probe, message_find(loss, "/due1/emg"),
                     1000 * DUE1 + 100, 100);
    loss = listener_await(listener, "/station/aux/dropped_samples", 1);
    fake_station_check(message_find(loss, "/station/aux"), 100, 100);
}

static void a_station_that_is_switched_on_later_is_found(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    station->port = net_free_port(*state);
    fake_station_run_biosc(station, "", "");
    program_await_error(station->biosc, "refused");
    station->listening_fd = *net_listen(*state, station->port);
    fake_station_connect(station, NULL);
    stream(station, 100);
    finish_without_loss(station, 100);
}

static void two_names_for_one_place_are_a_wrong_call(void **state)
{
    struct fake_station *station = fake_station_new(*state);
    struct program *biosc = program_start(
        *state, "biosc --device syncstation:127.0.0.1:%d,due9=emg,quattro1=emg", station->port);
    program_await_exit(biosc, 2);
    assert_contains(program_errors(biosc), "same place");
    require(!net_ready(station->listening_fd, 0));
}

static void a_full_station_loses_no_sample(void **state)
{
    enum { FRAMES = 6000, STEP_FRAMES = 200 };
    static const struct {
        const char *name;
        enum wire_id wire;
    } slots[FAKE_STATION_PLACES] = {
        {"muovi1", MUOVI_EMG}, {"muovi2", MUOVI_EEG}, {"muovi3", MUOVI_EMG},
        {"muovi4", MUOVI_EMG}, {"plus1", PLUS_EMG},   {"plus2", PLUS_EMG},
        {"due1", DUE_EMG},     {"due2", DUE_EMG},     {"due3", DUE_EMG},
        {"due4", DUE_EMG},     {"due5", DUE_EMG},     {"due6", DUE_EMG},
        {"due7", DUE_EMG},     {"due8", DUE_EMG},     {"quattro1", QUATTRO_EMG},
        {"due10", DUE_EMG}};
    struct fake_station *station = fake_station_new(*state);
    const char *keys = "";
    for (int place = 0; place < FAKE_STATION_PLACES; place++) {
        const struct wire *wire = fake_station_add(station, place, slots[place].wire)->wire;
        keys = stage_format(*state, ",%s=%s%s", slots[place].name, wire->stream + 1, keys);
    }
    fake_station_run_biosc(station, keys, "");
    fake_station_connect(station, NULL);
    while (station->index < FRAMES)
        stream(station, STEP_FRAMES);
    finish_without_loss(station, FRAMES);
    for (int place = 0; place < FAKE_STATION_PLACES; place++) {
        const struct wire *wire = wire_of(slots[place].wire);
        check_place(station, place, stage_format(*state, "/%s%s", slots[place].name, wire->stream),
                    (size_t)(FRAMES * wire->rate_hz / 2000));
    }
}

static void the_simulator_plays_an_absent_probe_and_the_slow_rate(void **state)
{
    const int port = net_free_port(*state);
    struct listener *listener = listener_open(*state, OVER_TCP_LENGTH);
    program_start(*state, "biosc-sim syncstation:127.0.0.1:%d,absent=muovi2,rate=500", port);
    program_start(*state,
                  "biosc --device syncstation:127.0.0.1:%d,muovi1=eeg,muovi2=eeg --osc '%s'", port,
                  listener_url(listener));
    listener_await(listener, "/muovi1/eeg", 200);
    await_config(listener, "/station/config", "simulator");
    assert_in_range(listener_count(listener, "/station/aux"), 100,
                    2 * listener_count(listener, "/muovi1/eeg"));
    assert_int_equal(listener_count(listener, "/muovi2/eeg"), 0);
    assert_int_equal(listener_count(listener, "/muovi1/eeg/dropped_samples"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(each_probe_is_a_unit_and_the_station_is_stopped_on_exit),
        staged_test(no_slot_gives_the_inputs_alone),
        staged_test(a_station_without_a_version_takes_rec_and_latency),
        staged_test(what_a_dead_program_left_streaming_is_not_published),
        staged_test(eeg_alone_may_come_without_repeats),
        staged_test(a_sessantaquattros_inputs_go_to_its_aux),
        staged_test(an_absent_probe_shows_in_its_status_and_carries_on),
        staged_test(frames_that_do_not_fit_are_not_published),
        staged_test(a_broken_link_is_dialled_again_and_the_loss_is_told),
        staged_test(a_station_that_is_switched_on_later_is_found),
        staged_test(two_names_for_one_place_are_a_wrong_call),
        staged_test(a_full_station_loses_no_sample),
        staged_test(the_simulator_plays_an_absent_probe_and_the_slow_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
