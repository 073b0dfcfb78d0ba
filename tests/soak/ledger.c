#include "soak/ledger.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <lo/lo.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STAMP_ARGUMENTS = 2, BUNDLE_HEAD_SIZE = 16 };

/* A value tells its index only within the signal's period, so the stamps must bear the count out.
 */
#define STAMP_AGREEMENT_S 2.0
#define CALM_S 0.25

/* A stall that coincides with a loss misleads the clock by as much as it lasts. */
#define OUTLIER_SHARE 0.03
#define WORST_OUTLIER_S 3.0
#define UNCHECKED_WRONG_SHARE 0.001

/* A machine that keeps programs waiting for longer makes the simulators stall unasked. */
#define BUSY_S 0.25

void ledger_add_lane(struct ledger *ledger, const struct lane *lane)
{
    for (int i = 0; i < LANE_MAX_STREAMS && lane->streams[i].path; i++) {
        struct account *account = &ledger->accounts[ledger->count++];
        *account = (struct account){.lane = lane, .rate_hz = lane->streams[i].rate_hz};
        snprintf(account->address, sizeof account->address, "/%s%s", lane->name,
                 lane->streams[i].path);
        snprintf(account->gap_address, sizeof account->gap_address, "/%s%s/dropped_samples",
                 lane->name, lane->streams[i].path);
    }
}

static int64_t produced(const struct account *account)
{
    return account->received ? account->index - account->first_index + 1 : 0;
}

double account_span_s(const struct account *account)
{
    return (double)produced(account) / account->rate_hz;
}

static void complain(struct account *account, const char *what, struct dispute at)
{
    if (account->complaints++ < soak_setting("SOAK_COMPLAINTS", 0))
        printf("%s after sample %" PRId64 " (%.3f s): %s; %" PRId64 " reported lost, %" PRId64
               " missing\n",
               account->address, at.index, (double)at.index / account->rate_hz, what, at.reported,
               at.reported + at.misfit);
}

/* Every channel plays the same count. */
static int place_of(const struct account *account, const char *types, lo_arg **values, int count)
{
    const lo_hires first = lo_hires_val((lo_type)types[0], values[0]);
    for (int c = 1; c < count; c++)
        if (memcmp(values[c], values[0], sizeof(float)) != 0)
            return -1;
    return signal_place(account->lane->signal, (double)first);
}

/* From `expected` to the nearest index that has this place. */
static int64_t misfit_of(const struct signal *signal, int64_t expected, int place)
{
    const int64_t ahead = ((place - expected) % signal->period + signal->period) % signal->period;
    return ahead < signal->period / 2 ? ahead : ahead - signal->period;
}

static void settle(struct account *account)
{
    const struct tolerance *tolerance = &account->lane->tolerance;
    const struct dispute dispute = account->dispute;
    const double allowed_s = dispute.reported ? tolerance->estimate_s : tolerance->unseen_s;
    *(dispute.reported ? &account->estimated_gaps : &account->unseen_gaps) += 1;
    if (llabs(dispute.misfit) > account->worst_misfit)
        account->worst_misfit = llabs(dispute.misfit);
    if (allowed_s == 0 || (double)llabs(dispute.misfit) > allowed_s * account->rate_hz) {
        account->outliers++;
        complain(account, dispute.reported ? "a gap is off" : "a loss is silent", dispute);
    }
}

static void enter_step(struct account *account, int64_t misfit)
{
    struct dispute *dispute = &account->dispute;
    if (misfit == 0) {
        account->exact_gaps += account->pending > 0;
        if (dispute->calm > 0 && --dispute->calm == 0)
            settle(account);
        return;
    }
    if (dispute->calm == 0)
        *dispute = (struct dispute){.index = account->index};
    dispute->reported += account->pending;
    dispute->misfit += misfit;
    dispute->calm = (int64_t)(CALM_S * account->rate_hz);
}

static void enter_sample(struct account *account, int place, int64_t stamp_us)
{
    int64_t index = account->index + 1 + account->pending;
    if (place < 0) {
        account->wrong++;
        complain(account, "a value is wrong", (struct dispute){.index = account->index});
    }
    if (account->received == 0) {
        index = account->first_index = place;
        account->first_stamp_us = stamp_us;
        account->pending = 0;
    } else if (place >= 0) {
        const int64_t misfit = misfit_of(account->lane->signal, index, place);
        enter_step(account, misfit);
        index += misfit;
    }
    if (stamp_us <= account->stamp_us) {
        account->falling_stamps++;
        complain(account, "a stamp does not rise", (struct dispute){.index = account->index});
    }
    account->received++;
    account->lost += account->pending;
    account->pending = 0;
    account->index = index;
    account->stamp_us = stamp_us;
}

