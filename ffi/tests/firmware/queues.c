/* The cost of the queue's and the chain's functions, on the cases that docs/firmware-costs.md lists. */
#include "twin.h"

static const real tolerance = 1e-4;

static void start_empty(void) {
    for (int n = 0; n < PAPER_STATES; n++) p[n] = n == 0;
}

static void queue(void) {
    const TWIN(bdq_queue) queue = PAPER_QUEUE;
    TWIN(bdq_metrics) metrics;
    TWIN(bdq_transient_metrics) now;
    REPORT(TWIN(bdq_queue_blocking), &queue, &answer);
    REPORT(TWIN(bdq_queue_blocking_batch), &queue, 1, &answer);
    REPORT(TWIN(bdq_queue_steady), &queue, &metrics);
    REPORT(TWIN(bdq_queue_distribution), &queue, p, PAPER_STATES);
    start_empty();
    REPORT(TWIN(bdq_queue_rk4), &queue, 1, 0, p, PAPER_STATES, work, WORK);
    start_empty();
    REPORT(TWIN(bdq_queue_transient), &queue, 1, tolerance, p, PAPER_STATES, work, WORK);
    REPORT(TWIN(bdq_queue_transient_metrics), &queue, p, PAPER_STATES, &now);
    REPORT(TWIN(bdq_queue_fills_within), &queue, 20, 1, tolerance, work, WORK, &answer);
    REPORT(TWIN(bdq_queue_wait_over), &queue, 0.2, &answer);
    REPORT(TWIN(bdq_queue_wait_quantile), &queue, 0.99, &answer);
    REPORT(TWIN(bdq_queue_wait_over_given), &queue, 20, 0.2, &answer);
    REPORT(TWIN(bdq_queue_mean_wait_given), &queue, 20, &answer);
    REPORT(TWIN(bdq_queue_served_given), &queue, 20, &answer);

    const TWIN(bdq_target) target = {.p_block = 0.01};
    uint32_t count;
    REPORT(TWIN(bdq_queue_min_servers), &queue, &target, &count);
    REPORT(TWIN(bdq_queue_min_capacity), &queue, &target, &count);
    REPORT(TWIN(bdq_queue_max_arrival_rate), &queue, &target, &answer);

    REPORT(TWIN(bdq_erlang_b), 8, 10, &answer);
    REPORT(TWIN(bdq_erlang_c), 8, 10, &answer);
    REPORT(TWIN(bdq_erlang_b_fractional), 8, 10.5, &answer);
    REPORT(TWIN(bdq_erlang_c_fractional), 8, 10.5, &answer);
}

static void chain(void) {
    enum { LEN = BDQ_TRANSIENT_WORK_LEN(PAPER_STATES) };
    real *births = work + LEN, *deaths = births + PAPER_STATES;
    for (int n = 0; n < PAPER_STATES; n++) {
        births[n] = n < 50 ? 85 : 0;
        deaths[n] = n < 3 ? 25.5 * n : 76.5 + 0.4 * (n - 3);
    }
    const TWIN(bdq_chain) chain = {births, deaths, PAPER_STATES};
    REPORT(TWIN(bdq_chain_distribution), &chain, p, PAPER_STATES);
    start_empty();
    REPORT(TWIN(bdq_chain_rk4), &chain, 1, 0, p, PAPER_STATES, work, LEN);
    start_empty();
    REPORT(TWIN(bdq_chain_transient), &chain, 1, tolerance, p, PAPER_STATES, work, LEN);
}

static void planning(void) {
    const TWIN(bdq_queue) queue = PAPER_QUEUE;
    const TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_P_BLOCK, .limit = 0.01};
    const TWIN(bdq_period) period = {.duration = 1, .arrival_rate = 85, .servers = 3};
    TWIN(bdq_transient_metrics) then;
    TWIN(bdq_size) size;
    REPORT(TWIN(bdq_queue_service_level), &queue, 0.2, &answer);
    REPORT(TWIN(bdq_queue_response_over), &queue, 0.2, &answer);
    REPORT(TWIN(bdq_queue_response_quantile), &queue, 0.99, &answer);
    REPORT(TWIN(bdq_queue_mean_wait_served), &queue, &answer);
    REPORT(TWIN(bdq_queue_size), &queue, BDQ_VARY_SERVERS, &bound, 1, &size);
    start_empty();
    REPORT(TWIN(bdq_queue_forecast), &queue, &period, 1, tolerance, p, PAPER_STATES, work, WORK, &then);
}

int main(void) {
    /* Called through a table, so that their frames do not add up in the micro:bit's 16 KiB. */
    static void (*const volatile groups[])(void) = {queue, chain, planning};
    for (size_t n = 0; n < sizeof groups / sizeof *groups; n++) groups[n]();
    return EXIT_SUCCESS;
}
