//! The number of events by a given time, when each event adds a fixed amount to the rate of the
//! next. It is negative binomial, or Poisson if the amount is 0.

use super::Real;
use super::gamma::{Poisson, stirling_error};
use super::geometric::log_slope;
use core::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NegativeBinomial<T> {
    /// The first event's rate times the time, which is -ln P(0).
    pub exposure: T,
    /// The added rate times the time.
    pub growth: T,
    /// P(j + 1) / P(j) is (`base` + j `step`) / (j + 1).
    pub base: T,
    pub step: T,
}

/// Less growth changes no digit, and would make slow subnormal products.
#[inline(always)]
fn least_growth<T: Real>() -> T {
    T::EPSILON * T::EPSILON
}

impl<T: Real> NegativeBinomial<T> {
    #[inline(always)]
    pub(crate) fn new(exposure: T, growth: T) -> Self {
        if growth <= least_growth() {
            return Self { exposure, growth: least_growth(), base: exposure, step: least_growth() };
        }
        let growth = growth.min(T::MAX);
        let step = -(-growth).exp_m1();
        // The inverse does not wait for the exponential, as a quotient would.
        Self { exposure, growth, base: exposure * (step * (T::ONE / growth)), step }
    }

    #[inline(always)]
    pub(crate) fn is_poisson(&self) -> bool {
        self.growth <= least_growth()
    }

    /// P(`j` + 1) / P(`j`).
    #[inline(always)]
    pub(crate) fn ratio(&self, j: T) -> T {
        (self.base + j * self.step) / (j + T::ONE)
    }

    /// The first event's rate over the added rate.
    #[inline(always)]
    pub(crate) fn shape(&self) -> T {
        self.exposure / self.growth
    }

    /// P(`j`), or 0 if that underflows or the count cannot leave 0.
    pub(crate) fn weight(&self, j: u32) -> T {
        super::flush(self.ln_weight(j).exp().max(T::ZERO))
    }

    /// ln of the product, over the first `events`, of the factor by which each one's rate would grow
    /// if `exposure` had `more`. It is four log-gammas, arranged so that no large terms cancel.
    pub(crate) fn ln_gain(&self, more: T, events: u32) -> T {
        let (Self { exposure, growth, .. }, n) = (*self, T::from_u32(events));
        let (raised, last) = (exposure + more, exposure + n * growth);
        let overlap = n * growth / last * (more / raised);
        let ln_apart = if overlap < T::of(0.5) {
            -log_slope(-overlap)
        } else {
            (exposure / raised * ((last + more) / last)).ln() / overlap
        };
        let error =
            |exposure: T| stirling_error(exposure / growth + n) - stirling_error(exposure / growth);
        n * (more / raised)
            * (log_slope(n * growth / raised) + (exposure - T::of(0.5) * growth) / last * ln_apart)
            + n * (more / last).ln_1p()
            + (error(raised) - error(exposure))
    }

    /// ln P(`j`), in Loader's saddle-point form, which has no large terms to cancel.
    pub(crate) fn ln_weight(&self, j: u32) -> T {
        if j == 0 {
            return -self.exposure;
        }
        let (high, low) = (T::from_u32(j & !255), T::from_u32(j & 255));
        let (j, half, shape) = (high + low, T::of(0.5), self.shape());
        let mean = self.base + j * self.step;
        // This is j - `mean`, in the form that rounds least: `f32` cannot even hold every j.
        let ahead = if self.step < half {
            (high - self.base) + low - j * self.step
        } else {
            j * (-self.growth).exp() - self.base
        };
        let poisson = Poisson::new(j, mean / j, -ahead / j);
        let ln = -poisson.deviance() - stirling_error(j) - half * (T::of(TAU) * j).ln();
        if shape * T::EPSILON >= j * j + self.base * self.base {
            return ln;
        }
        let (offset, ln_growth) = (ahead / shape, (j / shape).ln_1p());
        let deviance = if offset > -half {
            Poisson::new(shape, T::ONE + offset, offset).deviance()
        } else {
            ahead - shape * ln_growth + self.exposure
        };
        ln - deviance - half * ln_growth + (stirling_error(shape + j) - stirling_error(shape))
    }
}
