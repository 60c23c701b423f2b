//! A forecast through periods that each have their own arrival rate and servers.

use super::{Queue, QueueParams, TransientMetrics};
use crate::chain::transient_work_len;
use crate::error::{Error, ensure};
use crate::limits::{MAX_PERIODS, UNBOUNDED};
use crate::math::Real;

/// A stretch of time in which the arrival rate and the servers stay the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Period<T> {
    /// How long it lasts.
    pub duration: T,
    /// Tasks offered per unit of time.
    pub arrival_rate: T,
    /// The number of servers; at most the queue's capacity.
    pub servers: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    pub reserved: [u32; 7],
}

/// The reals in one [`TransientMetrics`].
const MEASURES: usize = 9;

/// The length of the `work` buffer of [`QueueParams::forecast`], for `capacity + 1` states.
///
/// ```
/// assert_eq!(bdq::forecast_work_len(51, 24), 573);
/// ```
pub const fn forecast_work_len(states: usize, periods: usize) -> usize {
    transient_work_len(states)
        .saturating_add(states)
        .saturating_add(periods.saturating_mul(MEASURES))
}

impl<T: Real> QueueParams<T> {
    /// Advances `p`, the probabilities of 0 to `capacity` tasks, through `periods`, and writes the
    /// measures at the end of each to `metrics`. The summed absolute error stays within `tolerance`.
    /// The queue's own `arrival_rate` and `servers` are not read. A task whose server is taken away
    /// goes back to the front of the line.
    ///
    /// ```
    /// use bdq::{Period, QueueParams, TransientMetrics};
    ///
    /// let queue = QueueParams { service_rate: 1.0_f64, capacity: 30, ..Default::default() };
    /// let rush = Period { duration: 1.0, arrival_rate: 4.0, servers: 30, ..Default::default() };
    /// let (mut p, mut work) = ([0.0; 31], [0.0; bdq::forecast_work_len(31, 2)]);
    /// let mut metrics = [TransientMetrics::default(); 2];
    /// p[0] = 1.0;
    /// queue.forecast(&[rush, Period { arrival_rate: 0.0, ..rush }], 1e-12, &mut p, &mut work, &mut metrics)?;
    /// assert!((metrics[1].mean_in_system - 4.0 * ((-1.0_f64).exp() - (-2.0_f64).exp())).abs() < 1e-10);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn forecast(
        &self,
        periods: &[Period<T>],
        tolerance: T,
        p: &mut [T],
        work: &mut [T],
        metrics: &mut [TransientMetrics<T>],
    ) -> Result<(), Error> {
        ensure((1..=MAX_PERIODS as usize).contains(&periods.len()), Error::PeriodCount)?;
        ensure(self.capacity != UNBOUNDED, Error::Unbounded)?;
        let during = |&Period { duration, arrival_rate, servers, reserved }: &Period<T>| {
            ensure(duration.is_nonnegative(), Error::PeriodDuration)?;
            ensure(reserved.iter().all(|&word| word == 0), Error::Reserved)?;
            Queue::new(Self { arrival_rate, servers, ..*self })
        };
        periods.iter().try_for_each(|period| during(period).map(drop))?;
        let states = self.capacity as usize + 1;
        let p = p.get_mut(..states).ok_or(Error::ShortBuffer)?;
        let metrics = metrics.get_mut(..periods.len()).ok_or(Error::ShortBuffer)?;
        ensure(work.len() >= forecast_work_len(states, periods.len()), Error::ShortWork)?;

        // A later period may be refused, so the results wait in `work` until the last is done.
        let (copy, work) = work.split_at_mut_checked(states).ok_or(Error::ShortWork)?;
        let (results, work) =
            work.split_at_mut_checked(periods.len() * MEASURES).ok_or(Error::ShortWork)?;
        let results = results.as_chunks_mut::<MEASURES>().0;
        copy.iter_mut().zip(&*p).for_each(|(copy, &p)| *copy = p);
        for (period, result) in periods.iter().zip(&mut *results) {
            let queue = during(period)?;
            queue.transient(
                period.duration,
                tolerance / T::from_u32(periods.len() as u32),
                copy,
                work,
            )?;
            let m = queue.transient_metrics(copy)?;
            *result = [
                m.p_block,
                m.p_wait,
                m.p_immediate,
                m.p_empty,
                m.mean_in_system,
                m.mean_in_queue,
                m.backlog_time,
                m.throughput,
                m.utilization,
            ];
        }
        p.iter_mut().zip(copy).for_each(|(p, copy)| *p = *copy);
        for (m, result) in metrics.iter_mut().zip(results) {
            [
                m.p_block,
                m.p_wait,
                m.p_immediate,
                m.p_empty,
                m.mean_in_system,
                m.mean_in_queue,
                m.backlog_time,
                m.throughput,
                m.utilization,
            ] = *result;
        }
        Ok(())
    }
}
