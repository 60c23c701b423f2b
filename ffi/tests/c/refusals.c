/* Each bad input gets its own status, and leaves every output as it was. */
#include "harness.h"

enum { STATES = 51, WORK = BDQ_TRANSIENT_WORK_LEN(STATES) };

static struct {
    real x, p[STATES], work[WORK];
    TWIN(bdq_metrics) metrics;
    TWIN(bdq_transient_metrics) now;
} out, before;

#define REFUSED(call, error)                                                      \
    do {                                                                          \
        memcpy(&before, &out, sizeof out);                                        \
        CHECK_STATUS(call, BDQ_ERR_##error);                                      \
        CHECK(!memcmp(&before, &out, sizeof out), "%s changed an output", #call); \
    } while (0)

/* `model` is bdq_queue or bdq_chain. */
#define SOLVERS_REFUSE(model, at, t, p, len, work, work_len, error)                  \
    do {                                                                             \
        REFUSED(TWIN(model##_rk4)(at, t, 0, p, len, work, work_len), error);          \
        REFUSED(TWIN(model##_transient)(at, t, 1e-3, p, len, work, work_len), error); \
    } while (0)

#define QUEUE_REFUSED(at, error)                                                         \
    do {                                                                                 \
        REFUSED(TWIN(bdq_queue_blocking)(at, &out.x), error);                            \
        REFUSED(TWIN(bdq_queue_steady)(at, &out.metrics), error);                        \
        REFUSED(TWIN(bdq_queue_distribution)(at, out.p, STATES), error);                 \
        REFUSED(TWIN(bdq_queue_transient_metrics)(at, out.p, STATES, &out.now), error);  \
        SOLVERS_REFUSE(bdq_queue, at, 1, out.p, STATES, out.work, WORK, error);          \
    } while (0)

#define FIELD_REFUSED(field, value, error)       \
    do {                                         \
        TWIN(bdq_queue) changed = paper_queue(); \
        changed.field = (value);                 \
        QUEUE_REFUSED(&changed, error);          \
    } while (0)

#define CHAIN_REFUSED(at, error)                                                \
    do {                                                                        \
        REFUSED(TWIN(bdq_chain_distribution)(at, out.p, STATES), error);        \
        SOLVERS_REFUSE(bdq_chain, at, 1, out.p, STATES, out.work, WORK, error); \
    } while (0)

static const real BAD[] = {NAN, INFINITY, -INFINITY, -1};

static void queue_fields(void) {
    for (size_t i = 0; i < COUNT(BAD); i++) {
        FIELD_REFUSED(arrival_rate, BAD[i], ARRIVAL_RATE);
        FIELD_REFUSED(service_rate, BAD[i], SERVICE_RATE);
        FIELD_REFUSED(renege_rate, BAD[i], RENEGE_RATE);
        FIELD_REFUSED(feedback, BAD[i], FEEDBACK);
        FIELD_REFUSED(resubmit, BAD[i], RESUBMIT);
    }
    FIELD_REFUSED(service_rate, 0, SERVICE_RATE);
    FIELD_REFUSED(feedback, 1, FEEDBACK);
    FIELD_REFUSED(resubmit, 1.5, RESUBMIT);
    FIELD_REFUSED(servers, 0, NO_SERVERS);
    FIELD_REFUSED(servers, BDQ_MAX_SERVERS + 1, TOO_MANY_SERVERS);
    FIELD_REFUSED(capacity, 0, CAPACITY_BELOW_SERVERS);
    FIELD_REFUSED(capacity, 2, CAPACITY_BELOW_SERVERS);
    FIELD_REFUSED(capacity, BDQ_MAX_CAPACITY + 1, CAPACITY_TOO_LARGE);
    QUEUE_REFUSED(NULL, NULL_POINTER);

    TWIN(bdq_queue) endless = {.arrival_rate = 90, .service_rate = 30, .servers = 3, .capacity = BDQ_UNBOUNDED};
    QUEUE_REFUSED(&endless, UNSTABLE);
    endless.arrival_rate = 60;
    SOLVERS_REFUSE(bdq_queue, &endless, 1, out.p, STATES, out.work, WORK, UNBOUNDED);
}

static void erlang(void) {
    for (size_t i = 0; i < COUNT(BAD); i++) {
        REFUSED(TWIN(bdq_erlang_b)(BAD[i], 3, &out.x), LOAD);
        REFUSED(TWIN(bdq_erlang_c)(BAD[i], 3, &out.x), LOAD);
    }
    REFUSED(TWIN(bdq_erlang_b)(1, 0, &out.x), NO_SERVERS);
    REFUSED(TWIN(bdq_erlang_b)(1, BDQ_MAX_SERVERS + 1, &out.x), TOO_MANY_SERVERS);
    REFUSED(TWIN(bdq_erlang_c)(3, 3, &out.x), UNSTABLE);
    REFUSED(TWIN(bdq_erlang_b)(1, 3, NULL), NULL_POINTER);
    REFUSED(TWIN(bdq_erlang_c)(1, 3, NULL), NULL_POINTER);
}

static void buffers(const TWIN(bdq_queue) *q) {
    REFUSED(TWIN(bdq_queue_blocking)(q, NULL), NULL_POINTER);
    REFUSED(TWIN(bdq_queue_steady)(q, NULL), NULL_POINTER);
    REFUSED(TWIN(bdq_queue_distribution)(q, NULL, STATES), NULL_POINTER);
    REFUSED(TWIN(bdq_queue_distribution)(q, out.p, STATES - 1), SHORT_BUFFER);
    REFUSED(TWIN(bdq_queue_distribution)(q, out.p, SIZE_MAX), LONG_BUFFER);
    REFUSED(TWIN(bdq_queue_distribution)(q, (real *)((uintptr_t)out.work + 1), STATES), MISALIGNED);
    REFUSED(TWIN(bdq_queue_transient_metrics)(q, NULL, STATES, &out.now), NULL_POINTER);
    REFUSED(TWIN(bdq_queue_transient_metrics)(q, out.p, STATES, NULL), NULL_POINTER);
    REFUSED(TWIN(bdq_queue_transient_metrics)(q, out.p, STATES - 1, &out.now), SHORT_BUFFER);
    SOLVERS_REFUSE(bdq_queue, q, 1, NULL, STATES, out.work, WORK, NULL_POINTER);
    SOLVERS_REFUSE(bdq_queue, q, 1, out.p, STATES, NULL, WORK, NULL_POINTER);
    SOLVERS_REFUSE(bdq_queue, q, 1, out.p, STATES - 1, out.work, WORK, SHORT_BUFFER);
    SOLVERS_REFUSE(bdq_queue, q, 1, out.p, STATES, out.work, WORK - 1, SHORT_WORK);
    SOLVERS_REFUSE(bdq_queue, q, 1, out.p, STATES, out.p + STATES - 1, WORK, OVERLAP);
}

static void solver_inputs(const TWIN(bdq_queue) *q) {
    for (size_t i = 0; i < COUNT(BAD); i++) {
        SOLVERS_REFUSE(bdq_queue, q, BAD[i], out.p, STATES, out.work, WORK, TIME);
        REFUSED(TWIN(bdq_queue_transient)(q, 1, BAD[i], out.p, STATES, out.work, WORK), TOLERANCE);
    }
    REFUSED(TWIN(bdq_queue_transient)(q, 1, 0, out.p, STATES, out.work, WORK), TOLERANCE);
    REFUSED(TWIN(bdq_queue_transient)(q, 1, EPS / 4, out.p, STATES, out.work, WORK), TOLERANCE_TOO_TIGHT);
    REFUSED(TWIN(bdq_queue_rk4)(q, 3, 100, out.p, STATES, out.work, WORK), UNSTABLE_STEP);
    REFUSED(TWIN(bdq_queue_rk4)(q, 1e7, UINT32_MAX, out.p, STATES, out.work, WORK), TOO_MUCH_WORK);

    const real pairs[][2] = {{0, 0}, {1, 1}, {1.5, -0.5}, {1, NAN}, {1, INFINITY}};
    for (size_t i = 0; i < COUNT(pairs); i++) {
        memcpy(out.p, pairs[i], sizeof pairs[i]);
        SOLVERS_REFUSE(bdq_queue, q, 1, out.p, STATES, out.work, WORK, NOT_A_DISTRIBUTION);
        REFUSED(TWIN(bdq_queue_transient_metrics)(q, out.p, STATES, &out.now), NOT_A_DISTRIBUTION);
    }
    out.p[0] = 1;
    out.p[1] = 0;
}

static void chains(void) {
    real births[] = {1, 1, 0}, deaths[] = {0, 1, 1};
    TWIN(bdq_chain) chain = {.birth_rates = births, .death_rates = deaths, .states = 3};
    for (size_t i = 0; i < COUNT(BAD); i++) {
        births[1] = BAD[i];
        CHAIN_REFUSED(&chain, BIRTH_RATE);
        births[1] = 1;
        deaths[1] = BAD[i];
        CHAIN_REFUSED(&chain, DEATH_RATE);
        deaths[1] = 1;
    }
    REFUSED(TWIN(bdq_chain_distribution)(&chain, out.p, 2), SHORT_BUFFER);
    REFUSED(TWIN(bdq_chain_distribution)(&chain, births, 3), OVERLAP);
    SOLVERS_REFUSE(bdq_chain, &chain, 1, out.p, 3, out.work, BDQ_TRANSIENT_WORK_LEN(3) - 1, SHORT_WORK);
    births[0] = deaths[1] = 0;
    REFUSED(TWIN(bdq_chain_distribution)(&chain, out.p, 3), NO_STEADY_STATE);
    chain.states = 0;
    CHAIN_REFUSED(&chain, NO_STATES);
    chain.states = 3;
    chain.death_rates = NULL;
    CHAIN_REFUSED(&chain, NULL_POINTER);
    CHAIN_REFUSED(NULL, NULL_POINTER);
}

int main(void) {
    TWIN(bdq_queue) queue = paper_queue();
    memset(&out, GUARD_BYTE, sizeof out);
    for (int n = 0; n < STATES; n++) out.p[n] = n == 0;

    queue_fields();
    erlang();
    buffers(&queue);
    solver_inputs(&queue);
    chains();

    CHECK(strstr(bdq_status_message(BDQ_ERR_FEEDBACK), "feedback") != NULL, "the message names no field");
    CHECK(!strcmp(bdq_status_message(BDQ_OK), "success"), "BDQ_OK has the wrong message");
    CHECK(!strcmp(bdq_status_message(INT32_MIN), "unknown status"), "a stray status has a message");
    return report();
}
