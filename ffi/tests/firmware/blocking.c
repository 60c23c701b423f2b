/* Blocking, as each chip's own arithmetic sums it. It must meet
 * the accuracy rule at every short length, and refuse just what the other functions refuse. */
#include "measure.h"

#include <float.h>
#include <math.h>

#define PICK(array) (array)[draw_below(sizeof(array) / sizeof *(array))]

static int failed;

static void check(bool holds, const bdq_queue_f32 *q, float got) {
    if (!holds && failed++ < 10)
        printf("%g from {%g, %g, %g, %g, %g, %lu, %lu}\n", got, q->arrival_rate, q->service_rate, q->renege_rate,
               q->feedback, q->resubmit, (unsigned long)q->servers, (unsigned long)q->capacity);
}

/* The product form in double. The condition is at least the mean number of free places. */
static void matches_product_form(const bdq_queue_f32 *q) {
    const double serve = (1.0 - q->feedback) * q->service_rate, leave = (1.0 - q->resubmit) * q->renege_rate;
    double weight = 1, total = 1, free_places = 0;
    for (uint32_t n = q->capacity; n > 0 && total < 1e31; n--) {
        weight *= (n <= q->servers ? n * serve : q->servers * serve + (n - q->servers) * leave) / q->arrival_rate;
        total += weight;
        free_places += (q->capacity - n + 1) * weight;
    }
    float got = -1;
    bool answered = bdq_queue_blocking_f32(q, &got) == BDQ_OK && got >= 0;
    double allowed = 16 * FLT_EPSILON * (16 + free_places / total);
    check(answered && (total > 1e30 ? got < 2e-30 : fabs(got * total - 1) <= allowed), q, got);
}

static void every_length(void) {
    static const float units[] = {1, 1, 1e-25f, 1e25f}, reneges[] = {0, 1e-7f, 1e-3f, 0.013f, 0.3f, 40};
    static const float loads[] = {1e-6f, 0.1f, 0.5f, 0.9f, 1, 1.1f, 2, 1e6f}, shares[] = {0, 0.15f, 0.9f};
    for (uint32_t capacity = 1; capacity <= 66; capacity++) {
        for (uint32_t n = 0; n < 2 * capacity; n++) {
            uint32_t servers = 1 + n / 2;
            float unit = PICK(units) * (1 + draw_below(1000) / 1000.0f);
            bdq_queue_f32 queue = {
                PICK(loads) * servers * unit, unit, PICK(reneges) * unit, PICK(shares), PICK(shares), servers, capacity};
            matches_product_form(&queue);
        }
    }
}

static void odd_fields(void) {
    static const float odd[] = {0, -0.0f, -1, 1, 1 + FLT_EPSILON, 1e-40f, -1e-40f, FLT_MIN, 3e38f, INFINITY, -INFINITY, NAN, -NAN};
    static const uint32_t counts[] = {0, 1, 3, 50, 64, 65, BDQ_MAX_CAPACITY + 1, BDQ_UNBOUNDED};
    for (int n = 0; n < 3000; n++) {
        bdq_queue_f32 q = PAPER_QUEUE;
        float *reals[] = {&q.arrival_rate, &q.service_rate, &q.renege_rate, &q.feedback, &q.resubmit};
        for (int changes = n % 3; changes > 0; changes--) *PICK(reals) = PICK(odd);
        if (n % 4 == 0) q.servers = PICK(counts), q.capacity = PICK(counts);

        float got = -1;
        bdq_metrics_f32 want;
        bdq_status status = bdq_queue_blocking_f32(&q, &got), steady = bdq_queue_steady_f32(&q, &want);
        if (steady == BDQ_OK) {
            check(status == BDQ_OK && fabsf(got - want.p_block) <= 1e-3f * want.p_block + 1e-30f, &q, got);
        } else if (steady == BDQ_ERR_OVERFLOW && status == BDQ_OK) {
            /* A mean can be out of range where a probability is not. */
            check(got >= 0 && got <= 1 && (1 - q.feedback) * q.service_rate >= FLT_MIN, &q, got);
        } else {
            check(status == steady && got == -1, &q, got);
        }
    }
}

int main(void) {
    every_length();
    odd_fields();
    printf("%s: blocking failed in %d cases\n", board_name, failed);
    return failed > 0;
}
