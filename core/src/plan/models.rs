//! Each model's entry to the search.

use super::bound::Bound;
use super::bounded::{Bounded, Model};
use super::problem::{Point, Size, Vary};
use super::size;
use crate::error::{Error, ensure};
use crate::limits::UNBOUNDED;
use crate::math::Real;
use crate::model::latency::Question;
use crate::model::{
    Bursty, BurstyParams, General, GeneralParams, LoadDependent, LoadDependentParams, Metrics,
    Queue, QueueParams,
};

/// The size at which to check a model's other fields, since the one that is varied need not be valid.
fn checkable<T: Real>(vary: Vary, (rate, servers, capacity): Point<T>) -> Point<T> {
    match vary {
        Vary::Servers => {
            let (servers, capacity) = size::with_a_server(servers, capacity);
            (rate, servers, capacity)
        }
        Vary::Capacity => (rate, servers, servers),
        Vary::ArrivalRate => (T::ZERO, servers, capacity),
    }
}

/// A model need not settle before it is sized.
fn settled_or_not<A>(model: Result<A, Error>) -> Result<(), Error> {
    match model {
        Err(Error::Unstable | Error::QueueTooLong) => Ok(()),
        model => model.map(drop),
    }
}

impl<T: Real> Model<T> for Queue<T> {
    fn steady(&mut self, (rate, servers, capacity): Point<T>) -> Result<Metrics<T>, Error> {
        Queue::steady(&self.resized(rate, servers, capacity).settling()?)
    }

    fn latency(
        &mut self,
        (rate, servers, capacity): Point<T>,
        question: Question<T>,
    ) -> Result<T, Error> {
        self.resized(rate, servers, capacity).settling()?.answer(question)
    }
}

impl<T: Real> QueueParams<T> {
    /// Varies the servers, the capacity or the arrival rate until all of `bounds` are just met.
    ///
    /// ```
    /// use bdq::{Bound, QueueParams, UNBOUNDED, Vary};
    ///
    /// let calls = QueueParams { arrival_rate: 1.0, service_rate: 1.0 / 180.0, renege_rate: 1.0 / 60.0, capacity: UNBOUNDED, ..Default::default() };
    /// assert_eq!(calls.size(Vary::Servers, &[Bound::service_level(20.0, 0.8)])?.servers, 157);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn size(&self, vary: Vary, bounds: &[Bound<T>]) -> Result<Size<T>, Error> {
        let at = (self.arrival_rate, self.servers, self.capacity);
        let (arrival_rate, servers, capacity) = checkable(vary, at);
        let model = Queue::checked(Self { arrival_rate, servers, capacity, ..*self })?;
        Bounded { model, pace: model.pace(), bounds }.search(vary, at)
    }
}

impl<T: Real> GeneralParams<T> {
    /// As [`QueueParams::size`], and as approximate as [`General`] is.
    pub fn size(&self, vary: Vary, bounds: &[Bound<T>]) -> Result<Size<T>, Error> {
        let at = (self.arrival_rate, self.servers, self.capacity);
        settled_or_not(self.at(checkable(vary, at)))?;
        Bounded { model: *self, pace: (self.service_rate, T::ZERO), bounds }.search(vary, at)
    }

    fn at(&self, (arrival_rate, servers, capacity): Point<T>) -> Result<General<T>, Error> {
        General::new(Self { arrival_rate, servers, capacity, ..*self })
    }
}

impl<T: Real> Model<T> for GeneralParams<T> {
    fn steady(&mut self, at: Point<T>) -> Result<Metrics<T>, Error> {
        self.at(at)?.steady()
    }

    fn latency(&mut self, at: Point<T>, question: Question<T>) -> Result<T, Error> {
        self.at(at)?.answer(question)
    }
}

impl<'a, T: Real> LoadDependentParams<'a, T> {
    /// As [`QueueParams::size`], for the capacity or the arrival rate.
    pub fn size(&self, vary: Vary, bounds: &[Bound<T>]) -> Result<Size<T>, Error> {
        ensure(vary != Vary::Servers, Error::Vary)?;
        let at = (self.arrival_rate, self.service_rates.len() as u32, self.capacity);
        settled_or_not(self.at(checkable(vary, at)))?;
        let pace = (self.service_rates.last().copied().unwrap_or_default(), self.renege_rate);
        Bounded { model: *self, pace, bounds }.search(vary, at)
    }

