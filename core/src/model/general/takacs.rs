//! Gamma gaps before exponential servers, exactly, by the binomial moments of what arrivals find.
//! It follows Takács, "Introduction to the Theory of Queues" (1962), and with no line Palm.

use crate::math::Real;
use crate::math::geometric::{area, centre, log_slope};
use crate::math::sum::Sum;

pub(super) struct Pool<T> {
    /// The weight of the arrivals that find a free server, over that of those that find just none.
    pub odds: T,
    /// The share of its time that a server is idle, over the chance of blocking: 1 + odds (1 - load).
    /// It is given only in overload with no line, where that form would cancel.
    pub idle_ratio: Option<T>,
    /// The mean, under those arrivals' terms, of the alternating sums that give the empty state; and
    /// the largest term of any of those sums, which is infinite if they could not be finished.
    pub alternating: (T, T),
}

/// `load` is that of each server. `fall` is -ln of the ratio of the line's states; `None` for no line.
pub(super) fn pool<T: Real>(servers: u32, load: T, scv: T, fall: Option<T>) -> Pool<T> {
    let count = T::from_u32(servers);
    let (mut odds, mut term) = (Sum::<T>::default(), T::ONE);
    let (mut moment, mut alternating, mut mean, mut largest) = (-T::ONE, T::ZERO, T::ZERO, T::ZERO);
    let (mut has_overflowed, mut idle_ratio) =
        (false, (fall.is_none() && load > T::ONE).then_some(T::ZERO));
    for j in 1..=servers {
        // A given j services all outlast a gap with the chance exp(-`decay`).
        let (order, share) = (T::from_u32(j), T::from_u32(j) / count);
        let decay = share / load * log_slope(scv * share / load);
        term *= T::from_u32(servers - j + 1) / order;
        let gain = decay.exp_m1();
        let part = term
            * fall.map_or(gain, |fall| (T::ONE + gain) * waiting(share, decay, fall, load, scv));
        idle_ratio = idle_ratio
            .map(|sum| sum + term * share * (T::ONE + gain) * idle_alone(load / share, scv));
        (alternating, largest) = (alternating + moment / order, largest.max(moment.abs() / order));
        (term, moment) = (term * gain, -moment / gain);
        has_overflowed |= !(odds.total() + part).is_under(T::MAX * T::of(0.25));
        if has_overflowed {
            // The weight lies with later terms, so the mean is the sum's limit. A partial sum is
            // as large as its terms, and would pass for one that has kept its digits.
            let is_lost = largest * T::EPSILON > T::ONE;
            if is_lost || moment.abs() < T::EPSILON {
                let largest = if is_lost { T::INFINITY } else { largest };
                return Pool { odds: T::INFINITY, idle_ratio, alternating: (alternating, largest) };
            }
            continue;
        }
        odds.add(part);
        mean += (alternating - mean) * (part / odds.total());
        if part * order < T::EPSILON * T::of(0.01) * odds.total() {
            break;
        }
    }
    if has_overflowed {
        return Pool { odds: T::INFINITY, idle_ratio, alternating: (alternating, T::INFINITY) };
    }
    Pool { odds: odds.total(), idle_ratio, alternating: (mean, largest) }
}

/// The share of time that one server with no line is idle, where `load` is at least 1.
fn idle_alone<T: Real>(load: T, scv: T) -> T {
    let (slope, log) = (log_slope(scv / load), (scv / load).ln_1p());
    let decay = slope / load;
    if load < scv {
        return T::ONE + load * (-decay).exp_m1();
    }
    // Here 1 less its busy share would cancel.
    log * centre(-log) - slope * (-decay).exp_m1() * centre(decay)
}

/// (f(z) - z) / (s - z), where z = 1 - `share`, f(z) = exp(-`decay`), and s = f(s) = exp(-`fall`).
fn waiting<T: Real>(share: T, decay: T, fall: T, load: T, scv: T) -> T {
    let (ratio, z) = ((-fall).exp(), T::ONE - share);
    let less_z =
        |log: T| if share < T::of(0.5) { share + (-log).exp_m1() } else { (-log).exp() - z };
    let gap = less_z(fall);
    if gap.abs() > T::of(0.25) * share.min(z) {
        return less_z(decay) / gap;
    }
    // Near the fixed point both vanish, and the quotient is 1 less the slope of f's chord.
    let scale = load - scv * (-fall).exp_m1();
    let log = log_slope(scv * gap / scale) / scale;
    T::ONE - ratio * log * area(-gap * log)
}
