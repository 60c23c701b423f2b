//! Long horizons, by implicit steps that grow as the distribution smooths.
//!
//! A step of length h uses the resolvent R = (I - h Q / a)^-1, which moves the chain on by an
//! exponential time. With W = I - R and Laguerre's polynomials L_k,
//!
//! ```text
//! exp(h Q) = R (L_0(a) + L_1(a) W + ... + L_(m-1)(a) W^(m-1)) + remainder.
//! ```
//!
//! The remainder is W^m times a mixture of exp(u Q), u <= h, whose total weight is 1 plus the
//! variation of L_m over [0, a]. No exp(u Q) adds to a summed absolute value. So the size of W^m p
//! bounds a step's error on any chain, and the errors of the steps at worst add up.

use super::bound::log_above;
use super::kernel::floor;
use super::probability::normalize;
use super::{Part, TRANSIENT_WORK_PER_STATE, neighbour};
use crate::error::{Error, ensure};
use crate::math::Real;
use core::ops::Range;

/// a. More would take longer steps, but the coefficients grow as exp(a / 2), and rounding with them.
const POLE: f64 = 6.0;

/// The most terms that a step may take.
const MOST_TERMS: u32 = 40;

/// No less than the remainder's total weight, for any number of terms up to [`MOST_TERMS`].
const REMAINDER: f64 = 17.0;

/// A looser tolerance is read as this one, so that the steps keep most of the mass.
const LOOSEST: f64 = 0.125;

/// The least tolerance, in units of the last place. Each step is charged its usual rounding, and a
/// few steps in a row can all round worse than that.
const TIGHTEST: f64 = 80.0;

/// The work that one call may do, in states times solves. A compensated solve counts twice.
const BUDGET: u32 = 1 << 28;

