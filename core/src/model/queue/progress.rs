//! How far a waiting task has come by time t.
//!
//! With k tasks ahead, its wait is a sum of exponentials with rates c mu + j xi, j = 0..=k. The
//! order of a sum is free, so the wait is over t just when a count that rises from j at the j-th
//! rate is still at most k. That count is negative binomial, or Poisson without reneging.

use super::QueueParams;
use crate::math::Real;
use crate::math::gamma::{Poisson, stirling_error};
use crate::math::search::least;
use crate::math::sum::Sum;
use core::f64::consts::TAU;

/// A walk of this many steps is slower than a leap, and gathers more rounding.
const LONG_WALK: u32 = 1024;

/// The law of the count.
#[derive(Clone, Copy)]
struct Law<T> {
    /// c mu t.
    served: T,
    /// xi t.
    reneged: T,
    /// c mu / xi.
    shape: T,
    /// P(j + 1) / P(j) is (`base` + j `step`) / (j + 1).
    base: T,
    step: T,
}

impl<T: Real> Law<T> {
    fn new(params: &QueueParams<T>, t: T) -> Self {
        let servers = T::from_u32(params.servers);
        let (served, reneged) = (servers * (params.service_rate * t), params.renege_rate * t);
        let shape = servers * (params.service_rate / params.renege_rate.abs());
        let step = -(-reneged).exp_m1();
        let base = if reneged > T::ONE {
            shape * step
        } else if reneged > T::EPSILON {
            served * (step / reneged)
        } else {
            served
        };
        Self { served, reneged, shape, base, step }
    }

    /// ln P(j), in Loader's saddle-point form, which has no large terms to cancel.
    fn ln_weight(&self, j: u32) -> T {
        if j == 0 {
            return -self.served;
        }
        let (j, half, shape) = (T::from_u32(j), T::of(0.5), self.shape);
        let (mean, ahead) = (self.base + j * self.step, j * (-self.reneged).exp() - self.base);
        let poisson = Poisson::new(j, mean / j, -ahead / j);
        let ln = -poisson.deviance() - stirling_error(j) - half * (T::of(TAU) * j).ln();
        if !shape.is_finite() {
            return ln;
        }
        let (offset, ln_growth) = (ahead / shape, (j / shape).ln_1p());
        let deviance = if offset > -half {
            Poisson::new(shape, T::ONE + offset, offset).deviance()
        } else {
            ahead - shape * ln_growth + self.served
        };
        ln - deviance - half * ln_growth + (stirling_error(shape + j) - stirling_error(shape))
    }

    /// P(j) and P(count <= j), if reneging has so spread the law that a walk to j would be long.
    /// The second is the incomplete beta function at e^(-xi t), whose series then falls fast.
    #[inline(never)]
    fn leap(&self, j: u32) -> (T, T) {
        // The weights from 1 to j sum to under `shape` ln(e j) times the first.
        if self.shape < T::EPSILON * T::of(1.0 / 128.0) {
            return (T::ZERO, (-self.served).exp());
        }
        let (ln_weight, stays, j) = (self.ln_weight(j), (-self.reneged).exp(), T::from_u32(j));
        let mut term = (ln_weight + (j / self.shape).ln_1p()).exp() * self.step;
        if term < T::MIN_POSITIVE && j * stays > self.shape {
            return (T::ZERO, T::ONE);
        }
        let (mut over, mut n, mut ratio) = (Sum::default(), T::ZERO, T::ONE);
        while term > T::EPSILON * T::of(0.25) * (T::ONE - ratio) * over.total()
            && term >= T::MIN_POSITIVE
        {
            over.add(term);
            n += T::ONE;
            ratio = stays + stays * j / (self.shape + n);
            term *= ratio;
        }
        (ln_weight.exp(), over.total())
    }
}

/// P(wait > t) with `ahead` tasks ahead, for one number after another.
pub(super) struct Progress<T> {
    law: Law<T>,
    pub ahead: u32,
    weight: T,
    over: Sum<T>,
}

impl<T: Real> Progress<T> {
    /// Starts at the least number ahead whose answer does not underflow, if it is at most `most`.
    pub(super) fn start(params: &QueueParams<T>, t: T, most: u32) -> Option<Self> {
        let law = Law::new(params, t);
        if !law.served.is_finite() {
            return None;
        }
        let floor = T::of(if T::SINGLE { -87.0 } else { -708.0 });
        let mode = ((law.base - law.step) * law.reneged.exp()).to_u32();
        let ahead = least(0, mode.min(most), 0, |j| law.ln_weight(j) > floor)?;
        let (weight, mut over) = (law.ln_weight(ahead).exp(), Sum::default());
        over.add(weight);
        Some(Self { law, ahead, weight, over })
    }

    pub(super) fn over(&self) -> T {
        self.over.total().min(T::ONE)
    }

    /// Puts one more task ahead. Returns false, and does not, if no number more would matter.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> bool {
        let j = T::from_u32(self.ahead);
        let ratio = (self.law.base + j * self.law.step) / (j + T::ONE);
        let weight = self.weight * ratio;
        // The ratios tend steadily to `step`, so a geometric series bounds all that is left.
        let room = (T::ONE - ratio.max(self.law.step)) * T::EPSILON * T::of(0.25);
        if weight < room * self.over.total() {
            self.over = Sum::default();
            self.over.add(T::ONE);
            return false;
        }
        if weight < T::MIN_POSITIVE {
            return false;
        }
        (self.ahead, self.weight) = (self.ahead + 1, weight);
        self.over.add(weight);
        true
    }

    /// Advances to `ahead`. Returns false if the answer stopped changing before that.
    pub(super) fn advance_to(&mut self, ahead: u32) -> bool {
        if self.law.reneged < T::ONE || ahead.saturating_sub(self.ahead) < LONG_WALK {
            return (self.ahead..ahead).all(|_| self.advance());
        }
        let (weight, over) = self.law.leap(ahead);
        (self.ahead, self.weight, self.over) = (ahead, weight, Sum::default());
        self.over.add(over);
        weight > T::ZERO
    }
}
