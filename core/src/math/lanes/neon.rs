//! NEON.

use super::vector::{Call, lanes, scalar};
use super::{Cap, Kernel, Lanes};
use crate::math::Real;
use core::marker::PhantomData;
use pulp::Simd;
use pulp::aarch64::Neon;

#[inline(always)]
pub fn dispatch<T: Real, K: Kernel<T>>(cap: Cap, kernel: K) -> K::Output
where
    Neon: Lanes<T>,
{
    if cap > Cap::Scalar
        && let Some(simd) = Neon::try_new()
    {
        simd.vectorize(Call(simd, kernel, PhantomData))
    } else {
        scalar(kernel)
    }
}

lanes!(f64, Neon, 2, |simd, mask, low, high|
    bits: pulp::cast::<_, [u64; 2]>(mask).iter().zip([1, 2]).map(|(&lane, bit)| lane as u32 & bit).sum(),
    previous: simd.neon.vextq_u64::<1>(low, high),
    next: simd.neon.vextq_u64::<1>(low, high),
);
lanes!(f32, Neon, 4, |simd, mask, low, high|
    bits: pulp::cast::<_, [u32; 4]>(mask).iter().zip([1, 2, 4, 8]).map(|(lane, bit)| lane & bit).sum(),
    previous: simd.neon.vextq_u32::<3>(low, high),
    next: simd.neon.vextq_u32::<1>(low, high),
);
