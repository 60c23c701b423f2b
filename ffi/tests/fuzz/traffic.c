/* The cases of latency, of real traffic, and of the search over any model. */
#include "fuzz.h"

typedef TWIN(bdq_bound) bound;
typedef TWIN(bdq_size) size;

/* These functions are linear in the states, so unless the input is patient the line is cut short. */
static uint32_t affordable(uint32_t servers, uint32_t capacity, bool may_be_unbounded) {
    if (is_patient() || capacity < servers || (capacity == BDQ_UNBOUNDED && may_be_unbounded)) return capacity;
    return capacity - servers > 2000 ? servers + 2000 : capacity;
}

static const bound *place_bounds(size_t *count, uint32_t *vary) {
    bound bounds[3];
    memset(bounds, 0, sizeof bounds);
    *count = draw_odd() ? 0 : 1 + draw_below(3) / 2;
    for (size_t n = 0; n < *count; n++) {
        bounds[n].measure = draw_odd() ? draw_bytes(4) : 1 + draw_below(9);
        bool is_time = bounds[n].measure >= BDQ_MEASURE_MEAN_WAIT && bounds[n].measure <= BDQ_MEASURE_MEAN_RESPONSE;
        bounds[n].limit = is_time ? draw_time() : draw_probability();
        bounds[n].t = draw_time();
        bounds[n].reserved[4] = draw_odd();
    }
    *vary = draw_odd() ? draw_bytes(4) : 1 + draw_below(3);
    return PLACE(INPUT, bounds, *count);
}

static void require_size(const size *found) {
    require_ranges(&found->arrival_rate, "m");
    require(found->servers >= 1 && found->capacity >= found->servers, "the size is a valid one");
}

