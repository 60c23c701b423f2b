//! From one size of a chain to the next.
//!
//! The total weight over the last state's is the inverse of that state's probability. A new last
//! state takes it from x to 1 + ratio x.

use super::Ramp;
use crate::math::Real;
use crate::math::lanes::Lanes;

impl<T: Real> Ramp<T> {
    /// The inverse once state `k` is added.
    #[inline(always)]
    pub(crate) fn step(&self, k: T, inverse: T) -> T {
        T::ONE + self.ratio(k) * inverse
    }

    /// The first state at which the inverse reaches `goal`, and the inverse there, given that of
    /// state 0. It gives up within four states past `len`.
    #[inline(always)]
    pub(crate) fn step_to<L: Lanes<T>>(&self, l: L, mut inverse: T, goal: T) -> (u32, T) {
        let (mut state, mut k) = (0, T::ONE);
        // Four steps are composed first, so that the inverse waits for one product and one sum.
        while state < self.len {
            let first = l.fused(k, self.slope, self.base);
            let second = first + self.slope;
            let (third, fourth) = (second + self.slope, second + (self.slope + self.slope));
            let upper = third * fourth;
            let added = l.fused(upper, second + T::ONE, fourth + T::ONE);
            let next = l.fused(inverse, first * second * upper, added);
            if next >= goal {
                break;
            }
            (state, k, inverse) = (state + 4, k + T::of(4.0), next);
        }
        // The inverse only rises, so the steps that fall short come first.
        let mut next = inverse;
        for _ in 0..4 {
            let short = inverse < goal;
            next = l.fused(l.fused(k, self.slope, self.base), next, T::ONE);
            (state, k) = (state + u32::from(short), k + T::ONE);
            inverse = core::hint::select_unpredictable(short, next, inverse);
        }
        (state, inverse)
    }
}
