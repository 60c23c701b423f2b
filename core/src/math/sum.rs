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
    pub(crate) fn add(&mut self, term: T) {
        let term = term - self.excess;
        let total = self.total + term;
        self.excess = (total - self.total) - term;
        self.total = total;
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
