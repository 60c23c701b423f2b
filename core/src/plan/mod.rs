//! Sizing: searches over the queue for the edge of a target.

mod rate;
mod scan;
mod size;
mod target;

pub use target::Target;
