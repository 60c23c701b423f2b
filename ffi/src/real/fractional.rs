//! Erlang's formulas for a number of servers that need not be whole.

use super::Real;
use crate::pointer::answer;
use crate::status::Status;

/// Erlang B, continued to any number of `servers` above 0.
#[unsafe(export_name = twin!("bdq_erlang_b_fractional"))]
unsafe extern "C" fn erlang_b(load: Real, servers: Real, p_block: *mut Real) -> Status {
    unsafe { answer(p_block, || bdq::erlang_b_fractional(load, servers)) }
}

/// Erlang C, continued to any number of `servers` above `load`.
#[unsafe(export_name = twin!("bdq_erlang_c_fractional"))]
unsafe extern "C" fn erlang_c(load: Real, servers: Real, p_wait: *mut Real) -> Status {
    unsafe { answer(p_wait, || bdq::erlang_c_fractional(load, servers)) }
}
