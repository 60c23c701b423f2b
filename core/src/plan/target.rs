//! The bounds that a sizing must meet.

use crate::error::{Error, ensure};
use crate::math::Real;
use crate::model::Queue;

/// Upper bounds on a queue's steady state, all to be met. Zero leaves one out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Target<T> {
    /// The most `p_block`.
    pub p_block: T,
    /// The most `p_abandon`.
    pub p_abandon: T,
    /// The most `mean_wait`.
    pub mean_wait: T,
    /// The time that `p_wait_over` speaks of; 0 means any wait at all.
    pub wait: T,
    /// The most chance that an admitted task waits longer than `wait`.
    pub p_wait_over: T,
}

impl<T: Real> Target<T> {
    /// The same target with a probability of 1, which bounds nothing, left out.
    #[inline(always)]
    pub(super) fn checked(self) -> Result<Self, Error> {
        let probability = |p: T, error| {
            ensure(p.is_nonnegative_under(T::ONE + T::EPSILON), error)
                .map(|()| if p < T::ONE { p } else { T::ZERO })
        };
        let checked = Self {
            p_block: probability(self.p_block, Error::TargetBlock)?,
            p_abandon: probability(self.p_abandon, Error::TargetAbandon)?,
            p_wait_over: probability(self.p_wait_over, Error::TargetWaitOver)?,
            ..self
        };
        ensure(self.mean_wait.is_nonnegative(), Error::TargetMeanWait)?;
        ensure(self.wait.is_nonnegative(), Error::TargetWait)?;
        let bounds = self.p_block + self.p_abandon + self.mean_wait + self.p_wait_over;
        ensure(bounds > T::ZERO, Error::EmptyTarget)?;
        Ok(checked)
    }

    /// The largest of the measures over their bounds: the target is met if that is at most 1.
    /// Infinite for a queue that never settles.
    #[inline(never)]
    pub(super) fn strain(&self, queue: &Queue<T>) -> Result<T, Error> {
        self.strain_and_slope(queue).map(|(strain, _)| strain)
    }

    /// With it, where that comes free, the slope of its logarithm against that of the arrival rate.
    #[inline(always)]
    pub(super) fn strain_and_slope(&self, queue: &Queue<T>) -> Result<(T, Option<T>), Error> {
        let queue = match queue.settling() {
            Err(Error::Unstable) => return Ok((T::INFINITY, None)),
            queue => queue?,
        };
        let over = |measure: T, bound: T| if bound > T::ZERO { measure / bound } else { T::ZERO };
        let (mut strain, mut slope) = (T::ZERO, None);
        if self.p_abandon + self.mean_wait > T::ZERO {
            let steady = queue.steady()?;
            strain = over(steady.p_block, self.p_block)
                .max(over(steady.p_abandon, self.p_abandon))
                .max(over(steady.mean_wait, self.mean_wait));
        } else if self.p_block > T::ZERO && !queue.is_idle() {
            let (p_block, free) = queue.blocking_and_slope();
            (strain, slope) = (p_block / self.p_block, Some(free));
        }
        if self.p_wait_over > T::ZERO {
            (strain, slope) = (strain.max(queue.wait_over(self.wait)? / self.p_wait_over), None);
        }
        Ok((strain, slope))
    }
}
