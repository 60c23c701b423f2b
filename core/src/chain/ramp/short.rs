//! The last state's probability alone, for short ramps laid end to end.

use super::{COMPACT, Ramp};
use crate::math::Real;

/// Up to this many states in all, the recurrence is faster than the closed forms, and the rounding
/// that builds up in a running ratio stays within the accuracy rule.
const SHORT: u32 = if COMPACT { 64 } else { 256 };
const LANES: usize = 8;

/// 1 over the probability of the last state, where `upper` starts at the last state of `lower`.
/// `None` if the ramps are long, or the answer is out of range.
#[inline(always)]
pub(crate) fn inverse_last<T: Real>(lower: &Ramp<T>, upper: &Ramp<T>) -> Option<T> {
    if upper.len > SHORT || lower.len + upper.len > SHORT {
        return None;
    }
    // Every term is positive, so the one fault is an overflow, and that shows in the result.
    Some(climb(upper, climb(lower, T::ONE))).filter(|inverse| inverse.is_positive())
}

/// Applies I <- 1 + ratio(k) I for k = 1 to `len`.
#[inline(always)]
fn climb<T: Real>(ramp: &Ramp<T>, mut inverse: T) -> T {
    let run = if COMPACT { 0 } else { ramp.len / LANES as u32 };
    let mut ratio = ramp.base;
    for _ in 0..ramp.len - run * LANES as u32 {
        ratio += ramp.slope;
        inverse = T::ONE + ratio * inverse;
    }
    if run == 0 {
        return inverse;
    }
    // Each lane composes one run of steps into a single one, I <- sum + product I.
    let stride = T::from_u32(run) * ramp.slope;
    ratio += ramp.slope;
    let mut ratios: [T; LANES] = core::array::from_fn(|lane| ratio + T::of(lane as f64) * stride);
    let (mut sums, mut products) = ([T::ONE; LANES], ratios);
    for _ in 1..run {
        for ((ratio, sum), product) in ratios.iter_mut().zip(&mut sums).zip(&mut products) {
            *ratio += ramp.slope;
            *sum = T::ONE + *ratio * *sum;
            *product *= *ratio;
        }
    }
    sums.into_iter().zip(products).fold(inverse, |inverse, (sum, product)| sum + product * inverse)
}
