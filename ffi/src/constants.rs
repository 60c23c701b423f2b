//! Constants of the C header alone. Rust has an enum or a constructor in their place.
#![allow(dead_code, reason = "the core reads a measure from its bound")]

/// The dispatch policy that takes each backend in turn.
pub const POLICY_ROUND_ROBIN: u32 = 0;

/// The dispatch policy that takes the first backend with a free place.
pub const POLICY_THROTTLED: u32 = 1;

/// The dispatch policy that takes the backend with the fewest requests per server.
pub const POLICY_EQUALLY_SPREAD: u32 = 2;

/// The dispatch policy that takes the backend most likely to meet the deadline.
pub const POLICY_DEADLINE: u32 = 3;

/// Finds the fewest servers, keeping the waiting room capacity - servers. `servers` may be 0.
pub const VARY_SERVERS: u32 = 1;

/// Finds the least capacity. The model's own is not read.
pub const VARY_CAPACITY: u32 = 2;

/// Finds the highest arrival rate that meets the bounds, as every lower rate does.
pub const VARY_ARRIVAL_RATE: u32 = 3;

/// The share of the arrivals that is turned away.
pub const MEASURE_P_BLOCK: u32 = 1;

/// The share of the arrivals that leaves unserved.
pub const MEASURE_P_ABANDON: u32 = 2;

/// The mean wait of the admitted tasks.
pub const MEASURE_MEAN_WAIT: u32 = 3;

/// The mean wait of the tasks that reach a server.
pub const MEASURE_MEAN_WAIT_SERVED: u32 = 4;

/// The mean time in the system of the admitted tasks.
pub const MEASURE_MEAN_RESPONSE: u32 = 5;

/// The share of the time for which the servers are busy.
pub const MEASURE_UTILIZATION: u32 = 6;

/// The share of the admitted tasks that would wait longer than `t`.
pub const MEASURE_WAIT_OVER: u32 = 7;

/// The share of the tasks that reach a server, and take longer than `t` in all.
pub const MEASURE_RESPONSE_OVER: u32 = 8;

/// The share of all arrivals that start service within `t`. Its limit is the least, not the most.
pub const MEASURE_SERVICE_LEVEL: u32 = 9;
