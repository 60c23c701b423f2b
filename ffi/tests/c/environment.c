/* What the header says of the floating-point environment. The fuzzer calls every function in each one. */
#include "harness.h"

#include "environment.h"

/* A series whose terms underflow. Rounded upward, they never reach zero. */
static void log_odds_of_a_tiny_deadline(environment e) {
    const real rate = BY_PRECISION(1e-200, 1e-25), deadline = BY_PRECISION(1e-123, 1e-20);
    TWIN(bdq_backend) backend = {.service_rate = rate, .servers = 2, .capacity = 10};
    real odds = 0;
    enter_environment(e);
    bdq_status status = TWIN(bdq_backend_log_odds)(&backend, 3, deadline, &odds);
    enter_environment(NEAREST);
    CHECK_OK(status);
    /* Two departures at twice the rate, then one service: the chance is 4 y^3 / 3!. */
    CHECK_NEAR(odds, log(2.0 / 3) + 3 * (log(rate) + log(deadline)), 16 * EPS);
}

/* One server gets twice what it can do, between idle spells. A window in which nothing ends gives a difference
   of zeros, which is -0 when rounded downward. */
static void the_gate_keeps_a_server_busy_and_on_time(environment e) {
    enum { SERVICE = 10, DEADLINE = 400, SPELL = 100 * DEADLINE, SPELLS = 4, PLACES = 1024 };
    bdq_gate gate;
    bdq_gate_metrics metrics = {0};
    bdq_gate_config config = {.deadline = DEADLINE, .capacity = PLACES};
    uint64_t admitted_at[PLACES], first = 0, last = 0, started = 0;
    enter_environment(e);
    bdq_gate_init(&gate, &config);
    for (uint64_t now = 0; now < SPELLS * SPELL; now++) {
        if (now % (DEADLINE / 4) == 0) bdq_gate_refresh(&gate, now);
        if (first < last && now == started + SERVICE) {
            bdq_gate_complete(&gate, admitted_at[first++ % PLACES], now);
            started = now;
        }
        if (now / SPELL % 2 == 1 && now % (SERVICE / 2) == 0 && bdq_gate_admit(&gate, now)) {
            if (first == last) started = now;
            admitted_at[last++ % PLACES] = now;
        }
    }
    bdq_status status = bdq_gate_snapshot(&gate, &metrics);
    enter_environment(NEAREST);
    CHECK_OK(status);
    const double most = SPELLS / 2 * SPELL / SERVICE, share = (double)(metrics.completed - metrics.late) / most;
    CHECK(share > 0.99, "%g of the possible work is on time in %s", share, environment_name(e));
    CHECK_NEAR(metrics.service_rate * metrics.servers, 1.0 / SERVICE, 0.05);
}

#ifdef HAS_ENVIRONMENTS
/* Rounded downward or toward zero, an overflow gives the largest number and no infinity. */
static void an_overflow_is_noticed(environment e) {
    const real swamping = 1e7, slow = 64 / LARGEST;
    TWIN(bdq_erlang_service) swamped = {.arrival_rate = swamping, .service_rate = 1, .phases = 64, .capacity = 2};
    TWIN(bdq_queue) fast = {.service_rate = LARGEST / 64, .servers = 3, .capacity = 10};
    TWIN(bdq_queue) sluggish = {.arrival_rate = 2 * slow, .service_rate = slow, .servers = 1, .capacity = 1000};
    TWIN(bdq_erlang_service_metrics) full = {0};
    TWIN(bdq_metrics) unset;
    real work[BDQ_ERLANG_SERVICE_WORK_LEN(64)], late = 1;
    enter_environment(e);
    bdq_status of_swamped = TWIN(bdq_erlang_service_steady)(&swamped, work, COUNT(work), &full);
    bdq_status of_fast = TWIN(bdq_queue_wait_over_given)(&fast, 5, 1000, &late);
    bdq_status of_sluggish = TWIN(bdq_queue_steady)(&sluggish, &unset);
    enter_environment(NEAREST);
    CHECK_OK(of_swamped);
    /* After each service, the one place in line is free until the next arrival. */
    CHECK_NEAR(full.mean_in_queue, 1 - 1 / swamping, 256 * EPS);
    CHECK(of_fast == BDQ_OK && late == 0, "the chance is %g in %s", late, environment_name(e));
    /* The mean wait is about 1,000 services, and 64 are as long as the type can hold. */
    CHECK_STATUS(of_sluggish, BDQ_ERR_OVERFLOW);
}

