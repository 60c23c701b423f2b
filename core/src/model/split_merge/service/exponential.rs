//! One exponential part, and the largest of several: what every method builds on.

use crate::math::Real;

/// `rate` over `unit`, capped so that sums stay finite. The cap moves only probabilities that are
/// far below the smallest that the library resolves.
pub(super) fn relative<T: Real>(rate: T, unit: T) -> T {
    (rate / unit).min(T::MAX * T::of(1.0 / 65_536.0))
}

/// The chances that some parts have all ended, and that they have not. Each is kept, since either
/// may be too small to take from the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cdf<T> {
    pub ended: T,
    pub running: T,
}

impl<T: Real> Cdf<T> {
    /// No parts.
    pub(super) fn none() -> Self {
        Self { ended: T::ONE, running: T::ZERO }
    }

    /// One part, after `age` times its mean.
    pub(super) fn part(age: T) -> Self {
        if age < T::of(0.7) {
            let ended = (-age).exp_m1().abs();
            Self { ended, running: T::ONE - ended }
        } else {
            let running = (-age).exp();
            Self { ended: T::ONE - running, running }
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { ended: self.ended * other.ended, running: self.running + self.ended * other.running }
    }
}
