//! The panic handler, which exists to be optimized away.

/// Nothing defines the symbol that this calls, so a library with a path to a panic does not link.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn a_panic_is_reachable_in_bdq() -> !;
    }
    a_panic_is_reachable_in_bdq()
}
