//! Hints to the compiler. None changes a result.

/// Marks a branch that is rare or slow anyway, so that the other runs straight through and keeps its registers.
#[cold]
#[inline(always)]
pub fn rarely() {}

/// Inlines a function on a host, and keeps one copy of it on a chip.
macro_rules! inline_on_hosts {
    ($function:item) => {
        #[cfg_attr(target_os = "none", inline(never))]
        #[cfg_attr(not(target_os = "none"), inline(always))]
        $function
    };
}
pub(crate) use inline_on_hosts;
