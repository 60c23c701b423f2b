//! The steady state of a chain whose birth rate is constant and whose death rate grows linearly.
//!
//! Its weights are a window on a Poisson law, or on a geometric one. A short ramp is summed by one
//! kernel, the product form. Hosts answer a long one in constant time; chips, which are short of
//! flash, walk the states that matter.

mod batch;
mod convolution;
mod geometric;
mod joined;
mod mixture;
mod poisson;
mod product_form;
mod step;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use batch::{Batch, Group};
pub(crate) use joined::{Halves, Ramps};
pub(crate) use mixture::{Mixture, at_most};
pub(crate) use step::Step;

use crate::limits::UNBOUNDED;
use crate::math::lanes::HOST;
use crate::math::{Real, tiny};

/// States 0 to `len`, where the death rate of state k is `base + k slope` birth rates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp<T> {
    pub base: T,
    pub slope: T,
    /// May be [`UNBOUNDED`], if the ramp [`settles`](Self::settles).
    pub len: u32,
}

/// The probabilities of a ramp's ends, and its mean state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape<T> {
    pub first: T,
    pub last: T,
    /// 1 - `last`.
    pub before_last: T,
    pub mean: T,
}

/// What a caller needs of a [`Shape`], besides `last` and `before_last`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need<T> {
    /// `first` may be given as 0 when it is smaller than this.
    first_floor: T,
    /// `last` is given multiplied by this, which keeps it from underflowing.
    lift: T,
}

impl<T: Real> Need<T> {
    /// Every field in full.
    #[inline(always)]
    pub(crate) fn all() -> Self {
        Self { first_floor: T::MIN_POSITIVE, lift: T::ONE }
    }

    /// `first` only where it weighs in a sum.
    #[inline(always)]
    pub(crate) fn rough_first() -> Self {
        Self { first_floor: negligible(), lift: T::ONE }
    }

    /// `last` times [`lift`], from a ramp whose `base` is 0.
    #[inline(always)]
    pub(crate) fn lifted_last() -> Self {
        Self { first_floor: negligible(), lift: lift() }
    }
}

/// The factor of [`Need::lifted_last`]: the most that leaves a walk's sums room to grow.
#[inline(always)]
pub(crate) fn lift<T: Real>() -> T {
    if T::SINGLE { T::of(1e20) } else { T::of(1e250) }
}

/// The greatest load whose inverse leaves a probability room for all its digits.
#[inline(always)]
pub(crate) fn greatest_load<T: Real>() -> T {
    if T::SINGLE { T::of(1e30) } else { T::of(1e290) }
}

/// A weight, relative to the largest, from which a whole tail cannot add up to a rounding error.
#[inline(always)]
pub(crate) fn negligible<T: Real>() -> T {
    T::EPSILON * T::of(1e-8)
}

impl<T: Real> Ramp<T> {
    /// The weight of state k - 1 over that of state k.
    #[inline(always)]
    pub(crate) fn ratio(&self, k: T) -> T {
        self.base + k * self.slope
    }

    /// The most likely state.
    #[inline(always)]
    pub(crate) fn mode(&self) -> u32 {
        ((T::ONE - self.base) / self.slope.abs()).to_u32().min(self.len)
    }

    /// The ramp without its first `skipped` states.
    #[inline(always)]
    pub(crate) fn after(self, skipped: u32) -> Self {
        // An infinite slope times no states would be NaN.
        let base = if skipped == 0 { self.base } else { self.ratio(T::from_u32(skipped)) };
        let len = if self.is_bounded() { self.len.saturating_sub(skipped) } else { UNBOUNDED };
        Self { base, len, ..self }
    }

    /// Whether the ramp, were it unbounded, has a steady state that [`Self::shape`] can reach.
    #[inline(always)]
    pub(crate) fn settles(&self) -> bool {
        if !HOST && self.slope > T::ZERO {
            // Either bound keeps the walk under 2^25 states.
            self.slope >= T::of(1.0 / 16_777_216.0) || self.base > T::of(1.0 + 1.0 / 262_144.0)
        } else {
            self.base > T::ONE || self.slope >= tiny()
        }
    }

    /// Whether a product of two of its ratios is in range.
    #[inline(always)]
    fn is_gentle(&self) -> bool {
        self.ratio(T::from_u32(self.len)) < T::of(if T::SINGLE { 1e18 } else { 1e150 })
    }

    /// For a ramp of any length and steepness.
    #[inline(never)]
    pub(crate) fn shape(&self, need: Need<T>) -> Shape<T> {
        if self.len == 0 {
            Shape { first: T::ONE, last: need.lift, before_last: T::ZERO, mean: T::ZERO }
        } else if self.slope == T::ZERO {
            geometric::shape(self.base, self.len, need.lift)
        } else if HOST {
            poisson::shape(self, need)
        } else {
            walk::shape(self, need)
        }
    }

    #[inline(always)]
    pub(crate) fn is_bounded(&self) -> bool {
        self.len != UNBOUNDED
    }
}

/// The sums over the states on one side of an anchor state, whose weight is 1.
#[derive(Clone, Copy, Debug)]
struct Side<T> {
    sum: T,
    /// The sum of weight times distance from the anchor.
    moment: T,
    /// The weight of the farthest state: 1 if there is none but the anchor.
    end: T,
}

impl<T: Real> Side<T> {
    #[inline(always)]
    fn empty(end: T) -> Self {
        Self { sum: T::ZERO, moment: T::ZERO, end }
    }

    /// The shape of the states `below` and `above` the most likely state, `mode`.
    #[inline(always)]
    fn join(below: Self, mode: u32, above: Self, len: u32) -> Shape<T> {
        let scale = T::ONE / (T::ONE + below.sum + above.sum);
        let last = above.end * scale;
        Shape {
            first: below.end * scale,
            last,
            before_last: if mode == len { below.sum * scale } else { T::ONE - last },
            mean: T::from_u32(mode) + (above.moment - below.moment) * scale,
        }
    }
}
