//! Blocking for short `f32` queues on an Arm chip with an FPU, at two instructions a state.
//! The compiler's version of the same method takes a fifth more.
//!
//! With r a state's death rate over the arrival rate, the total weight over the newest state's
//! follows x' = 1 + r x. Two states at once make x'' = a + b x, with a = 1 + r2 and b = r1 r2.
//! Along the line r grows evenly, so a and b go on by finite differences. Every term is positive.

use super::QueueParams;
use crate::math::Real;

/// Two states. `$a` becomes the new x, and `$next` the new a. s6 is b, s7 and s8 are its first and
/// second differences, and s9 is that of a.
#[rustfmt::skip]
macro_rules! pair {
    ($x:literal, $a:literal, $next:literal) => {
        concat!(
            "vadd.f32 ", $next, ", ", $a, ", s9\n",
            "vmla.f32 ", $a, ", s6, ", $x, "\n",
            "vadd.f32 s6, s6, s7\n",
            "vadd.f32 s7, s7, s8\n",
        )
    };
}

/// Eight states, which leave x in s4 and a in s5, where they found them.
macro_rules! four_pairs {
    () => {
        concat!(
            pair!("s4", "s5", "s0"),
            pair!("s5", "s0", "s1"),
            pair!("s0", "s1", "s4"),
            pair!("s1", "s4", "s5"),
        )
    };
}

/// `None` unless the fields are plainly valid, the capacity is at most 64 and the sum is in range.
#[inline(always)]
#[expect(unsafe_code, reason = "assembly")]
pub(super) fn short_blocking<T: Real>(params: &QueueParams<T>) -> Option<T> {
    if !T::SINGLE {
        return None;
    }
    let inverse: f32;
    // SAFETY: T is `f32`, so `params` is seven words, which are only read. This ABI needs an FPU.
    unsafe {
        core::arch::asm!(
            // arrival_rate, service_rate, renege_rate, feedback, resubmit
            "vldm {params}, {{s0-s4}}",
            "vmov.f32 s5, #-1.0",
            // As integers, negative numbers and NaN are above every bound.
            "ldrd r2, r3, [{params}, #12]",
            "ldr r4, [{params}]",
            "ldr r12, [{params}, #8]",
            "cmp r2, #0x3f800000",
            "itttt ls",
            "cmpls r3, #0x3f800000",
            "cmpls r4, #0x7f000000",
            "ldrdls r2, r3, [{params}, #20]",
            "cmpls r12, #0x7f000000",
            "ittt ls",
            "cmpls r3, #64",
            "cmpls r2, r3",
            "subls r3, r3, r2",
            "bhi 9f",
            // A service rate that is too small. One that is not finite spoils the sum.
            "vmov.f32 s10, #1.0",
            "vsub.f32 s3, s10, s3",
            "vmul.f32 s1, s1, s3",
            "vmov r4, s1",
            "cmp r4, #0x00800000",
            "blt 9f",
            "subs r2, #1",
            "bcc 9f",
            "vsub.f32 s4, s10, s4",
            "vmul.f32 s2, s2, s4",
            "vdiv.f32 s3, s1, s0",
            "vdiv.f32 s2, s2, s0",

            // The servers, one by one: s3 is r, and s5 is x.
            "vadd.f32 s5, s3, s10",
            "beq 3f",
            "vmov.f32 s1, s3",
            "2: vadd.f32 s3, s3, s1",
            "vmul.f32 s5, s5, s3",
            "vadd.f32 s5, s5, s10",
            "subs r2, #1",
            "bne 2b",
            // An odd place in the line.
            "3: lsrs r3, r3, #1",
            "bcc 4f",
            "vadd.f32 s3, s3, s2",
            "vmul.f32 s5, s5, s3",
            "vadd.f32 s5, s5, s10",
            "4: beq 9f",

            // The first pair's coefficients.
            "vmov.f32 s4, s5",
            "vadd.f32 s0, s3, s2",
            "vadd.f32 s1, s0, s2",
            "vadd.f32 s9, s2, s2",
            "vadd.f32 s5, s1, s10",
            "vmul.f32 s6, s0, s1",
            "vadd.f32 s8, s9, s9",
            "vmul.f32 s7, s8, s1",
            "vmla.f32 s7, s9, s2",
            "vmul.f32 s8, s8, s9",

            // Every pair but the last, by the bits of their count.
            "subs r3, #1",
            "lsls r2, r3, #31",
            "bpl 5f",
            pair!("s4", "s5", "s0"),
            "vmov.f32 s4, s5",
            "vmov.f32 s5, s0",
            "5: bcc 6f",
            "vmov.f32 s0, s4",
            pair!("s0", "s5", "s4"),
            pair!("s5", "s4", "s0"),
            "vmov.f32 s5, s0",
            "6: lsrs r3, r3, #3",
            "bcc 7f",
            four_pairs!(),
            "7: beq 22f",
            "8:",
            four_pairs!(),
            four_pairs!(),
            "subs r3, #1",
            "bne 8b",
            "22: vmla.f32 s5, s6, s4",
            "9: vmov r2, s5",
            params = in(reg) params,
            out("r2") inverse, out("r3") _, out("r4") _, out("r12") _,
            out("s0") _, out("s1") _, out("s2") _, out("s3") _, out("s4") _, out("s5") _,
            out("s6") _, out("s7") _, out("s8") _, out("s9") _, out("s10") _,
            options(pure, readonly, nostack),
        );
    }
    // SAFETY: T is `f32`.
    (inverse.to_bits() <= 0x7f00_0000)
        .then(|| unsafe { core::mem::transmute_copy(&(1.0 / inverse)) })
}
