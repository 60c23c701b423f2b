//! From one size of a chain to the next.
//!
//! The total weight over the last state's is the inverse of that state's probability. A new last
//! state takes it from x to 1 + ratio x.

use super::Ramp;
use crate::math::Real;
use crate::math::lanes::{Lanes, each_distance, inlined};

/// What a scan knows of a chain that ends at some state.
#[derive(Clone, Copy)]
pub(crate) struct Step<V> {
    pub inverse: V,
    /// The ratio of the state that would be added next.
    pub ratio: V,
    /// A term of a geometric sequence of the caller's.
    pub term: V,
}

impl<T: Real> Ramp<T> {
    /// How many of the ramp's states a chain must gain for a `score` that only rises to reach `goal`,
    /// and whether it reaches `beyond` there too. `inverse` and `term` are those of the chain without
    /// any, and each state multiplies the term by `gain`. It gives up within four vectors past `len`.
    #[inline(always)]
    pub(crate) fn step_to<L: Lanes<T>>(
        &self,
        l: L,
        [inverse, term, gain]: [T; 3],
        [goal, beyond]: [T; 2],
        mut score: impl FnMut(Step<L::Vector>) -> L::Vector,
    ) -> (u32, bool) {
        let (one, slope, gain) = (l.splat(T::ONE), l.splat(self.slope), l.splat(gain));
        let (goal, beyond, stride) = (l.splat(goal), l.splat(beyond), 4 * L::WIDTH as u32);
        // Each lane takes four steps, and composes them with those of the lanes before it. So the
        // next vector waits for only one product and one sum.
        let mut k = l.gather(|lane| T::of(4.0 * lane as f64));
        let mut gains = l.mul(l.mul(gain, gain), l.mul(gain, gain));
        each_distance!(L, |distance| {
            gains = l.mul(gains, l.shifted(one, gains, distance));
        });
        let (mut state, mut inverse, mut term) = (0, l.splat(inverse), l.splat(term));
        loop {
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
            let end = Step {
                inverse: l.mul_add(inverse, factor, added),
                ratio: l.add(fourth, slope),
                term: l.mul(term, gains),
            };
            let last_score = score(end);
            // A NaN ends the scan too, and is then neither short nor clear.
            if l.count(l.less(last_score, goal)) < L::WIDTH as u32 || state >= self.len {
                let (mut short, mut clear) = (0, 0);
                let mut judge = inlined(
                    #[inline(always)]
                    |step: Step<L::Vector>| {
                        short += l.count(l.less(score(step), goal));
                        clear += l.count(l.less_or_equal(beyond, score(step)));
                        step
                    },
                );
                let mut step = judge(Step {
                    inverse: l.previous(inverse, end.inverse),
                    ratio: first,
                    term: l.previous(term, end.term),
                });
                step = judge(step.then(l, second, gain));
                step = judge(step.then(l, third, gain));
                judge(step.then(l, fourth, gain));
                // The states that fall short come first.
                let ends_clear = l.any(l.less_or_equal(beyond, last_score));
                return (state + short, short + clear == stride && ends_clear);
            }
            (state, k) = (state + stride, l.add(k, l.splat(T::from_u32(stride))));
            (inverse, term) = (l.spread_last(end.inverse), l.spread_last(end.term));
        }
    }
}

impl<V: Copy> Step<V> {
    #[inline(always)]
    fn then<T: Real, L: Lanes<T, Vector = V>>(self, l: L, ratio: V, gain: V) -> Self {
        Self {
            inverse: l.mul_add(self.ratio, self.inverse, l.splat(T::ONE)),
            ratio,
            term: l.mul(self.term, gain),
        }
    }
}
