//! A gate before a first-come, first-served backend, with a clock that a test can bend.

use bdq::{Gate, GateConfig};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub const DEADLINE: u64 = 100_000;

pub fn config(servers: u32) -> GateConfig {
    GateConfig { deadline: DEADLINE, on_time: 0.99, servers, capacity: 5000, ..Default::default() }
}

pub fn told_only_the_deadline(servers: usize) -> Rig {
    Rig::new(GateConfig { deadline: DEADLINE, ..Default::default() }, servers)
}

pub fn drawn_rig(rng: &mut fastrand::Rng, servers: f64) -> Rig {
    let mut rig = told_only_the_deadline(servers as usize);
    rig.draw(rng);
    rig
}

/// A backend whose services are within 15% of their mean.
pub fn steady_backend(servers: usize, service: f64, seed: u64) -> Rig {
    let mut rig = told_only_the_deadline(servers);
    (rig.service, rig.constant) = (service, true);
    rig.scatter = Some(|draw| 0.85 + 0.3 * draw);
    rig.rng.seed(seed);
    rig
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub offered: [f64; 4],
    pub rejected: [f64; 4],
    pub served: f64,
    pub late: f64,
    /// What the backend could have served.
    pub possible: f64,
}

impl Counts {
    pub fn rejections(&self) -> f64 {
        self.rejected.iter().sum()
    }

    #[track_caller]
    pub fn assert_full_and_on_time(&self) {
        assert!(self.served > 0.95 * self.possible && self.late < 0.01 * self.served, "{self:?}");
    }
}

pub struct Rig {
    pub gate: Gate,
    /// From true time to the ticks that the gate is told.
    pub clock: Box<dyn Fn(u64) -> u64>,
    pub now: u64,
    /// The mean service time, in deadlines.
    pub service: f64,
    pub constant: bool,
    /// What a constant service is multiplied by, for a number drawn from 0 to 1.
    pub scatter: Option<fn(f64) -> f64>,
    pub stalled: bool,
    pub classes: u32,
    /// Whether to refresh a copy, and adopt it a little later.
    pub by_copy: bool,
    /// The shares of completions that are reported twice and never, and of calls whose time is a deadline old.
    pub twice: f64,
    pub never: f64,
    pub stale: f64,
    /// The shares of the admitted that fail at once, and after their service.
    pub refused: f64,
    pub failed: f64,
    /// The share of the admitted that a cache answers at once. The load counts only the others.
    pub hits: f64,
    pub rng: fastrand::Rng,
    servers: usize,
    /// Each request's true time of admission, and the tick that the gate was told.
    line: VecDeque<(u64, u64)>,
    running: BinaryHeap<Reverse<(u64, (u64, u64))>>,
}

impl Rig {
    pub fn new(config: GateConfig, servers: usize) -> Self {
        Self {
            gate: Gate::new(config).unwrap(),
            clock: Box::new(|now| now),
            now: 0,
            service: 0.05,
            constant: false,
            scatter: None,
            stalled: false,
            classes: 1,
            by_copy: false,
            twice: 0.0,
            never: 0.0,
            stale: 0.0,
            refused: 0.0,
            failed: 0.0,
            hits: 0.0,
            servers,
            rng: fastrand::Rng::with_seed(7),
            line: VecDeque::new(),
            running: BinaryHeap::new(),
        }
    }

    /// Draws the traffic, and the start of the gate's clock, which times its probes.
    pub fn draw(&mut self, rng: &mut fastrand::Rng) {
        let origin = rng.u64(..1 << 62);
        (self.rng, self.clock) = (rng.fork(), Box::new(move |now| origin + now));
    }

    fn exponential(&mut self, mean: f64) -> u64 {
        (-(1.0 - self.rng.f64()).ln() * mean * DEADLINE as f64).min(1e18) as u64
    }

    fn happens(&mut self, share: f64) -> bool {
        share > 0.0 && self.rng.f64() < share
    }

    /// Offers `load` times what the backend can serve, for this many deadlines.
    pub fn run(&mut self, load: f64, deadlines: u64) -> Counts {
        let rate = self.servers as f64 / self.service;
        let mut counts = Counts { possible: rate * deadlines as f64, ..Default::default() };
        let offered = load * rate / (1.0 - self.hits);
        let mut arrival = self.now + self.exponential(1.0 / offered);
        for _ in 0..4 * deadlines {
            let (end, mut copy) = (self.now + DEADLINE / 4, self.gate.clone());
            copy.refresh((self.clock)(self.now));
            if self.by_copy {
                self.until(self.now + DEADLINE / 50, &mut arrival, offered, &mut counts);
                self.gate.adopt(&copy).unwrap();
            } else {
                self.gate = copy;
            }
            self.until(end, &mut arrival, offered, &mut counts);
        }
        counts
    }

    fn until(&mut self, end: u64, arrival: &mut u64, rate: f64, counts: &mut Counts) {
        while self.now < end {
            while !self.stalled
                && self.running.len() < self.servers
                && let Some(request) = self.line.pop_front()
            {
                let random = self.exponential(self.service);
                let service = self.service * self.scatter.map_or(1.0, |law| law(self.rng.f64()));
                let time = if self.constant { (service * DEADLINE as f64) as u64 } else { random };
                self.running.push(Reverse((self.now + time, request)));
            }
            let done =
                self.running.peek().filter(|_| !self.stalled).map_or(u64::MAX, |next| next.0.0);
            self.now = done.min(*arrival).min(end).max(self.now);
            let lag = if self.happens(self.stale) { DEADLINE } else { 0 };
            let tick = (self.clock)(self.now.saturating_sub(lag));
            if done <= self.now {
                let (admitted, told) = self.running.pop().unwrap().0.1;
                let calls =
                    1 + u32::from(self.happens(self.twice)) - u32::from(self.happens(self.never));
                let end = if self.happens(self.failed) { Gate::abandon } else { Gate::complete };
                (0..calls).for_each(|_| end(&mut self.gate, told, tick));
                counts.served += 1.0;
                counts.late += f64::from(self.now - admitted > DEADLINE);
            } else if *arrival <= self.now {
                let class = self.rng.u32(..self.classes);
                counts.offered[class as usize] += 1.0;
                if !self.gate.admit_class(class, tick) {
                    counts.rejected[class as usize] += 1.0;
                } else if self.happens(self.refused) {
                    self.gate.abandon(tick, tick);
                } else if self.happens(self.hits) {
                    self.gate.complete(tick, tick);
                } else {
                    self.line.push_back((self.now, tick));
                }
                *arrival += self.exponential(1.0 / rate);
            }
        }
    }
}
