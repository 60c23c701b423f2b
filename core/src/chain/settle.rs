//! A proof, before any stepping, that a chain has forgotten its start.
//!
//! Let tau be the time to reach the mode from the worse end. If E exp(theta tau) is finite, then
//! theta is below the spectral gap, because eigenvalues interlace. The mode holds at least 1 / states
//! of the steady state, so the summed distance from it at time t is at most
//! (2 + sqrt(states)) exp(-theta t) E exp(theta tau).

use super::bound::{log_above, root_above};
use super::{Part, neighbour};
use crate::math::Real;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// The mode, if from any start the chain is within exp(-`depth`) of its steady state at `t`.
    #[inline(always)]
    pub(super) fn settled(&self, t: T, depth: T) -> Option<usize> {
        let depth = depth + log_above(T::of(2.0) + root_above(T::from_u32(self.len() as u32)));
        // The small allowance suits a chain that diffuses, and the large one a chain that drifts.
        for (allowance, limit) in [(T::of(3.0), T::of(20.0)), (T::of(64.0), T::of(6e27))] {
            let theta = (depth + allowance) / t;
            let mut ends = [0; 2];
            for (end, upward) in ends.iter_mut().zip([false, true]) {
                *end = self.passage(upward, theta, limit);
            }
            let [low, high] = ends;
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
    #[inline(always)]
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
