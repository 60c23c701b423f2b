//! Erlang's two formulas.

use crate::chain::ramp::Ramp;
use crate::error::{Error, ensure};
use crate::limits::MAX_SERVERS;
use crate::math::wide::Wide;
use crate::math::{Real, tiny};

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

/// [`erlang_b`] with all its digits, where it is too small for the type.
pub(crate) fn erlang_b_wide<T: Real>(load: T, servers: u32) -> Result<Wide<T>, Error> {
    let blocked = erlang_b(load, servers)?;
    if blocked >= tiny() {
        return Ok(Wide::ONE.times(blocked, T::ONE));
    }
    // Erlang's recurrence, from the most servers that the load would keep busy.
    let busy = load.to_u32();
    let mut blocked =
        Wide::ONE.times(if busy > 0 { erlang_b(load, busy)? } else { T::ONE }, T::ONE);
    for count in busy + 1..servers + 1 {
        if blocked.is_lost() {
            return Ok(blocked.times(T::ZERO, T::ONE));
        }
        blocked = blocked.times(load, T::from_u32(count) + load * blocked.narrow());
    }
    Ok(blocked)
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
