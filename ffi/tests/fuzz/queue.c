/* The cases of the queue, and of any chain. */
#include "fuzz.h"

typedef TWIN(bdq_queue) queue;

queue draw_queue(void) {
    queue q = {0};
    q.servers = draw_count(BDQ_MAX_SERVERS);
    q.capacity = draw_capacity(q.servers);
    q.service_rate = draw_rate();
    q.renege_rate = draw_optional_rate();
    q.feedback = draw_below(4) == 3 ? draw_probability() : 0;
    q.resubmit = draw_below(4) == 3 ? (draw_below(4) ? draw_probability() : 1) : 0;
    q.arrival_rate = draw_arrival_rate(q.servers * q.service_rate * (1 - q.feedback));
    return q;
}

static uint32_t draw_state(uint32_t capacity) {
    return draw_below(2) ? draw_count(BDQ_MAX_CAPACITY) - 1 : capacity - draw_count(capacity);
}

static uint32_t draw_steps(void) { return draw_below(2) ? draw_count(UINT32_MAX) : 0; }

/* Unless the input is patient, it skips the horizons that are long and yet not refused at once. */
static real draw_horizon(double fastest, double states) {
    real t = draw_time();
    double jumps = t * fastest;
    return !is_patient() && jumps * (states + 64) > 1e6 && jumps < 1e9 ? 1 / fastest : t;
}

/* A start may be off by rounding, and is left as it is if no time passes. */
static void require_advanced(const real *p, size_t states) {
    double sum = 0;
    for (size_t n = 0; n < states; n++) {
        require_ranges(p + n, "m");
        sum += p[n];
    }
    require(fabs(sum - 1) <= BY_PRECISION(1.01e-6, 1.01e-4), "the sum is no further from 1 than a start's may be");
}

void fuzz_erlang(void) {
    uint32_t servers = draw_count(BDQ_MAX_SERVERS), which = draw_below(4);
    real fractional = draw_below(2) ? draw_magnitude() : servers + draw_probability();
    real load = draw_arrival_rate(which < 2 ? servers : fractional);
    switch (which) {
    case 0: CALL_FOR_REAL("p", TWIN(bdq_erlang_b), load, servers); break;
    case 1: CALL_FOR_REAL("p", TWIN(bdq_erlang_c), load, servers); break;
    case 2: CALL_FOR_REAL("p", TWIN(bdq_erlang_b_fractional), load, fractional); break;
    default: CALL_FOR_REAL("p", TWIN(bdq_erlang_c_fractional), load, fractional);
    }
}

