//! The yardstick: the fixed limit for each phase that would have finished the most requests on time,
//! however many were late. Where there are several limiters, each has that limit.

use crate::rivals::{Fixed, Limiter};
use crate::scenario::{PHASES, Scenario};
use crate::simulate::{Score, run};

/// Tries limits 15% apart. Then, since a phase's limit also affects the next phase, adjusts each in turn.
pub fn search(scenario: &Scenario) -> Fixed {
    let fixed = |limits| Fixed { phase: scenario.phase_length, limits };
    let run = |limits| run(scenario, PHASES, || Limiter::new(fixed(limits)));
    let fewest = scenario.phases.iter().map(|phase| phase.servers).min().unwrap_or(1);
    let each = |total: f64| total / scenario.limiters as f64;

    let (mut best, mut most) = ([1.0; PHASES], [0.0; PHASES]);
    let mut limit = each(fewest.into()).floor().max(1.0);
    while limit < each(1.4 * scenario.places()) + 8.0 {
        for (phase, score) in run([limit; PHASES]).iter().enumerate() {
            if score.on_time > most[phase] {
                (best[phase], most[phase]) = (limit, score.on_time);
            }
        }
        limit = (limit * 1.15).ceil();
    }
    let mut most = Score::total(&run(best)).on_time;
    for phase in 0..PHASES {
        for factor in [0.7, 0.92, 1.08] {
            let mut limits = best;
            limits[phase] = (limits[phase] * factor).round();
            let on_time = if limits == best { most } else { Score::total(&run(limits)).on_time };
            if on_time > most {
                (best, most) = (limits, on_time);
            }
        }
    }
    fixed(best)
}
