//! The bounds that a sizing must meet.

use crate::error::{Error, ensure};
use crate::math::Real;
use crate::model::{Queue, QueueParams};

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
    pub(super) fn checked(self) -> Result<Self, Error> {
        let probability = |p: T, error| {
            ensure(p >= T::ZERO && p <= T::ONE, error)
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
        ensure(Self { wait: T::ZERO, ..self } != Self::default(), Error::EmptyTarget)?;
        Ok(checked)
    }

    /// The largest of the measures over their bounds: the target is met if that is at most 1.
    /// Infinite for a queue that never settles.
    pub(super) fn strain(&self, params: QueueParams<T>) -> Result<T, Error> {
        let queue = match Queue::new(params) {
            Err(Error::Unstable) => return Ok(T::INFINITY),
            queue => queue?,
        };
        let steady = queue.steady()?;
        let late =
            if self.p_wait_over > T::ZERO { queue.probe_wait_over(self.wait)? } else { T::ZERO };
        let bounds = [self.p_block, self.p_abandon, self.mean_wait, self.p_wait_over];
        let measures = [steady.p_block, steady.p_abandon, steady.mean_wait, late];
        Ok(measures
            .into_iter()
            .zip(bounds)
            .filter(|&(_, bound)| bound > T::ZERO)
            .fold(T::ZERO, |most, (measure, bound)| most.max(measure / bound)))
    }

    /// A queue beyond the limits counts as a miss. Where an answer rests on that, check `strain`.
    pub(super) fn is_met(&self, params: QueueParams<T>) -> bool {
        self.strain(params).is_ok_and(|strain| strain <= T::ONE)
    }
}
