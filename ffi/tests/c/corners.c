/* Inputs that look odd and are valid. */
#include "harness.h"

static const double CLOSE = 1024 * EPS;

static TWIN(bdq_metrics) mm1(real arrival_rate, real service_rate, uint32_t capacity) {
    TWIN(bdq_queue) queue = {
        .arrival_rate = arrival_rate, .service_rate = service_rate, .servers = 1, .capacity = capacity};
    TWIN(bdq_metrics) metrics = {0};
    CHECK_OK(TWIN(bdq_queue_steady)(&queue, &metrics));
    return metrics;
}

static void steady_states(void) {
    TWIN(bdq_metrics) idle = mm1(0, 4, 10);
    CHECK(idle.p_empty == 1 && idle.p_block == 0 && idle.mean_wait == 0, "no arrivals, and yet not idle");
    CHECK_NEAR(idle.mean_response, 0.25, CLOSE);

    CHECK_NEAR(mm1(3, 3, 10).p_block, 1.0 / 11, CLOSE);
    CHECK_NEAR(mm1(0.1 + 0.2, 0.3, 10).mean_in_system, 5, CLOSE);
    CHECK_NEAR(mm1(2, 1, 1100).p_block, 0.5, CLOSE);
    CHECK_NEAR(mm1(2, 1, 1100).mean_in_system, 1099, CLOSE);

    const real units[] = {BY_PRECISION(1e-200, 1e-25), 1, BY_PRECISION(1e200, 1e25)};
    for (size_t i = 0; i < COUNT(units); i++)
        CHECK_NEAR(mm1(units[i], 2 * units[i], BDQ_UNBOUNDED).mean_response * units[i], 1, CLOSE);
}

static void no_time_changes_nothing(void) {
    TWIN(bdq_queue) queue = paper_queue();
    buffer p = buffer_at_state(51, 7), work = buffer_new(BDQ_TRANSIENT_WORK_LEN(51));
    const double start[51] = {[7] = 1};
    CHECK_OK(TWIN(bdq_queue_transient)(&queue, 0, 1e-3, p.at, p.len, work.at, work.len));
    CHECK_OK(TWIN(bdq_queue_rk4)(&queue, 0, 0, p.at, p.len, work.at, work.len));
    CHECK_OK(TWIN(bdq_queue_rk4)(&queue, 0, 5, p.at, p.len, work.at, work.len));
    CHECK(distance(p, start) == 0, "p moved by %g", distance(p, start));
    buffer_free(p);
    buffer_free(work);
}

static void a_queue_with_no_arrivals_drains(void) {
    TWIN(bdq_queue) queue = {.service_rate = 2, .servers = 1, .capacity = 1};
    buffer p = buffer_at_state(3, 1), work = buffer_new(BDQ_TRANSIENT_WORK_LEN(2));
    p.at[2] = -7;
    CHECK_OK(TWIN(bdq_queue_transient)(&queue, 1, 1e-4, p.at, p.len, work.at, work.len));
    CHECK(fabs(p.at[1] - exp(-2)) <= 1e-4, "p[1] is %g", p.at[1]);
    CHECK_OK(TWIN(bdq_queue_distribution)(&queue, p.at, p.len));
    CHECK(p.at[0] == 1 && p.at[1] == 0, "the steady state is not empty");
    CHECK(p.at[2] == -7, "a write past the last state");
    buffer_free(p);
    buffer_free(work);
}

int main(void) {
    steady_states();
    no_time_changes_nothing();
    a_queue_with_no_arrivals_drains();
    return report();
}
