//! Looks for a capacity that meets a bound on a measure that improves up to a peak, and then worsens.
//!
//! One more place can change the measure by less than its rounding, however far off the peak is. So
//! neighbours say nothing of the way to it, and the probes that are compared lie far apart.

use super::problem::{Measures, Point, Problem};
use crate::error::Error;
use crate::limits::MAX_CAPACITY;
use crate::math::Real;

/// The shorter part of a golden section, (3 - sqrt(5)) / 2, and the same times 2^32.
pub(super) const GOLDEN_SECTION: f64 = 0.381_966_011_250_105_1;
const GOLDEN: u64 = (GOLDEN_SECTION * 4_294_967_296.0) as u64;

/// From the capacity given: one under which all miss the bound on `measure`, and one that meets it.
pub(super) fn climb<T: Real, P: Problem<T>>(
    problem: &mut P,
    (rate, servers, first): Point<T>,
    measure: Measures,
) -> Result<(u32, u32), Error> {
    // A system beyond the limits counts as a miss, but an answer may not rest on one.
    let mut refusal = Error::UnreachableTarget;
    let mut strain = |problem: &mut P, capacity| {
        let found = problem.strain((rate, servers, capacity), measure);
        found.inspect_err(|&error| refusal = error).map_or(T::INFINITY, |(strain, _)| strain)
    };

    // The strides double until the peak is surely behind. No rounding amounts to this factor.
    let clearly = T::ONE + T::EPSILON.sqrt();
    let (mut low, mut high, mut after_last, mut best) = (first, first, first, T::INFINITY);
    let last = loop {
        let here = strain(problem, high);
        if here <= T::ONE {
            return Ok((after_last, high));
        } else if here * clearly < best {
            low = after_last;
        } else if here >= best * clearly || problem.has_ample_room((rate, servers, high)) {
            break here;
        }
        if high == MAX_CAPACITY {
            break here;
        }
        (best, after_last) = (best.min(here), high + 1);
        high = (after_last + (high - first)).min(MAX_CAPACITY);
    };

    // Past its peak, a measure can level off at the last value. There only rounding orders two probes.
    let rounding = T::ONE + T::of(64.0) * T::EPSILON;
    let is_level = |strain: T| strain <= last * rounding && last <= strain * rounding;

    // A golden-section search of `low..high`. The better of two probes is kept for the next round.
    let section = |places: u32| ((u64::from(places) * GOLDEN) >> 32) as u32;
    let mut kept = None;
    while high - low > u32::from(kept.is_some()) {
        let capacity = match kept {
            None => low + section(high - low),
            Some((at, _)) if at - low < high - at => at + 1 + section(high - at - 1),
            Some((at, _)) => at - 1 - section(at - low),
        };
        let probe = (capacity, strain(problem, capacity));
        if probe.1 <= T::ONE {
            return Ok((low, capacity));
        }
        let Some(other) = kept.replace(probe) else { continue };
        let (left, right) = if other.0 < capacity { (other, probe) } else { (probe, other) };
        // Each place gains less than the one before, so a tie leaves nothing to gain further on.
        let gains = right.1 * (T::ONE + T::of(4.0) * T::EPSILON) < left.1;
        if gains && !(is_level(left.1) && is_level(right.1)) {
            (low, kept) = (left.0 + 1, Some(right));
        } else {
            (high, kept) = (right.0, Some(left));
        }
    }
    Err(refusal)
}
