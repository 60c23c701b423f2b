//! A simulated backend. Every request that runs moves at one pace, so one clock of work serves them all.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// How a backend shares its servers among requests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Discipline {
    FirstComeFirstServed,
    LastInFirstOut,
    /// Each request joins the line of a random server.
    LineForEachServer,
    SharedProcessor,
    /// A shared processor that loses throughput once this many requests for each server are in flight.
    Thrashing {
        knee: f64,
        steepness: f64,
    },
    /// Up to this many requests for each server run together, and each slows the others a little.
    Batching {
        size: f64,
    },
}

impl Discipline {
    /// The most requests that run at once.
    pub fn width(self, servers: u32) -> usize {
        match self {
            Self::SharedProcessor | Self::Thrashing { .. } => usize::MAX,
            Self::Batching { size } => (size * f64::from(servers)) as usize,
            _ => servers as usize,
        }
    }

    /// The work that each of `running` requests gets done in a unit of time.
    fn pace(self, servers: u32, running: usize) -> f64 {
        let (servers, running) = (f64::from(servers), running.max(1) as f64);
        let shared = (servers / running).min(1.0);
        match self {
            Self::SharedProcessor => shared,
            Self::Thrashing { knee, steepness } => {
                shared / (1.0 + steepness * (running / (knee * servers) - 1.0).clamp(0.0, 10.0))
            }
            Self::Batching { .. } => servers / (servers + running - 1.0),
            _ => 1.0,
        }
    }

    /// The most work that the backend gets done in a unit of time.
    pub fn capacity(self, servers: u32) -> f64 {
        match self {
            Self::Batching { .. } => {
                self.width(servers) as f64 * self.pace(servers, self.width(servers))
            }
            _ => servers.into(),
        }
    }
}

/// A request's number and its work.
type Waiting = (u32, f64);

pub struct Backend {
    discipline: Discipline,
    servers: u32,
    speed: f64,
    now: f64,
    work_clock: f64,
    pace: f64,
    /// The bits of the work clock at which each ends, its number and its line.
    running: BinaryHeap<Reverse<(u64, u32, u32)>>,
    /// Each line, and how many from it are running.
    lines: Vec<(VecDeque<Waiting>, usize)>,
}

impl Backend {
    pub fn new(discipline: Discipline) -> Self {
        let (running, lines) = (BinaryHeap::new(), Vec::new());
        Self {
            discipline,
            servers: 0,
            speed: 0.0,
            now: 0.0,
            work_clock: 0.0,
            pace: 0.0,
            running,
            lines,
        }
    }

    /// A server that is taken away finishes what it has.
    pub fn change(&mut self, now: f64, servers: u32, speed: f64) {
        self.advance(now);
        (self.servers, self.speed) = (servers, speed);
        self.lines.resize(self.lines.len().max(servers as usize), Default::default());
        self.start(0);
    }

    /// `luck` is uniform from 0 to 1.
    pub fn accept(&mut self, now: f64, request: Waiting, luck: f64) {
        self.advance(now);
        let is_split = self.discipline == Discipline::LineForEachServer;
        let line = if is_split { (luck * f64::from(self.servers)) as usize } else { 0 };
        self.lines[line].0.push_back(request);
        self.start(line);
    }

    pub fn next_end(&self) -> f64 {
        match self.running.peek() {
            Some(&Reverse((due, ..))) if self.pace > 0.0 => {
                self.now + (f64::from_bits(due) - self.work_clock).max(0.0) / self.pace
            }
            _ => f64::INFINITY,
        }
    }

    /// The number of the request that ends at [`Self::next_end`].
    pub fn finish(&mut self, now: f64) -> u32 {
        self.advance(now);
        let Reverse((_, request, line)) = self.running.pop().expect("a request is running");
        self.lines[line as usize].1 -= 1;
        self.start(line as usize);
        request
    }

    fn advance(&mut self, now: f64) {
        self.work_clock += (now - self.now) * self.pace;
        self.now = now;
    }

    fn start(&mut self, line: usize) {
        let is_split = self.discipline == Discipline::LineForEachServer;
        let width = if is_split { 1 } else { self.discipline.width(self.servers) };
        let (waiting, running) = &mut self.lines[line];
        while *running < width {
            let is_stack = self.discipline == Discipline::LastInFirstOut;
            let Some((request, work)) =
                (if is_stack { waiting.pop_back() } else { waiting.pop_front() })
            else {
                break;
            };
            self.running.push(Reverse(((self.work_clock + work).to_bits(), request, line as u32)));
            *running += 1;
        }
        self.pace = self.speed * self.discipline.pace(self.servers, self.running.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When requests with 1, 2 and 3 units of work end, if all arrive at once.
    fn ends(discipline: Discipline, servers: u32) -> [f64; 3] {
        let (mut backend, mut ends) = (Backend::new(discipline), [0.0; 3]);
        backend.change(0.0, servers, 1.0);
        (0..3).for_each(|n| backend.accept(0.0, (n, f64::from(n + 1)), f64::from(n % 2) * 0.5));
        for _ in 0..3 {
            let now = backend.next_end();
            ends[backend.finish(now) as usize] = (now * 1e6).round() / 1e6;
        }
        ends
    }

    #[test]
    fn each_discipline_serves_as_worked_out_by_hand() {
        assert_eq!(ends(Discipline::FirstComeFirstServed, 1), [1.0, 3.0, 6.0]);
        assert_eq!(ends(Discipline::LastInFirstOut, 1), [1.0, 6.0, 4.0]);
        assert_eq!(ends(Discipline::LineForEachServer, 2), [1.0, 2.0, 4.0]);
        assert_eq!(ends(Discipline::SharedProcessor, 1), [3.0, 5.0, 6.0]);
        assert_eq!(ends(Discipline::Thrashing { knee: 2.0, steepness: 2.0 }, 1), [6.0, 8.0, 9.0]);
        assert_eq!(ends(Discipline::Batching { size: 1.0 }, 2), [1.5, 3.0, 5.0]);
    }
}
