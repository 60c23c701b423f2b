//! Priority classes on one server or several.

use super::Real;
use crate::pointer::{answer, input, output, read};
use crate::status::{Status, status};
use bdq::{Priority, PriorityClass, PriorityMetrics};

/// Classes of tasks that share one server, or for the `pool` functions several. No service is interrupted.
#[derive(Clone, Copy)]
#[repr(C)]
struct PriorityParams {
    /// The classes, from the highest priority to the lowest.
    classes: *const PriorityClass<Real>,
    /// The number of classes: 1 to `BDQ_MAX_CLASSES`.
    count: u32,
}

/// Writes to `metrics[i]` the steady-state measures of class i. `len` is at least `count`.
/// The total load must be under 1; past that, see `bdq_priority_class_steady`.
#[unsafe(export_name = twin!("bdq_priority_steady"))]
unsafe extern "C" fn steady(
    model: *const PriorityParams,
    metrics: *mut PriorityMetrics<Real>,
    len: usize,
) -> Status {
    status(|| unsafe {
        let model = read(model)?;
        let (classes, span) = input(model.classes, model.count as usize)?;
        Priority::new(classes)?.steady(output(metrics, len, &[span])?.0)
    })
}

/// The steady-state measures of the class at `index`.
/// Lower classes may be saturated, if their `ageing_rate` is 0.
#[unsafe(export_name = twin!("bdq_priority_class_steady"))]
unsafe extern "C" fn class_steady(
    model: *const PriorityParams,
    index: u32,
    metrics: *mut PriorityMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || {
            let model = read(model)?;
            Priority::new(input(model.classes, model.count as usize)?.0)?
                .class_steady(index as usize)
        })
    }
}

/// `bdq_priority_steady` for several servers. It is exact if all classes have one exponential
/// service, and otherwise an approximation. `utilization` is a share of all the servers' time.
#[unsafe(export_name = twin!("bdq_priority_pool_steady"))]
unsafe extern "C" fn pool_steady(
    model: *const PriorityParams,
    servers: u32,
    metrics: *mut PriorityMetrics<Real>,
    len: usize,
) -> Status {
    status(|| unsafe {
        let model = read(model)?;
        let (classes, span) = input(model.classes, model.count as usize)?;
        Priority::with_servers(classes, servers)?.steady(output(metrics, len, &[span])?.0)
    })
}

/// `bdq_priority_class_steady` for several servers, as exact as `bdq_priority_pool_steady` is.
#[unsafe(export_name = twin!("bdq_priority_pool_class_steady"))]
unsafe extern "C" fn pool_class_steady(
    model: *const PriorityParams,
    servers: u32,
    index: u32,
    metrics: *mut PriorityMetrics<Real>,
) -> Status {
    unsafe {
        answer(metrics, || {
            let model = read(model)?;
            Priority::with_servers(input(model.classes, model.count as usize)?.0, servers)?
                .class_steady(index as usize)
        })
    }
}
