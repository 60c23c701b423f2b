//! The distributions of the number of tasks, of the number of running parts, and of both.

use super::SplitMerge;
use super::flow::{Flow, race};
use super::level_crossing::{Levels, MOST_SINGLE_LEVELS, divide};
use crate::error::{Error, ensure};
use crate::limits::MAX_CAPACITY;
use crate::math::Real;

/// The probability of any number of tasks in the system.
struct Law<'w, T> {
    levels: Levels<'w, T>,
    /// From a solved level's weight to its probability.
    factor: T,
    /// The likeliest of the geometric levels, from which the others fall away and never overflow.
    peak: u32,
    p_peak: T,
    /// The logarithm of the factor from each geometric level to the next one away from the peak.
    ln_fall: T,
    capacity: u32,
    p_full: T,
}

impl<T: Real> Law<'_, T> {
    fn at(&self, n: u32) -> T {
        let p = match self.levels.solved.get(n as usize) {
            _ if n == self.capacity => self.p_full,
            Some(&weight) if n == 0 => weight * self.factor,
            Some(&weight) => weight * self.factor * self.levels.scale,
            None => self.p_peak * self.levels.fall(n.abs_diff(self.peak), self.ln_fall),
        };
        p.min(T::ONE)
    }
}

impl<T: Real> SplitMerge<'_, T> {
    /// Writes to `p[n]` the probability of n tasks in the system, of which n - 1 wait.
    /// A bounded system needs capacity + 1 elements, and leaves the rest of `p` alone.
    /// An unbounded one fills `p`.
    ///
    /// ```
    /// # use bdq::{SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams};
    /// let params = SplitMergeParams { arrival_rate: 2.0, service_rates: &[1.0; 2], capacity: 1 };
    /// let mut p = [0.0_f64; 2];
    /// SplitMerge::new(params)?.distribution(&mut p, &mut [0.0; SPLIT_MERGE_WORK_LEN])?;
    /// assert_eq!(p, [0.25, 0.75]);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn distribution(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        let count = self.rows(p.len(), self.params.capacity.saturating_add(1))?;
        let law = self.law(count, work)?;
        (0..count).zip(p).for_each(|(n, p)| *p = law.at(n));
        Ok(())
    }

    /// Writes to `p[j]` the probability that just j servers are running a part, for j from 0 to
    /// their number. It leaves the rest of `p` alone.
    ///
    /// ```
    /// # use bdq::{SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams};
    /// let params = SplitMergeParams { arrival_rate: 2.0, service_rates: &[1.0; 2], capacity: 1 };
    /// let mut p = [0.0_f64; 3];
    /// SplitMerge::new(params)?.busy_distribution(&mut p, &mut [0.0; SPLIT_MERGE_WORK_LEN])?;
    /// assert_eq!(p, [0.25, 0.5, 0.25]);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn busy_distribution(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        let Some([none, some @ ..]) = p.get_mut(..self.service.servers() as usize + 1) else {
            return Err(Error::ShortBuffer);
        };
        let (empty, busy) = if self.is_bounded() {
            let totals = self.totals(&self.levels(work)?.0);
            (totals.empty / totals.all(), totals.busy())
        } else {
            (T::ONE - self.load(), self.load())
        };
        self.service.running_times(some, divide(work)?.1);
        some.iter_mut().for_each(|time| *time = (*time / self.service.mean * busy).min(T::ONE));
        *none = empty;
        Ok(())
    }

    /// For equal servers, writes to `p[i * servers + j - 1]` the probability that i tasks wait and
    /// j servers are running a part, for j from 1. The one state left out is the empty system.
    /// A bounded system needs capacity rows, and leaves the rest of `p` alone.
    /// An unbounded one writes the whole rows that fit.
    ///
    /// ```
    /// # use bdq::{SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams};
    /// let params = SplitMergeParams { arrival_rate: 1.0, service_rates: &[1.0; 2], capacity: 2 };
    /// let mut p = [0.0_f64; 4];
    /// SplitMerge::new(params)?.joint_distribution(&mut p, &mut [0.0; SPLIT_MERGE_WORK_LEN])?;
    /// assert!((p[2] - 4.0 / 11.0).abs() < 1e-15); // one task waits, and one part runs
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn joint_distribution(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        ensure(self.service.is_equal(), Error::UnequalServers)?;
        let (servers, capacity) = (self.service.servers() as usize, self.params.capacity);
        let rows = self.rows(p.len().checked_div(servers).unwrap_or(0), capacity)?;
        let law = self.law(rows, work)?;
        let (mut below, mut rest): (&[T], _) = (&[], p);
        for tasks in 1..rows + 1 {
            let Some((row, after)) = rest.split_at_mut_checked(servers) else { break };
            let leaving = if tasks == capacity { T::ZERO } else { self.arrivals };
            // Services start at a level as often as arrivals leave it, and once for each arrival
            // at an empty system.
            let mut flow = Flow::default();
            flow.add(leaving * law.at(tasks));
            if tasks == 1 {
                flow.add(self.arrivals * law.at(0));
            }
            for (column, p) in row.iter_mut().enumerate().rev() {
                let running = T::from_u32(column as u32 + 1);
                flow.add(below.get(column).map_or(T::ZERO, |&lower| self.arrivals * lower));
                *p = (flow.total / (leaving + running)).min(T::ONE);
                flow.pass(race(running, leaving), T::ZERO);
            }
            (below, rest) = (row, after);
        }
        Ok(())
    }

    /// The rows to write when `room` of them fit, and a bounded system has `all`.
    fn rows(&self, room: usize, all: u32) -> Result<u32, Error> {
        if self.is_bounded() {
            ensure(room >= all as usize, Error::ShortBuffer).map(|()| all)
        } else {
            ensure(room <= MAX_CAPACITY as usize + 1, Error::TooManyStates).map(|()| room as u32)
        }
    }

    /// The law, for a caller that reads `count` levels.
    fn law<'w>(&self, count: u32, work: &'w mut [T]) -> Result<Law<'w, T>, Error> {
        let (levels, capacity) = (self.levels(work)?.0, self.params.capacity);
        self.check_reach(&levels, count.min(MOST_SINGLE_LEVELS + 1))?;
        let [empty, last] =
            [levels.solved.first(), levels.solved.last()].map(|end| end.copied().unwrap_or(T::ONE));
        let (factor, rising, p_full) = if self.is_bounded() {
            let totals = self.totals(&levels);
            let rising = levels.is_rising().then(|| totals.shape.last / totals.all());
            (totals.shape.first / totals.all(), rising, totals.full / totals.all())
        } else if levels.ratio > T::ONE && levels.ratio < T::of(1.0625) {
            // Near a load of 1, the rounding of 1 - load would not cancel that of the ratio.
            let busy = levels.solved.iter().skip(1).fold(T::ZERO, |sum, &weight| sum + weight);
            let beyond = last / (levels.ratio - T::ONE);
            (T::ONE / (empty + levels.scale * (busy + beyond)), None, T::ZERO)
        } else {
            ((T::ONE - self.load()) / empty, None, T::ZERO)
        };
        let peak = if rising.is_some() { capacity } else { levels.solved.len() as u32 } - 1;
        let p_peak = last * rising.unwrap_or(factor) * levels.scale;
        let ln_fall = levels.ln_fall();
        Ok(Law { levels, factor, peak, p_peak, ln_fall, capacity, p_full })
    }
}
