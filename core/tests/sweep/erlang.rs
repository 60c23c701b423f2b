//! Erlang's formulas, against his recurrence. A fraction of a server starts it from an integral.

use crate::big::{Big, big};
use crate::case::{Case, rule};
use crate::common::Precision;
use crate::queues::{affordable, size};
use bdq::{MAX_SERVERS, erlang_b, erlang_b_fractional, erlang_c, erlang_c_fractional};

pub const CASES: u64 = 300;

/// 1 / B for under one server: the mean of (1 + x / `load`)^`fraction` for an exponential x, by the
/// trapezoid rule in ln x.
fn part_of_a_server(load: f64, fraction: f64) -> Big {
    if fraction == 0.0 {
        return Big::ONE;
    }
    let term = |node: i32| {
        let x = big(f64::from(node) / 5.0).exp();
        x * ((x / load).ln_1p() * fraction - x).exp() / 5.0
    };
    (-230..=22).map(term).sum()
}

/// 1 / B, or `None` past `most` terms.
fn inverse(load: f64, servers: f64, most: usize) -> Option<Big> {
    let (mut count, mut weight, mut total) = (servers, Big::ONE, Big::ZERO);
    for _ in 0..most {
        if count < 1.0 {
            return Some(total + weight * part_of_a_server(load, count));
        } else if weight < total * 1e-40 || total > big(1e300) * 1e30 {
            return Some(total);
        }
        (total, weight, count) = (total + weight, weight * count / load, count - 1.0);
    }
    None
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let whole = size(case, MAX_SERVERS);
    let servers = match case.rng.u8(..4) {
        0 => case.real(1e-9, 3.0),
        1 => T::narrow(f64::from(whole) - case.rng.f64()).into(),
        _ => f64::from(whole),
    };
    let side = if case.chance(0.5) { 1.0 } else { -1.0 };
    let load = match case.rng.u8(..4) {
        0 => case.real(1e-20, 1e20),
        1 => servers * case.real(0.45, 2.2),
        _ => (servers + side * case.real(0.01, 30.0) * servers.sqrt()).abs(),
    };
    let (offered, count) = (T::narrow(load), T::narrow(servers));
    let load = offered.into();
    case.inputs = format!("load {load:e} on {servers:e}");
    let b = match inverse(load, servers, affordable(case)) {
        Some(inverse) => Big::ONE / inverse,
        None => big(erlang_b_fractional(load, servers).expect("valid inputs")),
    };
    let c = (load < servers).then(|| b * servers / (big(servers) - load + b * load));
    let condition = |f: fn(f64, f64) -> Result<f64, bdq::Error>, by_servers: f64| {
        let [here, by_load, fewer] = [(1.0, 1.0), (1.0 - 1e-10, 1.0), (1.0, 1.0 + by_servers)]
            .map(|(less, more)| f(load * less, servers * more).map_or(0.0, |x| x.max(1e-305).ln()));
        let fewer = if servers < f64::from(MAX_SERVERS) { fewer } else { here };
        rule::<T>(((by_load - here).abs() + (fewer - here).abs()) * 1e10)
    };
    let mut compare = |function: &str, got, want, allowed| {
        if let Some(got) = case.answer(function, got) {
            case.near(function, "the chance", got, want, allowed);
        }
    };
    let got = erlang_b_fractional(offered, count);
    compare("erlang_b_fractional", got, b, condition(erlang_b_fractional, 1e-10));
    if let Some(c) = c {
        let got = erlang_c_fractional(offered, count);
        compare("erlang_c_fractional", got, c, condition(erlang_c_fractional, 1e-10));
    }
    if servers == f64::from(whole) {
        compare("erlang_b", erlang_b(offered, whole), b, condition(erlang_b_fractional, 0.0));
        if let Some(c) = c {
            compare("erlang_c", erlang_c(offered, whole), c, condition(erlang_c_fractional, 0.0));
        }
    }
}
