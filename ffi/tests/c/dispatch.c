/* Dispatch on the caller's slots. */
#include "harness.h"

typedef TWIN(bdq_backend) backend;
typedef TWIN(bdq_backend_slot) slot;
typedef TWIN(bdq_dispatch) dispatch;

enum { SLOTS = 3 };

static const backend BACKENDS[SLOTS] = {{.service_rate = 1, .servers = 1, .capacity = 3},
                                        {.service_rate = 9, .servers = 1, .capacity = 2},
                                        {.service_rate = 2, .servers = 2, .capacity = 3}};

static void set_up(slot *slots) {
    memset(slots, 0, SLOTS * sizeof *slots);
    for (size_t n = 0, index; n < SLOTS; n++)
        if (CHECK_OK(TWIN(bdq_dispatch_add)(slots, SLOTS, &BACKENDS[n], &index))) CHECK(index == n, "index %zu", index);
}

/* Picks until no backend is left; `order` has one digit for each pick. */
static void check_order(slot *slots, dispatch rule, const char *order) {
    size_t index = 99;
    for (const char *want = order; *want; want++) {
        CHECK_OK(TWIN(bdq_dispatch_pick)(slots, SLOTS, &rule, &index));
        CHECK(index == (size_t)(*want - '0'), "%zu at \"%s\" of \"%s\"", index, want, order);
    }
    index = 99;
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, &rule, &index), BDQ_ERR_NO_BACKEND);
    CHECK(index == 99, "a refused pick wrote its index");
}

static void policies(void) {
    const char *orders[] = {[BDQ_POLICY_ROUND_ROBIN] = "01201202",
                            [BDQ_POLICY_THROTTLED] = "00011222",
                            [BDQ_POLICY_EQUALLY_SPREAD] = "01220120",
                            [BDQ_POLICY_DEADLINE] = "11222000"};
    for (uint32_t policy = 0; policy < COUNT(orders); policy++) {
        slot slots[SLOTS], copy[SLOTS];
        set_up(slots);
        memcpy(copy, slots, sizeof copy);
        check_order(copy, (dispatch){.policy = policy, .deadline = 1}, orders[policy]);
    }
    real odds;
    CHECK_OK(TWIN(bdq_backend_log_odds)(&BACKENDS[0], 1, 2, &odds));
    CHECK_NEAR(1 / (1 + exp(odds)), 3 * exp(-2), 16 * EPS);
}

static void changes(void) {
    slot slots[SLOTS];
    backend got;
    uint32_t in_flight;
    set_up(slots);
    CHECK_OK(TWIN(bdq_dispatch_disable)(slots, SLOTS, 0));
    CHECK_OK(TWIN(bdq_dispatch_remove)(slots, SLOTS, 2));
    check_order(slots, (dispatch){.turn = UINT32_MAX}, "11");
    CHECK_STATUS(TWIN(bdq_dispatch_remove)(slots, SLOTS, 1), BDQ_ERR_BACKEND_BUSY);
    CHECK_STATUS(TWIN(bdq_dispatch_enable)(slots, SLOTS, 2), BDQ_ERR_BACKEND_INDEX);
    CHECK_OK(TWIN(bdq_dispatch_release)(slots, SLOTS, 1));
    CHECK_OK(TWIN(bdq_dispatch_set)(slots, SLOTS, 1, &BACKENDS[2]));
    if (CHECK_OK(TWIN(bdq_dispatch_backend)(slots, SLOTS, 1, &got))) CHECK(got.servers == 2, "servers");
    if (CHECK_OK(TWIN(bdq_dispatch_in_flight)(slots, SLOTS, 1, &in_flight))) CHECK(in_flight == 1, "in flight");
    CHECK_OK(TWIN(bdq_dispatch_enable)(slots, SLOTS, 0));
    check_order(slots, (dispatch){.turn = 1}, "10100");
}

static void refusals(void) {
    slot slots[SLOTS], before[SLOTS];
    size_t index;
    set_up(slots);
    memcpy(before, slots, sizeof before);
    CHECK_STATUS(TWIN(bdq_dispatch_add)(slots, SLOTS, BACKENDS, &index), BDQ_ERR_NO_FREE_SLOT);
    CHECK_STATUS(TWIN(bdq_dispatch_set)(slots, SLOTS, 0, &(backend){.servers = 1}), BDQ_ERR_SERVICE_RATE);
    CHECK_STATUS(TWIN(bdq_dispatch_release)(slots, SLOTS, 0), BDQ_ERR_NOTHING_IN_FLIGHT);
    CHECK_STATUS(TWIN(bdq_dispatch_release)(slots, SLOTS, SLOTS), BDQ_ERR_BACKEND_INDEX);
    CHECK_STATUS(TWIN(bdq_dispatch_release)(NULL, SLOTS, 0), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, NULL, &index), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, &(dispatch){0}, NULL), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, (dispatch *)slots, &index), BDQ_ERR_OVERLAP);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, 0, &(dispatch){0}, &index), BDQ_ERR_NO_BACKEND);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, &(dispatch){.policy = 4}, &index), BDQ_ERR_POLICY);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, &(dispatch){.reserved = {1}}, &index), BDQ_ERR_RESERVED);
    CHECK_STATUS(TWIN(bdq_dispatch_pick)(slots, SLOTS, &(dispatch){.policy = BDQ_POLICY_DEADLINE}, &index),
                 BDQ_ERR_DISPATCH_DEADLINE);
    CHECK(!memcmp(before, slots, sizeof before), "a refused call changed the slots");

#if MOST_STATES > BDQ_MAX_BACKENDS
    static slot many[BDQ_MAX_BACKENDS + 1];
    CHECK_STATUS(TWIN(bdq_dispatch_add)(many, COUNT(many), BACKENDS, &index), BDQ_ERR_TOO_MANY_BACKENDS);
    CHECK_OK(TWIN(bdq_dispatch_add)(many, BDQ_MAX_BACKENDS, BACKENDS, &index));
#endif
}

/* Slots that were never zeroed give no index out of range, and no hang. */
static void garbage(void) {
    for (uint32_t round = 0; round < 4000; round++) {
        slot slots[SLOTS];
        unsigned char *bytes = (unsigned char *)slots;
        for (size_t n = 0; n < sizeof slots; n++) bytes[n] = rand() % 2 ? (unsigned char)rand() : 0;
        size_t index = 0;
        bdq_status status = TWIN(bdq_dispatch_pick)(slots, SLOTS, &(dispatch){.policy = round % 4, .deadline = 1}, &index);
        CHECK(index < SLOTS && (status == BDQ_OK || status == BDQ_ERR_NO_BACKEND), "status %d", (int)status);
    }
}

int main(void) {
    policies();
    changes();
    refusals();
    garbage();
    return report();
}
