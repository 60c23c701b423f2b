//! The sizes that every model accepts.

/// The capacity of a queue that turns nobody away.
pub const UNBOUNDED: u32 = u32::MAX;

/// The most servers that a model may have: 2^24.
pub const MAX_SERVERS: u32 = 16_777_216;

/// The largest bounded capacity, and the highest state of a chain: 2^25.
pub const MAX_CAPACITY: u32 = 33_554_432;

/// The most phases that an Erlang service time may have.
pub const MAX_PHASES: u32 = 1_024;

/// The most priority classes that may share a server.
pub const MAX_CLASSES: u32 = 256;
