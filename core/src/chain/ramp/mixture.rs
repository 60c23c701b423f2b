//! The chance that a negative binomial count is at most the state of a ramp.

use super::product_form::{Up, most_states, sums};
use super::{Ramp, Ramps, convolution, greatest_load};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};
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
    pub(crate) fn of(ramps: Ramps<T>) -> Self {
        Self { odds: ramps.pool.odds(), ramp: ramps.line }
    }

    /// P(on the ramp, and `count` <= k); `None` if that depends on states past the limit.
    #[inline(always)]
    pub(crate) fn at_least(&self, count: &NegativeBinomial<T>) -> Option<T> {
        match T::dispatch(AtLeast::<T, false>(self, count)) {
            Some([chance, ..]) => Some(chance),
            None => self.long(count),
        }
    }

    /// That chance, and the means of P(`count` = k) times 1, k and k squared, which give its
    /// derivatives. `None` unless the states that matter are few.
    #[inline(always)]
    pub(crate) fn at_least_with_moments(&self, count: &NegativeBinomial<T>) -> Option<[T; 4]> {
        T::dispatch(AtLeast::<T, true>(self, count))
    }

    #[inline(never)]
    fn long(&self, count: &NegativeBinomial<T>) -> Option<T> {
        let first = self.ramp.shape(super::Need::rough_first()).first;
        Some(convolution::at_least(&self.ramp, count)? / (T::ONE + self.odds * first))
    }
}

struct AtLeast<'a, T, const MOMENTS: bool>(&'a Mixture<T>, &'a NegativeBinomial<T>);

impl<T: Real, const MOMENTS: bool> Kernel<T> for AtLeast<'_, T, MOMENTS> {
    type Output = Option<[T; 4]>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Self::Output {
        let Self(&Mixture { odds, ramp }, count) = self;
        let len = ramp.len.min(most_states::<T, L>());
        if !(Ramp { len, ..ramp }.is_gentle() && starts_in_range(count)) {
            return None;
        }
        let sums = sums(l, len, Up(ramp), count, (-count.exposure).exp());
        // The weights that were left out sum to less than the last over its ratio less 1.
        let spare = sums.triangle * T::EPSILON * (ramp.ratio(T::from_u32(len)) - T::ONE);
        let whole = len == ramp.len || sums.weight < spare;
        let (scale, (plain, linear, square)) =
            (T::ONE / (odds + T::ONE + sums.weights), sums.diagonal);
        let moments =
            if MOMENTS { [plain * scale, linear * scale, square * scale] } else { [T::ZERO; 3] };
        (whole && sums.triangle.is_under(T::MAX) && sums.weights < greatest_load())
            .then(|| [(sums.triangle * scale).min(T::ONE), moments[0], moments[1], moments[2]])
    }
}

/// P(`count` <= `state`): the mixture of one state.
#[inline(always)]
pub(crate) fn at_most<T: Real>(count: &NegativeBinomial<T>, state: u32) -> T {
    T::dispatch(AtMost(count, state as usize))
}

struct AtMost<'a, T>(&'a NegativeBinomial<T>, usize);

impl<T: Real> Kernel<T> for AtMost<'_, T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let (count, len) = (self.0, self.1 as u32);
        if len <= most_states::<T, L>() && starts_in_range(count) {
            return sums(l, len, (), count, (-count.exposure).exp()).terms.min(T::ONE);
        }
        let last_alone = Ramp { base: T::ZERO, slope: T::ZERO, len };
        convolution::at_least(&last_alone, count).unwrap_or_default()
    }
}

/// Whether P(0) and its inverse are both normal numbers.
#[inline(always)]
fn starts_in_range<T: Real>(count: &NegativeBinomial<T>) -> bool {
    count.exposure < T::of(if T::SINGLE { 87.0 } else { 708.0 })
}
