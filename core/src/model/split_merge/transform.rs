//! The Laplace-Stieltjes transforms of the service and of the wait.

use super::SplitMerge;
use super::level_crossing::{crossing, divide};
use crate::error::{Error, ensure};
use crate::math::Real;

impl<T: Real> SplitMerge<'_, T> {
    /// The mean of e^(-sS), where S is a task's service time.
    ///
    /// ```
    /// # use bdq::{SplitMerge, SplitMergeParams};
    /// let params = SplitMergeParams { arrival_rate: 0.1, service_rates: &[1.0; 3], capacity: 4 };
    /// assert_eq!(SplitMerge::new(params)?.service_transform(1.0)?, 0.25);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn service_transform(&self, s: T) -> Result<T, Error> {
        ensure(s.is_nonnegative(), Error::TransformPoint)?;
        Ok(if s > T::ZERO { self.service.transform(self.service.relative(s)) } else { T::ONE })
    }

    /// The mean of e^(-sW), where W is an admitted task's wait for its split.
    ///
    /// ```
    /// # use bdq::{SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams, UNBOUNDED};
    /// let service_rates = &[1.0_f64; 3];
    /// let params = SplitMergeParams { arrival_rate: 0.3, service_rates, capacity: UNBOUNDED };
    /// let mean = SplitMerge::new(params)?.wait_transform(1.0, &mut [0.0; SPLIT_MERGE_WORK_LEN])?;
    /// assert!((mean - 18.0 / 31.0).abs() < 1e-15);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn wait_transform(&self, s: T, work: &mut [T]) -> Result<T, Error> {
        ensure(s.is_nonnegative(), Error::TransformPoint)?;
        divide(work)?;
        let s = self.service.relative(s);
        // No wait is long enough for so small an s to tell.
        if s < T::EPSILON * T::EPSILON * T::of(1e-4) {
            Ok(T::ONE)
        } else if self.is_bounded() {
            Ok(self.bounded_wait_transform(s, work)?.min(T::ONE))
        } else {
            let idle = T::ONE - self.load();
            Ok(idle / (idle + self.arrivals * self.service.deficit(s)))
        }
    }

    /// A task that finds n waits for the rest of one service, and n - 1 whole ones.
    fn bounded_wait_transform(&self, s: T, work: &mut [T]) -> Result<T, Error> {
        let (levels, rest) = self.levels(work)?;
        let (totals, count, scale) = (self.totals(&levels), levels.solved.len(), levels.scale);
        let (tails, spare) = rest.split_at_mut_checked(count).ok_or(Error::ShortWork)?;
        self.service.discounted_tails(self.arrivals, s, tails, spare);
        let (service, first_tail) = (self.service.transform(s), tails.first().copied());

        // The mean of `service` to the power of the levels past the last solved one.
        let further = levels.discounted(self.ln_transform(s, service));

        let (mut sum, mut whole_services) = (T::ZERO, T::ONE);
        for (n, &weight) in levels.solved.iter().enumerate().skip(1) {
            let from_below = crossing(levels.solved.get(..n).unwrap_or_default(), tails, scale);
            let found = from_below + scale * weight * first_tail.unwrap_or_default();
            let share = if n + 1 == count { further } else { totals.shape.first };
            sum += found * whole_services * share;
            whole_services *= service;
        }
        Ok((totals.empty + scale * sum) / totals.admitted())
    }

    /// The logarithm of the service's `transform`. Near 1, a high power would magnify its rounding.
    fn ln_transform(&self, s: T, transform: T) -> T {
        if transform < T::of(0.5) {
            transform.ln()
        } else {
            (s * (self.service.deficit(s) - self.service.mean)).ln_1p()
        }
    }
}
