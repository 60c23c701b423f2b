//! Queueing models that run inside a request path or on a microcontroller:
//! no heap, no operating system, no panic, and a bounded cost for every call.
//!
//! ```
//! use bdq::{Queue, QueueParams};
//!
//! let params = QueueParams { arrival_rate: 85.0, service_rate: 30.0, servers: 3, capacity: 50, ..Default::default() };
//! let queue = Queue::new(params)?;
//! assert!(queue.blocking() < 0.004 && queue.wait_quantile(0.99)? < 0.7);
//! # Ok::<(), bdq::Error>(())
//! ```
//!
//! Each model is a struct of fields, a `new` that checks them, and methods that answer questions, in
//! `f64` or `f32`. The caller owns all storage. A refused call gives an [`Error`] and changes nothing.
//!
//! | layer | what it offers |
//! | --- | --- |
//! | chains | [`Chain`]: any birth-death chain, steady or over time; [`Forecast`] holds its buffers |
//! | models | [`Queue`] (M/M/c/N, Erlang A, B and C), [`Bursty`], [`General`], [`LoadDependent`], [`FixedTimeout`], [`FiniteSource`], [`Balancer`], [`ErlangService`], [`Priority`], [`Retrial`], [`SplitMerge`] |
//! | sizing | [`QueueParams::size`], and the same for other models: servers, room or traffic that meet a list of [`Bound`]s |
//! | control | [`Gate`] admits what can meet a deadline; [`Dispatcher`] picks a backend |
//!
//! The cargo features are `sim` (a task-level simulator), `defmt` and `micromath`.

#![cfg_attr(not(test), no_std)]
#![deny(unsafe_code, missing_docs)]

mod chain;
mod control;
mod error;
mod limits;
mod math;
mod model;
mod plan;
#[cfg(feature = "sim")]
pub mod sim;

pub use chain::{Chain, Forecast, rk4_varying, transient_work_len};
#[doc(hidden)]
pub use chain::{Method, chain_distribution};
pub use control::*;
pub use error::Error;
pub use limits::*;
pub use math::Real;
pub use model::*;
pub use plan::{Bound, Size, Target, Vary};
