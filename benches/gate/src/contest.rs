//! Every limiter on one scenario.

use crate::hindsight;
use crate::rivals::{Envoy, Gradient2, Limiter};
use crate::scenario::{DEADLINE, Scenario, Score, Storage};
use anyhow::Result;
use bdq::sim::AdmitAll;
use bdq::{Gate, GateConfig, UNBOUNDED};

pub const ENTRANTS: [&str; 8] = [
    "gate",
    "gate, servers halved",
    "gate, servers doubled",
    "no control",
    "one fixed limit",
    "Gradient2",
    "Envoy",
    "hindsight",
];

/// The scores of [`ENTRANTS`].
pub fn run<const SPANS: usize>(
    scenario: &Scenario,
    storage: &mut Storage,
) -> Result<[[Score; SPANS]; 8]> {
    let best = hindsight::search(scenario, storage)?;
    let gate = |servers| {
        let deadline = DEADLINE as u64;
        Gate::new(GateConfig {
            deadline,
            on_time: 0.99,
            servers,
            capacity: UNBOUNDED,
            ..Default::default()
        })
    };
    Ok([
        scenario.run(storage, &mut gate(scenario.servers)?)?,
        scenario.run(storage, &mut gate(scenario.servers / 2)?)?,
        scenario.run(storage, &mut gate(scenario.servers * 2)?)?,
        scenario.run(storage, &mut AdmitAll)?,
        scenario.run(storage, &mut Limiter::new(best.single))?,
        scenario.run(storage, &mut Limiter::new(Gradient2::default()))?,
        scenario.run(storage, &mut Limiter::new(Envoy::default()))?,
        scenario.run(storage, &mut Limiter::new(best.per_phase))?,
    ])
}
