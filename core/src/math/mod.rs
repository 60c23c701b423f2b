//! The float trait, special functions and vector lanes.

mod real;

pub use real::Real;
