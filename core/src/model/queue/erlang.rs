//! Erlang's two formulas.

use super::steady::shape;
use crate::chain::ramp::{COMPACT, Need, Ramps, SHORT};
use crate::error::{Error, ensure};
use crate::limits::MAX_SERVERS;
use crate::math::Real;
use crate::math::gamma::Poisson;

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
    let count = T::from_u32(servers);
    if !COMPACT && servers > SHORT && load < count + count && count < load + load {
        return Ok(near_full(load, count));
    }
    let ramps = Ramps { slopes: [T::ONE / load.abs(), T::ZERO], lens: [servers, 0] };
    Ok(ramps.short_last().unwrap_or_else(|| shape(&ramps.split()[0], Need::rough_first()).last))
}

/// Erlang B as a Poisson weight over its lower tail, for a load within a factor of two of many
/// servers. A ramp gives the same, after three more divisions in a row.
#[inline(never)]
fn near_full<T: Real>(load: T, servers: T) -> T {
    let poisson = Poisson::new(servers, load / servers, (load - servers) / servers);
    if load >= servers {
        return T::ONE / (T::ONE + poisson.tail(true).sum);
    }
    let (weight, above) = (poisson.weight(T::ZERO), poisson.tail(false).sum);
    weight / (T::ONE - weight * above)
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
