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

/* The row among copies of the paper's queue, in a different lane each time. */
static void check_batch(const table *row, const TWIN(bdq_queue) *queue, double allowed) {
    enum { QUEUES = MOST_STATES < 100 ? 2 : 70 };
    TWIN(bdq_queue) queues[QUEUES];
    for (size_t n = 0; n < QUEUES; n++) queues[n] = paper_queue();
    queues[row->line % QUEUES] = *queue;
    buffer p = buffer_new(QUEUES);
    if (CHECK_ROW_OK(row, TWIN(bdq_queue_blocking_batch)(queues, QUEUES, p.at)))
        check_cell(row, "p_block", p.at[row->line % QUEUES], allowed);
    CHECK_NEAR(p.at[(row->line + 1) % QUEUES], 0.00631926002568815, 1000 * EPS);
    buffer_free(p);
}

int main(void) {
    TWIN(bdq_queue) one = paper_queue();
    CHECK_OK(TWIN(bdq_queue_blocking_batch)(NULL, 0, NULL));
    CHECK_STATUS(TWIN(bdq_queue_blocking_batch)(&one, 1, &one.feedback), BDQ_ERR_OVERLAP);
    for (table *row = table_open("steady"); table_next(row);) {
        TWIN(bdq_queue) queue = row_queue(row);
        double allowed = 16 * EPS * (16 + cell(row, "condition"));
        check_measures(row, &queue, allowed);
        check_batch(row, &queue, allowed);
        check_distribution(row, &queue, allowed);
        check_erlang(row, &queue, allowed);
    }
    return report();
}
