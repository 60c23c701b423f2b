//! The panic handler, which exists to be optimized away.

/// Nothing defines the symbol that this calls, so a library with a path to a panic does not link.
/// An archive for Windows or macOS keeps the handler even unused, so there it must call a real one.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        #[cfg_attr(any(windows, target_vendor = "apple"), link_name = "abort")]
        safe fn a_panic_is_reachable_in_bdq() -> !;
    }
    a_panic_is_reachable_in_bdq()
}