/// What is held for each state, at these indices.
type Cell<T> = [T; TRANSIENT_WORK_PER_STATE];
/// The distribution after the last step that was accepted.
const LAW: usize = 0;
/// The distribution after this step, so far.
const SUM: usize = 1;
/// W^k times the law.
const TERM: usize = 2;
/// The mass that comes this far toward the middle, and no further.
const TURNED: usize = 3;
/// Of the mass that comes this far toward the middle, the share that comes no further.
const TURNS: usize = 4;
/// Of the mass that has been here and ends no nearer to the middle, the share that ends here.
const STAYS: usize = 5;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// A low estimate of the work that implicit steps would do from `p`. A step moves a law by a
    /// share of its width and costs that width, so the work goes by the states that it travels.
    #[inline(never)]
    pub(super) fn implicit_work(&self, t: T, tolerance: T, p: &[T]) -> u32 {
        let mut mass = T::ZERO;
        let below_median = p.iter().take_while(|&&x| {
            mass += x;
            mass < T::of(0.5)
        });
        let median = self.last.min(self.first + below_median.count());
        let digits = log_above(T::ONE / tolerance.min(T::of(LOOSEST)));
        // Nearly every solve in `f32` is compensated.
        let each = (T::of(if T::SINGLE { 72.0 } else { 36.0 }) * digits).to_u32();
        let travel = |upward| {
            let (mut n, mut time) = (median, T::ZERO);
            let crossed = (1..=BUDGET / each.max(1) + 1).take_while(|&distance| {
                let (onward, back) = self.along(n, upward);
                // The drift, and the speed at which a standard deviation of this size grows.
                let speed = onward - back + (onward + back) / T::from_u32(2 * distance);
                (n, time) = (neighbour(n, upward), time + T::ONE / speed);
                onward > T::ZERO && speed > T::ZERO && time < t
            });
            crossed.count() as u32
        };
        travel(false).max(travel(true)) * each
    }

    /// Advances `p`, whose mass lies in the states `held`, by `t`. No total rate is above `rate`.
    /// The steps are taken in `work`, so a refusal leaves `p` as it was.
    #[inline(never)]
    pub(super) fn by_implicit_steps(
        &self,
        rate: T,
        t: T,
        tolerance: T,
        held: Range<usize>,
        p: &mut [T],
        work: &mut [T],
    ) -> Result<(), Error> {
        // Past these, a pivot overflows or a share underflows.
        let limit = T::MAX * T::of(1.0 / 64.0);
        ensure(rate < limit && rate * t < limit, Error::TooMuchWork)?;
        ensure(self.implicit_work(t, tolerance, p) <= BUDGET, Error::TooMuchWork)?;
        ensure(tolerance >= T::of(TIGHTEST) * T::EPSILON, Error::ToleranceTooTight)?;
        let cells = work.as_chunks_mut().0.get_mut(..p.len()).ok_or(Error::ShortWork)?;
        let mut held = held.start - self.first..held.end - self.first;
        let start = p.get(held.clone()).ok_or(Error::ShortBuffer)?;
        for (cell, &p) in window(cells, &held)?.iter_mut().zip(start) {
            cell[LAW] = p;
        }

        let tolerance = tolerance.min(T::of(LOOSEST));
        let (mut now, mut step, mut steps) = (T::ZERO, T::ONE / rate, 0);
        let (mut spent, mut widest, mut budget) = (T::ZERO, T::ZERO, BUDGET);
        let mut left = tolerance;
        while now < t {
            let then = (now + step).min(t);
            // A difference, so that the steps add up to `t` however their ends are rounded.
            step = then - now;
            let allowed = (left / T::from_u32(256 + steps)).max(T::EPSILON);
            // What is cut off leaves an edge, which the next step's bound counts in full.
            let tail = allowed * T::of(1.0 / (16.0 * REMAINDER));

            let first = self.escape(self.first + held.start, false, step, tail);
            let last = self.escape(self.first + held.end - 1, true, step, tail);
            let reached = first - self.first..last + 1 - self.first;
            let states = reached.len() as u32 + 16;
            let plain_noise = T::EPSILON * T::from_u32(states);
            let compensated = plain_noise > allowed + allowed;
            let noise = if compensated { T::of(4.0) * T::EPSILON } else { plain_noise };
            // The factors and the window's edges cost about as much as four terms.
            let cost = |terms: u32| states.saturating_mul((terms + 4) << u32::from(compensated));
            ensure(step > T::ZERO && cost(MOST_TERMS) <= budget, Error::TooMuchWork)?;
            for margin in [reached.start..held.start, held.end..reached.end] {
                window(cells, &margin)?.iter_mut().for_each(|cell| cell[LAW] = T::ZERO);
            }
            let cells = window(cells, &reached)?;
            let (part, clock) = (Part { first, last, ..*self }, T::of(POLE) / step);
            let (lower, upper) = halves(cells);
            part.factor(clock, true, lower.iter_mut());
            part.factor(clock, false, upper.iter_mut().rev());
            let (terms, error) = expand(cells, allowed, noise, compensated);
            budget -= cost(terms);
            if error <= allowed {
                cells.iter_mut().for_each(|cell| cell[LAW] = cell[SUM]);
                let kept = trim(cells, tail);
                held = reached.start + kept.start..reached.start + kept.end;
                (now, steps, widest) = (then, steps + 1, widest.max(deviation(cells)));
                // Each of the two escapes and the two cuts costs twice its mass.
                spent += error + T::of(8.0) * tail + rounding(cells, noise);
                // The rates' own rounding tilts a law in proportion to its width.
                left = tolerance - spent - T::EPSILON * (T::of(16.0) + widest + widest);
                ensure(left > T::ZERO, Error::ToleranceTooTight)?;
                step *= T::from_u32(MOST_TERMS * 5 / 8) / T::from_u32(terms);
            } else {
                step *= T::of(0.5);
            }
        }
        let law = window(cells, &held)?;
        p.fill(T::ZERO);
        p.iter_mut().skip(held.start).zip(law).for_each(|(p, cell)| *p = cell[LAW]);
        normalize(p, T::ZERO);
        Ok(())
    }

    /// The nearest state that the chain, from no further out than `from`, passes within `t` with a
    /// chance of at most `chance`: Chernoff's bound on the passage time, with a wall behind `from`.
    fn escape(&self, from: usize, upward: bool, t: T, chance: T) -> usize {
        let (clock, mut bound) = (T::of(16.0) / t, T::of(8.9e6));
        let (mut n, mut fails) = (from, T::ZERO);
        loop {
            let (onward, back) = self.along(n, upward);
            let lost = clock + back * fails;
            let total = lost + onward;
            (fails, bound) = (lost / total, bound * (onward / total));
            if !(onward > T::ZERO && bound > chance) {
                return n;
            }
            n = neighbour(n, upward);
        }
    }

    /// Factors the resolvent for an exponential time of rate `clock`, on a walk from one end to the
    /// middle, and starts the series.
    ///
    /// As in the elimination of Grassmann, Taksar and Heyman, a pivot is built from the rate `lost`
    /// at which the time runs out in or behind a state. Subtraction would cancel it in a long step.
    fn factor<'a>(&self, clock: T, upward: bool, cells: impl Iterator<Item = &'a mut Cell<T>>) {
        let mut n = if upward { self.first } else { self.last };
        let (mut lost, mut ahead, mut turns) = (Carry::default(), T::ZERO, T::ZERO);
        for cell in cells {
            let (onward, back) = self.along(n, upward);
            if back + back > lost.value + ahead {
                // Near a load of 1 the change is small, and its rounding would act as a drift.
                lost.add::<true>(clock, turns * (lost.value - (back - ahead)));
            } else {
                lost = Carry { value: clock + back * turns, rest: T::ZERO };
            }
            (ahead, turns) = (onward, lost.value / (lost.value + onward));
            (cell[TURNS], cell[STAYS]) = (turns, clock / lost.value);
            (cell[TERM], cell[SUM]) = (cell[LAW], T::ZERO);
            n = neighbour(n, upward);
        }
    }
}

