//! The retrial queue.

use super::Real;
use crate::pointer::{answer, output, read};
use crate::status::Status;
use bdq::{Retrial, RetrialMetrics, RetrialParams};

/// Every steady-state measure of the retrial queue, in time linear in `orbit_capacity`.
#[unsafe(export_name = twin!("bdq_retrial_steady"))]
unsafe extern "C" fn steady(
    queue: *const RetrialParams<Real>,
    work: *mut Real,
    work_len: usize,
    metrics: *mut RetrialMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || Retrial::new(read(queue)?)?.steady(output(work, work_len, &[])?.0))
    }
}
