//! Scans from one size to the next, where the measures follow from the step alone.
//!
//! A scan rounds otherwise than the steady state does. So it settles a size only if that meets or
//! misses the target by a margin, and leaves a near tie for the search to probe.

use super::Target;
use super::problem::Start;
use crate::chain::ramp::{Ramp, Ramps, Step};
use crate::math::lanes::{Lanes, Scalar, on_lanes};
use crate::math::{Real, tiny};
use crate::model::Queue;

/// Past this many steps, probing is the faster way on.
const MOST_STEPS: u32 = 1024;

impl Start {
    #[inline(always)]
    fn at(low: u32, meets: bool) -> Self {
        Self { low, guess: (!meets).then_some(low) }
    }
}

/// More than the relative rounding error of a measure of a chain of about `size` states.
#[inline(always)]
fn margin<T: Real>(size: T) -> T {
    T::of(8.0) * T::EPSILON * (size + T::from_u32(MOST_STEPS / 4))
}

/// The least size that blocks at most `p_block`, as the states of the second ramp are added to the first.
#[inline(always)]
fn blocking<T: Real, L: Lanes<T>>(l: L, Ramps { pool, line: more }: Ramps<T>, p_block: T) -> Start {
    let (goal, margin) = (T::ONE / p_block, margin(T::from_u32(pool.len)));
    let more = Ramp { len: MOST_STEPS, ..more.after(1) };
    if margin > T::of(0.5) || !goal.is_finite() {
        return Start::at(pool.len, false);
    }
    let goals = [goal * (T::ONE - margin), goal * (T::ONE + margin + margin)];
    let (steps, meets) =
        more.step_to(l, [T::ONE + pool.odds_on(l), T::ONE, T::ONE], goals, |step| step.inverse);
    Start::at(pool.len + steps, meets)
}

impl<T: Real> Queue<T> {
    /// For the least capacity that blocks at most `p_block`. The queue has arrivals and no line.
    #[inline(always)]
    pub(super) fn scan_capacity(&self, p_block: T) -> Start {
        on_lanes!(self, Queue::scan_capacity_on(p_block: T) -> Start)
    }

    #[inline(always)]
    fn scan_capacity_on<L: Lanes<T>>(&self, l: L, p_block: T) -> Start {
        blocking(l, self.ramps(), p_block)
    }
}

/// For the fewest servers, up to `most`, with `room` to wait in.
#[inline(always)]
pub(super) fn servers<T: Real>(
    queue: &Queue<T>,
    room: u32,
    most: u32,
    target: &Target<T>,
) -> Start {
    let (pool, load) = (queue.ramps().pool, queue.load());
    let in_range = load > T::EPSILON && load < T::from_u32(most);
    if in_range && room == 0 && target.p_block > T::ZERO {
        // Fewer servers could not carry what is let in.
        let fewest = (load * (T::ONE - target.p_block - margin(T::ZERO))).to_u32().max(1);
        let pool = Ramp { len: fewest, ..pool };
        blocking(Scalar, Ramps { pool, line: pool.after(fewest) }, target.p_block)
    } else if in_range && !queue.is_bounded() && queue.params().renege_rate == T::ZERO {
        on_lanes!(queue, Queue::scan_waits_on(target: &'a Target<T>) -> Start)
    } else {
        Start { low: 1, guess: Some(load.to_u32()) }
    }
}

impl<T: Real> Queue<T> {
    /// Erlang C, for each number of servers above the load.
    #[inline(always)]
    fn scan_waits_on<L: Lanes<T>>(&self, l: L, target: &Target<T>) -> Start {
        let (params, load) = (self.params(), self.load());
        let pool = Ramp { len: load.to_u32() + 1, ..self.ramps().pool };
        let (servers, services) = (T::from_u32(pool.len), params.service_rate * target.wait);
        let margin = margin(servers) + servers * services * T::of(8.0) * T::EPSILON;
        let or_infinite = |bound: T| if bound > T::ZERO { bound } else { T::INFINITY };
        let most_in_line = params.arrival_rate * or_infinite(target.mean_wait);
        // The most chance of waiting that the tail allows. Each server speeds the tail's fall alike.
        let most_waits = or_infinite(target.p_wait_over) * ((servers - load) * services).exp();
        let (gain, more) = (services.exp(), Ramp { len: MOST_STEPS, ..pool.after(pool.len) });
        // A load within rounding of a whole number leaves it in doubt whether that many will settle.
        let sure = pool.ratio(servers - T::ONE) <= T::ONE && more.base > T::ONE;
        // With bounds this large, a score that overflows has truly reached its goal.
        if !(sure && margin < T::of(0.5) && most_in_line.min(most_waits) >= tiny()) {
            return Start { low: 1, guess: Some(pool.len) };
        }
        let (steps, meets) = more.step_to(
            l,
            [T::ONE + Ramp { len: pool.len - 1, ..pool }.odds_on(l), most_waits, gain],
            [T::ONE - margin, T::ONE + margin],
            #[inline(always)]
            |Step { inverse, ratio, term: most_waits }| {
                let (one, gap) = (l.splat(T::ONE), l.sub(ratio, l.splat(T::ONE)));
                l.mul(
                    l.mul_add(inverse, gap, one),
                    l.min(most_waits, l.mul(l.splat(most_in_line), gap)),
                )
            },
        );
        let settles = steps > 0 || servers - load > servers * T::of(4.0) * T::EPSILON;
        Start::at(pool.len + steps, meets && settles)
    }
}
