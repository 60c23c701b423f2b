//! A number of one word, or of two whose sum has twice the digits (Dekker's arithmetic).

use crate::math::Real;
use core::ops::{Add, Mul};

/// A number that is not negative. `WORDS` is 1 or 2, and with 1 `low` is not used.
#[derive(Clone, Copy)]
pub(super) struct Words<T, const WORDS: usize> {
    pub high: T,
    low: T,
}

impl<T: Real, const WORDS: usize> Words<T, WORDS> {
    pub const ZERO: Self = Self::of(T::ZERO);

    #[inline(always)]
    pub const fn of(high: T) -> Self {
        Self { high, low: T::ZERO }
    }

    /// Two words hold a count above 2^24 exactly.
    #[inline(always)]
    pub fn count(n: u32) -> Self {
        Self::joined(T::from_u32(n & !255), T::from_u32(n & 255))
    }

    #[inline(always)]
    pub fn load(cell: &[T; WORDS]) -> Self {
        Self { high: cell[0], low: if WORDS == 1 { T::ZERO } else { cell[WORDS - 1] } }
    }

    #[inline(always)]
    pub fn store(self, cell: &mut [T; WORDS]) {
        cell[WORDS - 1] = self.low;
        cell[0] = self.high;
    }

    /// Zero in place of a subnormal number, which is slow and may never decay.
    #[inline(always)]
    pub fn flushed(self) -> Self {
        if self.high < T::MIN_POSITIVE { Self::ZERO } else { self }
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        let guess = T::ONE / self.high;
        if WORDS == 1 {
            return Self::of(guess);
        }
        let one = self * Self::of(guess);
        Self::joined(guess, guess * ((T::ONE - one.high) - one.low))
    }

    #[inline(always)]
    fn joined(large: T, small: T) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }
}

/// Two parts whose products with other such parts are exact.
#[inline(always)]
fn halves<T: Real>(x: T) -> (T, T) {
    let spread = x * if T::SINGLE { T::of(4097.0) } else { T::of(134_217_729.0) };
    let upper = spread - (spread - x);
    (upper, x - upper)
}

impl<T: Real, const WORDS: usize> Add for Words<T, WORDS> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if WORDS == 1 {
            return Self::of(self.high + other.high);
        }
        let sum = Self::joined(self.high.max(other.high), self.high.min(other.high));
        Self::joined(sum.high, sum.low + (self.low + other.low))
    }
}

impl<T: Real, const WORDS: usize> Mul for Words<T, WORDS> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        if WORDS == 1 {
            return Self::of(product);
        }
        let ((a, b), (c, d)) = (halves(self.high), halves(other.high));
        let lost = ((a * c - product) + a * d + b * c) + b * d;
        Self::joined(product, lost + (self.high * other.low + self.low * other.high))
    }
}
