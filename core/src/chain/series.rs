//! Decides whether a Chebyshev series may stand in for uniformization.
//!
//! The chain is reversible, so in the norm sqrt(sum x^2 / pi), with pi its steady state, no T_k(P)
//! lengthens a vector. That norm is at least the summed absolute value. The series' tail and its
//! rounding are therefore each bounded by a multiple of the norm of the start.

use super::Part;
use super::bound::log_above;
use super::kernel::{Layout, MOST_IN_ROWS, Series, floor};
use super::solve::affordable;
use crate::math::Real;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// Advances `p` by `mean` / `rate`, if the series is within `tolerance` and is the faster way.
    #[inline(never)]
    pub(super) fn by_series(
        &self,
        rate: T,
        mean: T,
        tolerance: T,
        p: &mut [T],
        work: &mut [T],
    ) -> Option<()> {
        let tolerance = tolerance.min(T::of(0.125));
        // Clenshaw's terms have norms that sum to at most `mean` + 2 times that of the start.
        let rounding = T::of(16.0) * T::EPSILON * (mean + T::of(2.0));
        let largest = tolerance * T::of(0.875) / rounding;
        if mean < T::of(32.0) || largest < T::ONE || (T::SINGLE && p.len() > MOST_IN_ROWS) {
            return None;
        }
        let norm = self.norm(rate, p, largest)?;
        // The weights are the law of a difference of two Poisson counts: Bernstein's inequality.
        // Beyond each tail's 1/32, a factor of 8 is for Miller's start and the final rescaling.
        let depth = log_above(T::of(256.0) * norm / tolerance);
        let third = depth * T::of(1.0 / 3.0);
        let degree = third + (third * third + (mean + mean) * depth).sqrt();
        if degree > mean + mean || !affordable(degree.to_u32().saturating_mul(2), p.len()) {
            return None;
        }
        let space = T::dispatch(Layout { part: self, rate, p, work, most_rows: usize::MAX })?;
        T::dispatch(Series::<T, true> { p, space, mean, degree: degree.to_u32() })
    }

    /// The norm of `p`, if it is at most `largest` and every move has a chance that counts.
    #[inline(always)]
    fn norm(&self, rate: T, p: &[T], largest: T) -> Option<T> {
        // Within this range of pi, no term that matters underflows.
        let least = T::of(if T::SINGLE { 1e-30 } else { 1e-250 });
        let (slowest, limit) = (rate * (floor::<T>() + floor()), largest * largest);
        let (mut pi, mut total, mut squares) = (T::ONE, T::ZERO, T::ZERO);
        let mut birth = T::ZERO;
        for (n, &p) in (self.first..).zip(p) {
            let (next_birth, death) = self.rates(n);
            if n > self.first {
                pi *= birth / death;
                if !(birth.min(death) > slowest && pi > least && pi < T::ONE / least) {
                    return None;
                }
            }
            total += pi;
            if p >= floor() {
                squares += p / pi * p;
            }
            if total * squares > limit {
                return None;
            }
            birth = next_birth;
        }
        Some((total * squares).sqrt())
    }
}
