/* Feeds the fuzzer random inputs, with no guidance and no tools. Usage: seeded SEED INPUTS [ENVIRONMENT]
 * A machine that lacks the named floating-point environment runs in its default one. */
#define _POSIX_C_SOURCE 200809L
#include "fuzz.h"
#include <signal.h>
#include <unistd.h>

enum { SECONDS_OF_A_HANG = 60 };

/* SplitMix64. */
static uint64_t random_word(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static void stop(int signal) {
    fputs(signal == SIGALRM ? "a hang " : "stopped ", stderr);
    describe_call();
    _exit(EXIT_FAILURE);
}

static environment environment_named(const char *name) {
    environment e = NEAREST;
    while (e < ENVIRONMENTS && strcmp(name, environment_name(e))) e++;
    if (e == ENVIRONMENTS) give_up("no such environment", name);
    bool exists = enter_environment(e);
    enter_environment(NEAREST);
    return exists ? e : NEAREST;
}

int main(int argc, char **argv) {
    if (argc != 3 && argc != 4) give_up("usage", "seeded SEED INPUTS [ENVIRONMENT]");
    if (argc == 4) environment_of_calls = environment_named(argv[3]);
    uint64_t state = strtoull(argv[1], NULL, 10), input[128];
    signal(SIGALRM, stop);
    signal(SIGABRT, stop);
    for (long left = atol(argv[2]); left > 0; left--) {
        for (size_t n = 0; n < COUNT(input); n++) input[n] = random_word(&state);
        input[0] &= ~UINT64_C(1); /* never patient */
        alarm(SECONDS_OF_A_HANG);
        LLVMFuzzerTestOneInput((const uint8_t *)input, sizeof input);
    }
    return EXIT_SUCCESS;
}
