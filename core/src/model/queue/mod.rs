//! M/M/c/N with reneging, feedback and resubmission.

mod batch;
mod conditional_wait;
mod distribution;
mod erlang;
mod fill;
mod fractional;
mod latency;
mod metrics;
mod schedule;
mod steady;
mod transient;
mod wait;

pub(crate) use erlang::erlang_b_wide;
pub use erlang::{erlang_b, erlang_c};
pub use fill::fill_work_len;
pub use fractional::{erlang_b_fractional, erlang_c_fractional};
pub use metrics::{Metrics, TransientMetrics};
pub use schedule::{Period, forecast_work_len};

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
// The C ABI uses the caller's fields where they lie, once they have passed `new`.
#[repr(transparent)]
pub struct Queue<T> {
    params: QueueParams<T>,
}

impl<T: Real> Queue<T> {
    /// Checks every field, and that an unbounded queue settles.
    #[inline(always)]
    pub fn new(params: QueueParams<T>) -> Result<Self, Error> {
        Self::checked(params)?.settling()
    }

    /// Checks every field, and leaves it to the caller to ask whether the queue settles.
    #[inline(always)]
    pub(crate) fn checked(params: QueueParams<T>) -> Result<Self, Error> {
        let QueueParams { service_rate, renege_rate, feedback, resubmit, .. } = params;
        ensure(params.arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
        ensure(service_rate.is_positive(), Error::ServiceRate)?;
        ensure(renege_rate.is_nonnegative(), Error::RenegeRate)?;
        ensure(feedback.is_nonnegative_under(T::ONE), Error::Feedback)?;
        ensure(resubmit.is_nonnegative_under(T::ONE + T::EPSILON), Error::Resubmit)?;
        check_room(params.servers, params.capacity)?;
        let queue = Self { params };
        ensure(!queue.serve().is_under(T::MIN_POSITIVE), Error::Overflow).map(|()| queue)
    }

    /// The same servers and tasks with another arrival rate and size, which must be valid.
    #[inline(always)]
    pub(crate) fn resized(&self, arrival_rate: T, servers: u32, capacity: u32) -> Self {
        Self { params: QueueParams { arrival_rate, servers, capacity, ..self.params } }
    }

    /// The queue, if it has a steady state.
    #[inline(always)]
    pub(crate) fn settling(self) -> Result<Self, Error> {
        if !self.is_bounded() && !self.is_idle() {
            let QueueParams { arrival_rate, renege_rate, resubmit, servers, .. } = self.params;
            let reneges = renege_rate > T::ZERO && resubmit < T::ONE;
            let settles = self.ramps().line.settles();
            let drains = settles && arrival_rate < T::from_u32(servers) * self.serve();
            ensure(reneges || drains, Error::Unstable)?;
            ensure(settles, Error::QueueTooLong)?;
        }
        Ok(self)
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> QueueParams<T> {
        self.params
    }

    #[inline(always)]
    pub(crate) fn is_bounded(&self) -> bool {
        self.params.capacity != UNBOUNDED
    }

    /// Whether nothing arrives.
    #[inline(always)]
    pub(crate) fn is_idle(&self) -> bool {
        !self.params.arrival_rate.is_positive()
    }

    /// The rate at which one busy server sends tasks away for good.
    #[inline(always)]
    pub(crate) fn serve(&self) -> T {
        (T::ONE - self.params.feedback) * self.params.service_rate
    }

    /// The rate at which one waiting task leaves for good.
    #[inline(always)]
    pub(crate) fn leave(&self) -> T {
        (T::ONE - self.params.resubmit) * self.params.renege_rate
    }

    /// [`Self::serve`] and [`Self::leave`].
    #[inline(always)]
    pub(crate) fn pace(&self) -> (T, T) {
        (self.serve(), self.leave())
    }

    /// The servers that the arrivals would keep busy.
    #[inline(always)]
    pub(crate) fn load(&self) -> T {
        self.params.arrival_rate / self.serve()
    }

    /// The rate at which tasks leave for good, for each number in the system.
    #[inline(always)]
    pub(crate) fn deaths(&self) -> impl Fn(u32) -> T + Copy + use<T> {
        let (servers, (serve, leave)) = (self.params.servers, self.pace());
        move |n| {
            let busy = n.min(servers);
            T::from_u32(busy) * serve + T::from_u32(n - busy) * leave
        }
    }
}
