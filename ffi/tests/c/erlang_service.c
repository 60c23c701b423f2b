/* Every row of erlang_service.tsv, the law of the number in the system, and refusals. */
#include "table.h"

static void check_table(void) {
    for (table *row = table_open("erlang_service"); table_next(row);) {
        TWIN(bdq_erlang_service) model = {.arrival_rate = cell(row, "arrival_rate"),
                                          .service_rate = cell(row, "service_rate"),
                                          .phases = cell(row, "phases"),
                                          .capacity = cell(row, "capacity")};
        TWIN(bdq_erlang_service_metrics) got;
        bool bounded = model.capacity != BDQ_UNBOUNDED;
        buffer work = buffer_new(BDQ_ERLANG_SERVICE_WORK_LEN(model.phases));
        buffer p = buffer_new(bounded ? model.capacity + 1 : 5);
        double allowed = 256 * EPS;
        if (CHECK_ROW_OK(row, TWIN(bdq_erlang_service_steady)(&model, work.at, work.len, &got))) {
            check_cell(row, "p_block", got.p_block, allowed);
            check_cell(row, "p_empty", got.p_empty, allowed);
            check_cell(row, "mean_in_system", got.mean_in_system, allowed);
            check_cell(row, "mean_wait", got.mean_wait, allowed);
            check_cell(row, "mean_response", got.mean_response, allowed);
        }
        if (CHECK_ROW_OK(row, TWIN(bdq_erlang_service_distribution)(&model, p.at, p.len, work.at, work.len))) {
            check_cell(row, "p_empty", p.at[0], allowed);
            if (bounded) check_cell(row, "p_block", p.at[model.capacity], allowed);
        }
        buffer_free(p);
        buffer_free(work);
    }
}

static void check_refusals(void) {
    TWIN(bdq_erlang_service) model = {.arrival_rate = 2, .service_rate = 2, .phases = 3, .capacity = 2};
    TWIN(bdq_erlang_service_metrics) got = {.p_block = -1};
    real work[BDQ_ERLANG_SERVICE_WORK_LEN(3)], p[3] = {-1};
    CHECK_STATUS(TWIN(bdq_erlang_service_steady)(NULL, work, 3, &got), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_erlang_service_steady)(&model, work, 2, &got), BDQ_ERR_SHORT_WORK);
    CHECK_STATUS(TWIN(bdq_erlang_service_distribution)(&model, p, 2, work, 3), BDQ_ERR_SHORT_BUFFER);
    CHECK_STATUS(TWIN(bdq_erlang_service_distribution)(&model, p, 3, p, 3), BDQ_ERR_OVERLAP);
    model.capacity = BDQ_UNBOUNDED;
    CHECK_STATUS(TWIN(bdq_erlang_service_steady)(&model, work, 3, &got), BDQ_ERR_UNSTABLE);
    model.phases = BDQ_MAX_PHASES + 1;
    CHECK_STATUS(TWIN(bdq_erlang_service_steady)(&model, work, 3, &got), BDQ_ERR_PHASES);
    CHECK(got.p_block == -1 && p[0] == -1, "a refused call wrote its result");
}

int main(void) {
    check_table();
    check_refusals();
    return report();
}
