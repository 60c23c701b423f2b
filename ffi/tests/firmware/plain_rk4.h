/* RK4 as a C programmer would write it. It checks nothing. */
#ifndef PLAIN_RK4_H
#define PLAIN_RK4_H

#include <bdq.h>

/* `work` holds 4 (capacity + 1) elements. */
void plain_rk4(const bdq_queue_f32 *queue, float t, uint32_t steps, float *p, float *work);

#endif
