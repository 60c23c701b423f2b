//! Storage on the stack.

use super::{Chain, TRANSIENT_WORK_EXTRA, TRANSIENT_WORK_PER_STATE};
use crate::error::{Error, ensure};
use crate::math::Real;

const _: () = assert!(TRANSIENT_WORK_EXTRA == 0, "a Forecast has no room for it");

/// A distribution over `N` states, with the work space to advance it.
///
/// ```
/// use bdq::{Chain, Forecast};
///
/// let pool = Chain::from_fn(21, |n| (2.0_f64, n as f64))?;
/// let mut forecast = Forecast::<f64, 21>::at(0)?;
/// forecast.transient(&pool, 100.0, 1e-9)?;
/// assert!((forecast.probabilities()[0] - (-2.0_f64).exp()).abs() < 1e-9);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Forecast<T, const N: usize> {
    p: [T; N],
    work: [[T; TRANSIENT_WORK_PER_STATE]; N],
}

impl<T: Real, const N: usize> Forecast<T, N> {
    /// Certain to be in `state`.
    pub fn at(state: usize) -> Result<Self, Error> {
        ensure(state < N, Error::State)?;
        Ok(Self::from(core::array::from_fn(|n| if n == state { T::ONE } else { T::ZERO })))
    }

    /// The probability of each state.
    pub fn probabilities(&self) -> &[T; N] {
        &self.p
    }

    /// Advances by [`Chain::rk4`].
    pub fn rk4(
        &mut self,
        chain: &Chain<T, impl Fn(usize) -> (T, T)>,
        t: T,
        steps: u32,
    ) -> Result<(), Error> {
        chain.rk4(t, steps, &mut self.p, self.work.as_flattened_mut())
    }

    /// Advances by [`Chain::transient`].
    pub fn transient(
        &mut self,
        chain: &Chain<T, impl Fn(usize) -> (T, T)>,
        t: T,
        tolerance: T,
    ) -> Result<(), Error> {
        chain.transient(t, tolerance, &mut self.p, self.work.as_flattened_mut())
    }

    /// Advances by [`rk4_varying`](super::rk4_varying), on all `N` states.
    pub fn rk4_varying(
        &mut self,
        rates: impl FnMut(T, usize) -> (T, T),
        t: T,
        steps: u32,
    ) -> Result<(), Error> {
        super::rk4_varying(N, rates, t, steps, &mut self.p, self.work.as_flattened_mut())
    }
}

/// Starts from any distribution. It is checked when it is advanced.
impl<T: Real, const N: usize> From<[T; N]> for Forecast<T, N> {
    fn from(p: [T; N]) -> Self {
        Self { p, work: [[T::ZERO; TRANSIENT_WORK_PER_STATE]; N] }
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const N: usize> defmt::Format for Forecast<T, N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Forecast {{ p: {}, .. }}", self.p);
    }
}
