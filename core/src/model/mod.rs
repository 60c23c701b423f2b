//! The queueing models, one to a file or folder.

mod balancer;
mod bursty;
mod erlang_service;
mod finite_source;
mod fixed_timeout;
mod general;
pub(crate) mod latency;
mod load_dependent;
mod priority;
mod queue;
mod retrial;
mod split_merge;

pub use balancer::{Balancer, BalancerMetrics, BalancerParams};
pub use bursty::{Bursty, BurstyParams, bursty_work_len};
pub use erlang_service::{
    ErlangService, ErlangServiceMetrics, ErlangServiceParams, erlang_service_work_len,
};
pub use finite_source::{FiniteSource, FiniteSourceMetrics, FiniteSourceParams};
pub use fixed_timeout::{FixedTimeout, FixedTimeoutMetrics, FixedTimeoutParams};
pub use general::{General, GeneralParams};
pub use load_dependent::{LoadDependent, LoadDependentParams};
pub use priority::{Priority, PriorityClass, PriorityMetrics};
pub use queue::{Metrics, Queue, QueueParams, TransientMetrics, erlang_b, erlang_c, fill_work_len};
pub use queue::{Period, forecast_work_len};
pub use queue::{erlang_b_fractional, erlang_c_fractional};
pub use retrial::{Retrial, RetrialMetrics, RetrialParams, retrial_work_len};
pub use split_merge::{SplitMerge, SplitMergeMetrics, SplitMergeParams};
