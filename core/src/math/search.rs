//! Searches over a function that only rises.

use super::Real;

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
    /// After the first and by the second, which differ by the resolution or are neighbours.
    Between(T, T),
    /// Not by the ceiling.
    After,
}

/// The probes that one [`crossing`] may make. It takes under half as many even to bisect a jump
/// anywhere in the range of `f64`, so this only makes plain that the search ends.
const MOST_PROBES: u32 = 512;

/// Finds where `excess` rises above 0 among the positive numbers up to `ceiling`. It may be
/// infinite, and is found fastest if it is nearly linear. `resolution` is relative.
pub(crate) fn crossing<T: Real>(
    guess: T,
    ceiling: T,
    resolution: T,
    mut excess: impl FnMut(T) -> T,
) -> Crossing<T> {
    let (mut low, mut high) = (T::ZERO, T::INFINITY);
    let (mut at_low, mut at_high) = (-T::INFINITY, T::INFINITY);
    let (mut x, mut factor) = (guess, T::of(2.0));
    let (mut was_over, mut width, mut slow) = (false, T::INFINITY, 0);
    for _ in 0..MOST_PROBES {
        x = x.max(T::MIN_POSITIVE).min(ceiling);
        let value = excess(x);
        let over = value > T::ZERO;
        // The Illinois rule: an end that stays put counts for less, so that both ends close in.
        let fade = if over == was_over { T::of(0.5) } else { T::ONE };
        if over {
            (high, at_high, at_low) = (x, value, at_low * fade);
        } else {
            (low, at_low, at_high) = (x, value, at_high * fade);
        }
        was_over = over;

        if high <= T::MIN_POSITIVE {
            return Crossing::Before;
        } else if low >= ceiling {
            return Crossing::After;
        } else if low == T::ZERO || high == T::INFINITY {
            x = if over { x / factor } else { x * factor };
            factor *= factor;
        } else if high * T::of(0.25) > low {
            x = low.sqrt() * high.sqrt();
        } else {
            let (gap, nudge) = (high - low, low * resolution * T::of(0.75));
            let middle = low + gap * T::of(0.5);
            if gap <= low * resolution || middle <= low || middle >= high {
                return Crossing::Between(low, high);
            }
            (width, slow) = if gap + gap <= width { (gap, 0) } else { (width, slow + 1) };
            let secant = low + gap * (at_low / (at_low - at_high));
            x = secant.max(low + nudge).min(high - nudge);
            if slow >= 3 || !(at_high - at_low).is_finite() || x <= low || x >= high {
                x = middle;
            }
        }
    }
    Crossing::Between(low, high)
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

    #[test]
    fn crossing_closes_on_smooth_and_on_jumping_functions() {
        for root in [1e-300, 0.3, 1.0, 1.7, 1e300] {
            let smooth = |x: f64| (x / root).ln();
            let jumping = |x: f64| if x > root { 1e-9 } else { -1.0 };
            for (excess, most) in [(&smooth as &dyn Fn(f64) -> f64, 34), (&jumping, 200)] {
                let mut probes = 0;
                let found = crossing(1.0, f64::MAX, 1e-13, |x| {
                    probes += 1;
                    excess(x)
                });
                let Crossing::Between(low, high) = found else { panic!("{found:?}") };
                assert!(
                    low <= root && root < high && high / low - 1.0 < 2e-13 && probes <= most,
                    "{root} {probes}"
                );
            }
        }
        assert_eq!(crossing(1.0, 9.0, 1e-6, |_| -1.0), Crossing::After);
        assert_eq!(crossing(1.0_f32, 9.0, 1e-6, |_| 1.0), Crossing::Before);
    }
}
