//! The steady state of the queue.

use super::Real;
use crate::pointer::{answer, check, input, output, read};
use crate::status::{Status, status};
use bdq::{Error, Metrics, Queue, QueueParams, TransientMetrics};

/// The caller's queue where it lies, for a call that writes nothing while it has it.
#[inline(always)]
pub(super) unsafe fn in_place<'a>(
    queue: *const QueueParams<Real>,
) -> Result<&'a Queue<Real>, Error> {
    // A `Queue` is a transparent wrapper of fields that `new` accepts.
    unsafe { Queue::new(read(queue)?).map(|_| &*queue.cast()) }
}

/// A copy of the caller's queue. On a chip, its callers share the checks.
#[inline(always)]
pub(super) unsafe fn checked(queue: *const QueueParams<Real>) -> Result<Queue<Real>, Error> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    unsafe fn validate(queue: *const QueueParams<Real>) -> Result<(), Error> {
        unsafe { in_place(queue) }.map(drop)
    }
    unsafe { validate(queue).map(|()| *queue.cast()) }
}

/// Erlang B: the share of arrivals turned away by `servers` servers with no waiting room.
/// `load` is the arrival rate over the service rate.
#[unsafe(export_name = twin!("bdq_erlang_b"))]
unsafe extern "C" fn erlang_b(load: Real, servers: u32, p_block: *mut Real) -> Status {
    unsafe { answer(p_block, || bdq::erlang_b(load, servers)) }
}

/// Erlang C: the share of arrivals that wait for one of `servers` servers, with unbounded room.
/// `load` is the arrival rate over the service rate, and must be less than `servers`.
#[unsafe(export_name = twin!("bdq_erlang_c"))]
unsafe extern "C" fn erlang_c(load: Real, servers: u32, p_wait: *mut Real) -> Status {
    unsafe { answer(p_wait, || bdq::erlang_c(load, servers)) }
}

/// The share of arrivals that the queue turns away in the steady state.
#[unsafe(export_name = twin!("bdq_queue_blocking"))]
unsafe extern "C" fn blocking(queue: *const QueueParams<Real>, p_block: *mut Real) -> Status {
    unsafe { answer(p_block, || Ok(in_place(queue)?.blocking())) }
}

/// `bdq_queue_blocking` for each of `count` queues, several at a time. They may differ in every
/// field. If one is invalid, the call gives the status of the first such, and writes no result.
#[unsafe(export_name = twin!("bdq_queue_blocking_batch"))]
unsafe extern "C" fn blocking_batch(
    queues: *const QueueParams<Real>,
    count: usize,
    p_block: *mut Real,
) -> Status {
    // An empty array may be NULL.
    if count == 0 {
        return 0;
    }
    status(|| unsafe {
        let (queues, span) = input(queues, count)?;
        Queue::blocking_batch(queues, output(p_block, count, &[span])?.0)
    })
}

/// Every steady-state measure of the queue.
#[unsafe(export_name = twin!("bdq_queue_steady"))]
unsafe extern "C" fn steady(
    queue: *const QueueParams<Real>,
    metrics: *mut Metrics<Real>,
) -> Status {
    status(|| unsafe {
        check(metrics)?;
        Queue::steady_of(
            #[inline(always)]
            move || checked(queue),
            move |found| metrics.write(found),
        )
    })
}

/// Writes to `p[n]` the steady-state probability of n tasks in the system.
/// A bounded queue needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
/// An unbounded one gives its first `len` probabilities.
#[unsafe(export_name = twin!("bdq_queue_distribution"))]
unsafe extern "C" fn distribution(
    queue: *const QueueParams<Real>,
    p: *mut Real,
    len: usize,
) -> Status {
    status(|| unsafe { checked(queue)?.distribution(output(p, len, &[])?.0) })
}

/// The measures of the queue at a moment when `p[n]` is the probability of n tasks in the system,
/// as `bdq_queue_transient` leaves it. `len` is at least capacity + 1.
#[unsafe(export_name = twin!("bdq_queue_transient_metrics"))]
unsafe extern "C" fn transient_metrics(
    queue: *const QueueParams<Real>,
    p: *const Real,
    len: usize,
    metrics: *mut TransientMetrics<Real>,
) -> Status {
    unsafe { answer(metrics, || in_place(queue)?.transient_metrics(input(p, len)?.0)) }
}
