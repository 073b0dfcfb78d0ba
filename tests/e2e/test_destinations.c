/* Where the OSC goes: transports, filters, names, and listeners that misbehave. */
#include "support/net.h"
#include "support/rig.h"

#include <string.h>

static void each_transport_carries_the_samples(void **state)
{
    static const enum transport transports[] = {OVER_UDP, OVER_TCP_LENGTH, OVER_TCP_SLIP};
    for (size_t i = 0; i < LENGTH_OF(transports); i++) {
        struct rig *rig =
            rig_start(*state, (struct rig_plan){.wire = PLUS_EMG, .transport = transports[i]});
        rig_stream(rig, 500);
        rig_finish_with_samples(rig, 500);
    }
}

static void every_way_to_write_a_destination_gets_everything(void **state)
{
    enum { UDP_COUNT = 4, COUNT };
    int ports[COUNT];
    struct listener *listeners[COUNT];
    for (int i = 0; i < COUNT; i++) {
        ports[i] = net_free_port(*state);
        listeners[i] =
            listener_open_at(*state, i < UDP_COUNT ? OVER_UDP : OVER_TCP_LENGTH, ports[i]);
    }
    const char *options = stage_format(
        *state, "--osc %d,localhost:%d --osc 127.0.0.1:%d --osc osc.udp://localhost:%d,%s:%d",
        ports[0], ports[1], ports[2], ports[3], "osc.tcp://localhost", ports[4]);
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = options});
    listener_await(listeners[UDP_COUNT], "/status", 1);
    rig_stream(rig, 50);
    for (int i = 0; i < COUNT; i++)
        fake_probe_check(rig->probe, listener_await(listeners[i], "/emg", 50), 0, 50);
}

/* `expected` lists the addresses that must pass, each between spaces. No other may. */
static void check_filter(struct stage *stage, const char *prefix, const char *patterns,
                         const char *expected)
{
    struct listener *filtered = listener_open(stage, OVER_UDP);
    const char *options = stage_format(stage, "%s%s --osc '%s?only=%s'", *prefix ? "--prefix " : "",
                                       prefix, listener_url(filtered), patterns);
    struct rig *rig = rig_start(stage, (struct rig_plan){.options = options, .prefix = prefix});
    rig_stream(rig, 50);
    rig->probe->index += 100;
    rig_stream(rig, 50);
    rig_finish(rig);

    char *rest = stage_format(stage, "%s", expected);
    for (const char *address; (address = strtok_r(rest, " ", &rest));)
        listener_await(filtered, address, listener_count(rig->listener, address));
    for (const struct message *message = listener_messages(filtered); message;
         message = message->next)
        assert_contains(expected, stage_format(stage, " %s ", message->address));
    stage_clear(stage);
}

static void only_filters_one_destination(void **state)
{
    check_filter(*state, "", "/emg", " /emg /emg/dropped_samples ");
    check_filter(*state, "", "/acc,/status", " /acc /acc/dropped_samples /status ");
    check_filter(*state, "", "/imu/*", " /imu/quat /imu/quat/dropped_samples /imu/euler ");
    check_filter(*state, "", "/info/{rate,channels},/imu/q?at",
                 " /info/rate /info/channels /imu/quat /imu/quat/dropped_samples ");
    check_filter(*state, "/left", "/left/imu/quat,/left/status",
                 " /left/imu/quat /left/imu/quat/dropped_samples /left/status ");
}

static void prefix_and_name_come_before_every_address(void **state)
{
    static const struct rig_plan plans[] = {
        {.options = "--prefix /stage/left", .prefix = "/stage/left"},
        {.keys = ",name=arm", .prefix = "/arm"},
        {.keys = ",name=arm", .options = "--prefix /duo", .prefix = "/duo/arm"},
    };
    for (size_t i = 0; i < LENGTH_OF(plans); i++) {
        struct rig *rig = rig_start(*state, plans[i]);
        rig_stream(rig, 50);
        rig_finish_with_samples(rig, 50);
        for (const struct message *message = listener_messages(rig->listener); message;
             message = message->next)
            assert_ptr_equal(strstr(message->address, plans[i].prefix), message->address);
    }
}

