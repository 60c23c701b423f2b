//! Blocking alone. Hosts, and `f32` on Arm chips with an FPU, have a path of their own for short queues.

#[cfg(all(target_arch = "arm", target_os = "none", target_abi = "eabihf"))]
use super::arm::short_blocking;
#[cfg(not(all(target_arch = "arm", target_os = "none", target_abi = "eabihf")))]
use super::plain::short_blocking;
use super::steady::Halves;
use super::{Queue, QueueParams};
use crate::chain::ramp::{COMPACT, Need, Ramps};
use crate::error::Error;
use crate::math::Real;

const ARM_FPU: bool = cfg!(all(target_arch = "arm", target_os = "none", target_abi = "eabihf"));

impl<T: Real> Queue<T> {
    /// The share of arrivals turned away in the steady state: `p_block` alone, and faster.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams};
    /// // M/M/1/9 at a load of 1: all ten states are equally likely.
    /// let (arrival_rate, service_rate) = (5.0_f32, 5.0);
    /// let params = QueueParams { arrival_rate, service_rate, servers: 1, capacity: 9, ..Default::default() };
    /// assert_eq!(Queue::new(params)?.blocking(), 0.1);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[inline(always)]
    pub fn blocking(&self) -> T {
        short_blocking(&self.params).unwrap_or_else(|| self.other_blocking())
    }

    /// `Queue::new(*params)?.blocking()`, for the C ABI. The checks of `new` would add half to
    /// the cost of a short queue.
    #[doc(hidden)]
    #[inline(always)]
    pub fn blocking_of(params: &QueueParams<T>) -> Result<T, Error> {
        #[inline(never)]
        fn checked<T: Real>(params: &QueueParams<T>) -> Result<T, Error> {
            Ok(Queue::new(*params)?.other_blocking())
        }
        short_blocking(params).map_or_else(|| checked(params), Ok)
    }

    #[inline(always)]
    fn other_blocking(&self) -> T {
        if !self.is_bounded() || self.is_idle() {
            return T::ZERO;
        }
        let ramps @ Ramps { slopes, lens } = self.ramps();
        let short = if COMPACT && !(ARM_FPU && T::SINGLE) { ramps.short_last() } else { None };
        short.unwrap_or_else(|| long_blocking(slopes[0], slopes[1], lens[0], lens[1]))
    }
}

/// Takes the ramps apart so that they travel in registers, and the short path stores nothing.
#[inline(never)]
fn long_blocking<T: Real>(pool_slope: T, line_slope: T, servers: u32, places: u32) -> T {
    let ramps = Ramps { slopes: [pool_slope, line_slope], lens: [servers, places] };
    let halves = Halves::new(ramps.split(), Need::rough_first());
    halves.in_line * halves.line.last
}
