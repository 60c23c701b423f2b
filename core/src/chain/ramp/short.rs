//! The last state's probability alone, for two short ramps laid end to end.

use super::{COMPACT, Ramp};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};

/// Up to this many states in all, the recurrence is faster than the closed forms. On chips, it is
/// as far as a running ratio stays within the accuracy rule.
const SHORT: u32 = if COMPACT { 64 } else { 400 };

/// A ramp whose `base` is 0, and a second that goes on from its last state and its last ratio.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramps<T> {
    pub slopes: [T; 2],
    pub lens: [u32; 2],
}

/// The lengths are whole words, because narrower fields reach a vector kernel through the stack.
struct Descent<T>([T; 2], [usize; 2]);

impl<T: Real> Ramps<T> {
    #[inline(always)]
    pub(crate) fn split(self) -> [Ramp<T>; 2] {
        let Self { slopes, lens } = self;
        [
            Ramp { base: T::ZERO, slope: slopes[0], len: lens[0] },
            Ramp { base: T::from_u32(lens[0]) * slopes[0], slope: slopes[1], len: lens[1] },
        ]
    }

    /// The probability of the last state. `None` if the ramps are long, or it is out of range.
    #[inline(always)]
    pub(crate) fn short_last(self) -> Option<T> {
        if self.lens[0].saturating_add(self.lens[1]) > SHORT {
            return None;
        }
        let inverse = if COMPACT { self.climb() } else { T::dispatch(self.descent()) };
        // Every term is positive, so the one fault is an overflow, and that shows in the result.
        inverse.is_positive().then(|| T::ONE / inverse)
    }

    #[inline(always)]
    pub(super) fn descent(self) -> impl Kernel<T, Output = T> {
        Descent(self.slopes, self.lens.map(|len| len as usize))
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

/// The total weight over the last state's. Each lane sums one run of states, from the top down.
impl<T: Real> Kernel<T> for Descent<T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let (slopes, lens) = (self.0, self.1.map(|len| len as u32));
        let states = lens[0] + lens[1];
        let run = states.div_ceil(L::WIDTH as u32);
        let mut lane = L::Array::default();
        for (index, slot) in lane.as_mut().iter_mut().enumerate() {
            *slot = T::of(-(index as f64));
        }
        // The last lanes run past state 0, whose ratio is exactly 0 and ends the sum.
        let [run_len, top, knee] = [run, states, lens[0]].map(T::from_u32);
        let mut state = l.mul_add(l.load(&lane), l.splat(run_len), l.splat(top));
        let (one, knee) = (l.splat(T::ONE), l.splat(knee));
        let (lower, upper) = (l.splat(slopes[0]), l.splat(slopes[1]));
        let (mut weight, mut sum) = (one, l.splat(T::ZERO));
        for _ in 0..run {
            let ratio = if lens[1] == 0 {
                l.mul(state, lower)
            } else {
                let below = l.min(state, knee);
                l.mul_add(l.sub(state, below), upper, l.mul(below, lower))
            };
            weight = l.mul(weight, ratio);
            sum = l.add(sum, weight);
            state = l.sub(state, one);
        }

        for level in 0..L::WIDTH.ilog2() {
            sum = l.mul_add(weight, partner(l, sum, 1 << level), sum);
            weight = l.mul(weight, partner(l, weight, 1 << level));
        }
        l.store(&mut lane, sum);
        T::ONE + lane.as_ref()[0]
    }
}

/// Swaps each block of `distance` lanes with its neighbour. This compiles to one shuffle.
#[inline(always)]
fn partner<T: Real, L: Lanes<T>>(l: L, vector: L::Vector, distance: usize) -> L::Vector {
    let (mut from, mut to) = (L::Array::default(), L::Array::default());
    l.store(&mut from, vector);
    for (index, slot) in to.as_mut().iter_mut().enumerate() {
        *slot = from.as_ref().get(index ^ distance).copied().unwrap_or_default();
    }
    l.load(&to)
}
