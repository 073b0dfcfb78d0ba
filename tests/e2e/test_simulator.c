/* The bytes of biosc-sim: the protocol, the faults on request, and the signal. */
#include "support/fake_host.h"
#include "support/files.h"
#include "support/net.h"
#include "support/wait.h"

#include <math.h>
#include <unistd.h>

enum { QUATERNION_WORD = 0, COUNTER_WORD = 5 }; /* after the channels */

static int counter(const struct fake_host *host, const uint8_t *frames, size_t frame)
{
    return fake_host_word(host, frames, frame, host->wire->channels + COUNTER_WORD) & 0xFFFF;
}

/* The number of samples that the counter skips among these frames. */
static long skipped(const struct fake_host *host, const uint8_t *frames, size_t count)
{
    long total = 0;
    for (size_t i = 1; i < count; i++)
        total += (counter(host, frames, i) - counter(host, frames, i - 1) - 1) & 0xFFFF;
    return total;
}

static void it_obeys_the_control_byte_and_sends_whole_packets(void **state)
{
    for (int id = 0; id < WIRE_COUNT; id++) {
        struct fake_host *host = fake_host_start(*state, id, "--counter 65530");
        const struct wire *wire = host->wire;
        size_t packet_size = (size_t)wire->frames_per_packet * wire_frame_size(wire);
        size_t count = 3 * (size_t)wire->frames_per_packet;
        const uint8_t *frames = fake_host_read(host, count);
        if (!wire_is_test_mode(wire)) {
            assert_int_equal(counter(host, frames, 0), 65530);
            assert_int_equal(skipped(host, frames, count), 0);
        }
        uint8_t stop_byte = wire->start_byte & 0xFE;
        require(net_send(*host->fd, &stop_byte, 1));
        assert_int_equal(fake_host_read_to_end(host) % packet_size, 0);
        program_stop(host->simulator);
        stage_clear(*state);
    }
}

static void it_is_silent_until_started(void **state)
{
    int port = net_free_port(*state);
    program_start(*state, "biosc-sim muovi:%d", port);
    wait_seconds(0.2); /* The first call finds nobody. */
    int fd = *net_accept(*state, *net_listen(*state, port));
    assert_false(net_ready(fd, 200));
}

static void test_mode_sends_ramps(void **state)
{
    struct fake_host *host = fake_host_start(*state, MUOVI_TEST, "");
    const uint8_t *frames = fake_host_read(host, 3);
    for (int word = 0; word <= host->wire->channels + COUNTER_WORD; word++) {
        int32_t middle = fake_host_word(host, frames, 1, word);
        int32_t step = (middle - fake_host_word(host, frames, 0, word)) & 0xFFFF;
        assert_int_not_equal(step, 0);
        assert_int_equal((fake_host_word(host, frames, 2, word) - middle) & 0xFFFF, step);
    }
}

static void a_seed_repeats_the_signal_at_any_speed(void **state)
{
    static const char *const options[] = {"--seed 7 --speed 5", "--seed 7 --speed 20",
                                          "--seed 8 --speed 20"};
    const uint8_t *runs[LENGTH_OF(options)];
    for (size_t i = 0; i < LENGTH_OF(options); i++)
        runs[i] = fake_host_read(fake_host_start(*state, MUOVI_EMG, options[i]), 1000);
    size_t size = 1000 * wire_frame_size(wire_of(MUOVI_EMG));
    assert_memory_equal(runs[0], runs[1], size);
    assert_memory_not_equal(runs[0], runs[2], size);
}

static void drop_skips_exactly_those_samples(void **state)
{
    struct fake_host *host =
        fake_host_start(*state, PLUS_EMG, "--speed 10 --drop 0.1:37 --drop 0.4:500");
    const uint8_t *frames = fake_host_read(host, 1500);
    assert_int_equal(skipped(host, frames, 180), 0);
    assert_int_equal(skipped(host, frames, 400), 37);
    assert_int_equal(skipped(host, frames, 1500), 537);
}

/* A busy machine can only make this longer, so the tests set lower bounds alone. */
static double seconds_for_whole_frames(struct stage *stage, const char *options, size_t count)
{
    double began_s = wait_now_s();
    struct fake_host *host = fake_host_start(stage, PLUS_EMG, options);
    assert_int_equal(skipped(host, fake_host_read(host, count), count), 0);
    return wait_now_s() - began_s;
}

