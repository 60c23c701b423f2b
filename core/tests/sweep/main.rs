//! The sweep: the values of every function, over its whole domain, in both precisions.
//!
//! `make test` runs a quick part, and `make sweep` a long one. The environment steers it:
//! `SWEEP_SEED`, `SWEEP_SCALE` (times as many cases), `SWEEP_ONLY` (a family, or `family:case`) and
//! `SWEEP_WRITE` (rewrite the table in the manual).

#[path = "../common/mod.rs"]
mod common;

mod balancer;
mod big;
mod bounds;
mod bursty;
mod case;
mod dispatch;
mod erlang;
mod erlang_service;
mod finite_source;
mod fixed_timeout;
mod forecast;
mod gate;
mod general;
mod in_double;
mod latency;
mod load_dependent;
mod markov;
mod planning;
mod pools;
mod priority;
mod queues;
mod rates;
mod retrial;
mod schedule;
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
    latency,
    bursty,
    general,
    load_dependent,
    planning,
    pools,
    schedule,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn number(name: &str) -> u64 {
    setting(name).map_or(1, |value| value.parse().expect("a whole number"))
}

/// Every family, in one precision.
fn sweep<T: Precision>(check: fn(&Family) -> fn(&mut Case<T>)) -> Findings {
    let (seed, scale, only) = (number("SWEEP_SEED"), number("SWEEP_SCALE"), setting("SWEEP_ONLY"));
    let mut findings = Findings::default();
    for family in FAMILIES {
        for index in 0..family.cases * scale {
            let name = format!("{}:{index}", family.name);
            if only.as_ref().is_none_or(|only| *only == name || only == family.name) {
                let label = format!("{name} {}", std::any::type_name::<T>());
                let seed = fastrand::Rng::with_seed(seed << 32 | index).u64(..);
                check(family)(&mut Case::new(&mut findings, seed, scale > 1, label));
            }
        }
    }
    findings
}

#[test]
fn every_function_keeps_its_error_bound() {
    let mut findings = Findings::default();
    let (double, single) = std::thread::scope(|scope| {
        let single = scope.spawn(|| sweep(|family| family.single));
        (sweep(|family| family.double), single.join().expect("no check panics"))
    });
    for half in [double, single] {
        findings.records.extend(half.records);
        findings.failures.extend(half.failures);
    }
    println!("{}", bounds::table(&findings));
    let failures = &findings.failures;
    let first = failures[..failures.len().min(12)].join("\n");
    assert!(failures.is_empty(), "{} checks failed:\n{first}", failures.len());
    if setting("SWEEP_ONLY").is_none() {
        let left_out = bounds::left_out(&findings);
        assert!(left_out.is_empty(), "the sweep checks no value of {left_out:?}");
        if setting("SWEEP_WRITE").is_some() {
            bounds::write_page(&findings);
        }
    }
}
