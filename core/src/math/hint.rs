//! Hints to the compiler. None changes a result.

/// Marks a branch that is rare or slow anyway, so that the other runs straight through and keeps its registers.
#[cold]
#[inline(always)]
pub fn rarely() {}

/// Aligns the caller's stack frame to a cache line. The compiler spills vectors wherever the frame
/// happens to lie, and one that straddles two lines takes twice as long to load.
#[inline(always)]
pub fn align_frame() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "a type with no size takes no place")] u8);
    if super::lanes::HOST {
        core::hint::black_box(&mut Line(0));
    }
}

/// Inlines a function on a host, and keeps one copy of it on a chip.
macro_rules! inline_on_hosts {
    ($function:item) => {
        #[cfg_attr(target_os = "none", inline(never))]
        #[cfg_attr(not(target_os = "none"), inline(always))]
        $function
    };
}
pub(crate) use inline_on_hosts;