static void it_keeps_real_time_unless_it_stalls_or_drifts(void **state)
{
    assert_true(seconds_for_whole_frames(*state, "", 600) > 0.29);
    assert_true(seconds_for_whole_frames(*state, "--stall 0.05:0.5", 200) > 0.5);
    assert_true(seconds_for_whole_frames(*state, "--drift -100000", 2000) > 1.09);
}

static void random_faults_are_of_the_kinds_that_were_named(void **state)
{
    enum { FRAMES = 40000 };
    struct fake_host *host = fake_host_start(*state, MUOVI_EEG, "--faults DROP --speed 100");
    assert_true(skipped(host, fake_host_read(host, FRAMES), FRAMES) > 0);

    host = fake_host_start(*state, MUOVI_EEG, "--faults restart --speed 20 --counter 999");
    fake_host_read_to_end(host);
    fake_host_answer(host);
    assert_int_equal(counter(host, fake_host_read(host, 1), 0), 0);

    struct program *wrong = program_start(*state, "biosc-sim muovi --faults drop+fire");
    program_await_exit(wrong, 2);
    assert_contains(program_errors(wrong), "'fire'");
    assert_contains(program_errors(wrong), "overflow");
}

static void disconnect_hangs_up_and_dials_again(void **state)
{
    struct fake_host *host = fake_host_start(*state, PLUS_EMG, "--disconnect 0.1:0.1");
    assert_in_range(fake_host_read_to_end(host) / wire_frame_size(host->wire), 190, 210);
    fake_host_answer(host);
    assert_int_equal(skipped(host, fake_host_read(host, 300), 300), 0);
}

static void duration_ends_it(void **state)
{
    struct fake_host *host = fake_host_start(*state, DUE_EMG, "--duration 0.5");
    assert_in_range(fake_host_read_to_end(host) / wire_frame_size(host->wire), 0, 1100);
    program_await_exit(host->simulator, 0);
}

static void play_loops_one_column_on_every_channel(void **state)
{
    static const int32_t column[] = {-32768, 32767, 12};
    const char *file = scratch_file(*state, "take.txt", "# a b\n1 -32768\n2\t32767\n3 12\n");
    struct fake_host *host =
        fake_host_start(*state, QUATTRO_EMG, stage_format(*state, "--play '%s' --column 2", file));
    const uint8_t *frames = fake_host_read(host, 10);
    for (size_t frame = 0; frame < 10; frame++)
        for (int channel = 0; channel < 4; channel++)
            assert_int_equal(fake_host_word(host, frames, frame, channel), column[frame % 3]);
}

static void a_file_that_cannot_be_played_is_named(void **state)
{
    const char *files[] = {stage_format(*state, "%s/absent.txt", scratch_folder(*state)),
                           scratch_file(*state, "empty.txt", "# nothing\n"),
                           scratch_file(*state, "words.txt", "1\ntwo\n"),
                           scratch_file(*state, "commas.txt", "12,5;3,5\n")};
    for (size_t i = 0; i < LENGTH_OF(files); i++) {
        struct program *simulator = program_start(*state, "biosc-sim muovi:%d --play '%s'",
                                                  net_free_port(*state), files[i]);
        program_await_exit(simulator, 2);
        assert_contains(program_errors(simulator), files[i]);
    }
}

/* Both links dangle, so no port is at risk. */
static void only_a_link_to_a_pseudo_terminal_is_replaced(void **state)
{
    static const char *const targets[] = {"/dev/ttyS99999", "/dev/pts/99999"};
    for (size_t ours = 0; ours < LENGTH_OF(targets); ours++) {
        const char *path = stage_format(*state, "%s/port", scratch_folder(*state));
        assert_int_equal(symlink(targets[ours], path), 0);
        program_await_exit(program_start(*state, "biosc-sim 'emg2:%s' --duration 0.1", path),
                           ours ? 0 : 1);
        char target[64] = "";
        (void)!readlink(path, target, sizeof target - 1);
        assert_string_equal(target, ours ? "" : targets[ours]);
    }
}

