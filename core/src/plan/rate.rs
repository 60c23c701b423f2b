//! The highest arrival rate.

use super::problem::{Measures, Problem};
use crate::error::Error;
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::math::search::{Crossing, crossing, excess};

/// The highest rate up to `ceiling` that meets the bounds, as every lower rate does.
#[inline(always)]
pub(super) fn rate<T: Real>(
    problem: &mut impl Problem<T>,
    servers: u32,
    capacity: u32,
    mut ceiling: T,
) -> Result<T, Error> {
    let ((serve, leave), mut measures) = (problem.pace(), Measures::ALL);
    let drain = T::from_u32(servers) * serve;
    if capacity != UNBOUNDED && problem.bounds(Measures::ABANDONMENT) && leave > T::ZERO {
        let full = drain + T::from_u32(capacity - servers) * leave;
        let strain = |rate| {
            problem
                .strain((rate, servers, capacity), Measures::ABANDONMENT)
                .map_or(T::ZERO, |(strain, _)| strain)
        };
        match too_many_abandon(strain, serve * T::of(0.01), full * T::of(4.0)) {
            Some(rate) => ceiling = rate,
            None => measures = measures.without(Measures::ABANDONMENT),
        }
    }
    let mut strain = |rate| problem.strain((rate, servers, capacity), measures);
    let resolution = if T::SINGLE { T::EPSILON * T::of(16.0) } else { T::of(2e-12) };
    // A system beyond the limits counts as a miss, but an answer may not rest on one.
    let (mut met, mut missed) = (T::ZERO, Ok(()));
    let found = crossing(drain, ceiling, resolution, |rate| {
        let strain = strain(rate);
        let (over, slope) =
            strain.map_or((T::INFINITY, None), |(strain, slope)| (excess(strain), slope));
        (met, missed) = if over > T::ZERO { (met, strain.map(drop)) } else { (over, missed) };
        (over, slope)
    });
    match found {
        Crossing::Before => Err(Error::UnreachableTarget),
        Crossing::After => Err(Error::NoRateTooHigh),
        Crossing::Between(rate, above) => {
            missed.or_else(|_| strain(above).map(drop))?;
            // Off the very edge, the rate meets the bounds however the measures are rounded.
            let safer = rate * (T::ONE - resolution);
            let is_on_edge = !T::SINGLE && met > T::of(-0.1) * resolution;
            Ok(if is_on_edge && strain(safer).is_ok_and(|(strain, _)| strain <= T::ONE) {
                safer
            } else {
                rate
            })
        }
    }
}

/// A rate at which the `strain` of `p_abandon` is over 1, if there is one. In a bounded queue it
/// rises to a peak between `low` and `high`, and then falls as arrivals are blocked instead.
fn too_many_abandon<T: Real>(mut strain: impl FnMut(T) -> T, low: T, high: T) -> Option<T> {
    let (mut low, mut high) = (low.max(T::MIN_POSITIVE).ln(), high.min(T::MAX * T::of(0.5)).ln());
    // The peak is flat, so a root of the precision in the rate gives all of it in the height.
    for _ in 0..if T::SINGLE { 44 } else { 72 } {
        let third = (high - low) / T::of(3.0);
        let rates = [(low + third).exp(), (high - third).exp()];
        let (left, right) = (strain(rates[0]), strain(rates[1]));
        if left.max(right) > T::ONE {
            return Some(if left > T::ONE { rates[0] } else { rates[1] });
        }
        // A tie is two underflows, which lie below the peak.
        if left <= right { low += third } else { high -= third }
    }
    None
}
