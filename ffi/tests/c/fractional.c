/* Erlang B and C for half a server, where the incomplete gamma function is an error function. */
#include "harness.h"

int main(void) {
    real p = 0;
    for (double load = 1.0 / 64; load < 20; load *= 2) {
        double b = 1 / (1 + sqrt(atan(1) / load) * exp(load) * erfc(sqrt(load)));
        CHECK_OK(TWIN(bdq_erlang_b_fractional)(load, 0.5, &p));
        CHECK_NEAR(p, b, 32 * EPS);
        CHECK_STATUS(TWIN(bdq_erlang_c_fractional)(load, 0.5, &p), load < 0.5 ? BDQ_OK : BDQ_ERR_UNSTABLE);
        CHECK_NEAR(p, load < 0.5 ? b / (1 - 2 * load * (1 - b)) : b, 32 * EPS);
    }
    CHECK_STATUS(TWIN(bdq_erlang_b_fractional)(1, 0, &p), BDQ_ERR_FRACTIONAL_SERVERS);
    CHECK_STATUS(TWIN(bdq_erlang_b_fractional)(1, 0.5, NULL), BDQ_ERR_NULL_POINTER);
    return report();
}
