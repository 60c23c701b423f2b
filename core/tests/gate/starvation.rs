//! Lateness that no limit would cure. Each test draws many backends, since one seed can be lucky.
//! `make bench-gate` shows what they print.

use crate::common::spread;
use crate::rig::{DEADLINE, drawn_rig, told_only_the_deadline};
use fastrand::Rng;
use std::collections::BTreeSet;

/// The law was not tuned on these.
const SEEDS: std::ops::Range<u64> = 22_000..23_000;

fn share(outcomes: &[f64], holds: impl Fn(f64) -> bool) -> f64 {
    outcomes.iter().filter(|&&outcome| holds(outcome)).count() as f64 / outcomes.len() as f64
}

/// The mean share of their work that the drawn backends are given, and the share of them that get under half.
fn work_given(setting: &str, served: impl Fn(u64) -> f64) -> (f64, f64) {
    let outcomes: Vec<_> = SEEDS.map(served).collect();
    let mean = outcomes.iter().sum::<f64>() / outcomes.len() as f64;
    let starved = share(&outcomes, |served| served < 0.5);
    println!(
        "{setting}, a backend gets {:.0}% of its work on average, and {:.1}% of backends get under half.",
        100.0 * mean,
        100.0 * starved
    );
    (mean, starved)
}

/// The share turned away from a backend that has a server for every request. Times are in deadlines.
fn rejected_beside_long_requests(seed: u64) -> f64 {
    let rng = &mut Rng::with_seed(seed);
    let [rate, long_share, long, short] = [(3.0, 300.0), (0.005, 0.15), (2.0, 100.0), (0.01, 0.15)]
        .map(|(low, high)| spread(rng, low, high));
    let (mut gate, mut ends) = (told_only_the_deadline(1).gate, BTreeSet::new());
    let origin = rng.u64(..1 << 62);
    let (ticks, mut arrival) = (|time: f64| (time * DEADLINE as f64) as u64, origin);
    for refresh in (origin..origin + 400 * DEADLINE).step_by(DEADLINE as usize / 4) {
        loop {
            let (end, admitted_at) = ends.first().copied().unwrap_or((u64::MAX, 0));
            if end.min(arrival) >= refresh {
                break;
            } else if end <= arrival {
                ends.pop_first();
                gate.complete(admitted_at, end);
                continue;
            }
            let mean = if rng.f64() < long_share { long } else { short };
            let service = ticks(mean * (0.5 + rng.f64()));
            if gate.admit(arrival) {
                ends.insert((arrival + service, arrival));
            }
            arrival += 1 + ticks(-(1.0 - rng.f64()).ln() / rate);
        }
        gate.refresh(refresh);
    }
    let metrics = gate.snapshot();
    metrics.rejected as f64 / (metrics.rejected + metrics.admitted) as f64
}

#[test]
fn long_requests_leave_room_on_nearly_every_drawn_backend() {
    let outcomes: Vec<_> = SEEDS.map(rejected_beside_long_requests).collect();
    let spared = share(&outcomes, |rejected| rejected < 0.02);
    println!(
        "Beside long requests, under 2% are turned away from {:.1}% of backends.",
        100.0 * spared
    );
    assert!(spared >= 0.98);
}

/// The share of the possible work that a backend is given, once its service alone is too slow.
fn served_out_of_reach(seed: u64) -> f64 {
    let rng = &mut Rng::with_seed(seed);
    let [servers, service, load] =
        [(2.0, 100.0), (0.3, 3.0), (0.3, 3.0)].map(|(low, high)| spread(rng, low, high));
    let mut rig = drawn_rig(rng, servers);
    rig.constant = rng.u8(..3) == 0;
    if rng.bool() {
        rig.run(load, 100);
    }
    rig.service = if rig.constant { service + 0.8 } else { service };
    let round = (100.0 * rig.service.max(1.0)) as u64;
    rig.run(load, round);
    let counts = rig.run(load, 4 * round);
    counts.served / (load.min(1.0) * counts.possible)
}

