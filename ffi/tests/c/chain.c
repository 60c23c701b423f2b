/* Chains from the caller's own rates, against closed forms. */
#include "harness.h"

enum { MACHINES = 20, STATES = MACHINES + 1 };
static const double BREAKS = 2, MENDS = 3;

/* Machines that break and are mended independently: the number broken is binomial at every time. */
static double error_at(buffer p, double t) {
    double broken = BREAKS / (BREAKS + MENDS) * -expm1(-(BREAKS + MENDS) * t), want[STATES];
    want[0] = pow(1 - broken, MACHINES);
    for (int n = 1; n < STATES; n++) want[n] = want[n - 1] * (STATES - n) / n * broken / (1 - broken);
    return distance(p, want);
}

static double rk4_error(const TWIN(bdq_chain) *chain, real t, uint32_t steps) {
    buffer p = buffer_at_state(STATES, 0), work = buffer_new(BDQ_TRANSIENT_WORK_LEN(STATES));
    CHECK_OK(TWIN(bdq_chain_rk4)(chain, t, steps, p.at, p.len, work.at, work.len));
    double error = error_at(p, t);
    buffer_free(p);
    buffer_free(work);
    return error;
}

int main(void) {
    real births[STATES], deaths[STATES];
    for (int n = 0; n < STATES; n++) {
        births[n] = (MACHINES - n) * BREAKS;
        deaths[n] = n * MENDS;
    }
    TWIN(bdq_chain) chain = {.birth_rates = births, .death_rates = deaths, .states = STATES};

    buffer p = buffer_at_state(STATES, 0), work = buffer_new(BDQ_TRANSIENT_WORK_LEN(STATES));
    real tolerance = BY_PRECISION(1e-12, 1e-4);
    for (int call = 1; call <= 3; call++) {
        CHECK_OK(TWIN(bdq_chain_transient)(&chain, 0.125, tolerance, p.at, p.len, work.at, work.len));
        double error = error_at(p, 0.125 * call);
        CHECK(error <= call * tolerance, "off by %g after %d calls", error, call);
    }
    CHECK_OK(TWIN(bdq_chain_distribution)(&chain, p.at, p.len));
    CHECK(error_at(p, INFINITY) <= 64 * EPS, "the steady state is off by %g", error_at(p, INFINITY));
    buffer_free(p);
    buffer_free(work);

    uint32_t steps = BY_PRECISION(64, 8);
    double gain = rk4_error(&chain, 0.125, steps) / rk4_error(&chain, 0.125, 2 * steps);
    CHECK(gain > 14 && gain < BY_PRECISION(18, 24), "half the step gives 1/%g of the error", gain);
    return report();
}
