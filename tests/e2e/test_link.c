/* The life of a probe's link: stalls, deaths, other callers and the ways to stop. */
#include "support/net.h"
#include "support/rig.h"
#include "support/wait.h"

#include <signal.h>
#include <string.h>

static const struct message *last_sample(struct rig *rig)
{
    const struct message *sample = listener_await(rig->listener, rig->stream, 1);
    while (message_again(sample))
        sample = message_again(sample);
    return sample;
}

static void await_status_after_samples(struct rig *rig, const char *status)
{
    listener_await_text(rig->listener, last_sample(rig), rig->status, status);
}

/* Connects a probe that has been switched on anew, and checks that its samples come. */
static void check_fresh_start(struct stage *stage, struct rig *rig)
{
    const struct message *before = last_sample(rig);
    rig->probe = fake_probe_new(stage, MUOVI_EMG);
    rig->probe->first_counter = 30000;
    rig_connect(rig);
    rig_stream(rig, 50);
    assert_null(message_again(fake_probe_check(rig->probe, message_again(before), 0, 50)));
}

/* A Due+ has the longest backlog: its buffer of 190152 bytes holds 5.9 s. The two links fall
 * silent together, which halves the wait. */
static void a_silent_link_is_kept_for_the_backlog_but_not_for_ever(void **state)
{
    struct rig *dead = rig_start(*state, (struct rig_plan){0});
    rig_stream(dead, 50);
    struct rig *rig =
        rig_start(*state, (struct rig_plan){.wire = DUE_EMG, .transport = OVER_TCP_LENGTH});
    rig_stream(rig, 100);

    await_status_after_samples(rig, "stalled");
    program_await_output(rig->biosc, "stalled");
    const struct message *stall = listener_newest(rig->listener);
    wait_seconds(5.5);
    fake_probe_send(rig->probe, 11880);
    listener_await_text(rig->listener, stall, "/status", "streaming");
    rig_finish_with_samples(rig, 11980);

    await_status_after_samples(dead, "waiting");
    check_fresh_start(*state, dead);
}

static void a_probe_that_dies_is_started_again(void **state)
{
    static const size_t bytes_of_last_frame[] = {0, 1, 37, 75};
    struct rig *rig = rig_start(*state, (struct rig_plan){0});
    rig_stream(rig, 50);
    for (size_t i = 0; i < LENGTH_OF(bytes_of_last_frame); i++) {
        require(
            net_send(*rig->probe->fd, fake_probe_frames(rig->probe, 1), bytes_of_last_frame[i]));
        fake_probe_hang_up(rig->probe);
        await_status_after_samples(rig, "waiting");
        check_fresh_start(*state, rig);
    }
}

static void a_probe_that_dials_again_replaces_its_own_dead_link(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){0});
    rig_stream(rig, 50);
    require(net_send(*rig->probe->fd, fake_probe_frames(rig->probe, 1), 11));
    check_fresh_start(*state, rig);
}

static void a_second_caller_cannot_push_aside_a_streaming_probe(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){.transport = OVER_TCP_LENGTH});
    rig_stream(rig, 50);
    struct fake_probe *second = fake_probe_new(*state, MUOVI_EMG);
    second->index = 5000;
    fake_probe_dial(second, rig->port);
    fake_probe_send(second, 20);

    for (double limit = wait_limit(); !net_ready(*second->fd, 5) && wait_more(limit);)
        fake_probe_send(rig->probe, 10);
    fake_probe_await_hang_up(second);
    fake_probe_send(rig->probe, 10);
    rig_finish_with_samples(rig, rig->probe->index);
}

/* Each new call comes well within the time for which the last is held. */
static void surplus_callers_that_displace_each_other_are_told_of(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){.transport = OVER_TCP_LENGTH});
    rig_stream(rig, 50);
    int *held = net_dial(*state, rig->port);
    for (double limit = wait_limit(); !strstr(program_errors(rig->biosc), "the link is in use");) {
        int *next = net_dial(*state, rig->port);
        rig_stream(rig, 10);
        require(net_ready(*held, 5000) && wait_more(limit));
        stage_close_fd(held);
        held = next;
    }
    rig_finish_with_samples(rig, rig->probe->index);
}

static void peer_admits_only_that_address(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){.keys = ",peer=127.0.0.1"});
    rig_stream(rig, 20);
    rig_finish_with_samples(rig, 20);

    rig = rig_prepare(*state, (struct rig_plan){.keys = ",peer=127.0.0.2"});
    fake_probe_dial(rig->probe, rig->port);
    fake_probe_await_hang_up(rig->probe);
    rig_finish(rig);
}

static void a_signal_stops_the_probe_and_exits_with_0(void **state)
{
    static const int signals[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < LENGTH_OF(signals); i++) {
        struct rig *rig = rig_start(*state, (struct rig_plan){0});
        rig_stream(rig, 50);
        program_signal(rig->biosc, signals[i]);
        fake_probe_await_stop(rig->probe);
        program_await_exit(rig->biosc, 0);
        await_status_after_samples(rig, "stopped");
    }
}

static void duration_stops_the_probe_and_exits_with_0(void **state)
{
    double began_s = wait_now_s();
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = "--duration 1.5"});
    fake_probe_send(rig->probe, 50);
    fake_probe_await_stop(rig->probe);
    program_await_exit(rig->biosc, 0);
    assert_true(wait_now_s() - began_s > 1.4);
}

static void duration_also_ends_a_wait_in_vain(void **state)
{
    struct rig *rig = rig_prepare(*state, (struct rig_plan){.options = "--duration 0.2"});
    program_await_exit(rig->biosc, 0);
    listener_await_text(rig->listener, NULL, "/status", "stopped");
}

static void no_retry_exits_with_1_when_the_link_ends(void **state)
{
    struct rig *rig = rig_start(*state, (struct rig_plan){.options = "--no-retry"});
    rig_stream(rig, 50);
    fake_probe_hang_up(rig->probe);
    program_await_exit(rig->biosc, 1);

    rig = rig_start(*state, (struct rig_plan){.type = "due+", .options = "--no-retry"});
    fake_probe_send(rig->probe, 100);
    program_await_exit(rig->biosc, 1);
    assert_contains(program_errors(rig->biosc), "this looks like a muovi");
}

static void a_port_in_use_is_named(void **state)
{
    int port = net_free_port(*state);
    net_listen(*state, port);
    struct program *biosc = program_start(
        *state, "biosc --device muovi:127.0.0.1:%d,web=off --osc %d", port, net_free_port(*state));
    program_await_exit(biosc, 1);
    assert_contains(program_errors(biosc), stage_format(*state, "%d", port));
    assert_contains(program_errors(biosc), "in use");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(a_silent_link_is_kept_for_the_backlog_but_not_for_ever),
        staged_test(a_probe_that_dies_is_started_again),
        staged_test(a_probe_that_dials_again_replaces_its_own_dead_link),
        staged_test(a_second_caller_cannot_push_aside_a_streaming_probe),
        staged_test(surplus_callers_that_displace_each_other_are_told_of),
        staged_test(peer_admits_only_that_address),
        staged_test(a_signal_stops_the_probe_and_exits_with_0),
        staged_test(duration_stops_the_probe_and_exits_with_0),
        staged_test(duration_also_ends_a_wait_in_vain),
        staged_test(no_retry_exits_with_1_when_the_link_ends),
        staged_test(a_port_in_use_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
