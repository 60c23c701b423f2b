//! How far a load is from 1, to full precision however near it is.

use super::Real;

/// `demand` / (`count` `rate`) - 1. The quotient alone rounds off a small excess, which a long
/// enough line turns into a large exponent.
pub(crate) fn excess<T: Real>(demand: T, rate: T, count: T) -> T {
    let rounded = (demand / rate - count) / count;
    if rounded.abs() > T::of(0.25) {
        return rounded;
    }
    // An exact change of unit, so that the halves below neither overflow nor underflow.
    const SCALE: f64 = (1_u64 << 60) as f64;
    let unit = if rate > T::ONE { T::of(1.0 / SCALE) } else { T::of(SCALE) };
    let (demand, rate) = (demand * unit, rate * unit);
    // Dekker's product: `supply` + `rest` is exactly `count` times `rate`.
    let ((a, b), (c, d), supply) = (halves(count), halves(rate), count * rate);
    let rest = (((a * c - supply) + a * d) + b * c) + b * d;
    ((demand - supply) - rest) / supply
}

/// Veltkamp's split, into two numbers of half the digits.
fn halves<T: Real>(x: T) -> (T, T) {
    let spread = x * T::of(if T::SINGLE { 4_097.0 } else { 134_217_729.0 });
    let high = spread - (spread - x);
    (high, x - high)
}
