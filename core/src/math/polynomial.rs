//! Polynomials with constant coefficients.

use super::Real;

/// The polynomial with these coefficients, lowest first, at `x`.
#[inline(always)]
pub(crate) fn evaluate<T: Real, const N: usize>(coefficients: [f64; N], x: T) -> T {
    // Even and odd powers form two chains, which halves the latency of Horner's rule.
    let square = x * x;
    let chain = |start: usize| {
        let terms = coefficients.iter().skip(start).step_by(2).rev().map(|&c| T::of(c));
        terms.reduce(|sum, c| sum * square + c).unwrap_or(T::ZERO)
    };
    chain(0) + x * chain(1)
}
