//! The steady-state weight of each number of tasks in the system.
//!
//! Departures cross down from n tasks as often as services carry the count up past it. That gives
//! each weight as a sum of positive terms in those below. Within a few hundred levels the ratio of
//! neighbours settles or the weights underflow, and the rest of the law is geometric.

use super::SplitMerge;
use crate::error::{Error, ensure};
use crate::limits::{
    MAX_SPLIT_MERGE_UNEQUAL_SERVERS, SPLIT_MERGE_WORK_LEN, SPLIT_MERGE_WORK_LEN_F32,
};
use crate::math::Real;
use crate::math::geometric::{self, power};

/// The elements of work besides a weight and a tail for each level.
pub(super) const SPARE: usize = 2 * MAX_SPLIT_MERGE_UNEQUAL_SERVERS as usize;
/// The levels to try first. Under all but a light load, the ratio settles within them.
const FIRST_TRY: usize = 32;
/// The levels between two looks at the ratio.
const STRIDE: usize = 8;
/// The highest power to which `f32` may raise the ratio. Its few roundings then leave no digit.
pub(super) const MOST_SINGLE_LEVELS: u32 = 1 << 22;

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

/// The law from the last solved level to the last below a bounded capacity.
pub(super) struct Geometric<T> {
    pub first: T,
    pub last: T,
    /// The mean distance from the first.
    pub mean: T,
}

// All of these go by one logarithm of the ratio. Were each to round its own powers, they would
// disagree by as many roundings as there are levels.
impl<T: Real> Levels<'_, T> {
    pub(super) fn is_rising(&self) -> bool {
        self.ratio < T::ONE
    }

    /// The logarithm of a geometric level's weight over its likelier neighbour's.
    pub(super) fn ln_fall(&self) -> T {
        -self.ratio.ln().abs()
    }

    /// The weight of a geometric level over that of the likeliest, `distance` away.
    pub(super) fn fall(&self, distance: u32, ln_fall: T) -> T {
        let exponent = ln_fall * T::from_u32(distance);
        // A large logarithm rounds off hundreds of ulps, unless the weight underflows anyway.
        if ln_fall > -T::ONE || exponent < T::of(-750.0) {
            exponent.exp()
        } else {
            power(self.ratio.min(T::ONE / self.ratio), distance)
        }
    }

    pub(super) fn geometric(&self) -> Geometric<T> {
        let (step, beyond) = (self.ln_fall(), self.beyond);
        let (peak, mean) = (T::ONE / geometric::sum(step, beyond), geometric::mean(step, beyond));
        let far = peak * self.fall(beyond, step);
        if self.is_rising() {
            Geometric { first: far, last: peak, mean: T::from_u32(beyond) - mean }
        } else {
            Geometric { first: peak, last: far, mean }
        }
    }

    /// The mean, under that law, of exp(`ln_discount`) to the power of the distance from the first.
    pub(super) fn discounted(&self, ln_discount: T) -> T {
        let (step, beyond) = (self.ln_fall(), self.beyond);
        let (net, at_peak) = if !self.is_rising() {
            (step + ln_discount, T::ONE)
        } else if ln_discount < step {
            (ln_discount - step, self.fall(beyond, step))
        } else {
            (step - ln_discount, (ln_discount * T::from_u32(beyond)).exp())
        };
        at_peak * (geometric::sum(net, beyond) / geometric::sum(step, beyond))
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
    /// Refuses a result that rests on the weight of a geometric level `distance` from the likeliest,
    /// unless that weight is accurate or far too small for the type.
    pub(super) fn check_reach(&self, levels: &Levels<T>, distance: u32) -> Result<(), Error> {
        // One server at a load of 1 rounds nothing.
        let is_exact = self.service.servers() == 1 && self.arrivals == T::ONE;
        let vanishes = || levels.ln_fall() * T::from_u32(distance) < T::of(-100.0);
        let holds = !T::SINGLE || distance <= MOST_SINGLE_LEVELS || is_exact || vanishes();
        ensure(holds, Error::NeedsDouble)
    }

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
            let (tails, spare) =
                rest.split_at_mut_checked(tried + margin).ok_or(Error::ShortWork)?;
            self.service.tails(self.arrivals, tails, spare);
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
                let levels = Levels { solved, beyond, ratio, scale, full };
                if self.is_bounded() {
                    self.check_reach(&levels, beyond)?;
                }
                return Ok((levels, rest));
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
