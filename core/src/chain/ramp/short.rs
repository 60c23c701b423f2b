//! The last state's probability alone, for two short ramps laid end to end.

use super::{COMPACT, Ramp};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};

/// Up to this many states in all, the recurrence is faster than the closed forms. On chips, it is
/// as far as a running ratio stays within the accuracy rule.
pub(crate) const SHORT: u32 = if COMPACT { 64 } else { 400 };

/// Up to this many states, a ramp is not worth spreading across lanes.
const FEW: u32 = 8;

/// A ramp whose `base` is 0, and a second that goes on from its last state and its last ratio.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramps<T> {
    pub slopes: [T; 2],
    pub lens: [u32; 2],
}

impl<T: Real> Ramps<T> {
    #[inline(always)]
    pub(crate) fn split(self) -> [Ramp<T>; 2] {
        let Self { slopes, lens } = self;
        [
            Ramp { base: T::ZERO, slope: slopes[0], len: lens[0] },
            Ramp { base: T::from_u32(lens[0]) * slopes[0], slope: slopes[1], len: lens[1] },
        ]
    }

    /// The probability of the last state, on a chip. `None` if the ramps are long, or it is out of range.
    #[inline(always)]
    pub(crate) fn short_last(self) -> Option<T> {
        if self.lens[0].saturating_add(self.lens[1]) > SHORT {
            return None;
        }
        let inverse = self.climb();
        // Every term is positive, so the one fault is an overflow, and that shows in the result.
        inverse.is_positive().then(|| T::ONE / inverse)
    }

    /// The total weight over the last state's, in the fewest instructions.
    #[inline(always)]
    pub(super) fn climb(self) -> T {
        let (mut ratio, mut inverse) = (T::ZERO, T::ONE);
        for (slope, len) in self.slopes.into_iter().zip(self.lens) {
            for _ in 0..len {
                ratio += slope;
                inverse = T::ONE + ratio * inverse;
            }
        }
        inverse
    }
}

/// The total weight over the last state's. Going up one state takes it from x to 1 + ratio x.
impl<T: Real> Kernel<T> for Ramps<T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let [first, second] = self.split();
        let inverse = ascend(l, first, T::ONE);
        ascend(l, second, inverse)
    }
}

/// Takes `inverse` up the ramp. Each lane composes the steps of one run of states into x -> a x + b.
#[inline(always)]
fn ascend<T: Real, L: Lanes<T>>(l: L, ramp: Ramp<T>, mut inverse: T) -> T {
    if ramp.len <= FEW {
        let mut ratio = ramp.base;
        for _ in 0..ramp.len {
            ratio += ramp.slope;
            inverse = T::ONE + ratio * inverse;
        }
        return inverse;
    }
    let (run, extra) = (ramp.len / L::WIDTH as u32, ramp.len % L::WIDTH as u32);
    let (lane, one, zero) =
        (l.gather(|lane| T::of(lane as f64)), l.splat(T::ONE), l.splat(T::ZERO));
    let (base, slope, extra) =
        (l.splat(ramp.base), l.splat(ramp.slope), l.splat(T::from_u32(extra)));

    // The first `extra` lanes take one state more, and start with it.
    let mut state = l.mul_add(lane, l.splat(T::from_u32(run)), l.min(l.add(lane, one), extra));
    let longer = l.less(lane, extra);
    let (mut a, mut b) =
        (l.select(longer, l.mul_add(state, slope, base), one), l.select(longer, one, zero));
    for _ in 0..run {
        state = l.add(state, one);
        let ratio = l.mul_add(state, slope, base);
        (a, b) = (l.mul(a, ratio), l.mul_add(b, ratio, one));
    }

    for level in 0..L::WIDTH.ilog2() {
        let above = l.partner(a, 1 << level);
        (a, b) = (l.mul(above, a), l.mul_add(above, b, l.partner(b, 1 << level)));
    }
    l.first(l.mul_add(a, l.splat(inverse), b))
}
