//! Independent replications, and Student's confidence interval.

use super::random::{Random, Stream};
use crate::error::{Error, ensure};
use core::f64::consts::FRAC_PI_2;

/// The mean of one measure over independent runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Estimate {
    runs: u32,
    by_weight: Moments,
    /// A run adds to the mean's variance by the square of its weight.
    by_square: Moments,
}

/// The mean and spread of weighted values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Moments {
    weight: f64,
    mean: f64,
    /// The root of the summed squares about the mean. The sum itself would overflow in a short unit of time.
    spread: f64,
}

/// Calls `run` `count` times, at least 2, each with a seed of its own that is drawn from `seed`.
/// A run gives `N` finite measures. The first error ends it all.
///
/// Each run counts alike, which suits a total or a mean over time. For a share or a mean of tasks,
/// use [`replicate_weighted`].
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
    replicate_weighted(count, seed, |seed| Ok(run(seed)?.map(|value| (value, 1))))
}

/// As [`replicate`], but each measure comes with the number of tasks that it is a share or a mean
/// of. The estimate is that of all the runs' tasks together. A run with none of them is left out.
///
/// Busy runs have both more tasks and longer waits, so a plain mean of short runs is biased.
///
/// ```
/// use bdq::sim::{AdmitAll, Pool, Simulator, Tally, Traffic, replicate_weighted};
///
/// // M/M/1 at a load of 0.01, where the mean response is 1 / 0.99. A third of the runs see no task.
/// let mut simulator = Simulator::<1, 100>::new();
/// let [response] = replicate_weighted(1000, 1, |seed| {
///     let tasks = Traffic::poisson(0.01, 1.0).tasks(seed)?.take_while(|task| task.arrival < 120.0);
///     let mut tally = Tally::new(20.0..120.0)?;
///     simulator.run(&Pool::default(), tasks, &mut AdmitAll, |fate| tally.record(fate))?;
///     let metrics = tally.metrics();
///     Ok([(metrics.mean_response, metrics.admitted)])
/// })?;
/// assert!((response.mean() - 1.0 / 0.99).abs() < response.half_width(0.999)?);
/// # Ok::<(), bdq::Error>(())
/// ```
pub fn replicate_weighted<const N: usize>(
    count: u32,
    seed: u64,
    mut run: impl FnMut(u64) -> Result<[(f64, u64); N], Error>,
) -> Result<[Estimate; N], Error> {
    ensure(count >= 2, Error::Measurement)?;
    let mut seeds = Random::new(seed, Stream::Replications);
    let empty = Moments::default();
    let mut estimates = [Estimate { runs: 0, by_weight: empty, by_square: empty }; N];
    for _ in 0..count {
        for (estimate, (value, tasks)) in estimates.iter_mut().zip(run(seeds.seed())?) {
            if tasks > 0 {
                estimate.add(value, tasks as f64)?;
            }
        }
    }
    Ok(estimates)
}

impl Moments {
    /// Welford's update.
    fn add(&mut self, value: f64, weight: f64) -> Result<(), Error> {
        let (total, step) = (self.weight + weight, value - self.mean);
        self.mean += step / (total / weight);
        self.spread = libm::hypot(self.spread, step * libm::sqrt(weight * self.weight / total));
        self.weight = total;
        ensure(self.mean.is_finite() && self.spread.is_finite(), Error::Measurement)
    }
}

impl Estimate {
    fn add(&mut self, value: f64, weight: f64) -> Result<(), Error> {
        self.runs += 1;
        self.by_weight.add(value, weight)?;
        self.by_square.add(value, weight * weight)
    }

    /// The mean over the runs; 0 if none had a task.
    pub fn mean(&self) -> f64 {
        self.by_weight.mean
    }

    /// Half the width of Student's interval about the mean, at a `confidence` such as 0.95.
    /// If fewer than two runs had a task, the error is [`Error::Measurement`].
    ///
    /// It is too narrow for an event that most runs do not see, and 0 if none does.
    pub fn half_width(&self, confidence: f64) -> Result<f64, Error> {
        ensure(self.runs >= 2, Error::Measurement)?;
        ensure((0.0..1.0).contains(&confidence), Error::Probability)?;
        let (mut low, mut high) = (0.0, FRAC_PI_2);
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            if student(self.runs - 1, middle) < confidence { low = middle } else { high = middle }
        }
        // The error of a ratio comes from the runs' residuals, weight times (value - mean).
        let Moments { weight, mean, spread } = self.by_square;
        let residuals = libm::hypot(spread, libm::sqrt(weight) * (mean - self.mean()));
        // The root of the degrees of freedom cancels between t and the standard deviation.
        let width =
            libm::tan(low) * (residuals / self.by_weight.weight * libm::sqrt(self.runs.into()));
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
