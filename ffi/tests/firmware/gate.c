/* The greatest cost of each gate function, through light load, overload, a backend that goes silent,
 * and a 32-bit clock that wraps and steps back. */
#include "measure.h"

enum { DEADLINE = 200, CAPACITY = 64, PHASES = 4, EVENTS = 500 };

static bdq_gate gate, copy;
static bdq_gate_metrics metrics;
static cost admit, admit_class, complete, abandon, refresh, adopt, snapshot;
static uint32_t now = UINT32_MAX - 1000, admitted_at[CAPACITY], first, next;

static void arrive(void) {
    volatile bool admitted;
    uint32_t priority = draw_below(6);
    if (priority == 0 || priority == 5) {
        MEASURE(admitted =, bdq_gate_admit, &gate, now);
        keep_worst(&admit);
    } else {
        MEASURE(admitted =, bdq_gate_admit_class, &gate, priority, now);
        keep_worst(&admit_class);
    }
    if (admitted) admitted_at[next++ % CAPACITY] = now;
}

static void leave(void) {
    if (first == next) return;
    uint32_t then = admitted_at[first++ % CAPACITY];
    if (draw_below(8)) {
        MEASURE(, bdq_gate_complete, &gate, then, now);
        keep_worst(&complete);
    } else {
        MEASURE(, bdq_gate_abandon, &gate, then, now);
        keep_worst(&abandon);
    }
}

static void review(void) {
    volatile bdq_status refreshed, adopted, read;
    copy = gate;
    MEASURE(refreshed =, bdq_gate_refresh, &copy, now);
    keep_worst(&refresh);
    MEASURE(adopted =, bdq_gate_adopt, &gate, &copy);
    keep_worst(&adopt);
    MEASURE(read =, bdq_gate_snapshot, &gate, &metrics);
    keep_worst(&snapshot);
    require(refreshed == BDQ_OK && adopted == BDQ_OK && read == BDQ_OK, "gate", "a call failed");
}

int main(void) {
    const bdq_gate_config config = {
        .deadline = DEADLINE, .on_time = 0.99f, .servers = 3, .capacity = CAPACITY, .clock_bits = 32};
    REPORT(bdq_gate_init, &gate, &config);

    const uint32_t percent_arriving[PHASES] = {30, 75, 100, 45};
    bool lost = false;
    for (int event = 0; event < PHASES * EVENTS; event++) {
        now += draw_below(100) ? draw_below(24) - 3 : (uint32_t)-DEADLINE;
        if (draw_below(100) < percent_arriving[event / EVENTS]) {
            arrive();
        } else {
            leave();
        }
        if (event % 8 == 0) review();
        lost |= metrics.lost > 0;
    }
    require(lost && metrics.rejected && metrics.late && metrics.abandoned, "gate", "the traffic missed a branch");

    print_cost("bdq_gate_admit", admit);
    print_cost("bdq_gate_admit_class", admit_class);
    print_cost("bdq_gate_complete", complete);
    print_cost("bdq_gate_abandon", abandon);
    print_cost("bdq_gate_refresh", refresh);
    print_cost("bdq_gate_adopt", adopt);
    print_cost("bdq_gate_snapshot", snapshot);

    MEASURE(, bdq_status_message, BDQ_OK);
    print_cost("bdq_status_message", measured);
    return EXIT_SUCCESS;
}
