//! The sweep: the values of every function, over its whole domain, in both precisions.
//!
//! `make test` runs a quick part, and `make sweep` a long one. The environment steers it:
//! `SWEEP_SEED`, `SWEEP_SCALE` (times as many cases) and `SWEEP_ONLY` (a family, or `family:case`).

#![allow(dead_code, reason = "the families are being added")]

#[path = "../common/mod.rs"]
mod common;

mod balancer;
mod big;
mod case;
mod dispatch;
mod erlang;
mod erlang_service;
mod finite_source;
mod fixed_timeout;
mod forecast;
mod gate;
mod in_double;
mod priority;
mod queues;
mod rates;
mod retrial;
mod sizing;
mod split_merge;
mod steady;
mod wait;

use case::{Case, Findings};
use common::Precision;

/// Functions that share their inputs and an oracle.
struct Family {
    name: &'static str,
    /// The cases of the quick run, in each precision.
    cases: u64,
    double: fn(&mut Case<f64>),
    single: fn(&mut Case<f32>),
}

/// Declares the families. Each is a module with `CASES`, and a `check` that draws one case.
macro_rules! families {
    ($($name:ident,)*) => {
        const FAMILIES: &[Family] = &[$(Family {
            name: stringify!($name),
            cases: $name::CASES,
            double: $name::check,
            single: $name::check,
        }),*];
    };
}

families! {
    balancer,
    erlang_service,
    finite_source,
    forecast,
    priority,
    retrial,
    steady,
    erlang,
    wait,
    sizing,
    dispatch,
    fixed_timeout,
    gate,
    split_merge,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn number(name: &str) -> u64 {
    setting(name).map_or(1, |value| value.parse().expect("a whole number"))
}

fn run<T: Precision>(family: &Family, check: fn(&mut Case<T>), findings: &mut Findings) {
    let (seed, scale, only) = (number("SWEEP_SEED"), number("SWEEP_SCALE"), setting("SWEEP_ONLY"));
    for index in 0..family.cases * scale {
        let name = format!("{}:{index}", family.name);
        if only.as_ref().is_none_or(|only| *only == name || only == family.name) {
            let label = format!("{name} {}", std::any::type_name::<T>());
            let seed = fastrand::Rng::with_seed(seed << 32 | index).u64(..);
            check(&mut Case::new(findings, seed, scale > 1, label));
        }
    }
}

#[test]
fn every_function_keeps_its_error_bound() {
    let mut findings = Findings::default();
    for family in FAMILIES {
        run(family, family.double, &mut findings);
        run(family, family.single, &mut findings);
    }
    for (function, record) in &findings.records {
        println!("{function}: {} values, worst {:.2} of the bound", record.checks, record.worst);
    }
    let failures = &findings.failures;
    let first = failures[..failures.len().min(12)].join("\n");
    assert!(failures.is_empty(), "{} checks failed:\n{first}", failures.len());
}
