//! The line, while every server is busy.
//!
//! With rho the load on one server, k tasks wait with weight rho^k P(X >= k), where X is the Poisson
//! number of services that end within one timeout. An arrival that joins them times out with weight
//! rho^k P(X = k), which is exp(y - x) P(Y = k) for the number Y of arrivals within one timeout;
//! x and y are the means of X and Y.

use super::poisson::Count;
use crate::error::{Error, ensure};
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::math::gamma::stirling_error;
use crate::math::geometric::{area, centre, power};
use core::f64::consts::TAU;

/// The line is flat if rho^k changes by less than about this, as a logarithm, over the states that
/// matter. The balance of its flows is then a small difference.
const FLAT: f64 = 0.75;
/// With this many services to a timeout, no task in a bounded line ever times out.
const ENDLESS: f64 = 1e12;

/// What an arrival finds, given that every server is busy. `served`, `abandoned` and `last` sum to 1.
pub(super) struct Line<T> {
    /// Nobody waits.
    pub first: T,
    /// The line is full.
    pub last: T,
    /// It joins, and reaches a server.
    pub served: T,
    /// It joins, and times out.
    pub abandoned: T,
    /// The mean length of the line when it is not empty.
    pub length: T,
}

struct Flows<T> {
    rho: T,
    /// rho - 1.
    excess: T,
    /// x.
    services: T,
    /// y.
    arrivals: T,
    places: u32,
}

/// The weights of the ways in and out of the line, on a scale at which none overflows.
#[derive(Clone, Copy)]
struct Ends<T> {
    first: T,
    last: T,
    abandoned: T,
    /// The mean number that a task that times out found waiting.
    found: T,
    /// P(X = places) / P(X >= places).
    hazard: T,
}

impl<T: Real> Line<T> {
    /// `excess` is `rho` - 1, and `services` is x, which may be infinite.
    pub(super) fn new(rho: T, excess: T, services: T, places: u32) -> Result<Self, Error> {
        if places == 0 {
            let (none, all) = (T::ZERO, T::ONE);
            return Ok(Self { first: all, last: all, served: none, abandoned: none, length: none });
        }
        let flows = Flows::new(rho, excess, services, places)?;
        let ends @ Ends { first, last, abandoned, .. } = flows.ends();
        let (served, length) = if flows.is_flat() { flows.flat(&ends) } else { flows.steep(&ends) };
        let scale = T::ONE / (served + abandoned + last);
        let [first, last, served, abandoned] =
            [first, last, served, abandoned].map(|weight| weight * scale);
        Ok(Self { first, last, served, abandoned, length })
    }
}

impl<T: Real> Flows<T> {
    fn new(rho: T, excess: T, mut services: T, places: u32) -> Result<Self, Error> {
        if places == UNBOUNDED && excess >= T::ZERO {
            ensure(rho * services < T::MAX * T::of(0.25), Error::TimeoutTooLong)?;
        } else {
            services = services.min(if places == UNBOUNDED { T::MAX } else { T::of(ENDLESS) });
        }
        Ok(Self { rho, excess, services, arrivals: (rho * services).min(T::MAX), places })
    }

    fn places(&self) -> T {
        if self.places == UNBOUNDED { T::INFINITY } else { T::from_u32(self.places) }
    }

    /// `base` to the power `places`, where `gap` is `base` - 1 and is not positive.
    fn power(&self, base: T, gap: T) -> T {
        if base > T::of(0.5) {
            (self.places() * gap.ln_1p()).exp()
        } else {
            power(base, self.places)
        }
    }

    /// y - x.
    fn growth(&self) -> T {
        self.excess * self.services
    }

    fn is_flat(&self) -> bool {
        let span = self.services.max(self.arrivals).min(self.places());
        self.excess.abs() / self.rho.max(T::ONE) * span < T::of(FLAT)
    }

    fn ends(&self) -> Ends<T> {
        let (places, growth) = (self.places(), self.growth());
        let (first, late) =
            if growth > T::ZERO { ((-growth).exp(), T::ONE) } else { (T::ONE, growth.exp()) };
        if self.places == UNBOUNDED {
            let found = self.arrivals;
            return Ends { first, last: T::ZERO, abandoned: late, found, hazard: T::ONE };
        }
        let [x, y] = [self.services, self.arrivals].map(|mean| Count::new(mean, self.places));
        let (found, hazard) = (y.mean_below, x.hazard);
        if growth > T::ZERO && places <= self.arrivals {
            // The line is mostly full, so weights are relative to that state's.
            let first = if places < self.services {
                self.power(T::ONE / self.rho, -self.excess / self.rho) / x.from
            } else if y.at > T::of(1e-7) {
                hazard * first / y.at
            } else {
                // exp(x) places! / y^places, in factors that neither overflow nor cancel.
                let fall = (self.services - places + stirling_error(places)).exp();
                let gap = (places - self.arrivals) / self.arrivals;
                hazard
                    * (T::of(TAU) * places).sqrt()
                    * fall
                    * self.power(places / self.arrivals, gap)
            };
            Ends { first, last: T::ONE, abandoned: hazard * y.odds, found, hazard }
        } else {
            let last = if places < self.services {
                self.power(self.rho, self.excess) * x.from
            } else {
                late * y.at / hazard
            };
            Ends { first, last, abandoned: late * y.below, found, hazard }
        }
    }

    /// The weight of being served and the line's length, from the balance of flows across each
    /// state: summed, and summed with the state as a factor.
    fn steep(&self, ends: &Ends<T>) -> (T, T) {
        let net = ends.last + ends.abandoned - ends.first;
        let moment = T::from_u32(self.places) * ends.last + ends.found * ends.abandoned;
        (net / self.excess, moment / net - T::ONE / self.excess)
    }

    /// As [`Self::steep`], for a load so near 1 or a timeout so short that the balance cancels.
    fn flat(&self, ends: &Ends<T>) -> (T, T) {
        let Self { services, arrivals, places, .. } = *self;
        let reach = |mean: T| T::of(if T::SINGLE { 6.0 } else { 9.0 }) * mean.sqrt();
        let most = services.max(arrivals);
        if self.places() > most + reach(most) + T::of(if T::SINGLE { 12.0 } else { 24.0 }) {
            // The line is as good as unbounded, and its sums are integrals over one timeout.
            let growth = self.growth();
            return (ends.first * services * area(growth), T::ONE + arrivals * centre(growth));
        }

        // Up to `knee`, P(X >= k) is 1 to rounding. Horner's rule sums the states above it.
        let knee = (services - reach(services)).to_u32().min(places).max(1);
        let (mut weight, mut above, mut moment) = (T::ONE / ends.hazard, T::ZERO, T::ZERO);
        for k in (knee..places).rev() {
            let inverse = T::ONE / T::from_u32(k + 1);
            let sum = above + weight;
            above = arrivals * inverse * sum;
            moment = arrivals * inverse * (moment + sum);
            weight = T::ONE + services * inverse * weight;
        }
        let (above, moment) = (above / weight, moment / weight);

        // The states 1 to `knee` are geometric: their sum and the last of them, over the first.
        let (count, step) =
            (T::from_u32(knee), if knee > 1 { self.excess.ln_1p() } else { T::ZERO });
        let head = count * area(count * step) / area(step);
        let head_length = T::ONE + count * centre(count * step) - centre(step);
        let end = ((count - T::ONE) * step).exp();
        let sum = head + end * above;
        let length = (head * head_length + end * (moment + count * above)) / sum;
        (ends.first * -(-services).exp_m1() * sum, length)
    }
}
