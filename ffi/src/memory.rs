//! Copying and clearing words on Arm chips. The compiler's own routines take 1.4 KB of flash, and
//! bdq moves only a few small structs. Sealing keeps these private.
//!
//! The writes are volatile, or the compiler would turn each loop into a call to itself.

use core::mem::MaybeUninit;

/// A struct's padding is copied too.
type Word = MaybeUninit<u32>;

#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn __aeabi_memcpy4(to: *mut Word, from: *const Word, bytes: usize) {
    for word in 0..bytes / 4 {
        unsafe { to.add(word).write_volatile(from.add(word).read()) };
    }
    let words = bytes / 4;
    unsafe { __aeabi_memcpy(to.add(words).cast(), from.add(words).cast(), bytes % 4) }
}

/// Code that is optimized for size calls this one, even for words.
#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn __aeabi_memcpy(
    to: *mut MaybeUninit<u8>,
    from: *const MaybeUninit<u8>,
    bytes: usize,
) {
    for byte in 0..bytes {
        unsafe { to.add(byte).write_volatile(from.add(byte).read()) };
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __aeabi_memcpy8(to: *mut Word, from: *const Word, bytes: usize) {
    unsafe { __aeabi_memcpy4(to, from, bytes) }
}

#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn __aeabi_memclr4(to: *mut u32, bytes: usize) {
    for word in 0..bytes / 4 {
        unsafe { to.add(word).write_volatile(0) };
    }
    for byte in bytes & !3..bytes {
        unsafe { to.cast::<u8>().add(byte).write_volatile(0) };
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __aeabi_memclr8(to: *mut u32, bytes: usize) {
    unsafe { __aeabi_memclr4(to, bytes) }
}
