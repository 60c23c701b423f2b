//! Upper bounds that plan a call. None is behind a returned number, so each may be rough, and
//! firmware is spared the flash of a logarithm and a square root.

use crate::math::Real;
use crate::math::lanes::HOST;

/// The shares of the tolerance: for rounding, for each tail of the weights, and for the chance of
/// passing each end of the states that are kept. The last two cost twice their mass.
pub const ROUNDING: f64 = 0.875;
pub const TAIL: f64 = 1.0 / 36.0;
pub const ESCAPE: f64 = 1.0 / 512.0;

/// Whether `products` passes over `states` states are within the work that one call may do.
/// A pass has a fixed cost, and over a chain too long for the cache it runs at half the speed.
pub fn affordable(products: u32, states: usize) -> bool {
    let cost = (states as u32).max(64) << u32::from(states > 1 << 17);
    u64::from(products) * u64::from(cost) <= 1 << 32
}

/// A chance of exp(-depth) is negligible.
#[inline(always)]
pub fn depth<T: Real>() -> T {
    T::of(if T::SINGLE { 21.5 } else { 41.6 })
}

/// ln(`x`) for `x` >= 1, too large by at most 0.07.
#[inline(always)]
pub fn log_above<T: Real>(x: T) -> T {
    (x.log2_below() + T::of(0.09)) * T::of(core::f64::consts::LN_2)
}

/// The square root of `x` >= 0; on a microcontroller, a little more.
#[cfg_attr(target_os = "none", inline(never))]
pub fn root_above<T: Real>(x: T) -> T {
    if HOST {
        return x.sqrt();
    }
    // Newton's steps fall toward the root from above.
    let mut root = x + T::ONE;
    loop {
        let next = (root + x / root) * T::of(0.5);
        if next < root - T::of(0.125) {
            root = next;
        } else {
            return next.min(root);
        }
    }
}

/// The depth that an exponential bound on a tail must reach, for the tail itself to be under
/// exp(-`depth`). From a `depth` of 3.4, Mills' ratio adds a factor of at least e^1.5.
#[inline(always)]
pub fn sharpened<T: Real>(depth: T) -> T {
    depth - T::of(1.5)
}

/// A Poisson count with this mean is larger with a chance under exp(-`depth`): Bernstein's inequality.
#[cfg_attr(target_os = "none", inline(never))]
pub fn most_events<T: Real>(mean: T, depth: T) -> u32 {
    let depth = sharpened(depth);
    (mean + depth * T::of(1.0 / 3.0) + root_above((mean + mean) * depth)).to_u32()
}
