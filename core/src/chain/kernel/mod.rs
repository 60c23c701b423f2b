//! Multiplies a distribution by a polynomial in P = I + Q / L.
//!
//! A product with P is done as flows between neighbours: what one state loses the next gains,
//! so rounded rates cannot create mass, as they do when the rows of P fail to sum to 1.

mod chebyshev;
mod registers;
mod stream;
#[cfg(test)]
mod tests;

pub use chebyshev::Series;

use super::weights::Weights;
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, Scalar};

/// The products between two additions of the [`floor`].
const FLOOR_PERIOD: usize = 8;

/// Microcontrollers have no caches, no vectors and no penalty for subnormals.
pub const HOST: bool = !cfg!(target_os = "none");

/// Added to every state now and then, so that no tail decays into slow subnormals.
/// All the work that a call may do adds a negligible mass.
#[inline(always)]
pub fn floor<T: Real>() -> T {
    T::EPSILON * T::of(1.0 / (1_u64 << 38) as f64)
}

pub struct Plan<T> {
    pub weights: Weights<T>,
    /// How many times the polynomial is applied. More than once, it must be a quartic.
    pub rounds: u32,
    /// Whether each state carries its rounding error to the next product.
    pub compensated: bool,
}

/// A plan, the distribution to apply it to, and the space to do so.
pub struct Job<'a, T> {
    pub plan: &'a mut Plan<T>,
    pub p: &'a mut [T],
    pub space: Space<'a, T>,
}

/// The arrays start as zeros, and may be longer than the chain.
pub struct Space<'a, T> {
    /// The chance of a move from n to n + 1.
    pub up: &'a mut [T],
    /// Minus the chance of a move from n + 1 to n.
    pub down: &'a mut [T],
    /// `p` times the current power of P, and at least one zero beyond the other arrays' length.
    x: &'a mut [T],
    /// What rounding has left out of `x`.
    lost: &'a mut [T],
    /// The weighted sum of the powers so far.
    sum: &'a mut [T],
}

impl<'a, T: Real> Space<'a, T> {
    /// Pads and aligns the arrays to cache lines, if `work` has the room.
    #[inline(always)]
    pub fn new(states: usize, work: &'a mut [T]) -> Option<Self> {
        let line = 64 / size_of::<T>();
        let padded = states.next_multiple_of(line);
        let (skip, len, spare) = if HOST && 5 * padded + line <= work.len() {
            let skip = work.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
            (skip.min(work.len() - 5 * padded - line), padded, line)
        } else {
            (0, states, 1)
        };
        let work = work.get_mut(skip..skip + 5 * len + spare)?;
        work.fill(T::ZERO);
        let (up, work) = work.split_at_mut_checked(len)?;
        let (down, work) = work.split_at_mut_checked(len)?;
        let (lost, work) = work.split_at_mut_checked(len)?;
        let (sum, x) = work.split_at_mut_checked(len)?;
        Some(Self { up, down, x, lost, sum })
    }

    /// Whether the arrays are whole vectors of any width.
    #[inline(always)]
    pub fn is_padded(&self) -> bool {
        self.x.len() > self.sum.len() + 1
    }
}

impl<T: Real> Kernel<T> for Job<'_, T> {
    /// Always `Some`: an `Option` stands in for the panics of slicing.
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, lanes: L) -> Option<()> {
        if L::WIDTH == 1 {
            return stream::run(lanes, self);
        }
        match (self.plan.compensated, self.p.len().div_ceil(L::WIDTH)) {
            (false, ..=2) => registers::run::<T, L, 2>(lanes, self),
            (false, ..=4) => registers::run::<T, L, 4>(lanes, self),
            (false, ..=7) => registers::run::<T, L, 7>(lanes, self),
            (false, ..=13) if L::WIDTH <= 4 => registers::run::<T, L, 13>(lanes, self),
            _ if self.space.is_padded() => return stream::run(lanes, self),
            _ => return unpadded(self),
        }
        Some(())
    }
}

#[inline(never)]
fn unpadded<T: Real>(job: Job<'_, T>) -> Option<()> {
    stream::run(Scalar, job)
}
