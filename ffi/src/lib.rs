//! The C ABI of bdq. Each function checks its pointers and calls one function of the core crate.
//!
//! The functions in `real/` are written once, over the alias `Real`, and compiled twice:
//! `twin!("bdq_x")` exports `bdq_x` for `f64` and `bdq_x_f32` for `f32`.

#![cfg_attr(not(panic = "unwind"), no_std)]

mod constants;
mod gate;
#[cfg(all(target_arch = "arm", target_os = "none"))]
mod memory;
#[cfg(not(panic = "unwind"))]
mod panic;
mod pointer;
mod status;

#[path = "."]
mod double {
    type Real = f64;
    macro_rules! twin {
        ($name:literal) => {
            $name
        };
    }
    mod real;
}

#[path = "."]
#[expect(clippy::duplicate_mod, reason = "one source serves both precisions")]
mod single {
    type Real = f32;
    macro_rules! twin {
        ($name:literal) => {
            concat!($name, "_f32")
        };
    }
    mod real;
}
