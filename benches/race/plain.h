/* What a C programmer would write instead of calling the library. Like most such code it checks
 * nothing, and overflows on large systems. Built with -DSINGLE, it works in float. */
#ifndef PLAIN_H
#define PLAIN_H

#include <bdq.h>

#ifdef SINGLE
typedef float real;
#define TWIN(name) name##_f32
#define BY_PRECISION(in_double, in_float) (in_float)
#else
typedef double real;
#define TWIN(name) name
#define BY_PRECISION(in_double, in_float) (in_double)
#endif

typedef TWIN(bdq_queue) queue;

real plain_blocking(const queue *q);
void plain_blocking_each(const queue *queues, size_t count, real *p_block);
void plain_steady(const queue *q, TWIN(bdq_metrics) *m);
/* These four are for a queue that nobody leaves. */
real plain_wait_over(const queue *q, real t);
real plain_wait_quantile(const queue *q, real probability);
real plain_service_level(const queue *q, real t);
real plain_response_over(const queue *q, real t);
real plain_wait_over_given(const queue *q, uint32_t in_system, real t);
/* For an unbounded line that nobody leaves. */
uint32_t plain_min_servers(const queue *q, real wait, real p_wait_over);
uint32_t plain_min_capacity(const queue *q, real p_block);
real plain_max_arrival_rate(const queue *q, real p_block);
void plain_chain_distribution(const TWIN(bdq_chain) *chain, real *p);
/* `work` holds 4 (capacity + 3) elements. */
void plain_transient(const queue *q, real t, real tolerance, real *p, real *work);

#endif
