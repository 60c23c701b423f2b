/* Arguments that overlap. A result may lie on anything that the call reads, and a struct may lie in
 * a buffer; a buffer that is written may not overlap another array. The fuzzer tries the other pairs. */
#include "harness.h"

enum { STATES = 4 };

static const TWIN(bdq_queue) QUEUE = {.arrival_rate = 1, .service_rate = 1, .servers = 1, .capacity = STATES - 1};

static void results_on_inputs(void) {
    union {
        TWIN(bdq_queue) queue;
        TWIN(bdq_metrics) metrics;
        TWIN(bdq_transient_metrics) now;
        real p[STATES];
    } both = {QUEUE};
    CHECK_OK(TWIN(bdq_queue_blocking)(&both.queue, &both.queue.service_rate));
    CHECK_NEAR(both.queue.service_rate, 0.25, 8 * EPS);

    both.queue = QUEUE;
    CHECK_OK(TWIN(bdq_queue_steady)(&both.queue, &both.metrics));
    CHECK_NEAR(both.metrics.mean_in_system, 1.5, 8 * EPS);

    both.queue = QUEUE;
    CHECK_OK(TWIN(bdq_queue_distribution)(&both.queue, both.p, STATES));
    CHECK_OK(TWIN(bdq_queue_transient_metrics)(&QUEUE, both.p, STATES, &both.now));
    CHECK_NEAR(both.now.mean_in_system, 1.5, 8 * EPS);

    both.queue = QUEUE;
    CHECK_STATUS(TWIN(bdq_queue_blocking_batch)(&both.queue, 1, both.p), BDQ_ERR_OVERLAP);
}

static void model_and_result_in_work(void) {
    union {
        TWIN(bdq_queue) queue;
        real work[BDQ_FILL_WORK_LEN(STATES)];
    } both = {QUEUE};
    real apart = -1;
    CHECK_OK(TWIN(bdq_queue_fills_within)(&QUEUE, 0, 2, 1e-3, both.work, COUNT(both.work), &apart));
    both.queue = QUEUE;
    CHECK_OK(TWIN(bdq_queue_fills_within)(&both.queue, 0, 2, 1e-3, both.work, COUNT(both.work), both.work + 1));
    CHECK(apart > 0 && both.work[1] == apart, "%g in work, and %g apart from it", both.work[1], apart);
}

static void arguments_in_slots(void) {
    union {
        TWIN(bdq_backend_slot) slot;
        TWIN(bdq_backend) backend;
        TWIN(bdq_dispatch) dispatch;
        size_t index;
    } both;
    TWIN(bdq_backend) backend = {.service_rate = 2, .servers = 3, .capacity = 4};
    TWIN(bdq_dispatch) dispatch = {0};
    size_t index;
    memset(&both, 0, sizeof both);
    CHECK_STATUS(TWIN(bdq_dispatch_add)(&both.slot, 1, &backend, &both.index), BDQ_ERR_OVERLAP);
    CHECK_OK(TWIN(bdq_dispatch_add)(&both.slot, 1, &backend, &index));
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(&both.slot, 1, &dispatch, &both.index), BDQ_ERR_OVERLAP);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(&both.slot, 1, &both.dispatch, &index), BDQ_ERR_OVERLAP);
    CHECK_OK(TWIN(bdq_dispatch_backend)(&both.slot, 1, 0, &both.backend));
    CHECK(both.backend.service_rate == 2 && both.backend.capacity == 4, "the backend changed as it was read");
}

static void arguments_in_a_gate(void) {
    static union {
        bdq_gate_config config;
        bdq_gate gate;
        bdq_gate_metrics metrics;
    } both = {{.deadline = 100, .on_time = 0.9f, .servers = 1, .capacity = 5}};
    CHECK_OK(bdq_gate_init(&both.gate, &both.config));
    CHECK(bdq_gate_admit(&both.gate, 0), "an empty gate turned a request away");
    CHECK_OK(bdq_gate_snapshot(&both.gate, &both.metrics));
    CHECK(both.metrics.limit == 5 && both.metrics.in_flight == 1, "the gate changed as it was read");
}

int main(void) {
    results_on_inputs();
    model_and_result_in_work();
    arguments_in_slots();
    arguments_in_a_gate();
    return report();
}
