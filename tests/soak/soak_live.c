/* The soak in real time: one biosc, and a biosc-sim for each lane on a real socket or pty.
 * It reads /proc, so it needs Linux. */
#include "soak/audience.h"
#include "support/files.h"
#include "support/net.h"
#include "support/program.h"
#include "support/wait.h"

#include "biosc/base.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUARTERS = 4, MEMORY_SLACK_KB = 1024 };

/* Links come and go, so what is compared is the most of each quarter of the run. */
struct use {
    long resident_kb, allocated_kb, descriptors;
};

static const char *write_signal(struct stage *stage, const struct signal *signal)
{
    const char *path = scratch_file(stage, "signal.txt", "");
    FILE *file = fopen(path, "w");
    require(file);
    for (int place = 0; place < signal->period; place++)
        fprintf(file, "%d\n", signal_count(signal, place));
    require(fclose(file) == 0);
    return path;
}

static long status_kb(int pid, const char *key)
{
    char line[256];
    snprintf(line, sizeof line, "/proc/%d/status", pid);
    FILE *file = fopen(line, "r");
    require(file);
    long kb = 0;
    while (kb == 0 && fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0)
            kb = strtol(line + strlen(key), NULL, 10);
    fclose(file);
    require(kb > 0);
    return kb;
}

static struct use measure_use(int pid)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd", pid);
    return (struct use){status_kb(pid, "VmRSS:"), status_kb(pid, "VmData:"), count_files(path)};
}

static void raise_use(struct use *most, struct use now)
{
    most->resident_kb = MAX(most->resident_kb, now.resident_kb);
    most->allocated_kb = MAX(most->allocated_kb, now.allocated_kb);
    most->descriptors = MAX(most->descriptors, now.descriptors);
}

/* A leak shows in what is allocated. What is resident also grows, within that, whenever a queue
 * fills further than it has before. */
static bool is_flat(const struct use most[QUARTERS], double length_s)
{
    for (int i = 0; i < QUARTERS; i++)
        printf("biosc's most in quarter %d: %ld KB allocated, %ld KB resident, %ld descriptors\n",
               i + 1, most[i].allocated_kb, most[i].resident_kb, most[i].descriptors);
    struct use early = most[0], late = most[2];
    raise_use(&early, most[1]);
    raise_use(&late, most[3]);
    return late.descriptors <= early.descriptors + 2 &&
           (length_s < 300 || late.allocated_kb <= early.allocated_kb + MEMORY_SLACK_KB);
}

static struct program *start_all(struct stage *stage, const struct audience *audience,
                                 uint32_t seed, struct program **simulators)
{
    const char *ports = scratch_folder(stage), *devices = "";
    const char *addresses[MAX_LANES], *signals[MAX_LANES];
    for (int i = 0; i < lane_count; i++) {
        const struct lane *lane = &lanes[i];
        addresses[i] = lane_is_serial(lane)
                           ? stage_format(stage, "%s/%s", ports, lane->name)
                           : stage_format(stage, "127.0.0.1:%d", net_free_port(stage));
        signals[i] = i > 0 && lanes[i - 1].signal == lane->signal
                         ? signals[i - 1]
                         : write_signal(stage, lane->signal);
        devices = stage_format(stage, "%s --device '%s:%s,name=%s%s'", devices, lane->type,
                               addresses[i], lane->name, lane->keys);
    }
    struct program *biosc = program_start(stage, "biosc %s --osc '%s' --no-scale --osc-timestamp",
                                          devices, audience_urls(stage, audience));
    for (int i = 0; i < lane_count; i++)
        simulators[i] = program_start(
            stage, "biosc-sim '%s:%s' --quiet --play '%s' --faults %s --seed %" PRIu32,
            lanes[i].type, addresses[i], signals[i], lanes[i].faults, lane_seed(i, seed));
    return biosc;
}

static bool all_are_heard(const struct ledger *ledger)
{
    for (int i = 0; i < ledger->count; i++)
        if (ledger->accounts[i].received == 0)
            return false;
    return true;
}

/* A machine that keeps this program waiting does the same to the others. */
static void listen_until(struct audience *audience, double end_s)
{
    struct ledger *ledger = &audience->steady.ledger;
    for (double now_s = wait_now_s(); now_s < end_s;) {
        const double before_s = now_s;
        audience_listen(audience);
        now_s = wait_now_s();
        ledger->lateness_s = fmax(ledger->lateness_s, now_s - before_s);
    }
}

static void every_device_lasts(void **state)
{
    const double length_s = 60 * soak_setting("SOAK_MINUTES", 20);
    const uint32_t seed = (uint32_t)soak_setting("SOAK_SEED", 1);
    struct audience *audience = audience_open(*state, seed);
    const struct ledger *ledger = &audience->steady.ledger;
    struct program *simulators[MAX_LANES], *biosc = start_all(*state, audience, seed, simulators);
    for (const double limit_s = wait_limit(); !all_are_heard(ledger);) {
        listen_until(audience, wait_now_s() + 0.1);
        if (!program_is_running(biosc) || wait_now_s() > limit_s)
            fail_because("not every device is heard\n%s", program_errors(biosc));
    }

    struct use most[QUARTERS] = {0};
    for (double start_s = wait_now_s(), done_s; (done_s = wait_now_s() - start_s) < length_s;) {
        listen_until(audience, wait_now_s() + 0.25);
        if (!program_is_running(biosc))
            fail_because("biosc has ended\n%s", program_errors(biosc));
        raise_use(&most[(int)(QUARTERS * done_s / length_s)], measure_use(program_pid(biosc)));
    }
    audience_dismiss_fickle(audience);

    ledger_print_heading();
    const bool sound = ledger_audit(ledger, length_s - LONGEST_OUTAGE_S);
    printf("The machine kept the receiver waiting for up to %.0f ms.\n", 1e3 * ledger->lateness_s);
    printf("A listener stopped reading %d times and hung up %d times; of its %" PRId64
           " samples, %d accounts did not balance.\n",
           audience->naps, audience->departures, audience->fickle_received,
           audience->fickle_faults);
    const bool flat = is_flat(most, length_s);
    fflush(stdout);
    for (int i = 0; i < lane_count; i++)
        program_stop(simulators[i]);
    program_stop(biosc);
    assert_true(sound);
    assert_true(flat);
    assert_true(audience->fickle_received > 0 && audience->fickle_faults == 0);
}

int main(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    const struct CMUnitTest tests[] = {staged_test(every_device_lasts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
