//! The float trait, special functions and vector lanes.

<<<<<<< Updated upstream
pub(crate) mod gamma;
mod polynomial;
pub(crate) mod quadrature;
=======
pub(crate) mod lanes;
>>>>>>> Stashed changes
mod real;
pub(crate) mod sum;

pub use real::Real;
