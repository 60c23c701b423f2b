//! Admission control and dispatch.

mod gate;

pub use gate::{Gate, GateConfig, GateMetrics};
