//! The highest arrival rate.

use super::Target;
use crate::error::{Error, ensure};
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::math::search::{Crossing, crossing, excess};
use crate::model::{Queue, QueueParams};

impl<T: Real> QueueParams<T> {
    /// The highest arrival rate that meets `target`, as every lower rate does. The `arrival_rate`
    /// field is not read.
    ///
    /// ```
    /// use bdq::{QueueParams, Target};
    ///
    /// let line = QueueParams { service_rate: 9.0_f64, servers: 1, capacity: 1, ..Default::default() };
    /// assert!((line.max_arrival_rate(Target { p_block: 0.1, ..Target::default() })? - 1.0).abs() < 1e-11);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn max_arrival_rate(&self, target: Target<T>) -> Result<T, Error> {
        let queue = Queue::checked(Self { arrival_rate: T::ZERO, ..*self })?;
        let with = |arrival_rate| queue.resized(arrival_rate, self.servers, self.capacity);
        let mut target = target.checked()?;
        let serve = (T::ONE - self.feedback) * self.service_rate;
        let leave = (T::ONE - self.resubmit) * self.renege_rate;
        let drain = T::from_u32(self.servers) * serve;

        let mut ceiling = T::MAX;
        if self.capacity == UNBOUNDED {
            // Reneging keeps the queue settled at any rate, with a mean wait under 1 / `leave`.
            let binds = leave == T::ZERO
                || target.p_abandon + target.p_wait_over > T::ZERO
                || (target.mean_wait > T::ZERO && target.mean_wait * leave < T::ONE);
            ensure(binds, Error::NoRateTooHigh)?;
        } else if target.p_abandon > T::ZERO && leave > T::ZERO {
            let full = drain + T::from_u32(self.capacity - self.servers) * leave;
            match too_many_abandon(with, target.p_abandon, serve * T::of(0.5), full + full) {
                Some(rate) => ceiling = rate,
                None => target.p_abandon = T::ZERO,
            }
        }
        let resolution = if T::SINGLE { T::EPSILON * T::of(16.0) } else { T::of(2e-12) };
        // A queue beyond the limits counts as a miss, but an answer may not rest on one.
        let (mut met, mut missed) = (T::ZERO, Ok(()));
        let found = crossing(drain, ceiling, resolution, |rate| {
            let strain = target.strain_and_slope(&with(rate));
            let (over, slope) =
                strain.map_or((T::INFINITY, None), |(strain, slope)| (excess(strain), slope));
            (met, missed) = if over > T::ZERO { (met, strain.map(drop)) } else { (over, missed) };
            (over, slope)
        });
        match found {
            Crossing::Before => Err(Error::UnreachableTarget),
            Crossing::After => Err(Error::NoRateTooHigh),
            Crossing::Between(rate, above) => {
                missed.or_else(|_| target.strain(&with(above)).map(drop))?;
                // Off the very edge, the rate meets the target however the measures are rounded.
                let safer = rate * (T::ONE - resolution);
                let is_on_edge = !T::SINGLE && met > T::of(-0.1) * resolution;
                let meets = |rate| target.strain(&with(rate)).is_ok_and(|strain| strain <= T::ONE);
                Ok(if is_on_edge && meets(safer) { safer } else { rate })
            }
        }
    }
}

/// A rate at which `p_abandon` is over `bound`, if there is one. In a bounded queue it rises
/// to a peak between `low` and `high`, and then falls as arrivals are blocked instead.
fn too_many_abandon<T: Real>(with: impl Fn(T) -> Queue<T>, bound: T, low: T, high: T) -> Option<T> {
    let target = Target { p_abandon: bound, ..Target::default() };
    let (mut low, mut high) = (low.ln(), high.min(T::MAX * T::of(0.5)).ln());
    // The peak is flat, so a root of the precision in the rate gives all of it in the height.
    for _ in 0..if T::SINGLE { 44 } else { 72 } {
        let third = (high - low) / T::of(3.0);
        let rates = [(low + third).exp(), (high - third).exp()];
        let [left, right] =
            rates.map(|arrival_rate| target.strain(&with(arrival_rate)).unwrap_or(T::ZERO));
        if left.max(right) > T::ONE {
            return Some(if left > T::ONE { rates[0] } else { rates[1] });
        }
        // A tie is two underflows, which lie below the peak.
        if left <= right { low += third } else { high -= third }
    }
    None
}
