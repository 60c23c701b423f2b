//! Decides whether a Chebyshev series may stand in for uniformization.
//!
//! The chain is reversible, so in the norm sqrt(sum x^2 / pi), with pi its steady state, no T_k(P)
//! lengthens a vector. That norm is at least the summed absolute value. The series' tail and its
//! rounding are therefore each bounded by a multiple of the norm of the start.

use super::Part;
use super::bound::{ROUNDING, affordable, log_above, sharpened};
use super::kernel::{Layout, Series, kept};
use super::running_product::{Links, Weights, leading_len};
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
        if largest < T::ONE {
            return None;
        }
        let norm = T::dispatch(Norm { part: self, rate, p, largest })?;
        // Beyond each tail's 1/32, a factor of 8 is for Miller's start and the final rescaling.
        let degree = degree(mean, log_above(T::of(256.0) * norm / tolerance));
        if degree > mean + mean || !affordable(degree.to_u32().saturating_mul(2), p.len()) {
            return None;
        }
        let mut space = T::dispatch(Layout { part: self, rate, p, work, most_rows: usize::MAX });
        T::dispatch(Series::<T, true> { p, space: space.as_mut()?, mean, degree: degree.to_u32() })
    }
}

/// The weights are the law of a difference of two Poisson counts whose means sum to `mean`. By
/// Chernoff's bound, those above this degree sum to under exp(-`depth`).
#[inline(always)]
fn degree<T: Real>(mean: T, depth: T) -> T {
    let depth = sharpened(depth);
    ((mean + mean + depth * T::of(1.0 / 3.0)) * depth).sqrt()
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
        let held = kept(l, l.load_or(lead, T::ZERO));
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

#[cfg(test)]
mod tests {
    #[test]
    fn the_degree_leaves_out_no_more_than_it_may_and_little_less() {
        for mean in [32.0, 33.3, 50.0, 90.0, 400.0, 1300.0] {
            let mut poisson = vec![libm::exp(-mean / 2.0)];
            for k in 1..2 * mean as usize + 200 {
                poisson.push(poisson[k - 1] * mean / 2.0 / k as f64);
            }
            let at = |gap: usize| poisson.iter().zip(&poisson[gap..]).map(|(a, b)| a * b).sum();
            let chances: Vec<f64> = (0..poisson.len()).map(at).collect();
            let beyond = |degree: f64| chances[degree as usize + 1..].iter().sum::<f64>();
            for depth in (30..180).map(|quarters| f64::from(quarters) / 4.0) {
                let (degree, most) = (super::degree(mean, depth), libm::exp(-depth));
                assert!(beyond(degree) < most && beyond(0.85 * degree) > most, "{mean}, {depth}");
            }
        }
    }
}
