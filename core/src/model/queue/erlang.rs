//! Erlang's two formulas.

use crate::chain::ramp::Ramp;
use crate::error::{Error, ensure};
use crate::limits::MAX_SERVERS;
use crate::math::Real;

/// Erlang B: the share of arrivals turned away by `servers` servers with no waiting room.
/// `load` is the arrival rate over the service rate.
///
/// ```
/// assert!((bdq::erlang_b(2.0_f64, 2)? - 0.4).abs() < 1e-16);
/// # Ok::<(), bdq::Error>(())
/// ```
#[inline(always)]
pub fn erlang_b<T: Real>(load: T, servers: u32) -> Result<T, Error> {
    ensure(load.is_nonnegative(), Error::Load)?;
    ensure(servers > 0, Error::NoServers)?;
    ensure(servers <= MAX_SERVERS, Error::TooManyServers)?;
    let pool = Ramp { base: T::ZERO, slope: T::ONE / load.abs(), len: servers };
    Ok(T::ONE / (T::ONE + pool.odds()))
}

/// Erlang C: the share of arrivals that wait for one of `servers` servers, with unbounded room.
/// `load` is the arrival rate over the service rate, and must be less than `servers`.
///
/// ```
/// assert!((bdq::erlang_c(1.0_f64, 2)? - 1.0 / 3.0).abs() < 1e-16);
/// assert_eq!(bdq::erlang_c(15.9, 14), Err(bdq::Error::Unstable));
/// # Ok::<(), bdq::Error>(())
/// ```
#[inline(always)]
pub fn erlang_c<T: Real>(load: T, servers: u32) -> Result<T, Error> {
    let (blocked, servers) = (erlang_b(load, servers)?, T::from_u32(servers));
    ensure(load < servers, Error::Unstable)?;
    Ok((servers * blocked / (servers - load + load * blocked)).min(T::ONE))
}
