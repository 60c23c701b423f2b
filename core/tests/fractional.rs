//! Erlang B and C for a fractional number of servers.

mod common;

use bdq::{Error, erlang_b, erlang_b_fractional, erlang_c, erlang_c_fractional};
use common::{Precision, assert_near, spread};

/// Load, servers and B, from mpmath's quadrature of 1 / B = the integral of (1 + t / a)^s exp(-t).
const INTEGRALS: [(f64, f64, f64); 12] = [
    (9.094947017729282e-13, 0.25, 0.001077404932929526),
    (0.125, 9.5367431640625e-07, 0.9999982456388462),
    (1.375, 0.875, 0.6249704879892108),
    (1.5, 0.125, 0.9446603132243143),
    (2.0, 2.5, 0.29541950641175785),
    (30.0, 0.5, 0.9838629376590472),
    (10.0, 14.75, 0.04095604111071608),
    (0.5, 20.5, 3.690527329963055e-26),
    (100.0, 90.25, 0.14414525580254026),
    (950.0, 1000.5, 0.0035493309338389617),
    (1099511627776.0, 7.5, 0.9999999999931788),
    (4000000.0, 4001000.5, 0.00025444635119690876),
];

fn integrals_hold<T: Precision>() {
    for (load, servers, want) in INTEGRALS {
        let (a, s) = (T::narrow(load), T::narrow(servers));
        let allowed = 4.0 * T::EPS * (16.0 + (servers - load).max(0.0));
        assert_near(erlang_b_fractional(a, s).unwrap(), want, allowed);
        if load < servers {
            let want = 1.0 / (load / servers + (servers - load) / servers / want);
            assert_near(erlang_c_fractional(a, s).unwrap(), want, allowed);
        }
    }
}

#[test]
fn the_defining_integral_agrees() {
    integrals_hold::<f64>();
    integrals_hold::<f32>();
}

#[test]
fn whole_servers_are_the_limit_from_both_sides() {
    for (load, whole) in [(0.3, 1), (1.7, 2), (40.0, 50), (990.0, 1000)] {
        for step in [-1e-12, 0.0, 1e-12] {
            let servers = f64::from(whole) + step;
            let [b, c] = [erlang_b, erlang_c].map(|formula| formula(load, whole).unwrap());
            assert_near(erlang_b_fractional(load, servers).unwrap(), b, 1e-11);
            assert_near(erlang_c_fractional(load, servers).unwrap(), c, 1e-11);
        }
    }
}

#[test]
fn erlangs_recurrence_holds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let servers = spread(&mut rng, 1.001, 1.6e7);
        let reach = 1.0 + 9.0 / servers.sqrt();
        let load = servers * spread(&mut rng, 1.0 / reach, reach);
        let lost = load * erlang_b_fractional(load, servers - 1.0).unwrap();
        let allowed = 8.0 * f64::EPS * (16.0 + servers - load + lost);
        assert_near(erlang_b_fractional(load, servers).unwrap(), lost / (servers + lost), allowed);
    }
}

#[test]
fn each_bad_input_names_its_cause() {
    assert_eq!(erlang_b_fractional(-1.0, 1.5), Err(Error::Load));
    assert_eq!(erlang_b_fractional(1.0, 0.0), Err(Error::FractionalServers));
    assert_eq!(erlang_b_fractional(1.0, f64::NAN), Err(Error::FractionalServers));
    assert_eq!(erlang_b_fractional(1.0, 16_777_216.5), Err(Error::TooManyServers));
    assert_eq!(erlang_c_fractional(1.5, 1.5), Err(Error::Unstable));
}

fn extremes_stay_in_order<T: Precision>(least: f64, most: f64) {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..50_000 {
        let load = T::narrow(spread(&mut rng, least, most));
        let lowest = if rng.bool() { least } else { 0.1 };
        let servers = T::narrow(spread(&mut rng, lowest, 1.6e7));
        let whole = |count: f64| erlang_b(load, count as u32).map_or(1.0, Into::into);
        let (low, high) = (whole(servers.into().ceil()), whole(servers.into().floor()));
        let b: f64 = erlang_b_fractional(load, servers).unwrap().into();
        let between = low * 0.999 - T::SMALLEST <= b && b <= high * 1.001 + T::SMALLEST;
        assert!(between && (0.0..=1.0).contains(&b), "{load:?}, {servers:?}: {b:e}");
        let c = erlang_c_fractional(load, servers).map_or(1.0, Into::into);
        assert!((b * 0.999..=1.0).contains(&c), "{load:?}, {servers:?}: {c:e}");
        assert_eq!(erlang_b_fractional(T::narrow(-0.0), servers).map(Into::into), Ok(0.0));
    }
}

#[test]
fn every_value_lies_between_its_whole_neighbours() {
    extremes_stay_in_order::<f64>(5e-324, f64::MAX);
    extremes_stay_in_order::<f32>(1.5e-45, f32::MAX.into());
}