static bool enter(struct account *account, bool is_gap, const uint8_t *bytes, size_t size)
{
    lo_message message = lo_message_deserialise((void *)bytes, size, NULL);
    if (!message)
        return false;
    const int count = lo_message_get_argc(message) - STAMP_ARGUMENTS;
    const char *types = lo_message_get_types(message);
    lo_arg **values = lo_message_get_argv(message);
    const bool sound =
        is_gap ? strcmp(types, "i") == 0 : count > 0 && strcmp(types + count, "ii") == 0;
    if (sound && is_gap) {
        int32_t lost;
        memcpy(&lost, values[0], sizeof lost);
        account->pending += lost;
    } else if (sound) {
        uint32_t seconds, microseconds; /* liblo does not align its arguments */
        memcpy(&seconds, values[count], sizeof seconds);
        memcpy(&microseconds, values[count + 1], sizeof microseconds);
        enter_sample(account, place_of(account, types, values, count),
                     seconds * INT64_C(1000000) + microseconds);
    }
    lo_message_free(message);
    return sound;
}

static void read_message(struct ledger *ledger, const uint8_t *bytes, size_t size)
{
    const char *address = lo_get_path((void *)bytes, (ssize_t)size);
    ledger->malformed += !address;
    for (int i = 0; address && i < ledger->count; i++) {
        struct account *account = &ledger->accounts[i];
        const bool is_gap = strcmp(address, account->gap_address) == 0;
        if (is_gap || strcmp(address, account->address) == 0) {
            ledger->malformed += !enter(account, is_gap, bytes, size);
            return;
        }
    }
}

void ledger_read(struct ledger *ledger, const uint8_t *packet, size_t size)
{
    if (size < BUNDLE_HEAD_SIZE || memcmp(packet, "#bundle", 8) != 0) {
        read_message(ledger, packet, size);
        return;
    }
    size_t at = BUNDLE_HEAD_SIZE;
    for (uint32_t length; size - at >= sizeof length; at += length) {
        memcpy(&length, packet + at, sizeof length);
        length = ntohl(length);
        at += sizeof length;
        if (length > size - at)
            break;
        read_message(ledger, packet + at, length);
    }
    ledger->malformed += at != size;
}

static double stamped_s(const struct account *account)
{
    return (double)(account->stamp_us - account->first_stamp_us) / 1e6;
}

/* In real time the machine's own delays can mislead the clock on a timely lane too. */
static bool gaps_are_sound(const struct ledger *ledger, const struct account *account)
{
    const struct tolerance *allowed = &account->lane->tolerance;
    const bool live = ledger->lateness_s > 0;
    const int64_t inexact = account->estimated_gaps + account->unseen_gaps;
    if (allowed->estimate_s == 0 && !(live && allowed->timely))
        return inexact == 0 && account->dispute.calm == 0;
    return (account->unseen_gaps == 0 || allowed->unseen_s > 0 || (live && allowed->timely)) &&
           (double)account->worst_misfit <=
               (WORST_OUTLIER_S + ledger->lateness_s) * account->rate_hz &&
           (double)account->outliers <= 2 + OUTLIER_SHARE * (double)(inexact + account->exact_gaps);
}

bool account_is_sound(const struct ledger *ledger, const struct account *account)
{
    if (account->falling_stamps > 0)
        return false;
    if (account->lane->tolerance.unchecked)
        return (double)account->wrong <= UNCHECKED_WRONG_SHARE * (double)account->received;
    if (ledger->lateness_s > BUSY_S && !lane_is_exact(account->lane))
        return account->wrong == 0;
    return account->wrong == 0 && gaps_are_sound(ledger, account) &&
           fabs(stamped_s(account) - account_span_s(account)) <=
               STAMP_AGREEMENT_S + ledger->lateness_s;
}

void ledger_print_heading(void)
{
    printf(
        "Samples produced, received, reported lost, and the rest; gaps that were exact, estimated\n"
        "or unseen; how many of those were beyond the tolerance, and the worst; wrong values.\n");
    printf("%-21s %7s %9s %9s %8s %6s %5s %5s %6s %6s %8s %5s\n", "stream", "minutes", "produced",
           "received", "lost", "rest", "exact", "est.", "unseen", "beyond", "worst ms", "wrong");
}

bool ledger_audit(const struct ledger *ledger, double least_span_s)
{
    bool all_sound = ledger->malformed == 0;
    if (!all_sound)
        printf("%" PRId64 " packets were malformed\n", ledger->malformed);
    if (ledger->lateness_s > BUSY_S)
        printf("The machine is busy, so gaps that depend on the clock are shown but not judged.\n");
    for (const struct account *a = ledger->accounts; a < ledger->accounts + ledger->count; a++) {
        const char *verdict = !account_is_sound(ledger, a)  ? "  FAILED"
                              : stamped_s(a) < least_span_s ? "  ENDED EARLY"
                                                            : "";
        printf("%-21s %7.1f %9" PRId64 " %9" PRId64 " %8" PRId64 " %6" PRId64 " %5" PRId64
               " %5" PRId64 " %6" PRId64 " %6" PRId64 " %8.0f %5" PRId64 "%s\n",
               a->address, account_span_s(a) / 60, produced(a), a->received, a->lost,
               produced(a) - a->received - a->lost, a->exact_gaps, a->estimated_gaps,
               a->unseen_gaps, a->outliers, 1e3 * (double)a->worst_misfit / a->rate_hz, a->wrong,
               verdict);
        all_sound = all_sound && !*verdict;
    }
    fflush(stdout);
    return all_sound;
}
