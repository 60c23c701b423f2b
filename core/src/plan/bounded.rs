//! Any model under a list of bounds, and the choice of search for what is to vary.

use super::bound::{Bound, Source};
use super::problem::{Measures, Point, Problem, Size, Vary};
use super::{descent, rate, size};
use crate::error::{Error, ensure};
use crate::limits::{MAX_BOUNDS, MAX_CAPACITY, UNBOUNDED};
use crate::math::Real;
use crate::model::Metrics;
use crate::model::latency::Question;

/// A model at any size.
pub(super) trait Model<T: Real> {
    fn steady(&mut self, at: Point<T>) -> Result<Metrics<T>, Error>;
    fn latency(&mut self, at: Point<T>, question: Question<T>) -> Result<T, Error>;

    /// The measure that a `bound` is on. Bounds at one point share its `steady` state.
    fn measure(
        &mut self,
        at: Point<T>,
        bound: &Bound<T>,
        steady: &mut Option<Result<Metrics<T>, Error>>,
    ) -> Result<T, Error> {
        match bound.source()? {
            Source::Steady => {
                steady.get_or_insert_with(|| self.steady(at)).map(|m| bound.field(&m))
            }
            Source::Latency(question) => self.latency(at, question),
        }
    }

    /// Whether it serves fastest with every server busy.
    fn peaks_when_full(&self) -> bool {
        true
    }

    /// Whether it can take seconds to follow an unbounded line, and [`Self::follows`] knows its limit.
    const HAS_EDGE: bool = false;

    /// Refuses, in a time that does not grow with it, an unbounded line that it would not follow.
    fn follows(&mut self, _at: Point<T>) -> Result<(), Error> {
        Ok(())
    }

    /// The highest arrival rate over the mean.
    fn burst(&self) -> T {
        T::ONE
    }

    /// The least rate of a busy server, if it can be under that with every server busy.
    fn slowest_service(&self) -> Option<T> {
        None
    }

    /// If it refuses high arrival rates: the highest that it takes, if that keeps this `capacity` full.
    fn swamping_rate(&self, _capacity: u32) -> Option<T> {
        None
    }

    /// If one more task in service can speed each up, or slow the whole: the arrival rates between
    /// which that can put a peak in a measure.
    fn uneven_rates(&self) -> Option<[T; 2]> {
        None
    }
}

pub(super) struct Bounded<'a, T, M> {
    pub model: M,
    pub pace: (T, T),
    pub bounds: &'a [Bound<T>],
}

impl<T: Real, M: Model<T>> Problem<T> for Bounded<'_, T, M> {
    fn pace(&self) -> (T, T) {
        self.pace
    }

    fn bounds(&self, measures: Measures) -> bool {
        self.bounds.iter().any(|bound| measures.has(bound.kind()))
    }

    #[inline(never)]
    fn strain(&mut self, at: Point<T>, measures: Measures) -> Result<(T, Option<T>), Error> {
        // The two lines round differently, so only the whole one may settle a near tie.
        let least = self.strain_on_a_short_line(at, measures);
        if least > T::ONE + T::EPSILON.sqrt() {
            return Ok((least, None));
        }
        let (mut strain, mut steady) = (T::ZERO, None);
        for bound in self.bounds.iter().filter(|bound| measures.has(bound.kind())) {
            match self.model.measure(at, bound, &mut steady) {
                Err(Error::Unstable) => return Ok((T::INFINITY, None)),
                value => strain = strain.max(bound.strain(value?)),
            }
        }
        Ok((strain, None))
    }

    fn has_ample_room(&mut self, at: Point<T>) -> bool {
        self.model.steady(at).is_ok_and(|steady| steady.p_block <= T::EPSILON)
    }
}

