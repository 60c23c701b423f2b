//! Waits in the queue, and the chance that it fills.

use super::Real;
use super::queue::{checked, in_place};
use crate::pointer::{answer, borrow, output};
use crate::status::Status;
use bdq::QueueParams;

/// The steady-state chance that an admitted task waits longer than `t` for its first service,
/// were it never to give up.
#[unsafe(export_name = twin!("bdq_queue_wait_over"))]
unsafe extern "C" fn wait_over(queue: *const QueueParams<Real>, t: Real, p: *mut Real) -> Status {
    unsafe { answer(p, || in_place(queue)?.wait_over(t)) }
}

/// The least time within which that share of admitted tasks start: 0.99 gives the p99 wait.
/// `probability` is at least 0 and less than 1.
#[unsafe(export_name = twin!("bdq_queue_wait_quantile"))]
unsafe extern "C" fn wait_quantile(
    queue: *const QueueParams<Real>,
    probability: Real,
    t: *mut Real,
) -> Status {
    unsafe { answer(t, || in_place(queue)?.wait_quantile(probability)) }
}

/// The chance that a task that finds `in_system` others waits longer than `t` for its first
/// service, were it never to give up. `in_system` is less than capacity. The queue may be in overload.
#[unsafe(export_name = twin!("bdq_queue_wait_over_given"))]
unsafe extern "C" fn wait_over_given(
    queue: *const QueueParams<Real>,
    in_system: u32,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || borrow(queue)?.wait_over_given(in_system, t)) }
}

/// The mean wait for its first service of a task that finds `in_system` others, were it never to
/// give up. `in_system` is less than capacity. The queue may be in overload.
#[unsafe(export_name = twin!("bdq_queue_mean_wait_given"))]
unsafe extern "C" fn mean_wait_given(
    queue: *const QueueParams<Real>,
    in_system: u32,
    t: *mut Real,
) -> Status {
    unsafe { answer(t, || borrow(queue)?.mean_wait_given(in_system)) }
}

/// The chance that a task that finds `in_system` others starts service before it first reneges.
/// `in_system` is less than capacity. The queue may be in overload.
#[unsafe(export_name = twin!("bdq_queue_served_given"))]
unsafe extern "C" fn served_given(
    queue: *const QueueParams<Real>,
    in_system: u32,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || borrow(queue)?.served_given(in_system)) }
}

/// The chance that a queue that now holds `in_system` tasks is full at some moment within `t`,
/// with an absolute error of at most `tolerance`.
#[unsafe(export_name = twin!("bdq_queue_fills_within"))]
unsafe extern "C" fn fills_within(
    queue: *const QueueParams<Real>,
    in_system: u32,
    t: Real,
    tolerance: Real,
    work: *mut Real,
    work_len: usize,
    p: *mut Real,
) -> Status {
    unsafe {
        answer(p, || {
            checked(queue)?.fills_within(in_system, t, tolerance, output(work, work_len, &[])?.0)
        })
    }
}
