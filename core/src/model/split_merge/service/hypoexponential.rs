//! The service time of equal servers.
//!
//! While j parts run, the next ends at rate j, so a service is a sum of exponential stages with
//! rates `servers` down to 1. Products over the stages take the place of the textbook's alternating
//! sums, which lose a bit for each server.

use super::exponential::Cdf;
use crate::math::Real;
use crate::math::geometric::power;
use crate::math::sum::Sum;
use crate::model::split_merge::flow::{Flow, race};

fn stages<T: Real>(servers: u32) -> impl Iterator<Item = T> {
    (0..servers).map(|below| T::from_u32(below + 1))
}

/// The means of the service time and of its square.
pub(super) fn moments<T: Real>(servers: u32) -> (T, T) {
    let (mut mean, mut variance) = (Sum::default(), Sum::default());
    for rate in stages::<T>(servers) {
        let time = T::ONE / rate;
        mean.add(time);
        variance.add(time * time);
    }
    (mean.total(), mean.total() * mean.total() + variance.total())
}

pub(super) fn cdf<T: Real>(servers: u32, t: T) -> Cdf<T> {
    let Cdf { ended, running } = Cdf::part(t);
    if ended < running {
        let ended = power(ended, servers);
        return Cdf { ended, running: T::ONE - ended };
    }
    let ln_all_ended = T::from_u32(servers) * (-running).ln_1p();
    Cdf { ended: ln_all_ended.exp(), running: ln_all_ended.exp_m1().abs() }
}

pub(super) fn transform<T: Real>(servers: u32, s: T) -> T {
    let mut product = Flow::of(T::ONE);
    stages(servers).for_each(|rate| product.pass(race(rate, s), T::ZERO));
    product.total
}

pub(super) fn deficit<T: Real>(servers: u32, s: T) -> T {
    // The chance that a clock of rate `s` has rung during the stages so far.
    let (mut rung, mut deficit) = (Flow::default(), Sum::default());
    for rate in stages::<T>(servers) {
        let (ends, rings) = race(rate, s);
        rung.pass((ends, rings), rings);
        deficit.add(rung.total / rate);
    }
    deficit.total()
}

/// Builds the service from its last stage back. Each new first stage either ends before the next
/// arrival, or starts afresh with one arrival fewer to wait for.
///
/// `spare` holds what the first tails round off. Any that it has no room for lie so far out that
/// their own condition is the larger.
pub(super) fn tails<T: Real>(servers: u32, arrivals: T, s: T, tails: &mut [T], spare: &mut [T]) {
    tails.fill(T::ZERO);
    spare.iter_mut().take(tails.len()).for_each(|excess| *excess = T::ZERO);
    let mut discount = Flow::of(T::ONE);
    for rate in stages::<T>(servers) {
        discount.pass(race(rate, s), T::ZERO);
        let (ends, arrives) = race(rate, arrivals);
        let mut after_arrival = discount.total * (arrivals.max(T::ONE) / (rate + arrivals));
        let mut excesses = spare.iter_mut();
        for tail in tails.iter_mut() {
            let mut none = T::ZERO;
            let excess = excesses.next().unwrap_or(&mut none);
            let mut flow = Flow { total: *tail, excess: *excess };
            flow.pass((ends, arrives), after_arrival);
            (*tail, *excess, after_arrival) = (flow.total, flow.excess, arrives * flow.total);
        }
    }
}
