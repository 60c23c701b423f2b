//! What depends on the chip: the entry point, the logger and the way out.

#![no_std]
#![no_main]

use defmt_semihosting as _;
use semihosting::process::exit;
#[cfg(target_arch = "arm")]
use {cortex_m as _, cortex_m_rt::entry};
#[cfg(target_arch = "riscv32")]
use {riscv as _, riscv_rt::entry};

#[entry]
fn main() -> ! {
    if let Err(error) = firmware::plan().and_then(|()| firmware::shed()) {
        defmt::error!("{}", error);
        exit(1);
    }
    exit(0)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(2)
}
