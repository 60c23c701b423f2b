//! The linear algebra of one number of tasks: a row for each level.
//!
//! A pivot is formed as the sum of the rates out of its level, as Grassmann, Taksar and Heyman do.
//! So nothing is subtracted, and the smallest chances keep their digits.

use crate::limits::MAX_LEVELS;
use crate::math::{Real, flush};
use crate::model::latency::Sums;

const LEVELS: usize = MAX_LEVELS as usize;
const REWARDS: usize = 10;
/// The rates to each level at this number of tasks, those to each level at the next, and the rewards.
pub(super) const ROW: usize = 2 * LEVELS + REWARDS;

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

pub(super) struct Row<'a, T>(&'a mut [T; ROW]);

impl<T: Real> Row<'_, T> {
    #[inline(always)]
    pub(super) fn switches(&mut self) -> &mut [T] {
        &mut self.0[..LEVELS]
    }

    #[inline(always)]
    pub(super) fn set_rise(&mut self, level: usize, rate: T) {
        self.0[LEVELS + level % LEVELS] = rate;
    }

    #[inline(always)]
    pub(super) fn rewards(&self) -> Rewards<T> {
        let [.., time, empty, busy, in_line, immediate, blocked, a, b, c, d] = *self.0;
        Rewards { time, empty, busy, in_line, immediate, blocked, latency: [a, b, c, d] }
    }

    #[inline(always)]
    pub(super) fn set_rewards(&mut self, rewards: Rewards<T>) {
        let Rewards { time, empty, busy, in_line, immediate, blocked, latency: [a, b, c, d] } =
            rewards;
        self.0[2 * LEVELS..]
            .copy_from_slice(&[time, empty, busy, in_line, immediate, blocked, a, b, c, d]);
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
        self.0.iter_mut().map(Row)
    }

    /// Takes the visits to `level` out of every other row. Gives false if nothing leaves it.
    #[inline(never)]
    fn eliminate(&mut self, level: usize) -> bool {
        let Some((before, [pivot, after @ ..])) = self.0.split_at_mut_checked(level) else {
            return false;
        };
        pivot[level % LEVELS] = T::ZERO;
        let out = pivot[..2 * LEVELS].iter().fold(T::ZERO, |sum, &rate| sum + rate);
        let stay = T::ONE / out;
        pivot.iter_mut().for_each(|entry| *entry *= stay);
        for row in before.iter_mut().chain(after) {
            let rate = core::mem::take(&mut row[level % LEVELS]);
            row.iter_mut().zip(&*pivot).for_each(|(entry, &more)| *entry += rate * more);
        }
        stay.is_positive()
    }

    /// Leaves in each row the chance of next rising at each level, and the rewards gathered until then.
    pub(super) fn solve(&mut self) -> bool {
        (0..self.0.len()).all(|level| self.eliminate(level))
    }

    /// Moves on to one task more, from which the system falls at the rate `death`. The rewards also
    /// take the factor `scale`.
    pub(super) fn climb(&mut self, death: T, scale: T) {
        for row in self.0.iter_mut() {
            for level in 0..LEVELS {
                row[level] = flush(death * core::mem::take(&mut row[LEVELS + level]));
            }
            row[2 * LEVELS..]
                .iter_mut()
                .for_each(|reward| *reward = flush(*reward * scale * death));
        }
    }

    /// The rewards of the long run, in any one unit, where the system rises no further.
    pub(super) fn stationary(&mut self) -> Rewards<T> {
        for level in 1..self.0.len() {
            self.eliminate(level);
        }
        self.iter_mut().next().map(|row| row.rewards()).unwrap_or_default()
    }
}
