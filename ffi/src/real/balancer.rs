//! A balancer before a pool.

use super::Real;
use crate::pointer::{answer, read};
use crate::status::Status;
use bdq::{Balancer, BalancerMetrics, BalancerParams};

/// Every steady-state measure of a balancer (M/M/1) and the pool behind it (M/M/m).
#[unsafe(export_name = twin!("bdq_balancer_steady"))]
unsafe extern "C" fn steady(
    balancer: *const BalancerParams<Real>,
    metrics: *mut BalancerMetrics<Real>,
) -> Status {
    unsafe { answer(metrics, || Balancer::new(read(balancer)?)?.steady()) }
}
