//! Geometric series in closed form, with no cancellation at a ratio near 1.

use super::Real;
use super::polynomial::evaluate;

/// The sum of exp(`step` k) for k from 0 to `last`, where `step` is not positive.
pub(crate) fn sum<T: Real>(step: T, last: u32) -> T {
    let count = T::from_u32(last) + T::ONE;
    if step * count > -T::EPSILON { count } else { (step * count).exp_m1() / step.exp_m1() }
}

/// The mean of k under those weights.
pub(crate) fn mean<T: Real>(step: T, last: u32) -> T {
    let count = T::from_u32(last) + T::ONE;
    if step * count > -T::ONE {
        count * centre(count * step) - centre(step)
    } else {
        T::ONE / (-step).exp_m1() - count / (-step * count).exp_m1()
    }
}

/// The integral of exp(`growth` u) for u from 0 to 1.
pub(crate) fn area<T: Real>(growth: T) -> T {
    if growth.abs() < T::EPSILON { T::ONE } else { growth.exp_m1() / growth }
}

/// The mean of u under that weight, for a `growth` of at most 1 in size: a series in Bernoulli numbers.
pub(crate) fn centre<T: Real>(growth: T) -> T {
    const SERIES: [f64; 9] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30240.0,
        -1.0 / 1209600.0,
        1.0 / 47900160.0,
        -691.0 / 1307674368000.0,
        1.0 / 74724249600.0,
        -3617.0 / 10670622842880000.0,
        43867.0 / 5109094217170944000.0,
    ];
    T::of(0.5) + growth * evaluate(SERIES, growth * growth)
}

/// By squaring. For a small `base`, the rounding of its logarithm would cost hundreds of ulps.
pub(crate) fn power<T: Real>(base: T, exponent: u32) -> T {
    (0..=(exponent | 1).ilog2()).rev().fold(T::ONE, |power, bit| {
        power * power * if exponent >> bit & 1 == 1 { base } else { T::ONE }
    })
}

/// ln(1 + `x`) / `x`.
pub(crate) fn log_slope<T: Real>(x: T) -> T {
    if x.abs() < T::EPSILON { T::ONE } else { x.ln_1p() / x }
}
