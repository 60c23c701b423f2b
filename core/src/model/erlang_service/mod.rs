//! M/E_k/1: one server whose service is k exponential phases in a row.

mod distribution;
mod levels;
mod steady;

pub use steady::ErlangServiceMetrics;

use crate::error::{Error, ensure};
use crate::limits::{MAX_PHASES, UNBOUNDED, check_room};
use crate::math::Real;

/// Poisson arrivals at one first-come, first-served server with Erlang service times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct ErlangServiceParams<T> {
    /// Tasks offered per unit of time (lambda).
    pub arrival_rate: T,
    /// Whole services that the busy server completes per unit of time (mu).
    pub service_rate: T,
    /// The phases of one service (k): its squared mean over its variance. 1 is exponential.
    pub phases: u32,
    /// The most tasks in the system, the one in service included (N); or `BDQ_UNBOUNDED`.
    pub capacity: u32,
}

/// The length of the work buffer for a service of `phases` phases, whatever the capacity.
pub const fn erlang_service_work_len(phases: u32) -> usize {
    phases as usize
}

/// A validated M/E_k/1 queue.
///
/// ```
/// use bdq::{ErlangService, ErlangServiceParams, erlang_service_work_len};
///
/// let server = ErlangService::new(ErlangServiceParams {
///     arrival_rate: 47.32_f64,
///     service_rate: 40.0,
///     phases: 4,
///     capacity: 7,
/// })?;
/// let metrics = server.steady(&mut [0.0; erlang_service_work_len(4)])?;
/// assert!((metrics.p_block - 0.1804668053271293).abs() < 1e-15);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ErlangService<T> {
    params: ErlangServiceParams<T>,
}

impl<T: Real> ErlangService<T> {
    /// Checks every field, and that an unbounded queue settles.
    pub fn new(params: ErlangServiceParams<T>) -> Result<Self, Error> {
        let ErlangServiceParams { arrival_rate, service_rate, phases, capacity } = params;
        ensure(arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
        ensure(service_rate.is_positive(), Error::ServiceRate)?;
        ensure((1..=MAX_PHASES).contains(&phases), Error::Phases)?;
        check_room(1, capacity)?;
        ensure(capacity != UNBOUNDED || arrival_rate < service_rate, Error::Unstable)?;
        Ok(Self { params })
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> ErlangServiceParams<T> {
        self.params
    }

    fn is_bounded(&self) -> bool {
        self.params.capacity != UNBOUNDED
    }

    /// May be infinite. Never -0.
    fn load(&self) -> T {
        self.params.arrival_rate.abs() / self.params.service_rate
    }

    /// 1 - load. Close rates subtract exactly, where a rounded load would cancel.
    fn slack(&self) -> T {
        (self.params.service_rate - self.params.arrival_rate) / self.params.service_rate
    }

    /// The part of `work` that a call uses.
    fn phases_in<'a>(&self, work: &'a mut [T]) -> Result<&'a mut [T], Error> {
        work.get_mut(..self.params.phases as usize).ok_or(Error::ShortWork)
    }
}
