//! A small library with one fault, chosen by `--cfg fault="..."`, that `check-sealed` must find.
#![no_std]

#[path = "../../src/panic.rs"]
mod panic;

#[unsafe(no_mangle)]
extern "C" fn bdq_sound(values: &[u8; 8], index: usize) -> u8 {
    values[index % 8]
}

#[cfg(fault = "panic")]
#[unsafe(no_mangle)]
extern "C" fn bdq_faulty(values: &[u8; 8], index: usize) -> u8 {
    values[index]
}

#[cfg(fault = "malloc")]
#[unsafe(no_mangle)]
extern "C" fn bdq_faulty(size: usize) -> *mut u8 {
    unsafe extern "C" {
        safe fn malloc(size: usize) -> *mut u8;
    }
    malloc(size)
}

#[cfg(fault = "arena")]
#[unsafe(no_mangle)]
extern "C" fn bdq_faulty() -> *mut u8 {
    static mut ARENA: [u8; 4096] = [0; 4096];
    (&raw mut ARENA).cast()
}

#[cfg(fault = "fmt")]
#[unsafe(no_mangle)]
extern "C" fn bdq_faulty(value: u32) -> usize {
    use core::fmt::{Result, Write};
    struct Length(usize);
    impl Write for Length {
        fn write_str(&mut self, text: &str) -> Result {
            self.0 += text.len();
            Ok(())
        }
    }
    let mut length = Length(0);
    let _ = write!(length, "{value:5}");
    length.0
}
