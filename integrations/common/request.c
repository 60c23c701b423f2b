/* How a request is timed, classed and judged. */
#include "glue.h"

#include <time.h>

/* A proxy's own clock is cached for a whole turn of its event loop, and may be as coarse as 10 ms. */
uint64_t glue_ticks(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * GLUE_TICKS_PER_SECOND + (uint64_t)now.tv_nsec / 1000;
}

/* The number, or `most` if it is larger or no number. */
static uint32_t number_up_to(glue_text text, uint32_t most) {
    uint32_t number = 0;
    for (size_t i = 0; i < text.len; i++) {
        if (text.data[i] < '0' || text.data[i] > '9') return most;
        number = 10 * number + (uint32_t)(text.data[i] - '0');
        if (number > most) return most;
    }
    return text.len > 0 ? number : most;
}

uint32_t glue_priority(glue_text text) { return number_up_to(text, BDQ_MAX_CLASSES); }

uint32_t glue_http_status(glue_text text) { return number_up_to(text, 999); }

bool glue_is_served(uint32_t status) {
    enum { REQUEST_TIMEOUT = 408, TOO_MANY_REQUESTS = 429, CLIENT_LEFT = 499 };
    return status != 0 && status != REQUEST_TIMEOUT && status != TOO_MANY_REQUESTS && status < CLIENT_LEFT;
}

/* The failures are the codes that stand for a 429, a 499 or a 5xx. */
bool glue_is_grpc_served(glue_text status) {
    enum { CANCELLED = 1, UNKNOWN, DEADLINE_EXCEEDED = 4, RESOURCE_EXHAUSTED = 8, UNIMPLEMENTED = 12, UNAUTHENTICATED = 16 };
    uint32_t code = number_up_to(status, UNAUTHENTICATED + 1);
    if (code >= UNIMPLEMENTED) return code == UNAUTHENTICATED;
    return code != CANCELLED && code != UNKNOWN && code != DEADLINE_EXCEEDED && code != RESOURCE_EXHAUSTED;
}

uint64_t glue_retry_after_seconds(const bdq_gate_metrics *metrics) {
    return (metrics->retry_after - 1) / GLUE_TICKS_PER_SECOND + 1;
}
