//! The law of the number of tasks in the system.

use super::ErlangService;
use super::levels::Levels;
use crate::error::{Error, ensure};
use crate::limits::MAX_CAPACITY;
use crate::math::sum::Sum;
use crate::math::{Real, flush};

impl<T: Real> ErlangService<T> {
    /// Writes to `p[n]` the steady-state probability of n tasks in the system. A bounded queue
    /// needs room for capacity + 1, and leaves the rest of `p` alone. An unbounded one fills `p`.
    /// `work` needs [`erlang_service_work_len`](super::erlang_service_work_len) elements.
    ///
    /// ```
    /// # use bdq::{ErlangService, ErlangServiceParams, UNBOUNDED};
    /// let params = ErlangServiceParams { arrival_rate: 1.0, service_rate: 2.0, phases: 2, capacity: UNBOUNDED };
    /// let mut p = [0.0_f64; 2];
    /// ErlangService::new(params)?.distribution(&mut p, &mut [0.0; 2])?;
    /// assert_eq!(p, [0.5, 0.28125]);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn distribution(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        let top =
            if self.is_bounded() { self.params.capacity as usize } else { p.len().wrapping_sub(1) };
        let p = p.get_mut(..=top).ok_or(Error::ShortBuffer)?;
        ensure(top <= MAX_CAPACITY as usize, Error::TooManyStates)?;
        let mut levels = Levels::new(self, self.phases_in(work)?);

        // First p[n] is P(n + 1) / P(n). No arrival enters a full system, so its level differs.
        for (slot, next) in p.iter_mut().take(top).zip(1_u32..) {
            let full = next == self.params.capacity;
            *slot =
                if full { self.load() * levels.current().left } else { levels.advance().growth };
        }

        // The weights start from the likelier end, so that none overflows.
        // A factor near 1 is applied as a compensated change, since its rounding would add up.
        let mut weight = weight_of(if self.is_bounded() { T::ONE } else { self.slack() });
        let mut sum = Sum::default();
        if self.load() > T::ONE {
            for (n, slot) in p.iter_mut().enumerate().rev() {
                match levels.excess(*slot) {
                    _ if n == top => {}
                    Some(excess) => change(&mut weight, excess),
                    None => weight = weight_of(weight.total() / *slot),
                }
                *slot = weight.total();
                sum.add(*slot);
            }
        } else {
            for slot in p.iter_mut() {
                let growth = core::mem::replace(slot, weight.total());
                sum.add(*slot);
                match levels.excess(growth) {
                    Some(excess) => change(&mut weight, -excess / (T::ONE + excess)),
                    None => weight = weight_of(*slot * growth),
                }
            }
        }
        if self.is_bounded() {
            let scale = T::ONE / sum.total();
            p.iter_mut().for_each(|weight| *weight *= scale);
        }
        Ok(())
    }
}

fn weight_of<T: Real>(value: T) -> Sum<T> {
    Sum::of(flush(value))
}

/// Multiplies `weight` by 1 + `share`, where `share` is not above 0.
fn change<T: Real>(weight: &mut Sum<T>, share: T) {
    weight.grow(share);
    if weight.total() < T::MIN_POSITIVE {
        *weight = Sum::default();
    }
}
