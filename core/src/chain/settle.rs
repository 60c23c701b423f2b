//! A proof, before any stepping, that a chain has forgotten its start.
//!
//! Let tau be the time to reach the mode from the worse end. If E exp(theta tau) is finite, then
//! theta is below the spectral gap, because eigenvalues interlace. The mode holds at least 1 / states
//! of the steady state, so the summed distance from it at time t is at most
//! (2 + sqrt(states)) exp(-theta t) E exp(theta tau).

use super::{Part, neighbour};
use crate::math::Real;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// The mode, if from any start the chain is within exp(-`depth`) of its steady state at `t`.
    pub(super) fn settled(&self, t: T, depth: T) -> Option<usize> {
        let depth = depth + log_above(T::of(2.0) + T::from_u32(self.len() as u32).sqrt());
        // The small allowance suits a chain that diffuses, and the large one a chain that drifts.
        for (allowance, limit) in [(T::of(3.0), T::of(20.0)), (T::of(64.0), T::of(6e27))] {
            let theta = (depth + allowance) / t;
            let (low, high) = (self.passage(false, theta, limit), self.passage(true, theta, limit));
            if low <= high {
                let mode = self.mode()?;
                if (low..=high).contains(&mode) {
                    return Some(mode);
                }
            }
        }
        None
    }

    /// The furthest state whose passage time tau from one end has E exp(`theta` tau) <= `limit`.
    #[cfg_attr(target_os = "none", inline(never))]
    fn passage(&self, upward: bool, theta: T, limit: T) -> usize {
        let mut n = if upward { self.first } else { self.last };
        // `excess` is E exp(theta tau) - 1 for the last move alone; with the 1 added it would vanish.
        let (mut excess, mut product) = (T::ZERO, T::ONE);
        loop {
            let (onward, back) = self.along(n, upward);
            let load = theta + back * excess;
            // Rounding up keeps an underflow from hiding a deep well further on.
            excess = (load / (onward - load)).max(T::MIN_POSITIVE);
            product += product * excess;
            if !(load < onward && product <= limit) {
                return n;
            }
            n = neighbour(n, upward);
        }
    }
}

/// ln(`x`) for `x` >= 1, too large by at most ln 2. It spares firmware a logarithm.
#[cfg_attr(target_os = "none", inline(never))]
pub fn log_above<T: Real>(x: T) -> T {
    let (mut power, mut log) = (T::ONE, T::ZERO);
    while power < x {
        power += power;
        log += T::of(core::f64::consts::LN_2);
    }
    log
}
