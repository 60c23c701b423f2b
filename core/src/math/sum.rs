//! Sums that stay exact over millions of terms.

use super::Real;

/// Kahan's compensated sum. A plain `f32` sum stops growing at 2^24 equal terms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum<T> {
    total: T,
    excess: T,
}

impl<T: Real> Sum<T> {
    #[inline(always)]
    pub(crate) fn of(first: T) -> Self {
        Self { total: first, excess: T::ZERO }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, term: T) {
        let term = term - self.excess;
        let total = self.total + term;
        self.excess = (total - self.total) - term;
        self.total = total;
    }

    /// Multiplies by 1 + `share`. That factor, once rounded, would keep few digits of a small share.
    #[inline(always)]
    pub(crate) fn grow(&mut self, share: T) {
        self.add(self.total * share);
    }

    /// Exact if `divisor` is a power of two.
    #[inline(always)]
    pub(crate) fn over(self, divisor: T) -> Self {
        Self { total: self.total / divisor, excess: self.excess / divisor }
    }

    #[inline(always)]
    pub(crate) fn total(self) -> T {
        self.total
    }
}

/// Compensated between blocks: a plain `f32` sum of many states stalls far from the total.
#[inline(never)]
pub(crate) fn sum<T: Real>(values: &[T]) -> T {
    let mut total = Sum::default();
    for block in values.chunks(8) {
        total.add(block.iter().fold(T::ZERO, |sum, &x| sum + x));
    }
    total.total()
}

/// The factor on a [`fair_sum`].
#[inline(always)]
pub(crate) fn fair_gain<T: Real>() -> T {
    T::of(1.0 + if T::SINGLE { 1.0 / 4096.0 } else { 1.0 / 16_777_216.0 })
}

/// (`a` + `b`) times [`fair_gain`], for a long recurrence that has no room to compensate. A plain sum
/// always drops a term that is under half of the other's last place. The gain gives the larger term
/// digits past that place, so the sum rounds up as often as the smaller one deserves.
#[inline(always)]
pub(crate) fn fair_sum<T: Real>(a: T, b: T) -> T {
    let (larger, smaller) = (a.max(b), b.min(a));
    larger + (larger * (fair_gain::<T>() - T::ONE) + smaller * fair_gain())
}

/// The same for any number of `terms`.
#[inline(always)]
pub(crate) fn fair_total<T: Real>(terms: &[T]) -> T {
    let (mut total, mut lost) = (T::ZERO, T::ZERO);
    for &term in terms {
        let (larger, smaller) = (total.max(term), term.min(total));
        total += term;
        lost += smaller - (total - larger);
    }
    fair_sum(total, lost)
}
