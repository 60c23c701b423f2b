//! The steady-state weight of each number of tasks in the system.
//!
//! Departures cross down from n tasks as often as services carry the count up past it. That gives
//! each weight as a sum of positive terms in those below. Within a few hundred levels the ratio of
//! neighbours settles or the weights underflow, and the rest of the law is geometric.

use super::SplitMerge;
use crate::chain::ramp::{Need, Ramp, Shape};
use crate::error::Error;
use crate::limits::{
    MAX_SPLIT_MERGE_UNEQUAL_SERVERS, SPLIT_MERGE_WORK_LEN, SPLIT_MERGE_WORK_LEN_F32,
};
use crate::math::Real;

/// The elements of work besides a weight and a tail for each level.
pub(super) const SPARE: usize = 2 * MAX_SPLIT_MERGE_UNEQUAL_SERVERS as usize;
/// The levels to try first. Under all but a light load, the ratio settles within them.
const FIRST_TRY: usize = 32;
/// The levels between two looks at the ratio.
const STRIDE: usize = 8;

/// The levels below the capacity. Every weight but the empty level's is short of a factor `scale`.
pub(super) struct Levels<'w, T> {
    /// The weights of the first levels.
    pub solved: &'w [T],
    /// The number of levels after those.
    pub beyond: u32,
    /// From the last solved level on, a level's weight over the next one's.
    pub ratio: T,
    pub scale: T,
    /// The time spent full, were the capacity the number of solved levels. Only under a load of 1.
    pub full: T,
}

impl<T: Real> Levels<'_, T> {
    /// The law from the last solved level to the last below a bounded capacity, were their
    /// `ratio` this one.
    pub(super) fn geometric(&self, ratio: T) -> Shape<T> {
        Ramp { base: ratio, slope: T::ZERO, len: self.beyond }.shape(Need::all())
    }
}

/// The sum, over the levels `below` n, of a level's weight times the tail for n less the tasks with
/// which its next service starts. An empty system starts its next service with one.
pub(super) fn crossing<T: Real>(below: &[T], tails: &[T], scale: T) -> T {
    let (Some((&empty, busy)), Some(tails)) = (below.split_first(), tails.get(..below.len()))
    else {
        return T::ZERO;
    };
    let sum = busy.iter().zip(tails.iter().rev()).fold(T::ZERO, |sum, (&w, &tail)| sum + w * tail);
    tails.last().map_or(T::ZERO, |&tail| empty * tail + scale * sum)
}

/// Fills `weights` until their ratio settles. Gives how many it filled and that ratio, or the last.
fn climb<T: Real>(weights: &mut [T], tails: &[T], quiet: T, scale: T) -> (usize, T, bool) {
    weights.iter_mut().take(1).for_each(|empty| *empty = T::ONE);
    let (mut ratio, mut earlier) = (T::ONE, -T::ONE);
    for n in 1..weights.len() {
        let Some((below, [weight, ..])) = weights.split_at_mut_checked(n) else { break };
        let up = crossing(below, tails, scale);
        if up > quiet {
            // In overload the weights would overflow, and `quiet` may have underflowed.
            let shrink = quiet / up;
            below.iter_mut().for_each(|lower| *lower *= shrink);
            *weight = T::ONE;
        } else {
            *weight = up / quiet;
        }
        if *weight < T::MIN_POSITIVE {
            return (n + 1, T::MAX, true);
        }
        ratio = below.last().map_or(T::ONE, |&lower| lower / *weight).max(T::MIN_POSITIVE);
        if n % STRIDE == STRIDE - 1 {
            if (ratio - earlier).abs() <= T::of(4.0) * T::EPSILON * ratio {
                return (n + 1, ratio, true);
            }
            earlier = ratio;
        }
    }
    (weights.len(), ratio, false)
}

/// The caller's work as the room for the weights, and the rest.
pub(super) fn divide<T: Real>(work: &mut [T]) -> Result<(&mut [T], &mut [T]), Error> {
    let len = if T::SINGLE { SPLIT_MERGE_WORK_LEN_F32 } else { SPLIT_MERGE_WORK_LEN };
    work.get_mut(..len)
        .and_then(|work| work.split_at_mut_checked((len - SPARE) / 2))
        .ok_or(Error::ShortWork)
}

impl<T: Real> SplitMerge<'_, T> {
    /// Solves the levels, and gives back the part of `work` that they do not hold.
    pub(super) fn levels<'w>(
        &self,
        work: &'w mut [T],
    ) -> Result<(Levels<'w, T>, &'w mut [T]), Error> {
        let (room, rest) = divide(work)?;
        let (capacity, scale) = (self.params.capacity, self.arrivals.min(T::ONE));
        let most = room.len().min(capacity as usize);
        let (quiet, margin) = (self.service.transform(self.arrivals), self.margin());
        let mut tried = FIRST_TRY.min(most);
        loop {
            let tails = rest.get_mut(..tried + margin).ok_or(Error::ShortWork)?;
            self.service.tails(self.arrivals, tails);
            let weights = room.get_mut(..tried).ok_or(Error::ShortWork)?;
            let (count, ratio, is_settled) = climb(weights, tails, quiet, scale);
            if is_settled || tried == most {
                // The tails' own tails are the mean numbers of arrivals that find no room.
                let mut excess = T::ZERO;
                for tail in tails.iter_mut().rev() {
                    excess += *tail;
                    *tail = excess;
                }
                let solved = room.get(..count).ok_or(Error::ShortWork)?;
                let (beyond, full) = (capacity - count as u32, crossing(solved, tails, scale));
                return Ok((Levels { solved, beyond, ratio, scale, full }, rest));
            }
            tried = (2 * tried).min(most);
        }
    }

    /// How many more tails add to [`Levels::full`]. As P(S > t) lies between e^-t and `servers`
    /// times that, they fall by about `arrivals` / (1 + `arrivals`) each.
    fn margin(&self) -> usize {
        if !self.is_bounded() || self.load() >= T::ONE {
            return 0;
        }
        let fall = (T::from_u32(4 * self.service.servers()) / T::EPSILON).ln();
        ((fall / (T::ONE / self.arrivals.abs()).ln_1p()).to_u32() as usize).min(SPARE - 1) + 1
    }
}