static void several_probes_are_named_by_their_type(void **state)
{
    static const struct {
        enum wire_id wire;
        const char *address;
    } others[] = {{PLUS_EMG, "/plus/emg"}, {MUOVI_EMG, "/muovi_2/emg"}};
    int ports[] = {net_free_port(*state), net_free_port(*state)};
    const char *options = stage_format(
        *state, "--device muovi+:127.0.0.1:%d,web=off --device muovi:127.0.0.1:%d,web=off",
        ports[0], ports[1]);
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = options, .prefix = "/muovi"});
    for (size_t i = 0; i < LENGTH_OF(others); i++) {
        struct fake_probe *probe = fake_probe_new(*state, others[i].wire);
        probe->index = 1000;
        fake_probe_dial(probe, ports[i]);
        fake_probe_await_start(probe);
        fake_probe_send(probe, 30);
        fake_probe_check(probe, listener_await(rig->listener, others[i].address, 30), 1000, 30);
    }
    rig_stream(rig, 30);
    rig_finish_with_samples(rig, 30);
}

static void an_absent_listener_costs_nothing_and_may_come_late(void **state)
{
    int udp_port = net_free_port(*state);
    int tcp_port = net_free_port(*state);
    const char *options =
        stage_format(*state, "--osc %d,osc.tcp://127.0.0.1:%d", udp_port, tcp_port);
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = options});
    rig_stream(rig, 300);
    /* biosc serves its destinations in turn. By the next /config it has served them all. */
    listener_await(rig->listener, "/config", listener_count(rig->listener, "/config") + 1);

    struct listener *late[] = {listener_open_at(*state, OVER_UDP, udp_port),
                               listener_open_at(*state, OVER_TCP_LENGTH, tcp_port)};
    for (size_t i = 0; i < LENGTH_OF(late); i++)
        listener_await(late[i], "/config", 1);
    rig_stream(rig, 50);
    for (size_t i = 0; i < LENGTH_OF(late); i++)
        fake_probe_check(rig->probe, listener_await(late[i], "/emg", 50), 300, 50);
    rig_finish_with_samples(rig, 350);
}

static void a_tcp_listener_that_quits_is_called_again(void **state)
{
    int port = net_free_port(*state);
    int *listening = net_listen(*state, port);
    const char *options = stage_format(*state, "--osc osc.tcp://127.0.0.1:%d", port);
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = options});
    int *first = net_accept(*state, *listening);
    rig_stream(rig, 50);
    stage_close_fd(listening);
    stage_close_fd(first);
    rig_stream(rig, 200);

    struct listener *second = listener_open_at(*state, OVER_TCP_LENGTH, port);
    listener_await(second, "/status", 1);
    rig_stream(rig, 50);
    fake_probe_check(rig->probe, listener_await(second, "/emg", 50), 250, 50);
    rig_finish_with_samples(rig, 300);
}

static void a_listener_that_does_not_read_costs_the_others_nothing(void **state)
{
    /* 13 MB of OSC: more than the system's buffers and biosc's queue can hold. */
    enum { FRAMES = 40000, STEP = 2000 };
    int port = net_free_port(*state);
    int listening_fd = *net_listen(*state, port);
    const char *options = stage_format(*state, "--osc osc.tcp://127.0.0.1:%d", port);
    struct rig *rig = rig_start(
        *state,
        (struct rig_plan){.wire = PLUS_EMG, .transport = OVER_TCP_LENGTH, .options = options});
    net_accept(*state, listening_fd);
    for (size_t sent = STEP; sent <= FRAMES; sent += STEP) {
        fake_probe_send(rig->probe, STEP);
        listener_await(rig->listener, "/emg", sent);
    }
    rig_finish_with_samples(rig, FRAMES);
}

static void no_datagram_exceeds_1472_bytes(void **state)
{
    static const enum wire_id wires[] = {PLUS_EEG, PLUS_IMPEDANCE};
    for (size_t i = 0; i < LENGTH_OF(wires); i++) {
        struct rig_plan plan = {.wire = wires[i],
                                .keys = ",name=left_forearm_flexors",
                                .options = "--prefix /ensemble/second_performer",
                                .prefix = "/ensemble/second_performer/left_forearm_flexors"};
        struct rig *rig = rig_start(*state, plan);
        rig_stream(rig, 1100);
        rig_finish(rig);
        const char *config = stage_format(*state, "%s/config", plan.prefix);
        assert_contains(listener_await(rig->listener, config, 1)->text, "channel_count");
        for (const struct message *message = listener_messages(rig->listener); message;
             message = message->next)
            assert_in_range(message->packet_size, 8, 1472);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(each_transport_carries_the_samples),
        staged_test(every_way_to_write_a_destination_gets_everything),
        staged_test(only_filters_one_destination),
        staged_test(prefix_and_name_come_before_every_address),
        staged_test(several_probes_are_named_by_their_type),
        staged_test(an_absent_listener_costs_nothing_and_may_come_late),
        staged_test(a_tcp_listener_that_quits_is_called_again),
        staged_test(a_listener_that_does_not_read_costs_the_others_nothing),
        staged_test(no_datagram_exceeds_1472_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