impl<T: Real, M: Model<T>> Bounded<'_, T, M> {
    /// At most the true strain. A burst that overloads the servers can make an unbounded line millions
    /// of places long, which takes seconds to follow. Cutting the line short lengthens no wait, and those
    /// that it turns away would have waited longest. So a bound that is missed there is missed in truth.
    fn strain_on_a_short_line(
        &mut self,
        (rate, servers, capacity): Point<T>,
        measures: Measures,
    ) -> T {
        let ((serve, leave), burst) = (self.pace, self.model.burst());
        let drain = T::from_u32(servers) * serve;
        if burst <= T::ONE || capacity != UNBOUNDED || leave > T::ZERO || rate * burst <= drain {
            return T::ZERO;
        }
        let bounds = self.bounds.iter().filter(|bound| measures.has(bound.kind()));
        let strains = bounds.filter_map(|bound| {
            let capacity =
                bound.telling_room(drain)?.checked_add(servers).filter(|&n| n <= MAX_CAPACITY)?;
            Some(
                bound.strain(self.model.measure((rate, servers, capacity), bound, &mut None).ok()?),
            )
        });
        strains.fold(T::ZERO, T::max)
    }

    /// Whether turning away this `share` of the arrivals misses a bound.
    fn forbids_blocking(&self, share: T) -> bool {
        self.bounds
            .iter()
            .any(|bound| bound.kind() == Measures::BLOCKING && bound.strain(share) > T::ONE)
    }

    /// Whether the bounds hold at every arrival rate on an unbounded line that tasks give up on. A
    /// search cannot find that out: the line grows with the rate, and becomes too long to follow.
    fn always_meets(&self, capacity: u32) -> bool {
        let (serve, leave) = self.pace;
        let slowest = self.model.slowest_service().unwrap_or(serve);
        capacity == UNBOUNDED
            && leave > T::ZERO
            && self.bounds.iter().all(|bound| bound.survives_any_rate(slowest, leave))
    }

    pub(super) fn search(
        mut self,
        vary: Vary,
        at @ (rate, servers, capacity): Point<T>,
    ) -> Result<Size<T>, Error> {
        ensure((1..=MAX_BOUNDS as usize).contains(&self.bounds.len()), Error::BoundCount)?;
        self.bounds.iter().try_for_each(Bound::check)?;
        // If tasks give up sooner than they are served, a worse system has the shorter mean response.
        let (serve, leave) = self.pace;
        ensure(leave <= serve || !self.bounds(Measures::MEAN_RESPONSE), Error::MeasureOfModel)?;
        // With no arrivals, this finds a measure that the model lacks, or a bound that nothing can meet.
        let idle = self.strain((T::ZERO, servers.max(1), servers.max(1)), Measures::ALL)?.0;
        // A server that speeds up with its load can be faster than when it is idle.
        ensure(idle <= T::ONE || vary == Vary::Capacity, Error::UnreachableTarget)?;
        if M::HAS_EDGE && capacity == UNBOUNDED && leave == T::ZERO {
            self.check_edge(vary, at)?;
        }
        let burst = self.model.burst();
        let has_peaks =
            burst > T::ONE && capacity != UNBOUNDED && self.bounds(Measures::OF_THE_LINE);
        Ok(match vary {
            Vary::Servers => {
                let (servers, capacity) = if has_peaks {
                    descent::servers(&mut self, at)?
                } else {
                    size::servers(&mut self, at)?
                };
                Size::new(rate, servers, capacity)
            }
            Vary::Capacity => {
                // Those whom the servers cannot take are turned away, unless they give up.
                let least = T::ONE - T::from_u32(servers) * serve / rate;
                ensure(
                    leave > T::ZERO
                        || !self.model.peaks_when_full()
                        || !self.forbids_blocking(least),
                    Error::UnreachableTarget,
                )?;
                Size::new(rate, servers, size::capacity(&mut self, rate, servers)?)
            }
            Vary::ArrivalRate => {
                ensure(!self.always_meets(capacity), Error::NoRateTooHigh)?;
                let most = T::of(if T::SINGLE { 1e8 } else { 1e15 });
                // A bounded queue comes to block nearly all, but only at a rate far past that of all its servers.
                let blocks = capacity != UNBOUNDED && self.forbids_blocking(T::ONE);
                let most = most * T::from_u32(if blocks { servers } else { 1 });
                let ceiling = (serve * (most / burst)).min(T::MAX);
                // In a line that is always full, these measures have no further to rise.
                let levels_off = !self.bounds(Measures::ALL.without(Measures::OF_THE_LINE));
                let swamping = self.model.swamping_rate(capacity).filter(|_| levels_off);
                let ceiling = swamping.map_or(ceiling, |rate| rate.min(ceiling));
                let floor =
                    (serve * (T::from_u32(servers) * T::of(0.01) / burst)).max(T::MIN_POSITIVE);
                let peaks = if has_peaks {
                    Some([floor, ceiling])
                } else {
                    self.model.uneven_rates().filter(|_| self.bounds(Measures::OF_THE_PACE))
                };
                // The descent searches up to the last peak, and the plain search takes over beyond it.
                let mut rate = Err(Error::NoRateTooHigh);
                if let Some([floor, top]) = peaks {
                    rate = descent::rate(&mut self, (servers, capacity), [floor, top.min(ceiling)]);
                }
                if rate == Err(Error::NoRateTooHigh) && peaks.is_none_or(|[_, top]| top < ceiling) {
                    rate = rate::rate(&mut self, servers, capacity, ceiling);
                }
                Size::new(rate?, servers, capacity)
            }
        })
    }
}
