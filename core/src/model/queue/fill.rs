//! The chance that the queue fills.

use super::Queue;
use crate::chain::{Chain, transient_work_len};
use crate::error::{Error, ensure};
use crate::math::Real;

/// The length of the `work` buffer that [`Queue::fills_within`] needs for `capacity + 1` states.
pub const fn fill_work_len(states: usize) -> usize {
    transient_work_len(states).saturating_add(states)
}

impl<T: Real> Queue<T> {
    /// The chance that a queue that now holds `in_system` tasks is full at some moment within `t`,
    /// with an absolute error of at most `tolerance`.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams};
    /// let params = QueueParams { arrival_rate: 1.0, service_rate: 3.0, servers: 1, capacity: 1, ..Default::default() };
    /// let p = Queue::new(params)?.fills_within(0, 2.0, 1e-12, &mut [0.0; bdq::fill_work_len(2)])?;
    /// assert!((p - (1.0 - (-2.0_f64).exp())).abs() < 1e-12);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn fills_within(
        &self,
        in_system: u32,
        t: T,
        tolerance: T,
        work: &mut [T],
    ) -> Result<T, Error> {
        let (states, capacity) = (self.chain()?.states(), self.params.capacity);
        ensure(in_system <= capacity, Error::State)?;
        let (p, work) = work.split_at_mut_checked(states).ok_or(Error::ShortWork)?;
        ensure(work.len() >= transient_work_len(states), Error::ShortWork)?;
        for (slot, n) in p.iter_mut().zip(0..=capacity) {
            *slot = if n == in_system { T::ONE } else { T::ZERO };
        }
        // With no way out of the last state, being there at t is having got there by t.
        let (arrival_rate, death) = (self.params.arrival_rate, self.deaths());
        let rates =
            |n| (arrival_rate, if n < capacity as usize { death(n as u32) } else { T::ZERO });
        let most = death(capacity - 1);
        Chain::trusted(states, rates, arrival_rate + most, [arrival_rate, most])
            .transient(t, tolerance, p, work)?;
        Ok(p.last().map_or(T::ZERO, |&full| full.min(T::ONE)))
    }
}
