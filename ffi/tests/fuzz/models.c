/* The cases of the other models. */
#include "fuzz.h"

void fuzz_balancer(void) {
    TWIN(bdq_balancer) b = {0};
    b.servers = draw_count(BDQ_MAX_SERVERS);
    b.service_rate = draw_rate();
    b.balancer_rate = draw_rate();
    b.arrival_rate = draw_arrival_rate(fmin(b.balancer_rate, b.servers * b.service_rate));
    const TWIN(bdq_balancer) *model = PLACE(MODEL, &b, 1);
    TWIN(bdq_balancer_metrics) *m = ROOM(RESULT, TWIN(bdq_balancer_metrics), 1);
    if (CALL(TWIN(bdq_balancer_steady), model, m)) require_ranges(m, "mmmmmppp");
}

void fuzz_erlang_service(void) {
    TWIN(bdq_erlang_service) e = {0};
    e.phases = draw_count(BDQ_MAX_PHASES);
    e.capacity = draw_capacity(1);
    e.service_rate = draw_rate();
    e.arrival_rate = draw_arrival_rate(e.service_rate);
    const TWIN(bdq_erlang_service) *model = PLACE(MODEL, &e, 1);
    array work = place_array(WORK, BDQ_ERLANG_SERVICE_WORK_LEN(e.phases));
    if (draw_below(2)) {
        array p = place_array(RESULT, e.capacity + UINT64_C(1));
        bool whole = e.capacity != BDQ_UNBOUNDED;
        if (CALL(TWIN(bdq_erlang_service_distribution), model, p.at, p.claimed, work.at, work.claimed))
            require_distribution(p.at, whole ? e.capacity + 1 : p.len, whole);
        return;
    }
    TWIN(bdq_erlang_service_metrics) *m = ROOM(RESULT, TWIN(bdq_erlang_service_metrics), 1);
    if (!CALL(TWIN(bdq_erlang_service_steady), model, work.at, work.claimed, m)) return;
    require_ranges(m, "pppmmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_empty);
}

void fuzz_finite_source(void) {
    TWIN(bdq_finite_source) f = {0};
    f.sources = draw_count(BDQ_MAX_CAPACITY);
    f.servers = draw_count(BDQ_MAX_SERVERS);
    f.capacity = draw_capacity(f.servers);
    f.service_rate = draw_rate();
    f.arrival_rate = draw_arrival_rate(f.service_rate * f.servers / f.sources);
    const TWIN(bdq_finite_source) *model = PLACE(MODEL, &f, 1);
    TWIN(bdq_finite_source_metrics) *m = ROOM(RESULT, TWIN(bdq_finite_source_metrics), 1);
    if (!CALL(TWIN(bdq_finite_source_steady), model, m)) return;
    require_ranges(m, "ppppppmmmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_immediate);
}

void fuzz_fixed_timeout(void) {
    TWIN(bdq_fixed_timeout) f = {0};
    f.servers = draw_count(BDQ_MAX_SERVERS);
    f.capacity = draw_capacity(f.servers);
    f.service_rate = draw_rate();
    f.arrival_rate = draw_arrival_rate(f.servers * f.service_rate);
    f.timeout = draw_below(16) < 15 ? draw_time() : INFINITY;
    const TWIN(bdq_fixed_timeout) *model = PLACE(MODEL, &f, 1);
    TWIN(bdq_fixed_timeout_metrics) *m = ROOM(RESULT, TWIN(bdq_fixed_timeout_metrics), 1);
    if (!CALL(TWIN(bdq_fixed_timeout_steady), model, m)) return;
    require_ranges(m, "pppppmmmmmp");
    require_whole(m->p_block + m->p_wait + m->p_immediate);
}

void fuzz_priority(void) {
    static TWIN(bdq_priority_class) classes[BDQ_MAX_CLASSES + 2];
    TWIN(bdq_priority) priority = {0};
    uint32_t count = priority.count = draw_count(BDQ_MAX_CLASSES) % COUNT(classes);
    real ageing_rate = draw_optional_rate();
    for (uint32_t n = 0; n < count; n++) {
        classes[n].phases = draw_count(BDQ_MAX_PHASES);
        classes[n].service_rate = draw_rate();
        classes[n].arrival_rate = draw_arrival_rate(classes[n].service_rate / count);
        classes[n].ageing_rate = ageing_rate;
        if (draw_below(2)) ageing_rate *= draw_below(8) < 7 ? draw_probability() : 0;
    }
    priority.classes = PLACE(INPUT, classes, count);
    const TWIN(bdq_priority) *model = PLACE(MODEL, &priority, 1);
    const uint32_t servers = draw_count(BDQ_MAX_SERVERS), is_pool = draw_below(2);
    if (draw_below(2)) {
        uint32_t index = draw_count(count) - 1;
        TWIN(bdq_priority_metrics) *m = ROOM(RESULT, TWIN(bdq_priority_metrics), 1);
        if (is_pool ? CALL(TWIN(bdq_priority_pool_class_steady), model, servers, index, m)
                    : CALL(TWIN(bdq_priority_class_steady), model, index, m))
            require_ranges(m, "mmmmp");
        return;
    }
    size_t len = draw_len(count);
    TWIN(bdq_priority_metrics) *m = ROOM(RESULT, TWIN(bdq_priority_metrics), len);
    len = claimed(len);
    if (!(is_pool ? CALL(TWIN(bdq_priority_pool_steady), model, servers, m, len)
                  : CALL(TWIN(bdq_priority_steady), model, m, len)))
        return;
    for (uint32_t n = 0; n < count; n++) require_ranges(m + n, "mmmmp");
}

void fuzz_retrial(void) {
    TWIN(bdq_retrial) r = {0};
    r.phases = draw_count(BDQ_MAX_PHASES);
    r.orbit_capacity = draw_count(BDQ_MAX_CAPACITY + 1) - 1;
    double work_done = pow(r.phases + 3.0, 3) * (r.orbit_capacity + 1.0);
    if (!is_patient() && work_done > 1e6 && work_done < 1e10) r.phases %= 32, r.orbit_capacity %= 32;
    r.service_rate = draw_rate();
    r.retry_rate = draw_rate();
    r.negative_rate = draw_optional_rate();
    r.arrival_rate = draw_arrival_rate(r.service_rate);
    const TWIN(bdq_retrial) *model = PLACE(MODEL, &r, 1);
    array work = place_array(WORK, BDQ_RETRIAL_WORK_LEN(r.phases));
    TWIN(bdq_retrial_metrics) *m = ROOM(RESULT, TWIN(bdq_retrial_metrics), 1);
    if (CALL(TWIN(bdq_retrial_steady), model, work.at, work.claimed, m)) require_ranges(m, "ppppmmmm");
}

static TWIN(bdq_split_merge) draw_split_merge(void) {
    static real rates[BDQ_MAX_SPLIT_MERGE_SERVERS + 2];
    TWIN(bdq_split_merge) s = {0};
    s.servers = draw_count(BDQ_MAX_SPLIT_MERGE_SERVERS) % COUNT(rates);
    s.capacity = draw_capacity(1);
    uint32_t distinct = draw_below(2) ? 1 : draw_count(BDQ_MAX_SPLIT_MERGE_UNEQUAL_SERVERS) % 128 + 1;
    double slowest = INFINITY, harmonic = 0;
    for (uint32_t n = 0; n < s.servers; n++) {
        rates[n] = n < distinct ? draw_rate() : rates[n - distinct];
        slowest = fmin(slowest, rates[n]);
        harmonic += 1.0 / (n + 1);
    }
    s.arrival_rate = draw_arrival_rate(draw_below(4) ? slowest / harmonic : slowest);
    s.service_rates = PLACE(INPUT, rates, s.servers);
    return s;
}

static void split_merge_laws(TWIN(bdq_split_merge) s, const TWIN(bdq_split_merge) *model, array work) {
    uint32_t which = draw_below(3);
    const uint64_t needed[] = {s.capacity + UINT64_C(1), s.servers + UINT64_C(1), (uint64_t)s.capacity * s.servers};
    array p = place_array(RESULT, needed[which]);
    bool bounded = s.capacity != BDQ_UNBOUNDED;
    if (which == 0 && CALL(TWIN(bdq_split_merge_distribution), model, p.at, p.claimed, work.at, work.claimed))
        require_distribution(p.at, bounded ? needed[0] : p.len, bounded);
    if (which == 1 && CALL(TWIN(bdq_split_merge_busy_distribution), model, p.at, p.claimed, work.at, work.claimed))
        require_distribution(p.at, needed[1], true);
    if (which == 2 && CALL(TWIN(bdq_split_merge_joint_distribution), model, p.at, p.claimed, work.at, work.claimed))
        require_distribution(p.at, bounded ? needed[2] : p.len - p.len % s.servers, false);
}

void fuzz_split_merge(void) {
    TWIN(bdq_split_merge) s = draw_split_merge();
    const TWIN(bdq_split_merge) *model = PLACE(MODEL, &s, 1);
    real t = draw_time(), point = draw_below(8) < 7 ? draw_rate() : 0;
    uint32_t which = draw_below(9);
    if (which == 0) CALL_FOR_REAL("p", TWIN(bdq_split_merge_service_within), model, t);
    if (which == 1) CALL_FOR_REAL("p", TWIN(bdq_split_merge_service_over), model, t);
    if (which == 2) CALL_FOR_REAL("p", TWIN(bdq_split_merge_service_transform), model, point);
    if (which <= 2) return;
    array work = place_array(WORK, BY_PRECISION(BDQ_SPLIT_MERGE_WORK_LEN, BDQ_SPLIT_MERGE_WORK_LEN_F32));
    if (which == 3) {
        CALL_FOR_REAL("p", TWIN(bdq_split_merge_wait_transform), model, point, work.at, work.claimed);
    } else if (which == 4) {
        TWIN(bdq_split_merge_metrics) *m = ROOM(RESULT, TWIN(bdq_split_merge_metrics), 1);
        if (!CALL(TWIN(bdq_split_merge_steady), model, work.at, work.claimed, m)) return;
        require_ranges(m, "pppmmmmmmp");
        require_whole(m->p_block + m->p_wait + m->p_empty);
    } else if (which == 8) {
        TWIN(bdq_split_merge_metrics) *m = ROOM(RESULT, TWIN(bdq_split_merge_metrics), 1);
        uint32_t groups = draw_count(BDQ_MAX_SERVERS);
        if (CALL(TWIN(bdq_split_merge_groups_steady), model, groups, work.at, work.claimed, m))
            require_ranges(m, "pppmmmmmmp");
    } else {
        split_merge_laws(s, model, work);
    }
}
