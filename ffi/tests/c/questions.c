/* Questions as people put them, with answers from direct solves and from formulas. */
#include "harness.h"

#define CLOSE BY_PRECISION(1e-6, 1e-4)

static void check_call_centres(void) {
    TWIN(bdq_queue) calls = {.arrival_rate = 1, .service_rate = 1.0 / 180, .renege_rate = 1.0 / 60, .capacity = BDQ_UNBOUNDED};
    TWIN(bdq_bound) bounds[] = {{.measure = BDQ_MEASURE_SERVICE_LEVEL, .t = 20, .limit = 0.8},
                                {.measure = BDQ_MEASURE_UTILIZATION, .limit = 0.5}};
    TWIN(bdq_size) size;
    CHECK_OK(TWIN(bdq_queue_size)(&calls, BDQ_VARY_SERVERS, bounds, 1, &size));
    CHECK(size.servers == 157 && size.capacity == BDQ_UNBOUNDED && size.arrival_rate == 1, "%u", (unsigned)size.servers);
    bounds[1].limit = 0.499;
    CHECK_OK(TWIN(bdq_queue_size)(&calls, BDQ_VARY_SERVERS, bounds, 2, &size));
    CHECK(size.servers == 361, "180 busy servers are under 0.499 of 361, not of %u", (unsigned)size.servers);

    real answer;
    calls.arrival_rate = 1.0 / 36, calls.service_rate = 1.0 / 240, calls.servers = 9;
    CHECK_OK(TWIN(bdq_queue_service_level)(&calls, 20, &answer));
    CHECK_NEAR(answer, 0.879963, CLOSE);
    CHECK_OK(TWIN(bdq_queue_mean_wait_served)(&calls, &answer));
    CHECK_NEAR(answer, 2.838814, CLOSE);
    const TWIN(bdq_queue) pool = {.arrival_rate = 8, .service_rate = 1, .servers = 10, .capacity = BDQ_UNBOUNDED};
    CHECK_OK(TWIN(bdq_queue_response_quantile)(&pool, 0.99, &answer));
    CHECK_NEAR(answer, 4.946111, CLOSE);
    CHECK_OK(TWIN(bdq_queue_response_over)(&pool, 4.946111, &answer));
    CHECK_NEAR(answer, 0.01, CLOSE);
}

/* Each measure's number in C picks that measure: at the highest rate, it is at its limit. */
static void check_each_measure(void) {
    for (uint32_t measure = BDQ_MEASURE_P_BLOCK; measure <= BDQ_MEASURE_SERVICE_LEVEL; measure++) {
        TWIN(bdq_queue) q = {.service_rate = 4, .renege_rate = 1, .servers = 2, .capacity = 12};
        const real limit = measure <= BDQ_MEASURE_P_ABANDON ? 0.1 : 0.4;
        const TWIN(bdq_bound) bound = {.measure = measure, .t = 0.5, .limit = limit};
        TWIN(bdq_size) size;
        TWIN(bdq_metrics) m;
        real got[BDQ_MEASURE_SERVICE_LEVEL + 1];
        if (!CHECK_OK(TWIN(bdq_queue_size)(&q, BDQ_VARY_ARRIVAL_RATE, &bound, 1, &size))) continue;
        q.arrival_rate = size.arrival_rate;
        CHECK_OK(TWIN(bdq_queue_steady)(&q, &m));
        got[BDQ_MEASURE_P_BLOCK] = m.p_block, got[BDQ_MEASURE_P_ABANDON] = m.p_abandon;
        got[BDQ_MEASURE_MEAN_WAIT] = m.mean_wait, got[BDQ_MEASURE_MEAN_RESPONSE] = m.mean_response;
        got[BDQ_MEASURE_UTILIZATION] = m.utilization;
        CHECK_OK(TWIN(bdq_queue_mean_wait_served)(&q, &got[BDQ_MEASURE_MEAN_WAIT_SERVED]));
        CHECK_OK(TWIN(bdq_queue_wait_over)(&q, 0.5, &got[BDQ_MEASURE_WAIT_OVER]));
        CHECK_OK(TWIN(bdq_queue_response_over)(&q, 0.5, &got[BDQ_MEASURE_RESPONSE_OVER]));
        CHECK_OK(TWIN(bdq_queue_service_level)(&q, 0.5, &got[BDQ_MEASURE_SERVICE_LEVEL]));
        CHECK_NEAR(got[measure], limit, CLOSE);
    }
}

