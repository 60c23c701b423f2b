//! Finds out early that a search would end at the longest unbounded line that a model follows.
//!
//! It would close in on that edge with dozens of probes, each millions of places long, and then refuse.

use super::bounded::{Bounded, Model};
use super::problem::{Measures, Point, Problem, Vary};
use crate::error::Error;
use crate::limits::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};
use crate::math::Real;
use crate::math::search::{Crossing, crossing, least};

/// The chances of a line that is followed fall by e^80 within 2^24 places, so by e^5 within these.
const TELLING_ROOM: u32 = 1 << 20;

impl<T: Real, M: Model<T>> Bounded<'_, T, M> {
    /// Refuses if the bounds are met at the edge, and not known to be missed beyond it. Nobody may give up.
    pub(super) fn check_edge(&mut self, vary: Vary, at: Point<T>) -> Result<(), Error> {
        let (rate, servers, capacity) = at;
        if vary == Vary::Servers {
            let follows = |servers| self.model.follows((rate, servers, capacity)).is_ok();
            let fewest = least(1, MAX_SERVERS, (rate / self.pace.0).to_u32(), follows).unwrap_or(1);
            let beyond = (rate, fewest - 1, capacity);
            if fewest > 1 && self.is_too_long(beyond) && self.meets_unbounded(rate, fewest) {
                self.strain(beyond, Measures::ALL)?;
            }
        } else if vary == Vary::ArrivalRate {
            let drain = (T::from_u32(servers) * self.pace.0).min(T::MAX);
            let side = |rate| {
                let is_followed = self.model.follows((rate, servers, capacity)).is_ok();
                (if is_followed { -T::INFINITY } else { T::INFINITY }, None)
            };
            if let Crossing::Between(highest, beyond) = crossing(drain, drain, T::of(1e-12), side)
                && self.is_too_long((beyond, servers, capacity))
                && self.meets_unbounded(highest, servers)
            {
                return Err(Error::QueueTooLong);
            }
        }
        Ok(())
    }

    fn is_too_long(&mut self, at: Point<T>) -> bool {
        self.model.follows(at) == Err(Error::QueueTooLong)
    }

    /// Whether an unbounded line that is followed meets every bound. Bounded ones decide all but a near tie.
    fn meets_unbounded(&mut self, rate: T, servers: u32) -> bool {
        let with = |room: u32| (rate, servers, servers.saturating_add(room).min(MAX_CAPACITY));
        // The whole line turns nobody away.
        let measures = Measures::ALL.without(Measures::BLOCKING);
        // Most bounds are missed at the edge, and a far shorter line shows it.
        let mut rooms = [12, 9, 6, 3].into_iter().map(|halvings| TELLING_ROOM >> halvings);
        if !rooms.all(|room| self.strain(with(room), measures).is_ok_and(|(x, _)| x <= T::ONE)) {
            return false;
        }
        self.bounds.iter().filter(|bound| measures.has(bound.kind())).all(|bound| {
            let cleared = (T::from_u32(servers) * self.pace.0 * bound.time()).to_u32();
            let mut strain = |at| {
                let value = self.model.measure(at, bound, &mut None);
                value.map_or(T::INFINITY, |value| bound.strain(value))
            };
            let mut last = strain(with(cleared.saturating_add(TELLING_ROOM / 2)));
            for room in [1, 2, 4].map(|times| times * TELLING_ROOM) {
                let next = strain(with(cleared.saturating_add(room)));
                // All the further places change the measure by less than the second half of these did.
                if next > T::ONE || next + (next - last).abs() <= T::ONE {
                    return next <= T::ONE;
                }
                last = next;
            }
            strain((rate, servers, UNBOUNDED)) <= T::ONE
        })
    }
}
