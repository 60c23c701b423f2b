//! Sizing: one search for the edge of a list of bounds, over any model.

mod bound;
mod bounded;
mod descent;
mod edge;
mod models;
mod peak;
mod problem;
mod rate;
mod scan;
mod size;
mod target;

pub use bound::Bound;
pub use problem::{Size, Vary};
pub use target::Target;
