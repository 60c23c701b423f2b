//! Latency as users state it: over all arrivals, or over the tasks that reach a server.

use super::{Queue, QueueParams};
use crate::chain::ramp::{Mixture, Need, Ramp, Ramps, greatest_load};
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::lanes::{Lanes, on_lanes};
use crate::math::negative_binomial::NegativeBinomial;
use crate::math::search::{Crossing, quantile};
use crate::model::latency::{Pool, Question, Shares};

/// The most that a difference may magnify the error of its terms. Past that, a walk sums the answer.
const MOST_LOSS: f64 = 4.0;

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
            .or_else(|| self.service_level_with_reneging(t))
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
        self.short_response_over(t).map_or_else(|| self.walk(Question::ResponseOver(t)), Ok)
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
        let walk = self.walker()?;
        let guess = walk(Question::MeanWaitServed)? - late.ln() / self.params.service_rate;
        let mut refusal = Ok(());
        let found = quantile(guess, late, |t| {
            let tail = refusal.and_then(|()| {
                self.short_response_over(t).map_or_else(|| walk(Question::ResponseOver(t)), Ok)
            });
            refusal = tail.map(drop);
            tail.unwrap_or_default()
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
            // A search divides by this, so it must not be -0.
            Question::ServiceLevel(t) => self.service_level(t).map(T::abs),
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

    /// `None` if it takes a walk.
    #[inline(always)]
    fn short_response_over(&self, t: T) -> Option<T> {
        on_lanes!(self, Queue::response_over_on(t: T) -> Option<T>)
            .or_else(|| self.response_over_with_reneging(t))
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

    /// What admitted tasks find, if the line's weights fall at the rates at which it moves. Then a
    /// place's weight, times the chance of reaching a server from it, is in proportion to the next place's.
    #[inline(always)]
    fn impatient_line(&self) -> Option<Ramps<T>> {
        let QueueParams { renege_rate, feedback, resubmit, .. } = self.params;
        self.found().filter(|_| renege_rate > T::ZERO && feedback == resubmit)
    }

    /// For the tasks that would reach a server if only this `share` of the servers moved the `line`:
    /// the weight of those that still wait at `t`, and that of them all, the front place's being 1.
    fn reaching(&self, line: Ramp<T>, share: T, t: T) -> Option<[T; 2]> {
        let QueueParams { service_rate, renege_rate, servers, .. } = self.params;
        let (services, growth) =
            (share * T::from_u32(servers) * (service_rate * t), renege_rate * t);
        Ramp { base: share * line.base + line.slope, ..line }
            .weight_at_least(NegativeBinomial::new(services + growth, growth))
    }

    /// Those that start at once or reach a server, less those that reach it late.
    #[inline(never)]
    fn service_level_with_reneging(&self, t: T) -> Option<T> {
        let Ramps { pool, line } = self.impatient_line()?;
        let ([late, all], odds) = (self.reaching(line, T::ONE, t)?, pool.odds());
        let reaches = T::ONE / (T::ONE + self.impatience());
        let (in_time, total) =
            (odds + reaches * (all - late), odds + T::ONE + all / line.ratio(T::ONE));
        (reaches * all <= T::of(MOST_LOSS) * in_time && total < greatest_load())
            .then(|| (in_time / total).min(T::ONE))
    }

    /// Those that still wait, and those that have started and are still there. The latter are
    /// exp(-mu t) of those that would have started, had the line been moved by one server fewer.
    #[inline(never)]
    fn response_over_with_reneging(&self, t: T) -> Option<T> {
        let Ramps { pool, line } = self.impatient_line()?;
        let (servers, impatience) = (T::from_u32(self.params.servers), self.impatience());
        let (others, services) = ((servers - T::ONE) / servers, self.params.service_rate * t);
        // The two lines round their rates differently, and more moves would pass the bound on the error.
        (servers * services < T::of(128.0)).then_some(())?;
        let ([waiting, all], [not_started, tilted]) =
            (self.reaching(line, T::ONE, t)?, self.reaching(line, others, t)?);
        let (stays, odds) = ((-services).exp(), pool.odds() * (T::ONE + impatience));
        let gain = stays * ((T::ONE + impatience) / (others + impatience));
        let (late, total) = (stays * odds + waiting + gain * (tilted - not_started), odds + all);
        (gain * tilted <= T::of(MOST_LOSS) * late && late + total < greatest_load())
            .then(|| (late / total).min(T::ONE))
    }

    #[inline(never)]
    fn walk(&self, question: Question<T>) -> Result<T, Error> {
        self.walker()?(question)
    }

    /// Answers any number of questions from one steady state, which on a chip is itself a walk.
    #[inline(always)]
    fn walker(&self) -> Result<impl Fn(Question<T>) -> Result<T, Error>, Error> {
        let QueueParams { service_rate, renege_rate, servers, .. } = self.params;
        let (pool, steady) = (Pool { servers, service_rate, renege_rate }, self.steady()?);
        let admitted = steady.p_immediate + steady.p_wait;
        let found = self.found().map(|Ramps { pool, line }| {
            let odds = pool.odds() * line.shape(Need::all()).first;
            let (start, wait) = (T::ONE / (T::ONE + T::ONE / odds), T::ONE / (T::ONE + odds));
            (line, Shares { start, wait, admitted })
        });
        Ok(move |question| match found {
            Some((line, shares)) => pool.answer(line, shares, question),
            None => {
                pool.combine(question, Shares { start: T::ONE, wait: T::ZERO, admitted }, T::ZERO)
            }
        })
    }
}
