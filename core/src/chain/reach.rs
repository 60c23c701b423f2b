//! The states that a chain can reach in a given time with more than a given chance.

use super::bound::{log_above, most_events};
use super::{Part, neighbour};
use crate::math::Real;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// The furthest state that matters within `t`, on one side of a start no further out than `from`.
    /// The chain goes beyond it with at most this `chance`.
    #[inline(always)]
    pub(super) fn reach(&self, from: usize, upward: bool, t: T, chance: T) -> usize {
        let (mut n, mut distance, depth) = (from, 0, log_above(T::ONE / chance));
        let (mut crossings, mut most, mut furthest) = (T::INFINITY, T::ZERO, u32::MAX);
        loop {
            let (onward, back) = self.along(n, upward);
            // By reversibility, a chain that has been at i is at n with a chance of at most
            // pi(n) / pi(i). That bounds the mean number of moves onward from n.
            let moves = onward * t;
            crossings = (crossings * T::MIN_POSITIVE.max(onward / back)).min(moves);
            // And it makes no more moves onward than a Poisson process at the largest rate so far.
            if moves > most {
                most = moves;
                furthest = most_events(most, depth);
            }
            if crossings <= chance || distance >= furthest {
                return n;
            }
            (n, distance) = (neighbour(n, upward), distance + 1);
        }
    }
}
