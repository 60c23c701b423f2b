//! Independent replications, and Student's confidence interval.

use super::random::{Random, Stream};
use crate::error::{Error, ensure};
use core::f64::consts::FRAC_PI_2;

/// The mean of one measure over independent runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Estimate {
    runs: u32,
    mean: f64,
    /// The root of the summed squares about the mean. The sum itself would overflow in a short unit of time.
    spread: f64,
}

/// Calls `run` `count` times, at least 2, each with a seed of its own that is drawn from `seed`.
/// A run gives `N` finite measures. The first error ends it all.
///
/// ```
/// use bdq::sim::{Distribution, replicate};
///
/// let law = Distribution::Exponential { mean: 2.0 };
/// let [sum] = replicate(50, 1, |seed| Ok([law.samples(seed)?.take(100).sum()]))?;
/// assert!((sum.mean() - 200.0).abs() < sum.half_width(0.99)?);
/// # Ok::<(), bdq::Error>(())
/// ```
pub fn replicate<const N: usize>(
    count: u32,
    seed: u64,
    mut run: impl FnMut(u64) -> Result<[f64; N], Error>,
) -> Result<[Estimate; N], Error> {
    ensure(count >= 2, Error::Measurement)?;
    let mut seeds = Random::new(seed, Stream::Replications);
    let mut estimates = [Estimate { runs: 0, mean: 0.0, spread: 0.0 }; N];
    for _ in 0..count {
        for (estimate, value) in estimates.iter_mut().zip(run(seeds.seed())?) {
            estimate.add(value)?;
        }
    }
    Ok(estimates)
}

impl Estimate {
    /// Welford's update.
    fn add(&mut self, value: f64) -> Result<(), Error> {
        self.runs += 1;
        let (runs, step) = (f64::from(self.runs), value - self.mean);
        self.mean += step / runs;
        self.spread = libm::hypot(self.spread, step * libm::sqrt((runs - 1.0) / runs));
        ensure(self.mean.is_finite() && self.spread.is_finite(), Error::Measurement)
    }

    /// The mean over the runs.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Half the width of Student's interval about the mean, at a `confidence` such as 0.95.
    pub fn half_width(&self, confidence: f64) -> Result<f64, Error> {
        ensure((0.0..1.0).contains(&confidence), Error::Probability)?;
        let (mut low, mut high) = (0.0, FRAC_PI_2);
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            if student(self.runs - 1, middle) < confidence { low = middle } else { high = middle }
        }
        // The root of the degrees of freedom cancels between t and the standard deviation.
        let width = libm::tan(low) * (self.spread / libm::sqrt(self.runs.into()));
        ensure(width.is_finite(), Error::Overflow).map(|()| width)
    }
}

/// P(|t| < sqrt(freedom) tan(angle)). By parts, the integral of a power of the cosine is a finite sum.
fn student(freedom: u32, angle: f64) -> f64 {
    let (sin, cos) = libm::sincos(angle);
    let odd = freedom % 2;
    let (mut sum, mut term) = if odd == 1 { (angle, sin * cos) } else { (0.0, sin) };
    for power in (odd..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * f64::from(power + 1) / f64::from(power + 2);
    }
    if odd == 1 { sum / FRAC_PI_2 } else { sum }
}
