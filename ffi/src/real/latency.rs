//! The queue's latency as users state it.

use super::Real;
use super::queue::in_place;
use crate::pointer::answer;
use crate::status::Status;
use bdq::QueueParams;

/// The share of all arrivals that start service within `t`. A task that is turned away, or that
/// gives up first, is a miss.
#[unsafe(export_name = twin!("bdq_queue_service_level"))]
unsafe extern "C" fn service_level(
    queue: *const QueueParams<Real>,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || in_place(queue)?.service_level(t)) }
}

/// The chance that the wait and one service take longer than `t`, among the tasks that reach a
/// server without giving up.
#[unsafe(export_name = twin!("bdq_queue_response_over"))]
unsafe extern "C" fn response_over(
    queue: *const QueueParams<Real>,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || in_place(queue)?.response_over(t)) }
}

/// The least time within which that share of the tasks that reach a server end: 0.99 gives the p99
/// response. `probability` is at least 0 and less than 1.
#[unsafe(export_name = twin!("bdq_queue_response_quantile"))]
unsafe extern "C" fn response_quantile(
    queue: *const QueueParams<Real>,
    probability: Real,
    t: *mut Real,
) -> Status {
    unsafe { answer(t, || in_place(queue)?.response_quantile(probability)) }
}

/// The mean wait of the tasks that reach a server without giving up.
#[unsafe(export_name = twin!("bdq_queue_mean_wait_served"))]
unsafe extern "C" fn mean_wait_served(queue: *const QueueParams<Real>, t: *mut Real) -> Status {
    unsafe { answer(t, || in_place(queue)?.mean_wait_served()) }
}
