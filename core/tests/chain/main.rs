//! Chains and forecasts. They share one program, since each would compile the same solvers again.

#[path = "../common/mod.rs"]
mod common;
mod exact;
mod horizons;
mod long_horizons;
mod own_rates;
mod transient;
