//! Searches over a function that only rises.

use super::Real;
use core::hint::select_unpredictable;

/// The least n in `low..=high` that `holds`, given that every greater one then does. The probes
/// stride out from `guess` and then bisect, so their number follows the logarithm of its miss.
pub(crate) fn least(
    low: u32,
    high: u32,
    guess: u32,
    mut holds: impl FnMut(u32) -> bool,
) -> Option<u32> {
    // Everything below `from` fails, and everything from `to` on holds.
    let (mut from, mut to) = (u64::from(low), u64::from(high) + 1);
    let (mut probe, mut stride) = (u64::from(guess), 1);
    while from < to {
        probe = probe.max(from).min(to - 1);
        if holds(probe as u32) {
            to = probe;
            probe = probe.saturating_sub(stride).max((from + to) / 2);
        } else {
            from = probe + 1;
            probe = (probe + stride).min((from + to) / 2);
        }
        stride = (stride * 2).min(1 << 32);
    }
    (to <= u64::from(high)).then_some(to as u32)
}

/// Where a function first rises above 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Crossing<T> {
    /// Below every normal number.
    Before,
    /// After the first and by the second, which differ by at most the resolution.
    Between(T, T),
    /// Not by the ceiling.
    After,
}

/// The probes that one [`crossing`] may make: at most 85 interpolate, and 70 bisect the range of `f64`.
const MOST_PROBES: u32 = 192;

/// ln(`ratio`), for a search that drives it to 0. Near 1 it is a quicker Padé approximant, which
/// has the same sign and differs in the fifth order. The ratio's sign is ignored: rounded downward,
/// a chance that vanishes can be -0, and its inverse is then minus infinity.
#[inline(always)]
pub(crate) fn excess<T: Real>(ratio: T) -> T {
    let gap = ratio - T::ONE;
    if gap.abs() < T::of(0.75) {
        gap * (T::of(3.0) * gap + T::of(6.0)) / (gap * (gap + T::of(6.0)) + T::of(6.0))
    } else {
        ratio.abs().ln()
    }
}

/// Finds where `excess` rises above 0 among the positive numbers up to `ceiling`. It may be
/// infinite, and is found fastest if it is nearly linear in the logarithm. `resolution` is relative,
/// and at least 4 eps.
///
/// With its value it may give its slope against that logarithm, which saves probes.
///
/// This is Brent's idea: inverse quadratic interpolation, and bisection when that fails.
#[inline(always)]
pub(crate) fn crossing<T: Real>(
    guess: T,
    ceiling: T,
    resolution: T,
    mut excess: impl FnMut(T) -> (T, Option<T>),
) -> Crossing<T> {
    let (mut low, mut high, half) = (T::ZERO, T::INFINITY, T::of(0.5));
    let (mut x, mut factor, mut longest) = (guess, T::of(1.5), T::of(6.0));
    // The last step of the logarithm, the two values before `x`'s, and the inverse slope between them.
    let (mut step, mut values, mut run) = (T::INFINITY, [T::INFINITY; 2], T::INFINITY);
    for _ in 0..MOST_PROBES {
        x = x.max(T::MIN_POSITIVE).min(ceiling);
        let (value, slope) = excess(x);
        let over = value > T::ZERO;
        (low, high) = (select_unpredictable(over, low, x), select_unpredictable(over, x, high));
        let middle = low + (high - low) * half;
        if high <= T::MIN_POSITIVE {
            return Crossing::Before;
        } else if low >= ceiling {
            return Crossing::After;
        } else if high - low <= low * resolution {
            return Crossing::Between(low, high);
        }

        let (rise, last_run) = (value - values[0], run);
        run = step / rise;
        let (near, bend) = match slope {
            Some(slope) => (T::ONE / slope, (T::ONE / slope - run) * (value * value / rise)),
            None => (run, (run - last_run) * (value * values[0] / (value - values[1]))),
        };
        // A guess that is already right needs no slope to go on from.
        let near = if value.abs() < resolution && !near.is_positive() { T::ONE } else { near };
        let secant = -value * near;
        // A short secant that rose by more than rounding is as good as a probe on the other side.
        let is_local = step.abs() < T::of(0.01) && rise.abs() > T::of(256.0) * T::EPSILON;
        let is_close = is_local && !over && near > T::ZERO && secant < resolution * T::of(0.8);
        // But one from above may end on a shelf just under 0, which runs on far before it rises.
        if is_close && (slope.is_some() || step > T::ZERO) {
            return Crossing::Between(x, x + x * resolution);
        }
        values = [value, values[0]];
        // Each step aims a little short of the root, unless only a probe past it can end the search.
        let aim =
            resolution * if secant.abs() < resolution && !over { T::of(0.4) } else { T::of(-0.4) };
        step = secant + aim + select_unpredictable(bend.abs() < secant.abs() * half, bend, T::ZERO);
        // exp(`step`) - 1, to the third order.
        let eighth = (step + step) / (T::of(16.0) - step);
        let next = x + x * (0..3).fold(eighth, |growth, _| growth * (growth + T::of(2.0)));
        if step.abs() < longest && near > T::ZERO && next > low && next < high {
            (x, longest) = (next, longest * T::of(0.7));
            continue;
        }
        let next = if low == T::ZERO || high == T::INFINITY {
            let next = if over { x / factor } else { x * factor };
            factor *= factor;
            next.max(T::MIN_POSITIVE).min(ceiling)
        } else if high * T::of(0.25) > low {
            low.sqrt() * high.sqrt()
        } else {
            middle
        };
        (step, x) = ((next / x).ln(), next);
    }
    Crossing::Between(low, high)
}

