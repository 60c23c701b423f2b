//! The queue with finite sources.

use super::Real;
use crate::pointer::{answer, read};
use crate::status::Status;
use bdq::{FiniteSource, FiniteSourceMetrics, FiniteSourceParams};

/// Every steady-state measure of a queue with finite sources: machine repair, or Engset.
#[unsafe(export_name = twin!("bdq_finite_source_steady"))]
unsafe extern "C" fn steady(
    model: *const FiniteSourceParams<Real>,
    metrics: *mut FiniteSourceMetrics<Real>,
) -> Status {
    unsafe { answer(metrics, || FiniteSource::new(read(model)?)?.steady()) }
}
