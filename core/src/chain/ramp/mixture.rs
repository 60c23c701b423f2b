//! The chance that a negative binomial count is at most the state of a ramp.

use super::product_form::{Geometric, Poisson, Up, most_states, sums};
use super::{Ramp, Ramps, convolution, greatest_load};
use crate::math::Real;
use crate::math::hint::rarely;
use crate::math::lanes::{Lanes, on_lanes};
use crate::math::negative_binomial::NegativeBinomial;

/// A state k, which with some chance is on a ramp and is then distributed as the ramp is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mixture<T> {
    /// The weight of being off the ramp, over that of the ramp's first state. May be infinite.
    pub odds: T,
    pub ramp: Ramp<T>,
}

impl<T: Real> Mixture<T> {
    /// On the second of two ramps.
    #[inline(always)]
    pub(crate) fn of<L: Lanes<T>>(l: L, ramps: Ramps<T>) -> Self {
        Self { odds: ramps.pool.odds_on(l), ramp: ramps.line }
    }

    /// P(on the ramp, and `count` <= k); `None` if that depends on states past the limit.
    #[inline(always)]
    pub(crate) fn at_least<L: Lanes<T>>(self, l: L, count: NegativeBinomial<T>) -> Option<T> {
        match self.at_least_with_moments(l, count) {
            Some([chance, ..]) => Some(chance),
            None => self.at_least_of_any_length(count),
        }
    }

    /// That chance, and the means of P(`count` = k) (exposure + k growth) times 1 and k, which give
    /// its derivatives. `None` unless the states that matter are few.
    #[inline(always)]
    pub(crate) fn at_least_with_moments<L: Lanes<T>>(
        self,
        l: L,
        count: NegativeBinomial<T>,
    ) -> Option<[T; 3]> {
        let [within, total, rate, rate_by_k] = self.ramp.weigh(l, count)?;
        let scale = T::ONE / (self.odds + total);
        Some([(within * scale).min(T::ONE), rate * scale, rate_by_k * scale])
    }

    /// For a geometric ramp with one state more, which a count never passes: P(off the ramp, or a
    /// Poisson count with this `mean` > k). `None` unless the ramp is short.
    #[inline(always)]
    pub(crate) fn passed<L: Lanes<T>>(self, l: L, mean: T) -> Option<T> {
        let (factor, none) = (T::ONE / self.ramp.base, (-mean).exp());
        let (passed, [weights, last]) =
            self.ramp.passed(l, factor, mean, [none, T::ONE], self.odds)?;
        let total = self.odds + weights + last * factor;
        total.is_under(T::MAX).then(|| ((self.odds + passed) / total).min(T::ONE))
    }

    /// For a geometric ramp, and `streams` Poisson counts that each have this `mean`: the chance that
    /// one given stream has no event after the k + 1-th of them all, or off the ramp none at all.
    #[inline(always)]
    pub(crate) fn not_yet_left<L: Lanes<T>>(self, l: L, streams: T, mean: T) -> Option<T> {
        let (Self { odds, ramp }, others) = (self, streams - T::ONE);
        // Each place that the line moves up adds a few roundings that do not cancel, and more would
        // pass the bound on the error.
        ((streams * mean).min(T::from_u32(ramp.len)) < T::of(512.0)).then_some(())?;
        let (factor, tilt) = (T::ONE / ramp.base, streams / others);
        let (none, stays) = ((-streams * mean).exp(), (-mean).exp());
        let waits = sums(
            l,
            ramp.len.min(most_states::<T, L>()),
            Geometric(factor),
            Poisson(streams * mean),
            none,
        );
        let early = odds * stays + waits.triangle;
        let (passed, _) = ramp.passed(l, factor * tilt, others * mean, [none, stays], early)?;
        let (chance, total) = (early + tilt * passed, odds + T::ONE + waits.weights);
        (chance + total).is_under(T::MAX).then(|| (chance / total).min(T::ONE))
    }

    #[cold]
    #[inline(never)]
    fn at_least_of_any_length(self, count: NegativeBinomial<T>) -> Option<T> {
        let first = self.ramp.shape(super::Need::rough_first()).first;
        Some(convolution::at_least(&self.ramp, &count)? / (T::ONE + self.odds * first))
    }
}

impl<T: Real> Ramp<T> {
    /// The sum of each state's weight times P(`count` <= k), and the sum of the weights, the first
    /// being 1. `None` unless the states that matter are few.
    #[inline(never)]
    pub(crate) fn weight_at_least(&self, count: NegativeBinomial<T>) -> Option<[T; 2]> {
        on_lanes!(self, Ramp::weight_at_least_on(count: NegativeBinomial<T>) -> Option<[T; 2]>)
    }

    #[inline(always)]
    fn weight_at_least_on<L: Lanes<T>>(&self, l: L, count: NegativeBinomial<T>) -> Option<[T; 2]> {
        let [within, total, ..] = self.weigh(l, count)?;
        Some([within, total])
    }

