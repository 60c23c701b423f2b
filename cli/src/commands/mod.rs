//! One file for each command: its flags, and its report.

pub mod fit;
pub mod forecast;
pub mod queue;
pub mod replay;
pub mod size;
