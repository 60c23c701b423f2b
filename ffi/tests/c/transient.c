/* Every row of transient.tsv, by both solvers, as a queue and as a chain of the same rates. */
#include "table.h"

/* A tolerance of 0 stands for RK4 with the count of steps left to the library. */
static void check_row(const table *row, const double *want, bool as_chain, real tolerance) {
    TWIN(bdq_queue) q = row_queue(row);
    size_t states = q.capacity + 1;
    buffer p = buffer_at_state(states, cell(row, "start")), work = buffer_new(BDQ_TRANSIENT_WORK_LEN(states));
    buffer births = buffer_new(states), deaths = buffer_new(states);
    for (size_t n = 0; n < states; n++) {
        double busy = fmin(n, q.servers);
        births.at[n] = q.arrival_rate;
        deaths.at[n] = busy * (1.0 - q.feedback) * q.service_rate + (n - busy) * (1.0 - q.resubmit) * q.renege_rate;
    }
    TWIN(bdq_chain) chain = {.birth_rates = births.at, .death_rates = deaths.at, .states = states};

    real t = cell(row, "t");
    bdq_status status;
    if (tolerance > 0) {
        status = as_chain ? TWIN(bdq_chain_transient)(&chain, t, tolerance, p.at, p.len, work.at, work.len)
                          : TWIN(bdq_queue_transient)(&q, t, tolerance, p.at, p.len, work.at, work.len);
    } else {
        status = as_chain ? TWIN(bdq_chain_rk4)(&chain, t, 0, p.at, p.len, work.at, work.len)
                          : TWIN(bdq_queue_rk4)(&q, t, 0, p.at, p.len, work.at, work.len);
    }
    if (CHECK_ROW_OK(row, status)) {
        double error = distance(p, want), allowed = tolerance > 0 ? tolerance : BY_PRECISION(1e-6, 1e-3);
        check_at(row->path, row->line, error <= allowed, "the %s is off by %g at tolerance %g",
                 as_chain ? "chain" : "queue", error, tolerance);
    }
    buffer_free(p);
    buffer_free(work);
    buffer_free(births);
    buffer_free(deaths);
}

static void check_measures(const table *row, const double *want) {
    TWIN(bdq_queue) q = row_queue(row);
    buffer p = buffer_new(q.capacity + 1);
    double in_queue = 0, p_line = 0;
    for (size_t n = 0; n < p.len; n++) {
        p.at[n] = want[n];
        in_queue += n > q.servers ? (n - q.servers) * want[n] : 0;
        p_line += n > q.servers ? want[n] : 0;
    }
    TWIN(bdq_transient_metrics) m;
    if (CHECK_ROW_OK(row, TWIN(bdq_queue_transient_metrics)(&q, p.at, p.len, &m))) {
        CHECK_NEAR(m.p_block, want[q.capacity], 64 * EPS);
        CHECK_NEAR(m.mean_in_queue, in_queue, 64 * EPS);
        CHECK_NEAR(m.backlog_time, p_line > 0 ? in_queue / p_line / q.servers / q.service_rate : 0, 64 * EPS);
    }
    buffer_free(p);
}

int main(void) {
    const real tolerances[] = {0, 1e-2, BY_PRECISION(1e-9, 1e-3), BY_PRECISION(1e-12, 1e-4)};
    static double want[MOST_LISTED];
    for (table *row = table_open("transient"); table_next(row);) {
        if (cell_list(row, "distribution", want, COUNT(want)) != cell(row, "capacity") + 1)
            give_up("a distribution has the wrong length", row->path);
        for (size_t i = 0; i < COUNT(tolerances); i++) {
            check_row(row, want, false, tolerances[i]);
            check_row(row, want, true, tolerances[i]);
        }
        check_measures(row, want);
    }
    return report();
}
