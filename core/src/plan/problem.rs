//! What a search needs to know of a model and its bounds.

use crate::error::Error;
use crate::math::Real;

/// What a sizing changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Vary {
    /// Finds the fewest servers, keeping the waiting room `capacity - servers`. `servers` may be 0.
    Servers,
    /// Finds the least capacity. The model's own is not read.
    Capacity,
    /// Finds the highest arrival rate that meets the bounds, as every lower rate does.
    ArrivalRate,
}

/// A system that meets the bounds: one of these fields was found, and the others are the model's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
#[non_exhaustive]
pub struct Size<T> {
    /// Tasks offered per unit of time. For bursty arrivals it is the mean, with every level in proportion.
    pub arrival_rate: T,
    /// The number of servers.
    pub servers: u32,
    /// The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`.
    pub capacity: u32,
    /// Room for later fields.
    reserved: [u32; 8],
}

impl<T> Size<T> {
    #[inline(always)]
    pub(super) fn new(arrival_rate: T, servers: u32, capacity: u32) -> Self {
        Self { arrival_rate, servers, capacity, reserved: [0; 8] }
    }
}

/// A set of measures. A measure's bit is its number in C.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Measures(u32);

impl Measures {
    pub(super) const ALL: Self = Self(u32::MAX);
    pub(super) const BLOCKING: Self = Self(1 << 1);
    pub(super) const ABANDONMENT: Self = Self(1 << 2);
    pub(super) const MEAN_WAIT: Self = Self(1 << 3);
    pub(super) const MEAN_WAIT_SERVED: Self = Self(1 << 4);
    pub(super) const MEAN_RESPONSE: Self = Self(1 << 5);
    pub(super) const UTILIZATION: Self = Self(1 << 6);
    pub(super) const WAIT_OVER: Self = Self(1 << 7);
    pub(super) const RESPONSE_OVER: Self = Self(1 << 8);
    pub(super) const SERVICE_LEVEL: Self = Self(1 << 9);
    /// Those that a task cannot add to once it is turned away, so that more blocking can lower them.
    pub(super) const OF_THE_LINE: Self =
        Self(!(Self::BLOCKING.0 | Self::UTILIZATION.0 | Self::SERVICE_LEVEL.0));
    /// Those that an uneven pace of service can give several peaks, as the arrival rate rises.
    pub(super) const OF_THE_PACE: Self = Self(Self::ABANDONMENT.0 | Self::MEAN_RESPONSE.0);

    pub(super) fn numbered(number: u32) -> Self {
        Self(1_u32.checked_shl(number).unwrap_or_default())
    }

    pub(super) fn number(self) -> u32 {
        self.0.trailing_zeros()
    }

    #[inline(always)]
    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// An arrival rate, a number of servers and a capacity.
pub(super) type Point<T> = (T, u32, u32);

pub(super) trait Problem<T: Real> {
    /// The rates at which one busy server, and one waiting task, send a task away for good.
    fn pace(&self) -> (T, T);

    /// Whether any of these measures has a bound.
    fn bounds(&self, measures: Measures) -> bool;

    /// The largest of these measures over their bounds, which are met if it is at most 1. It is
    /// infinite for a system that never settles, but any clear miss may be understated. With it, where
    /// that comes free, the slope of its logarithm against that of the arrival rate.
    fn strain(&mut self, at: Point<T>, measures: Measures) -> Result<(T, Option<T>), Error>;

    /// Whether it is known to turn so few away that more room would change no other measure.
    fn has_ample_room(&mut self, _at: Point<T>) -> bool {
        false
    }

    /// Where to start the search for servers, up to `most`, with `room` to wait in.
    fn scan_servers(&self, arrival_rate: T, _room: u32, _most: u32) -> Start {
        Start { low: 1, guess: Some((arrival_rate / self.pace().0 * T::of(1.25)).to_u32()) }
    }

    /// Where to start the search for the least capacity that meets the bound on blocking.
    fn scan_capacity(&self, servers: u32) -> Start {
        Start { low: servers, guess: Some(servers) }
    }

    /// Where to start the search for the arrival rate.
    fn guess_rate(&self, servers: u32) -> T {
        T::from_u32(servers) * self.pace().0
    }
}

/// Every size under `low` misses the target.
pub(super) struct Start {
    pub low: u32,
    /// The size to probe first; `None` if `low` is known to meet the target.
    pub guess: Option<u32>,
}
