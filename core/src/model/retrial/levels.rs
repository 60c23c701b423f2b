//! Folds the orbit's levels into one another, from the top down.
//!
//! A level has one row for each phase, the idle server's first. A row holds its rates to the phases
//! of this level, its rates to those of the level below, and what it adds to each [`Tally`]. Solving
//! a level leaves in each row where the chain next enters the level below, and the tallies until
//! then. No pivot is formed by subtraction (Grassmann, Taksar and Heyman), so small results keep
//! their digits.

use crate::math::{Real, flush};

const TALLIES: usize = 5;

/// The model's rates, in a unit that makes the fastest about 1.
#[derive(Clone, Copy)]
pub(super) struct Rates<T> {
    pub arrival: T,
    pub phase: T,
    pub retry: T,
    pub negative: T,
}

/// Time spent in one cycle from the empty state back to it, on an arbitrary scale.
pub(super) struct Tally<T> {
    /// While a new task would be let in.
    pub open: T,
    pub blocked: T,
    pub busy: T,
    /// While the orbit holds a task, over the arrival rate.
    pub occupied: T,
    /// Weighted by the tasks in the orbit, over the arrival rate.
    pub in_orbit: T,
}

pub(super) const fn row_len(rows: usize) -> usize {
    rows.saturating_mul(2).saturating_add(TALLIES)
}

/// The time in the empty state, and the other tallies. `work` has just the room for one level.
pub(super) fn cycle<T: Real>(
    rates: Rates<T>,
    phases: u32,
    top: u32,
    work: &mut [T],
) -> (T, Tally<T>) {
    work.fill(T::ZERO);
    let mut level = Level { rows: phases as usize + 1, work };
    // What a unit of time on this level counts for. It shrinks as the tallies above outgrow it.
    let mut unit = T::ONE;
    for n in (0..=top).rev() {
        let scale = T::ONE / level.longest_time().max(T::ONE);
        unit = flush(unit * scale);
        level.descend(rates, n, n == top, unit, scale);
        // The empty state has no way down: its row is the cycle itself.
        for pivot in (usize::from(n == 0)..level.rows).rev() {
            level.eliminate(pivot);
        }
    }
    let idle = level.each().next().and_then(|row| row.last_chunk().copied());
    let [open, blocked, busy, occupied, in_orbit] = idle.unwrap_or([T::ZERO; TALLIES]);
    (unit, Tally { open, blocked, busy, occupied, in_orbit })
}

struct Level<'a, T> {
    rows: usize,
    work: &'a mut [T],
}

/// The rows in `cells`.
#[inline(always)]
fn rows_of<T>(mut cells: &mut [T], len: usize) -> impl Iterator<Item = &mut [T]> {
    core::iter::from_fn(move || cells.split_off_mut(..len))
}

#[inline(always)]
fn add<T: Real>(cells: &mut [T], index: usize, rate: T) {
    if let Some(cell) = cells.get_mut(index) {
        *cell += rate;
    }
}

impl<T: Real> Level<'_, T> {
    #[inline(always)]
    fn each(&mut self) -> impl Iterator<Item = &mut [T]> {
        rows_of(self.work, row_len(self.rows))
    }

    fn longest_time(&mut self) -> T {
        let tallies = self.each().filter_map(|row| row.last_chunk::<TALLIES>().copied());
        tallies.fold(T::ZERO, |most, [open, blocked, ..]| most.max(open + blocked))
    }

    /// Replaces the solved level above `n` with the rates of `n`. An arrival to the orbit becomes
    /// a move within the level, to the phase in which the chain comes back.
    fn descend(&mut self, rates: Rates<T>, n: u32, full: bool, unit: T, scale: T) {
        let (rows, orbit) = (self.rows, T::from_u32(n));
        for (phase, row) in self.each().enumerate() {
            let Some((moves, tallies)) = row.split_last_chunk_mut::<TALLIES>() else { continue };
            let Some((within, below)) = moves.split_at_mut_checked(rows) else { continue };
            let idle = phase == 0;
            let up = if idle { T::ZERO } else { rates.arrival };
            for (within, below) in within.iter_mut().zip(&mut *below) {
                (*within, *below) = (up * *below, T::ZERO);
            }
            if idle {
                add(within, 1, rates.arrival);
                add(below, 1, orbit * rates.retry);
            } else {
                add(within, if phase + 1 == rows { 0 } else { phase + 1 }, rates.phase);
            }
            if n > 0 {
                add(below, phase, rates.negative);
            }

            // The last step leaves the arrival rate out of two tallies, which are of its square.
            let bare = if n > 0 || idle { up } else { T::ONE };
            let when = |holds| if holds { unit } else { T::ZERO };
            let blocks = full && !idle;
            let here = [when(!blocks), when(blocks), when(!idle), when(n > 0), orbit * unit];
            for ((tally, here), up) in tallies.iter_mut().zip(here).zip([up, up, up, bare, bare]) {
                *tally = flush(here + up * (*tally * scale));
            }
        }
    }

    /// Turns the pivot's rates into chances, and routes every move into it straight through it.
    fn eliminate(&mut self, pivot: usize) {
        let len = row_len(self.rows);
        let Some((before, rest)) = self.work.split_at_mut_checked(pivot * len) else { return };
        let Some((through, after)) = rest.split_at_mut_checked(len) else { return };
        if let Some(to_itself) = through.get_mut(pivot) {
            *to_itself = T::ZERO;
        }
        let leaving = through.iter().take(2 * self.rows).fold(T::ZERO, |sum, &rate| sum + rate);
        let stay = T::ONE / leaving;
        through.iter_mut().for_each(|cell| *cell *= stay);
        for row in rows_of(before, len).chain(rows_of(after, len)) {
            let rate = row.get_mut(pivot).map_or(T::ZERO, core::mem::take);
            row.iter_mut().zip(&*through).for_each(|(cell, &share)| *cell += rate * share);
        }
    }
}
