/* Every division is kept off the chain of dependent multiplications, so that it pipelines. */
#include "plain.h"

#include <math.h>

#define EXP BY_PRECISION(exp, expf)
#define EXPM1 BY_PRECISION(expm1, expm1f)
#define LOG BY_PRECISION(log, logf)
#define ABS BY_PRECISION(fabs, fabsf)
/* Newton's method squares its error, so a step this small is the last that is needed. */
#define LAST_STEP BY_PRECISION(1e-7, 1e-3f)

/* The product form: the last weight, the weights before the line and in it, and the line's moment. */
typedef struct {
    real last, before_line, in_line, waiting, busy;
} sums;

static inline sums product_form(const queue *q, real arrival_rate) {
    const real serve = (1 - q->feedback) * q->service_rate, leave = (1 - q->resubmit) * q->renege_rate;
    real weight = 1, before_line = 0, in_line = 0, waiting = 0, death = 0, place = 0;
    uint32_t n = 0;
    for (; n < q->servers; n++) {
        before_line += weight;
        death += serve;
        weight *= arrival_rate / death;
    }
    const real all_busy = weight;
    for (; n < q->capacity; n++) {
        in_line += weight;
        death += leave, place += 1;
        weight *= arrival_rate / death;
        waiting += place * weight;
    }
    const real busy = before_line * (arrival_rate / serve) + q->servers * (in_line + weight - all_busy);
    return (sums){weight, before_line, in_line, waiting, busy};
}

real plain_blocking(const queue *q) {
    const sums s = product_form(q, q->arrival_rate);
    return s.last / (s.before_line + s.in_line + s.last);
}

void plain_blocking_each(const queue *queues, size_t count, real *p_block) {
    for (size_t i = 0; i < count; i++) p_block[i] = plain_blocking(&queues[i]);
}

void plain_steady(const queue *q, TWIN(bdq_metrics) *m) {
    const sums s = product_form(q, q->arrival_rate);
    const real scale = 1 / (s.before_line + s.in_line + s.last), busy = s.busy * scale;
    m->p_empty = scale;
    m->p_block = s.last * scale;
    m->p_wait = s.in_line * scale;
    m->p_immediate = s.before_line * scale;
    m->mean_in_queue = s.waiting * scale;
    m->mean_in_system = m->mean_in_queue + busy;
    const real gap = 1 / (q->arrival_rate * (m->p_wait + m->p_immediate));
    m->p_abandon = m->mean_in_queue * (1 - q->resubmit) * q->renege_rate / q->arrival_rate;
    m->mean_wait = m->mean_in_queue * gap;
    m->mean_response = m->mean_in_system * gap;
    m->throughput = busy * (1 - q->feedback) * q->service_rate;
    m->utilization = busy / q->servers;
}

/* The weight of the states with a server free, over that of the first with none. */
static inline real odds_of_no_wait(const queue *q) {
    const real load = q->arrival_rate / q->service_rate;
    real weight = 1, total = 0, busy = 0;
    for (uint32_t n = 0; n < q->servers; n++) {
        total += weight;
        weight *= load / (busy += 1);
    }
    return total / weight;
}

/* The chance of a wait longer than `events` services of the whole pool, and its density. */
static inline real tail(const queue *q, real odds, real events, real *density) {
    const real load = q->arrival_rate / (q->servers * q->service_rate);
    real weight = 1, total = odds, term = EXP(-events), terms = 0, late = 0, at = 0, ahead = 0;
    for (uint32_t n = q->servers; n < q->capacity; n++) {
        terms += term;
        total += weight;
        late += weight * terms;
        at += weight * term;
        weight *= load;
        term *= events / (ahead += 1);
    }
    *density = at / total;
    return late / total;
}

real plain_wait_over(const queue *q, real t) {
    real density;
    return tail(q, odds_of_no_wait(q), q->servers * q->service_rate * t, &density);
}

/* Newton's method on the tail's logarithm, from the mean wait of those who wait. */
real plain_wait_quantile(const queue *q, real probability) {
    const real drain = q->servers * q->service_rate, load = q->arrival_rate / drain, odds = odds_of_no_wait(q);
    real weight = 1, waits = 0, turns = 0, ahead = 0;
    for (uint32_t n = q->servers; n < q->capacity; n++) {
        waits += weight;
        turns += weight * (ahead += 1);
        weight *= load;
    }
    if (waits <= (1 - probability) * (odds + waits)) return 0;
    real events = turns / waits, density;
    for (int steps = 0; steps < 50; steps++) {
        const real late = tail(q, odds, events, &density), step = LOG(late / (1 - probability)) * late / density;
        events += step;
        if (!(ABS(step) > LAST_STEP * events)) break;
    }
    return events / drain;
}

/* The admitted less the late, so it loses its digits where it is small. */
real plain_service_level(const queue *q, real t) {
    const real drain = q->servers * q->service_rate, load = q->arrival_rate / drain, events = drain * t;
    real weight = 1, admitted = odds_of_no_wait(q), term = EXP(-events), terms = 0, late = 0, ahead = 0;
    for (uint32_t n = q->servers; n < q->capacity; n++) {
        terms += term;
        admitted += weight;
        late += weight * terms;
        weight *= load;
        term *= events / (ahead += 1);
    }
    return (admitted - late) / (admitted + weight);
}

