//! The linear algebra of one number of tasks: a row for each level.
//!
//! A pivot is formed as the sum of the rates out of its level, as Grassmann, Taksar and Heyman do.
//! So nothing is subtracted, and the smallest chances keep their digits. A factor on a whole row
//! changes no result.

use crate::limits::MAX_LEVELS;
use crate::math::sum::{fair_gain, fair_sum, fair_total};
use crate::math::{Real, flush};
use crate::model::latency::Sums;
use core::mem::take;

const REWARDS: usize = 10;
/// The rewards, and then a pair for each level: the rates to it at this number of tasks, and at the next.
pub(super) const ROW: usize = REWARDS + 2 * MAX_LEVELS as usize;

/// What the system gathers over time.
#[derive(Clone, Copy, Default)]
pub(super) struct Rewards<T> {
    pub time: T,
    pub empty: T,
    pub busy: T,
    pub in_line: T,
    /// The arrivals that start at once, those that are turned away, and those that wait.
    pub immediate: T,
    pub blocked: T,
    pub latency: Sums<T>,
}

pub(super) struct Row<'a, T> {
    rewards: &'a mut [T; REWARDS],
    rates: &'a mut [[T; 2]],
}

impl<'a, T: Real> Row<'a, T> {
    #[inline(always)]
    fn of(row: &'a mut [T; ROW], levels: usize) -> Option<Self> {
        let (rewards, rates) = row.split_first_chunk_mut()?;
        Some(Self { rewards, rates: rates.as_chunks_mut().0.get_mut(..levels)? })
    }

    /// Adds `rewards`, and the pair of `rates` to each level.
    #[inline(always)]
    pub(super) fn add(&mut self, rewards: Rewards<T>, rates: impl Fn(usize) -> [T; 2]) {
        let Rewards { time, empty, busy, in_line, immediate, blocked, latency: [a, b, c, d] } =
            rewards;
        add(self.rewards, T::ONE, &[time, empty, busy, in_line, immediate, blocked, a, b, c, d]);
        for (level, pair) in self.rates.iter_mut().enumerate() {
            add(pair, T::ONE, &rates(level));
        }
    }

    #[inline(always)]
    pub(super) fn rewards(&self) -> Rewards<T> {
        let [time, empty, busy, in_line, immediate, blocked, latency @ ..] = *self.rewards;
        Rewards { time, empty, busy, in_line, immediate, blocked, latency }
    }

    #[inline(always)]
    pub(super) fn latency(&mut self) -> &mut Sums<T> {
        let [_, _, _, _, _, _, latency @ ..] = self.rewards;
        latency
    }
}

/// Adds `factor` times `more`, and puts the same gain on every entry.
#[inline(always)]
fn add<T: Real>(entries: &mut [T], factor: T, more: &[T]) {
    for (entry, &more) in entries.iter_mut().zip(more) {
        *entry = fair_sum(*entry, factor * more);
    }
}

pub(super) struct Rows<'a, T>(&'a mut [[T; ROW]]);

impl<'a, T: Real> Rows<'a, T> {
    /// Rows of zeros; `None` if `work` is too short.
    pub(super) fn new(work: &'a mut [T], levels: usize) -> Option<Self> {
        let rows = work.as_chunks_mut().0.get_mut(..levels)?;
        rows.as_flattened_mut().fill(T::ZERO);
        Some(Self(rows))
    }

    #[inline(always)]
    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = Row<'_, T>> {
        let levels = self.0.len();
        self.0.iter_mut().filter_map(move |row| Row::of(row, levels))
    }

    /// Takes the visits to `level` out of every other row. Gives `None` if nothing leaves it.
    #[inline(never)]
    fn eliminate(&mut self, level: usize) -> Option<()> {
        let (switch, len) = (REWARDS + 2 * level, REWARDS + 2 * self.0.len());
        let (before, [pivot, after @ ..]) = self.0.split_at_mut_checked(level)? else {
            return None;
        };
        *pivot.get_mut(switch)? = T::ZERO;
        let pivot = pivot.get_mut(..len)?;
        let out = fair_total(pivot.get(REWARDS..)?);
        // This keeps the products in range. Scaled to a sum of 1, its chances near 1 would all round alike.
        let scale = T::ONE / out.power_of_two();
        pivot.iter_mut().for_each(|entry| *entry *= scale);
        let stay = fair_gain::<T>() / (out * scale);
        for row in before.iter_mut().chain(after) {
            let visits = *row.get(switch)? * stay;
            add(row, visits, pivot);
            *row.get_mut(switch)? = T::ZERO;
        }
        stay.is_positive().then_some(())
    }

    /// Leaves in each row the rates of next rising at each level, and the rewards gathered meanwhile.
    pub(super) fn solve(&mut self) -> bool {
        (0..self.0.len()).all(|level| self.eliminate(level).is_some())
    }

    /// Moves on to one task more, from which each level's row falls at the rate `death`. The rewards
    /// also take the factor `scale`.
    pub(super) fn climb(&mut self, death: impl Fn(usize) -> T, scale: T) {
        for (level, Row { rewards, rates }) in self.iter_mut().enumerate() {
            let falls = death(level) / rates.iter().fold(T::ZERO, |sum, &[_, rise]| sum + rise);
            rates.iter_mut().for_each(|[switch, rise]| *switch = flush(falls * take(rise)));
            rewards.iter_mut().for_each(|reward| *reward = flush(*reward * scale * falls));
        }
    }

    /// The rewards of the long run, in any one unit, if the system rises no further.
    /// `None` if the first level is so rare that they overflow, which would leave shares of 0.
    pub(super) fn stationary(&mut self) -> Option<Rewards<T>> {
        self.iter_mut().flat_map(|row| row.rates).for_each(|[_, rise]| *rise = T::ZERO);
        for level in 1..self.0.len() {
            self.eliminate(level);
        }
        let first = self.iter_mut().next()?;
        let all = first.rewards.iter().fold(T::ZERO, |sum, &reward| sum + reward);
        all.is_finite().then(|| first.rewards())
    }
}