static void check_bad_bounds(void) {
    const TWIN(bdq_queue) q = paper_queue();
    TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_P_BLOCK, .limit = 0.1};
    TWIN(bdq_size) size = {.servers = 77};
    CHECK_STATUS(TWIN(bdq_queue_size)(&q, 0, &bound, 1, &size), BDQ_ERR_VARY);
    CHECK_STATUS(TWIN(bdq_queue_size)(&q, BDQ_VARY_SERVERS, &bound, 0, &size), BDQ_ERR_BOUND_COUNT);
    bound.limit = 1.5;
    CHECK_STATUS(TWIN(bdq_queue_size)(&q, BDQ_VARY_SERVERS, &bound, 1, &size), BDQ_ERR_BOUND_LIMIT);
    bound.measure = 0;
    CHECK_STATUS(TWIN(bdq_queue_size)(&q, BDQ_VARY_SERVERS, &bound, 1, &size), BDQ_ERR_BOUND_MEASURE);
    bound.measure = BDQ_MEASURE_MEAN_RESPONSE, bound.limit = 0.01;
    CHECK_STATUS(TWIN(bdq_queue_size)(&q, BDQ_VARY_SERVERS, &bound, 1, &size), BDQ_ERR_UNREACHABLE_TARGET);
    CHECK(size.servers == 77, "a refused call wrote its result");
}

static void check_variability(void) {
    static const double cases[][4] = {{0.8, 1, 2.25, 6.5}, {0.8, 9, 1, 22.558}, {0.9, 0.18, 1, 5.046}};
    TWIN(bdq_general) g = {.service_rate = 1, .servers = 1, .capacity = BDQ_UNBOUNDED};
    TWIN(bdq_metrics) m;
    for (size_t n = 0; n < COUNT(cases); n++) {
        g.arrival_rate = cases[n][0], g.arrival_scv = cases[n][1], g.service_scv = cases[n][2];
        CHECK_OK(TWIN(bdq_general_steady)(&g, &m));
        CHECK_NEAR(m.mean_wait, cases[n][3], 1e-4);
    }
    real late;
    CHECK_OK(TWIN(bdq_general_wait_over)(&g, m.mean_wait / m.p_wait, &late));
    CHECK_NEAR(late, m.p_wait * exp(-1), CLOSE);

    TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_P_BLOCK, .limit = 1e-9};
    TWIN(bdq_size) size;
    g.arrival_rate = 0.8, g.arrival_scv = 1, g.service_scv = 0;
    CHECK_OK(TWIN(bdq_general_size)(&g, BDQ_VARY_CAPACITY, &bound, 1, &size));
    CHECK(size.capacity == 46, "a capacity of %u", (unsigned)size.capacity);
    bound.measure = BDQ_MEASURE_RESPONSE_OVER;
    CHECK_STATUS(TWIN(bdq_general_size)(&g, BDQ_VARY_SERVERS, &bound, 1, &size), BDQ_ERR_MEASURE_OF_MODEL);
    g.service_scv = -1;
    CHECK_STATUS(TWIN(bdq_general_steady)(&g, &m), BDQ_ERR_SERVICE_SCV);
    g.arrival_scv = NAN;
    CHECK_STATUS(TWIN(bdq_general_steady)(&g, &m), BDQ_ERR_ARRIVAL_SCV);
}

/* Arrivals at rate 2 for half of the time, to one server with no line. By balance, idle and busy have
 * the weights 3 and 4 while arrivals are on, and 5 and 2 while they are off. */
static void check_bursts(void) {
    real arrivals[] = {2, 0}, switches[] = {NAN, 1, 1, NAN}, answer;
    TWIN(bdq_bursty) b = {arrivals, switches, 1, 0, 2, 1, 1};
    buffer work = buffer_new(BDQ_BURSTY_WORK_LEN(2));
    TWIN(bdq_metrics) m;
    CHECK_OK(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m));
    CHECK_NEAR(m.p_block, 4.0 / 7, 64 * EPS);
    CHECK_NEAR(m.utilization, 3.0 / 7, 64 * EPS);
    CHECK_OK(TWIN(bdq_bursty_service_level)(&b, 0, work.at, work.len, &answer));
    CHECK_NEAR(answer, 3.0 / 7, 64 * EPS);
    CHECK_OK(TWIN(bdq_bursty_response_over)(&b, 1, work.at, work.len, &answer));
    CHECK_NEAR(answer, exp(-1), 64 * EPS);
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len - 1, &m), BDQ_ERR_SHORT_WORK);

    b.capacity = BDQ_UNBOUNDED;
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m), BDQ_ERR_UNSTABLE);
    arrivals[0] = arrivals[1] = 0.5;
    CHECK_OK(TWIN(bdq_bursty_wait_over)(&b, 2, work.at, work.len, &answer));
    CHECK_NEAR(answer, 0.5 * exp(-1), 256 * EPS);
    const TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_MEAN_WAIT, .limit = 3};
    TWIN(bdq_size) size;
    CHECK_OK(TWIN(bdq_bursty_size)(&b, BDQ_VARY_ARRIVAL_RATE, &bound, 1, work.at, work.len, &size));
    CHECK_NEAR(size.arrival_rate, 0.75, CLOSE);

    switches[1] = 0;
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m), BDQ_ERR_LEVELS_APART);
    switches[1] = -1;
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m), BDQ_ERR_SWITCH_RATES);
    arrivals[1] = INFINITY;
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m), BDQ_ERR_ARRIVAL_RATES);
    b.levels = BDQ_MAX_LEVELS + 1;
    CHECK_STATUS(TWIN(bdq_bursty_steady)(&b, work.at, work.len, &m), BDQ_ERR_LEVEL_COUNT);
    buffer_free(work);
}

