//! The number of events by a given time, when each event adds a fixed amount to the rate of the
//! next. It is negative binomial, or Poisson if the amount is 0.

use super::Real;
use super::gamma::{Poisson, stirling_error};
use super::geometric::log_slope;
use core::f64::consts::TAU;

/// A continued fraction is deepest at the upper quartile of a wide law, where it has under half of these.
const MOST_LEVELS: u32 = 2048;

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

    /// `j` - (`base` + `j` `step`), in the form that rounds least: `f32` cannot even hold every j.
    #[inline(always)]
    fn lead(&self, j: u32) -> T {
        let (high, low) = (T::from_u32(j & !255), T::from_u32(j & 255));
        if self.step < T::of(0.5) {
            (high - self.base) + low - (high + low) * self.step
        } else {
            (high + low) * (-self.growth).exp() - self.base
        }
    }

    /// P(at least `j`) / P(`j`), for a `j` of 1 or more in the upper quarter of the law.
    ///
    /// The tail is an incomplete beta function. This is DiDonato and Morris's continued fraction for
    /// it, summed by Steed's method. A series would take some 36 / (1 - `step`) terms.
    pub(crate) fn tail_over_weight(&self, j: u32) -> T {
        let (Self { base, step, .. }, lead, j) = (*self, self.lead(j) + T::ONE, T::from_u32(j));
        let mut sum = j * lead / (j + T::ONE);
        let (mut change, mut inverse) = (T::ZERO, T::ZERO);
        for level in 1..MOST_LEVELS {
            let m = T::from_u32(level);
            let (before, width) = (j + (m - T::ONE), j + (m + m - T::ONE));
            let left = m * (base - m * step) / width;
            let over = left * (base + before * step) * (before / width);
            let under =
                m + left + (lead + m * (T::of(2.0) - step)) * ((j + m) / (width + T::of(2.0)));
            let carried = over * inverse;
            inverse = T::ONE / (under + carried);
            change = inverse * if level == 1 { over } else { -carried * change };
            sum += change;
            if change.abs() <= T::of(0.25) * T::EPSILON * sum {
                break;
            }
        }
        j / sum
    }

    /// ln P(`j`), in Loader's saddle-point form, which has no large terms to cancel.
    pub(crate) fn ln_weight(&self, j: u32) -> T {
        if j == 0 {
            return -self.exposure;
        }
        let (ahead, j, half, shape) = (self.lead(j), T::from_u32(j), T::of(0.5), self.shape());
        let mean = self.base + j * self.step;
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

#[cfg(test)]
mod tests {
    use super::NegativeBinomial;

    #[test]
    fn a_tail_is_the_sum_of_its_weights() {
        let (mut rng, mut checked) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..3000 {
            let (mean, shape) = (1e6_f64.powf(rng.f64()) / 30.0, 1e12_f64.powf(rng.f64().powi(3)));
            let growth = (mean / shape).ln_1p();
            let law = NegativeBinomial::new(shape * growth, growth);
            let deviation = (mean * growth.exp()).sqrt();
            let j = (mean + deviation * (0.3 + 30.0 * rng.f64().powi(4))) as u32 + 1;
            let (mut sum, mut term, mut count) = (0.0, 1.0, f64::from(j));
            while term > 1e-24 {
                (sum, term, count) = (sum + term, term * law.ratio(count), count + 1.0);
            }
            if sum * law.weight(j) <= 0.25 {
                let got = law.tail_over_weight(j);
                assert!((got / sum - 1.0).abs() < 1e-14 * (1.0 + sum), "{law:?} {j}: {got} {sum}");
                checked += 1;
            }
        }
        assert!(checked > 1500, "{checked}");
    }
}
