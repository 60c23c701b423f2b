//! The square root. It is correctly rounded everywhere, so these give the same bits as libm.

#![allow(unsafe_code, reason = "`core` has no stable square root")]

pub use arch::{sqrt, sqrtf};

/// libm's is assembly in SSE's encoding. Inlined among AVX instructions, it stalls for 100 cycles.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod arch {
    use core::arch::x86_64::{
        _mm_cvtsd_f64, _mm_cvtss_f32, _mm_set_sd, _mm_set_ss, _mm_sqrt_sd, _mm_sqrt_ss,
    };

    #[inline(always)]
    pub fn sqrt(x: f64) -> f64 {
        // SAFETY: the target has SSE2.
        unsafe { _mm_cvtsd_f64(_mm_sqrt_sd(_mm_set_sd(x), _mm_set_sd(x))) }
    }

    #[inline(always)]
    pub fn sqrtf(x: f32) -> f32 {
        // SAFETY: the target has SSE2.
        unsafe { _mm_cvtss_f32(_mm_sqrt_ss(_mm_set_ss(x))) }
    }
}

/// libm's takes 480 bytes of flash.
#[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
mod arch {
    pub use libm::sqrt;

    #[inline(always)]
    pub fn sqrtf(mut x: f32) -> f32 {
        // SAFETY: this ABI needs an FPU, and only the declared registers change.
        unsafe {
            core::arch::asm!(
                "vmov s0, {0}", "vsqrt.f32 s0, s0", "vmov {0}, s0",
                inout(reg) x, out("s0") _, options(pure, nomem, nostack, preserves_flags),
            );
        }
        x
    }
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "arm", target_abi = "eabihf")
)))]
use libm as arch;
