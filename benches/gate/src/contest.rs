//! Runs limiters through a scenario, and marks each against the yardstick.

use crate::hindsight;
use crate::rivals::{Aimd, Envoy, Fixed, Gradient2, Limiter, Vegas};
use crate::scenario::{DEADLINE, PHASES, Scenario};
use crate::simulate::{Score, run};
use bdq::sim::Admission;
use bdq::{Gate, GateConfig};

/// The share that the gate is told may be late.
pub const BUDGET: f64 = 0.01;
/// The clocks that a check of one scenario averages over, since a single run passes or fails by luck.
pub const CHECKED_CLOCKS: u64 = 16;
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
        self.run_on_clock(scenario, spans, 0)
    }

    /// Each `clock` draws another start for the gate's clock. The rivals do not depend on it.
    fn run_on_clock(self, scenario: &Scenario, spans: usize, clock: u64) -> Vec<Score> {
        match self {
            Self::Gate(factor) => {
                let servers = (factor * f64::from(scenario.hint())).ceil() as u32;
                let config =
                    GateConfig { deadline: DEADLINE as u64, servers, ..Default::default() };
                let gate = Gate::new(config).expect("a scenario has few servers");
                let origin = fastrand::Rng::with_seed(!scenario.seed ^ clock).u64(..1 << 62);
                run(scenario, spans, || OnClock { gate: gate.clone(), origin })
            }
            Self::Aimd => run(scenario, spans, || Limiter::new(Aimd::default())),
            Self::Vegas => run(scenario, spans, || Limiter::new(Vegas::default())),
            Self::Gradient2 => run(scenario, spans, || Limiter::new(Gradient2::default())),
            Self::Envoy => run(scenario, spans, || Limiter::new(Envoy::default())),
        }
    }
}

/// A gate whose clock starts at `origin`, as a real one starts anywhere. The clock times its probes.
struct OnClock {
    gate: Gate,
    origin: u64,
}

impl OnClock {
    fn tick(&self, time: f64) -> u64 {
        self.origin + time as u64
    }
}

impl Admission for OnClock {
    fn admit(&mut self, class: u32, now: f64) -> bool {
        self.gate.admit_class(class, self.tick(now))
    }

    fn complete(&mut self, admitted_at: f64, now: f64) {
        self.gate.complete(self.tick(admitted_at), self.tick(now));
    }

    fn abandon(&mut self, admitted_at: f64, now: f64) {
        self.gate.abandon(self.tick(admitted_at), self.tick(now));
    }

    fn refresh(&mut self, now: f64) {
        self.gate.refresh(self.tick(now));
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

/// Each mark is the mean of runs on this many `clocks`.
pub fn marks(scenario: &Scenario, entrants: &[Entrant], clocks: u64) -> Vec<Mark> {
    let totals = |scores: Vec<Score>| {
        let light = scores.iter().zip(&scenario.phases).filter(|(_, phase)| phase.load <= LIGHT);
        (Score::total(&scores), Score::total(light.map(|(score, _)| score)).rejected())
    };
    let (best, least_rejected) = totals(yardstick(scenario, PHASES));
    let mark = |entrant: &Entrant| {
        let runs: Vec<_> = (0..clocks)
            .map(|clock| totals(entrant.run_on_clock(scenario, PHASES, clock)))
            .collect();
        let mean = |of: fn(&(Score, f64)) -> f64| runs.iter().map(of).sum::<f64>() / clocks as f64;
        let late = mean(|run| run.0.late());
        Mark {
            work: mean(|run| run.0.on_time) / best.on_time,
            late,
            more_late: late - best.late().max(BUDGET),
            more_rejected: mean(|run| run.1) - least_rejected,
        }
    };
    entrants.iter().map(mark).collect()
}
