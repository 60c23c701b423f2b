/* Every row of fixed_timeout.tsv, and the refusals. */
#include "table.h"

int main(void) {
    TWIN(bdq_fixed_timeout_metrics) m;
    for (table *row = table_open("fixed_timeout"); table_next(row);) {
        TWIN(bdq_fixed_timeout) model = {.arrival_rate = cell(row, "arrival_rate"),
                                         .service_rate = cell(row, "service_rate"),
                                         .servers = cell(row, "servers"),
                                         .capacity = cell(row, "capacity"),
                                         .timeout = cell(row, "timeout")};
        double allowed = 4 * EPS * (16 + model.capacity);
        if (!CHECK_ROW_OK(row, TWIN(bdq_fixed_timeout_steady)(&model, &m))) continue;
        check_cell(row, "p_block", m.p_block, allowed);
        check_cell(row, "p_abandon", m.p_abandon, allowed);
        check_cell(row, "mean_in_queue", m.mean_in_queue, allowed);
        check_cell(row, "throughput", m.throughput, allowed);
    }

    TWIN(bdq_fixed_timeout) pool = {.arrival_rate = 2, .service_rate = 1, .servers = 2, .capacity = BDQ_UNBOUNDED};
    CHECK_OK(TWIN(bdq_fixed_timeout_steady)(&pool, &m));
    pool.timeout = INFINITY;
    CHECK_STATUS(TWIN(bdq_fixed_timeout_steady)(&pool, &m), BDQ_ERR_UNSTABLE);
    pool.timeout = -1;
    CHECK_STATUS(TWIN(bdq_fixed_timeout_steady)(&pool, &m), BDQ_ERR_TIMEOUT);
    CHECK_STATUS(TWIN(bdq_fixed_timeout_steady)(NULL, &m), BDQ_ERR_NULL_POINTER);
    CHECK_NEAR(m.p_abandon, 0.4, 4 * EPS); /* Erlang B, from the one call that was not refused */
    return report();
}