static void require_metrics(const TWIN(bdq_metrics) *m) {
    require_ranges(m, "pppppmmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_immediate);
}

/* Calls `function` on `model` with drawn bounds, and then the other arguments, of which `found` is the last. */
#define SEARCH(function, ...)                                                   \
    do {                                                                        \
        size_t count;                                                           \
        uint32_t vary;                                                          \
        const bound *bounds = place_bounds(&count, &vary);                      \
        size *found = ROOM(RESULT, size, 1);                                    \
        if (CALL(function, model, vary, bounds, count, __VA_ARGS__)) require_size(found); \
    } while (0)

void fuzz_latency(void) {
    TWIN(bdq_queue) q = draw_queue();
    q.capacity = affordable(q.servers, q.capacity, q.renege_rate == 0);
    const TWIN(bdq_queue) *model = PLACE(MODEL, &q, 1);
    real t = draw_time(), probability = draw_probability();
    switch (draw_below(5)) {
    case 0: CALL_FOR_REAL("p", TWIN(bdq_queue_service_level), model, t); break;
    case 1: CALL_FOR_REAL("p", TWIN(bdq_queue_response_over), model, t); break;
    case 2: CALL_FOR_REAL("m", TWIN(bdq_queue_response_quantile), model, probability); break;
    case 3: CALL_FOR_REAL("m", TWIN(bdq_queue_mean_wait_served), model); break;
    default: SEARCH(TWIN(bdq_queue_size), found);
    }
}

void fuzz_forecast(void) {
    TWIN(bdq_queue) q = draw_queue();
    if (!is_patient() && q.capacity <= BDQ_MAX_CAPACITY) q.capacity %= 64;
    TWIN(bdq_period) periods[3];
    memset(periods, 0, sizeof periods);
    const size_t count = draw_odd() ? 0 : 1 + draw_below(COUNT(periods));
    for (size_t n = 0; n < count; n++) {
        periods[n].servers = draw_count(q.capacity);
        periods[n].arrival_rate = draw_arrival_rate(periods[n].servers * q.service_rate);
        real fastest = periods[n].arrival_rate + q.capacity * (q.service_rate + q.renege_rate);
        periods[n].duration = is_patient() ? draw_time() : draw_probability() * 300 / fastest;
    }
    const TWIN(bdq_queue) *model = PLACE(MODEL, &q, 1);
    const TWIN(bdq_period) *placed = PLACE(INPUT, periods, count);
    const uint64_t states = q.capacity + UINT64_C(1);
    array p = place_array(STATE, states), work = place_array(WORK, BDQ_FORECAST_WORK_LEN(states, count));
    TWIN(bdq_transient_metrics) *m = ROOM(RESULT, TWIN(bdq_transient_metrics), count);
    real tolerance = draw_tolerance();
    if (!CALL(TWIN(bdq_queue_forecast), model, placed, count, tolerance, p.at, p.claimed, work.at, work.claimed, m)) return;
    for (size_t n = 0; n < count; n++) require_ranges(m + n, "ppppmmmmp");
}

void fuzz_general(void) {
    TWIN(bdq_general) g = {0};
    g.servers = draw_count(BDQ_MAX_SERVERS);
    g.capacity = draw_capacity(g.servers);
    g.service_rate = draw_rate();
    g.arrival_rate = draw_arrival_rate(g.servers * g.service_rate);
    g.arrival_scv = draw_below(4) ? draw_magnitude() : draw_below(2);
    g.service_scv = draw_below(4) ? draw_magnitude() : draw_below(2);
    const uint32_t which = draw_below(3);
    if (which == 2) g.capacity = affordable(g.servers, g.capacity, true);
    const TWIN(bdq_general) *model = PLACE(MODEL, &g, 1);
    real t = draw_time();
    if (which == 0) {
        TWIN(bdq_metrics) *m = ROOM(RESULT, TWIN(bdq_metrics), 1);
        if (CALL(TWIN(bdq_general_steady), model, m)) require_metrics(m);
    }
    if (which == 1) CALL_FOR_REAL("p", TWIN(bdq_general_wait_over), model, t);
    if (which == 2) SEARCH(TWIN(bdq_general_size), found);
}

void fuzz_bursty(void) {
    real arrivals[BDQ_MAX_LEVELS], switches[BDQ_MAX_LEVELS * BDQ_MAX_LEVELS];
    TWIN(bdq_bursty) b = {0};
    b.levels = draw_count(BDQ_MAX_LEVELS);
    b.servers = draw_count(is_patient() ? BDQ_MAX_SERVERS : 200);
    b.service_rate = draw_rate();
    b.renege_rate = draw_optional_rate();
    const uint32_t levels = b.levels <= BDQ_MAX_LEVELS ? b.levels : 0, which = draw_below(16);
    double peak = 0;
    for (uint32_t n = 0; n < levels; n++) peak = fmax(peak, arrivals[n] = draw_arrival_rate(b.servers * b.service_rate));
    for (uint32_t n = 0; n < levels * levels; n++) switches[n] = draw_below(8) ? draw_rate() : 0;
    b.capacity = affordable(b.servers, draw_capacity(b.servers), which > 0 && peak < 0.9 * b.servers * b.service_rate);
    b.arrival_rates = PLACE(INPUT, arrivals, levels);
    b.switch_rates = PLACE(INPUT, switches, levels * levels);
    const TWIN(bdq_bursty) *model = PLACE(MODEL, &b, 1);
    array work = place_array(WORK, BDQ_BURSTY_WORK_LEN(levels));
    real t = draw_time();
    if (which == 0) {
        SEARCH(TWIN(bdq_bursty_size), work.at, work.claimed, found);
    } else if (which < 7) {
        TWIN(bdq_metrics) *m = ROOM(RESULT, TWIN(bdq_metrics), 1);
        if (CALL(TWIN(bdq_bursty_steady), model, work.at, work.claimed, m)) require_metrics(m);
    } else if (which < 10) {
        CALL_FOR_REAL("p", TWIN(bdq_bursty_wait_over), model, t, work.at, work.claimed);
    } else if (which < 13) {
        CALL_FOR_REAL("p", TWIN(bdq_bursty_service_level), model, t, work.at, work.claimed);
    } else {
        CALL_FOR_REAL("p", TWIN(bdq_bursty_response_over), model, t, work.at, work.claimed);
    }
}

void fuzz_load_dependent(void) {
    static real rates[2048];
    TWIN(bdq_load_dependent) l = {0};
    l.servers = draw_count(BDQ_MAX_SERVERS) % COUNT(rates);
    const uint32_t distinct = 1 + draw_below(6), which = draw_below(3);
    for (uint32_t n = 0; n < l.servers; n++) rates[n] = n < distinct ? draw_rate() : rates[n - distinct];
    l.renege_rate = draw_optional_rate();
    l.arrival_rate = draw_arrival_rate(l.servers ? l.servers * rates[l.servers - 1] : 1);
    l.capacity = affordable(l.servers, draw_capacity(l.servers), l.renege_rate == 0);
    l.reserved[7] = draw_odd();
    l.service_rates = PLACE(INPUT, rates, l.servers);
    const TWIN(bdq_load_dependent) *model = PLACE(MODEL, &l, 1);
    real t = draw_time();
    if (which == 0) {
        TWIN(bdq_metrics) *m = ROOM(RESULT, TWIN(bdq_metrics), 1);
        if (CALL(TWIN(bdq_load_dependent_steady), model, m)) require_metrics(m);
    }
    if (which == 1) CALL_FOR_REAL("p", TWIN(bdq_load_dependent_wait_over), model, t);
    if (which == 2) SEARCH(TWIN(bdq_load_dependent_size), found);
}