/// Where a `tail`, which falls from at most 1, has fallen to `late`, which is between 0 and 1.
#[inline(always)]
pub(crate) fn quantile<T: Real>(guess: T, late: T, mut tail: impl FnMut(T) -> T) -> Crossing<T> {
    let (depth, mut hit) = (-late.ln(), None);
    let found = crossing(guess, T::MAX, T::of(4.0) * T::EPSILON, |t| {
        // Near 1 a tail rounds alike over a long stretch, and no further probe can tell its times apart.
        if let Some(hit) = hit {
            return (excess(t / hit), None);
        }
        let tail = tail(t).abs();
        hit = (tail == late).then_some(t);
        // This is ln(ln `tail` / ln `late`). Secants would crawl where ln `tail` itself levels off at 0.
        (((late / tail).ln() / depth).max(-T::ONE).ln_1p(), None)
    });
    hit.map_or(found, |t| Crossing::Between(t, t))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn least_probes_about_twice_the_logarithm_of_its_miss() {
        for answer in [0, 1, 2, 77, 1000, 1 << 24, u32::MAX - 1, u32::MAX] {
            for guess in [0, 76, 77, 1 << 20, u32::MAX] {
                let mut probes = 0;
                let found = least(0, u32::MAX, guess, |n| {
                    probes += 1;
                    n >= answer
                });
                assert_eq!(found, Some(answer));
                assert!(
                    probes <= 2 * (u64::from(answer.abs_diff(guess)) + 1).ilog2() + 3,
                    "{probes}"
                );
            }
        }
        assert_eq!(least(3, 9, 5, |_| false), None);
        assert_eq!(least(3, 9, 50, |_| true), Some(3));
    }

    /// A Weibull law, whose tail is level at first. Rounded, it is there a flight of long stairs.
    #[test]
    fn a_quantile_takes_few_probes_where_the_tail_levels_off() {
        for (power, guess) in [(1, 1.0), (1, 1e4), (3, 0.5), (3, 30.0), (40, 1.2)] {
            for late in [1.0 - 1e-6, 1.0 - 1e-4, 0.5, 1e-2, 1e-7_f32] {
                let (tail, mut probes) = (|t: f32| (-f64::from(t).powi(power)).exp() as f32, 0);
                let found = quantile(guess, late, |t| {
                    probes += 1;
                    tail(t)
                });
                let Crossing::Between(_, t) = found else { panic!("{found:?}") };
                let want = (-f64::from(late).ln()).powf(1.0 / f64::from(power));
                let error = 1e-6 + 1e-7 / f64::from(1.0 - late);
                assert!((f64::from(t) / want - 1.0).abs() < error, "{t}, not {want}");
                assert!(probes <= 16, "{probes} probes for {late} at the power {power}");
            }
        }
    }

    #[test]
    fn crossing_closes_on_smooth_and_on_jumping_functions() {
        for root in [1e-300, 0.3, 1.0, 1.7, 1e300] {
            let smooth = |x: f64| (x / root).ln();
            let jumping = |x: f64| if x > root { 1e-9 } else { -1.0 };
            for (excess, most) in [(&smooth as &dyn Fn(f64) -> f64, 34), (&jumping, 160)] {
                let mut probes = 0;
                let found = crossing(1.0, f64::MAX, 1e-13, |x| {
                    probes += 1;
                    (excess(x), None)
                });
                let Crossing::Between(low, high) = found else { panic!("{found:?}") };
                assert!(
                    low <= root && root < high && high / low - 1.0 < 2e-13 && probes <= most,
                    "{root} {probes}"
                );
            }
        }
        assert_eq!(crossing(1.0, 9.0, 1e-6, |_| (-1.0, None)), Crossing::After);
        assert_eq!(crossing(1.0_f32, 9.0, 1e-6, |_| (1.0, None)), Crossing::Before);
    }
}
