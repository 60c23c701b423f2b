/* Every row of retrial.tsv, and the refusals that only C can meet. */
#include "table.h"

int main(void) {
    TWIN(bdq_retrial_metrics) m;
    for (table *row = table_open("retrial"); table_next(row);) {
        TWIN(bdq_retrial) queue = {
            .arrival_rate = cell(row, "arrival_rate"),
            .service_rate = cell(row, "service_rate"),
            .retry_rate = cell(row, "retry_rate"),
            .negative_rate = cell(row, "negative_rate"),
            .phases = cell(row, "phases"),
            .orbit_capacity = cell(row, "orbit_capacity"),
        };
        buffer work = buffer_new(BDQ_RETRIAL_WORK_LEN(queue.phases));
        if (CHECK_ROW_OK(row, TWIN(bdq_retrial_steady)(&queue, work.at, work.len, &m))) {
            check_cell(row, "p_busy", m.p_busy, 256 * EPS);
            check_cell(row, "p_block", m.p_block, 256 * EPS);
            check_cell(row, "p_removed", m.p_removed, 256 * EPS);
            check_cell(row, "mean_in_orbit", m.mean_in_orbit, 256 * EPS);
        }
        m.p_busy = -1;
        CHECK_STATUS(TWIN(bdq_retrial_steady)(&queue, work.at, work.len - 1, &m), BDQ_ERR_SHORT_WORK);
        CHECK_STATUS(TWIN(bdq_retrial_steady)(&queue, NULL, work.len, &m), BDQ_ERR_NULL_POINTER);
        CHECK(m.p_busy == -1, "a refused call wrote its result");
        buffer_free(work);
    }
    return report();
}
