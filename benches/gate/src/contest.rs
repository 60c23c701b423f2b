//! Runs limiters through a scenario, and marks each against the yardstick.

use crate::hindsight;
use crate::rivals::{Aimd, Envoy, Fixed, Gradient2, Limiter, Vegas};
use crate::scenario::{DEADLINE, PHASES, Scenario};
use crate::simulate::{Score, run};
use bdq::{Gate, GateConfig};

/// The share that the gate is told may be late.
pub const BUDGET: f64 = 0.01;
/// A phase at or under this load is light.
const LIGHT: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entrant {
    /// Told this multiple of the true `servers`, or with 0 only the deadline.
    Gate(f64),
    Aimd,
    Vegas,
    Gradient2,
    Envoy,
}

pub const RIVALS: [Entrant; 4] =
    [Entrant::Aimd, Entrant::Vegas, Entrant::Gradient2, Entrant::Envoy];

impl Entrant {
    pub fn name(self) -> String {
        match self {
            Self::Gate(0.0) => "gate".into(),
            Self::Gate(1.0) => "gate, told `servers`".into(),
            Self::Gate(factor) => format!("gate, told {factor} times `servers`"),
            Self::Aimd => "AIMD".into(),
            rival => format!("{rival:?}"),
        }
    }

    pub fn run(self, scenario: &Scenario, spans: usize) -> Vec<Score> {
        match self {
            Self::Gate(factor) => {
                let servers = (factor * f64::from(scenario.hint())).ceil() as u32;
                let config =
                    GateConfig { deadline: DEADLINE as u64, servers, ..Default::default() };
                run(scenario, spans, || Gate::new(config).expect("a scenario has few servers"))
            }
            Self::Aimd => run(scenario, spans, || Limiter::new(Aimd::default())),
            Self::Vegas => run(scenario, spans, || Limiter::new(Vegas::default())),
            Self::Gradient2 => run(scenario, spans, || Limiter::new(Gradient2::default())),
            Self::Envoy => run(scenario, spans, || Limiter::new(Envoy::default())),
        }
    }
}

/// How a limiter did in one scenario.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// On-time completions over the yardstick's.
    pub work: f64,
    pub late: f64,
    /// The late share over the budget, or over the yardstick's if that is more.
    pub more_late: f64,
    /// The share rejected in light phases, less the yardstick's.
    pub more_rejected: f64,
}

pub fn yardstick(scenario: &Scenario, spans: usize) -> Vec<Score> {
    let limits: Fixed = hindsight::search(scenario);
    run(scenario, spans, || Limiter::new(limits))
}

pub fn marks(scenario: &Scenario, entrants: &[Entrant]) -> Vec<Mark> {
    let totals = |scores: Vec<Score>| {
        let light = scores.iter().zip(&scenario.phases).filter(|(_, phase)| phase.load <= LIGHT);
        (Score::total(&scores), Score::total(light.map(|(score, _)| score)).rejected())
    };
    let (best, least_rejected) = totals(yardstick(scenario, PHASES));
    let mark = |entrant: &Entrant| {
        let (all, rejected) = totals(entrant.run(scenario, PHASES));
        Mark {
            work: all.on_time / best.on_time,
            late: all.late(),
            more_late: all.late() - best.late().max(BUDGET),
            more_rejected: rejected - least_rejected,
        }
    };
    entrants.iter().map(mark).collect()
}
