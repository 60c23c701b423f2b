/* A balancer before a pool. */
#include "harness.h"

static const TWIN(bdq_balancer) SITE = {.arrival_rate = 1, .balancer_rate = 5, .service_rate = 1, .servers = 2};

static void check_measures(void) {
    TWIN(bdq_balancer_metrics) m = {0};
    CHECK_OK(TWIN(bdq_balancer_steady)(&SITE, &m));
    CHECK_NEAR(m.balancer_response, 1.0 / 4, 8 * EPS);
    CHECK_NEAR(m.pool_response, 4.0 / 3, 8 * EPS);
    CHECK_NEAR(m.mean_response, 19.0 / 12, 8 * EPS);
    CHECK_NEAR(m.mean_wait, 1.0 / 20 + 1.0 / 3, 8 * EPS);
    CHECK_NEAR(m.mean_in_system, 19.0 / 12, 8 * EPS);
    CHECK_NEAR(m.pool_p_wait, 1.0 / 3, 8 * EPS);
    CHECK_NEAR(m.balancer_utilization, 0.2, 8 * EPS);
    CHECK_NEAR(m.pool_utilization, 0.5, 8 * EPS);
}

static void check_refusals(void) {
    TWIN(bdq_balancer) site = SITE;
    TWIN(bdq_balancer_metrics) m = {.mean_response = -1};
    site.servers = 1;
    CHECK_STATUS(TWIN(bdq_balancer_steady)(&site, &m), BDQ_ERR_POOL_UNSTABLE);
    site = SITE;
    site.balancer_rate = 1;
    CHECK_STATUS(TWIN(bdq_balancer_steady)(&site, &m), BDQ_ERR_BALANCER_UNSTABLE);
    site.balancer_rate = NAN;
    CHECK_STATUS(TWIN(bdq_balancer_steady)(&site, &m), BDQ_ERR_BALANCER_RATE);
    CHECK_STATUS(TWIN(bdq_balancer_steady)(NULL, &m), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_balancer_steady)(&SITE, NULL), BDQ_ERR_NULL_POINTER);
    CHECK(m.mean_response == -1, "a refused call wrote its result");
}

int main(void) {
    check_measures();
    check_refusals();
    return report();
}
