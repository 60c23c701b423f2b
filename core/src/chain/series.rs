//! Decides whether a Chebyshev series may stand in for uniformization.
//!
//! The chain is reversible, so in the norm sqrt(sum x^2 / pi), with pi its steady state, no T_k(P)
//! lengthens a vector. That norm is at least the summed absolute value. The series' tail and its
//! rounding are therefore each bounded by a multiple of the norm of the start.

use super::Part;
use super::bound::{log_above, sharpened};
use super::kernel::{Layout, Series, kept};
use super::running_product::{Links, Weights, leading_len};
use super::solve::{ROUNDING, affordable};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, Scalar};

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
        let largest = tolerance * T::of(ROUNDING) / rounding;
        if mean < T::of(32.0) || largest < T::ONE {
            return None;
        }
        let norm = T::dispatch(Norm { part: self, rate, p, largest })?;
        // The weights are the law of a difference of two Poisson counts, and this is Chernoff's bound
        // on it. Beyond each tail's 1/32, a factor of 8 is for Miller's start and the final rescaling.
        let depth = sharpened(log_above(T::of(256.0) * norm / tolerance));
        let degree = ((mean + mean + depth * T::of(1.0 / 3.0)) * depth).sqrt();
        if degree > mean + mean || !affordable(degree.to_u32().saturating_mul(2), p.len()) {
            return None;
        }
        let space = T::dispatch(Layout { part: self, rate, p, work, most_rows: usize::MAX })?;
        T::dispatch(Series::<T, true> { p, space, mean, degree: degree.to_u32() })
    }
}

/// The norm of `p`, if it is at most `largest` and every move has a chance that counts.
struct Norm<'a, T, R> {
    part: &'a Part<'a, R>,
    rate: T,
    p: &'a [T],
    largest: T,
}

impl<T: Real, R: Fn(usize) -> (T, T)> Kernel<T> for Norm<'_, T, R> {
    type Output = Option<T>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Option<T> {
        let Self { part: &Part { rates, first, .. }, rate, p, largest } = self;
        let each = T::ONE / rate;
        let chances = &|n: usize| {
            let (birth, death) = rates(first + n);
            (kept(Scalar, birth * each), kept(Scalar, death * each))
        };
        let (&start, p) = p.split_first()?;
        let (lead, p) = p.split_at_checked(leading_len::<T, L>(p.len())?)?;
        let mut weights = Weights::new(l, chances.leading(l, lead.len())?, lead.len());
        let held = l.select(l.leading(lead.len()), kept(l, l.load_some(lead)), l.splat(T::ZERO));
        let mut squares = l.mul(l.div(held, weights.last), held);
        // Within this range of pi, no term that matters underflows.
        let (least, limit) = (T::of(if T::SINGLE { 1e-30 } else { 1e-250 }), largest * largest);
        for ((up, down), p) in
            chances.vectors::<L>(lead.len(), p.len() / L::WIDTH).zip(L::arrays(p))
        {
            let (pi, held) = (weights.next(l, l.load(&up), l.load(&down)), kept(l, l.load(p)));
            squares = l.mul_add(l.div(held, pi), held, squares);
            if l.any(l.less(l.splat(limit), l.mul(weights.total, squares)))
                || l.any(l.less(pi, l.splat(least)))
            {
                return None;
            }
        }
        let total = T::ONE + l.sum(weights.total);
        let square = total * (kept(Scalar, start) * start + l.sum(squares));
        (l.least(weights.least) > least && total < T::ONE / least && square <= limit)
            .then(|| square.sqrt())
    }
}
