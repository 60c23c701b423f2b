//! Multiplies a distribution by a polynomial in P = I + Q / L.
//!
//! A product with P is done as flows between neighbours: what one state loses the next gains,
//! so rounded rates cannot create mass, as they do when the rows of P fail to sum to 1.

mod clenshaw;
mod rows;
mod space;
mod stream;
#[cfg(test)]
mod tests;

pub use clenshaw::Series;
use space::Space;
pub(super) use space::{LEAST_WORK, Layout, kept};

use super::probability::normalize;
use super::weights::Weights;
use crate::math::Real;
use crate::math::hint::align_frame;
use crate::math::lanes::{HOST, Kernel, Lanes, Scalar};

/// The products between two additions of the [`floor`].
const FLOOR_PERIOD: usize = 8;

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

/// Rows are the faster layout, unless the chain is so long that a window on it saves more.
#[inline(always)]
pub fn most_rows(compensated: bool) -> usize {
    if compensated { 0 } else { 64 }
}

impl<T: Real> Plan<T> {
    /// The most that the floors add to a state, over the whole mass.
    #[inline(always)]
    fn noise(&self) -> T {
        floor::<T>() * T::from_u32(self.weights.last.wrapping_mul(self.rounds))
    }
}

/// A plan, the space that holds its start, and where the distribution that it leads to goes.
pub struct Job<'a, 'b, T> {
    pub plan: &'a mut Plan<T>,
    pub space: &'a mut Space<'b, T>,
    pub p: &'a mut [T],
}

impl<T: Real> Kernel<T> for Job<'_, '_, T> {
    /// Always `Some`: an `Option` stands in for the panics of slicing.
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Option<()> {
        align_frame();
        let Self { plan, space, p } = self;
        if HOST && space.is_in_rows {
            rows::run(l, plan, space)?;
            return space.unload(l, p, plan.noise());
        } else if L::WIDTH == 1 || space.is_padded() {
            stream::run(l, plan, space)?;
        } else {
            unpadded(plan, space)?;
        }
        p.iter_mut().zip(&*space.sum).for_each(|(p, sum)| *p = *sum);
        normalize(p, plan.noise());
        Some(())
    }
}

#[inline(never)]
fn unpadded<T: Real>(plan: &mut Plan<T>, space: &mut Space<'_, T>) -> Option<()> {
    stream::run(Scalar, plan, space)
}
