//! The highest arrival rate.

use super::peak::GOLDEN_SECTION;
use super::problem::{Measures, Problem};
use crate::error::Error;
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::math::search::{Crossing, crossing, excess};
use core::f64::consts::LN_2;
use core::hint::select_unpredictable;

/// The highest rate up to `ceiling` that meets the bounds, as every lower rate does.
#[inline(always)]
pub(super) fn rate<T: Real>(
    problem: &mut impl Problem<T>,
    servers: u32,
    capacity: u32,
    mut ceiling: T,
) -> Result<T, Error> {
    let ((serve, leave), guess) = (problem.pace(), problem.guess_rate(servers));
    if capacity != UNBOUNDED && problem.bounds(Measures::ABANDONMENT) && leave > T::ZERO {
        let full = T::from_u32(servers) * serve + T::from_u32(capacity - servers) * leave;
        let strain = |rate| {
            problem
                .strain((rate, servers, capacity), Measures::ABANDONMENT)
                .map_or(T::ZERO, |(strain, _)| strain)
        };
        let peak = too_many_abandon(strain, serve * T::of(0.01), full * T::of(4.0));
        ceiling = peak.map_or(ceiling, |rate| rate.min(ceiling));
    }
    let mut strain = |rate| problem.strain((rate, servers, capacity), Measures::ALL);
    let resolution = if T::SINGLE { T::EPSILON * T::of(16.0) } else { T::of(2e-12) };
    // A system beyond the limits counts as a miss, but an answer may not rest on one.
    let (mut met, mut missed) = (T::ZERO, Ok(()));
    let found = crossing(guess, ceiling, resolution, |rate| {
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

/// A guess at the rate at which a bounded queue blocks `p_block`. Its error costs only probes.
///
/// Let tasks arrive e^v times more slowly than a ramp's last state drains. The logarithm of the
/// weights then falls from the likeliest state by v for each place of a line after the ramp, and by
/// n (v - 1 + e^-v) along a ramp of n states. That is near n v² / (2 + 2v/3), so v solves a quadratic.
#[inline(always)]
pub(super) fn for_blocking<T: Real>(
    (serve, leave): (T, T),
    servers: u32,
    capacity: u32,
    p_block: T,
) -> T {
    let [pool, line, states] = [servers, capacity - servers, capacity].map(T::from_u32);
    let (drain, reneging, half) = (pool * serve, line * leave, T::of(0.5));
    // The likeliest state holds about one part in 2 sqrt(states).
    let bits = (T::ONE / p_block).log2_below() - half * states.log2_below() - T::ONE;
    let fall = bits.max(T::ZERO) * T::of(LN_2);
    // If reneging alone brings about more than that fall, the likeliest state is in the line.
    let by_reneging = half * (line + T::ONE) * (reneging / drain);
    let (top, ramp, line, fall) = select_unpredictable(
        by_reneging > fall,
        (drain + reneging, line + drain / leave, T::ZERO, fall),
        (drain, pool, line, fall - by_reneging),
    );
    let (a, b) = (ramp + line * T::of(2.0 / 3.0), line - fall * T::of(1.0 / 3.0));
    let v = ((b * b + (a + a) * fall).sqrt() - b) * (T::ONE / a);
    // That is the rate of those let in.
    top / (T::ONE - p_block) * (-v.max(T::ZERO)).exp()
}

/// A rate at which the `strain` of `p_abandon` is over 1, if there is one. In a bounded queue it
/// rises to a peak between `low` and `high`, and then falls as arrivals are blocked instead.
fn too_many_abandon<T: Real>(mut strain: impl FnMut(T) -> T, low: T, high: T) -> Option<T> {
    let (mut low, mut high) = (low.max(T::MIN_POSITIVE).ln(), high.min(T::MAX * T::of(0.5)).ln());
    // The peak is flat, so a root of the precision in the rate gives all of it in the height.
    let mut kept = None;
    for _ in 0..if T::SINGLE { 39 } else { 62 } {
        // A golden section of the longer side. The better of two probes is kept for the next round.
        let from = kept.map_or(low, |(at, _)| at);
        let to = if from - low > high - from { low } else { high };
        let at = from + (to - from) * T::of(GOLDEN_SECTION);
        let probe = (at, strain(at.exp()));
        if probe.1 > T::ONE {
            return Some(at.exp());
        }
        let Some(other) = kept.replace(probe) else { continue };
        let (left, right) = if other.0 < at { (other, probe) } else { (probe, other) };
        // A tie is two underflows, which lie below the peak.
        if left.1 <= right.1 {
            (low, kept) = (left.0, Some(right));
        } else {
            (high, kept) = (right.0, Some(left));
        }
    }
    None
}