/// The lower half has the odd state, if there is one.
fn halves<T>(cells: &mut [Cell<T>]) -> (&mut [Cell<T>], &mut [Cell<T>]) {
    cells.split_at_mut_checked(cells.len().div_ceil(2)).unwrap_or_default()
}

fn window<'a, T>(cells: &'a mut [Cell<T>], at: &Range<usize>) -> Result<&'a mut [Cell<T>], Error> {
    cells.get_mut(at.clone()).ok_or(Error::ShortWork)
}

/// Sums the series until its error is `allowed`, or gives up. Gives the terms taken and the error.
fn expand<T: Real>(cells: &mut [Cell<T>], allowed: T, noise: T, compensated: bool) -> (u32, T) {
    let (mut weight, mut before, mut error) = (T::ONE, T::ZERO, T::INFINITY);
    for terms in 1..=MOST_TERMS {
        let (smoothed, rest) = if compensated {
            solve::<T, true>(cells, weight)
        } else {
            solve::<T, false>(cells, weight)
        };
        // The law's own rounding is in every power of W, and is no error of the series. It is
        // told from the rest by being small, and by vanishing under R.
        error = T::of(REMAINDER) * rest.min(smoothed + (rest - noise).max(T::ZERO));
        if error <= allowed {
            return (terms, error);
        }
        let (k, next) = (T::from_u32(terms - 1), T::from_u32(terms));
        (weight, before) = (((k + next - T::of(POLE)) * weight - k * before) / next, weight);
    }
    (MOST_TERMS, error)
}

/// Adds `weight` times R of the term to the sum, and multiplies the term by W. Gives the summed
/// absolute values of the two products.
///
/// A sweep waits on its own last result, so two run at once: from both ends to the middle, and back.
#[inline(never)]
fn solve<T: Real, const COMPENSATED: bool>(cells: &mut [Cell<T>], weight: T) -> (T, T) {
    let (lower, upper) = halves(cells);
    let [a, b] = [lower.last(), upper.first()].map(|cell| cell.map_or(T::ONE, |cell| cell[TURNS]));
    let (lower, odd) = lower.split_at_mut_checked(upper.len()).unwrap_or_default();
    let [mut low, mut high] = [Sweep::<T, COMPENSATED>::default(); 2];
    for (below, above) in lower.iter_mut().zip(upper.iter_mut().rev()) {
        low.inward(below);
        high.inward(above);
    }
    odd.iter_mut().for_each(|cell| low.inward(cell));

    // What reaches the middle link crosses it to and fro, until it turns back on one side.
    let (rising, falling, passes) = (low.leftover(), high.leftover(), T::ONE - a);
    let above = (rising + passes * falling) * (b / (a + passes * b));
    let [mut low, mut high] = [rising + falling - above, above].map(Sweep::<T, COMPENSATED>::with);
    odd.iter_mut().for_each(|cell| low.outward(cell, weight));
    for (below, above) in lower.iter_mut().rev().zip(upper) {
        low.outward(below, weight);
        high.outward(above, weight);
    }
    (low.smoothed + high.smoothed, low.rest + high.rest)
}

