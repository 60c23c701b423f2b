//! The retrial queue.

use super::Real;
use crate::pointer::{answer, output, read};
use crate::status::Status;
use bdq::{Retrial, RetrialMetrics, RetrialParams};

work_len! {
    /// The `work_len` that `bdq_retrial_steady` needs, in either precision and for any orbit.
    BDQ_RETRIAL_WORK_LEN(phases) = (phases + 1) * (2 * phases + 7);
    bdq::retrial_work_len(phases as u32)
}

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
