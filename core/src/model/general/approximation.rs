//! Any variability, as a correction to the cases that are exact.
//!
//! The chance of waiting is that of exponential servers at a load that leaves the same slack, in
//! deviations of the number busy. The line is geometric, with Cramér's ratio for one fast server.
//! With many servers a short line sees little of the services' variability, so that is damped.

use super::GeneralParams;
use super::takacs;
use crate::chain::ramp::{Need, Ramp};
use crate::limits::UNBOUNDED;
use crate::math::geometric::{area, log_slope};
use crate::math::search::{Crossing, crossing};
use crate::math::{Real, tiny};
use crate::model::latency::Shares;
use core::f64::consts::{E, TAU};

/// The power of the ratio of peakednesses that scales the slack, for one server and for many.
/// This and the next were fitted to simulations of 1 to 100 servers, by least squares.
const SLACK_POWER: [f64; 2] = [0.69, 0.525];
/// The damping for each deviation of slack, and its change with the variability of services and of gaps.
const DAMPING: [f64; 3] = [0.32, -0.17, 0.09];
/// How the services' variability fades from the first move of a bounded line: with the load, as a power
/// of the servers, and with the variability of the gaps. These were fitted in the same way.
const FADING: [f64; 3] = [0.18, 0.39, 0.53];
/// As `SLACK_POWER`, with no line. This and the next were fitted to 1 to 80 servers, with scvs under 1.
const LOSS_POWER: [f64; 2] = [0.57, 0.38];
/// The variance of the number busy that whole tasks add, and its decay for each deviation of slack.
const GRAIN: [f64; 2] = [1.84, 2.4];

pub(super) struct Solution<T> {
    pub p_block: T,
    pub shares: Shares<T>,
    /// How many a waiting task finds ahead.
    pub line: Ramp<T>,
    /// The mean time of one move of the line, over that of exponential servers.
    pub turn: T,
    /// The share of its time that a server is idle. In overload, 1 less its busy share would cancel.
    pub idle: T,
    /// `None` unless it has a formula of its own.
    pub p_empty: Option<T>,
}

