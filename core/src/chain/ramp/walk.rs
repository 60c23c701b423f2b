//! A ramp summed state by state, outward from its mode, with no division in either loop.

use super::{Need, Ramp, Shape, Side, negligible};
use crate::math::Real;

#[inline(always)]
pub(super) fn shape<T: Real>(ramp: &Ramp<T>, need: Need<T>) -> Shape<T> {
    let mode = ramp.mode();
    let ratio = if mode == 0 { ramp.base } else { ramp.ratio(T::from_u32(mode)) };
    let below = down(ratio, ramp.slope, mode, need.first_floor);
    let above = up(ratio, ramp.slope, ramp.len - mode, ramp.is_bounded().then_some(need.lift));
    Side::join(below, mode, above, ramp.len)
}

/// The `count` states below one whose ratio is at most 1. Weights under `floor` count as 0.
#[inline(always)]
pub(super) fn down<T: Real>(ratio: T, slope: T, count: u32, floor: T) -> Side<T> {
    let (mut side, mut distance) = (Side::empty(T::ONE), T::ZERO);
    for _ in 0..count {
        side.end *= ratio - distance * slope;
        distance += T::ONE;
        side.sum += side.end;
        side.moment += distance * side.end;
        if side.end < floor {
            side.end = T::ZERO;
            break;
        }
    }
    side
}

/// The `count` states above one whose successor's ratio is at least 1. The farthest weight is
/// given times `lift`, or with no `lift` is not wanted.
#[inline(always)]
pub(super) fn up<T: Real>(ratio: T, slope: T, count: u32, lift: Option<T>) -> Side<T> {
    // Instead of dividing the newest weight by its ratio, multiply all the others. Holding the
    // newest at the smallest normal number leaves them the type's whole range to grow in.
    let unit = T::MIN_POSITIVE;
    let (ceiling, enough) = lift.map_or((T::ONE, unit / negligible()), |lift| (lift, T::INFINITY));
    let (mut anchor, mut sum, mut moment, mut distance) = (unit, T::ZERO, T::ZERO, T::ZERO);
    let mut end = unit * ceiling;
    for _ in 0..count {
        distance += T::ONE;
        let ratio = ratio + distance * slope;
        if anchor * ratio > ceiling || sum > enough {
            end = T::ZERO;
            break;
        }
        anchor *= ratio;
        sum = sum * ratio + unit;
        moment = moment * ratio + distance * unit;
    }
    Side { sum: sum / anchor, moment: moment / anchor, end: end / anchor }
}
