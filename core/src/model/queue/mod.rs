//! M/M/c/N with reneging, feedback and resubmission.

#[cfg(all(target_arch = "arm", target_os = "none", target_abi = "eabihf"))]
mod arm;
mod batch;
mod blocking;
mod distribution;
mod erlang;
mod fill;
mod fractional;
mod given;
mod metrics;
mod outlook;
mod plain;
mod progress;
mod steady;
mod transient;
mod wait;

pub use erlang::{erlang_b, erlang_c};
pub use fill::fill_work_len;
pub use fractional::{erlang_b_fractional, erlang_c_fractional};
pub use metrics::{Metrics, TransientMetrics};
pub(crate) use outlook::outlook;
pub(super) use steady::shape;

use crate::error::{Error, ensure};
use crate::limits::{UNBOUNDED, check_room};
use crate::math::Real;

/// Poisson arrivals, identical exponential servers and one first-come, first-served line.
/// All rates share one unit of time. Zero turns off `renege_rate`, `feedback` and `resubmit`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct QueueParams<T> {
    /// Tasks offered per unit of time (lambda).
    pub arrival_rate: T,
    /// Services that one busy server completes per unit of time (mu).
    pub service_rate: T,
    /// The rate at which each waiting task gives up: 1 over its mean patience (xi).
    pub renege_rate: T,
    /// The chance that a served task rejoins the tail; less than 1.
    pub feedback: T,
    /// The chance that a task that gave up rejoins the tail.
    pub resubmit: T,
    /// The number of servers (c).
    pub servers: u32,
    /// The most tasks in the system, those in service included (N); or `BDQ_UNBOUNDED`.
    pub capacity: u32,
}

/// A validated queue. M/M/1, M/M/c, M/M/c/N and Erlang A, B and C are all cases of it.
///
/// ```
/// use bdq::{Queue, QueueParams};
///
/// let queue = Queue::new(QueueParams {
///     arrival_rate: 85.0_f64,
///     service_rate: 30.0,
///     renege_rate: 0.4,
///     feedback: 0.15,
///     servers: 3,
///     capacity: 50,
///     ..QueueParams::default()
/// })?;
/// assert!((queue.blocking() - 0.00631926002568815).abs() < 1e-15);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Queue<T> {
    params: QueueParams<T>,
    /// The rate at which one busy server sends tasks away for good.
    serve: T,
    /// The rate at which one waiting task leaves for good.
    leave: T,
}

impl<T: Real> Queue<T> {
    /// Checks every field, and that an unbounded queue settles.
    #[inline(always)]
    pub fn new(params: QueueParams<T>) -> Result<Self, Error> {
        let QueueParams {
            arrival_rate,
            service_rate,
            renege_rate,
            feedback,
            resubmit,
            servers,
            capacity,
        } = params;
        ensure(arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
        ensure(service_rate.is_positive(), Error::ServiceRate)?;
        ensure(renege_rate.is_nonnegative(), Error::RenegeRate)?;
        ensure(feedback >= T::ZERO && feedback < T::ONE, Error::Feedback)?;
        ensure(resubmit >= T::ZERO && resubmit <= T::ONE, Error::Resubmit)?;
        check_room(servers, capacity)?;
        let queue = Self::unchecked(params);
        let serve = queue.serve;
        ensure(serve >= T::MIN_POSITIVE, Error::Overflow)?;
        if !queue.is_bounded() && !queue.is_idle() {
            let reneges = renege_rate > T::ZERO && resubmit < T::ONE;
            let settles = queue.ramps().split()[1].settles();
            let drains = settles && arrival_rate < T::from_u32(servers) * serve;
            ensure(reneges || drains, Error::Unstable)?;
            ensure(settles, Error::QueueTooLong)?;
        }
        Ok(queue)
    }

    #[inline(always)]
    fn unchecked(params: QueueParams<T>) -> Self {
        let serve = (T::ONE - params.feedback) * params.service_rate;
        Self { params, serve, leave: (T::ONE - params.resubmit) * params.renege_rate }
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> QueueParams<T> {
        self.params
    }

    #[inline(always)]
    fn is_bounded(&self) -> bool {
        self.params.capacity != UNBOUNDED
    }

    /// Whether nothing arrives.
    #[inline(always)]
    fn is_idle(&self) -> bool {
        !self.params.arrival_rate.is_positive()
    }

    /// The rate at which tasks leave for good while `n` are in the system.
    #[inline]
    fn death(&self, n: u32) -> T {
        let busy = n.min(self.params.servers);
        T::from_u32(busy) * self.serve + T::from_u32(n - busy) * self.leave
    }
}
