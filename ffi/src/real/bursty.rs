//! Arrivals in bursts.

use super::Real;
use super::sizing::varied;
use crate::pointer::{Span, answer, input, output, read};
use crate::status::Status;
use bdq::{Bound, Bursty, Error, MAX_LEVELS, Metrics, Size};

/// Poisson arrivals whose rate switches between levels, identical exponential servers and one
/// first-come, first-served line. Each `work` holds `BDQ_BURSTY_WORK_LEN(levels)` elements of any value.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct BurstyParams<T> {
    /// For each level, the tasks offered per unit of time while it lasts. Any may be 0.
    pub arrival_rates: *const T,
    /// The rate of switching from level i to level j, at `i * levels + j`. The diagonal is not read.
    pub switch_rates: *const T,
    /// Services that one busy server completes per unit of time.
    pub service_rate: T,
    /// The rate at which each waiting task gives up: 1 over its mean patience.
    pub renege_rate: T,
    /// The number of levels: 1 to `BDQ_MAX_LEVELS`.
    pub levels: u32,
    /// The number of servers.
    pub servers: u32,
    /// The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`.
    pub capacity: u32,
}

/// The model's fields, and its work buffer. `other` is one more array that the call reads.
unsafe fn arrays<'a>(
    model: *const BurstyParams<Real>,
    work: *mut Real,
    work_len: usize,
    other: Option<Span>,
) -> Result<(bdq::BurstyParams<'a, Real>, &'a mut [Real]), Error> {
    unsafe {
        let BurstyParams {
            arrival_rates,
            switch_rates,
            service_rate,
            renege_rate,
            levels,
            servers,
            capacity,
        } = read(model)?;
        if !(1..=MAX_LEVELS).contains(&levels) {
            return Err(Error::LevelCount);
        }
        let (arrival_rates, arrivals) = input(arrival_rates, levels as usize)?;
        let (switch_rates, switches) = input(switch_rates, (levels * levels) as usize)?;
        let params = bdq::BurstyParams {
            arrival_rates,
            switch_rates,
            service_rate,
            renege_rate,
            servers,
            capacity,
        };
        Ok((params, output(work, work_len, &[arrivals, switches, other.unwrap_or(arrivals)])?.0))
    }
}

#[inline(always)]
unsafe fn ask<A>(
    model: *const BurstyParams<Real>,
    (work, work_len): (*mut Real, usize),
    out: *mut A,
    question: impl FnOnce(Bursty<Real>, &mut [Real]) -> Result<A, Error>,
) -> Status {
    unsafe {
        answer(out, || {
            let (params, work) = arrays(model, work, work_len, None)?;
            question(Bursty::new(params)?, work)
        })
    }
}

/// Every steady-state measure. `p_block`, `p_wait` and `p_immediate` are as arrivals see them.
#[unsafe(export_name = twin!("bdq_bursty_steady"))]
unsafe extern "C" fn steady(
    model: *const BurstyParams<Real>,
    work: *mut Real,
    work_len: usize,
    metrics: *mut Metrics<Real>,
) -> Status {
    unsafe { ask(model, (work, work_len), metrics, |model, work| model.steady(work)) }
}

/// The chance that an admitted task waits longer than `t`, were it never to give up.
#[unsafe(export_name = twin!("bdq_bursty_wait_over"))]
unsafe extern "C" fn wait_over(
    model: *const BurstyParams<Real>,
    t: Real,
    work: *mut Real,
    work_len: usize,
    p: *mut Real,
) -> Status {
    unsafe { ask(model, (work, work_len), p, |model, work| model.wait_over(t, work)) }
}

/// The share of all arrivals that start service within `t`.
#[unsafe(export_name = twin!("bdq_bursty_service_level"))]
unsafe extern "C" fn service_level(
    model: *const BurstyParams<Real>,
    t: Real,
    work: *mut Real,
    work_len: usize,
    p: *mut Real,
) -> Status {
    unsafe { ask(model, (work, work_len), p, |model, work| model.service_level(t, work)) }
}

/// The chance that the wait and one service take longer than `t`, among the tasks that reach a server.
#[unsafe(export_name = twin!("bdq_bursty_response_over"))]
unsafe extern "C" fn response_over(
    model: *const BurstyParams<Real>,
    t: Real,
    work: *mut Real,
    work_len: usize,
    p: *mut Real,
) -> Status {
    unsafe { ask(model, (work, work_len), p, |model, work| model.response_over(t, work)) }
}

/// As `bdq_queue_size`. The arrival rate that it varies is the mean, with every level in proportion.
#[unsafe(export_name = twin!("bdq_bursty_size"))]
unsafe extern "C" fn size(
    model: *const BurstyParams<Real>,
    vary: u32,
    bounds: *const Bound<Real>,
    count: usize,
    work: *mut Real,
    work_len: usize,
    size: *mut Size<Real>,
) -> Status {
    unsafe {
        answer(size, || {
            let (bounds, span) = input(bounds, count)?;
            let (params, work) = arrays(model, work, work_len, Some(span))?;
            params.size(varied(vary)?, bounds, work)
        })
    }
}
