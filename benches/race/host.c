/* Times each question on unlike inputs in a row. Prints its name, bdq's nanoseconds and plain C's.
 * Usage: race SEED LEAST_SERVERS MOST_SERVERS SECONDS [QUESTION]. With no seconds, it only checks answers. */
#define _POSIX_C_SOURCE 200809L
#include "questions.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { INPUTS = 2048, CHECKED_INPUTS = 128, LEAST_ROUNDS = 3, MOST_ROUNDS = 4096 };

static input inputs[INPUTS];

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static real *reals(size_t count) {
    real *array = calloc(count, sizeof *array);
    if (!array) perror("race"), exit(EXIT_FAILURE);
    return array;
}

static double time_of(bdq_status (*ask)(const input *, answer *), answer *room) {
    const double start = seconds();
    for (size_t n = 0; n < INPUTS; n++) ask(&inputs[n], room);
    return (seconds() - start) * 1e9 / INPUTS;
}

static int ascending(const void *a, const void *b) { return (*(const double *)a > *(const double *)b) * 2 - 1; }

/* The sides take turns, so that a slow spell falls on both. Noise only adds time, so each figure is a first decile. */
static void race(const question *asked, double budget, answer room[2]) {
    static double times[2][MOST_ROUNDS];
    size_t rounds = 0;
    for (double start = seconds(); rounds < MOST_ROUNDS && (rounds < LEAST_ROUNDS || seconds() - start < budget); rounds++) {
        times[0][rounds] = time_of(asked->bdq, room);
        times[1][rounds] = time_of(asked->plain, room);
    }
    for (int side = 0; side < 2; side++) qsort(times[side], rounds, sizeof **times, ascending);
    printf("%s %.1f %.1f\n", asked->name, times[0][rounds / 10], times[1][rounds / 10]);
}

int main(int argc, char **argv) {
    if (argc != 5 && argc != 6) return fputs("usage: race SEED LEAST MOST SECONDS [QUESTION]\n", stderr), EXIT_FAILURE;
    const uint32_t least = atol(argv[2]), most = atol(argv[3]);
    const double budget = atof(argv[4]);
    /* The plain product form overflows long before a chain has this many states. */
    const size_t states = most + MOST_PLACES + 4, work_len = BDQ_TRANSIENT_WORK_LEN(states), chain_states = 4096;
    real *work = reals(work_len), *rates = reals(2 * (INPUTS * chain_states + states));
    answer room[2] = {{.p = reals(states), .work = work, .work_len = work_len}, {.p = reals(states), .work = work}};
    for (const question *asked = questions; asked < questions + QUESTIONS; asked++) {
        if (argc == 6 && !strstr(asked->name, argv[5])) continue;
        seed_draws(strtoull(argv[1], NULL, 10) << 32);
        for (size_t n = 0, used = 0; n < (budget > 0 ? INPUTS : CHECKED_INPUTS); n++) {
            inputs[n] = draw(asked, least, most, rates + used, room);
            used += 2 * inputs[n].chain.states;
        }
        if (budget > 0) race(asked, budget, room);
        else printf("%s nan nan\n", asked->name);
    }
    return EXIT_SUCCESS;
}
