//! Erlang's two formulas for a number of servers that need not be whole.
//!
//! For s servers and a load a, 1 / B = exp(a) Gamma(s + 1, a) / a^s. That obeys Erlang's recurrence,
//! so it is a ramp over the whole servers that starts from the value at the fraction left over.

use super::erlang_b;
use crate::chain::ramp::{Need, Ramp};
use crate::error::{Error, ensure};
use crate::limits::MAX_SERVERS;
use crate::math::Real;
use crate::math::gamma::{LEAST_COUNT, stirling_error};

/// Erlang B, continued to any number of `servers` above 0. At a whole number it is [`erlang_b`].
///
/// ```
/// let blocked = bdq::erlang_b_fractional(2.0_f64, 2.5)?;
/// assert!(bdq::erlang_b(2.0, 3)? < blocked && blocked < bdq::erlang_b(2.0, 2)?);
/// # Ok::<(), bdq::Error>(())
/// ```
pub fn erlang_b_fractional<T: Real>(load: T, servers: T) -> Result<T, Error> {
    ensure(load.is_nonnegative(), Error::Load)?;
    ensure(servers.is_positive(), Error::FractionalServers)?;
    ensure(servers <= T::from_u32(MAX_SERVERS), Error::TooManyServers)?;
    let (load, whole) = (load.abs(), servers.to_u32());
    let fraction = servers - T::from_u32(whole);
    if fraction == T::ZERO {
        return erlang_b(load, whole);
    }
    let ramp = Ramp { base: fraction / load, slope: T::ONE / load, len: whole };
    let ramp = ramp.shape(Need::rough_first());
    let below = if ramp.first > T::ZERO { ramp.first * odds(load, fraction) } else { T::ZERO };
    Ok((ramp.last / (T::ONE + below)).min(T::ONE))
}

/// Erlang C, continued to any number of `servers` above `load`. At a whole number it is
/// [`erlang_c`](super::erlang_c).
///
/// ```
/// let waits = bdq::erlang_c_fractional(2.0_f64, 3.5)?;
/// assert!(bdq::erlang_c(2.0, 4)? < waits && waits < bdq::erlang_c(2.0, 3)?);
/// # Ok::<(), bdq::Error>(())
/// ```
pub fn erlang_c_fractional<T: Real>(load: T, servers: T) -> Result<T, Error> {
    let blocked = erlang_b_fractional(load, servers)?;
    ensure(load < servers, Error::Unstable)?;
    // Divided through by `servers`, which may be so small that a product with it underflows.
    Ok((blocked / ((servers - load) / servers + load / servers * blocked)).min(T::ONE))
}

/// 1 / B - 1, for a `fraction` of one server.
fn odds<T: Real>(load: T, fraction: T) -> T {
    if load >= T::of(1.5) {
        // Legendre's continued fraction, from a depth at which it has converged.
        let depth = (T::of(if T::SINGLE { 24.0 } else { 110.0 }) / load).to_u32() + 10;
        let rest = (0..depth).rev().fold(T::ZERO, |rest, level| {
            let k = T::from_u32(level + 1);
            k * (k - fraction) / (load + (k + k + T::ONE - fraction) - rest)
        });
        return fraction / (load + (T::ONE - fraction) - rest);
    }
    // The whole gamma function less the lower one's series, which here is under 80% of it.
    let terms = if T::SINGLE { 13 } else { 22 };
    let lower = (0..terms)
        .rev()
        .fold(T::ONE, |sum, k| T::ONE + sum * (load / (fraction + T::from_u32(k + 1))));
    factorial(fraction) * (load - fraction * load.ln()).exp() - lower
}

/// Gamma(1 + `fraction`), as Stirling's series at [`LEAST_COUNT`] + `fraction` over its value at
/// [`LEAST_COUNT`], brought back down by the recurrence.
fn factorial<T: Real>(fraction: T) -> T {
    let whole = T::from_u32(LEAST_COUNT);
    let shifted = whole + fraction;
    let ln_rise = (shifted + T::of(0.5)) * (fraction / whole).ln_1p()
        + fraction * (whole.ln() - T::ONE)
        + (stirling_error(shifted) - stirling_error(whole));
    let steps = (0..LEAST_COUNT).map(|k| T::ONE + fraction / T::from_u32(k + 1));
    ln_rise.exp() / steps.fold(T::ONE, |all, step| all * step)
}