/* After each service of the pool, a task is still waiting, or is in service and was not the one to end. */
real plain_response_over(const queue *q, real t) {
    const real drain = q->servers * q->service_rate, load = q->arrival_rate / drain, events = drain * t;
    const real odds = odds_of_no_wait(q), stays = 1 - (real)1 / q->servers;
    real weight = 1, total = odds, term = EXP(-events), terms = 0, in_service = 0, ahead = 0;
    real late = odds * EXP(-q->service_rate * t);
    for (uint32_t n = q->servers; n < q->capacity; n++) {
        terms += term;
        total += weight;
        late += weight * terms + in_service * term;
        in_service = in_service * stays + weight;
        weight *= load;
        term *= events / (ahead += 1);
    }
    for (term *= in_service; term > BY_PRECISION(1e-16, 1e-7f) * late || ahead < events * stays;) {
        late += term;
        term *= events * stays / (ahead += 1);
    }
    return late / total;
}

real plain_wait_over_given(const queue *q, uint32_t in_system, real t) {
    const real events = q->servers * q->service_rate * t, growth = q->renege_rate * t;
    const real step = growth > 0 ? -EXPM1(-growth) : 0;
    real rate = growth > 0 ? events * step / growth : events, term = EXP(-events), terms = 0, ahead = 0;
    for (uint32_t n = q->servers; n <= in_system; n++) {
        terms += term;
        term *= rate / (ahead += 1);
        rate += step;
    }
    return terms;
}

/* One upward scan that carries the inverse of Erlang B. */
uint32_t plain_min_servers(const queue *q, real wait, real p_wait_over) {
    const real load = q->arrival_rate / q->service_rate, per_server = 1 / load;
    real inverse = 1, servers = 0;
    for (;;) {
        servers += 1;
        inverse = 1 + inverse * (servers * per_server);
        if (servers <= load) continue;
        const real p_wait = servers / (inverse * (servers - load) + load);
        if (p_wait * EXP((load - servers) * q->service_rate * wait) <= p_wait_over) return servers;
    }
}

uint32_t plain_min_capacity(const queue *q, real p_block) {
    const real serve = (1 - q->feedback) * q->service_rate, leave = (1 - q->resubmit) * q->renege_rate;
    real weight = 1, total = 1, death = 0;
    uint32_t n = 0;
    for (; n < q->servers; n++) {
        death += serve;
        weight *= q->arrival_rate / death;
        total += weight;
    }
    for (; weight > p_block * total; n++) {
        death += leave;
        weight *= q->arrival_rate / death;
        total += weight;
    }
    return n;
}

/* Newton's method on the logarithms of blocking and of the rate. The slope is the mean of the free places. */
real plain_max_arrival_rate(const queue *q, real p_block) {
    real rate = q->servers * (1 - q->feedback) * q->service_rate;
    for (int steps = 0; steps < 50; steps++) {
        const sums s = product_form(q, rate);
        const real scale = 1 / (s.before_line + s.in_line + s.last);
        const real step = LOG(p_block / (s.last * scale)) / (q->capacity - (s.busy + s.waiting) * scale);
        rate *= EXP(step);
        if (!(ABS(step) > LAST_STEP / 10)) break;
    }
    return rate;
}

void plain_chain_distribution(const TWIN(bdq_chain) *chain, real *restrict p) {
    const real *births = chain->birth_rates, *deaths = chain->death_rates;
    const size_t states = chain->states;
    real weight = 1, total = p[0] = 1;
    for (size_t n = 1; n < states; n++) total += p[n] = weight *= births[n - 1] / deaths[n];
    const real scale = 1 / total;
    for (size_t n = 0; n < states; n++) p[n] *= scale;
}

/* One step of uniformization, added to `p` with its weight. `x` has a zero beyond each end. */
static inline void multiply(size_t states, real up, const real *restrict stay, const real *restrict down,
                            const real *restrict x, real *restrict next, real weight, real *restrict p) {
    for (size_t n = 0; n < states; n++) {
        next[n] = up * x[n - 1] + stay[n] * x[n] + down[n + 1] * x[n + 1];
        p[n] += weight * next[n];
    }
}

void plain_transient(const queue *q, real t, real tolerance, real *restrict p, real *restrict work) {
    const int32_t states = q->capacity + 1, servers = q->servers;
    const real serve = (1 - q->feedback) * q->service_rate, leave = (1 - q->resubmit) * q->renege_rate;
    const real rate = q->arrival_rate + servers * serve + (q->capacity - servers) * leave;
    const real each = 1 / rate, up = q->arrival_rate * each, mean = rate * t;
    real *stay = work, *down = stay + states + 2, *x = down + states + 3, *next = x + states + 2;
    real weight = EXP(-mean), left = 1 - weight;
    for (int32_t n = 0; n < states; n++) {
        const int32_t busy = n < servers ? n : servers;
        down[n] = (busy * serve + (n - busy) * leave) * each;
        stay[n] = 1 - up - down[n];
        x[n] = p[n];
        p[n] *= weight;
    }
    stay[states - 1] += up;
    down[states] = x[-1] = x[states] = next[-1] = next[states] = 0;
    for (real k = 1; left > tolerance && weight > 0; k += 1) {
        weight *= mean / k;
        left -= weight;
        multiply(states, up, stay, down, x, next, weight, p);
        real *const last = x;
        x = next, next = last;
    }
}
