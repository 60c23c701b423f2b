//! One server with Erlang service.

use super::Real;
use crate::pointer::{answer, output, read};
use crate::status::{Status, status};
use bdq::{ErlangService, ErlangServiceMetrics, ErlangServiceParams};

/// Every steady-state measure of a server with Erlang service.
/// `work_len` is at least `BDQ_ERLANG_SERVICE_WORK_LEN(phases)`.
#[unsafe(export_name = twin!("bdq_erlang_service_steady"))]
unsafe extern "C" fn steady(
    model: *const ErlangServiceParams<Real>,
    work: *mut Real,
    work_len: usize,
    metrics: *mut ErlangServiceMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || ErlangService::new(read(model)?)?.steady(output(work, work_len, &[])?.0))
    }
}

/// Writes to `p[n]` the steady-state probability of n tasks in the system.
/// A bounded queue needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
/// An unbounded one gives its first `len` probabilities.
/// `work_len` is at least `BDQ_ERLANG_SERVICE_WORK_LEN(phases)`.
#[unsafe(export_name = twin!("bdq_erlang_service_distribution"))]
unsafe extern "C" fn distribution(
    model: *const ErlangServiceParams<Real>,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    status(|| unsafe {
        let model = ErlangService::new(read(model)?)?;
        let (p, span) = output(p, len, &[])?;
        model.distribution(p, output(work, work_len, &[span])?.0)
    })
}
