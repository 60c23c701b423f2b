/* The gate from C: its size, its refusals, and one overload. */
#include "harness.h"

static const bdq_gate_config config = {.deadline = 1000};

static void check_refusals(void) {
    static bdq_gate gate, before;
    bdq_gate_metrics m;
    CHECK(sizeof gate <= 512, "a gate of %zu bytes", sizeof gate);
    CHECK(!bdq_gate_admit(&gate, 0) && !bdq_gate_admit(NULL, 0), "a gate that was not set up admitted");
    bdq_gate_complete(NULL, 0, 0);
    bdq_gate_abandon(&gate, 0, 0);
    CHECK_STATUS(bdq_gate_refresh(&gate, 0), BDQ_ERR_NO_GATE);
    CHECK_STATUS(bdq_gate_snapshot(&gate, &m), BDQ_ERR_NO_GATE);
    CHECK_STATUS(bdq_gate_init(&gate, NULL), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(bdq_gate_init(&gate, &(bdq_gate_config){.deadline = 1, .on_time = 99}), BDQ_ERR_ON_TIME);
    CHECK(!memcmp(&gate, &before, sizeof gate), "a refused call changed the gate");
    CHECK_OK(bdq_gate_init(&gate, &config));
    CHECK_STATUS(bdq_gate_adopt(&gate, &gate), BDQ_ERR_OVERLAP);
    CHECK_STATUS(bdq_gate_adopt(&gate, &before), BDQ_ERR_NO_GATE);
    memset(gate.opaque + 1, 0xff, sizeof gate - sizeof *gate.opaque);
    CHECK_STATUS(bdq_gate_snapshot(&gate, &m), BDQ_ERR_NO_GATE);
}

/* One server that takes 50 ticks, offered a request every 10. The gate moves house as it runs. */
static void check_overload(uint32_t servers) {
    bdq_gate homes[2], *gate = homes;
    uint64_t admitted_at[512], first = 0, last = 0;
    CHECK_OK(bdq_gate_init(gate, &(bdq_gate_config){.deadline = 1000, .servers = servers}));
    for (uint64_t now = 0; now < 100000; now += 10) {
        if (now % 50 == 0 && first < last) bdq_gate_complete(gate, admitted_at[first++ % 512], now);
        if (bdq_gate_admit_class(gate, 0, now)) admitted_at[last++ % 512] = now;
        if (now % 250) continue;
        bdq_gate *other = gate == homes ? homes + 1 : homes;
        *other = *gate;
        CHECK_OK(bdq_gate_refresh(other, now));
        CHECK_OK(bdq_gate_adopt(gate, other));
        gate = other;
    }
    bdq_gate_metrics m;
    CHECK_OK(bdq_gate_snapshot(gate, &m));
    CHECK(m.completed == 1999 && m.late < 20 && m.in_flight == last - first, "%u late", (unsigned)m.late);
    CHECK_NEAR(m.servers * m.service_rate, 1 / 50.0, 0.02);
    CHECK(!servers || m.servers == servers, "%u servers", (unsigned)m.servers);
    CHECK_NEAR(m.p_block, 0.8, 0.02);
}

int main(void) {
    check_refusals();
    check_overload(0);
    check_overload(1);
    return report();
}
