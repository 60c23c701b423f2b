//! The law of the service time S, the largest of the parts' times.

use super::equal;
use super::few::{self, Few};
use super::many::Many;
use crate::error::{Error, ensure};
use crate::limits::{MAX_SPLIT_MERGE_SERVERS, MAX_SPLIT_MERGE_UNEQUAL_SERVERS};
use crate::math::Real;

/// Which file works the law out.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Equal,
    Few,
    Many,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Service<'a, T> {
    rates: &'a [T],
    method: Method,
    /// The slowest rate.
    pub unit: T,
    pub mean: T,
    /// The mean of S^2.
    pub mean_square: T,
}

impl<'a, T: Real> Service<'a, T> {
    pub(super) fn new(rates: &'a [T]) -> Result<Self, Error> {
        ensure(!rates.is_empty(), Error::NoServers)?;
        ensure(rates.len() <= MAX_SPLIT_MERGE_SERVERS as usize, Error::TooManyServers)?;
        ensure(rates.iter().all(|rate| rate.is_positive()), Error::ServiceRates)?;
        let unit = rates.iter().fold(T::MAX, |least, &rate| least.min(rate));
        let (method, (mean, mean_square)) = if rates.iter().all(|&rate| rate == unit) {
            (Method::Equal, equal::moments(rates.len() as u32))
        } else if rates.len() <= few::MOST {
            (Method::Few, Few::new(rates, unit).moments())
        } else if rates.len() <= MAX_SPLIT_MERGE_UNEQUAL_SERVERS as usize {
            (Method::Many, Many { rates, unit }.moments())
        } else {
            return Err(Error::TooManyUnequalServers);
        };
        Ok(Self { rates, method, unit, mean, mean_square })
    }

    pub(super) fn servers(&self) -> u32 {
        self.rates.len() as u32
    }

    pub(super) fn is_equal(&self) -> bool {
        self.method == Method::Equal
    }

    /// One of the caller's rates, in this folder's unit.
    pub(super) fn relative(&self, rate: T) -> T {
        relative(rate, self.unit)
    }

    fn few(&self) -> Few<T> {
        Few::new(self.rates, self.unit)
    }

    fn many(&self) -> Many<'a, T> {
        Many { rates: self.rates, unit: self.unit }
    }

    /// The service at `t` after its split, in the caller's unit of time.
    pub(super) fn at(&self, t: T) -> Progress<T> {
        if self.is_equal() {
            return equal::progress(self.servers(), self.unit * t);
        }
        self.rates.iter().fold(Progress::none(), |all, &rate| all.and(Progress::part(rate * t)))
    }

    /// The mean time that a part runs, over all the servers.
    pub(super) fn mean_part(&self) -> T {
        if self.is_equal() {
            return T::ONE;
        }
        let total = self.rates.iter().fold(T::ZERO, |total, &rate| total + self.unit / rate);
        total / T::from_u32(self.servers())
    }

    /// The mean of e^(-sS).
    pub(super) fn transform(&self, s: T) -> T {
        match self.method {
            Method::Equal => equal::transform(self.servers(), s),
            Method::Few => self.few().transform(s),
            Method::Many => self.many().transform(s).min(T::ONE),
        }
    }

    /// The integral of (1 - e^(-st)) P(S > t): the mean of S, less (1 - `transform`) / s.
    pub(super) fn deficit(&self, s: T) -> T {
        match self.method {
            Method::Equal => equal::deficit(self.servers(), s),
            Method::Few => self.few().deficit(s),
            Method::Many => self.many().deficit(s),
        }
    }

    /// Writes to `tails[k]` the chance of more than k arrivals in a service, over
    /// min(`arrivals`, 1). That factor would take the mean wait under a tiny load to zero.
    pub(super) fn tails(&self, arrivals: T, tails: &mut [T]) {
        match self.method {
            Method::Equal => equal::tails(self.servers(), arrivals, T::ZERO, tails),
            Method::Few => self.few().tails(arrivals, T::ZERO, tails),
            Method::Many => self.many().tails(arrivals, tails),
        }
    }

    /// As [`Self::tails`], with each outcome weighted by e^(-sR), where R is what is left of the
    /// service at arrival k + 1. `spare` has two elements for each unequal server.
    pub(super) fn discounted_tails(&self, arrivals: T, s: T, tails: &mut [T], spare: &mut [T]) {
        match self.method {
            Method::Equal => equal::tails(self.servers(), arrivals, s, tails),
            Method::Few => self.few().tails(arrivals, s, tails),
            Method::Many => self.many().discounted_tails(arrivals, s, tails, spare),
        }
    }

    /// Writes to `times[j - 1]` the mean time in a service during which just j parts run.
    /// `spare` has one element more than there are unequal servers.
    pub(super) fn running_times(&self, times: &mut [T], spare: &mut [T]) {
        if self.is_equal() {
            times.iter_mut().zip(1..).for_each(|(time, j)| *time = T::ONE / T::from_u32(j));
        } else {
            self.many().running_times(times, spare);
        }
    }
}

/// `rate` over `unit`, capped so that sums stay finite. The cap moves only probabilities that are
/// far below the smallest that the library resolves.
pub(super) fn relative<T: Real>(rate: T, unit: T) -> T {
    (rate / unit).min(T::MAX * T::of(1.0 / 65_536.0))
}

/// The chances that some parts have all ended, and that they have not. Each is kept, since either
/// may be too small to take from the other.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress<T> {
    pub ended: T,
    pub running: T,
}

impl<T: Real> Progress<T> {
    /// No parts.
    pub(super) fn none() -> Self {
        Self { ended: T::ONE, running: T::ZERO }
    }

    /// One part, after `age` times its mean.
    pub(super) fn part(age: T) -> Self {
        if age < T::of(0.7) {
            let ended = (-age).exp_m1().abs();
            Self { ended, running: T::ONE - ended }
        } else {
            let running = (-age).exp();
            Self { ended: T::ONE - running, running }
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { ended: self.ended * other.ended, running: self.running + self.ended * other.running }
    }
}
