//! The steady state, by detailed balance outward from the likeliest state.

use super::{Part, neighbour, probability};
use crate::error::Error;
use crate::math::Real;

/// A positive number, `fraction * BASE^exponent` with `fraction` in (1 / BASE, 1]. A valley between
/// two peaks can be deeper than any float, and the second peak would be lost in it.
#[derive(Clone, Copy)]
struct Wide<T> {
    fraction: T,
    exponent: i32,
}

impl<T: Real> Wide<T> {
    const ONE: Self = Self { fraction: T::ONE, exponent: 0 };
    /// 2^32 or 2^256.
    const BASE: f64 = if T::SINGLE { 4_294_967_296.0 } else { f64::from_bits((1023 + 256) << 52) };
    /// This many factors of `BASE` take any float across its whole range.
    const SPAN: i32 = 5;

    #[cfg_attr(target_os = "none", inline(never))]
    fn new(mut fraction: T, mut exponent: i32) -> Self {
        let (base, inverse) = (T::of(Self::BASE), T::of(const { 1.0 / Self::BASE }));
        for _ in 0..Self::SPAN {
            if fraction > T::ONE {
                (fraction, exponent) = (fraction * inverse, exponent + 1);
            } else if fraction <= inverse {
                (fraction, exponent) = (fraction * base, exponent - 1);
            } else {
                break;
            }
        }
        Self { fraction, exponent }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn times(self, over: T, under: T) -> Self {
        let fraction = self.fraction * (over / under);
        if fraction <= T::ONE && fraction > T::of(const { 1.0 / Self::BASE }) {
            return Self { fraction, ..self };
        }
        let (over, under) = (Self::new(over, 0), Self::new(under, 0));
        Self::new(
            self.fraction * (over.fraction / under.fraction),
            self.exponent + over.exponent - under.exponent,
        )
    }

    /// The value, for one that is at most 1 but for rounding.
    fn narrow(self) -> T {
        match self.exponent {
            1.. => self.fraction * T::of(Self::BASE),
            exponent if exponent <= -Self::SPAN => T::ZERO,
            exponent => {
                (exponent..0).fold(self.fraction, |x, _| x * T::of(const { 1.0 / Self::BASE }))
            }
        }
    }
}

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
                if relative.exponent > 0 {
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
