//! What the vector paths share.

use super::{Kernel, Lanes, Scalar};
use crate::math::Real;
use core::marker::PhantomData;

/// A kernel with its lanes, in the form that `pulp` runs with their instructions enabled.
pub struct Call<T, L, K>(pub L, pub K, pub PhantomData<T>);

impl<T: Real, L: Lanes<T>, K: Kernel<T>> pulp::NullaryFnOnce for Call<T, L, K> {
    type Output = K::Output;

    #[inline(always)]
    fn call(self) -> K::Output {
        self.1.run(self.0)
    }
}

/// Out of line, so that the way to a vector path does not set up this one's stack frame.
#[inline(never)]
pub fn scalar<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
    kernel.run(Scalar)
}

/// Implements [`Lanes`] for a `pulp` token, given the three operations that `pulp` has no fast form
/// of, and any methods that replace the trait's own.
macro_rules! lanes {
    (f32, $($rest:tt)*) => {
        lanes!(@ f32 f32s m32s splat_f32s add_f32s sub_f32s mul_f32s div_f32s mul_add_f32s abs_f32s
            min_f32s max_f32s less_than_f32s less_than_or_equal_f32s and_m32s select_f32s reduce_sum_f32s,
            $($rest)*);
    };
    (f64, $($rest:tt)*) => {
        lanes!(@ f64 f64s m64s splat_f64s add_f64s sub_f64s mul_f64s div_f64s mul_add_f64s abs_f64s
            min_f64s max_f64s less_than_f64s less_than_or_equal_f64s and_m64s select_f64s reduce_sum_f64s,
            $($rest)*);
    };
    (@ $t:ident $vector:ident $masks:ident $splat:ident $add:ident $sub:ident $mul:ident $div:ident
        $mul_add:ident $abs:ident $min:ident $max:ident $less:ident $less_or_equal:ident $and:ident
        $select:ident $sum:ident,
        $token:ty, $width:literal, |$simd:ident, $mask:ident, $low:ident, $high:ident|
        bits: $bits:expr, previous: $previous:expr, next: $next:expr, $($methods:tt)*
    ) => {
        impl Lanes<$t> for $token {
            const WIDTH: usize = $width;
            type Vector = <$token as Simd>::$vector;
            type Array = [$t; $width];
            type Mask = <$token as Simd>::$masks;

            #[inline(always)]
            fn arrays(values: &[$t]) -> &[Self::Array] {
                values.as_chunks().0
            }
            #[inline(always)]
            fn arrays_mut(values: &mut [$t]) -> &mut [Self::Array] {
                values.as_chunks_mut().0
            }
            #[inline(always)]
            fn splat(self, value: $t) -> Self::Vector {
                Simd::$splat(self, value)
            }
            #[inline(always)]
            fn load(self, array: &Self::Array) -> Self::Vector {
                pulp::cast(*array)
            }
            #[inline(always)]
            fn store(self, array: &mut Self::Array, a: Self::Vector) {
                *array = pulp::cast(a);
            }
            #[inline(always)]
            fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$add(self, a, b)
            }
            #[inline(always)]
            fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$sub(self, a, b)
            }
            #[inline(always)]
            fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$mul(self, a, b)
            }
            #[inline(always)]
            fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$div(self, a, b)
            }
            #[inline(always)]
            fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
                Simd::$mul_add(self, a, b, c)
            }
            #[inline(always)]
            fn abs(self, a: Self::Vector) -> Self::Vector {
                Simd::$abs(self, a)
            }
            #[inline(always)]
            fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$min(self, a, b)
            }
            #[inline(always)]
            fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                Simd::$max(self, a, b)
            }
            #[inline(always)]
            fn less(self, a: Self::Vector, b: Self::Vector) -> Self::Mask {
                Simd::$less(self, a, b)
            }
            #[inline(always)]
            fn less_or_equal(self, a: Self::Vector, b: Self::Vector) -> Self::Mask {
                Simd::$less_or_equal(self, a, b)
            }
            #[inline(always)]
            fn and(self, a: Self::Mask, b: Self::Mask) -> Self::Mask {
                Simd::$and(self, a, b)
            }
            #[inline(always)]
            fn bits(self, $mask: Self::Mask) -> u32 {
                #[allow(unused_variables, reason = "a mask of bits needs no instruction")]
                let $simd = self;
                $bits
            }
            #[inline(always)]
            fn select(self, mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector {
                Simd::$select(self, mask, yes, no)
            }
            #[inline(always)]
            fn sum(self, a: Self::Vector) -> $t {
                Simd::$sum(self, a)
            }
            #[inline(always)]
            fn previous(self, low: Self::Vector, high: Self::Vector) -> Self::Vector {
                let ($simd, $low, $high) = (self, pulp::cast(low), pulp::cast(high));
                pulp::cast($previous)
            }
            #[inline(always)]
            fn next(self, low: Self::Vector, high: Self::Vector) -> Self::Vector {
                let ($simd, $low, $high) = (self, pulp::cast(low), pulp::cast(high));
                pulp::cast($next)
            }
            $($methods)*
        }
    };
}

pub(super) use lanes;
