//! The float trait, special functions and vector lanes.

pub(crate) mod excess;
pub(crate) mod gamma;
pub(crate) mod geometric;
pub(crate) mod hint;
pub(crate) mod lanes;
pub(crate) mod negative_binomial;
pub(crate) mod polynomial;
pub(crate) mod quadrature;
mod real;
mod root;
pub(crate) mod rough;
pub(crate) mod search;
pub(crate) mod sum;
pub(crate) mod wide;

pub use real::Real;
pub(crate) use real::{Float, flush, tiny};
