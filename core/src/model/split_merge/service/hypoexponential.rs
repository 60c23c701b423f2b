//! The service time of equal servers.
//!
//! While j parts run, the next ends at rate j, so a service is a sum of exponential stages with
//! rates `servers` down to 1. Products over the stages take the place of the textbook's alternating
//! sums, which lose a bit for each server.

use super::exponential::Cdf;
use crate::math::Real;
use crate::math::sum::Sum;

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
    let ln_ended = if ended < running { ended.ln() } else { (-running).ln_1p() };
    let ln_all_ended = T::from_u32(servers) * ln_ended;
    Cdf { ended: ln_all_ended.exp(), running: ln_all_ended.exp_m1().abs() }
}

pub(super) fn transform<T: Real>(servers: u32, s: T) -> T {
    stages(servers).fold(T::ONE, |product, rate: T| product * (rate / (rate + s)))
}

pub(super) fn deficit<T: Real>(servers: u32, s: T) -> T {
    let (mut clock, mut deficit) = (Cdf::none(), Sum::default());
    for rate in stages::<T>(servers) {
        clock = clock.and(Cdf { ended: rate / (rate + s), running: s / (rate + s) });
        deficit.add(clock.running / rate);
    }
    deficit.total()
}

/// Builds the service from its last stage back. Each new first stage either ends before the next
/// arrival, or starts afresh with one arrival fewer to wait for.
pub(super) fn tails<T: Real>(servers: u32, arrivals: T, s: T, tails: &mut [T]) {
    tails.fill(T::ZERO);
    let mut discount = T::ONE;
    for rate in stages::<T>(servers) {
        discount *= rate / (rate + s);
        let either = rate + arrivals;
        let (ends, arrives) = (rate / either, arrivals / either);
        let mut after_arrival = discount * (arrivals.max(T::ONE) / either);
        for tail in tails.iter_mut() {
            *tail = ends * *tail + after_arrival;
            after_arrival = arrives * *tail;
        }
    }
}