    /// Those two sums, and the two of [`Mixture::at_least_with_moments`] in the same unit.
    #[inline(always)]
    fn weigh<L: Lanes<T>>(self, l: L, count: NegativeBinomial<T>) -> Option<[T; 4]> {
        let len = self.states_to_sum::<L>(count.exposure);
        if !(Ramp { len, ..self }.is_gentle() && starts_in_range(&count)) {
            rarely();
            return None;
        }
        let (NegativeBinomial { exposure, growth, .. }, none) = (count, (-count.exposure).exp());
        let (sums, moments) = if count.is_poisson() && self.slope == T::ZERO {
            let factor = T::ONE / self.base;
            let sums = sums(l, len, Geometric(factor), Poisson(exposure), none);
            // These products are a Poisson series too, so k times one is a multiple of the one before,
            // and the loop need not sum them. Where the last is nearly the whole sum, the difference
            // cancels and the bounds take over.
            let (plain, last, most) = (sums.diagonal[0], sums.weight * sums.term, T::from_u32(len));
            let linear = (exposure * factor * (plain - last)).max(most * last).min(most * plain);
            (sums, [exposure * plain, exposure * linear])
        } else {
            let sums = sums(l, len, Up(self), &count, none);
            let [plain, linear, square] = sums.diagonal;
            (sums, [exposure * plain + growth * linear, exposure * linear + growth * square])
        };
        // The weights that were left out sum to less than the last over its ratio less 1.
        let spare = sums.triangle * T::EPSILON * (self.ratio(T::from_u32(len)) - T::ONE);
        let whole = len == self.len || sums.weight < spare;
        (whole && sums.triangle.is_under(T::MAX) && sums.weights < greatest_load()).then_some([
            sums.triangle,
            T::ONE + sums.weights,
            moments[0],
            moments[1],
        ])
    }

    /// How many states to sum: all of a short ramp, and of a long one those that matter beside a
    /// chance of exp(-`exposure`), up to the kernel's limit. The caller checks what is left out.
    #[inline(always)]
    fn states_to_sum<L: Lanes<T>>(&self, exposure: T) -> u32 {
        if self.len <= most_states::<T, L>() {
            return self.len;
        }
        rarely();
        let depth = exposure + T::of(if T::SINGLE { 20.0 } else { 40.0 });
        let (third, excess) = (depth * T::of(1.0 / 3.0), self.base - T::ONE);
        // Past the mode the weights fall as a Poisson tail does, which Bernstein's inequality bounds.
        let bend = third + (third * third + (depth + depth) / self.slope.abs()).sqrt();
        // A ramp that falls from its first state does so at least geometrically.
        let slide = depth * (T::of(0.5) + T::ONE / excess.max(T::ZERO));
        let states = (T::from_u32(self.mode()) + bend).min(slide);
        states.to_u32().min(most_states::<T, L>() - 1) + 1
    }

    /// The sum over the states k of `factor`^k times the terms past k of a Poisson series, whose first
    /// term and sum are given; and the sum and the last of those powers. `rest` is what it will be added to.
    #[inline(always)]
    fn passed<L: Lanes<T>>(
        &self,
        l: L,
        factor: T,
        mean: T,
        [first, whole]: [T; 2],
        rest: T,
    ) -> Option<(T, [T; 2])> {
        let (len, slope) = (self.len, T::ONE / mean);
        let terms = Ramp { base: slope, slope, len: 2 * most_states::<T, L>() };
        if !(len <= most_states::<T, L>() && terms.is_gentle() && first >= T::MIN_POSITIVE) {
            return None;
        }
        let (second, within) = (first * mean, sums(l, len, Up(terms), Geometric(factor), T::ONE));
        let sum = |tail: T| second * within.triangle + within.terms * tail;
        let mut passed = sum(whole - first - second * (T::ONE + within.weights));
        // That difference has too few digits if most of the series is spent, and then its rest is short.
        // Its two sides round `mean` differently, which costs about `mean` units of the last place.
        let loss = (T::of(128.0) / (mean + T::of(2.0))).max(T::of(2.0));
        if within.terms * whole > loss * (passed + rest) {
            let more = (T::of(if T::SINGLE { 6.0 } else { 9.0 }) * mean.sqrt()).to_u32()
                + if T::SINGLE { 8 } else { 14 };
            let last = second * within.weight;
            passed = sum(last * sums(l, more, Up(terms.after(len)), (), T::ONE).weights);
            if last < T::MIN_POSITIVE
                && within.terms * T::MIN_POSITIVE > T::EPSILON * (passed + rest)
            {
                return None;
            }
        }
        // An overflow that is rounded down to the largest number would not show once it is scaled.
        within.triangle.is_under(T::MAX).then_some((passed, [within.terms, within.term]))
    }
}

/// P(`count` <= `state`): the mixture of one state.
#[inline(always)]
pub(crate) fn at_most<T: Real, L: Lanes<T>>(l: L, count: NegativeBinomial<T>, state: u32) -> T {
    if state <= most_states::<T, L>() && starts_in_range(&count) {
        let none = (-count.exposure).exp();
        let sums = match count.is_poisson() {
            true => sums(l, state, (), Poisson(count.exposure), none),
            false => sums(l, state, (), &count, none),
        };
        return sums.terms.min(T::ONE);
    }
    rarely();
    let last_alone = Ramp { base: T::ZERO, slope: T::ZERO, len: state };
    convolution::at_least(&last_alone, &{ count }).unwrap_or_default()
}

/// Whether P(0) and its inverse are both normal numbers.
#[inline(always)]
fn starts_in_range<T: Real>(count: &NegativeBinomial<T>) -> bool {
    count.exposure < T::of(if T::SINGLE { 87.0 } else { 708.0 })
}
