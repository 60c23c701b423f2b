//! Folds the orbit's levels into one another, from the top down.
//!
//! A level has one row for each phase of service; the idle state is passed straight through. Solving
//! a level leaves in each row where the chain next enters the level below, and the tallies until
//! then. No pivot is formed by subtraction (Grassmann, Taksar and Heyman), so small results keep
//! their digits.
//!
//! The solution is in place, so that the work buffer has room for two words a number. A row holds:
//!
//! - a move to each phase: on this level until that phase has been the pivot, and then on the level
//!   below. A move to the row's own phase changes nothing, so that cell tallies the time blocked;
//! - the move to the level below by way of the idle state;
//! - the other three tallies.

use super::words::Words;
use crate::math::Real;

/// The cells of a row after those of the phases.
const AFTER_PHASES: usize = 4;

/// The model's rates, in a unit that puts the larger of `arrival` and `service` near 1.
#[derive(Clone, Copy)]
pub(super) struct Rates<T> {
    pub arrival: T,
    pub service: T,
    pub retry: T,
    pub negative: T,
}

/// Mean times from an arrival at the empty system until it is empty again, multiplied by `unit`.
pub(super) struct Tally<T> {
    pub unit: T,
    pub blocked: T,
    pub busy: T,
    /// While the orbit holds a task, over the arrival rate.
    pub occupied: T,
    /// Weighted by the tasks in the orbit, over the arrival rate.
    pub in_orbit: T,
}

/// Solves an orbit of up to `top` tasks. `work` has room for one level of numbers of `WORDS` words.
pub(super) fn busy_period<T: Real, const WORDS: usize>(
    rates: Rates<T>,
    phases: u32,
    top: u32,
    work: &mut [T],
) -> Tally<T> {
    let phases = phases as usize;
    let cells = work.as_chunks_mut::<WORDS>().0;
    let cells = cells.get_mut(..phases * (phases + AFTER_PHASES)).unwrap_or_default();
    cells.fill([T::ZERO; WORDS]);
    let mut level = Level {
        phases,
        cells,
        unit: Words::of(T::ONE),
        retried: Words::ZERO,
        removed: Words::ZERO,
    };
    for n in (0..=top).rev() {
        let negative = Words::of(if n > 0 { rates.negative } else { T::ZERO });
        level.descend(rates, n, n == top);
        for pivot in (0..phases).rev() {
            level.eliminate(pivot, negative);
        }
    }
    let first = |cell: usize| level.cells.get(cell).map_or(T::ZERO, |words| words[0]);
    let [blocked, busy, occupied, in_orbit] = [0, phases + 1, phases + 2, phases + 3].map(first);
    Tally { unit: level.unit.high, blocked, busy, occupied, in_orbit }
}

struct Level<'a, T, const WORDS: usize> {
    phases: usize,
    cells: &'a mut [[T; WORDS]],
    /// What a unit of time on this level counts for. It shrinks as the tallies outgrow it.
    unit: Words<T, WORDS>,
    /// The shares of the moves down from the idle state that are retries, and that are removals.
    retried: Words<T, WORDS>,
    removed: Words<T, WORDS>,
}

/// The rows in `cells`.
#[inline(always)]
fn rows_of<C>(mut cells: &mut [C], phases: usize) -> impl Iterator<Item = &mut [C]> {
    core::iter::from_fn(move || cells.split_off_mut(..phases + AFTER_PHASES))
}

/// Replaces the number at `index` with `change` of it, and gives the old one.
#[inline(always)]
fn update<T: Real, const WORDS: usize>(
    row: &mut [[T; WORDS]],
    index: usize,
    change: impl FnOnce(Words<T, WORDS>) -> Words<T, WORDS>,
) -> Words<T, WORDS> {
    let Some(cell) = row.get_mut(index) else { return Words::ZERO };
    let old = Words::load(cell);
    change(old).store(cell);
    old
}

#[inline(always)]
fn scale<T: Real, const WORDS: usize>(cells: &mut [[T; WORDS]], factor: Words<T, WORDS>) {
    for cell in cells {
        (Words::load(cell) * factor).flushed().store(cell);
    }
}