/* The odds of so long a deadline are about the services that fit in it, which are beyond the type. */
static void log_odds_beyond_the_type_are_refused(environment e) {
    TWIN(bdq_backend) backend = {.service_rate = LARGEST / 2, .servers = 2, .capacity = 10};
    real odds;
    enter_environment(e);
    bdq_status status = TWIN(bdq_backend_log_odds)(&backend, 3, 4, &odds);
    enter_environment(NEAREST);
    CHECK_STATUS(status, BDQ_ERR_OVERFLOW);
}

/* The sum over this line overflows before it is scaled. The value is that of the whole chain, in 60 digits. */
static void an_overloaded_line_keeps_its_service_level(environment e) {
    const uint32_t servers = BY_PRECISION(24, 8), capacity = BY_PRECISION(724, 150);
    TWIN(bdq_queue) queue = {
        .arrival_rate = BY_PRECISION(48, 12), .service_rate = 1, .servers = servers, .capacity = capacity};
    real level = 0;
    enter_environment(e);
    bdq_status status = TWIN(bdq_queue_service_level)(&queue, (real)servers, &level);
    enter_environment(NEAREST);
    CHECK_OK(status);
    CHECK_NEAR(level, BY_PRECISION(2.00311048874493492e-7, 5.20441859977646274e-12), 4096 * EPS);
}

/* Gaps this uneven still leave a thousand nearly saturated servers no time at all to empty. */
static void an_overflowed_sum_is_not_taken_for_the_time_empty(environment e) {
    TWIN(bdq_general) pool = {.arrival_rate = 1350.25, .service_rate = 1, .arrival_scv = 3.5, .service_scv = 1,
                              .servers = 1421, .capacity = BDQ_UNBOUNDED};
    TWIN(bdq_metrics) m = {0};
    enter_environment(e);
    bdq_status status = TWIN(bdq_general_steady)(&pool, &m);
    enter_environment(NEAREST);
    CHECK(status == BDQ_OK && m.p_empty < 1e-9, "p_empty is %g in %s", m.p_empty, environment_name(e));
}

/* A search for the highest arrival rate goes this far on any queue. */
static void a_load_beyond_the_type_keeps_every_server_busy(environment e) {
    TWIN(bdq_queue) queue = {.arrival_rate = LARGEST, .service_rate = 1.0 / 64, .servers = 3, .capacity = 3};
    TWIN(bdq_target) loose = {.mean_wait = 1};
    TWIN(bdq_metrics) m = {0};
    real rate;
    enter_environment(e);
    bdq_status of_steady = TWIN(bdq_queue_steady)(&queue, &m);
    bdq_status of_search = TWIN(bdq_queue_max_arrival_rate)(&queue, &loose, &rate);
    enter_environment(NEAREST);
    CHECK_OK(of_steady);
    CHECK_NEAR(m.mean_in_system, 3, 16 * EPS);
    CHECK_NEAR(m.mean_response, 64, 16 * EPS);
    CHECK_NEAR(m.throughput, 3.0 / 64, 16 * EPS);
    CHECK_STATUS(of_search, BDQ_ERR_NO_RATE_TOO_HIGH);
}

