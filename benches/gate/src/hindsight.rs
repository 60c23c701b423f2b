//! The fixed limits that would have finished the most requests on time, however many were late.

use crate::rivals::{Fixed, Limiter};
use crate::scenario::{PHASES, Scenario, Score, Storage};
use anyhow::Result;

pub struct Hindsight {
    /// The best limit for the whole run.
    pub single: Fixed,
    pub per_phase: Fixed,
}

/// Tries limits 10% apart. Then, since a phase's limit also affects the next phase, adjusts each in turn.
pub fn search(scenario: &Scenario, storage: &mut Storage) -> Result<Hindsight> {
    let fixed = |limits| Fixed { phase: scenario.phase, limits };
    let mut run = |limits| scenario.run::<PHASES>(storage, &mut Limiter::new(fixed(limits)));
    let on_time = |scores: &[Score]| Score::total(scores).on_time;

    let mut runs = Vec::new();
    let mut limit = f64::from(scenario.servers);
    while limit < 1.2 * scenario.places + 3.0 {
        runs.push((limit, run([limit; PHASES])?));
        limit = (limit * 1.1).ceil();
    }
    let best_over = |phases: std::ops::Range<usize>| {
        let score = |run: &&(f64, [Score; PHASES])| on_time(&run.1[phases.clone()]) as u64;
        runs.iter().max_by_key(score).map_or(1.0, |run| run.0)
    };

    let mut best = std::array::from_fn(|phase| best_over(phase..phase + 1));
    let mut most = on_time(&run(best)?);
    for phase in 0..PHASES {
        for factor in [0.7, 0.85, 0.95, 1.05] {
            let mut limits = best;
            limits[phase] = (limits[phase] * factor).round();
            let score = on_time(&run(limits)?);
            if score > most {
                (best, most) = (limits, score);
            }
        }
    }
    Ok(Hindsight { single: fixed([best_over(0..PHASES); PHASES]), per_phase: fixed(best) })
}
