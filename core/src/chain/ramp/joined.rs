//! The steady state of two ramps that share one state.

use super::product_form::{Down, Up, above_floor, most_states_for_odds, sums};
use super::{Need, Ramp, Shape, greatest_load, poisson};
use crate::math::Real;
use crate::math::hint::rarely;
use crate::math::lanes::{HOST, Lanes, on_lanes};

/// A ramp, and a second that goes on from its last state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramps<T> {
    pub pool: Ramp<T>,
    pub line: Ramp<T>,
}

/// The weights of the parts of two [`Ramps`], in one unit. A formula divides by their total last,
/// so that its other steps need not wait for that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halves<T> {
    pub first: T,
    /// The states before the shared one.
    pub before_line: T,
    /// The unit of `line` and `line_total`, which start at the shared state.
    pub unit: T,
    /// The shape of the second ramp, times `line_total`.
    pub line: Shape<T>,
    pub line_total: T,
}

impl<T: Real> Halves<T> {
    #[inline(always)]
    pub(crate) fn total(&self) -> T {
        self.before_line + self.unit * self.line_total
    }

    /// The factor that turns a weight into a probability.
    #[inline(always)]
    pub(crate) fn scale(&self) -> T {
        T::ONE / self.total()
    }

    /// The probability of the last state.
    #[inline(always)]
    pub(crate) fn last(&self) -> T {
        (self.unit * self.line.last * self.scale()).min(T::ONE)
    }
}

impl<T: Real> Ramps<T> {
    #[inline(always)]
    pub(crate) fn new(slopes: [T; 2], lens: [u32; 2]) -> Self {
        Self {
            pool: Ramp { base: T::ZERO, slope: slopes[0], len: lens[0] },
            line: Ramp { base: T::from_u32(lens[0]) * slopes[0], slope: slopes[1], len: lens[1] },
        }
    }

    /// The probability of the last state. The pool's `base` must be 0, and the line bounded.
    #[inline(always)]
    pub(crate) fn last<L: Lanes<T>>(&self, l: L) -> T {
        let (first, before_last) = match self.line.descend(l) {
            Some(weights) => weights,
            None => {
                rarely();
                let shape = { self.line }.shape(Need::rough_first());
                (shape.first / shape.last, shape.before_last / shape.last)
            }
        };
        // A sum that overflows, even to a NaN, is that of a last state too unlikely for the type.
        (T::ONE / (T::ONE + before_last + first * self.pool.odds_or_nan(l))).max(T::ZERO)
    }

    /// The weights run outward from the shared state, so they overflow only if that is very unlikely.
    #[inline(always)]
    pub(crate) fn halves<L: Lanes<T>>(&self, l: L) -> Halves<T> {
        let (first, before_line, unit) = match self.pool.descend(l) {
            Some((first, odds)) if odds.is_under(greatest_load()) => {
                (above_floor::<T, L>(first, T::ONE + odds), odds, T::ONE)
            }
            _ => {
                rarely();
                let shape = { self.pool }.shape(Need::all());
                (shape.first, shape.before_last, shape.last)
            }
        };
        // The law has one peak, so `unit` and `line.first` are never both small.
        let (line, line_total) = self.line.ascend(l);
        Halves {
            first: first * line.first,
            before_line: before_line * line.first,
            unit,
            line,
            line_total,
        }
    }
}

impl<T: Real> Ramp<T> {
    /// The weight of the states before the last, over the last's, for a `base` of 0. May be infinite.
    #[inline(always)]
    pub(crate) fn odds(&self) -> T {
        on_lanes!(self, Ramp::odds_on() -> T)
    }

    /// The same, for a caller that has its lanes.
    #[inline(always)]
    pub(crate) fn odds_on<L: Lanes<T>>(&self, l: L) -> T {
        self.odds_or_nan(l).min(T::INFINITY)
    }

    /// An overflow can leave a NaN.
    #[inline(always)]
    fn odds_or_nan<L: Lanes<T>>(&self, l: L) -> T {
        if self.len > most_states_for_odds::<T, L>() {
            rarely();
            return long_odds(self.slope, self.len);
        }
        // Adding minus zero changes nothing, so the compiler can drop it.
        sums(l, self.len, Down(Self { base: -T::ZERO, ..*self }), (), T::ONE).weights
    }

    /// The weight of the first state, and that of all before the last, each over the last's.
    #[inline(always)]
    fn descend<L: Lanes<T>>(self, l: L) -> Option<(T, T)> {
        if !self.is_short::<L>() {
            return None;
        }
        let sums = sums(l, self.len, Down(self), (), T::ONE);
        Some((sums.weight, sums.weights))
    }

    /// The whole shape times some total, and that total.
    #[inline(always)]
    pub(crate) fn ascend<L: Lanes<T>>(self, l: L) -> (Shape<T>, T) {
        // The last state is taken apart, since the others' sum may be a tiny part of the whole.
        let (inner, len) = (self.len.wrapping_sub(1), T::from_u32(self.len));
        if self.len > 0 && self.is_short::<L>() && self.is_gentle() {
            let sums = sums(l, inner, Up(self), (), T::ONE);
            let before_last = T::ONE + sums.weights;
            let last = above_floor::<T, L>(sums.weight, before_last) * (T::ONE / self.ratio(len));
            let total = before_last + last;
            if total.is_under(greatest_load()) {
                let mean = sums.moment + len * last;
                return (Shape { first: T::ONE, last, before_last, mean }, total);
            }
        }
        rarely();
        ({ self }.shape(Need::all()), T::ONE)
    }
}

#[inline(never)]
fn long_odds<T: Real>(slope: T, len: u32) -> T {
    let ramp = Ramp { base: T::ZERO, slope, len };
    if HOST && let Some(odds) = poisson::odds_near_mean(&ramp) {
        return odds;
    }
    let shape = ramp.shape(Need::rough_first());
    shape.before_last / shape.last
}
