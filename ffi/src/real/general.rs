//! Gaps and services of any variability.

use super::Real;
use super::sizing::varied;
use crate::pointer::{answer, input, read};
use crate::status::Status;
use bdq::{Bound, General, GeneralParams, Metrics, Size};

/// An approximation of every steady-state measure. It is exact for M/M/c/N, M/G/1, M/G/c/c, and gamma
/// gaps before exponential servers with no line or an unbounded one.
#[unsafe(export_name = twin!("bdq_general_steady"))]
unsafe extern "C" fn steady(
    model: *const GeneralParams<Real>,
    metrics: *mut Metrics<Real>,
) -> Status {
    unsafe { answer(metrics, || General::new(read(model)?)?.steady()) }
}

/// An approximation of the chance that an admitted task waits longer than `t`. It is exact for
/// M/M/c/N, and for gamma gaps before exponential servers with an unbounded line.
#[unsafe(export_name = twin!("bdq_general_wait_over"))]
unsafe extern "C" fn wait_over(model: *const GeneralParams<Real>, t: Real, p: *mut Real) -> Status {
    unsafe { answer(p, || General::new(read(model)?)?.wait_over(t)) }
}

/// As `bdq_queue_size`, and as approximate as `bdq_general_steady` is.
#[unsafe(export_name = twin!("bdq_general_size"))]
unsafe extern "C" fn size(
    model: *const GeneralParams<Real>,
    vary: u32,
    bounds: *const Bound<Real>,
    count: usize,
    size: *mut Size<Real>,
) -> Status {
    unsafe { answer(size, || read(model)?.size(varied(vary)?, input(bounds, count)?.0)) }
}