#[test]
fn an_overloaded_backend_that_becomes_far_too_slow_is_not_left_idle() {
    for (servers, service) in (16..100).step_by(7).flat_map(|n| [1.25, 1.4, 2.1].map(|s| (n, s))) {
        let mut rig = told_only_the_deadline(servers);
        rig.constant = true;
        rig.run(1.5, 50);
        rig.service = service;
        rig.run(1.5, 300);
        let counts = rig.run(1.5, 1000);
        assert!(counts.served > 0.7 * counts.possible, "{servers} {service}: {counts:?}");
    }
}

#[test]
fn a_backend_that_cannot_meet_the_deadline_is_given_most_of_its_work() {
    let (mean, starved) = work_given("Out of reach", served_out_of_reach);
    assert!(mean >= 0.83 && starved <= 0.06);
}

/// Checks the share of the possible work that backends are given, whose mean service is in this
/// range of deadlines and scatters so. Half of them were fast at first.
fn check_partly_late(name: &str, services: (f64, f64), scatter: fn(f64) -> f64) {
    let served = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let [servers, service, load] =
            [(2.0, 100.0), services, (0.3, 3.0)].map(|(low, high)| spread(rng, low, high));
        let mut rig = drawn_rig(rng, servers);
        (rig.constant, rig.scatter) = (true, Some(scatter));
        if rng.bool() {
            rig.run(load, 100);
        }
        rig.service = service;
        rig.run(load, 200);
        let counts = rig.run(load, 400);
        counts.served / (load.min(1.0) * counts.possible)
    };
    let (mean, starved) = work_given(&format!("With {name}"), served);
    assert!(mean >= 0.7 && starved <= 0.2);
}

#[test]
fn a_backend_whose_service_takes_about_the_deadline_is_not_starved() {
    check_partly_late("a service near the deadline", (0.85, 1.1), |draw| 0.85 + 0.3 * draw);
}

#[test]
fn a_cache_whose_misses_are_late_is_not_starved() {
    // Four requests in five are hits. A miss takes 2.4 to 7.2 mean services.
    let time = |draw| if draw < 0.8 { 0.05 } else { 2.4 + 24.0 * (draw - 0.8) };
    check_partly_late("slow cache misses", (0.2, 0.8), time);
}

#[test]
fn a_backend_that_slowed_severalfold_in_a_quiet_time_is_given_the_next_busy_time() {
    let served = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let [servers, service, slowdown, quiet, load] =
            [(4.0, 100.0), (0.2, 0.6), (1.5, 8.0), (0.02, 0.4), (0.6, 1.5)]
                .map(|(low, high)| spread(rng, low, high));
        let mut rig = drawn_rig(rng, servers);
        rig.constant = true;
        rig.scatter = Some(|draw| 0.7 + 0.6 * draw);
        rig.service = service / slowdown;
        rig.run(0.9, 50);
        rig.service = service;
        rig.run(quiet, 100);
        let counts = rig.run(load, 100);
        counts.served / (load.min(1.0) * counts.possible)
    };
    let (mean, starved) = work_given("After a slowdown in a quiet time", served);
    assert!(mean >= 0.93 && starved <= 0.03);
}

#[test]
fn a_cold_gate_opens_before_a_large_pool_whose_slowest_requests_are_late() {
    let served = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let [servers, late, load] =
            [(100.0, 3000.0), (0.005, 0.02), (0.3, 0.8)].map(|(low, high)| spread(rng, low, high));
        let mut rig = drawn_rig(rng, servers);
        // A service is a third of its mean plus an exponential time. This share of them is late.
        rig.constant = true;
        rig.scatter = Some(|draw| (1.0 - 2.0 * (1.0 - draw).ln()) / 3.0);
        rig.service = 3.0 / (1.0 - 2.0 * late.ln());
        rig.run(load, 20);
        let counts = rig.run(load, 20);
        counts.served / (load * counts.possible)
    };
    let (mean, starved) = work_given("From a cold start", served);
    assert!(mean >= 0.97 && starved <= 0.02);
}
