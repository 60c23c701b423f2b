//! A ramp of any length in constant time, as a window on a Poisson law with mean 1 / slope.

use super::{Need, Ramp, Shape, Side, geometric, negligible, walk};
use crate::math::gamma::{LEAST_COUNT, Poisson, Tail, stirling_error};
use crate::math::quadrature::gauss_legendre;
use crate::math::{Real, tiny};

/// Up to this length, a walk is faster.
const SHORT: u32 = 64;
/// Up to this length, a flat window is walked: the corrections in [`flat`] need it longer.
const SHORT_FLAT: u32 = 256;
/// Under this mean a walk is short, and the expansions are not exact enough.
const LEAST_MEAN: f64 = 40.0;
/// A window is flat if the logarithm of its weight falls by less than this. It is then a small
/// difference of two tails.
const FLAT: f64 = 0.25;
/// Weights that fall by this factor at each state underflow within a short walk.
const STEEP: f64 = 65536.0;

/// One state of the ramp.
#[derive(Clone, Copy)]
struct Point<T> {
    /// The Poisson count.
    count: T,
    ratio: T,
    /// `ratio` - 1.
    gap: T,
}

#[inline(always)]
pub(super) fn shape<T: Real>(ramp: &Ramp<T>, need: Need<T>) -> Shape<T> {
    let top = ramp.ratio(T::from_u32(ramp.len));
    let steep = ramp.base > T::of(STEEP) || (ramp.is_bounded() && top < T::of(1.0 / STEEP));
    if ramp.len <= SHORT || ramp.slope > T::of(1.0 / LEAST_MEAN) || steep {
        walk::shape(ramp, need)
    } else if ramp.slope < tiny() {
        // The Poisson counts could overflow, and the ramp is geometric to rounding.
        geometric::shape(ramp.base, ramp.len, need.lift)
    } else {
        long(ramp, need)
    }
}

/// [`Ramp::odds`] from one Poisson tail, if the mean is within a factor of two of the last state.
#[inline(always)]
pub(super) fn odds_near_mean<T: Real>(ramp: &Ramp<T>) -> Option<T> {
    let count = T::from_u32(ramp.len);
    let ratio = count * ramp.slope;
    let last = Point { count, ratio, gap: ratio - T::ONE };
    (ratio > T::of(0.5) && ratio < T::of(2.0)).then(|| {
        let poisson = last.poisson();
        if ratio <= T::ONE {
            poisson.tail(true).sum
        } else {
            T::ONE / poisson.weight(T::ZERO) - T::ONE - poisson.tail(false).sum
        }
    })
}

fn long<T: Real>(ramp: &Ramp<T>, need: Need<T>) -> Shape<T> {
    let (first, last) = (Point::at(ramp, 0), Point::at(ramp, ramp.len));
    let ln_lift = if need.lift == T::ONE { T::ZERO } else { need.lift.ln() };
    let shape = if first.gap >= T::ZERO {
        falling(ramp, first, last, ln_lift)
    } else if last.gap <= T::ZERO && ramp.is_bounded() {
        rising(ramp, first, last, need)
    } else {
        hump(ramp, first, last, need, ln_lift)
    };
    match shape {
        Some(shape) => shape,
        None if ramp.len <= SHORT_FLAT => walk::shape(ramp, need),
        None => flat(first, last, T::from_u32(ramp.len)),
    }
}

/// The first state is the most likely. `None` if the window is flat.
#[inline(always)]
fn falling<T: Real>(
    ramp: &Ramp<T>,
    first: Point<T>,
    last: Point<T>,
    ln_lift: T,
) -> Option<Shape<T>> {
    let mut above = Side::whole(first.tail(ramp.slope, false));
    if ramp.is_bounded() {
        let len = T::from_u32(ramp.len);
        let ln_end = first.ln_weight_of(last.count, len, first.ln_ratio());
        if ln_end > T::of(-FLAT) {
            return None;
        }
        above.cut(ln_end.exp(), len, || last.tail(ramp.slope, false));
        if ln_lift > T::ZERO {
            above.end = (ln_end + ln_lift).exp();
        }
    }
    Some(Side::join(Side::empty(T::ONE), 0, above, ramp.len))
}

/// The last state is the most likely. `None` if the window is flat.
#[inline(always)]
fn rising<T: Real>(
    ramp: &Ramp<T>,
    first: Point<T>,
    last: Point<T>,
    need: Need<T>,
) -> Option<Shape<T>> {
    let mut below = Side::whole(last.tail(ramp.slope, true));
    if first.matters(need) {
        let (low, skipped, factor) = first.raised(ramp);
        let len = T::from_u32(ramp.len);
        let ln_low = last.ln_weight_of(low.count, skipped - len, last.ln_ratio());
        if ln_low > T::of(-FLAT) {
            return None;
        }
        below.cut(ln_low.exp() * factor, len, || first.tail(ramp.slope, true));
    }
    Some(Side::join(below, ramp.len, Side::empty(need.lift), ramp.len))
}