/* Rounded downward, a chance that vanishes can be -0, and searches divide by chances. */
static void a_search_takes_a_vanishing_chance_as_zero(environment e) {
    TWIN(bdq_queue) critical = {.arrival_rate = 4, .service_rate = 1, .servers = 4, .capacity = 2052};
    TWIN(bdq_general) swamped = {.arrival_rate = 30, .service_rate = 1, .servers = 1, .capacity = 1};
    TWIN(bdq_bound) half = {.measure = BDQ_MEASURE_SERVICE_LEVEL, .limit = 0.5, .t = 1e5};
    TWIN(bdq_size) size;
    real t = 0;
    enter_environment(e);
    bdq_status of_quantile = TWIN(bdq_queue_response_quantile)(&critical, 127.0 / 128, &t);
    bdq_status of_size = TWIN(bdq_general_size)(&swamped, BDQ_VARY_CAPACITY, &half, 1, &size);
    enter_environment(NEAREST);
    CHECK_OK(of_quantile);
    /* At a load of 1 all places are equally likely. This is the root of their mean tail, in 30 digits. */
    CHECK_NEAR(t, 514.10231870146991, 4096 * EPS);
    /* However long the line, one task in 30 is served. */
    CHECK_STATUS(of_size, BDQ_ERR_UNREACHABLE_TARGET);
}

/* With no arrivals, the ratio of the rates is a division by zero. */
static bdq_status blocking_with_no_arrivals(real *p_block) {
    TWIN(bdq_queue) queue = paper_queue();
    queue.arrival_rate = 0;
    return TWIN(bdq_queue_blocking)(&queue, p_block);
}

static void a_call_changes_no_mode_and_clears_no_flag(environment e) {
    real p_block = 1;
    enter_environment(e);
    feraiseexcept(FE_ALL_EXCEPT);
    unsigned before = control_register();
    bdq_status status = blocking_with_no_arrivals(&p_block);
    unsigned after = control_register();
    int flags = fetestexcept(FE_ALL_EXCEPT);
    enter_environment(NEAREST);
    CHECK(status == BDQ_OK && p_block == 0, "p_block is %g in %s", p_block, environment_name(e));
    CHECK(after == before, "the modes went from %x to %x", before, after);
    CHECK(flags == FE_ALL_EXCEPT, "only the flags %x are left", (unsigned)flags);
}

/* The manual's way to call from a program that traps. Few ARM processors can trap. */
static void a_host_that_traps_sets_its_environment_aside(void) {
    fenv_t host;
    real p_block = 1;
    feclearexcept(FE_ALL_EXCEPT);
#ifdef __x86_64__
    enum { INVALID_MASK = 0x80, DIVISION_MASK = 0x200, OVERFLOW_MASK = 0x400 };
    set_control_register(control_register() & ~(unsigned)(INVALID_MASK | DIVISION_MASK | OVERFLOW_MASK));
#endif
    unsigned before = control_register();
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    bdq_status status = blocking_with_no_arrivals(&p_block);
    fesetenv(&host);
    unsigned after = control_register();
    int flags = fetestexcept(FE_ALL_EXCEPT);
    fesetenv(FE_DFL_ENV);
    CHECK(status == BDQ_OK && p_block == 0, "p_block is %g", p_block);
    CHECK(after == before && flags == 0, "the host has the modes %x and the flags %x", after, (unsigned)flags);
}
#endif

int main(void) {
    for (environment e = NEAREST; e < ENVIRONMENTS && enter_environment(e); e++) {
        enter_environment(NEAREST);
        log_odds_of_a_tiny_deadline(e);
        the_gate_keeps_a_server_busy_and_on_time(e);
#ifdef HAS_ENVIRONMENTS
        an_overflow_is_noticed(e);
        log_odds_beyond_the_type_are_refused(e);
        an_overloaded_line_keeps_its_service_level(e);
        an_overflowed_sum_is_not_taken_for_the_time_empty(e);
        a_load_beyond_the_type_keeps_every_server_busy(e);
        a_search_takes_a_vanishing_chance_as_zero(e);
        a_call_changes_no_mode_and_clears_no_flag(e);
#endif
    }
#ifdef HAS_ENVIRONMENTS
    a_host_that_traps_sets_its_environment_aside();
#endif
    return report();
}
