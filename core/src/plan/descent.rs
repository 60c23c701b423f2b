//! Looks below a search's answer for an earlier one.
//!
//! A bounded line turns most of a burst away, and the lulls then weigh more among the admitted. So
//! their waits can fall as the rate rises, or rise as servers are added, but never faster than in
//! proportion. A probe that is some factor away from its bound thus clears that factor below it.
//!
//! The same holds for the mean response and the abandonment of a server with an uneven pace. Each is
//! a mean number of tasks, which only rises, over a rate that rises at most in proportion.

use super::problem::{Measures, Point, Problem};
use super::{rate, size};
use crate::error::Error;
use crate::limits::MAX_LEVELS;
use crate::math::Real;
use crate::math::search::least;

/// The shortest step, as a factor. It is squared after each round of probes, so that a descent ends.
const SHORTEST: f64 = 1.0 - 1.0 / 256.0;
const ROUND: u32 = 16;

/// The highest rate up to `ceiling` that meets the bounds, as every lower rate does. No peak lies
/// under `floor`.
pub(super) fn rate<T: Real>(
    problem: &mut impl Problem<T>,
    (servers, capacity): (u32, u32),
    [floor, mut ceiling]: [T; 2],
) -> Result<T, Error> {
    let mut found = rate::rate(problem, servers, capacity, ceiling);
    // Each level of the bursts makes at most one peak, and each round leaves at least one behind.
    for _ in 0..MAX_LEVELS {
        let from = if found == Err(Error::NoRateTooHigh) { ceiling } else { found? };
        let strain = |rate| Some(problem.strain((rate, servers, capacity), Measures::ALL).ok()?.0);
        let Some(missed) = descend(from, floor, strain) else { break };
        ceiling = missed;
        found = rate::rate(problem, servers, capacity, ceiling);
    }
    found
}

/// The fewest servers with the same bounded waiting room, and their capacity.
pub(super) fn servers<T: Real>(
    problem: &mut impl Problem<T>,
    at @ (rate, ..): Point<T>,
) -> Result<(u32, u32), Error> {
    let (mut fewest, capacity) = size::servers(problem, at)?;
    let room = capacity - fewest;
    let mut strain =
        |servers| Some(problem.strain((rate, servers, servers + room), Measures::ALL).ok()?.0);
    for _ in 0..MAX_LEVELS {
        let ease = |servers: T| {
            strain(servers.to_u32()).map(|x| if x <= T::ONE { T::INFINITY } else { T::ONE / x })
        };
        let Some(met) = descend(T::from_u32(fewest - 1), T::ONE, ease) else { break };
        let meets = |servers| strain(servers).is_some_and(|strain| strain <= T::ONE);
        fewest = least(1, met.to_u32(), met.to_u32(), meets).unwrap_or(fewest);
    }
    Ok((fewest, fewest + room))
}

/// A point from `from` down to `floor` at which `height` is over 1. `None` from `height` ends the descent.
fn descend<T: Real>(mut from: T, floor: T, mut height: impl FnMut(T) -> Option<T>) -> Option<T> {
    let mut shortest = T::of(SHORTEST);
    loop {
        for _ in 0..ROUND {
            (from >= floor).then_some(())?;
            match height(from)? {
                height if height > T::ONE => return Some(from),
                height => from *= height.min(shortest),
            }
        }
        shortest *= shortest;
    }
}
