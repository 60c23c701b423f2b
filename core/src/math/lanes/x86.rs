//! AVX-512 and AVX2.

use super::vector::{Call, lanes, scalar};
use super::{Cap, Kernel, Lanes};
use crate::math::Real;
use core::marker::PhantomData;
use pulp::Simd;
use pulp::x86::{V3, V4};

// `pulp` asks only the processor; these also ask whether the system saves the wide registers.
cpufeatures::new!(avx512, "avx512f");
cpufeatures::new!(avx2, "avx2", "fma");

#[inline(always)]
pub fn dispatch<T: Real, K: Kernel<T>>(cap: Cap, kernel: K) -> K::Output
where
    V3: Lanes<T>,
    V4: Lanes<T>,
{
    if cap >= Cap::Bits512
        && avx512::get()
        && let Some(simd) = V4::try_new()
    {
        simd.vectorize(Call(simd, kernel, PhantomData))
    } else if cap >= Cap::Bits256
        && avx2::get()
        && let Some(simd) = V3::try_new()
    {
        simd.vectorize(Call(simd, kernel, PhantomData))
    } else {
        scalar(kernel)
    }
}

lanes!(f64, V4, 8, |simd, mask, low, high|
    any: mask.0 != 0,
    previous: simd.avx512f._mm512_alignr_epi64::<7>(high, low),
    next: simd.avx512f._mm512_alignr_epi64::<1>(high, low),
);
lanes!(f32, V4, 16, |simd, mask, low, high|
    any: mask.0 != 0,
    previous: simd.avx512f._mm512_alignr_epi32::<15>(high, low),
    next: simd.avx512f._mm512_alignr_epi32::<1>(high, low),
);
lanes!(f64, V3, 4, |simd, mask, low, high|
    any: simd.avx._mm256_movemask_pd(pulp::cast(mask)) != 0,
    previous: simd.avx2._mm256_alignr_epi8::<8>(high, simd.avx2._mm256_permute2x128_si256::<0x21>(low, high)),
    next: simd.avx2._mm256_alignr_epi8::<8>(simd.avx2._mm256_permute2x128_si256::<0x21>(low, high), low),
);
lanes!(f32, V3, 8, |simd, mask, low, high|
    any: simd.avx._mm256_movemask_ps(pulp::cast(mask)) != 0,
    previous: simd.avx2._mm256_alignr_epi8::<12>(high, simd.avx2._mm256_permute2x128_si256::<0x21>(low, high)),
    next: simd.avx2._mm256_alignr_epi8::<4>(simd.avx2._mm256_permute2x128_si256::<0x21>(low, high), low),
);
