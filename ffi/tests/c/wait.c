/* Every row of wait.tsv, and the other questions about waits and sizes. */
#include "table.h"

static void check_table(void) {
    for (table *row = table_open("wait"); table_next(row);) {
        TWIN(bdq_queue) queue = row_queue(row);
        real t = cell(row, "t"), p;
        double allowed = BY_PRECISION(1e-12, 1e-4);
        if (CHECK_ROW_OK(row, TWIN(bdq_queue_wait_over)(&queue, t, &p))) check_cell(row, "p_wait_over", p, allowed);
        if (CHECK_ROW_OK(row, TWIN(bdq_queue_wait_over_given)(&queue, queue.capacity - 1, t, &p)))
            check_cell(row, "p_wait_over_in_last_place", p, allowed);
    }
}

static void check_waits(void) {
    TWIN(bdq_queue) pool = {.arrival_rate = 950, .service_rate = 1, .servers = 1000, .capacity = BDQ_UNBOUNDED};
    TWIN(bdq_queue) paper = paper_queue();
    real x = 0;
    CHECK_OK(TWIN(bdq_queue_wait_quantile)(&pool, 0.99, &x));
    CHECK_NEAR(x, 0.0384128, 1e-4);
    CHECK_OK(TWIN(bdq_queue_mean_wait_given)(&paper, 4, &x));
    CHECK_NEAR(x, 1 / 90.0 + 1 / 90.4, 8 * EPS);
    CHECK_OK(TWIN(bdq_queue_served_given)(&paper, 4, &x));
    CHECK_NEAR(x, 90 / 90.8, 8 * EPS);

    TWIN(bdq_queue) link = {.arrival_rate = 2, .service_rate = 1, .servers = 1, .capacity = 2};
    buffer work = buffer_new(BDQ_FILL_WORK_LEN(3));
    CHECK_OK(TWIN(bdq_queue_fills_within)(&link, 0, 1, 1e-5, work.at, work.len, &x));
    CHECK_NEAR(x, 1 - (4 * exp(-1) - exp(-4)) / 3, 2e-5);

    x = -1;
    pool = (TWIN(bdq_queue)){.arrival_rate = 15.9, .service_rate = 1, .servers = 14, .capacity = BDQ_UNBOUNDED};
    CHECK_STATUS(TWIN(bdq_queue_wait_quantile)(&pool, 0.99, &x), BDQ_ERR_UNSTABLE);
    CHECK_STATUS(TWIN(bdq_queue_wait_quantile)(&paper, 1, &x), BDQ_ERR_PROBABILITY);
    CHECK_STATUS(TWIN(bdq_queue_wait_over_given)(&paper, 50, 1, &x), BDQ_ERR_STATE);
    CHECK_STATUS(TWIN(bdq_queue_fills_within)(&link, 0, 1, 1e-5, work.at, work.len - 1, &x), BDQ_ERR_SHORT_WORK);
    CHECK(x == -1, "a refused call wrote its result");
    buffer_free(work);
}

static void check_sizing(void) {
    TWIN(bdq_queue) calls = {.arrival_rate = 100, .service_rate = 1, .renege_rate = 1, .capacity = BDQ_UNBOUNDED};
    TWIN(bdq_queue) link = {.arrival_rate = 9, .service_rate = 9, .servers = 1, .capacity = 1};
    TWIN(bdq_target) abandon = {.p_abandon = 0.2}, block = {.p_block = 0.0101}, empty = {0};
    uint32_t n = 0;
    real rate = 0;
    CHECK_OK(TWIN(bdq_queue_min_servers)(&calls, &abandon, &n));
    CHECK(n == 81, "%u servers", (unsigned)n);
    CHECK_OK(TWIN(bdq_queue_max_arrival_rate)(&link, &block, &rate));
    CHECK_NEAR(rate, 9 * 0.0101 / (1 - 0.0101), BY_PRECISION(1e-11, 1e-5));
    CHECK_OK(TWIN(bdq_queue_min_capacity)(&link, &block, &n));

    link.arrival_rate = 18;
    CHECK_STATUS(TWIN(bdq_queue_min_capacity)(&link, &block, &n), BDQ_ERR_UNREACHABLE_TARGET);
    CHECK_STATUS(TWIN(bdq_queue_min_servers)(&link, &empty, &n), BDQ_ERR_EMPTY_TARGET);
    CHECK_STATUS(TWIN(bdq_queue_min_servers)(&link, NULL, &n), BDQ_ERR_NULL_POINTER);
    CHECK(n == 99, "a capacity of %u", (unsigned)n);
}

int main(void) {
    check_table();
    check_waits();
    check_sizing();
    return report();
}
