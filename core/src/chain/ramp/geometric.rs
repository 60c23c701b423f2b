//! A ramp with no slope.

use super::{Shape, Side};
use crate::limits::UNBOUNDED;
use crate::math::Real;

/// States 0 to `len`, each `ratio` times as likely as the next. `len` is at least 1.
#[inline(always)]
pub(super) fn shape<T: Real>(ratio: T, len: u32, lift: T) -> Shape<T> {
    if len == UNBOUNDED {
        let gap = ratio - T::ONE;
        let first = (gap / ratio).min(T::ONE);
        return Shape { first, last: T::ZERO, before_last: T::ONE, mean: T::ONE / gap };
    }
    let rising = ratio < T::ONE;
    let far = powers(if rising { ratio } else { T::ONE / ratio }, len);
    let near = Side::empty(T::ONE);
    let (below, mode, above) = if rising { (far, len, near) } else { (near, 0, far) };
    Side::join(below, mode, Side { end: above.end * lift, ..above }, len)
}

/// The powers 1 to `count` of `factor`, summed by doubling: the textbook formulas cancel near 1.
#[inline(always)]
fn powers<T: Real>(factor: T, count: u32) -> Side<T> {
    let (mut side, mut done) = (Side { sum: factor, moment: factor, end: factor }, T::ONE);
    for bit in (0..(count | 1).ilog2()).rev() {
        side.moment += side.end * (side.moment + done * side.sum);
        side.sum += side.end * side.sum;
        side.end *= side.end;
        done += done;
        if count >> bit & 1 == 1 {
            done += T::ONE;
            side.end *= factor;
            side.sum += side.end;
            side.moment += done * side.end;
        }
    }
    side
}
