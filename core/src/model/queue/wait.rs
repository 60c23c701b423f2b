//! The wait of an admitted task for its first service, were it never to give up.

use super::progress::Progress;
use super::steady::Halves;
use super::{Queue, QueueParams};
use crate::chain::ramp::{Need, Ramp, negligible};
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, UNBOUNDED};
use crate::math::search::{Crossing, crossing, least};
use crate::math::sum::Sum;
use crate::math::{Real, rough};

/// The most terms in each tail of a search, which takes up to a hundred tails. A tail is longer only
/// if nearly every task that reneges rejoins a line of millions.
const MOST_SEARCH_TERMS: u32 = 1 << 21;

impl<T: Real> Queue<T> {
    /// The chance that an admitted task waits longer than `t`, in the steady state.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let params = QueueParams { arrival_rate: 1.0, service_rate: 2.0, servers: 1, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.wait_over(3.0)? - 0.5 * (-3.0_f64).exp()).abs() < 1e-16);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn wait_over(&self, t: T) -> Result<T, Error> {
        ensure(t.is_nonnegative(), Error::Time)?;
        self.found()?.map_or(Ok(T::ZERO), |found| found.wait_over(t, u32::MAX))
    }

    /// [`Self::wait_over`] as one probe of a search, for a `t` that has been checked.
    pub(crate) fn probe_wait_over(&self, t: T) -> Result<T, Error> {
        self.found()?.map_or(Ok(T::ZERO), |found| found.wait_over(t, MOST_SEARCH_TERMS))
    }

    /// The least time within which that share of admitted tasks start: 0.99 gives the p99 wait.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let params = QueueParams { arrival_rate: 950.0_f64, service_rate: 1.0, servers: 1000, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.wait_quantile(0.99)? - 0.0384128).abs() < 1e-7);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn wait_quantile(&self, probability: T) -> Result<T, Error> {
        ensure(probability >= T::ZERO && probability < T::ONE, Error::Probability)?;
        let late = T::ONE - probability;
        let Some(found) = self.found()?.filter(|found| found.waits > late) else {
            return Ok(T::ZERO);
        };
        let QueueParams { service_rate, renege_rate, servers, .. } = self.params;
        let drain = T::from_u32(servers) * service_rate + found.mean_ahead * renege_rate;
        let mut guess = (found.mean_ahead + T::ONE) / drain;
        if found.is_geometric() {
            // Such a wait is exponential, unless tasks rejoin the line. Aim a little high: a probe
            // on the root itself reads only rounding, which tells the secant nothing.
            guess *= rough::ln(found.waits / late) + T::of(1e-3);
        }
        let mut over = Ok(T::ONE);
        let crossed = crossing(guess, T::MAX, |t| {
            over = over.and_then(|_| found.wait_over(t, MOST_SEARCH_TERMS));
            over.map_or(T::INFINITY, |over| (late / over).ln())
        });
        match over.and(Ok(crossed))? {
            Crossing::Before => Ok(T::ZERO),
            Crossing::Between(_, t) => Ok(t),
            Crossing::After => Err(Error::Overflow),
        }
    }

    /// What admitted tasks find; `None` if they never wait.
    fn found(&self) -> Result<Option<Found<'_, T>>, Error> {
        let [pool, mut line] = self.ramps().split();
        if self.is_idle() || line.len == 0 {
            return Ok(None);
        }
        // They see the steady state of a queue with one place fewer.
        line.len -= u32::from(self.is_bounded());
        let halves = Halves::new([pool, line], Need::rough_first());
        let found = Found {
            params: &self.params,
            line,
            waits: halves.in_line,
            mean_ahead: halves.line.mean,
        };
        let in_reach =
            self.is_bounded() || found.is_geometric() || found.at(MAX_CAPACITY).1 < T::MIN_POSITIVE;
        ensure(in_reach, Error::LineTooLong)?;
        Ok(Some(found))
    }
}

struct Found<'a, T> {
    params: &'a QueueParams<T>,
    /// The chance of having to wait.
    waits: T,
    /// The law of the number ahead of a task that has to, and its mean.
    line: Ramp<T>,
    mean_ahead: T,
}

impl<T: Real> Found<'_, T> {
    fn is_geometric(&self) -> bool {
        self.line.len == UNBOUNDED && self.line.slope == T::ZERO
    }

    /// The chances that exactly `ahead` are ahead, and that at least so many are.
    fn at(&self, ahead: u32) -> (T, T) {
        let halves =
            Halves::new([Ramp { len: ahead, ..self.line }, self.line.after(ahead)], Need::all());
        (halves.in_line * halves.line.first, halves.in_line)
    }

    fn wait_over(&self, t: T, most_terms: u32) -> Result<T, Error> {
        let over =
            if self.is_geometric() { self.geometric(t) } else { self.mixture(t, most_terms)? };
        Ok(self.waits * over.min(T::ONE))
    }

    /// The generating function of the count in `progress`, at the line's ratio.
    fn geometric(&self, t: T) -> T {
        let QueueParams { service_rate, renege_rate, servers, .. } = *self.params;
        let (idle, reneged) = (T::ONE / (T::ONE + self.mean_ahead), renege_rate * t);
        // Tasks that renege and always rejoin still move this one up the line.
        let pace = if reneged < T::EPSILON {
            idle
        } else if reneged < T::of(64.0) {
            (idle * reneged.exp_m1()).ln_1p() / reneged
        } else {
            T::ONE + (idle + (-reneged).exp()).ln() / reneged
        };
        (-T::from_u32(servers) * (service_rate * t) * pace).exp()
    }

    /// The sum, over the numbers ahead, of their chance times the chance of then waiting over `t`.
    fn mixture(&self, t: T, most_terms: u32) -> Result<T, Error> {
        let (most, mode) = (self.line.len.min(MAX_CAPACITY), self.line.mode());
        let Some(mut progress) = Progress::start(self.params, t, most) else { return Ok(T::ZERO) };
        let mut weight = self.at(progress.ahead).0;
        if progress.ahead < mode && weight < negligible() {
            let first = least(progress.ahead, mode, mode, |k| self.at(k).0 >= negligible());
            let Some(first) = first else { return Ok(T::ZERO) };
            if !progress.advance_to(first) {
                return Ok(progress.over());
            }
            weight = self.at(first).0;
        }
        let (mut sum, last) = (Sum::default(), progress.ahead.saturating_add(most_terms));
        for next in progress.ahead + 1..most + 2 {
            ensure(next <= last, Error::TooMuchWork)?;
            sum.add(weight * progress.over());
            let ratio = self.line.ratio(T::from_u32(next));
            // Past the mode, the weights left sum to less than weight / (ratio - 1).
            let spent = weight < T::EPSILON * T::of(0.25) * sum.total() * (ratio - T::ONE);
            if next > most || spent || weight < T::MIN_POSITIVE {
                break;
            }
            if !progress.advance() {
                sum.add(progress.over() * self.at(next).1);
                break;
            }
            weight /= ratio;
        }
        Ok(sum.total())
    }
}
