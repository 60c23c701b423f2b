//! Erlang's two formulas.

use super::steady::shape;
use crate::chain::ramp::{COMPACT, Need, Ramps, SHORT};
use crate::error::{Error, ensure};
use crate::limits::MAX_SERVERS;
use crate::math::Real;
use crate::math::gamma::Poisson;
use crate::math::lanes::{Kernel, Lanes};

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
    if !COMPACT && servers <= SHORT {
        let inverse = T::dispatch(Pool(load, servers as usize));
        if inverse.is_positive() {
            return Ok(T::ONE / inverse);
        }
    }
    Ok(any_size(load, servers))
}

/// The inverse of Erlang B, from a load and the servers. As a whole word, those travel in a register.
struct Pool<T>(T, usize);

impl<T: Real> Kernel<T> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, lanes: L) -> T {
        ramps(self.0, self.1 as u32).run(lanes)
    }
}

#[inline(always)]
fn ramps<T: Real>(load: T, servers: u32) -> Ramps<T> {
    Ramps { slopes: [T::ONE / load.abs(), T::ZERO], lens: [servers, 0] }
}

#[inline(never)]
fn any_size<T: Real>(load: T, servers: u32) -> T {
    let count = T::from_u32(servers);
    if !COMPACT && servers > SHORT && load < count + count && count < load + load {
        return near_full(load, count);
    }
    let ramps = ramps(load, servers);
    let short = if COMPACT { ramps.short_last() } else { None };
    short.unwrap_or_else(|| shape(&ramps.split()[0], Need::rough_first()).last)
}

/// Erlang B as a Poisson weight over its lower tail, for a load within a factor of two of many
/// servers. A ramp gives the same, after three more divisions in a row.
#[inline(always)]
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
