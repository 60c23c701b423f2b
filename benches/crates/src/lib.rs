//! Each crate's own function, with nothing added. An error becomes NaN.

use queueing_theory::{ErlangB, ErlangC};

#[unsafe(no_mangle)]
extern "C" fn erlang_e1_b(load: f64, servers: u32) -> f64 {
    erlang_e1::erlang_b(load, servers)
}

#[unsafe(no_mangle)]
extern "C" fn queueing_theory_b(load: f64, servers: u32) -> f64 {
    ErlangB::new(servers as usize, load).blocking_probability()
}

#[unsafe(no_mangle)]
extern "C" fn queueing_theory_c(load: f64, servers: u32) -> f64 {
    ErlangC::new(servers as usize, load).waiting_probability()
}

#[unsafe(no_mangle)]
extern "C" fn poolsim_core_c(load: f64, servers: u32) -> f64 {
    poolsim_core::erlang::erlang_c(load, 1.0, servers).unwrap_or(f64::NAN)
}
