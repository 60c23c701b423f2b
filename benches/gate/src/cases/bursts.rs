//! Traffic that comes in bursts, with lulls of a few deadlines between them.

use crate::contest::{Entrant, marks};
use crate::scenario::{PHASES, Phase, Scenario};
use crate::traffic::Traffic;

/// Exponential work. About one gap in 500 is a lull, and the lulls take four fifths of the time.
fn bursts() -> Traffic {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut exponential = || -(1.0 - rng.f64()).ln();
    let request = |_| {
        let mean = if exponential() < 0.002 { 400.0 } else { 0.2 };
        (mean * exponential(), exponential())
    };
    Traffic::new("bursts".into(), (0..1 << 19).map(request).collect())
}

/// The on-time work of each of eight runs, over that of the best fixed limits.
fn works(load: f64, slow_share: f64) -> [f64; 8] {
    let traffic = bursts();
    let plain = Scenario::plain(&traffic, 0, 2, 30.0);
    let phases = [Phase { load, ..plain.phases[0] }; PHASES];
    std::array::from_fn(|run| {
        let seed = (run as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let scenario = Scenario { phases, slow_share, seed, ..plain.clone() };
        marks(&scenario, &[Entrant::Gate(0.0)], 1)[0].work
    })
}

#[test]
fn slow_requests_that_outlast_a_burst_do_not_pass_for_a_slowdown() {
    let works = works(0.5, 0.05);
    assert!(works.iter().sum::<f64>() / 8.0 > 0.85, "{works:?}");
}

#[test]
fn a_line_that_carries_the_backend_through_lulls_is_kept() {
    let works = works(1.0, 0.0);
    assert!(works.iter().all(|&work| work > 0.85), "{works:?}");
}
