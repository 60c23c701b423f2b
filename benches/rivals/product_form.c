/* Blocking as a C programmer would write it. Like most such loops it checks nothing, and overflows
 * on large systems. */
#include <bdq.h>

/* The division is off the chain of dependent multiplications, so that it pipelines. */
double rival_product_form(const bdq_queue *queue) {
    const double serve = (1 - queue->feedback) * queue->service_rate;
    const double leave = (1 - queue->resubmit) * queue->renege_rate;
    double weight = 1, total = 1, death = 0;
    uint32_t n = 0;
    for (; n < queue->servers; n++) {
        death += serve;
        weight *= queue->arrival_rate / death;
        total += weight;
    }
    for (; n < queue->capacity; n++) {
        death += leave;
        weight *= queue->arrival_rate / death;
        total += weight;
    }
    return weight / total;
}

void rival_product_form_each(const bdq_queue *queues, size_t count, double *p_block) {
    for (size_t i = 0; i < count; i++) p_block[i] = rival_product_form(&queues[i]);
}
