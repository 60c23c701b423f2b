//! Queueing models that run inside a request path or on a microcontroller:
//! no heap, no operating system, no panic, and a bounded cost for every call.

#![cfg_attr(not(test), no_std)]
#![deny(unsafe_code, missing_docs)]

pub mod chain;
mod control;
mod error;
mod limits;
mod math;
mod model;
mod plan;
#[cfg(feature = "sim")]
pub mod sim;

pub use chain::transient_work_len;
pub use control::*;
pub use error::Error;
pub use limits::*;
pub use math::Real;
pub use model::*;
pub use plan::Target;
