/* Runs one input, judges each call that it makes, and keeps a tally for each function. */
#define _POSIX_C_SOURCE 200809L
#include "fuzz.h"
#include <time.h>

typedef struct {
    const char *name;
    unsigned long accepted, refused;
    double slowest;
} tally;

environment environment_of_calls = NEAREST;

static tally tallies[256], *current = tallies;
static double began;
/* A hash of this input's statuses and results, and whether a call of it was refused for overlap. */
static uint64_t digest;
static bool refused_overlap;

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static void digest_add(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    digest = (digest ^ bits ^ digest >> 32) * 0x100000001b3;
}

void describe_call(void) {
    fprintf(stderr, "in %s, in the environment %s\n", current->name, environment_name(environment_of_calls));
    arena_print();
    print_last_draws();
}

void require(bool holds, const char *rule) {
    if (holds) return;
    fprintf(stderr, "broken rule: %s\n", rule);
    describe_call();
    abort();
}

void begin_call(const char *name) {
    for (current = tallies; current->name && strcmp(current->name, name);) current++;
    current->name = name;
    arena_before_call();
    began = seconds();
    enter_environment(environment_of_calls);
}

bool end_call(bdq_status status) {
    enter_environment(NEAREST);
    double taken = seconds() - began;
    if (taken > 1 && taken > current->slowest) {
        fprintf(stderr, "%.1f s ", taken);
        describe_call();
    }
    current->slowest = fmax(current->slowest, taken);
    ++*(status == BDQ_OK ? &current->accepted : &current->refused);
    require(bdq_status_message(status) != bdq_status_message(-1), "the status is a known one");
    bool blames_pointers = status == BDQ_ERR_NULL_POINTER || status == BDQ_ERR_MISALIGNED ||
                           status == BDQ_ERR_OVERLAP || status == BDQ_ERR_LONG_BUFFER;
    require(!(blames_pointers && arena_is_plain()), "sound pointers are accepted");
    arena_after_call(status == BDQ_OK);
    refused_overlap |= status == BDQ_ERR_OVERLAP;
    digest_add(status);
    return status == BDQ_OK;
}

/* Outside the default environment, the only promise is that a result is finite. */
void require_ranges(const void *reals, const char *letters) {
    for (const real *value = reals; *letters; letters++, value++) {
        require(isfinite(*value), "results are finite");
        digest_add(*value);
        if (environment_of_calls != NEAREST) continue;
        require(*letters == 'f' || !(*value < 0), "results are not negative");
        require(*letters != 'p' || !(*value > 1), "probabilities are at most 1");
    }
}

static const double SUM_ERROR = BY_PRECISION(1e-9, 1e-3);

void require_whole(double sum) {
    require(environment_of_calls != NEAREST || fabs(sum - 1) <= SUM_ERROR, "shares sum to 1");
}

void require_distribution(const real *p, size_t len, bool whole) {
    double sum = 0;
    for (size_t n = 0; n < len; n++) {
        require_ranges(p + n, "p");
        sum += p[n];
    }
    require_whole(whole ? sum : fmax(sum, 1));
}

__attribute__((destructor)) static void print_tally(void) {
    for (const tally *t = tallies; t->name; t++)
        printf("%-40s %9lu accepted %9lu refused, slowest %.6f s\n", t->name, t->accepted, t->refused, t->slowest);
}

static uint64_t run(const uint8_t *data, size_t size, bool may_overlap) {
#define ADDRESS(name) fuzz_##name,
    static void (*const cases[])(void) = {CASES(ADDRESS)};
    digest = refused_overlap = 0;
    arena_start(may_overlap);
    draw_from(data, size);
    cases[draw_below(COUNT(cases))]();
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint64_t results = run(data, size, true);
    if (arena_overlapped_only_writes() && !refused_overlap)
        require(run(data, size, false) == results, "an overlap that is accepted changes no result");
    return 0;
}
