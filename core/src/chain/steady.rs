//! The steady state, by detailed balance outward from the likeliest state. The weights are
//! [`Wide`]: a valley between two peaks can be deeper than any float, and the second peak would be lost in it.

use super::{Part, neighbour, probability};
use crate::error::Error;
use crate::math::Real;
use crate::math::wide::Wide;

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// For any rates. `p` has one element for each state of the part.
    #[inline(never)]
    pub(super) fn distribution(&self, p: &mut [T]) -> Result<(), Error> {
        self.mode().map(|mode| self.steady(mode, p)).ok_or(Error::NoSteadyState)
    }

    /// The likeliest state in the long run, or `None` if the long run depends on the start.
    #[inline(always)]
    pub(super) fn mode(&self) -> Option<usize> {
        let (mut mode, mut relative) = (self.first, Wide::ONE);
        let (mut birth, mut closed) = (self.rates(self.first).0, false);
        for n in self.first + 1..self.last + 1 {
            let (next_birth, death) = self.rates(n);
            closed |= birth == T::ZERO;
            if death == T::ZERO {
                if closed {
                    return None;
                }
                (mode, relative) = (n, Wide::ONE);
            } else if !closed {
                relative = relative.times(birth, death);
                if relative.is_over_one() {
                    (mode, relative) = (n, Wide::ONE);
                }
            }
            birth = next_birth;
        }
        Some(mode)
    }

    /// Fills `p`, which has one element for each state of the part.
    #[inline(always)]
    pub(super) fn steady(&self, mode: usize, p: &mut [T]) {
        p.fill(T::ZERO);
        for upward in (0..2).map(|side| side == 1) {
            let (mut n, mut weight) = (mode, Wide::ONE);
            while let Some(slot) = p.get_mut(n.wrapping_sub(self.first)) {
                *slot = weight.narrow();
                let onward = self.along(n, upward).0;
                if onward == T::ZERO {
                    break;
                }
                n = neighbour(n, upward);
                weight = weight.times(onward, self.along(n, upward).1);
            }
        }
        probability::normalize(p, T::ZERO);
    }
}