/// Carries mass along and sets down a share of it at each state, so that none is made or lost.
#[derive(Clone, Copy, Default)]
struct Sweep<T, const COMPENSATED: bool> {
    carried: Carry<T>,
    /// What was set down last. It is taken from `carried` at the next state.
    share: T,
    smoothed: T,
    rest: T,
}

impl<T: Real, const COMPENSATED: bool> Sweep<T, COMPENSATED> {
    fn with(mass: T) -> Self {
        Self { carried: Carry { value: mass, rest: T::ZERO }, ..Self::default() }
    }

    fn leftover(self) -> T {
        self.carried.value - self.share + self.carried.rest
    }

    #[inline(always)]
    fn exchange(&mut self, gain: T, fraction: T) -> T {
        self.carried.add::<COMPENSATED>(gain + floor(), self.share);
        self.share = fraction * self.carried.value;
        self.share
    }

    #[inline(always)]
    fn inward(&mut self, cell: &mut Cell<T>) {
        cell[TURNED] = self.exchange(cell[TERM], cell[TURNS]);
    }

    #[inline(always)]
    fn outward(&mut self, cell: &mut Cell<T>, weight: T) {
        let stays = self.exchange(cell[TURNED], cell[STAYS]);
        cell[SUM] += weight * stays;
        cell[TERM] -= stays;
        self.smoothed += stays.abs();
        self.rest += cell[TERM].abs();
    }
}

/// A running value, and what rounding has left out of it.
#[derive(Clone, Copy, Default)]
struct Carry<T> {
    value: T,
    rest: T,
}

impl<T: Real> Carry<T> {
    #[inline(always)]
    fn add<const COMPENSATED: bool>(&mut self, gain: T, loss: T) {
        if COMPENSATED {
            let change = (gain - loss) + self.rest;
            let value = self.value + change;
            *self = Self { value, rest: change - (value - self.value) };
        } else {
            self.value = (self.value + gain) - loss;
        }
    }
}

/// The cells that are left when each end is cut off up to a mass of `tail`.
fn trim<T: Real>(cells: &[Cell<T>], tail: T) -> Range<usize> {
    let counts = |mass: &mut T, cell: &Cell<T>| {
        *mass += cell[LAW].abs();
        *mass > tail
    };
    let (mut below, mut above) = (T::ZERO, T::ZERO);
    let first = cells.iter().position(|cell| counts(&mut below, cell)).unwrap_or(0);
    let last = cells.iter().rposition(|cell| counts(&mut above, cell)).unwrap_or(0);
    first..last + 1
}

/// An estimate of a step's rounding. The series magnifies that of its first solve a times, and only
/// a law that lies on many states averages it out.
fn rounding<T: Real>(cells: &[Cell<T>], noise: T) -> T {
    // The squares of the tails would be slow subnormals.
    let chances = cells.iter().map(|cell| cell[LAW].max(T::EPSILON));
    let squares = chances.fold(T::ZERO, |sum, chance| sum + chance * chance);
    T::of(0.125) * noise + T::of(POLE) * T::EPSILON * squares.sqrt()
}

/// The law's mean distance from its mean, in states.
fn deviation<T: Real>(cells: &[Cell<T>]) -> T {
    let from = |centre: T| {
        let distances =
            (0..).zip(cells).map(|(n, cell)| (T::from_u32(n) - centre).abs() * cell[LAW]);
        distances.fold(T::ZERO, |sum, distance| sum + distance)
    };
    from(from(T::ZERO))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remainder_weighs_no_more_than_is_allowed_for() {
        let laguerre = |degree: u32, x: f64| {
            let next =
                |(this, before), k| (((2.0 * k + 1.0 - x) * this - k * before) / (k + 1.0), this);
            (0..degree).map(f64::from).fold((1.0, 0.0), next).0
        };
        for terms in 1..=MOST_TERMS {
            let at = |i: u32| laguerre(terms, POLE * f64::from(i) / 4096.0);
            let variation: f64 = (0..4096).map(|i| (at(i + 1) - at(i)).abs()).sum();
            assert!(1.0 + variation < REMAINDER, "{terms} terms: {variation}");
        }
    }
}
