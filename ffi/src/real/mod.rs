//! The functions that hold a real, compiled once for each precision.

use super::Real;

mod balancer;
mod bursty;
mod chain;
mod dispatch;
mod erlang_service;
mod finite_source;
mod fixed_timeout;
mod fractional;
mod general;
mod latency;
mod load_dependent;
mod priority;
mod queue;
mod retrial;
mod sizing;
mod split_merge;
mod transient;
mod wait;
