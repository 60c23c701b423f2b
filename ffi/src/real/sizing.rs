//! Sizing the queue.

use super::Real;
use crate::pointer::{answer, read};
use crate::status::Status;
use bdq::{QueueParams, Target};

/// The fewest servers that meet `target`, keeping the waiting room capacity - servers.
/// The queue's `servers` may be 0. With reneging or blocking, the answer may be less than the load.
#[unsafe(export_name = twin!("bdq_queue_min_servers"))]
unsafe extern "C" fn min_servers(
    queue: *const QueueParams<Real>,
    target: *const Target<Real>,
    servers: *mut u32,
) -> Status {
    unsafe { answer(servers, || read(queue)?.min_servers(read(target)?)) }
}

/// The least capacity that meets `target`. The queue's `capacity` is not read.
#[unsafe(export_name = twin!("bdq_queue_min_capacity"))]
unsafe extern "C" fn min_capacity(
    queue: *const QueueParams<Real>,
    target: *const Target<Real>,
    capacity: *mut u32,
) -> Status {
    unsafe { answer(capacity, || read(queue)?.min_capacity(read(target)?)) }
}

/// The highest arrival rate that meets `target`, as every lower rate does.
/// The queue's `arrival_rate` is not read.
#[unsafe(export_name = twin!("bdq_queue_max_arrival_rate"))]
unsafe extern "C" fn max_arrival_rate(
    queue: *const QueueParams<Real>,
    target: *const Target<Real>,
    rate: *mut Real,
) -> Status {
    unsafe { answer(rate, || read(queue)?.max_arrival_rate(read(target)?)) }
}
