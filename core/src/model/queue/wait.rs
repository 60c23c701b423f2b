//! The wait of an admitted task for its first service, were it never to give up.

use super::{Queue, QueueParams};
use crate::chain::ramp::{Mixture, Ramp, Ramps};
use crate::error::{Error, ensure};
use crate::math::lanes::{Lanes, on_lanes};
use crate::math::negative_binomial::NegativeBinomial;
use crate::math::search::{Crossing, excess, quantile};
use crate::math::{Real, rough};

/// From a fair guess, Halley's method needs three or four steps. After these, a bracket takes over.
const HALLEY_STEPS: u32 = 8;

impl<T: Real> Queue<T> {
    /// The chance that an admitted task waits longer than `t`, in the steady state.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let params = QueueParams { arrival_rate: 1.0, service_rate: 2.0, servers: 1, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.wait_over(3.0)? - 0.5 * (-3.0_f64).exp()).abs() < 1e-16);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[inline]
    pub fn wait_over(&self, t: T) -> Result<T, Error> {
        ensure(t.is_nonnegative(), Error::Time)?;
        on_lanes!(self, Queue::wait_over_on(t: T) -> Result<T, Error>)
    }

    #[inline(always)]
    fn wait_over_on<L: Lanes<T>>(&self, l: L, t: T) -> Result<T, Error> {
        let Some(found) = self.found() else { return Ok(T::ZERO) };
        let (moves, ahead) = (self.params.moves_by(t), Mixture::of(l, found));
        match geometric(&ahead) {
            Some((waits, idle)) => Ok(waits * (-moves.exposure * pace(idle, moves.growth)).exp()),
            None => ahead.at_least(l, moves).ok_or(Error::LineTooLong),
        }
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
        on_lanes!(self, Queue::wait_exceeded_by(late: T) -> Result<T, Error>)
    }

    #[inline(always)]
    fn wait_exceeded_by<L: Lanes<T>>(&self, l: L, late: T) -> Result<T, Error> {
        let Some(found) = self.found() else { return Ok(T::ZERO) };
        let ahead = Mixture::of(l, found);
        let QueueParams { service_rate, servers, .. } = self.params;
        let time = |exposure: T| exposure / T::from_u32(servers) / service_rate;
        let t = time(if let Some((waits, idle)) = geometric(&ahead) {
            let fall = (waits / late).max(T::ONE).ln();
            fall * pace(T::ONE / idle, fall * self.impatience())
        } else {
            let (line, total) = found.line.ascend(l);
            // The chance of waiting, over `late`.
            let surplus = total / ((total + ahead.odds * line.first) * late);
            if surplus <= T::ONE {
                return Ok(T::ZERO);
            }
            let guess = self.guess_exposure(&found.line, line.mean / total, rough::ln(surplus));
            match self.halley(l, ahead, late, guess) {
                Some(exposure) => exposure,
                None => return self.bracket(late, time(guess)),
            }
        });
        // A few last bits past the root, the tail as it is rounded has nearly always fallen far enough.
        let t = t * (T::ONE + T::of(4.0) * T::EPSILON);
        ensure(t.is_in_range(), Error::Overflow).map(|()| t)
    }

    /// What admitted tasks find: the steady state of a queue with one place fewer. `None` if they
    /// never wait.
    #[inline(always)]
    pub(super) fn found(&self) -> Option<Ramps<T>> {
        let mut ramps = self.ramps();
        ramps.line.len = ramps.line.len.checked_sub(self.is_bounded().into())?;
        (!self.is_idle()).then_some(ramps)
    }

    /// c mu t for the t at which the tail has fallen by exp(`fall`), were the wait a gamma law.
    #[inline(always)]
    fn guess_exposure(&self, line: &Ramp<T>, mean: T, fall: T) -> T {
        let (len, stages) = (T::from_u32(line.len), mean + T::ONE);
        let near_end = mean.min(len - mean);
        let spread = (near_end * (near_end + T::ONE)).min(len * len / T::of(12.0));
        let variance = stages + spread.min(T::ONE / line.slope.abs());
        // The normal quantile by Abramowitz and Stegun's 26.2.22, and then Wilson and Hilferty's cube.
        let y = rough::sqrt(fall + fall);
        let z = y - (T::of(2.307) + T::of(0.27) * y) / (T::ONE + y * (T::ONE + T::of(0.045) * y));
        let width = rough::sqrt(variance) / (T::of(3.0) * stages);
        let root = T::ONE + width * (z - width);
        let last_place = len + T::ONE + z.max(T::ZERO) * rough::sqrt(len) + fall;
        let beyond_first = ((stages * root * root * root).min(last_place) - fall).max(T::ZERO);
        // Those ahead who give up shorten every stage but the last.
        fall + beyond_first / (T::ONE + T::of(0.5) * (stages + beyond_first) * self.impatience())
    }

    /// c mu t at the root of ln(tail / `late`), by Halley's method, where the line is short.
    #[inline(always)]
    fn halley<L: Lanes<T>>(&self, l: L, ahead: Mixture<T>, late: T, mut exposure: T) -> Option<T> {
        let (impatience, scale) = (self.impatience(), T::ONE / late);
        for _ in 0..HALLEY_STEPS {
            let moves = NegativeBinomial::new(exposure, exposure * impatience);
            let [tail, rate, rate_by_k] = ahead.at_least_with_moments(l, moves)?;
            // With k ahead the density is (c mu + k xi) P(moves = k), so `rate` is the density times t.
            let growth = moves.growth;
            let (hazard, gain) = (rate / tail, growth * (T::ONE - moves.step) / moves.step);
            let bend = T::of(0.5) * (gain * rate_by_k / rate - exposure + hazard);

            let excess = excess(tail * scale);
            let step = excess / (hazard + (excess * bend).max(T::of(-0.5) * hazard));
            // The error left is the cube of the step, on the shortest scale that the tail has.
            let left = step * step * (T::ONE + bend * bend + exposure + growth * growth);
            exposure += exposure * step.max(T::of(-0.75)).min(T::of(3.0));
            if left < T::of(if T::SINGLE { 2e-4 } else { 3e-10 }) {
                return Some(exposure);
            }
        }
        None
    }

    #[inline(never)]
    fn bracket(&self, late: T, guess: T) -> Result<T, Error> {
        let tail = |t| self.wait_over(t);
        match quantile(guess, late, |t| tail(t).unwrap_or_default()) {
            Crossing::Before => Ok(T::ZERO),
            Crossing::Between(_, t) => tail(t).map(|_| t),
            Crossing::After => Err(Error::Overflow),
        }
    }
}

/// For an unbounded line that nobody leaves for good: the chance of waiting, and then that of
/// being first.
#[inline(always)]
fn geometric<T: Real>(&Mixture { odds, ramp }: &Mixture<T>) -> Option<(T, T)> {
    (!ramp.is_bounded() && ramp.slope == T::ZERO).then(|| {
        let idle = ((ramp.base - T::ONE) / ramp.base).min(T::ONE);
        (T::ONE / (T::ONE + odds * idle), idle)
    })
}

/// ln(1 + `factor` (exp(`growth`) - 1)) / `growth`. On a geometric line, tasks that renege and
/// always rejoin still move this one up. The inverse has the same form, with 1 / `factor`.
#[inline(always)]
fn pace<T: Real>(factor: T, growth: T) -> T {
    if growth * (T::ONE + factor) < T::EPSILON {
        factor
    } else if growth < T::of(64.0) {
        (factor * growth.exp_m1()).ln_1p() / growth
    } else {
        T::ONE + (factor + (-growth).exp()).ln() / growth
    }
}
