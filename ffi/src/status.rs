//! Statuses and their messages.

use bdq::Error;
use core::ffi::c_char;

/// `BDQ_OK`, or the `BDQ_ERR_` code of the cause. A call that fails leaves its outputs as they were.
pub type Status = i32;

/// The status of `call`.
#[inline(always)]
pub(crate) fn status(call: impl FnOnce() -> Result<(), Error>) -> Status {
    call().map_or_else(Error::code, |()| 0)
}

/// A sentence that names the input and the rule it broke. The string is static, and never NULL.
#[unsafe(no_mangle)]
extern "C" fn bdq_status_message(status: Status) -> *const c_char {
    match Error::from_code(status) {
        Some(error) => error.message(),
        None if status == 0 => c"success",
        None => c"unknown status",
    }
    .as_ptr()
}
