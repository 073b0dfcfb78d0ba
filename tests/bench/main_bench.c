/* Runs every contender once a round, so that other work on the machine hits all alike, and
 * reports ratios within the run. It fails if a contender loses or spoils a sample. */
#include "bench.h"

#include "biosc/web.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 5 };

#define BIOSC "\"$BUILD/biosc\" $DEVICES --quiet --osc 127.0.0.1:$OUT?bundle=off"
#define LIBLO "\"$BUILD/tests/bench/liblo\" $IN $OUT"
#define FLOOR "\"$BUILD/tests/bench/floor\" $IN $OUT"
#define NUMPY "\"$PYTHON\" tests/bench/bridge.py $IN $OUT"

static const struct contender contenders[] = {
    {REAL_RATE, "biosc", BIOSC, 0},
    {REAL_RATE, "biosc --no-dsp", BIOSC " --no-dsp", 0},
    {REAL_RATE, "biosc, monitor open", BIOSC " --web $WEB", 0},
    {REAL_RATE, "plain liblo", LIBLO, 0},
    {REAL_RATE, "numpy + python-osc", NUMPY, 0},
    {REAL_RATE, "floor", FLOOR, 0},
    {BULK, "biosc", BIOSC " --pace off", 0},
    {BULK, "biosc --no-dsp", BIOSC " --pace off --no-dsp", 0},
    {BULK, "biosc --no-dsp, only=/emg", BIOSC "'&only=/emg' --pace off --no-dsp", 0},
    {BULK, "plain liblo", LIBLO, 0},
    {BULK, "numpy + python-osc", NUMPY, 0},
    {BULK, "floor", FLOOR, 0},
    {STATIONS, "1 station", BIOSC " --pace off --no-dsp", 1},
    {STATIONS, "10 stations", BIOSC " --pace off --no-dsp", 10},
};

static const char *const load_titles[] = {
    [REAL_RATE] = "A muovi+ at its real rate",
    [BULK] = "1,024 at a time, --pace off",
    [STATIONS] = "Stations, --no-dsp --pace off",
};

enum figure { CPU_US, MEMORY_MB, MEDIAN_US, P99_US, FIGURES };

/* A target bounds the ratio of two contenders' figures. */
static const struct target {
    const char *title;
    enum load load;
    enum figure figure;
    const char *name, *other;
    enum { AT_LEAST, AT_MOST } side;
    double bound;
} targets[] = {
    {"must: median delay", REAL_RATE, MEDIAN_US, "plain liblo", "biosc", AT_LEAST, 2.5},
    {"aim:  median delay", REAL_RATE, MEDIAN_US, "biosc", "floor", AT_MOST, 1.3},
    {"must: median delay", REAL_RATE, MEDIAN_US, "biosc, monitor open", "biosc", AT_MOST, 1.2},
    {"must: CPU", REAL_RATE, CPU_US, "biosc", "plain liblo", AT_MOST, 2},
    {"aim:  CPU", REAL_RATE, CPU_US, "biosc", "plain liblo", AT_MOST, 1},
    {"must: CPU in bulk", BULK, CPU_US, "plain liblo", "biosc --no-dsp", AT_LEAST, 6},
    {"aim:  CPU in bulk", BULK, CPU_US, "plain liblo", "biosc --no-dsp", AT_LEAST, 8},
    {"must: CPU", STATIONS, CPU_US, "10 stations", "1 station", AT_MOST, 1},
};

struct result {
    struct trial trials[ROUNDS];
    double figures[FIGURES];
};

static int by_value(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double percentile(double *values, size_t count, size_t percent)
{
    qsort(values, count, sizeof *values, by_value);
    return values[count * percent / 100];
}

static void summarise(struct result *result)
{
    double cpu_us[ROUNDS], delays_us[ROUNDS * TRIAL_PACKETS];
    for (size_t round = 0; round < ROUNDS; round++) {
        const struct trial *trial = &result->trials[round];
        cpu_us[round] = trial->cpu_us;
        memcpy(delays_us + round * TRIAL_PACKETS, trial->delays_us, sizeof trial->delays_us);
        result->figures[MEMORY_MB] = MAX(result->figures[MEMORY_MB], trial->memory_mb);
    }
    result->figures[CPU_US] = percentile(cpu_us, ROUNDS, 50);
    result->figures[MEDIAN_US] = percentile(delays_us, COUNT_OF(delays_us), 50);
    result->figures[P99_US] = percentile(delays_us, COUNT_OF(delays_us), 99);
}

static void print_row(size_t row, const double *figures)
{
    const struct contender *contender = &contenders[row];
    const bool timed = contender->load == REAL_RATE;
    if (row == 0 || contender[-1].load != contender->load)
        printf("\n%-30s CPU us/sample  memory MB%s\n", load_titles[contender->load],
               timed ? "  delay us: median      99%" : "");
    printf("  %-28s %13.3f %10.1f", contender->name, figures[CPU_US], figures[MEMORY_MB]);
    if (timed)
        printf(" %17.1f %8.1f", figures[MEDIAN_US], figures[P99_US]);
    printf("\n");
}

static double figure_of(const struct result *results, const struct target *target, const char *name)
{
    for (size_t row = 0; row < COUNT_OF(contenders); row++)
        if (contenders[row].load == target->load && strcmp(contenders[row].name, name) == 0)
            return results[row].figures[target->figure];
    (void)fprintf(stderr, "bench: a target names '%s', which is no contender\n", name);
    exit(1);
}

static void print_verdict(const struct result *results, const struct target *target)
{
    const double ratio =
        figure_of(results, target, target->name) / figure_of(results, target, target->other);
    const bool met = target->side == AT_LEAST ? ratio >= target->bound : ratio <= target->bound;
    printf("%-6s  %s, %s / %s = %.2f (%s %g)\n", met ? "met" : "missed", target->title,
           target->name, target->other, ratio, target->side == AT_LEAST ? "at least" : "at most",
           target->bound);
}

static bool is_whole(const struct contender *contender, const struct trial *trial)
{
    if (trial->received == trial->fed && trial->wrong == 0)
        return true;
    (void)fprintf(stderr,
                  "bench: %s fails (%s): of %" PRIu64 " samples %" PRIu64 " came, %" PRIu64
                  " of them wrong or out of order\n",
                  contender->name, load_titles[contender->load], trial->fed, trial->received,
                  trial->wrong);
    return false;
}

int main(void)
{
    static struct result results[COUNT_OF(contenders)];
    struct error error;
    if (!web_is_built(&error)) {
        (void)fprintf(stderr, "bench: %s\n", error.text);
        return 1;
    }
    uint64_t sample_count = 0;
    for (int round = 0; round < ROUNDS; round++) {
        (void)fprintf(stderr, "round %d of %d\n", round + 1, ROUNDS);
        for (size_t row = 0; row < COUNT_OF(contenders); row++) {
            struct trial *trial = &results[row].trials[round];
            *trial = trial_run(&contenders[row]);
            if (!is_whole(&contenders[row], trial))
                return 1;
            sample_count += trial->received;
        }
    }

    for (size_t row = 0; row < COUNT_OF(contenders); row++) {
        summarise(&results[row]);
        print_row(row, results[row].figures);
    }
    printf("\nAll %" PRIu64 " samples arrived.\n", sample_count);
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        print_verdict(results, &targets[i]);
    return 0;
}
