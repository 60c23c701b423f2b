//! One bound on one measure.

use super::problem::Measures;
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::model::Metrics;
use crate::model::latency::Question;

/// A bound that a sizing must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Bound<T> {
    /// The most that the measure may be; for a service level, the least.
    limit: T,
    /// The time that a tail or a service level speaks of. The other measures do not read it.
    t: T,
    /// One of the `BDQ_MEASURE_` constants.
    measure: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    reserved: [u32; 5],
}

/// Where a model has a measure.
pub(super) enum Source<T> {
    Steady,
    Latency(Question<T>),
}

impl<T: Real> Bound<T> {
    fn new(measure: Measures, limit: T, t: T) -> Self {
        Self { limit, t, measure: measure.number(), reserved: [0; 5] }
    }

    /// At most this share of the arrivals is turned away.
    pub fn p_block(most: T) -> Self {
        Self::new(Measures::BLOCKING, most, T::ZERO)
    }

    /// At most this share of the arrivals leaves unserved.
    pub fn p_abandon(most: T) -> Self {
        Self::new(Measures::ABANDONMENT, most, T::ZERO)
    }

    /// The mean wait of the admitted tasks is at most this.
    pub fn mean_wait(most: T) -> Self {
        Self::new(Measures::MEAN_WAIT, most, T::ZERO)
    }

    /// The mean wait of the tasks that reach a server is at most this.
    pub fn mean_wait_served(most: T) -> Self {
        Self::new(Measures::MEAN_WAIT_SERVED, most, T::ZERO)
    }

    /// The mean time in the system of the admitted tasks is at most this.
    pub fn mean_response(most: T) -> Self {
        Self::new(Measures::MEAN_RESPONSE, most, T::ZERO)
    }

    /// The servers are busy for at most this share of the time.
    pub fn utilization(most: T) -> Self {
        Self::new(Measures::UTILIZATION, most, T::ZERO)
    }

    /// At most this share of the admitted tasks would wait longer than `t`.
    pub fn wait_over(t: T, most: T) -> Self {
        Self::new(Measures::WAIT_OVER, most, t)
    }

    /// At most this share of the tasks that reach a server take longer than `t` in all.
    pub fn response_over(t: T, most: T) -> Self {
        Self::new(Measures::RESPONSE_OVER, most, t)
    }

    /// At least this share of all arrivals start service within `t`.
    pub fn service_level(t: T, least: T) -> Self {
        Self::new(Measures::SERVICE_LEVEL, least, t)
    }

    pub(super) fn kind(&self) -> Measures {
        Measures::numbered(self.measure)
    }

    pub(super) fn source(&self) -> Result<Source<T>, Error> {
        Ok(match self.kind() {
            Measures::BLOCKING
            | Measures::ABANDONMENT
            | Measures::MEAN_WAIT
            | Measures::MEAN_RESPONSE
            | Measures::UTILIZATION => Source::Steady,
            Measures::MEAN_WAIT_SERVED => Source::Latency(Question::MeanWaitServed),
            Measures::WAIT_OVER => Source::Latency(Question::WaitOver(self.t)),
            Measures::RESPONSE_OVER => Source::Latency(Question::ResponseOver(self.t)),
            Measures::SERVICE_LEVEL => Source::Latency(Question::ServiceLevel(self.t)),
            _ => return Err(Error::BoundMeasure),
        })
    }

    /// The time that it speaks of, or 0.
    pub(super) fn time(&self) -> T {
        match self.source() {
            Ok(Source::Latency(question)) => question.time().unwrap_or_default(),
            _ => T::ZERO,
        }
    }

    /// Its measure, if that is one of the steady state's.
    pub(super) fn field(&self, metrics: &Metrics<T>) -> T {
        match self.kind() {
            Measures::BLOCKING => metrics.p_block,
            Measures::ABANDONMENT => metrics.p_abandon,
            Measures::MEAN_WAIT => metrics.mean_wait,
            Measures::MEAN_RESPONSE => metrics.mean_response,
            _ => metrics.utilization,
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if let Source::Latency(question) = self.source()? {
            question.time()?;
        }
        let is_in_range = match self.kind() {
            Measures::MEAN_WAIT | Measures::MEAN_WAIT_SERVED | Measures::MEAN_RESPONSE => true,
            Measures::SERVICE_LEVEL => self.limit < T::ONE,
            _ => self.limit <= T::ONE,
        };
        ensure(self.limit.is_positive() && is_in_range, Error::BoundLimit)?;
        ensure(self.reserved.iter().all(|&word| word == 0), Error::Reserved)
    }

    /// Whether it holds at every arrival rate, if an unbounded line's tasks give up at the rate
    /// `leave`, and no server is slower than `serve`.
    pub(super) fn survives_any_rate(&self, serve: T, leave: T) -> bool {
        match self.kind() {
            Measures::BLOCKING => true,
            // This rises to the mean patience.
            Measures::MEAN_WAIT => outlasts(self.limit, leave),
            // Wherever a task is, it leaves at one of the two rates or faster.
            Measures::MEAN_RESPONSE => outlasts(self.limit, serve.min(leave)),
            // This grows as the logarithm of the rate.
            Measures::MEAN_WAIT_SERVED => false,
            // The other shares rise to 1, and a service level, whose limit is under 1, falls to 0.
            _ => self.limit >= T::ONE,
        }
    }

    /// The length of a line, moving at the rate `drain`, that is enough to show most misses of this
    /// bound; `None` if the bound is not on a time. A task further back has practically no chance to
    /// start within `t`, so turning it away cannot lower a service level.
    pub(super) fn telling_room(&self, drain: T) -> Option<u32> {
        let time = match self.kind() {
            Measures::BLOCKING | Measures::ABANDONMENT | Measures::UTILIZATION => return None,
            Measures::WAIT_OVER | Measures::RESPONSE_OVER | Measures::SERVICE_LEVEL => {
                T::of(2.0) * self.t
            }
            // If a hundredth of the tasks find it full, their waits alone use up the limit on a mean.
            _ => T::of(100.0) * self.limit,
        };
        (drain * time).to_u32().checked_add(256)
    }

    /// The bound is met if this is at most 1.
    pub(super) fn strain(&self, value: T) -> T {
        if self.kind() == Measures::SERVICE_LEVEL { self.limit / value } else { value / self.limit }
    }
}

/// Whether `time` is at least 1 / `rate`. A number times its inverse can round to under 1.
#[inline(always)]
pub(super) fn outlasts<T: Real>(time: T, rate: T) -> bool {
    time * rate >= T::ONE - T::EPSILON
}
