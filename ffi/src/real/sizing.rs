//! Sizing the queue.

use super::Real;
use crate::constants::{VARY_ARRIVAL_RATE, VARY_CAPACITY, VARY_SERVERS};
use crate::pointer::{answer, input, read};
use crate::status::Status;
use bdq::{Bound, Error, QueueParams, Size, Target, Vary};

pub(super) fn varied(vary: u32) -> Result<Vary, Error> {
    match vary {
        VARY_SERVERS => Ok(Vary::Servers),
        VARY_CAPACITY => Ok(Vary::Capacity),
        VARY_ARRIVAL_RATE => Ok(Vary::ArrivalRate),
        _ => Err(Error::Vary),
    }
}

/// Varies the servers, the capacity or the arrival rate, as the `BDQ_VARY_` constant says, until
/// all `count` of `bounds` are just met.
#[unsafe(export_name = twin!("bdq_queue_size"))]
unsafe extern "C" fn size(
    queue: *const QueueParams<Real>,
    vary: u32,
    bounds: *const Bound<Real>,
    count: usize,
    size: *mut Size<Real>,
) -> Status {
    unsafe { answer(size, || read(queue)?.size(varied(vary)?, input(bounds, count)?.0)) }
}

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
