//! From one size of a chain to the next.
//!
//! The total weight over the last state's is the inverse of that state's probability. A new last
//! state takes it from x to 1 + ratio x.

use super::Ramp;
use crate::math::Real;
use crate::math::lanes::{Lanes, inlined};

impl<T: Real> Ramp<T> {
    /// The inverse once state `k` is added.
    #[inline(always)]
    pub(crate) fn step(&self, k: T, inverse: T) -> T {
        T::ONE + self.ratio(k) * inverse
    }

    /// The first state at which the inverse reaches `goal`, given that of state 0, and whether it
    /// reaches `beyond` there too. It gives up within five states past `len`.
    #[inline(always)]
    pub(crate) fn step_to<L: Lanes<T>>(
        &self,
        l: L,
        mut inverse: T,
        [goal, beyond]: [T; 2],
    ) -> (u32, bool) {
        let (mut state, mut k) = (0, T::ONE);
        loop {
            // Four steps are composed first, so that the inverse waits for one product and one sum.
            let first = l.fused(k, self.slope, self.base);
            let second = first + self.slope;
            let (third, fourth) = (second + self.slope, second + (self.slope + self.slope));
            let upper = third * fourth;
            let added = l.fused(upper, second + T::ONE, fourth + T::ONE);
            let next = l.fused(inverse, first * second * upper, added);
            if next >= goal || state >= self.len {
                // The inverse only rises, so the steps that fall short come first.
                let one = l.fused(first, inverse, T::ONE);
                let two = l.fused(second, one, T::ONE);
                let three = l.fused(third, two, T::ONE);
                let mut short = inlined(
                    #[inline(always)]
                    |goal: T| {
                        let is = |inverse: T| u32::from(inverse < goal);
                        is(inverse) + is(one) + is(two) + is(three) + is(next)
                    },
                );
                let (steps, more) = (short(goal), short(beyond));
                return (state + steps, more == steps && next >= goal);
            }
            (state, k, inverse) = (state + 4, k + T::of(4.0), next);
        }
    }
}
