//! The steady state of two ramps that share one state.

use super::product_form::{Down, Up, most_states, sums};
use super::{Need, Ramp, Shape, greatest_load, poisson};
use crate::math::Real;
use crate::math::lanes::{HOST, Kernel, Lanes};

/// A ramp, and a second that goes on from its last state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramps<T> {
    pub pool: Ramp<T>,
    pub line: Ramp<T>,
}

/// The probabilities of the parts of two [`Ramps`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halves<T> {
    pub first: T,
    /// The states before the shared one.
    pub before_line: T,
    /// The states from the shared one on, and their shape.
    pub in_line: T,
    pub line: Shape<T>,
}

impl<T: Real> Halves<T> {
    #[inline(always)]
    pub(crate) fn last(&self) -> T {
        self.in_line * self.line.last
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
    pub(crate) fn last(&self) -> T {
        T::dispatch(Last(self))
    }

    #[inline(always)]
    pub(crate) fn halves(&self) -> Halves<T> {
        T::dispatch(self)
    }
}

impl<T: Real> Ramp<T> {
    /// The weight of the states before the last, over the last's, for a `base` of 0. May be infinite.
    #[inline(always)]
    pub(crate) fn odds(&self) -> T {
        T::dispatch(Odds(self.slope, self.len as usize))
    }

    /// The weight of the first state, and that of all before the last, each over the last's.
    #[inline(always)]
    fn descend<L: Lanes<T>>(self, l: L) -> Option<(T, T)> {
        if self.len > most_states::<T, L>() {
            return None;
        }
        let sums = sums(l, self.len, Down(self), (), T::ONE);
        Some((sums.weight, sums.weights))
    }
}

/// A slope and a length. As a whole word, the length travels in a register.
struct Odds<T>(T, usize);

impl<T: Real> Kernel<T> for Odds<T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let (slope, len) = (self.0, self.1 as u32);
        match (Ramp { base: T::ZERO, slope, len }).descend(l) {
            // An overflow can leave a NaN.
            Some((_, odds)) => odds.min(T::INFINITY),
            None => long_odds(slope, len),
        }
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

struct Last<'a, T>(&'a Ramps<T>);

impl<T: Real> Kernel<T> for Last<'_, T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let Ramps { pool, line } = self.0;
        let (first, before_last) = match line.descend(l) {
            Some(weights) => weights,
            None => {
                let shape = line.shape(Need::rough_first());
                (shape.first / shape.last, shape.before_last / shape.last)
            }
        };
        let odds = Odds(pool.slope, pool.len as usize).run(l);
        // A sum that overflows, even to a NaN, is that of a last state too unlikely for the type.
        (T::ONE / (T::ONE + before_last + first * odds)).max(T::ZERO)
    }
}

/// The weights run outward from the shared state, so they overflow only if that is very unlikely.
impl<T: Real> Kernel<T> for &Ramps<T> {
    type Output = Halves<T>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Halves<T> {
        let (first, before_line, shared) = match self.pool.descend(l) {
            Some((first, odds)) if odds.is_under(greatest_load()) => (first, odds, T::ONE),
            _ => {
                let shape = self.pool.shape(Need::all());
                (shape.first, shape.before_last, shape.last)
            }
        };
        let line = match ascend(l, self.line) {
            Some(shape) => shape,
            None => self.line.shape(Need::all()),
        };
        // The law has one peak, so `shared` and `line.first` are never both small.
        let scale = T::ONE / (shared + before_line * line.first);
        let in_pool = line.first * scale;
        Halves {
            first: first * in_pool,
            before_line: before_line * in_pool,
            in_line: (shared * scale).min(T::ONE),
            line,
        }
    }
}

#[inline(always)]
fn ascend<T: Real, L: Lanes<T>>(l: L, ramp: Ramp<T>) -> Option<Shape<T>> {
    // The last state is taken apart, since the others' sum may be a tiny part of the whole.
    let inner = ramp.len.wrapping_sub(1);
    if inner >= most_states::<T, L>() || !ramp.is_gentle() {
        return None;
    }
    let (sums, len) = (sums(l, inner, Up(ramp), (), T::ONE), T::from_u32(ramp.len));
    let (before_last, last) = (T::ONE + sums.weights, sums.weight / ramp.ratio(len));
    let first = T::ONE / (before_last + last);
    (before_last + last).is_under(greatest_load()).then(|| Shape {
        first,
        last: (last * first).min(T::ONE),
        before_last: before_last * first,
        mean: (sums.moment + len * last) * first,
    })
}
