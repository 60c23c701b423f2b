//! Latency as users state it: over all arrivals, or over the tasks that reach a server.

use super::{Queue, QueueParams};
use crate::chain::ramp::{Mixture, Need, Ramp};
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::lanes::{Lanes, on_lanes};
use crate::math::negative_binomial::NegativeBinomial;
use crate::math::search::{Crossing, crossing, excess};
use crate::model::latency::{Pool, Question, Shares};

impl<T: Real> Queue<T> {
    /// The share of all arrivals that start service within `t`. A task that is turned away, or that
    /// gives up first, is a miss.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let (arrival_rate, service_rate, renege_rate) = (1.0_f64 / 36.0, 1.0 / 240.0, 1.0 / 60.0);
    /// let calls = QueueParams { arrival_rate, service_rate, renege_rate, servers: 9, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(calls)?.service_level(20.0)? - 0.879963).abs() < 1e-6);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[inline]
    pub fn service_level(&self, t: T) -> Result<T, Error> {
        ensure(t.is_nonnegative(), Error::Time)?;
        on_lanes!(self, Queue::service_level_on(t: T) -> Option<T>)
            .map_or_else(|| self.walk(Question::ServiceLevel(t)), Ok)
    }

    /// The chance that the wait and one service take longer than `t`, among the tasks that reach a
    /// server without giving up.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let params = QueueParams { arrival_rate: 1.0, service_rate: 2.0, servers: 1, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.response_over(3.0)? - (-3.0_f64).exp()).abs() < 1e-16);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[inline]
    pub fn response_over(&self, t: T) -> Result<T, Error> {
        ensure(t.is_nonnegative(), Error::Time)?;
        on_lanes!(self, Queue::response_over_on(t: T) -> Option<T>)
            .map_or_else(|| self.walk(Question::ResponseOver(t)), Ok)
    }

    /// The least time within which that share of those tasks end: 0.99 gives the p99 response.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let params = QueueParams { arrival_rate: 8.0_f64, service_rate: 1.0, servers: 10, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.response_quantile(0.99)? - 4.946111).abs() < 1e-6);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn response_quantile(&self, probability: T) -> Result<T, Error> {
        ensure(probability >= T::ZERO && probability < T::ONE, Error::Probability)?;
        let late = T::ONE - probability;
        if late == T::ONE {
            return Ok(probability / self.params.service_rate);
        }
        let guess = self.mean_wait_served()? - late.ln() / self.params.service_rate;
        let mut refusal = Ok(());
        let found = crossing(guess, T::MAX, T::of(4.0) * T::EPSILON, |t| {
            let tail = refusal.and_then(|()| self.response_over(t));
            refusal = tail.map(drop);
            (tail.map_or(T::INFINITY, |tail| excess(late / tail)), None)
        });
        refusal.and(match found {
            Crossing::Before => Ok(T::ZERO),
            Crossing::Between(_, t) => Ok(t),
            Crossing::After => Err(Error::Overflow),
        })
    }

    /// The mean wait of the tasks that reach a server without giving up.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let (arrival_rate, service_rate, renege_rate) = (1.0_f64 / 36.0, 1.0 / 240.0, 1.0 / 60.0);
    /// let calls = QueueParams { arrival_rate, service_rate, renege_rate, servers: 9, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(calls)?.mean_wait_served()? - 2.838814).abs() < 1e-6);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn mean_wait_served(&self) -> Result<T, Error> {
        self.walk(Question::MeanWaitServed)
    }

    pub(crate) fn answer(&self, question: Question<T>) -> Result<T, Error> {
        match question {
            Question::WaitOver(t) => self.wait_over(t),
            Question::ServiceLevel(t) => self.service_level(t),
            Question::ResponseOver(t) => self.response_over(t),
            Question::MeanWaitServed => self.mean_wait_served(),
        }
    }

    /// A bounded line that nobody leaves, which the product form can sum if it is short.
    #[inline(always)]
    fn patient_line<L: Lanes<T>>(&self, l: L) -> Option<Mixture<T>> {
        let found =
            self.found().filter(|_| self.is_bounded() && self.params.renege_rate == T::ZERO)?;
        Some(Mixture::of(l, found))
    }

    #[inline(always)]
    fn service_level_on<L: Lanes<T>>(&self, l: L, t: T) -> Option<T> {
        self.patient_line(l)?.passed(l, self.params.moves_by(t).exposure)
    }

    #[inline(always)]
    fn response_over_on<L: Lanes<T>>(&self, l: L, t: T) -> Option<T> {
        let (line, servers) = (self.patient_line(l)?, self.params.servers);
        let services = self.params.service_rate * t;
        if servers > 1 {
            return line.not_yet_left(l, T::from_u32(servers), services);
        }
        // With one server, a service is one more move of the line.
        let whole = Mixture { odds: T::ZERO, ramp: Ramp { len: line.ramp.len + 1, ..line.ramp } };
        whole
            .at_least_with_moments(l, NegativeBinomial::new(services, T::ZERO))
            .map(|[chance, ..]| chance)
    }

    #[inline(never)]
    fn walk(&self, question: Question<T>) -> Result<T, Error> {
        let QueueParams { service_rate, renege_rate, servers, .. } = self.params;
        let (pool, steady) = (Pool { servers, service_rate, renege_rate }, self.steady()?);
        let admitted = steady.p_immediate + steady.p_wait;
        let Some(found) = self.found() else {
            return pool.combine(
                question,
                Shares { start: T::ONE, wait: T::ZERO, admitted },
                T::ZERO,
            );
        };
        let odds = found.pool.odds() * found.line.shape(Need::all()).first;
        let (start, wait) = (T::ONE / (T::ONE + T::ONE / odds), T::ONE / (T::ONE + odds));
        pool.answer(found.line, Shares { start, wait, admitted }, question)
    }
}
