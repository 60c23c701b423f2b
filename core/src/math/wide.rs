//! Products that leave the range of a float on the way to a result that is within it.

use super::Real;

/// A positive number, `fraction * BASE^exponent` with `fraction` in (1 / BASE, 1].
/// A `fraction` of 0 or NaN stays so in every product.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Wide<T> {
    fraction: T,
    exponent: i32,
}

impl<T: Real> Wide<T> {
    pub(crate) const ONE: Self = Self { fraction: T::ONE, exponent: 0 };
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
    pub(crate) fn times(self, over: T, under: T) -> Self {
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
    pub(crate) fn narrow(self) -> T {
        match self.exponent {
            1.. => self.fraction * T::of(Self::BASE),
            exponent if exponent <= -Self::SPAN => T::ZERO,
            exponent => {
                (exponent..0).fold(self.fraction, |x, _| x * T::of(const { 1.0 / Self::BASE }))
            }
        }
    }

    /// The value, of any size. It may overflow.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn value(self) -> T {
        let step =
            if self.is_over_one() { T::of(Self::BASE) } else { T::of(const { 1.0 / Self::BASE }) };
        (0..self.exponent.abs().min(Self::SPAN + 1)).fold(self.fraction, |x, _| x * step)
    }

    #[inline(always)]
    pub(crate) fn is_over_one(self) -> bool {
        self.exponent > 0
    }

    /// Whether no product with three floats can bring it back into range.
    pub(crate) fn is_lost(self) -> bool {
        self.exponent < -4 * Self::SPAN
    }

    /// Its product with `other`.
    pub(crate) fn by(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction, self.exponent + other.exponent)
    }
}
