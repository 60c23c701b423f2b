//! The queue over time.

use super::Real;
use super::queue::checked;
use crate::pointer::{input, output, read};
use crate::status::{Status, status};
use bdq::{Method, Period, QueueParams, TransientMetrics};

/// One copy of the checks serves both functions, to save flash.
#[inline(never)]
unsafe fn advance(
    queue: *const QueueParams<Real>,
    t: Real,
    method: Method<Real>,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    status(|| unsafe {
        let queue = checked(queue)?;
        let (p, span) = output(p, len, &[])?;
        let (work, _) = output(work, work_len, &[span])?;
        queue.chain()?.advance(t, method, p, work)
    })
}

/// Advances `p`, the probabilities of 0 to capacity tasks, by `t`, in `steps` steps of classical RK4.
/// Zero `steps` picks a count whose summed absolute error is under 1e-6 (float: 1e-3); an unstable
/// count is refused. `work` holds `BDQ_TRANSIENT_WORK_LEN(capacity + 1)` elements, of any value.
#[unsafe(export_name = twin!("bdq_queue_rk4"))]
unsafe extern "C" fn rk4(
    queue: *const QueueParams<Real>,
    t: Real,
    steps: u32,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    unsafe { advance(queue, t, Method::Rk4(steps), p, len, work, work_len) }
}

/// Advances `p`, the probabilities of 0 to capacity tasks, by `t`, with a summed absolute error of
/// at most `tolerance`; one that the precision cannot meet is refused.
/// `work` holds `BDQ_TRANSIENT_WORK_LEN(capacity + 1)` elements, of any value.
#[unsafe(export_name = twin!("bdq_queue_transient"))]
unsafe extern "C" fn transient(
    queue: *const QueueParams<Real>,
    t: Real,
    tolerance: Real,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    unsafe { advance(queue, t, Method::Within(tolerance), p, len, work, work_len) }
}

/// Advances `p`, the probabilities of 0 to capacity tasks, through `count` periods, and writes to
/// `metrics[i]` the measures at the end of period i. The summed absolute error stays within `tolerance`.
/// The queue's own `arrival_rate` and `servers` are not read. Each period may take the time below.
#[unsafe(export_name = twin!("bdq_queue_forecast"))]
unsafe extern "C" fn forecast(
    queue: *const QueueParams<Real>,
    periods: *const Period<Real>,
    count: usize,
    tolerance: Real,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
    metrics: *mut TransientMetrics<Real>,
) -> Status {
    status(|| unsafe {
        let queue = read(queue)?;
        let (periods, schedule) = input(periods, count)?;
        let (p, law) = output(p, len, &[schedule])?;
        let (work, room) = output(work, work_len, &[schedule, law])?;
        queue.forecast(
            periods,
            tolerance,
            p,
            work,
            output(metrics, count, &[schedule, law, room])?.0,
        )
    })
}
