#include "plain_rk4.h"

static inline void derivative(float birth, const float *death, uint32_t last, const float *p, float *slope) {
    float below = 0;
    for (uint32_t n = 0; n < last; n++) {
        float flow = birth * p[n] - death[n + 1] * p[n + 1];
        slope[n] = below - flow;
        below = flow;
    }
    slope[last] = below;
}

void plain_rk4(const bdq_queue_f32 *queue, float t, uint32_t steps, float *p, float *work) {
    const uint32_t last = queue->capacity, len = last + 1;
    const float serve = (1 - queue->feedback) * queue->service_rate;
    const float leave = (1 - queue->resubmit) * queue->renege_rate;
    const float birth = queue->arrival_rate, h = t / steps;
    float *death = work, *k = death + len, *sum = k + len, *stage = sum + len;
    death[0] = 0;
    for (uint32_t n = 1; n < len; n++) death[n] = death[n - 1] + (n <= queue->servers ? serve : leave);

    while (steps--) {
        derivative(birth, death, last, p, k);
        for (uint32_t n = 0; n < len; n++) sum[n] = k[n], stage[n] = p[n] + h / 2 * k[n];
        derivative(birth, death, last, stage, k);
        for (uint32_t n = 0; n < len; n++) sum[n] += 2 * k[n], stage[n] = p[n] + h / 2 * k[n];
        derivative(birth, death, last, stage, k);
        for (uint32_t n = 0; n < len; n++) sum[n] += 2 * k[n], stage[n] = p[n] + h * k[n];
        derivative(birth, death, last, stage, k);
        for (uint32_t n = 0; n < len; n++) p[n] += h / 6 * (sum[n] + k[n]);
    }
}
