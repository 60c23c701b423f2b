/* Engset and machine repair, on cases small enough to solve on paper. */
#include "harness.h"

int main(void) {
    TWIN(bdq_finite_source) bus = {.arrival_rate = 1, .service_rate = 2, .sources = 3, .servers = 1, .capacity = 1};
    TWIN(bdq_finite_source_metrics) m;
    CHECK_OK(TWIN(bdq_finite_source_steady)(&bus, &m));
    CHECK_NEAR(m.p_block, 0.5, 4 * EPS);
    CHECK_NEAR(m.p_full, 0.6, 4 * EPS);

    bus.capacity = BDQ_UNBOUNDED; /* the states weigh 4, 6, 6 and 3 */
    CHECK_OK(TWIN(bdq_finite_source_steady)(&bus, &m));
    bus.sources = 0;
    CHECK_STATUS(TWIN(bdq_finite_source_steady)(&bus, &m), BDQ_ERR_NO_SOURCES);
    CHECK_STATUS(TWIN(bdq_finite_source_steady)(NULL, &m), BDQ_ERR_NULL_POINTER);
    CHECK_NEAR(m.p_empty, 4.0 / 19, 4 * EPS);
    CHECK_NEAR(m.mean_wait, 0.4, 4 * EPS);
    CHECK_NEAR(m.utilization, 15.0 / 19, 4 * EPS);
    return report();
}