impl<T: Real> Solution<T> {
    /// `offered` is the arrival rate over the service rate.
    pub(super) fn of(params: &GeneralParams<T>, offered: T) -> Self {
        let &GeneralParams { arrival_scv: gaps, service_scv: services, servers, capacity, .. } =
            params;
        let (count, half, is_bounded) = (T::from_u32(servers), T::of(0.5), capacity != UNBOUNDED);
        let shorter = shorter(services);
        let peakedness = T::ONE + (gaps - T::ONE) * shorter;
        let is_exact = services == T::ONE && (!is_bounded || capacity == servers);
        let load = offered / count;
        let slack = -if load < half { load.ln() } else { ((offered - count) / count).ln_1p() };
        // At a load of exactly 1 the formulas below are 0 over 0. A long line feels any larger nudge.
        let slack = if slack == T::ZERO { T::EPSILON * T::EPSILON * T::EPSILON } else { slack };
        let many = T::ONE - T::ONE / count.sqrt();
        // With no line, exponential servers stand in, behind gaps that give the same peakedness. Even
        // constant gaps cannot bring that under 1/2, so for regular traffic more slack stands for the rest.
        let excess = (T::ONE - gaps).max(T::ZERO) * (shorter - half).max(T::ZERO);
        let loss_gaps = gaps + T::of(2.0) * ((gaps - T::ONE) * (shorter - half) + excess);
        let loss_slack = if excess > T::ZERO {
            within(slack * loss_stretch(count, load, slack, peakedness, excess))
        } else {
            slack
        };
        let loss_load = if loss_slack == slack { load } else { (-loss_slack).exp() };
        // This keeps the stand-in's ratio of idle time to blocking, which is 1 + odds (1 - load).
        let spare = -(-slack).exp_m1();
        let scale = -(-loss_slack).exp_m1() / spare;
        let loss = is_bounded.then(|| {
            let pool = takacs::pool(servers, loss_load, loss_gaps, None);
            let odds = pool.odds * scale;
            let idle_ratio = pool.idle_ratio.unwrap_or(odds.min(T::MAX) * spare + T::ONE);
            (takacs::Pool { odds, ..pool }, idle_ratio)
        });
        let idle = |p_block: T, idle_ratio: T| {
            if slack > T::ZERO { spare + load * p_block } else { idle_ratio * p_block }
        };
        let p_empty = |pool: &takacs::Pool<T>, shares: Shares<T>| {
            let (mean, largest) = pool.alternating;
            let p = T::ONE - load * shares.admitted * shares.wait
                + offered * shares.admitted * shares.start * mean;
            // Uncapped, a sum that has overflowed would outweigh its own error.
            let p = T::ONE.min(p);
            (is_exact
                && servers > 1
                && p * T::EPSILON.sqrt() > T::EPSILON * (T::ONE + offered * largest))
                .then_some(p)
        };
        if let Some((loss, idle_ratio)) = loss.as_ref().filter(|_| capacity == servers) {
            let (admitted, p_block) = split(loss.odds);
            let shares = Shares { start: T::ONE, wait: T::ZERO, admitted };
            let line = Ramp { base: T::ONE, slope: T::ZERO, len: 0 };
            let (idle, p_empty) = (idle(p_block, *idle_ratio), p_empty(loss, shares));
            return Self { p_block, shares, line, turn: T::ONE, idle, p_empty };
        }

        let power = T::of(SLACK_POWER[0]) + T::of(SLACK_POWER[1] - SLACK_POWER[0]) * many;
        let stretch = if services == T::ONE {
            T::ONE
        } else {
            (power * (half * (T::ONE + gaps) / peakedness.max(T::of(1e-3))).ln()).exp()
        };
        let pool_slack = within(slack * stretch);
        let pool_fall = fall(pool_slack, gaps, T::ONE);
        let pool = takacs::pool(servers, (-pool_slack).exp(), gaps, Some(pool_fall));

        let felt = felt_scv(gaps, services, count, slack);
        let line_fall = if services == T::ONE { pool_fall } else { fall(slack, gaps, felt) };
        let len = if is_bounded { capacity - servers - 1 } else { UNBOUNDED };
        let line = Ramp {
            base: within(line_fall).exp().max(if is_bounded {
                T::ZERO
            } else {
                T::ONE + T::EPSILON
            }),
            slope: T::ZERO,
            len,
        };
        let drop = |fall: T| -(-within(fall)).exp_m1();
        let bounded_shape = is_bounded.then(|| line.shape(Need::all()));
        let first = bounded_shape.map_or(T::ONE, |shape| shape.first / drop(line_fall));
        let (start, wait) = split((pool.odds * (drop(pool_fall) * first)).min(T::INFINITY));

        // Pollaczek and Khinchine's mean, over the decay rate of the same queue's wait.
        let turn = if slack > T::ZERO && services != T::ONE {
            let decay = |fall: T| fall * area(-felt * fall);
            let poisson = half * (T::ONE + felt) / spare * decay(fall(slack, T::ONE, felt));
            poisson * drop(line_fall) / decay(line_fall)
        } else {
            T::ONE
        };
        // The ratio of a line that falls slowly has few digits left, so the turn makes up for its rounding.
        let rounded = (line.base - T::ONE) / line.base;
        let turn = if let Some(shape) = bounded_shape {
            // The turn of a line that seldom fills allows for its first move already.
            let fills = (-line_fall.max(T::ZERO) * T::from_u32(len)).exp();
            turn + (first_move(params, load) - turn) * (fills / (shape.mean + T::ONE))
        } else {
            turn * (rounded / drop(line_fall))
        };
        let (admitted, p_block, idle) = loss.map_or((T::ONE, T::ZERO, spare), |(loss, ratio)| {
            let (places, least) = (T::from_u32(capacity - servers), T::of(0.1) * loss.odds);
            let shift = (T::ONE - many) * shift(slack, felt, places);
            let start = (loss.odds + shift * ratio).max(least);
            let growth = places * line_fall;
            let (admitted, p_block) =
                split((start * growth.exp() + growth.exp_m1() / spare).min(T::INFINITY));
            // In overload this is 1 + start spare, as a product.
            let ratio = (ratio * (T::ONE + shift * spare)).min(T::ONE + least * spare);
            (admitted, p_block, idle(p_block, ratio.max(T::ZERO) * growth.exp()))
        });
        let shares = Shares { start, wait, admitted };
        Self { p_block, shares, line, turn, idle, p_empty: p_empty(&pool, shares) }
    }
}

