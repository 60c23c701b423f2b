//! The rules that choose a backend.

use super::BackendSlot;
use crate::error::{Error, ensure};
use crate::math::Real;

/// How a backend is chosen from those that are enabled and not full.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Policy<T> {
    /// Each in turn.
    #[default]
    RoundRobin,
    /// The one with the lowest index.
    Throttled,
    /// The one with the fewest requests in flight per server; among equals, the next after the last pick.
    EquallySpread,
    /// The one most likely to finish the request within this time, in the unit of `service_rate`.
    /// At equal odds the faster one wins, then the less loaded, then the one passed over longest.
    Deadline(T),
}

impl<T: Real> Policy<T> {
    pub(super) fn check(self) -> Result<(), Error> {
        match self {
            Self::Deadline(deadline) => ensure(deadline.is_positive(), Error::DispatchDeadline),
            _ => Ok(()),
        }
    }

    /// The index of a slot with room. The search starts at `turn`, and the first of equals wins.
    #[inline]
    pub(super) fn choose(self, slots: &mut [BackendSlot<T>], turn: usize) -> Option<usize> {
        let first = |slots: &[BackendSlot<T>]| slots.iter().position(BackendSlot::has_room);
        match self {
            Self::Throttled => first(slots),
            Self::RoundRobin => {
                slots.get(turn..).and_then(first).map(|ahead| turn + ahead).or_else(|| first(slots))
            }
            Self::EquallySpread => best(slots, turn, |slot| Load::of(slot), Load::is_below),
            Self::Deadline(deadline) => best(
                slots,
                turn,
                |slot| {
                    slot.passed_over = slot.passed_over.saturating_add(1);
                    ((slot.odds(deadline), slot.service_rate), Load::of(slot), slot.passed_over)
                },
                // `turn` alone would not do: each pick of a faster backend moves it back, so that
                // of the slower ones the next in order would win every tie.
                |new, old| {
                    let wins_tie =
                        || new.1.is_below(old.1) || (!old.1.is_below(new.1) && new.2 > old.2);
                    new.0 > old.0 || (new.0 == old.0 && wins_tie())
                },
            ),
        }
    }
}

/// Requests in flight per server, as an exact fraction.
#[derive(Clone, Copy)]
struct Load {
    in_flight: u32,
    servers: u32,
}

impl Load {
    fn of<T>(slot: &BackendSlot<T>) -> Self {
        Self { in_flight: slot.in_flight, servers: slot.servers }
    }

    fn is_below(self, other: Self) -> bool {
        u64::from(self.in_flight) * u64::from(other.servers)
            < u64::from(other.in_flight) * u64::from(self.servers)
    }
}

/// The slot with room whose key `beats` all those before it, going round from `turn`.
#[inline(always)]
fn best<T: Real, K: Copy>(
    slots: &mut [BackendSlot<T>],
    turn: usize,
    key: impl Fn(&mut BackendSlot<T>) -> K,
    beats: impl Fn(K, K) -> bool,
) -> Option<usize> {
    let turn = turn.min(slots.len());
    let (before, after) = slots.split_at_mut_checked(turn)?;
    let mut leader = None;
    for (start, part) in [(turn, after), (0, before)] {
        for (offset, slot) in part.iter_mut().enumerate().filter(|(_, slot)| slot.has_room()) {
            let key = key(slot);
            if leader.is_none_or(|(_, best)| beats(key, best)) {
                leader = Some((start + offset, key));
            }
        }
    }
    leader.map(|(index, _)| index)
}