static double rms(const struct fake_host *host, const uint8_t *frames, size_t from, size_t count,
                  int channel)
{
    double sum = 0;
    for (size_t i = from; i < from + count; i++)
        sum += pow(fake_host_word(host, frames, i, channel), 2);
    return sqrt(sum / (double)count) * host->wire->microvolts_per_count;
}

static void emg_has_bursts_that_travel_and_the_probe_moves(void **state)
{
    enum { FRAMES = 20000, WINDOW = 200 };
    struct fake_host *host = fake_host_start(*state, MUOVI_EMG, "--speed 20");
    const uint8_t *frames = fake_host_read(host, FRAMES);
    double rest_microvolts = INFINITY;
    uint32_t loudest_channels = 0;
    for (size_t from = 0; from < FRAMES; from += WINDOW) {
        int loudest = 0;
        for (int channel = 1; channel < 32; channel++)
            if (rms(host, frames, from, WINDOW, channel) > rms(host, frames, from, WINDOW, loudest))
                loudest = channel;
        double microvolts = rms(host, frames, from, WINDOW, loudest);
        rest_microvolts = fmin(rest_microvolts, microvolts);
        if (microvolts > 100)
            loudest_channels |= 1U << loudest;
    }
    assert_true(rest_microvolts > 0.5 && rest_microvolts < 30);
    assert_true(__builtin_popcount(loudest_channels) >= 4);

    double norm = 0;
    double moved = 0;
    for (int word = 32 + QUATERNION_WORD; word < 32 + QUATERNION_WORD + 4; word++) {
        double last = fake_host_word(host, frames, FRAMES - 1, word) / 16384.0;
        norm = hypot(norm, last);
        moved = hypot(moved, last - fake_host_word(host, frames, FRAMES / 2, word) / 16384.0);
    }
    assert_near(norm, 1, 0.001);
    assert_true(moved > 0.02);
}

/* Of the differences between samples, which have no offset, summed over 2 Hz around `hz`. */
static double band_power(const struct fake_host *host, const uint8_t *frames, size_t count, int hz)
{
    double power = 0;
    for (int tenth = -10; tenth <= 10; tenth++) {
        double step = 2 * M_PI * (hz + tenth / 10.0) / host->wire->rate_hz;
        double real = 0;
        double imaginary = 0;
        for (size_t i = 1; i < count; i++) {
            double rise =
                fake_host_word(host, frames, i, 0) - fake_host_word(host, frames, i - 1, 0);
            real += rise * cos(step * (double)i);
            imaginary += rise * sin(step * (double)i);
        }
        power += real * real + imaginary * imaginary;
    }
    return power;
}

static void eeg_has_alpha_and_electrode_offsets(void **state)
{
    enum { FRAMES = 5000 };
    struct fake_host *host = fake_host_start(*state, MUOVI_EEG, "--speed 20");
    const uint8_t *frames = fake_host_read(host, FRAMES);
    double alpha = band_power(host, frames, FRAMES, 10);
    assert_true(alpha > 4 * band_power(host, frames, FRAMES, 6));
    assert_true(alpha > 4 * band_power(host, frames, FRAMES, 15));

    double largest_microvolts = 0;
    for (int channel = 0; channel < 32; channel++)
        largest_microvolts = fmax(largest_microvolts, rms(host, frames, 0, 100, channel));
    assert_true(largest_microvolts > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(it_obeys_the_control_byte_and_sends_whole_packets),
        staged_test(it_is_silent_until_started),
        staged_test(test_mode_sends_ramps),
        staged_test(a_seed_repeats_the_signal_at_any_speed),
        staged_test(drop_skips_exactly_those_samples),
        staged_test(it_keeps_real_time_unless_it_stalls_or_drifts),
        staged_test(random_faults_are_of_the_kinds_that_were_named),
        staged_test(disconnect_hangs_up_and_dials_again),
        staged_test(duration_ends_it),
        staged_test(play_loops_one_column_on_every_channel),
        staged_test(a_file_that_cannot_be_played_is_named),
        staged_test(only_a_link_to_a_pseudo_terminal_is_replaced),
        staged_test(emg_has_bursts_that_travel_and_the_probe_moves),
        staged_test(eeg_has_alpha_and_electrode_offsets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
