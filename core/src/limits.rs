//! The sizes that every model accepts.

use crate::error::{Error, ensure};

/// The capacity of a queue that turns nobody away.
pub const UNBOUNDED: u32 = u32::MAX;

/// The most servers that a model may have: 2^24.
pub const MAX_SERVERS: u32 = 16_777_216;

/// The largest bounded capacity, and the highest state of a chain: 2^25.
pub const MAX_CAPACITY: u32 = 33_554_432;

/// The most phases that an Erlang service time may have.
pub const MAX_PHASES: u32 = 1_024;

/// The most priority classes that a model or a gate may have.
pub const MAX_CLASSES: u32 = 256;

/// The most levels that the rate of bursty arrivals may have.
pub const MAX_LEVELS: u32 = 8;

/// The largest variance over squared mean that gaps or services may have.
pub const MAX_SCV: u32 = 1_000;

/// The most bounds that one sizing may be given.
pub const MAX_BOUNDS: u32 = 64;

/// The most periods that one forecast may run through.
pub const MAX_PERIODS: u32 = 65_536;

/// The most backends that requests may be dispatched among.
pub const MAX_BACKENDS: u32 = 65_536;

/// The most servers of a split-merge system, when their rates are all equal.
pub const MAX_SPLIT_MERGE_SERVERS: u32 = 65_536;

/// The most servers of a split-merge system, when their rates differ.
pub const MAX_SPLIT_MERGE_UNEQUAL_SERVERS: u32 = 64;

/// The elements of work that a split-merge system of any size needs, in either precision.
pub const SPLIT_MERGE_WORK_LEN: usize = 1024;

/// The elements of work that are enough for a split-merge system in single precision.
pub const SPLIT_MERGE_WORK_LEN_F32: usize = 256;

/// `Ok` if `servers` and `capacity`, which counts the tasks in service, are within the limits.
#[inline(always)]
pub(crate) fn check_room(servers: u32, capacity: u32) -> Result<(), Error> {
    ensure(servers > 0, Error::NoServers)?;
    ensure(servers <= MAX_SERVERS, Error::TooManyServers)?;
    ensure(capacity >= servers, Error::CapacityBelowServers)?;
    ensure(capacity <= MAX_CAPACITY || capacity == UNBOUNDED, Error::CapacityTooLarge)
}
