/* Calls the other Rust library before main, so that it can be linked with any program. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

double neighbour_sum(uint32_t count);

__attribute__((constructor)) static void call_neighbour(void) {
    if (!(fabs(neighbour_sum(3) - (1 + exp(1) + exp(2))) < 1e-12)) abort();
}
