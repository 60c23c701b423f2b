//! Dispatch: which backend gets the next request.
//!
//! [`Backends`] does the work, on a slice of any length. [`Dispatcher`] owns its storage.

mod backend;
mod odds;
mod policy;
mod set;

pub use backend::{BackendParams, BackendSlot};
pub use policy::Policy;
pub use set::Backends;

use crate::error::Error;
use crate::limits::MAX_BACKENDS;
use crate::math::Real;

/// Up to `N` backends, and a policy that shares requests among them. It takes no lock and holds
/// no pointer.
///
/// ```
/// use bdq::{BackendParams, Dispatcher, Policy};
///
/// let mut dispatcher = Dispatcher::<f64, 8>::new(Policy::Deadline(0.1))?;
/// let slow = BackendParams { service_rate: 20.0, servers: 8, capacity: 32, ..Default::default() };
/// dispatcher.add(slow)?;
/// let fast = dispatcher.add(BackendParams { service_rate: 90.0, servers: 2, ..slow })?;
/// assert_eq!(dispatcher.pick()?, fast);
/// dispatcher.release(fast)?;
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dispatcher<T, const N: usize> {
    policy: Policy<T>,
    turn: u32,
    slots: heapless::Vec<BackendSlot<T>, N>,
}

impl<T: Real, const N: usize> Dispatcher<T, N> {
    /// A dispatcher with no backends yet. `N` is at most [`MAX_BACKENDS`].
    pub fn new(policy: Policy<T>) -> Result<Self, Error> {
        const { assert!(N <= MAX_BACKENDS as usize, "N is above MAX_BACKENDS") };
        policy.check()?;
        Ok(Self { policy, turn: 0, slots: heapless::Vec::new() })
    }

    /// Changes the policy, or its deadline, from the next pick on.
    pub fn set_policy(&mut self, policy: Policy<T>) -> Result<(), Error> {
        policy.check().map(|()| self.policy = policy)
    }

    /// Adds a backend at the lowest free index, and returns that index.
    pub fn add(&mut self, backend: BackendParams<T>) -> Result<usize, Error> {
        match self.backends()?.add(backend) {
            Err(Error::NoFreeSlot) => {
                self.slots.push(BackendSlot::default()).map_err(|_| Error::NoFreeSlot)?;
                self.backends()?.add(backend)
            }
            outcome => outcome,
        }
    }

    /// Changes a backend. Its requests stay in flight, even above a lowered capacity.
    pub fn set(&mut self, index: usize, backend: BackendParams<T>) -> Result<(), Error> {
        self.backends()?.set(index, backend)
    }

    /// Takes a backend out of service. Its requests stay in flight until they are released.
    pub fn disable(&mut self, index: usize) -> Result<(), Error> {
        self.backends()?.disable(index)
    }

    /// Puts a backend back in service.
    pub fn enable(&mut self, index: usize) -> Result<(), Error> {
        self.backends()?.enable(index)
    }

    /// Frees the index of a backend that has nothing in flight. No other index changes.
    pub fn remove(&mut self, index: usize) -> Result<(), Error> {
        self.backends()?.remove(index)
    }

    /// Chooses a backend, and counts a request as in flight there until [`release`](Self::release).
    /// If all are full or disabled, the error is [`Error::NoBackend`].
    pub fn pick(&mut self) -> Result<usize, Error> {
        Backends::new(&mut self.slots)?.pick(self.policy, &mut self.turn)
    }

    /// Ends a request. With none in flight there, the error is [`Error::NothingInFlight`].
    pub fn release(&mut self, index: usize) -> Result<(), Error> {
        self.backends()?.release(index)
    }

    /// The backend as it was last set.
    pub fn backend(&self, index: usize) -> Result<BackendParams<T>, Error> {
        self.slots.get(index).ok_or(Error::BackendIndex)?.backend()
    }

    /// The backend's requests that are picked and not yet released.
    pub fn in_flight(&self, index: usize) -> Result<u32, Error> {
        self.slots.get(index).ok_or(Error::BackendIndex)?.in_flight()
    }

    fn backends(&mut self) -> Result<Backends<'_, T>, Error> {
        Backends::new(&mut self.slots)
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const N: usize> defmt::Format for Dispatcher<T, N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "Dispatcher {{ policy: {}, slots: {}, .. }}",
            self.policy,
            self.slots.as_slice()
        );
    }
}
