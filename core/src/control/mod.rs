//! Admission control and dispatch.

mod dispatch;
mod gate;

pub use dispatch::{BackendParams, BackendSlot, Backends, Dispatcher, Policy};
pub use gate::{Gate, GateConfig, GateMetrics};
