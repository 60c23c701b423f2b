//! The service time of a few unequal servers, by recursion over the sets of running parts.
//!
//! It subtracts nothing, and while the sets are few it is many times faster than quadrature.

use super::exponential::relative;
use crate::math::Real;

/// The most servers that the recursion takes.
pub(super) const MOST: usize = 5;
const SETS: usize = 1 << MOST;

/// A value for each set of running parts. Bit i of a set says that server i runs.
pub(super) struct PhaseType<T> {
    rates: [T; MOST],
    /// The set in which a service starts.
    all: usize,
    values: [T; SETS],
}

impl<T: Real> PhaseType<T> {
    /// Every set starts with the value 1.
    pub(super) fn new(given: &[T], unit: T) -> Self {
        let mut rates = [T::ZERO; MOST];
        rates.iter_mut().zip(given).for_each(|(rate, &given)| *rate = relative(given, unit));
        Self { rates, all: (1 << given.len().min(MOST)) - 1, values: [T::ONE; SETS] }
    }

    /// Gives each set the mean of what a service earns from there: `gain` times each set's old
    /// value per unit of time in it, and `end` at the merge, all discounted at the rate `s`.
    fn earn(&mut self, gain: T, end: T, s: T) -> T {
        self.values[0] = end;
        for set in 1..self.all + 1 {
            let (mut earned, mut leaving) = (gain * self.values[set % SETS], s);
            for (server, &rate) in self.rates.iter().enumerate().rev() {
                if set >> server & 1 == 1 {
                    earned += rate * self.values[(set ^ 1 << server) % SETS];
                    leaving += rate;
                }
            }
            self.values[set % SETS] = earned / leaving;
        }
        self.values[self.all % SETS]
    }

    pub(super) fn moments(&mut self) -> (T, T) {
        (self.earn(T::ONE, T::ZERO, T::ZERO), self.earn(T::of(2.0), T::ZERO, T::ZERO))
    }

    pub(super) fn transform(&mut self, s: T) -> T {
        self.earn(T::ZERO, T::ONE, s)
    }

    pub(super) fn deficit(&mut self, s: T) -> T {
        self.earn(T::ONE, T::ZERO, T::ZERO);
        self.earn(s, T::ZERO, s)
    }

    pub(super) fn tails(&mut self, arrivals: T, s: T, tails: &mut [T]) {
        self.transform(s);
        let mut gain = arrivals.max(T::ONE);
        for tail in tails {
            *tail = self.earn(gain, T::ZERO, arrivals);
            gain = arrivals;
        }
    }
}
