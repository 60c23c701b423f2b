//! Any birth-death chain.

pub(crate) mod ramp;
