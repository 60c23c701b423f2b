//! One count of a Poisson law, and the mass on either side of it.

use crate::chain::ramp::{Need, Ramp};
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::math::gamma::{LEAST_COUNT, Poisson, stirling_error};
use crate::math::geometric::power;
use core::f64::consts::{E, TAU};

/// A Poisson variable X, seen from a count k of at least 1.
#[derive(Clone, Copy)]
pub(super) struct Count<T> {
    /// P(X = k).
    pub at: T,
    /// P(X < k).
    pub below: T,
    /// P(X >= k).
    pub from: T,
    /// `at` over `from`, even where both underflow.
    pub hazard: T,
    /// `below` over `at`, even where both underflow.
    pub odds: T,
    /// The mean of X given X < k.
    pub mean_below: T,
}

impl<T: Real> Count<T> {
    /// Sums the side away from the mean. The other side holds at least 1/e, so is a safe difference.
    #[inline(never)]
    pub(super) fn new(mean: T, k: u32) -> Self {
        let (count, slope, at) = (T::from_u32(k), T::ONE / mean, weight(mean, k));
        if count <= mean {
            let side = Ramp { base: T::ZERO, slope, len: k - 1 }.shape(Need::rough_first());
            let odds = count * slope / side.last;
            let (below, from) = (at * odds, T::ONE - at * odds);
            Self { at, below, from, hazard: at / from, odds, mean_below: side.mean }
        } else {
            let ramp = Ramp { base: count * slope, slope, len: UNBOUNDED };
            let hazard = ramp.shape(Need::rough_first()).first;
            let (from, below) = (at / hazard, T::ONE - at / hazard);
            let mean_below = mean - count * at / below;
            Self { at, below, from, hazard, odds: below / at, mean_below }
        }
    }
}

fn weight<T: Real>(mean: T, k: u32) -> T {
    let count = T::from_u32(k);
    if k < LEAST_COUNT {
        // In two halves, since exp(-mean) underflows before the product does.
        let half = (-mean * T::of(0.5)).exp();
        (0..k).fold(half, |all, j| all * (mean / T::from_u32(j + 1))) * half
    } else if mean < count * T::of(0.25) {
        let rest = (-mean - stirling_error(count)).exp() / (T::of(TAU) * count).sqrt();
        power(T::of(E) * mean / count, k) * rest
    } else {
        Poisson::new(count, mean / count, (mean - count) / count).weight(T::ZERO)
    }
}
