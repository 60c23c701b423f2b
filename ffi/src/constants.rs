//! Constants of the C header alone. Rust has an enum in their place.

/// The dispatch policy that takes each backend in turn.
pub const POLICY_ROUND_ROBIN: u32 = 0;

/// The dispatch policy that takes the first backend with a free place.
pub const POLICY_THROTTLED: u32 = 1;

/// The dispatch policy that takes the backend with the fewest requests per server.
pub const POLICY_EQUALLY_SPREAD: u32 = 2;

/// The dispatch policy that takes the backend most likely to meet the deadline.
pub const POLICY_DEADLINE: u32 = 3;
