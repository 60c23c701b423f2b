/* Every row of split_merge.tsv, the laws of a system small enough to solve on paper, and refusals. */
#include "table.h"

#define WORK_LEN BY_PRECISION(BDQ_SPLIT_MERGE_WORK_LEN, BDQ_SPLIT_MERGE_WORK_LEN_F32)

static void check_table(buffer work) {
    for (table *row = table_open("split_merge"); table_next(row);) {
        double listed[BDQ_MAX_SPLIT_MERGE_UNEQUAL_SERVERS];
        real rates[COUNT(listed)];
        size_t servers = cell_list(row, "service_rates", listed, COUNT(listed));
        for (size_t i = 0; i < servers; i++) rates[i] = listed[i];
        TWIN(bdq_split_merge) model = {.arrival_rate = cell(row, "arrival_rate"),
                                       .service_rates = rates,
                                       .servers = servers,
                                       .capacity = cell(row, "capacity")};
        TWIN(bdq_split_merge_metrics) m;
        if (!CHECK_ROW_OK(row, TWIN(bdq_split_merge_steady)(&model, work.at, work.len, &m))) continue;
        check_cell(row, "p_block", m.p_block, 256 * EPS);
        check_cell(row, "p_empty", m.p_empty, 256 * EPS);
        check_cell(row, "mean_in_system", m.mean_in_system, 256 * EPS);
        check_cell(row, "mean_wait", m.mean_wait, 256 * EPS);
        check_cell(row, "mean_response", m.mean_response, 256 * EPS);
    }
}

static void check_elevenths(buffer p, const double *want) {
    for (size_t n = 0; n < p.len; n++) CHECK_NEAR(p.at[n], want[n] / 11, 8 * EPS);
    buffer_free(p);
}

static void check_laws(buffer work) {
    real rates[] = {1, 1}, x = 0;
    TWIN(bdq_split_merge) pair = {.arrival_rate = 1, .service_rates = rates, .servers = 2, .capacity = 2};
    buffer tasks = buffer_new(3), busy = buffer_new(3), joint = buffer_new(4);
    CHECK_OK(TWIN(bdq_split_merge_distribution)(&pair, tasks.at, tasks.len, work.at, work.len));
    check_elevenths(tasks, (double[]){2, 4, 5});
    CHECK_OK(TWIN(bdq_split_merge_busy_distribution)(&pair, busy.at, busy.len, work.at, work.len));
    check_elevenths(busy, (double[]){2, 6, 3});
    CHECK_OK(TWIN(bdq_split_merge_joint_distribution)(&pair, joint.at, joint.len, work.at, work.len));
    check_elevenths(joint, (double[]){2, 2, 4, 1});

    CHECK_OK(TWIN(bdq_split_merge_service_within)(&pair, log(2), &x));
    CHECK_NEAR(x, 0.25, 8 * EPS);
    CHECK_OK(TWIN(bdq_split_merge_service_over)(&pair, log(2), &x));
    CHECK_NEAR(x, 0.75, 8 * EPS);
    CHECK_OK(TWIN(bdq_split_merge_service_transform)(&pair, 1, &x));
    CHECK_NEAR(x, 1 / 3.0, 8 * EPS);
    CHECK_OK(TWIN(bdq_split_merge_wait_transform)(&pair, 1, work.at, work.len, &x));
    CHECK_NEAR(x, (1 + 1 / 2.0 + 1 / 3.0) / 3, 8 * EPS);
}

static void check_refusals(buffer work) {
    real rates[] = {1, 2, 3}, p[] = {-1, -1, -1};
    TWIN(bdq_split_merge) model = {.arrival_rate = 1, .service_rates = rates, .servers = 3, .capacity = 1};
    TWIN(bdq_split_merge_metrics) m = {.p_block = -1};
    CHECK_STATUS(TWIN(bdq_split_merge_steady)(&model, work.at, work.len - 1, &m), BDQ_ERR_SHORT_WORK);
    CHECK_STATUS(TWIN(bdq_split_merge_steady)(&model, NULL, work.len, &m), BDQ_ERR_NULL_POINTER);
    CHECK_STATUS(TWIN(bdq_split_merge_distribution)(&model, rates, 3, work.at, work.len), BDQ_ERR_OVERLAP);
    CHECK_STATUS(TWIN(bdq_split_merge_distribution)(&model, work.at, 3, work.at, work.len), BDQ_ERR_OVERLAP);
    CHECK_STATUS(TWIN(bdq_split_merge_busy_distribution)(&model, p, 3, work.at, work.len), BDQ_ERR_SHORT_BUFFER);
    CHECK_STATUS(TWIN(bdq_split_merge_joint_distribution)(&model, p, 3, work.at, work.len), BDQ_ERR_UNEQUAL_SERVERS);
    model.capacity = BDQ_UNBOUNDED;
    CHECK_STATUS(TWIN(bdq_split_merge_steady)(&model, work.at, work.len, &m), BDQ_ERR_UNSTABLE);
    model.service_rates = NULL;
    CHECK_STATUS(TWIN(bdq_split_merge_steady)(&model, work.at, work.len, &m), BDQ_ERR_NULL_POINTER);
    CHECK(m.p_block == -1 && p[0] == -1 && rates[0] == 1, "a refused call wrote its result");
}

int main(void) {
    buffer work = buffer_new(WORK_LEN);
    check_table(work);
    check_laws(work);
    check_refusals(work);
    buffer_free(work);
    return report();
}
