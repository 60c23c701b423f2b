/* The cases that keep state: events in any order, on storage that may be damaged between them. */
#include "fuzz.h"

/* For the gate's events, which return no status. They must leave a gate alone if it is at a bad address. */
#define EVENT(function, ...) \
    (begin_call(#function), (void)function(__VA_ARGS__), end_call(arena_is_plain() ? BDQ_OK : BDQ_ERR_NO_GATE))

/* A gate, and what the caller knows of it as long as it is `intact`. */
typedef struct {
    bdq_gate gate;
    bdq_gate_config config;
    uint32_t in_flight;
    bool intact;
} tracked_gate;

static uint64_t draw_ticks(uint64_t deadline) {
    if (draw_odd()) return draw_below(2) ? draw_bytes(8) : -draw_bytes(1);
    uint64_t ticks = draw_below(4) * deadline;
    return draw_below(16) < 15 ? ticks >> draw_below(8) : ticks << draw_below(32);
}

static void gate_init(tracked_gate *g) {
    bdq_gate_config config = {0};
    config.deadline = draw_odd() ? draw_bytes(8) : (uint64_t)draw_count(UINT32_MAX) << draw_below(32);
    config.on_time = draw_probability();
    config.servers = draw_count(BDQ_MAX_SERVERS);
    config.capacity = draw_capacity(config.servers);
    config.classes = draw_below(2) ? draw_count(BDQ_MAX_CLASSES) : 0;
    config.clock_bits = draw_below(4) == 3 ? draw_below(66) : 0;
    if (draw_odd()) draw_damage(&config, sizeof config);
    const bdq_gate_config *placed = PLACE(MODEL, &config, 1);
    bdq_gate *gate = ROOM(RESULT, bdq_gate, 1);
    if (config.capacity == 0) config.capacity = BDQ_UNBOUNDED;
    if (CALL(bdq_gate_init, gate, placed)) *g = (tracked_gate){*gate, config, 0, true};
}

static void gate_snapshot(const tracked_gate *g) {
    const bdq_gate *gate = PLACE(INPUT, &g->gate, 1);
    bdq_gate_metrics *m = ROOM(RESULT, bdq_gate_metrics, 1);
    bool plain = arena_is_plain();
    if (!CALL(bdq_gate_snapshot, gate, m)) {
        require(!(plain && g->intact), "a gate that is intact has a snapshot");
        return;
    }
    const real estimates[] = {m->arrival_rate, m->service_rate, m->p_block, m->mean_wait, m->p_late};
    require_ranges(estimates, "mmpmp");
    if (!g->intact) return;
    require((m->unmatched ? m->in_flight >= g->in_flight : m->in_flight == g->in_flight) && m->lost <= m->in_flight, "the gate counts what is in flight");
    require(m->limit >= 1 && m->limit <= g->config.capacity, "the limit is from 1 to capacity");
    require(m->retry_after >= 1 && m->retry_after <= 8 * g->config.deadline, "retry_after is 1 tick to 8 deadlines");
}

static void gate_admit(tracked_gate *g, bdq_gate *gate, uint64_t now) {
    bool by_class = draw_below(2);
    uint32_t priority = draw_count(BDQ_MAX_CLASSES) - 1;
    begin_call(by_class ? "bdq_gate_admit_class" : "bdq_gate_admit");
    bool admitted = by_class ? bdq_gate_admit_class(gate, priority, now) : bdq_gate_admit(gate, now);
    end_call(admitted || arena_is_plain() ? BDQ_OK : BDQ_ERR_NO_GATE);
    g->in_flight += admitted;
    require(!g->intact || g->in_flight <= g->config.capacity, "no more than capacity are in flight");
}

static void gate_event(tracked_gate *g, const tracked_gate *other, uint32_t event, uint64_t now) {
    bdq_gate *gate = PLACE(STATE, &g->gate, 1);
    if (event < 3) {
        gate_admit(g, gate, now);
    } else if (event < 6) {
        uint64_t admitted_at = now - draw_ticks(g->config.deadline);
        event < 5 ? EVENT(bdq_gate_complete, gate, admitted_at, now) : EVENT(bdq_gate_abandon, gate, admitted_at, now);
        g->in_flight -= arena_is_plain() && g->in_flight > 0;
    } else if (event < 8) {
        CALL(bdq_gate_refresh, gate, now);
    } else {
        const bdq_gate *refreshed = PLACE(INPUT, &other->gate, 1);
        if (CALL(bdq_gate_adopt, gate, refreshed)) g->intact &= other->intact;
    }
    if (arena_is_plain()) g->gate = *gate;
}

void fuzz_gate(void) {
    tracked_gate gates[2];
    memset(gates, 0, sizeof gates);
    gate_init(gates);
    for (uint64_t now = draw_bytes(8); draws_remain();) {
        bool second = draw_below(8) == 7;
        tracked_gate *g = gates + second, *other = gates + !second;
        uint32_t event = draw_below(12);
        if (draw_below(2)) now += draw_ticks(g->config.deadline);
        if (event < 9) {
            gate_event(g, other, event, now);
        } else if (event == 9) {
            gate_snapshot(g);
        } else if (!draw_odd()) {
            gates[1] = gates[0];
        } else if (draw_below(4) == 3) {
            gate_init(g);
        } else {
            draw_damage(&g->gate, sizeof g->gate);
            g->intact = false;
        }
    }
}

typedef TWIN(bdq_backend) backend;
typedef TWIN(bdq_backend_slot) slot;

static backend draw_backend(void) {
    backend b = {0};
    b.service_rate = draw_rate();
    b.servers = draw_count(BDQ_MAX_SERVERS);
    b.capacity = draw_capacity(b.servers);
    if (draw_odd()) draw_damage(&b, sizeof b);
    return b;
}

void fuzz_log_odds(void) {
    backend b = draw_backend();
    const backend *model = PLACE(MODEL, &b, 1);
    uint32_t in_flight = draw_count(b.capacity) - 1;
    real deadline = draw_time();
    CALL_FOR_REAL("f", TWIN(bdq_backend_log_odds), model, in_flight, deadline);
}

static bool pick(slot *slots, size_t count, TWIN(bdq_dispatch) *kept) {
    if (draw_below(4) == 0) kept->policy = draw_below(4), kept->deadline = draw_time();
    TWIN(bdq_dispatch) given = *kept;
    if (draw_odd()) draw_damage(&given, sizeof given);
    TWIN(bdq_dispatch) *dispatch = PLACE(STATE, &given, 1);
    size_t *index = ROOM(RESULT, size_t, 1);
    if (!CALL(TWIN(bdq_dispatch_pick), slots, count, dispatch, index)) return false;
    require(*index < count, "a pick names a slot");
    kept->turn = *index + 1;
    return true;
}

/* Whether the event changed the slots. */
static bool dispatch_event(slot *slots, size_t count, size_t index, TWIN(bdq_dispatch) *dispatch) {
    uint32_t event = draw_below(16);
    if (event < 4) {
        backend b = draw_backend();
        const backend *given = PLACE(INPUT, &b, 1);
        if (event == 3) return CALL(TWIN(bdq_dispatch_set), slots, count, index, given);
        size_t *added = ROOM(RESULT, size_t, 1);
        if (!CALL(TWIN(bdq_dispatch_add), slots, count, given, added)) return false;
        require(*added < count, "a new backend has a slot");
        return true;
    }
    switch (event) {
    case 4: return CALL(TWIN(bdq_dispatch_disable), slots, count, index);
    case 5: return CALL(TWIN(bdq_dispatch_enable), slots, count, index);
    case 6: return CALL(TWIN(bdq_dispatch_remove), slots, count, index);
    case 7:
    case 8: return CALL(TWIN(bdq_dispatch_release), slots, count, index);
    case 9: {
        backend *b = ROOM(RESULT, backend, 1);
        if (CALL(TWIN(bdq_dispatch_backend), slots, count, index, b)) require_ranges(b, "m");
        return false;
    }
    case 10: {
        uint32_t *in_flight = ROOM(RESULT, uint32_t, 1);
        CALL(TWIN(bdq_dispatch_in_flight), slots, count, index, in_flight);
        return false;
    }
    default: return pick(slots, count, dispatch);
    }
}

void fuzz_dispatch(void) {
    static slot kept[BDQ_MAX_BACKENDS + 2];
    size_t count = draw_count(BDQ_MAX_BACKENDS) % COUNT(kept);
    memset(kept, 0, count * sizeof *kept);
    TWIN(bdq_dispatch) dispatch = {0};
    /* Each event copies every slot, so many slots get few events. */
    for (size_t events = 4 + 4096 / (count + 1); events > 0 && draws_remain(); events--) {
        if (draw_odd()) draw_damage(kept, (count < 8 ? count : 8) * sizeof *kept);
        size_t index = draw_odd() ? draw_bytes(8) : draw_count(count) - 1;
        slot *slots = PLACE(STATE, kept, count);
        if (dispatch_event(slots, claimed(count), index, &dispatch)) memcpy(kept, slots, count * sizeof *kept);
    }
}

void fuzz_status_message(void) {
    bdq_status status = draw_below(2) ? (bdq_status)draw_bytes(4) : (bdq_status)draw_below(256);
    begin_call("bdq_status_message");
    const char *message = bdq_status_message(status);
    require(message && strlen(message) > 0, "every status has a message");
    end_call(strcmp(message, bdq_status_message(-1)) ? BDQ_OK : BDQ_ERR_STATE);
}
