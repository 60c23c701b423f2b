//! The queue with a fixed timeout.

use super::Real;
use crate::pointer::{answer, read};
use crate::status::Status;
use bdq::{FixedTimeout, FixedTimeoutMetrics, FixedTimeoutParams};

/// Every steady-state measure of a queue whose tasks leave after waiting exactly `timeout`.
#[unsafe(export_name = twin!("bdq_fixed_timeout_steady"))]
unsafe extern "C" fn steady(
    model: *const FixedTimeoutParams<Real>,
    metrics: *mut FixedTimeoutMetrics<Real>,
) -> Status {
    unsafe { answer(metrics, || FixedTimeout::new(read(model)?)?.steady()) }
}