impl<T: Real, const WORDS: usize> Level<'_, T, WORDS> {
    /// Replaces the solved level above `n` with the rates of `n`. An arrival to the orbit becomes
    /// a move within the level, to the phase in which the chain comes back.
    fn descend(&mut self, rates: Rates<T>, n: u32, full: bool) {
        let (phases, unit, orbit) = (self.phases, self.unit, Words::count(n));
        let (one, arrival) = (Words::of(T::ONE), Words::of(rates.arrival));
        let next_phase = Words::count(phases as u32) * Words::of(rates.service);
        let (retried, removed) = (self.retried, self.removed);
        // How long the server stays idle, and the chance that it ends with a move down. On the
        // lowest level it ends the busy period.
        let (mut idle, mut falls) = (Words::ZERO, one);
        if n > 0 {
            let (retries, negative) = (orbit * Words::of(rates.retry), Words::of(rates.negative));
            let down = retries + negative;
            idle = (down + arrival).inverse();
            falls = down * idle;
            let share = down.inverse();
            (self.retried, self.removed) = (retries * share, negative * share);
        }
        // The last step leaves the arrival rate out of two tallies, which are of its square.
        let bare = if n > 0 { arrival } else { one };

        for (phase, row) in rows_of(self.cells, phases).enumerate() {
            let Some((moves, [exit, busy, occupied, in_orbit])) = row.split_last_chunk_mut() else {
                continue;
            };
            scale(moves, arrival);
            let returns = arrival * Words::load(exit);
            let mut to_idle = returns * removed;
            if phase + 1 == phases {
                to_idle = to_idle + next_phase;
            } else {
                update(moves, phase + 1, |rate| rate + next_phase);
            }
            let idling = to_idle * idle;
            if phase > 0 {
                update(moves, 0, |rate| rate + returns * retried + idling * arrival);
            }
            (to_idle * falls).store(exit);

            if full {
                update(moves, phase, |_| unit);
            }
            let here = if n > 0 { unit + unit * idling } else { Words::ZERO };
            (unit + arrival * Words::load(busy)).store(busy);
            (here + bare * Words::load(occupied)).store(occupied);
            (here * orbit + bare * Words::load(in_orbit)).store(in_orbit);
        }
    }

    /// Turns the pivot's rates into chances, and routes every move into it straight through it.
    fn eliminate(&mut self, pivot: usize, negative: Words<T, WORDS>) {
        let (phases, len) = (self.phases, self.phases + AFTER_PHASES);
        let Some((before, rest)) = self.cells.split_at_mut_checked(pivot * len) else { return };
        let Some((through, after)) = rest.split_at_mut_checked(len) else { return };
        let blocked = update(through, pivot, |_| negative);
        let moves = through.iter().take(phases + 1);
        let mut leaving = moves.fold(Words::ZERO, |sum, rate| sum + Words::load(rate));

        // In overload the way down from the first phase is a whole service with no arrival, whose
        // chance may underflow. The levels below are then too unlikely to show in any result.
        let least = Words::of(if T::SINGLE { T::of(1e-34) } else { T::of(1e-298) });
        if leaving.high < least.high {
            update(through, phases, |exit| exit + least);
            leaving = leaving + least;
        }
        let Some((moves, tallies)) = through.split_at_mut_checked(phases + 1) else { return };
        let mut stay = leaving.inverse();
        scale(moves, stay);

        // Every tally shrinks alike where a level's time would grow out of range.
        let longest = tallies.iter().take(2).fold(T::ZERO, |most, time| most.max(time[0]));
        if pivot == 0 && longest > leaving.high * T::of(1e3) {
            let shrink = Words::of(leaving.high / longest).flushed();
            self.unit = (self.unit * shrink).flushed();
            for (row, phase) in rows_of(after, phases).zip(1..) {
                update(row, phase, |blocked| blocked * shrink);
                scale(row.get_mut(phases + 1..).unwrap_or_default(), shrink);
            }
            stay = if shrink.high > T::ZERO { stay * shrink } else { Words::of(T::ONE / longest) };
        }
        scale(tallies, stay);
        route(through, pivot, (blocked * stay).flushed(), before, after);
    }
}

/// Sends the other rows' moves to the pivot on to where it leads, and adds its tallies to theirs.
#[inline(always)]
fn route<T: Real, const WORDS: usize>(
    through: &mut [[T; WORDS]],
    pivot: usize,
    blocked: Words<T, WORDS>,
    before: &mut [[T; WORDS]],
    after: &mut [[T; WORDS]],
) {
    let phases = through.len().saturating_sub(AFTER_PHASES);
    let others = rows_of(before, phases).zip(0..).chain(rows_of(after, phases).zip(pivot + 1..));
    for (row, phase) in others {
        let rate = update(row, pivot, |_| Words::ZERO);
        if rate.high >= T::MIN_POSITIVE {
            let tally = update(row, phase, |tally| tally);
            for (cell, share) in row.iter_mut().zip(&*through) {
                (Words::load(cell) + rate * Words::load(share)).store(cell);
            }
            update(row, phase, |_| tally + rate * blocked);
        }
    }
    update(through, pivot, |_| blocked);
}
