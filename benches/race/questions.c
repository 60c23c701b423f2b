#include "questions.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TOLERANCE BY_PRECISION(1e-8, 1e-4f)
#define SMALLEST BY_PRECISION(1e-290, 1e-30f)
/* The largest x whose exp(-x) the plain loops can start from. */
#define MOST_EVENTS BY_PRECISION(690, 80)

static uint64_t state;

void seed_draws(uint64_t seed) { state = seed; }

/* SplitMix64. */
static float between(float low, float high) {
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return low + (high - low) * ((uint32_t)(z >> 40) / 16777216.0f);
}

/* With each order of magnitude equally likely. */
static float spread(float low, float high) { return low * expf(between(0, logf(high / low))); }

static real drain(const queue *q) { return q->servers * q->service_rate; }

static uint32_t places(const queue *q) { return q->capacity - q->servers; }

static void as_drawn(input *in) { (void)in; }

static void patient_for_a_time(input *in) {
    in->queue.renege_rate = 0;
    in->x = between(0.05f, 1) * places(&in->queue) / drain(&in->queue);
}

static void patient_for_a_response(input *in) {
    patient_for_a_time(in);
    in->x += spread(0.5f, 5) / in->queue.service_rate;
}

static void patient_for_a_share(input *in) {
    in->queue.renege_rate = 0;
    in->x = 1 - spread(0.001f, 0.1f);
}

static void at_a_place(input *in) {
    const uint32_t ahead = between(0, places(&in->queue));
    in->n = in->queue.servers + ahead;
    in->x = spread(0.5f, 2) * (ahead + 1) / (drain(&in->queue) + in->queue.renege_rate * ahead / 2);
}

/* A pool that is drawn from up to 64 servers is sized from loads up to 450, for up to about 500. */
static void for_a_wait(input *in) {
    queue *q = &in->queue;
    if (q->servers <= 64) q->arrival_rate = spread(1, 450) * q->service_rate;
    q->renege_rate = q->servers = 0, q->capacity = BDQ_UNBOUNDED;
    in->target.wait = spread(0.01f, 1) / q->service_rate;
    in->target.p_wait_over = spread(0.001f, 0.2f);
}

/* A target that the queue as it was drawn meets. Unless it is past the reach of room, that is near its own blocking. */
static void for_its_room(input *in) {
    queue shorter = in->queue;
    shorter.capacity--;
    const real met = plain_blocking(&in->queue), missed = plain_blocking(&shorter);
    in->target.p_block = fmax(met + (missed - met) * between(0.1f, 0.9f), met * 1.01f) + SMALLEST;
}

static void for_blocking(input *in) { in->target.p_block = spread(1e-6f, 0.1f); }

static void as_a_chain(input *in) { in->chain.states = in->queue.capacity + 1; }

static void ahead_by(input *in, real arrivals) {
    in->n = between(0, in->queue.capacity + 1);
    in->x = arrivals / in->queue.arrival_rate;
}
static void soon(input *in) { ahead_by(in, 2); }
static void later(input *in) { ahead_by(in, 40); }

static size_t start(const input *in, real *p) {
    memset(p, 0, (in->queue.capacity + 1) * sizeof *p);
    p[in->n] = 1;
    return in->queue.capacity + 1;
}

/* Defines both sides of a question, over `in`, its queue `q` and the answer `a`. */
#define SIDE(name, call) \
    static bdq_status name(const input *in, answer *a) { const queue *q = &in->queue; return (void)q, (call); }
#define ASK(name, of_bdq, of_plain) SIDE(name##_by_bdq, of_bdq) SIDE(name##_by_plain, ((of_plain), BDQ_OK))

ASK(blocking, TWIN(bdq_queue_blocking)(q, &a->value), a->value = plain_blocking(q))
ASK(steady, TWIN(bdq_queue_steady)(q, &a->metrics), plain_steady(q, &a->metrics))
ASK(wait_over, TWIN(bdq_queue_wait_over)(q, in->x, &a->value), a->value = plain_wait_over(q, in->x))
ASK(wait_quantile, TWIN(bdq_queue_wait_quantile)(q, in->x, &a->value), a->value = plain_wait_quantile(q, in->x))
ASK(min_servers, TWIN(bdq_queue_min_servers)(q, &in->target, &a->count),
    a->count = plain_min_servers(q, in->target.wait, in->target.p_wait_over))
ASK(min_capacity, TWIN(bdq_queue_min_capacity)(q, &in->target, &a->count),
    a->count = plain_min_capacity(q, in->target.p_block))
ASK(chain, TWIN(bdq_chain_distribution)(&in->chain, a->p, in->chain.states), plain_chain_distribution(&in->chain, a->p))
ASK(transient, TWIN(bdq_queue_transient)(q, in->x, TOLERANCE, a->p, start(in, a->p), a->work, a->work_len),
    (start(in, a->p), plain_transient(q, in->x, TOLERANCE, a->p, a->work)))
ASK(max_rate, TWIN(bdq_queue_max_arrival_rate)(q, &in->target, &a->value),
    a->value = plain_max_arrival_rate(q, in->target.p_block))
