//! A set of backends in storage of any length.

use super::{BackendParams, BackendSlot, Policy};
use crate::error::{Error, ensure};
use crate::limits::MAX_BACKENDS;
use crate::math::Real;

/// A [`Dispatcher`](super::Dispatcher)'s operations on the caller's own slots, for a capacity
/// that is known only at run time. All the state is in the slots, so a view may last for one call.
///
/// ```
/// use bdq::{BackendParams, BackendSlot, Backends, Policy};
///
/// let (mut slots, mut turn) = (vec![BackendSlot::default(); 100], 0);
/// let mut backends = Backends::new(&mut slots)?;
/// let only = backends.add(BackendParams { service_rate: 1.0, servers: 1, capacity: 1, ..Default::default() })?;
/// assert_eq!(backends.pick(Policy::RoundRobin, &mut turn), Ok(only));
/// assert_eq!(backends.pick(Policy::RoundRobin, &mut turn), Err(bdq::Error::NoBackend));
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Backends<'a, T> {
    slots: &'a mut [BackendSlot<T>],
}

impl<'a, T: Real> Backends<'a, T> {
    /// A view of at most [`MAX_BACKENDS`] slots.
    pub fn new(slots: &'a mut [BackendSlot<T>]) -> Result<Self, Error> {
        ensure(slots.len() <= MAX_BACKENDS as usize, Error::TooManyBackends)?;
        Ok(Self { slots })
    }

    /// Adds a backend at the lowest free index, and returns that index.
    pub fn add(&mut self, backend: BackendParams<T>) -> Result<usize, Error> {
        backend.check()?;
        let free = self.slots.iter_mut().enumerate().find(|(_, slot)| slot.is_free());
        let (index, slot) = free.ok_or(Error::NoFreeSlot)?;
        *slot = BackendSlot::default().with(backend, true);
        Ok(index)
    }

    /// Changes a backend. Its requests stay in flight, even above a lowered capacity.
    pub fn set(&mut self, index: usize, backend: BackendParams<T>) -> Result<(), Error> {
        backend.check()?;
        let slot = self.slot(index)?;
        *slot = slot.with(backend, slot.is_enabled());
        Ok(())
    }

    /// Takes a backend out of service. Its requests stay in flight until they are released.
    pub fn disable(&mut self, index: usize) -> Result<(), Error> {
        self.slot(index).map(|slot| slot.set_enabled(false))
    }

    /// Puts a backend back in service.
    pub fn enable(&mut self, index: usize) -> Result<(), Error> {
        self.slot(index).map(|slot| slot.set_enabled(true))
    }

    /// Frees the index of a backend that has nothing in flight. No other index changes.
    pub fn remove(&mut self, index: usize) -> Result<(), Error> {
        let slot = self.slot(index)?;
        ensure(slot.in_flight == 0, Error::BackendBusy)?;
        *slot = BackendSlot::default();
        Ok(())
    }

    /// Chooses a backend, and counts a request as in flight there until [`release`](Self::release).
    /// `turn` is where the rotation goes on from: start it anywhere, and keep it between picks.
    #[inline]
    pub fn pick(&mut self, policy: Policy<T>, turn: &mut u32) -> Result<usize, Error> {
        policy.check()?;
        let index = policy.choose(self.slots, *turn as usize).ok_or(Error::NoBackend)?;
        let slot = self.slots.get_mut(index).ok_or(Error::NoBackend)?;
        slot.in_flight += 1;
        slot.passed_over = 0;
        *turn = index as u32 + 1;
        Ok(index)
    }

    /// Ends a request. With none in flight there, the error is [`Error::NothingInFlight`].
    #[inline]
    pub fn release(&mut self, index: usize) -> Result<(), Error> {
        let slot = self.slot(index)?;
        slot.in_flight = slot.in_flight.checked_sub(1).ok_or(Error::NothingInFlight)?;
        Ok(())
    }

    fn slot(&mut self, index: usize) -> Result<&mut BackendSlot<T>, Error> {
        self.slots.get_mut(index).filter(|slot| !slot.is_free()).ok_or(Error::BackendIndex)
    }
}
