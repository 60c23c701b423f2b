//! Split-merge.

use super::Real;
use crate::pointer::{Span, answer, input, output, read};
use crate::status::{Status, status};
use bdq::{Error, SplitMerge, SplitMergeMetrics};

/// Poisson arrivals to one first-come, first-served line. The task at its head splits over all the
/// servers, and holds them until the slowest of its exponential parts ends.
/// Each `work` holds `BDQ_SPLIT_MERGE_WORK_LEN` elements of any value; in single precision
/// `BDQ_SPLIT_MERGE_WORK_LEN_F32` are enough.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SplitMergeParams<T> {
    /// Tasks offered per unit of time (lambda).
    pub arrival_rate: T,
    /// For each server, the parts that it completes per unit of time while it runs one (mu).
    pub service_rates: *const T,
    /// The number of servers, and of `service_rates`.
    pub servers: u32,
    /// The most tasks in the system, the one in service included; or `BDQ_UNBOUNDED`.
    pub capacity: u32,
}

type Model<'a> = SplitMerge<'a, Real>;

/// The validated model, and the span of its rates.
#[inline(always)]
unsafe fn checked<'a>(model: *const SplitMergeParams<Real>) -> Result<(Model<'a>, Span), Error> {
    let SplitMergeParams { arrival_rate, service_rates, servers, capacity } =
        unsafe { read(model)? };
    let (service_rates, span) = unsafe { input(service_rates, servers as usize)? };
    Ok((SplitMerge::new(bdq::SplitMergeParams { arrival_rate, service_rates, capacity })?, span))
}

/// Has `law` write to `p`.
#[inline(always)]
unsafe fn write_law<'a>(
    model: *const SplitMergeParams<Real>,
    (p, len): (*mut Real, usize),
    (work, work_len): (*mut Real, usize),
    law: impl FnOnce(&Model<'a>, &mut [Real], &mut [Real]) -> Result<(), Error>,
) -> Status {
    status(|| unsafe {
        let (model, rates) = checked(model)?;
        let (p, span) = output(p, len, &[rates])?;
        law(&model, p, output(work, work_len, &[rates, span])?.0)
    })
}

/// Every steady-state measure of the split-merge system.
#[unsafe(export_name = twin!("bdq_split_merge_steady"))]
unsafe extern "C" fn steady(
    model: *const SplitMergeParams<Real>,
    work: *mut Real,
    work_len: usize,
    metrics: *mut SplitMergeMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || {
            let (model, rates) = checked(model)?;
            model.steady(output(work, work_len, &[rates])?.0)
        })
    }
}

/// Writes to `p[n]` the probability of n tasks in the system, of which n - 1 wait.
/// A bounded system needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
/// An unbounded one gives its first `len` probabilities.
#[unsafe(export_name = twin!("bdq_split_merge_distribution"))]
unsafe extern "C" fn distribution(
    model: *const SplitMergeParams<Real>,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    unsafe { write_law(model, (p, len), (work, work_len), SplitMerge::distribution) }
}

/// Writes to `p[j]` the probability that just j servers are running a part.
/// It needs `len` of at least servers + 1, and leaves the rest of `p` alone.
#[unsafe(export_name = twin!("bdq_split_merge_busy_distribution"))]
unsafe extern "C" fn busy_distribution(
    model: *const SplitMergeParams<Real>,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    unsafe { write_law(model, (p, len), (work, work_len), SplitMerge::busy_distribution) }
}

/// For equal servers, writes to `p[i * servers + j - 1]` the probability that i tasks wait and
/// j servers are running a part, for j from 1. The one state left out is the empty system.
/// A bounded system needs `len` of at least capacity times servers, and leaves the rest of `p`
/// alone. An unbounded one writes the whole rows that fit.
#[unsafe(export_name = twin!("bdq_split_merge_joint_distribution"))]
unsafe extern "C" fn joint_distribution(
    model: *const SplitMergeParams<Real>,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    unsafe { write_law(model, (p, len), (work, work_len), SplitMerge::joint_distribution) }
}

/// The chance that a task's service, from its split to its merge, takes at most `t`.
#[unsafe(export_name = twin!("bdq_split_merge_service_within"))]
unsafe extern "C" fn service_within(
    model: *const SplitMergeParams<Real>,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || checked(model)?.0.service_within(t)) }
}

/// The chance that a task's service takes more than `t`, to full precision however small.
#[unsafe(export_name = twin!("bdq_split_merge_service_over"))]
unsafe extern "C" fn service_over(
    model: *const SplitMergeParams<Real>,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || checked(model)?.0.service_over(t)) }
}

/// The mean of e^(-sS), where S is a task's service time.
#[unsafe(export_name = twin!("bdq_split_merge_service_transform"))]
unsafe extern "C" fn service_transform(
    model: *const SplitMergeParams<Real>,
    s: Real,
    mean: *mut Real,
) -> Status {
    unsafe { answer(mean, || checked(model)?.0.service_transform(s)) }
}

/// The mean of e^(-sW), where W is an admitted task's wait for its split.
#[unsafe(export_name = twin!("bdq_split_merge_wait_transform"))]
unsafe extern "C" fn wait_transform(
    model: *const SplitMergeParams<Real>,
    s: Real,
    work: *mut Real,
    work_len: usize,
    mean: *mut Real,
) -> Status {
    unsafe {
        answer(mean, || {
            let (model, rates) = checked(model)?;
            model.wait_transform(s, output(work, work_len, &[rates])?.0)
        })
    }
}

/// An approximation of the steady state of `groups` copies of the servers behind one line, where a
/// task holds one group until its merge. It is exact for one group, for one server in each, and with
/// no line. `capacity` counts the tasks in service, so it is at least `groups`.
#[unsafe(export_name = twin!("bdq_split_merge_groups_steady"))]
unsafe extern "C" fn groups_steady(
    model: *const SplitMergeParams<Real>,
    groups: u32,
    work: *mut Real,
    work_len: usize,
    metrics: *mut SplitMergeMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || {
            let SplitMergeParams { arrival_rate, service_rates, servers, capacity } = read(model)?;
            let (service_rates, rates) = input(service_rates, servers as usize)?;
            bdq::SplitMergeParams { arrival_rate, service_rates, capacity }
                .groups_steady(groups, output(work, work_len, &[rates])?.0)
        })
    }
}