ASK(given, TWIN(bdq_queue_wait_over_given)(q, in->n, in->x, &a->value), a->value = plain_wait_over_given(q, in->n, in->x))
ASK(level, TWIN(bdq_queue_service_level)(q, in->x, &a->value), a->value = plain_service_level(q, in->x))
ASK(response, TWIN(bdq_queue_response_over)(q, in->x, &a->value), a->value = plain_response_over(q, in->x))

#define SIDES(name) name##_by_bdq, name##_by_plain
const question questions[QUESTIONS] = {
    {"blocking", as_drawn, SIDES(blocking)},
    {"steady", as_drawn, SIDES(steady)},
    {"wait_over", patient_for_a_time, SIDES(wait_over)},
    {"wait_quantile", patient_for_a_share, SIDES(wait_quantile)},
    {"min_servers", for_a_wait, SIDES(min_servers)},
    {"min_capacity", for_its_room, SIDES(min_capacity)},
    {"chain_distribution", as_a_chain, SIDES(chain)},
    {"transient_2", soon, SIDES(transient)},
    {"transient_40", later, SIDES(transient)},
    {"max_arrival_rate", for_blocking, SIDES(max_rate)},
    {"wait_over_given", at_a_place, SIDES(given)},
    {"service_level", patient_for_a_time, SIDES(level)},
    {"response_over", patient_for_a_response, SIDES(response)},
};

/* Whether the plain code's weights and Poisson terms stay in range. */
static bool is_in_range(const question *asked, const input *in, const answer *plain) {
    queue q = in->queue;
    if (asked->bdq == min_servers_by_bdq) return true;
    if (asked->bdq == transient_by_bdq)
        return (q.arrival_rate + drain(&q) + places(&q) * q.renege_rate) * in->x < MOST_EVENTS;
    const real t = asked->bdq == wait_quantile_by_bdq ? plain->value : asked->adapt == as_drawn ? 0 : in->x;
    if (!(drain(&q) * t < MOST_EVENTS && t >= 0)) return false;
    if (asked->bdq == given_by_bdq) return true;
    if (asked->bdq == level_by_bdq && plain->value < BY_PRECISION(1e-4, 1e-2f)) return false;
    if (asked->bdq == response_by_bdq && !(plain->value > SMALLEST)) return false;
    if (asked->bdq == max_rate_by_bdq) q.arrival_rate = plain->value;
    TWIN(bdq_metrics) m;
    plain_steady(&q, &m);
    return m.p_empty > SMALLEST && m.p_block > SMALLEST && (asked->bdq != wait_over_by_bdq || plain->value > SMALLEST);
}

static bool near(real a, real b) { return fabs(a - b) <= BY_PRECISION(1e-9, 3e-3) * b + SMALLEST; }

static bool agree(const question *asked, const input *in, const answer *a, const answer *b) {
    real ours[11], theirs[11];
    memcpy(ours, &a->metrics, sizeof ours), memcpy(theirs, &b->metrics, sizeof theirs);
    /* In float, the plain code's rounding can settle a near tie the other way. */
    bool same = near(a->value, b->value) && abs((int)(a->count - b->count)) <= BY_PRECISION(0, 1);
    double distance = 0;
    for (size_t n = 0; n < 11; n++) same &= near(ours[n], theirs[n]);
    for (size_t n = 0; n < in->chain.states; n++) same &= near(a->p[n], b->p[n]);
    for (size_t n = 0; asked->bdq == transient_by_bdq && n <= in->queue.capacity; n++) distance += fabs(a->p[n] - b->p[n]);
    return same && distance <= 2 * TOLERANCE;
}

input draw(const question *asked, uint32_t least_servers, uint32_t most_servers, real *rates, answer room[2]) {
    for (;;) {
        input in = {0};
        queue *q = &in.queue;
        q->servers = spread(least_servers, most_servers + 1);
        q->capacity = q->servers + (uint32_t)spread(1, MOST_PLACES + 1);
        q->service_rate = spread(1, 1000);
        q->arrival_rate = between(0.5f, 1.3f) * drain(q);
        q->renege_rate = between(0, 1) < 0.5f ? 0 : spread(0.01f, 1) * q->service_rate;
        asked->adapt(&in);
        in.chain.birth_rates = rates, in.chain.death_rates = rates + in.chain.states;
        for (uint32_t n = 0; n < in.chain.states; n++) {
            const uint32_t busy = n < q->servers ? n : q->servers;
            rates[n] = q->arrival_rate;
            rates[in.chain.states + n] = busy * q->service_rate + (n - busy) * q->renege_rate;
        }
        for (int side = 0; side < 2; side++)
            room[side] = (answer){.p = room[side].p, .work = room[side].work, .work_len = room[side].work_len};
        asked->plain(&in, &room[1]);
        if (!is_in_range(asked, &in, &room[1])) continue;
        const bdq_status status = asked->bdq(&in, &room[0]);
        if (status == BDQ_OK && agree(asked, &in, &room[0], &room[1])) return in;
        printf("%s disagrees with plain C, with status %d, on %lu servers and a capacity of %lu\n", asked->name,
               (int)status, (unsigned long)q->servers, (unsigned long)q->capacity);
        exit(EXIT_FAILURE);
    }
}
