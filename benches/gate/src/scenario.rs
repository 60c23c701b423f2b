//! Six phases of load and speed, and what a limiter makes of them.

use crate::traffic::Traffic;
use anyhow::Result;
use bdq::sim::{Admission, Fate, Outcome, Pool, Simulator, Task};

/// In ticks.
pub const DEADLINE: f64 = 1e6;
pub const PHASES: usize = 6;

/// Each phase's load, as a multiple of what the backend can then serve, and its service time.
pub type Pattern = [(f64, f64); PHASES];
pub const PATTERNS: [Pattern; 2] = [
    [(0.5, 1.0), (2.5, 1.0), (2.5, 3.0), (0.9, 3.0), (1.5, 1.0), (0.5, 1.0)],
    [(2.0, 3.0), (1.0, 1.0), (0.5, 3.0), (2.5, 3.0), (1.2, 1.0), (2.5, 3.0)],
];

pub type Storage = Simulator<40, { 1 << 21 }>;

pub struct Scenario {
    pub servers: u32,
    /// The length of a phase.
    pub phase: f64,
    /// What the backend serves in one deadline, at its fastest.
    pub places: f64,
    speeds: Vec<(f64, f64)>,
    tasks: Vec<Task>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub admitted: f64,
    pub on_time: f64,
}

impl Score {
    pub fn record(&mut self, fate: &Fate) {
        let served = fate.outcome == Outcome::Served;
        self.admitted += f64::from(served);
        self.on_time += f64::from(served && fate.response() <= DEADLINE);
    }

    pub fn total(scores: &[Self]) -> Self {
        let sum = |field: fn(&Self) -> f64| scores.iter().map(field).sum();
        Self { admitted: sum(|score| score.admitted), on_time: sum(|score| score.on_time) }
    }

    pub fn late(self) -> f64 {
        1.0 - self.on_time / self.admitted
    }
}

impl Scenario {
    /// `deadline` is in mean service times of a slow phase. A phase lasts 100 deadlines, or if that
    /// is longer, 2,000 services of the slow backend, so that a share of 1% can be seen.
    pub fn new(traffic: &Traffic, pattern: &Pattern, servers: u32, deadline: f64) -> Self {
        let service = DEADLINE / deadline / 3.0;
        let gap = service / f64::from(servers);
        let phase = f64::max(100.0 * DEADLINE, 2000.0 * 3.0 * gap);
        let mut arrival = 0.0;
        let tasks = traffic.requests.iter().cycle().map_while(|&(after, work)| {
            let (load, slowness) = pattern.get((arrival / phase) as usize)?;
            let task = Task { arrival, work: work * service, class: 0 };
            arrival += after * gap * slowness / load;
            Some(task)
        });
        let speeds = (0..).zip(pattern).map(|(n, step)| (f64::from(n) * phase, 1.0 / step.1));
        Self {
            servers,
            phase,
            places: DEADLINE / gap,
            speeds: speeds.collect(),
            tasks: tasks.collect(),
        }
    }

    /// The score of the requests that arrive in each of `SPANS` equal spans.
    pub fn run<const SPANS: usize>(
        &self,
        storage: &mut Storage,
        limiter: &mut impl Admission,
    ) -> Result<[Score; SPANS]> {
        let (servers, speeds) = (self.servers, &self.speeds);
        let pool = Pool { servers, speeds, refresh_every: DEADLINE / 4.0, ..Default::default() };
        let per_tick = SPANS as f64 / (PHASES as f64 * self.phase);
        let mut scores = [Score::default(); SPANS];
        storage.run(&pool, self.tasks.iter().copied(), limiter, |fate| {
            scores[((fate.task.arrival * per_tick) as usize).min(SPANS - 1)].record(&fate);
        })?;
        Ok(scores)
    }
}
