//! One backend: what the user says of it, and what is kept for it.

use super::odds::log_odds;
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, check_room};
use crate::math::Real;

/// A backend that requests are dispatched to: equal servers behind one first-come line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct BackendParams<T> {
    /// The requests that one busy server finishes per unit of time. Only the deadline policy uses
    /// it; under the others any positive number will do.
    pub service_rate: T,
    /// How many requests the backend serves at once.
    pub servers: u32,
    /// It is not picked with this many in flight; at least `servers`, or `BDQ_UNBOUNDED`.
    pub capacity: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    pub reserved: [u32; 8],
}

impl<T: Real> BackendParams<T> {
    /// ln(on time / late), of the chances that a request that finds `in_flight` others here does
    /// and does not finish within `deadline`. The deadline policy picks the highest. Unlike a
    /// chance, it does not round to 0 or 1.
    ///
    /// The error of a result L is at most 16 eps (16 + |L| + sqrt(m (1 + |L|))), where m is the
    /// number of departures that the request waits for.
    ///
    /// ```
    /// let backend = bdq::BackendParams { service_rate: 1.0, servers: 1, capacity: 9, ..Default::default() };
    /// let p_late = 1.0 / (1.0 + f64::exp(backend.log_odds(1, 2.0)?));
    /// assert!((p_late - 3.0 * f64::exp(-2.0)).abs() < 1e-15);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn log_odds(&self, in_flight: u32, deadline: T) -> Result<T, Error> {
        self.check()?;
        ensure(in_flight < self.capacity.min(MAX_CAPACITY), Error::BackendFull)?;
        ensure(deadline.is_positive(), Error::DispatchDeadline)?;
        let odds = log_odds(self.service_rate, self.servers, in_flight, deadline);
        ensure(odds.is_in_range(), Error::Overflow)?;
        Ok(odds)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let Self { service_rate, servers, capacity, reserved } = *self;
        ensure(service_rate.is_positive(), Error::ServiceRate)?;
        check_room(servers, capacity)?;
        ensure(reserved.iter().all(|&word| word == 0), Error::Reserved)
    }
}

/// Storage for one backend of a [`Backends`](super::Backends). The default, all zeros, is free.
// Every field is a number, so any bytes are a valid slot: the C ABI relies on that.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct BackendSlot<T> {
    pub(super) service_rate: T,
    /// The log odds for `odds_deadline` and `odds_in_flight`. A deadline of 0 matches no pick.
    odds: T,
    odds_deadline: T,
    spare_real: T,
    /// 0 in a free slot.
    pub(super) servers: u32,
    capacity: u32,
    /// A pick needs fewer than this in flight: 0 in a slot that is free or disabled.
    limit: u32,
    pub(super) in_flight: u32,
    odds_in_flight: u32,
    /// The picks that it has had room for and lost, since it last won one.
    pub(super) passed_over: u32,
    spare_words: [u32; 2],
}

impl<T: Real> BackendSlot<T> {
    /// The backend as it was last set; [`Error::BackendIndex`] if the slot is free.
    pub fn backend(&self) -> Result<BackendParams<T>, Error> {
        let Self { service_rate, servers, capacity, .. } = *self;
        let backend = BackendParams { service_rate, servers, capacity, reserved: [0; 8] };
        backend.check().map(|()| backend).map_err(|_| Error::BackendIndex)
    }

    /// Its requests that are picked and not yet released; [`Error::BackendIndex`] if the slot is free.
    pub fn in_flight(&self) -> Result<u32, Error> {
        ensure(!self.is_free(), Error::BackendIndex).map(|()| self.in_flight)
    }

    /// With new settings. It keeps its counts, and forgets its odds.
    pub(super) fn with(self, backend: BackendParams<T>, enabled: bool) -> Self {
        let BackendParams { service_rate, servers, capacity, .. } = backend;
        let mut slot = Self { service_rate, servers, capacity, odds_deadline: T::ZERO, ..self };
        slot.set_enabled(enabled);
        slot
    }

    pub(super) fn set_enabled(&mut self, enabled: bool) {
        self.limit = if enabled { self.capacity.min(MAX_CAPACITY) } else { 0 };
    }

    pub(super) fn is_enabled(&self) -> bool {
        self.limit > 0
    }

    pub(super) fn is_free(&self) -> bool {
        self.servers == 0
    }

    pub(super) fn has_room(&self) -> bool {
        self.in_flight < self.limit
    }

    /// The log odds of the next request, worked out only if something has changed.
    #[inline(always)]
    pub(super) fn odds(&mut self, deadline: T) -> T {
        if self.odds_in_flight != self.in_flight || self.odds_deadline != deadline {
            // A slot from C may hold any bytes, and the series are bounded only within the limits.
            let sound = self.backend().is_ok() && self.in_flight < MAX_CAPACITY;
            self.odds = if sound {
                log_odds(self.service_rate, self.servers, self.in_flight, deadline)
            } else {
                -T::INFINITY
            };
            (self.odds_in_flight, self.odds_deadline) = (self.in_flight, deadline);
        }
        self.odds
    }
}
