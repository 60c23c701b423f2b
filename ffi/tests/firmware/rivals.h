/* What a C programmer would write instead of calling the library. Neither checks its input. */
#ifndef RIVALS_H
#define RIVALS_H

#include <bdq.h>

float product_form(const bdq_queue_f32 *queue);

/* `work` holds 4 (capacity + 1) elements. */
void plain_rk4(const bdq_queue_f32 *queue, float t, uint32_t steps, float *p, float *work);

#endif