/// The scv of the services as the line feels it. `slack` is -ln(load). With Poisson arrivals and an
/// unbounded line, the mean wait is that of exponential servers times (1 + this) / 2.
#[inline(always)]
pub(crate) fn felt_scv<T: Real>(gaps: T, services: T, count: T, slack: T) -> T {
    let (half, many) = (T::of(0.5), T::ONE - T::ONE / count.sqrt());
    let [of_services, of_gaps] = [services, gaps].map(|scv| (half * (T::ONE + scv)).ln());
    let damping =
        (T::of(DAMPING[0]) + T::of(DAMPING[1]) * of_services + T::of(DAMPING[2]) * of_gaps)
            .max(T::of(0.05));
    let felt = of_services / (T::ONE + many * slack.max(T::ZERO) * count.sqrt() * damping);
    (felt.exp_m1() * T::of(2.0) + T::ONE).max(T::ZERO)
}

/// Of two services, the shorter is this share of the mean: 1 less Gini's coefficient.
fn shorter<T: Real>(services: T) -> T {
    T::ONE - (services / (services + T::of(3.0))).sqrt()
}

/// The factor on the slack of exponential servers with no line, whose peakedness is `excess` too high.
/// Near capacity and over it, a freed server idles until the next arrival however regular the
/// services are. That is a variance which both pools have, and it brings the factor towards 1.
fn loss_stretch<T: Real>(count: T, load: T, slack: T, peakedness: T, excess: T) -> T {
    let ([one, many], [grain, decay]) = (LOSS_POWER.map(T::of), GRAIN.map(T::of));
    let peakedness = peakedness.max(T::EPSILON * T::EPSILON);
    let deviations = slack * (count / peakedness).sqrt();
    let shared =
        grain / count / (T::ONE + within(decay * deviations).exp()) + (load - T::ONE).max(T::ZERO);
    let power = many + (one - many) / count.sqrt();
    (power * (excess / (peakedness + shared)).ln_1p()).exp()
}

/// The mean wait for the first server to end its service, over that of exponential servers. One server
/// that Poisson arrivals seldom find busy has (1 + scv) / 2 of a service left, and a swamped one has it all.
fn first_move<T: Real>(params: &GeneralParams<T>, load: T) -> T {
    let &GeneralParams { arrival_scv: gaps, service_scv: services, servers, .. } = params;
    let [by_load, by_servers, by_gaps] = FADING.map(T::of);
    let power = (-by_servers * T::from_u32(servers).ln()).exp()
        - by_gaps * (gaps - T::ONE) / (gaps + T::ONE);
    (power.min(T::ONE) / (T::ONE + by_load * load) * (T::of(0.5) * (T::ONE + services)).ln()).exp()
}

/// A logarithm, held to where its exponential leaves room for a product.
pub(super) fn within<T: Real>(log: T) -> T {
    let most = T::of(if T::SINGLE { 70.0 } else { 600.0 });
    log.max(-most).min(most)
}

/// The two shares that have these odds.
fn split<T: Real>(odds: T) -> (T, T) {
    (T::ONE / (T::ONE + T::ONE / odds), T::ONE / (T::ONE + odds))
}