/* A processor that is shared evenly holds as many tasks as M/M/1 does. */
static void check_sharing(void) {
    const real rates[] = {12, 6, 4, 3};
    const TWIN(bdq_load_dependent) shared = {.service_rates = rates, .arrival_rate = 6, .servers = 4, .capacity = BDQ_UNBOUNDED};
    const TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_MEAN_RESPONSE, .limit = 0.5};
    TWIN(bdq_metrics) m;
    TWIN(bdq_size) size;
    real late;
    CHECK_OK(TWIN(bdq_load_dependent_steady)(&shared, &m));
    CHECK_NEAR(m.mean_in_system, 1, 64 * EPS);
    CHECK_OK(TWIN(bdq_load_dependent_wait_over)(&shared, 0.5, &late));
    CHECK_NEAR(late, exp(-3) / 16, 256 * EPS);
    CHECK_OK(TWIN(bdq_load_dependent_size)(&shared, BDQ_VARY_ARRIVAL_RATE, &bound, 1, &size));
    CHECK_NEAR(size.arrival_rate, 10, CLOSE);
    CHECK_STATUS(TWIN(bdq_load_dependent_size)(&shared, BDQ_VARY_SERVERS, &bound, 1, &size), BDQ_ERR_VARY);
}

static void check_priorities(void) {
    const TWIN(bdq_priority_class) one = {.arrival_rate = 1.6, .service_rate = 1, .phases = 1}, classes[] = {one, one};
    const TWIN(bdq_priority) model = {classes, 2};
    TWIN(bdq_priority_metrics) m[2];
    CHECK_OK(TWIN(bdq_priority_pool_steady)(&model, 4, m, 2));
    CHECK_NEAR(m[0].mean_wait, 0.248514, 2 * CLOSE);
    CHECK_OK(TWIN(bdq_priority_pool_class_steady)(&model, 4, 1, m));
    CHECK_NEAR(m[0].mean_wait, 1.242568, CLOSE);
    CHECK_STATUS(TWIN(bdq_priority_pool_steady)(&model, 0, m, 2), BDQ_ERR_NO_SERVERS);
    CHECK_STATUS(TWIN(bdq_priority_pool_steady)(&model, 3, m, 2), BDQ_ERR_UNSTABLE);
}

/* Two tasks and no arrivals: one server for a while, and then two. */
static void check_schedule(void) {
    const TWIN(bdq_queue) q = {.service_rate = 1, .capacity = 2};
    TWIN(bdq_period) periods[] = {{.duration = 1, .servers = 1}, {.duration = 1, .servers = 2}};
    TWIN(bdq_transient_metrics) m[2];
    buffer p = buffer_at_state(3, 2), work = buffer_new(BDQ_FORECAST_WORK_LEN(3, 2));
    CHECK_OK(TWIN(bdq_queue_forecast)(&q, periods, 2, CLOSE, p.at, p.len, work.at, work.len, m));
    CHECK_NEAR(m[0].mean_in_system, 3 * exp(-1), 5 * CLOSE);
    CHECK_NEAR(m[1].mean_in_system, 3 * exp(-2), 5 * CLOSE);
    const real before = p.at[0];
    periods[1].duration = -1;
    CHECK_STATUS(TWIN(bdq_queue_forecast)(&q, periods, 2, CLOSE, p.at, p.len, work.at, work.len, m), BDQ_ERR_PERIOD_DURATION);
    CHECK_STATUS(TWIN(bdq_queue_forecast)(&q, periods, 0, CLOSE, p.at, p.len, work.at, work.len, m), BDQ_ERR_PERIOD_COUNT);
    CHECK(p.at[0] == before, "a refused call moved the forecast");
    buffer_free(p), buffer_free(work);
}

int main(void) {
    /* Called through a table, so that their frames do not add up on a small board. */
    static void (*const volatile checks[])(void) = {check_call_centres, check_each_measure, check_bad_bounds, check_variability,
                                                    check_bursts,       check_sharing,      check_priorities, check_schedule};
    for (size_t n = 0; n < COUNT(checks); n++) checks[n]();
    return report();
}
