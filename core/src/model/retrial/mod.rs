//! M/E_k/1 with a bounded retrial orbit and negative arrivals.

mod levels;

use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_PHASES};
use crate::math::Real;
use levels::{Rates, Tally};

/// The most multiply-adds that one solution may take.
const MOST_WORK: u64 = 1 << 31;

/// A level's divisions take about as long as this many multiply-adds.
const LEVEL_OVERHEAD: u64 = 64;

/// One server with Erlang service and no line. A task that finds it busy joins an orbit, and
/// tries again from there. All rates share one unit of time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct RetrialParams<T> {
    /// New tasks per unit of time (lambda).
    pub arrival_rate: T,
    /// Whole services, not phases, that the busy server completes per unit of time (mu).
    pub service_rate: T,
    /// The rate at which each task in the orbit tries again (sigma).
    pub retry_rate: T,
    /// The rate of negative arrivals, each of which removes one task from the orbit (nu).
    pub negative_rate: T,
    /// The exponential phases of one service (k); 1 makes it exponential.
    pub phases: u32,
    /// The most tasks in the orbit. The one in service is not counted, so 0 is valid.
    pub orbit_capacity: u32,
}

/// The steady state of a retrial queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct RetrialMetrics<T> {
    /// The share of time that the server is busy, and of new tasks that find it so.
    pub p_busy: T,
    /// The share of new tasks that find the server busy and the orbit full.
    pub p_block: T,
    /// The share of new tasks that a negative arrival later removes.
    pub p_removed: T,
    /// The chance that the server is idle and the orbit empty.
    pub p_empty: T,
    /// The mean number of tasks in the orbit.
    pub mean_in_orbit: T,
    /// The mean number in the orbit or in service.
    pub mean_in_system: T,
    /// The mean time in the orbit, over all tasks that are not blocked.
    pub mean_wait: T,
    /// Tasks served per unit of time.
    pub throughput: T,
}

/// A validated retrial queue.
///
/// ```
/// use bdq::{Retrial, RetrialParams, retrial_work_len};
///
/// let queue = Retrial::new(RetrialParams {
///     arrival_rate: 20.0_f64,
///     service_rate: 40.0,
///     retry_rate: 10.0,
///     negative_rate: 0.0,
///     phases: 4,
///     orbit_capacity: 200,
/// })?;
/// let metrics = queue.steady(&mut [0.0; retrial_work_len(4)])?;
/// assert!((metrics.mean_in_orbit - 2.3125).abs() < 1e-13);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Retrial<T> {
    params: RetrialParams<T>,
}

/// The length of the work buffer that [`Retrial::steady`] needs, whatever the orbit's capacity.
pub const fn retrial_work_len(phases: u32) -> usize {
    let rows = (phases as usize).saturating_add(1);
    rows.saturating_mul(levels::row_len(rows))
}

impl<T: Real> Retrial<T> {
    /// Checks every field, and that the solution is within the limit on work.
    pub fn new(params: RetrialParams<T>) -> Result<Self, Error> {
        let RetrialParams { phases, orbit_capacity, .. } = params;
        ensure(params.arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
        ensure(params.service_rate.is_positive(), Error::ServiceRate)?;
        ensure(params.retry_rate.is_positive(), Error::RetryRate)?;
        ensure(params.negative_rate.is_nonnegative(), Error::NegativeRate)?;
        ensure((1..=MAX_PHASES).contains(&phases), Error::Phases)?;
        ensure(orbit_capacity <= MAX_CAPACITY, Error::OrbitCapacity)?;
        let level = (u64::from(phases) + 1) * retrial_work_len(phases) as u64 + LEVEL_OVERHEAD;
        let work = level * (u64::from(orbit_capacity) + 1);
        ensure(work <= MOST_WORK, Error::OrbitTooLarge)?;

        // The weight of one level can be the square of this spread times that of the next.
        let least = if T::SINGLE { T::of(1e-14) } else { T::of(1e-140) };
        let queue = Self { params };
        let slowest = params.service_rate.min(params.retry_rate);
        ensure(slowest / queue.fastest() >= least, Error::RateSpread)?;
        Ok(queue)
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> RetrialParams<T> {
        self.params
    }

    /// Every measure of the steady state. `work` has [`retrial_work_len`] elements or more.
    pub fn steady(&self, work: &mut [T]) -> Result<RetrialMetrics<T>, Error> {
        let RetrialParams { service_rate, phases, orbit_capacity, .. } = self.params;
        let work = work.get_mut(..retrial_work_len(phases)).ok_or(Error::ShortWork)?;
        let fastest = self.fastest();
        let rates = Rates {
            arrival: self.params.arrival_rate.abs() / fastest,
            phase: T::from_u32(phases) * (service_rate / fastest),
            retry: self.params.retry_rate / fastest,
            negative: self.params.negative_rate.abs() / fastest,
        };
        let (empty, Tally { open, blocked, busy, occupied, in_orbit }) =
            levels::cycle(rates, phases, orbit_capacity, work);
        let total = open + blocked;
        let p_busy = (busy / total).min(T::ONE);
        let mean_in_orbit = (rates.arrival * (in_orbit / total)).min(T::from_u32(orbit_capacity));
        let mean_wait = in_orbit / open / fastest;
        ensure(total.is_positive() && mean_wait.is_finite(), Error::Overflow)?;
        Ok(RetrialMetrics {
            p_busy,
            p_block: blocked / total,
            p_removed: (rates.negative * (occupied / total)).min(T::ONE),
            p_empty: (empty / total).min(T::ONE),
            mean_in_orbit,
            mean_in_system: mean_in_orbit + p_busy,
            mean_wait,
            throughput: service_rate * p_busy,
        })
    }

    fn fastest(&self) -> T {
        let RetrialParams { arrival_rate, service_rate, retry_rate, negative_rate, .. } =
            self.params;
        arrival_rate.max(service_rate).max(retry_rate).max(negative_rate)
    }
}
