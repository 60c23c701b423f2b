//! From one size of a chain to the next.
//!
//! The total weight over the last state's is the inverse of that state's probability. A new last
//! state takes it from x to 1 + ratio x.

use super::Ramp;
use crate::math::Real;
use crate::math::lanes::{Lanes, each_distance, inlined};

impl<T: Real> Ramp<T> {
    /// The inverse once state `k` is added.
    #[inline(always)]
    pub(crate) fn step(&self, k: T, inverse: T) -> T {
        T::ONE + self.ratio(k) * inverse
    }

    /// The first state at which the inverse reaches `goal`, given that of state 0, and whether it
    /// reaches `beyond` there too. It gives up within four vectors of states past `len`.
    #[inline(always)]
    pub(crate) fn step_to<L: Lanes<T>>(
        &self,
        l: L,
        inverse: T,
        [goal, beyond]: [T; 2],
    ) -> (u32, bool) {
        let (one, slope) = (l.splat(T::ONE), l.splat(self.slope));
        let (goal, beyond, stride) = (l.splat(goal), l.splat(beyond), 4 * L::WIDTH as u32);
        let mut k = l.gather(|lane| T::of(4.0 * lane as f64 + 1.0));
        let (mut state, mut inverse) = (0, l.splat(inverse));
        loop {
            // Each lane composes four steps, and then those of the lanes before it. So the inverse
            // waits for only one product and one sum.
            let first = l.mul_add(k, slope, l.splat(self.base));
            let second = l.add(first, slope);
            let (third, fourth) = (l.add(second, slope), l.add(second, l.add(slope, slope)));
            let upper = l.mul(third, fourth);
            let mut factor = l.mul(l.mul(first, second), upper);
            let mut added = l.mul_add(upper, l.add(second, one), l.add(fourth, one));
            each_distance!(L, |distance| {
                // A factor may have overflowed, so the first lanes cannot be left alone by a zero.
                let composed = l.mul_add(factor, l.shifted(added, added, distance), added);
                added = l.select(l.leading(distance), added, composed);
                factor = l.mul(factor, l.shifted(one, factor, distance));
            });
            let next = l.mul_add(inverse, factor, added);
            // A NaN ends the scan too, and is then neither short nor clear.
            if l.count(l.less(next, goal)) < L::WIDTH as u32 || state >= self.len {
                // The inverse only rises, so the states that fall short come first.
                let (mut short, mut clear) = (0, 0);
                let mut judge = inlined(
                    #[inline(always)]
                    |inverse| {
                        short += l.count(l.less(inverse, goal));
                        clear += l.count(l.less_or_equal(beyond, inverse));
                        inverse
                    },
                );
                let mut within = judge(l.previous(inverse, next));
                within = judge(l.mul_add(first, within, one));
                within = judge(l.mul_add(second, within, one));
                judge(l.mul_add(third, within, one));
                let ends_clear = l.any(l.less_or_equal(beyond, next));
                return (state + short, short + clear == stride && ends_clear);
            }
            (state, k) = (state + stride, l.add(k, l.splat(T::from_u32(stride))));
            inverse = l.splat(l.to_array(next).as_ref()[L::WIDTH - 1]);
        }
    }
}
