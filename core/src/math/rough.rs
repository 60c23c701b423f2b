//! Functions for the first guess of a search, where an error costs probes and changes no answer.
//! They are micromath's with that feature, and nothing else may use it.

use super::Real;

/// The logarithm of `x`, or 0 unless `x` is above 1: below that, micromath's can be off by a factor
/// of two. With micromath it is good to 1e-4, and stops rising at the largest `f32`.
#[inline]
pub(crate) fn ln<T: Real>(x: T) -> T {
    let x = x.max(T::ONE).min(T::MAX);
    #[cfg(feature = "micromath")]
    return x.through_f32(|x| micromath::F32(x).ln().0);
    #[cfg(not(feature = "micromath"))]
    x.ln()
}

/// The square root of `x`, or 0 unless `x` is above 0. With micromath it is up to 6.1% high.
#[inline]
pub(crate) fn sqrt<T: Real>(x: T) -> T {
    let x = x.max(T::ZERO).min(T::MAX);
    #[cfg(feature = "micromath")]
    return x.through_f32(|x| micromath::F32(x).sqrt().0);
    #[cfg(not(feature = "micromath"))]
    x.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_rough_only_with_micromath_and_never_far_off() {
        let (mut ln_error, mut sqrt_error) = (0.0_f64, 0.0_f64);
        for x in (0..8000).map(|i| 1.01_f64.powi(i)) {
            ln_error = ln_error.max((ln(x) - x.ln()).abs());
            sqrt_error = sqrt_error.max((sqrt(x) / x.sqrt() - 1.0).abs());
        }
        assert!(ln_error < 1e-4 && sqrt_error < 0.061, "{ln_error} {sqrt_error}");
        assert_eq!([ln_error > 1e-9, sqrt_error > 1e-9], [cfg!(feature = "micromath"); 2]);
    }

    #[test]
    fn any_input_gives_a_finite_guess() {
        for x in [f64::NAN, f64::NEG_INFINITY, -1.0, -0.0, 5e-324, 0.7, 1e300, f64::INFINITY] {
            assert!(ln(x).is_finite() && sqrt(x).is_finite(), "{x}");
            assert!(ln(x as f32).is_finite() && sqrt(x as f32).is_finite(), "{x}");
        }
    }
}