void fuzz_queue_steady(void) {
    queue q = draw_queue();
    const queue *model = PLACE(MODEL, &q, 1);
    if (draw_below(2)) {
        CALL_FOR_REAL("p", TWIN(bdq_queue_blocking), model);
        return;
    }
    TWIN(bdq_metrics) *m = ROOM(RESULT, TWIN(bdq_metrics), 1);
    if (!CALL(TWIN(bdq_queue_steady), model, m)) return;
    require_ranges(m, "pppppmmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_immediate);
}

void fuzz_queue_batch(void) {
    queue queues[40];
    size_t count = 1 + draw_below(COUNT(queues));
    for (size_t n = 0; n < count; n++) queues[n] = n > 0 && draw_below(4) < 3 ? queues[draw_below(n)] : draw_queue();
    const queue *models = PLACE(MODEL, queues, count);
    real *p = ROOM(RESULT, real, count);
    size_t told = claimed(count);
    if (!CALL(TWIN(bdq_queue_blocking_batch), models, told, p)) return;
    for (size_t n = 0; n < count; n++) require_ranges(p + n, "p");
}

void fuzz_queue_distribution(void) {
    queue q = draw_queue();
    const queue *model = PLACE(MODEL, &q, 1);
    uint64_t states = q.capacity + UINT64_C(1);
    if (draw_below(2)) {
        array p = place_array(RESULT, states);
        bool whole = q.capacity != BDQ_UNBOUNDED;
        if (CALL(TWIN(bdq_queue_distribution), model, p.at, p.claimed))
            require_distribution(p.at, whole ? states : p.len, whole);
        return;
    }
    array p = place_array(INPUT, states);
    TWIN(bdq_transient_metrics) *m = ROOM(RESULT, TWIN(bdq_transient_metrics), 1);
    if (!CALL(TWIN(bdq_queue_transient_metrics), model, p.at, p.claimed, m)) return;
    require_ranges(m, "ppppmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_immediate);
}

void fuzz_queue_waits(void) {
    queue q = draw_queue();
    const queue *model = PLACE(MODEL, &q, 1);
    uint32_t found = draw_state(q.capacity);
    real t = draw_time(), probability = draw_probability();
    switch (draw_below(5)) {
    case 0: CALL_FOR_REAL("p", TWIN(bdq_queue_wait_over), model, t); break;
    case 1: CALL_FOR_REAL("m", TWIN(bdq_queue_wait_quantile), model, probability); break;
    case 2: CALL_FOR_REAL("p", TWIN(bdq_queue_wait_over_given), model, found, t); break;
    case 3: CALL_FOR_REAL("m", TWIN(bdq_queue_mean_wait_given), model, found); break;
    default: CALL_FOR_REAL("p", TWIN(bdq_queue_served_given), model, found);
    }
}

void fuzz_queue_sizing(void) {
    queue q = draw_queue();
    TWIN(bdq_target) goal = {0};
    uint32_t bounds = draw_below(2) ? 1u << draw_below(4) : draw_below(16);
    if (bounds & 1) goal.p_block = draw_probability();
    if (bounds & 2) goal.p_abandon = draw_probability();
    if (bounds & 4) goal.mean_wait = draw_time();
    if (bounds & 8) goal.wait = draw_time(), goal.p_wait_over = draw_probability();
    const queue *model = PLACE(MODEL, &q, 1);
    const TWIN(bdq_target) *target = PLACE(INPUT, &goal, 1);
    uint32_t which = draw_below(3);
    if (which == 0) {
        CALL_FOR_REAL("m", TWIN(bdq_queue_max_arrival_rate), model, target);
        return;
    }
    uint32_t *size = ROOM(RESULT, uint32_t, 1);
    if (which == 1 && CALL(TWIN(bdq_queue_min_servers), model, target, size))
        require(*size >= 1 && *size <= BDQ_MAX_SERVERS, "servers are within the limits");
    if (which == 2 && CALL(TWIN(bdq_queue_min_capacity), model, target, size))
        require(*size >= q.servers && *size <= BDQ_MAX_CAPACITY, "the capacity is within the limits");
}

void fuzz_queue_over_time(void) {
    queue q = draw_queue();
    const queue *model = PLACE(MODEL, &q, 1);
    uint64_t states = q.capacity + UINT64_C(1);
    double fastest = q.arrival_rate + (double)q.servers * q.service_rate + (double)states * q.renege_rate;
    uint32_t which = draw_below(3);
    if (which == 0) {
        array work = place_array(WORK, BDQ_FILL_WORK_LEN(states));
        uint32_t found = draw_state(q.capacity);
        real t = draw_horizon(fastest, states), tolerance = draw_tolerance();
        CALL_FOR_REAL("p", TWIN(bdq_queue_fills_within), model, found, t, tolerance, work.at, work.claimed);
        return;
    }
    array p = place_array(STATE, states), work = place_array(WORK, BDQ_TRANSIENT_WORK_LEN(states));
    uint32_t steps = draw_steps();
    real t = draw_horizon(fastest, states), tolerance = draw_tolerance();
    if (which == 1 ? CALL(TWIN(bdq_queue_rk4), model, t, steps, p.at, p.claimed, work.at, work.claimed)
                   : CALL(TWIN(bdq_queue_transient), model, t, tolerance, p.at, p.claimed, work.at, work.claimed))
        require_advanced(p.at, states);
}

/* A few rates, repeated. */
static const real *place_rates(size_t states, double *fastest) {
    static real rates[MOST_ELEMENTS];
    size_t period = 1 + draw_below(12);
    for (size_t n = 0; n < states; n++) rates[n] = n >= period ? rates[n - period] : draw_below(16) < 15 ? draw_rate() : 0;
    for (size_t n = 0; n < states && n < period; n++) *fastest = fmax(*fastest, rates[n]);
    return PLACE(INPUT, rates, states);
}

void fuzz_chain(void) {
    size_t states = draw_len(draw_count(MOST_ELEMENTS));
    TWIN(bdq_chain) chain;
    double fastest = 0;
    chain.birth_rates = place_rates(states, &fastest);
    chain.death_rates = place_rates(states, &fastest);
    chain.states = claimed(states);
    const TWIN(bdq_chain) *model = PLACE(MODEL, &chain, 1);
    uint32_t which = draw_below(3);
    array p = place_array(which == 0 ? RESULT : STATE, states);
    if (which == 0) {
        if (CALL(TWIN(bdq_chain_distribution), model, p.at, p.claimed)) require_distribution(p.at, states, true);
        return;
    }
    array work = place_array(WORK, BDQ_TRANSIENT_WORK_LEN(states));
    uint32_t steps = draw_steps();
    real t = draw_horizon(fastest, states), tolerance = draw_tolerance();
    if (which == 1 ? CALL(TWIN(bdq_chain_rk4), model, t, steps, p.at, p.claimed, work.at, work.claimed)
                   : CALL(TWIN(bdq_chain_transient), model, t, tolerance, p.at, p.claimed, work.at, work.claimed))
        require_advanced(p.at, states);
}
