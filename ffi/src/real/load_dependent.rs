//! A server whose pace depends on its load.

use super::Real;
use super::sizing::varied;
use crate::pointer::{answer, input, read};
use crate::status::Status;
use bdq::{Bound, Error, LoadDependent, Metrics, Size};

/// Poisson arrivals to a server that works on several tasks at once, and is slower for each as they
/// grow in number: a batching inference server, or a processor that thrashes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct LoadDependentParams<T> {
    /// Entry n - 1 is 1 over a task's mean service time while n are in service.
    pub service_rates: *const T,
    /// Tasks offered per unit of time.
    pub arrival_rate: T,
    /// The rate at which each waiting task gives up: 1 over its mean patience.
    pub renege_rate: T,
    /// The most tasks in service at once, and the number of `service_rates`.
    pub servers: u32,
    /// The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`.
    pub capacity: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    pub reserved: [u32; 8],
}

#[inline(always)]
unsafe fn params<'a>(
    model: *const LoadDependentParams<Real>,
) -> Result<bdq::LoadDependentParams<'a, Real>, Error> {
    let LoadDependentParams {
        service_rates,
        arrival_rate,
        renege_rate,
        servers,
        capacity,
        reserved,
    } = unsafe { read(model)? };
    if reserved.iter().any(|&word| word != 0) {
        return Err(Error::Reserved);
    }
    let service_rates = unsafe { input(service_rates, servers as usize)?.0 };
    Ok(bdq::LoadDependentParams { arrival_rate, service_rates, renege_rate, capacity })
}

/// Every steady-state measure. `utilization` is the mean number in service over `servers`.
#[unsafe(export_name = twin!("bdq_load_dependent_steady"))]
unsafe extern "C" fn steady(
    model: *const LoadDependentParams<Real>,
    metrics: *mut Metrics<Real>,
) -> Status {
    unsafe { answer(metrics, || LoadDependent::new(params(model)?)?.steady()) }
}

/// The chance that an admitted task waits longer than `t` to start, were it never to give up.
#[unsafe(export_name = twin!("bdq_load_dependent_wait_over"))]
unsafe extern "C" fn wait_over(
    model: *const LoadDependentParams<Real>,
    t: Real,
    p: *mut Real,
) -> Status {
    unsafe { answer(p, || LoadDependent::new(params(model)?)?.wait_over(t)) }
}

/// As `bdq_queue_size`, for the capacity or the arrival rate.
#[unsafe(export_name = twin!("bdq_load_dependent_size"))]
unsafe extern "C" fn size(
    model: *const LoadDependentParams<Real>,
    vary: u32,
    bounds: *const Bound<Real>,
    count: usize,
    size: *mut Size<Real>,
) -> Status {
    unsafe { answer(size, || params(model)?.size(varied(vary)?, input(bounds, count)?.0)) }
}
