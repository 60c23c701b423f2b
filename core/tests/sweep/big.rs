//! The oracles' arithmetic: about 104 bits, with an exponent that no model can overflow.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use twofloat::TwoFloat;

/// `fraction` times 2 to the `exponent`. The fraction is 0, or its size is from 1 to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Big {
    fraction: TwoFloat,
    exponent: i64,
}

/// A number of either width as a [`Big`].
pub fn big(x: impl Into<f64>) -> Big {
    let x = x.into();
    assert!(x.is_finite(), "an oracle was given {x}");
    let lift = if x.abs() < 1.0 { 512 } else { -512 };
    Big::new(TwoFloat::from(x * two_to(lift)), -lift)
}

fn two_to(power: i64) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}

impl Big {
    pub const ZERO: Self = Self { fraction: TwoFloat::from_f64(0.0), exponent: i64::MIN / 4 };
    pub const ONE: Self = Self { fraction: TwoFloat::from_f64(1.0), exponent: 0 };

    fn new(fraction: TwoFloat, exponent: i64) -> Self {
        if fraction.hi() == 0.0 || exponent < i64::MIN / 8 {
            return Self::ZERO;
        }
        let shift = (fraction.hi().to_bits() >> 52 & 0x7ff) as i64 - 1023;
        Self { fraction: fraction * two_to(-shift), exponent: exponent + shift }
    }

    /// The nearest `f64`, which may be 0 or infinite.
    pub fn f64(self) -> f64 {
        let exponent = self.exponent.clamp(-2000, 2000);
        self.fraction.hi() * two_to(exponent / 2) * two_to(exponent - exponent / 2)
    }

    pub fn abs(self) -> Self {
        if self.fraction.hi() < 0.0 { -self } else { self }
    }

    pub fn powi(self, power: u64) -> Self {
        (0..u64::BITS - power.leading_zeros()).rev().fold(Self::ONE, |result, bit| {
            if power >> bit & 1 == 1 { result * result * self } else { result * result }
        })
    }

    pub fn exp_m1(self) -> Self {
        if self.exponent >= 0 {
            return self.exp() - 1.0;
        }
        (2..32).rev().fold(Self::ONE, |sum, k| sum * self / f64::from(k) + 1.0) * self
    }

    pub fn exp(self) -> Self {
        if self.f64() < -1e17 {
            return Self::ZERO;
        }
        assert!(self.f64() < 1e17, "an oracle's exponential overflowed");
        let (mut rest, mut exponent) = (self, 0);
        while rest.exponent >= 0 {
            let twos = (rest.f64() / std::f64::consts::LN_2).round();
            (rest, exponent) = (rest - Self::ln_2() * twos, exponent + twos as i64);
        }
        let near = rest.exp_m1() + 1.0;
        Self { exponent: near.exponent + exponent, ..near }
    }

    pub fn ln(self) -> Self {
        assert!(self > Self::ZERO, "an oracle took the logarithm of {self:?}");
        if (self.f64() - 1.0).abs() < 0.25 {
            return (self - 1.0).ln_1p();
        }
        let (fraction, guess) = (Self { exponent: 0, ..self }, self.fraction.hi().ln());
        let miss = fraction * big(-guess).exp() - 1.0;
        Self::ln_2() * self.exponent as f64 + guess + (miss - miss * miss * 0.5)
    }

    pub fn ln_1p(self) -> Self {
        if self.f64().abs() >= 0.5 {
            return (self + 1.0).ln();
        }
        let guess = big(self.f64().ln_1p());
        let miss = (self - guess.exp_m1()) / guess.exp();
        guess + (miss - miss * miss * 0.5)
    }

    fn ln_2() -> Self {
        Self::new(twofloat::consts::LN_2, 0)
    }
}

impl Neg for Big {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.fraction, self.exponent)
    }
}

impl Add for Big {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        match small.exponent - large.exponent {
            ..-200 => large,
            shift => Self::new(large.fraction + small.fraction * two_to(shift), large.exponent),
        }
    }
}

impl Sub for Big {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Big {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction, self.exponent + other.exponent)
    }
}

impl Div for Big {
    type Output = Self;
    /// Long division: `twofloat`'s own keeps only 53 bits of some quotients.
    fn div(self, other: Self) -> Self {
        assert!(other != Self::ZERO, "an oracle divided by zero");
        let first = self.fraction.hi() / other.fraction.hi();
        let second = (self.fraction - other.fraction * first).hi() / other.fraction.hi();
        Self::new(TwoFloat::new_add(first, second), self.exponent - other.exponent)
    }
}

macro_rules! mixed {
    ($($op:ident $method:ident $assign:ident $assign_method:ident,)*) => {$(
        impl $op<f64> for Big {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(big(other))
            }
        }
        impl $assign for Big {
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    )*};
}

mixed! {
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign,
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (*self - *other).fraction.hi().partial_cmp(&0.0)
    }
}

impl std::iter::Sum for Big {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[test]
fn it_keeps_a_hundred_bits_far_outside_the_range_of_f64() {
    let close = |got: Big, want: Big, error: f64| (got / want - 1.0).abs().f64() < error;
    let e = big(std::f64::consts::E) + 1.445_646_891_729_250_2e-16;
    assert!(close(Big::ONE.exp(), e, 1e-30) && close(e.ln(), Big::ONE, 1e-30));
    assert!(close(big(-1e6).exp() * e.powi(1_000_000), Big::ONE, 1e-24));
    assert!(close(Big::ONE / 3.0 * 3.0, Big::ONE, 1e-31));
    for x in [1e-320, 1e-20, 0.3, 0.9, 7.0, 1e300].map(big) {
        assert!(close(x.ln().exp(), x, 1e-28) && close(x.ln_1p().exp_m1(), x, 1e-28), "{x:?}");
    }
    assert_eq!((big(5e-324).f64(), big(1e300).powi(2).f64()), (5e-324, f64::INFINITY));
}