    fn at(&self, (arrival_rate, _, capacity): Point<T>) -> Result<LoadDependent<'a, T>, Error> {
        LoadDependent::new(Self { arrival_rate, capacity, ..*self })
    }
}

impl<T: Real> Model<T> for LoadDependentParams<'_, T> {
    fn steady(&mut self, at: Point<T>) -> Result<Metrics<T>, Error> {
        self.at(at)?.steady()
    }

    fn latency(&mut self, at: Point<T>, question: Question<T>) -> Result<T, Error> {
        self.at(at)?.answer(question)
    }

    fn peaks_when_full(&self) -> bool {
        false
    }

    fn slowest_service(&self) -> Option<T> {
        self.service_rates.iter().copied().reduce(T::min)
    }

    fn swamping_rate(&self, capacity: u32) -> Option<T> {
        // Just inside the model's range, so that rounding cannot take it out.
        let highest = self.slowest_service()? * (T::of(0.9999) * LoadDependent::<T>::most_ratio());
        let servers = self.service_rates.len() as u32;
        let fastest = self.service_rates.iter().copied().reduce(T::max)?;
        let drain =
            fastest * T::from_u32(servers) + self.renege_rate * T::from_u32(capacity - servers);
        // At this load the line is full for all but about 1 in 256 of the time.
        let is_swamped = highest >= T::of(256.0) * drain;
        (capacity != UNBOUNDED && is_swamped).then_some(highest)
    }

    fn uneven_rates(&self) -> Option<[T; 2]> {
        let batches = self.service_rates.iter().zip(1..).map(|(&rate, n)| rate * T::from_u32(n));
        if self.service_rates.iter().rev().is_sorted() && batches.clone().is_sorted() {
            return None;
        }
        // Beyond these, nearly every task is served alone, or nearly every batch is full.
        let far = T::of(256.0);
        Some([(self.slowest_service()? / far).max(T::MIN_POSITIVE), batches.reduce(T::max)? * far])
    }
}

/// Bursts, their mean arrival rate, and room to work in.
struct Bursts<'a, T>(Bursty<'a, T>, T, &'a mut [T]);

impl<T: Real> BurstyParams<'_, T> {
    /// As [`QueueParams::size`]. The arrival rate that it varies is the mean, with every level in proportion.
    pub fn size(&self, vary: Vary, bounds: &[Bound<T>], work: &mut [T]) -> Result<Size<T>, Error> {
        let (_, servers, capacity) = checkable(vary, (T::ZERO, self.servers, self.capacity));
        let model = Bursty::new(BurstyParams { servers, capacity, ..*self })?;
        let mean = model.load(work)? * self.service_rate;
        ensure(mean.is_in_range(), Error::Overflow)?;
        ensure(mean > T::ZERO || vary != Vary::ArrivalRate, Error::NoRateTooHigh)?;
        let pace = (self.service_rate, self.renege_rate);
        Bounded { model: Bursts(model, mean, work), pace, bounds }
            .search(vary, (mean, self.servers, self.capacity))
    }
}

impl<'a, T: Real> Bursts<'a, T> {
    fn at(&self, (rate, servers, capacity): Point<T>) -> Bursty<'a, T> {
        self.0.resized(if rate > T::ZERO { rate / self.1 } else { T::ZERO }, servers, capacity)
    }
}

impl<T: Real> Model<T> for Bursts<'_, T> {
    // `f32` follows only short lines.
    const HAS_EDGE: bool = !T::SINGLE;

    fn follows(&mut self, at: Point<T>) -> Result<(), Error> {
        self.at(at).check_settles(self.2)
    }

    fn steady(&mut self, at: Point<T>) -> Result<Metrics<T>, Error> {
        self.at(at).steady(self.2)
    }

    fn latency(&mut self, at: Point<T>, question: Question<T>) -> Result<T, Error> {
        self.at(at).answer(question, self.2)
    }

    fn burst(&self) -> T {
        let highest =
            self.0.params().arrival_rates.iter().fold(T::ZERO, |most, &rate| rate.max(most));
        (highest / self.1).max(T::ONE)
    }
}
