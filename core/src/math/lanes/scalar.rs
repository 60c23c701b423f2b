//! One lane: the path of microcontrollers, and the one that the others are tested against.

use super::Lanes;
use crate::math::Real;

#[derive(Clone, Copy, Debug)]
pub struct Scalar;

impl<T: Real> Lanes<T> for Scalar {
    const WIDTH: usize = 1;
    type Vector = T;
    type Array = [T; 1];
    type Mask = bool;

    #[inline(always)]
    fn arrays(values: &[T]) -> &[[T; 1]] {
        values.as_chunks().0
    }
    #[inline(always)]
    fn arrays_mut(values: &mut [T]) -> &mut [[T; 1]] {
        values.as_chunks_mut().0
    }
    #[inline(always)]
    fn splat(self, value: T) -> T {
        value
    }
    #[inline(always)]
    fn load(self, array: &[T; 1]) -> T {
        array[0]
    }
    #[inline(always)]
    fn store(self, array: &mut [T; 1], a: T) {
        *array = [a];
    }
    #[inline(always)]
    fn add(self, a: T, b: T) -> T {
        a + b
    }
    #[inline(always)]
    fn sub(self, a: T, b: T) -> T {
        a - b
    }
    #[inline(always)]
    fn mul(self, a: T, b: T) -> T {
        a * b
    }
    #[inline(always)]
    fn div(self, a: T, b: T) -> T {
        a / b
    }
    #[inline(always)]
    fn mul_add(self, a: T, b: T, c: T) -> T {
        a * b + c
    }
    #[inline(always)]
    fn abs(self, a: T) -> T {
        a.abs()
    }
    #[inline(always)]
    fn min(self, a: T, b: T) -> T {
        a.min(b)
    }
    #[inline(always)]
    fn max(self, a: T, b: T) -> T {
        a.max(b)
    }
    #[inline(always)]
    fn less(self, a: T, b: T) -> bool {
        a < b
    }
    #[inline(always)]
    fn less_or_equal(self, a: T, b: T) -> bool {
        a <= b
    }
    #[inline(always)]
    fn and(self, a: bool, b: bool) -> bool {
        a & b
    }
    #[inline(always)]
    fn bits(self, mask: bool) -> u32 {
        mask.into()
    }
    #[inline(always)]
    fn select(self, mask: bool, yes: T, no: T) -> T {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn sum(self, a: T) -> T {
        a
    }
    #[inline(always)]
    fn previous(self, before: T, _: T) -> T {
        before
    }
    #[inline(always)]
    fn next(self, _: T, after: T) -> T {
        after
    }
}
