/* Every row of steady.tsv, under the accuracy rule. */
#include "table.h"

static void check_measures(const table *row, const TWIN(bdq_queue) *queue, double allowed) {
    real p_block;
    if (CHECK_ROW_OK(row, TWIN(bdq_queue_blocking)(queue, &p_block))) check_cell(row, "p_block", p_block, allowed);

    TWIN(bdq_metrics) m;
    if (!CHECK_ROW_OK(row, TWIN(bdq_queue_steady)(queue, &m))) return;
#define MEASURE(field) check_cell(row, #field, m.field, allowed)
    MEASURE(p_block);
    MEASURE(p_wait);
    MEASURE(p_immediate);
    MEASURE(p_empty);
    MEASURE(p_abandon);
    MEASURE(mean_in_system);
    MEASURE(mean_in_queue);
    MEASURE(mean_wait);
    MEASURE(mean_response);
    MEASURE(throughput);
    MEASURE(utilization);
}

static void check_distribution(const table *row, const TWIN(bdq_queue) *queue, double allowed) {
    bool bounded = queue->capacity != BDQ_UNBOUNDED;
    size_t states = bounded ? queue->capacity + 1 : queue->servers;
    if (states > MOST_STATES) return;
    buffer p = buffer_new(states);
    if (CHECK_ROW_OK(row, TWIN(bdq_queue_distribution)(queue, p.at, p.len))) {
        double immediate = 0, mean = 0;
        for (size_t n = 0; n < p.len; n++) {
            immediate += n < queue->servers ? p.at[n] : 0;
            mean += (double)n * p.at[n];
        }
        check_cell(row, "p_empty", p.at[0], allowed);
        check_cell(row, "p_immediate", immediate, allowed);
        if (bounded) {
            check_cell(row, "p_block", p.at[p.len - 1], allowed);
            check_cell(row, "mean_in_system", mean, allowed);
        }
    }
    buffer_free(p);
}

static void check_erlang(const table *row, const TWIN(bdq_queue) *queue, double allowed) {
    real load = cell(row, "arrival_rate") / (cell(row, "service_rate") * (1 - cell(row, "feedback"))), p;
    if (queue->capacity == queue->servers) {
        if (CHECK_ROW_OK(row, TWIN(bdq_erlang_b)(load, queue->servers, &p))) check_cell(row, "p_block", p, allowed);
    } else if (queue->capacity == BDQ_UNBOUNDED && queue->renege_rate == 0) {
        if (CHECK_ROW_OK(row, TWIN(bdq_erlang_c)(load, queue->servers, &p))) check_cell(row, "p_wait", p, allowed);
    }
}

int main(void) {
    for (table *row = table_open("steady"); table_next(row);) {
        TWIN(bdq_queue) queue = row_queue(row);
        double allowed = 16 * EPS * (16 + cell(row, "condition"));
        check_measures(row, &queue, allowed);
        check_distribution(row, &queue, allowed);
        check_erlang(row, &queue, allowed);
    }
    return report();
}
