//! Blocking for a queue that is plainly valid and short. Checking each field in turn, to name the
//! one at fault, would cost as much as the sum.

use super::{Queue, QueueParams};
use crate::chain::ramp::Ramps;
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};

/// Whether the queue is valid and has at most `capacity` places, by comparing integers alone.
/// It is false of a few valid ones: those with a field of -0, or with service rates near underflow.
/// `capacity` also bounds the servers, so it must be at most `MAX_SERVERS`.
#[inline(always)]
pub(super) fn is_plain<T: Real>(params: &QueueParams<T>, capacity: u32) -> bool {
    let least_service = T::MIN_POSITIVE / T::EPSILON / T::EPSILON;
    params.arrival_rate.is_under(T::INFINITY)
        && params.service_rate.is_under(T::INFINITY)
        && !params.service_rate.is_under(least_service)
        && params.renege_rate.is_under(T::INFINITY)
        && params.feedback.is_under(T::ONE)
        && params.resubmit.is_under(T::ONE + T::EPSILON)
        && params.servers.wrapping_sub(1) < params.capacity
        && params.capacity <= capacity
}

/// `None` unless the queue is plain and short, and the sum is in range.
#[cfg(not(all(target_arch = "arm", target_os = "none", target_abi = "eabihf")))]
#[inline(always)]
pub(super) fn short_blocking<T: Real>(params: &QueueParams<T>) -> Option<T> {
    use crate::chain::ramp::{COMPACT, SHORT};
    let inverse = if !COMPACT && is_plain(params, SHORT) { T::dispatch(params) } else { T::ZERO };
    inverse.is_positive().then(|| T::ONE / inverse)
}

/// The kernel reads the fields for itself, so they never pass through integer registers.
impl<T: Real> Kernel<T> for &QueueParams<T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, lanes: L) -> T {
        let queue = Queue::unchecked(*self);
        let slopes = [queue.serve / self.arrival_rate, queue.leave / self.arrival_rate];
        Ramps { slopes, lens: [self.servers, self.capacity - self.servers] }.run(lanes)
    }
}