/// Cramér's root: -ln of the ratio of neighbouring states of a long line. `slack` is -ln(load).
///
/// The equation is ln area(gaps y) - ln area(-services y) = `slack`, which has no root at 0 to avoid.
fn fall<T: Real>(slack: T, gaps: T, services: T) -> T {
    let (up, down) = if slack > T::ZERO { (gaps, services) } else { (services, gaps) };
    // ln area(x) less x / 2, which is even.
    let bend = |x: T| {
        let square = x * x;
        let series = square
            * (T::of(1.0 / 24.0)
                - square
                    * (T::of(1.0 / 2880.0)
                        - square * (T::of(1.0 / 181_440.0) - square * T::of(1.0 / 9_676_800.0))));
        (x < T::of(0.0625)).then_some(series)
    };
    let rise = |x: T| bend(x).map_or_else(|| x + area(-x).ln(), |bend| T::of(0.5) * x + bend);
    let sink = |x: T| bend(x).map_or_else(|| -area(-x).ln(), |bend| T::of(0.5) * x - bend);
    let (most, guess) =
        (T::of(if T::SINGLE { 1e30 } else { 1e100 }), (slack + slack).abs() / (up + down));
    let size = match crossing(guess, most, T::of(4.0) * T::EPSILON, |y| {
        (((rise(up * y) + sink(down * y)) / slack.abs()).ln(), None)
    }) {
        Crossing::Before => T::MIN_POSITIVE,
        Crossing::Between(y, _) => y,
        Crossing::After => most,
    };
    if slack > T::ZERO { size } else { -size }
}

/// In M/G/1/N the odds of admission tend to a geometric sequence that does not start from those of
/// no line. This is the difference, from the residue at Cramér's root, over the share of idle time.
fn shift<T: Real>(slack: T, services: T, places: T) -> T {
    // It is smooth at a load of 1, where its formula is not.
    let slack = if slack.abs() < T::of(0.05) { T::of(0.05) } else { slack };
    let (load, fall) = ((-slack).exp(), fall(slack, T::ONE, services));
    let residue = load * ((T::ONE + services) * fall - slack).exp_m1() / (T::ONE - load);
    // A short line is not yet geometric, by the ratio of that root to the transform's next singularity.
    let left = (places * (fall - (T::ONE / (services * load)).ln_1p())).exp().min(T::ONE);
    (residue.max(T::of(0.1)).min(T::of(10.0)) - T::ONE) * (T::ONE - left) / (T::ONE - load)
}

/// The chance of an empty system over a server's share of idle time, from that of M/M/c/N, which
/// does not depend on N.
///
/// Its power is close to H(scv) / scv, for the harmonic number H, which is the limit for many busy
/// servers. In overload, Cramér's ratio replaces the load between the states, and the power fades to 1.
pub(super) fn empty_share<T: Real>(params: &GeneralParams<T>, offered: T) -> T {
    let &GeneralParams { arrival_scv: gaps, service_scv: services, servers, .. } = params;
    let (count, others, gain) = (T::from_u32(servers), T::from_u32(servers - 1), T::of(E - 1.0));
    let free = Ramp { base: T::ZERO, slope: T::ONE / offered, len: servers - 1 }.shape(Need::all());
    let slack = (count / offered).ln();
    // A small power brings a chance that has underflowed back into range. Its logarithm is then
    // found from the last state with a free server, by Stirling's formula, or from Poisson's law.
    let ln_first = if free.first >= tiny() {
        free.first.ln() - others * slack.min(T::ZERO)
    } else if free.last >= tiny() {
        (free.last * (T::of(TAU) * count).sqrt()).ln() - count + others * slack.max(T::ZERO)
    } else {
        -offered
    };
    let ln = ln_first + (count / (count - free.mean).max(T::ONE)).ln();
    let fall = if slack < T::ZERO { fall(slack, gaps, T::ONE) } else { T::ZERO };
    let fade = (fall * gaps / (T::ONE + gaps)).exp() / (T::ONE - T::of(0.5) * fall);
    // The scv of gaps that give exponential servers the same peakedness, held off the power's pole.
    let felt = (T::ONE + T::of(2.0) * (gaps - T::ONE) * shorter(services)).max(T::of(-0.5));
    let power = T::ONE + (gain * log_slope(gain * felt) - T::ONE) * fade;
    (ln * power + others * fall).exp().min(T::ONE)
}
