//! Any birth-death chain.

use super::Real;
use crate::pointer::{Span, input, output, read};
use crate::status::{Status, status};
use bdq::Chain;
use bdq::Error;

/// A birth-death chain on the states 0 to `states` - 1. Each array has one entry for each state.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct ChainParams<T> {
    /// Entry n is the rate of moving from state n to n + 1. The last is ignored.
    pub birth_rates: *const T,
    /// Entry n is the rate of moving from state n to n - 1. The first is ignored.
    pub death_rates: *const T,
    /// The number of states.
    pub states: usize,
}

/// The caller's arrays, checked against each other.
struct Arrays<'a> {
    births: &'a [Real],
    deaths: &'a [Real],
    p: &'a mut [Real],
    spans: [Span; 3],
}

#[inline(always)]
unsafe fn arrays<'a>(
    chain: *const ChainParams<Real>,
    p: *mut Real,
    len: usize,
) -> Result<Arrays<'a>, Error> {
    unsafe {
        let chain = read(chain)?;
        let (births, birth_span) = input(chain.birth_rates, chain.states)?;
        let (deaths, death_span) = input(chain.death_rates, chain.states)?;
        let (p, span) = output(p, len, &[birth_span, death_span])?;
        Ok(Arrays { births, deaths, p, spans: [birth_span, death_span, span] })
    }
}

/// Writes to `p[n]` the steady-state probability of state n, and leaves the rest of `p` alone.
/// Zero rates are allowed while the steady state does not depend on the start.
#[unsafe(export_name = twin!("bdq_chain_distribution"))]
unsafe extern "C" fn distribution(
    chain: *const ChainParams<Real>,
    p: *mut Real,
    len: usize,
) -> Status {
    status(|| {
        let Arrays { births, deaths, p, .. } = unsafe { arrays(chain, p, len)? };
        bdq::chain_distribution(births, deaths, p)
    })
}

/// Advances `p`, the probability of each state, by `t`, in `steps` steps of classical RK4.
/// Zero `steps` picks a count whose summed absolute error is under 1e-6 (float: 1e-3); an unstable
/// count is refused. `work` holds `BDQ_TRANSIENT_WORK_LEN(states)` elements, of any value.
#[unsafe(export_name = twin!("bdq_chain_rk4"))]
unsafe extern "C" fn rk4(
    chain: *const ChainParams<Real>,
    t: Real,
    steps: u32,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    status(|| unsafe {
        let Arrays { births, deaths, p, spans } = arrays(chain, p, len)?;
        let (work, _) = output(work, work_len, &spans)?;
        Chain::new(births, deaths)?.rk4(t, steps, p, work)
    })
}

/// Advances `p`, the probability of each state, by `t`, with a summed absolute error of at most
/// `tolerance`; one that the precision cannot meet is refused.
/// `work` holds `BDQ_TRANSIENT_WORK_LEN(states)` elements, of any value.
#[unsafe(export_name = twin!("bdq_chain_transient"))]
unsafe extern "C" fn transient(
    chain: *const ChainParams<Real>,
    t: Real,
    tolerance: Real,
    p: *mut Real,
    len: usize,
    work: *mut Real,
    work_len: usize,
) -> Status {
    status(|| unsafe {
        let Arrays { births, deaths, p, spans } = arrays(chain, p, len)?;
        let (work, _) = output(work, work_len, &spans)?;
        Chain::new(births, deaths)?.transient(t, tolerance, p, work)
    })
}
