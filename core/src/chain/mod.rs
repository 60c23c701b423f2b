//! Any birth-death chain.
