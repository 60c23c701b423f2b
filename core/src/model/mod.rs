//! The queueing models, one to a file or folder.

mod balancer;
mod queue;

pub use balancer::{Balancer, BalancerMetrics, BalancerParams};
pub use queue::{Metrics, Queue, QueueParams, TransientMetrics, erlang_b, erlang_c, fill_work_len};
