/* Admission control on a microcontroller. A timer interrupt brings jobs, and a gate turns away those
 * that could not be served in time. The main loop serves the rest, refreshes the gate and forecasts
 * the queue. The program fails unless the gate did its work. See docs/firmware.md. */
#include <bdq.h>
#include <board.h>
#include <stdio.h>
#include <stdlib.h>

enum { INSTRUCTIONS_A_TICK = 3200 }; /* 0.2 ms at 16 million a second */
enum { SERVICE = 100, DEADLINE = 2000, HORIZON = 500, PHASE = 20000 }; /* in ticks */
enum { CAPACITY = 32, STATES = CAPACITY + 1 };

/* The gate's calls must not overlap. The interrupt handler makes them freely; the main loop masks
 * interrupts around each, and keeps slow work outside the mask. */
static bdq_gate gate;

/* The tick counter wraps in the middle of the overload. */
static volatile uint32_t now = UINT32_MAX - PHASE - PHASE / 2;
static volatile uint32_t jobs_in_1000_ticks, offered;

/* The admitted jobs. The gate never lets more than CAPACITY in, so the ring cannot overflow. */
static volatile uint32_t admitted_at[CAPACITY], head, tail;

static void require(bdq_status status) {
    if (status == BDQ_OK) return;
    puts(bdq_status_message(status));
    exit(EXIT_FAILURE);
}

static void on_tick(void) {
    static uint32_t noise = 1;
    noise = noise * 1664525 + 1013904223;
    now++;
    if ((noise >> 8) % 1000 >= jobs_in_1000_ticks) return;
    offered++;
    if (bdq_gate_admit(&gate, now)) admitted_at[tail++ % CAPACITY] = now;
}

/* Returns the ticks from the job's admission to its end. */
static uint32_t serve(void) {
    for (uint32_t start = now; now - start < SERVICE;) continue; /* the job's work */
    board_interrupts_off();
    uint32_t admitted = admitted_at[head++ % CAPACITY], ended = now;
    bdq_gate_complete(&gate, admitted, ended);
    board_interrupts_on();
    return ended - admitted;
}

static void copy_gate(bdq_gate *copy) {
    board_interrupts_off();
    *copy = gate;
    board_interrupts_on();
}

/* A refresh is slow and uses floats, so it works on a copy while jobs keep arriving. */
static void refresh(void) {
    bdq_gate copy;
    copy_gate(&copy);
    require(bdq_gate_refresh(&copy, now));
    board_interrupts_off();
    bdq_status status = bdq_gate_adopt(&gate, &copy);
    board_interrupts_on();
    require(status);
}

static bdq_gate_metrics snapshot(void) {
    bdq_gate copy;
    bdq_gate_metrics metrics;
    copy_gate(&copy);
    require(bdq_gate_snapshot(&copy, &metrics));
    return metrics;
}

/* The mean number of jobs HORIZON ticks from now, at the rates that the gate has measured. */
static float forecast(const bdq_gate_metrics *m) {
    static float work[BDQ_TRANSIENT_WORK_LEN(STATES)];
    float p[STATES] = {0};
    p[m->in_flight] = 1;
    bdq_queue_f32 queue = {.arrival_rate = m->arrival_rate,
                           .service_rate = m->service_rate,
                           .servers = 1,
                           .capacity = m->limit > m->in_flight ? m->limit : m->in_flight};
    bdq_transient_metrics_f32 then;
    require(bdq_queue_transient_f32(&queue, HORIZON, 0.01f, p, STATES, work, sizeof work / sizeof *work));
    require(bdq_queue_transient_metrics_f32(&queue, p, STATES, &then));
    return then.mean_in_system;
}

typedef struct {
    unsigned served, late, shed, limit;
    float forecast;
} tally;

static tally run_phase(const char *name, uint32_t jobs) {
    tally t = {0};
    uint64_t shed_before = snapshot().rejected;
    jobs_in_1000_ticks = jobs;
    for (uint32_t start = now, refreshed = now; now - start < PHASE;) {
        if (head == tail) {
            board_wait_for_interrupt();
        } else {
            t.late += serve() > DEADLINE;
            t.served++;
        }
        if (now - refreshed >= DEADLINE / 4) {
            refreshed = now;
            refresh();
        }
    }
    bdq_gate_metrics m = snapshot();
    t.shed = (unsigned)(m.rejected - shed_before);
    t.limit = m.limit;
    t.forecast = forecast(&m);
    printf("%-8s  %10lu  %6u  %4u  %4u  %5u  %8.1f\n", name, (unsigned long)now, t.served, t.late, t.shed,
           t.limit, (double)t.forecast);
    return t;
}

static bool expect(bool holds, const char *claim) {
    if (!holds) printf("failed: %s\n", claim);
    return holds;
}

int main(void) {
    bdq_gate_config config = {
        .deadline = DEADLINE, .on_time = 0.99f, .servers = 1, .capacity = CAPACITY, .clock_bits = 32};
    require(bdq_gate_init(&gate, &config));
    printf("%-9s last tick   served  late  shed  limit  forecast\n", board_name);
    board_timer_start(INSTRUCTIONS_A_TICK, on_tick);
    tally calm = run_phase("calm", 5), overload = run_phase("overload", 30), after = run_phase("after", 5);
    board_timer_stop();

    bdq_gate_metrics m = snapshot();
    bool ok = expect(now < 2 * PHASE, "the tick counter wrapped");
    ok &= expect(calm.shed + after.shed <= (calm.served + after.served) / 50, "at half load, 98% are admitted");
    ok &= expect(overload.served >= PHASE / SERVICE * 9 / 10, "in overload, 90% of the time goes to jobs");
    ok &= expect(overload.shed > overload.served, "in overload, most jobs are shed");
    ok &= expect(calm.late + overload.late + after.late <= head / 100, "99% of admitted jobs are on time");
    ok &= expect(calm.forecast < 3 && after.forecast < 3, "at half load, the forecast is a short line");
    ok &= expect(overload.forecast > 3 && overload.forecast > overload.limit - 1.5f, "in overload, it is a full one");
    ok &= expect(m.admitted == tail && m.rejected == offered - tail, "no refresh lost an event");
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
