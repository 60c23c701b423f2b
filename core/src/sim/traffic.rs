//! Random tasks.

use super::random::{Distribution, Random, Sampler, Stream};
use super::task::Task;
use crate::error::{Error, ensure};

/// A stream of tasks whose gaps, work and classes are all independent.
///
/// ```
/// use bdq::sim::{Distribution, Traffic};
///
/// let work = Distribution::Erlang { mean: 0.5, phases: 4 };
/// let traffic = Traffic { work, class_shares: &[0.2, 0.8], ..Traffic::poisson(3.0, 1.0) };
/// assert!(traffic.tasks(7)?.take(100).eq(traffic.tasks(7)?.take(100)));
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Traffic<'a> {
    /// The time from one arrival to the next.
    pub gap: Distribution,
    /// Each task's work.
    pub work: Distribution,
    /// The weight of each class, from class 0 on. If empty, every task is of class 0.
    pub class_shares: &'a [f64],
}

impl<'a> Traffic<'a> {
    /// Poisson arrivals and exponential work, in one class. Both rates are above 0.
    pub fn poisson(arrival_rate: f64, service_rate: f64) -> Self {
        Self {
            gap: Distribution::Exponential { mean: 1.0 / arrival_rate },
            work: Distribution::Exponential { mean: 1.0 / service_rate },
            class_shares: &[],
        }
    }

    /// The tasks from time 0 on. They never end: cut them with `take` or `take_while`.
    pub fn tasks(self, seed: u64) -> Result<impl Iterator<Item = Task> + Clone + use<'a>, Error> {
        let (gap, work) = (Sampler::new(self.gap)?, Sampler::new(self.work)?);
        let shares = self.class_shares;
        let total: f64 = shares.iter().sum();
        let weighs = total > 0.0 && total.is_finite() && shares.iter().all(|&share| share >= 0.0);
        ensure(shares.is_empty() || weighs, Error::ClassShares)?;
        let [mut gaps, mut works, mut classes] =
            [Stream::Gaps, Stream::Work, Stream::Classes].map(|stream| Random::new(seed, stream));
        let mut arrival = 0.0;
        Ok(core::iter::repeat_with(move || {
            arrival += gap.draw(&mut gaps);
            let mut class = 0;
            if let [earlier @ .., _] = shares {
                let (point, mut sum) = (classes.uniform() * total, 0.0);
                for share in earlier {
                    sum += share;
                    class += u32::from(sum <= point);
                }
            }
            Task { arrival, work: work.draw(&mut works), class }
        }))
    }
}
