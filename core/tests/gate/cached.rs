//! A cache answers most requests at once, and only the misses join the backend's line.
//! `make bench-gate` shows what these tests print.

use crate::common::spread;
use crate::rig::drawn_rig;
use fastrand::Rng;
use std::ops::Range;

/// The law was not tuned on these.
const SEEDS: Range<u64> = 22_000..22_200;

/// After 200 deadlines of overload: the share of the backend's work that was on time, and how many
/// deadlines of work are in flight.
fn overload(seed: u64, hits: &Range<f64>) -> (f64, f64) {
    let rng = &mut Rng::with_seed(seed);
    let [servers, service, load] =
        [(2.0, 40.0), (0.01, 0.15), (1.1, 3.0)].map(|(low, high)| spread(rng, low, high));
    let mut rig = drawn_rig(rng, servers);
    (rig.service, rig.hits) = (service, hits.start + rng.f64() * (hits.end - hits.start));
    rig.run(0.5, if rng.f64() < 0.25 { 0 } else { 50 });
    let counts = rig.run(load, 200);
    let line = f64::from(rig.gate.snapshot().in_flight) * service / servers.floor();
    ((counts.served - counts.late) / counts.possible, line)
}

/// The mean share of work on time, and the share of backends whose line has run away.
fn outcome(hits: Range<f64>) -> (f64, f64) {
    let runs: Vec<_> = SEEDS.map(|seed| overload(seed, &hits)).collect();
    let on_time = runs.iter().map(|run| run.0).sum::<f64>() / runs.len() as f64;
    let runaways = runs.iter().filter(|run| run.1 > 4.0).count() as f64 / runs.len() as f64;
    println!(
        "With hits of {hits:?}, {:.0}% of the backend's work is on time, and {:.1}% of lines pass 4 deadlines.",
        100.0 * on_time,
        100.0 * runaways
    );
    (on_time, runaways)
}

#[test]
fn a_backend_behind_a_modest_cache_is_kept_on_time() {
    let (on_time, runaways) = outcome(0.2..0.8);
    assert!(on_time >= 0.85 && runaways <= 0.01);
}

#[test]
fn a_line_that_few_requests_join_does_not_pass_for_slow_requests() {
    assert!(outcome(0.8..0.9).1 <= 0.1);
    assert!(outcome(0.9..0.97).1 <= 0.33);
}