/// The most likely state is inside the window. `None` if the window is flat.
#[inline(always)]
fn hump<T: Real>(
    ramp: &Ramp<T>,
    first: Point<T>,
    last: Point<T>,
    need: Need<T>,
    ln_lift: T,
) -> Option<Shape<T>> {
    let (mut mass, mut at_first, mut at_last, mut fall) = (T::ONE, T::ZERO, T::ZERO, T::INFINITY);
    if first.matters(need) {
        let (low, _, factor) = first.raised(ramp);
        let low = low.poisson();
        (at_first, fall) = (low.weight(T::ZERO) * factor, low.deviance());
        if fall < -negligible::<T>().ln() {
            mass -= at_first * first.tail(ramp.slope, true).sum;
        }
    }
    let mut lifted = T::ZERO;
    if ramp.is_bounded() {
        let high = last.poisson();
        if fall.max(high.deviance()) < T::of(FLAT) {
            return None;
        }
        at_last = high.weight(T::ZERO);
        lifted = if ln_lift > T::ZERO { high.weight(ln_lift) } else { at_last };
        if high.deviance() < -negligible::<T>().ln() {
            mass -= at_last * last.tail(ramp.slope, false).sum;
        }
    }
    let scale = T::ONE / mass;
    Some(Shape {
        first: at_first * scale,
        last: lifted * scale,
        before_last: T::ONE - at_last * scale,
        // Births balance deaths.
        mean: ((ramp.base * at_first - at_last) * scale - first.gap) / ramp.slope,
    })
}

/// A long window whose weights hardly change: their integral, with Euler-Maclaurin's corrections.
fn flat<T: Real>(first: Point<T>, last: Point<T>, len: T) -> Shape<T> {
    let (half, ln_ratio) = (T::of(0.5), first.ln_ratio());
    let weight = |k| first.ln_weight_of(first.count + k, k, ln_ratio).exp();
    let (mut sum, mut moment) = (T::ZERO, T::ZERO);
    for (k, share) in gauss_legendre(len) {
        let part = share * weight(k);
        sum += part;
        moment += k * part;
    }
    let end = weight(len);
    for (point, k, weight, sign) in [(first, T::ZERO, T::ONE, -T::ONE), (last, len, end, T::ONE)] {
        // The first three derivatives of the weight, over the weight.
        let bend = -T::ONE / point.count;
        let d1 = half * bend - point.ln_ratio();
        let d2 = d1 * d1 + bend;
        let d3 = d1 * (d2 + bend + bend);
        let correction = half + sign * (d1 / T::of(12.0) - d3 / T::of(720.0));
        sum += weight * correction;
        moment += weight * (k * correction + sign * (T::of(1.0 / 12.0) - d2 / T::of(240.0)));
    }
    let last = end / sum;
    Shape { first: T::ONE / sum, last, before_last: T::ONE - last, mean: moment / sum }
}

impl<T: Real> Point<T> {
    #[inline(always)]
    fn at(ramp: &Ramp<T>, state: u32) -> Self {
        let k = T::from_u32(state);
        Self {
            count: ramp.base / ramp.slope + k,
            ratio: ramp.ratio(k),
            gap: (ramp.base - T::ONE) + k * ramp.slope,
        }
    }

    /// Whether the first state's weight is wanted, or has a tail beneath it to cut off.
    #[inline(always)]
    fn matters(self, need: Need<T>) -> bool {
        self.count > T::ZERO || need.first_floor < negligible()
    }

    /// The first state, or a later one if its count is too small for Stirling's series; how much
    /// later; and the first state's weight over that one's.
    #[inline(always)]
    fn raised(self, ramp: &Ramp<T>) -> (Self, T, T) {
        if self.count >= T::from_u32(LEAST_COUNT) {
            return (self, T::ZERO, T::ONE);
        }
        let factor = (1..=LEAST_COUNT).fold(T::ONE, |all, k| all * ramp.ratio(T::from_u32(k)));
        (Self::at(ramp, LEAST_COUNT), T::from_u32(LEAST_COUNT), factor)
    }

    #[inline(always)]
    fn poisson(self) -> Poisson<T> {
        let inverse = T::ONE / self.ratio;
        Poisson::new(self.count, inverse, -self.gap * inverse)
    }

    fn ln_ratio(self) -> T {
        if self.ratio < T::of(0.5) { self.ratio.ln() } else { self.gap.ln_1p() }
    }

    /// The logarithm of the weight of `count`, `steps` states up, over this state's. Taking each
    /// from the mean and subtracting would cancel when the mean is far away.
    fn ln_weight_of(self, count: T, steps: T, ln_ratio: T) -> T {
        let ratio = self.count / count;
        T::of(0.5) * ratio.ln()
            - steps * ln_ratio
            - Poisson::new(count, ratio, -steps / count).deviance()
            + (stirling_error(self.count) - stirling_error(count))
    }

    /// All the Poisson counts beyond this one, in the window or not.
    #[inline(always)]
    fn tail(self, slope: T, downward: bool) -> Tail<T> {
        if self.ratio > T::of(0.5) && self.ratio < T::of(2.0) {
            self.poisson().tail(downward)
        } else {
            self.steep_tail(slope, downward)
        }
    }

    fn steep_tail(self, slope: T, downward: bool) -> Tail<T> {
        // Each term is at most half the one before, and the sum is about the first.
        let side = if downward {
            walk::down(
                self.ratio,
                slope,
                self.count.to_u32(),
                self.ratio * T::EPSILON / T::of(64.0),
            )
        } else {
            walk::up(self.ratio, slope, if T::SINGLE { 32 } else { 60 }, None)
        };
        Tail { sum: side.sum, moment: side.moment }
    }
}

impl<T: Real> Side<T> {
    #[inline(always)]
    fn whole(Tail { sum, moment }: Tail<T>) -> Self {
        Self { sum, moment, end: T::ZERO }
    }

    /// Ends the side at the state of weight `end`, `distance` away, by taking off what is `beyond`.
    #[inline(always)]
    fn cut(&mut self, end: T, distance: T, beyond: impl FnOnce() -> Tail<T>) {
        self.end = end;
        if end > negligible::<T>() * self.sum.min(T::ONE) {
            let beyond = beyond();
            self.sum -= end * beyond.sum;
            self.moment -= end * (beyond.moment + distance * beyond.sum);
        }
    }
}
