//! Checks on the caller's pointers.
//!
//! Every exported function has one contract: a pointer that is not NULL points to as many elements
//! as the call says, and nothing else touches them during the call. NULL, misalignment, impossible
//! lengths and overlap are refused here. Structs are read before anything is written, and results
//! are written last, so those two may overlap anything.

use crate::status::{Status, status};
use bdq::Error;

#[inline(always)]
pub(crate) fn check<T>(pointer: *const T) -> Result<(), Error> {
    if pointer.is_null() {
        refuse(Error::NullPointer)
    } else if !pointer.is_aligned() {
        refuse(Error::Misaligned)
    } else {
        Ok(())
    }
}

/// Keeps refusals off the straight path.
#[cfg_attr(not(target_os = "none"), cold)]
#[inline(always)]
fn refuse(error: Error) -> Result<(), Error> {
    Err(error)
}

/// The caller's struct where it lies, for a call that writes nothing while it has it.
#[inline(always)]
pub(crate) unsafe fn borrow<'a, T>(pointer: *const T) -> Result<&'a T, Error> {
    check(pointer)?;
    Ok(unsafe { &*pointer })
}

/// A copy of the caller's struct.
#[inline(always)]
pub(crate) unsafe fn read<T: Copy>(pointer: *const T) -> Result<T, Error> {
    unsafe { borrow(pointer) }.copied()
}

/// Runs `call`, and writes its result to `out` only if it succeeds.
#[inline(always)]
pub(crate) unsafe fn answer<T>(out: *mut T, call: impl FnOnce() -> Result<T, Error>) -> Status {
    status(|| {
        check(out)?;
        let result = call()?;
        unsafe { out.write(result) };
        Ok(())
    })
}

/// The addresses that one of the caller's arrays covers.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: usize,
    end: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn of<T>(pointer: *const T, len: usize) -> Result<Self, Error> {
        check(pointer)?;
        let start = pointer.addr();
        let end = len
            .checked_mul(size_of::<T>())
            .filter(|&bytes| isize::try_from(bytes).is_ok())
            .and_then(|bytes| start.checked_add(bytes))
            .ok_or(Error::LongBuffer)?;
        Ok(Self { start, end })
    }
}

/// The caller's array, to read, and its span.
#[inline(always)]
pub(crate) unsafe fn input<'a, T>(pointer: *const T, len: usize) -> Result<(&'a [T], Span), Error> {
    let span = Span::of(pointer, len)?;
    Ok((unsafe { core::slice::from_raw_parts(pointer, len) }, span))
}

/// The caller's array, to write, and its span. `others` are the call's other arrays.
#[inline(always)]
pub(crate) unsafe fn output<'a, T>(
    pointer: *mut T,
    len: usize,
    others: &[Span],
) -> Result<(&'a mut [T], Span), Error> {
    let span = Span::of(pointer, len)?;
    if others.iter().any(|other| other.start < span.end && span.start < other.end) {
        return Err(Error::Overlap);
    }
    Ok((unsafe { core::slice::from_raw_parts_mut(pointer, len) }, span))
}
