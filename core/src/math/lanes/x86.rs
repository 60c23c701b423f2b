//! AVX-512 and AVX2.

#![allow(
    unsafe_code,
    reason = "`pulp`'s safe masked loads jump through a table, and its safe tokens each test a flag"
)]

use super::vector::{Call, lanes, scalar};
use super::{Cap, Kernel, Lanes};
use crate::math::Real;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use pulp::Simd;
use pulp::x86::{V3, V4};

// `pulp` asks only the processor; these also ask whether the system saves the wide registers.
cpufeatures::new!(avx512, "avx512f");
cpufeatures::new!(avx2, "avx2", "fma");

/// The widest [`Cap`] that works here, as a number. It is 0 until the first call has looked.
static WIDEST: AtomicU8 = AtomicU8::new(0);

#[inline(always)]
pub fn dispatch<T: Real, K: Kernel<T>>(cap: Cap, kernel: K) -> K::Output
where
    V3: Lanes<T>,
    V4: Lanes<T>,
{
    let widest = WIDEST.load(Relaxed);
    if cap >= Cap::Bits512 && widest > Cap::Bits256 as u8 {
        // SAFETY: `widest` gives this width only where the token is available.
        let simd = unsafe { V4::new_unchecked() };
        simd.vectorize(Call(simd, kernel, PhantomData))
    } else if cap >= Cap::Bits256 && widest >= Cap::Bits256 as u8 {
        // SAFETY: `widest` gives either vector width only where this token is available.
        let simd = unsafe { V3::new_unchecked() };
        simd.vectorize(Call(simd, kernel, PhantomData))
    } else if cap == Cap::Scalar || widest != 0 {
        scalar(kernel)
    } else {
        look_first(kernel, cap)
    }
}

/// It takes the kernel along, so that no other call has to save registers around it.
#[cold]
#[inline(never)]
fn look_first<T: Real, K: Kernel<T>>(kernel: K, cap: Cap) -> K::Output
where
    V3: Lanes<T>,
    V4: Lanes<T>,
{
    WIDEST.store(widest() as u8, Relaxed);
    dispatch(cap, kernel)
}

fn widest() -> Cap {
    if !(avx2::get() && V3::is_available()) {
        Cap::Scalar
    } else if avx512::get() && V4::is_available() {
        Cap::Bits512
    } else {
        Cap::Bits256
    }
}

/// AVX-512's masked loads and stores.
macro_rules! masked_512 {
    ($t:ty, $load:ident, $store:ident) => {
        #[inline(always)]
        fn load_or(self, values: &[$t], fill: $t) -> Self::Vector {
            let (fill, mask) = (pulp::cast(self.splat(fill)), low_bits(values.len()) as _);
            // SAFETY: the mask's lanes lie in `values`, and no other is read.
            pulp::cast(unsafe { self.avx512f.$load(fill, mask, values.as_ptr()) })
        }

        #[inline(always)]
        fn store_some(self, values: &mut [$t], a: Self::Vector) {
            let mask = low_bits(values.len()) as _;
            // SAFETY: the mask's lanes lie in `values`, and no other is written.
            unsafe { self.avx512f.$store(values.as_mut_ptr(), mask, pulp::cast(a)) }
        }
    };
}

/// AVX2's masked load. Its masked store is slow on AMD.
macro_rules! masked_256 {
    ($t:ty, $load:ident) => {
        #[inline(always)]
        fn load_or(self, values: &[$t], fill: $t) -> Self::Vector {
            let mask = Lanes::<$t>::leading(self, values.len().min(8));
            // SAFETY: the mask's lanes lie in `values`, and no other is read.
            let some = unsafe { self.avx.$load(values.as_ptr(), pulp::cast(mask)) };
            Lanes::<$t>::select(self, mask, pulp::cast(some), self.splat(fill))
        }
    };
}

#[inline(always)]
fn low_bits(count: usize) -> u32 {
    (1 << count.min(16)) - 1
}

lanes!(f64, V4, 8, |simd, mask, low, high|
    bits: mask.0.into(),
    previous: simd.avx512f._mm512_alignr_epi64::<7>(high, low),
    next: simd.avx512f._mm512_alignr_epi64::<1>(high, low),
    masked_512!(f64, _mm512_mask_loadu_pd, _mm512_mask_storeu_pd);
);
lanes!(f32, V4, 16, |simd, mask, low, high|
    bits: mask.0.into(),
    previous: simd.avx512f._mm512_alignr_epi32::<15>(high, low),
    next: simd.avx512f._mm512_alignr_epi32::<1>(high, low),
    masked_512!(f32, _mm512_mask_loadu_ps, _mm512_mask_storeu_ps);
);
lanes!(f64, V3, 4, |simd, mask, low, high|
    bits: simd.avx._mm256_movemask_pd(pulp::cast(mask)) as u32,
    previous: simd.avx2._mm256_alignr_epi8::<8>(high, simd.avx2._mm256_permute2x128_si256::<0x21>(low, high)),
    next: simd.avx2._mm256_alignr_epi8::<8>(simd.avx2._mm256_permute2x128_si256::<0x21>(low, high), low),
    masked_256!(f64, _mm256_maskload_pd);
);
lanes!(f32, V3, 8, |simd, mask, low, high|
    bits: simd.avx._mm256_movemask_ps(pulp::cast(mask)) as u32,
    previous: simd.avx2._mm256_alignr_epi8::<12>(high, simd.avx2._mm256_permute2x128_si256::<0x21>(low, high)),
    next: simd.avx2._mm256_alignr_epi8::<4>(simd.avx2._mm256_permute2x128_si256::<0x21>(low, high), low),
    masked_256!(f32, _mm256_maskload_ps);
);
