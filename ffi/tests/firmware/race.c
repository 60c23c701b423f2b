/* The library and its rivals on the main paper's case. They must agree before a count is printed. */
#include "../../../benches/race/plain.h"
#include "measure.h"
#include "plain_rk4.h"

#include <math.h>

enum { WORK = BDQ_TRANSIENT_WORK_LEN(PAPER_STATES) };

static const bdq_queue_f32 paper = PAPER_QUEUE;

/* Every state starts with mass, so the library can skip none. */
static void rk4(const char *ours, const char *theirs, float step, uint32_t steps) {
    static float p[PAPER_STATES], q[PAPER_STATES], work[WORK];
    float t = step * steps, distance = 0;
    for (int n = 0; n < PAPER_STATES; n++) p[n] = q[n] = 1.0f / PAPER_STATES;
    REPORT_AS(ours, bdq_queue_rk4_f32, &paper, t, steps, p, PAPER_STATES, work, WORK);
    MEASURE(, plain_rk4, &paper, t, steps, q, work);
    for (int n = 0; n < PAPER_STATES; n++) distance += fabsf(p[n] - q[n]);
    require(distance < 1e-5f, theirs, "disagrees");
    print_cost(theirs, measured);
}

int main(void) {
    float ours;
    volatile float theirs;
    REPORT_AS("blocking", bdq_queue_blocking_f32, &paper, &ours);
    MEASURE(theirs =, plain_blocking, &paper);
    require(fabsf(ours / theirs - 1) < 1e-4f, "rival_blocking", "disagrees");
    print_cost("rival_blocking", measured);

    rk4("one_step", "rival_one_step", 0.005f, 1);
    rk4("short_steps", "rival_short_steps", 0.005f, 100);
    rk4("long_steps", "rival_long_steps", 0.0075f, 100);
    return EXIT_SUCCESS;
}
