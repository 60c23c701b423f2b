//! The odds that an M/M/c backend finishes a request by a deadline.
//!
//! The request waits for m departures at rate c mu, and is then served at rate mu. Count the events
//! of a Poisson process of rate c mu up to the deadline, with mean x. The first m end the wait, and
//! each later one is the request's own with chance 1 / c. So with r = 1 - 1 / c,
//!
//! ```text
//! P(on time) = sum over j > m of Poisson(j; x) (1 - r^(j - m))
//! ```
//!
//! Whichever of the two chances can be small is built from positive terms, as a logarithm.

use crate::math::Real;
use crate::math::gamma::{LEAST_COUNT, Poisson, stirling_error};
use core::f64::consts::TAU;

/// ln(P(on time) / P(late)), for checked inputs. Out of range if `rate * deadline` overflows.
pub(super) fn log_odds<T: Real>(rate: T, servers: u32, in_flight: u32, deadline: T) -> T {
    // The deadline, in mean service times.
    let y = rate * deadline;
    if y > T::MAX * T::EPSILON * T::EPSILON {
        // The wait is lost in rounding, and x might overflow.
        return y;
    }
    // The product may underflow, but its logarithm still tells backends apart.
    let ln_y = || if y >= T::MIN_POSITIVE { y.ln() } else { rate.ln() + deadline.ln() };
    let turns = (in_flight + 1).saturating_sub(servers);
    if turns == 0 {
        return if y < T::EPSILON { ln_y() } else { -odds_of(-y) };
    }

    let (m, c, others) = (T::from_u32(turns), T::from_u32(servers), T::from_u32(servers - 1));
    let (x, rx) = (c * y, others * y);
    let below = |mean: T| (1..=turns).rev().map(move |j| T::from_u32(j) / mean);
    let above = |mean: T, from: u32| (turns + from..u32::MAX).map(move |j| mean / T::from_u32(j));

    if rx >= m {
        // The tail is that of the request's own service, exp(-y) / r^m, less a share q of it.
        let ln_tail = m * (T::ONE / others).ln_1p() - y;
        let ln_weight = ln_poisson(turns, rx, rx.ln());
        if ln_weight < T::of(-60.0) {
            return -odds_of(ln_tail);
        }
        let q = ln_weight.exp() * series(below(rx), T::ONE / c, T::ZERO) / c;
        -odds_of(ln_tail + (-q).ln_1p())
    } else if x <= m + m.sqrt() + T::ONE {
        // The first term, y / (m + 1), is taken out because it may underflow.
        let ln_y = ln_y();
        let sum = T::ONE + series(above(x, 2), T::ONE / c, T::ONE);
        odds_of(ln_poisson(turns, x, ln_y + c.ln()) + ln_y + (sum / (m + T::ONE)).ln())
    } else {
        let sum =
            T::ONE + series(below(x), T::ONE, T::ZERO) + series(above(rx, 1), T::ONE, T::ZERO);
        -odds_of(ln_poisson(turns, x, x.ln()) + sum.ln())
    }
}

/// ln(p / (1 - p)), from ln(p).
fn odds_of<T: Real>(ln_p: T) -> T {
    if ln_p < T::of(-40.0) { ln_p } else { ln_p - (-ln_p.exp_m1()).ln() }
}

/// The sum of the running products of `ratios`, which fall, each times a factor that goes from
/// `factor` by f -> 1 + (1 - `share`) f. From 0, that is (1 - r^i) / (1 - r) with no cancellation;
/// with a `share` of 1 it is always 1. It takes at most about 10 sqrt(m) + 20 terms.
#[inline(always)]
fn series<T: Real>(ratios: impl Iterator<Item = T>, share: T, mut factor: T) -> T {
    let (mut product, mut sum) = (T::ONE, T::ZERO);
    for ratio in ratios {
        product *= ratio;
        factor = factor * (T::ONE - share) + T::ONE;
        let term = product * factor;
        sum += term;
        // Rounded upward, a product that underflows stays above zero, and so does its term.
        if term <= sum * T::EPSILON * T::of(0.25) || product < T::MIN_POSITIVE {
            break;
        }
    }
    sum
}

/// ln Poisson(`count`; `mean`) for a count of 1 or more. `mean` may have underflowed.
fn ln_poisson<T: Real>(count: u32, mean: T, ln_mean: T) -> T {
    let m = T::from_u32(count);
    if count < LEAST_COUNT {
        let factorial = (2..=count).fold(T::ONE, |product, j| product * T::from_u32(j));
        return m * ln_mean - factorial.ln() - mean;
    }
    let ln_peak = -stirling_error(m) - T::of(0.5) * (T::of(TAU) * m).ln();
    if mean < T::ONE || mean > T::of(64.0) * m {
        // A huge mean comes off last, so that rounding never puts a longer line before a shorter.
        m * (T::ONE + ln_mean - m.ln()) + ln_peak - mean
    } else {
        ln_peak - Poisson::new(m, mean / m, (mean - m) / m).deviance()
    }
}
