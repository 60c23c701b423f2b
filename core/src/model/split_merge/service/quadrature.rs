//! The service time of any number of unequal servers, by quadrature.
//!
//! The exact forms have a term for each subset of the servers. Here every quantity is instead an
//! integral over time of something positive, which costs one exponential for each server and node.

use super::exponential::{Cdf, relative};
use crate::math::Real;
use crate::math::quadrature::half_line;

#[derive(Clone, Copy)]
pub(super) struct Quadrature<'a, T> {
    pub rates: &'a [T],
    /// The slowest rate.
    pub unit: T,
}

impl<T: Real> Quadrature<'_, T> {
    fn rates(self) -> impl Iterator<Item = T> {
        self.rates.iter().map(move |&rate| relative(rate, self.unit))
    }

    fn total_rate(self) -> T {
        self.rates().fold(T::ZERO, |total, rate| total + rate)
    }

    /// Nodes for an integrand that dies as t^`power` e^(-`decay` t). It leaves out the detail of
    /// servers so fast that their parts are over within a rounding error.
    fn nodes(self, decay: T, other_rate: T, power: usize) -> impl Iterator<Item = (T, T)> {
        let spread = ((self.total_rate() + other_rate) / decay).min(T::ONE / T::EPSILON);
        half_line(decay, spread, (power + self.rates.len()) as u32)
    }

    fn running(self, t: T) -> T {
        self.rates().fold(Cdf::none(), |all, rate| all.and(Cdf::part(rate * t))).running
    }

    fn density(self, t: T) -> T {
        let (mut ended, mut density) = (T::ONE, T::ZERO);
        for rate in self.rates() {
            let part = Cdf::part(rate * t);
            density = density * part.ended + ended * (rate * part.running);
            ended *= part.ended;
        }
        density
    }

    pub(super) fn moments(self) -> (T, T) {
        self.nodes(T::ONE, T::ZERO, 0).fold((T::ZERO, T::ZERO), |(mean, square), (t, weight)| {
            let term = weight * self.running(t);
            (mean + term, square + (t + t) * term)
        })
    }

    pub(super) fn transform(self, s: T) -> T {
        self.nodes(T::ONE + s, s, 0)
            .fold(T::ZERO, |sum, (t, weight)| sum + weight * (-s * t).exp() * self.density(t))
    }

    pub(super) fn deficit(self, s: T) -> T {
        self.nodes(T::ONE, s, 0)
            .fold(T::ZERO, |sum, (t, weight)| sum - weight * (-s * t).exp_m1() * self.running(t))
    }

    pub(super) fn tails(self, arrivals: T, tails: &mut [T]) {
        self.at_arrivals(arrivals, tails, &mut |t| self.running(t));
    }

    pub(super) fn discounted_tails(self, arrivals: T, s: T, tails: &mut [T], spare: &mut [T]) {
        let parts = spare.as_chunks_mut().0;
        // The mean of e^(-s (S - t)) where S > t is the chance that S ends between t and
        // t + y, for an exponential y of rate s.
        self.at_arrivals(arrivals, tails, &mut |t| {
            for (slot, rate) in parts.iter_mut().zip(self.rates()) {
                let Cdf { ended, running } = Cdf::part(rate * t);
                *slot = [ended, running];
            }
            self.nodes(s, s, 0).fold(T::ZERO, |sum, (y, weight)| {
                let (mut before, mut between) = (T::ONE, T::ZERO);
                for (&[ended, running], rate) in parts.iter().zip(self.rates()) {
                    let ends = -running * (-rate * y).exp_m1();
                    between = between * (ended + ends) + before * ends;
                    before *= ended;
                }
                sum + s * weight * (-s * y).exp() * between
            })
        });
    }

    /// Writes to `means[k]` the mean of `value` at arrival k + 1, over min(`arrivals`, 1).
    fn at_arrivals(self, arrivals: T, means: &mut [T], value: &mut dyn FnMut(T) -> T) {
        means.fill(T::ZERO);
        for (t, weight) in self.nodes(T::ONE + arrivals, arrivals, means.len()) {
            let (expected, weight) = (arrivals * t, arrivals.max(T::ONE) * weight * value(t));
            let (mut poisson, mut count) = ((-expected).exp(), T::ZERO);
            for mean in means.iter_mut() {
                *mean += weight * poisson;
                count += T::ONE;
                poisson *= expected / count;
                if poisson < T::MIN_POSITIVE && count > expected {
                    break;
                }
            }
        }
    }

    pub(super) fn running_times(self, times: &mut [T], spare: &mut [T]) {
        times.fill(T::ZERO);
        for (t, weight) in half_line(T::ONE, self.total_rate(), self.rates.len() as u32) {
            // `spare[j]` becomes the weight times the chance that j parts run at t.
            spare.fill(T::ZERO);
            spare.iter_mut().take(1).for_each(|none| *none = weight);
            for (seen, rate) in self.rates().enumerate() {
                let (part, mut fewer) = (Cdf::part(rate * t), T::ZERO);
                for chance in spare.iter_mut().take(seen + 2) {
                    (*chance, fewer) = (*chance * part.ended + fewer * part.running, *chance);
                }
            }
            times.iter_mut().zip(spare.iter().skip(1)).for_each(|(time, &term)| *time += term);
        }
    }
}
