//! Runs a log's requests through the library's simulator.

use super::Traffic;
use crate::target::Measure;
use anyhow::{Result, ensure};
use bdq::sim::{self, Admission, AdmitAll, Fate, Pool, Simulator, Task};
use bdq::{Error, Gate, GateConfig, UNBOUNDED};
use std::sync::{Mutex, PoisonError};

pub const MOST_SERVERS: usize = 1 << 17;
const MOST_WAITING: usize = 1 << 20;
/// The parts of the log that an [`Outcome`] counts apart.
pub const SPANS: usize = 60;

/// Too large for a stack. Only the pages that a run touches take memory.
static SIMULATOR: Mutex<Simulator<MOST_SERVERS, MOST_WAITING>> = Mutex::new(Simulator::new());

/// `ticks` are in a second, and the arrivals come `speed` times as fast as in the log.
fn tasks(traffic: &Traffic, [ticks, speed]: [f64; 2]) -> impl Iterator<Item = Task> {
    // Failed requests come in runs, so each takes the next of the log's durations, and not the same one.
    let mut spare = traffic.requests.iter().filter_map(|request| request.duration()).cycle();
    traffic.requests.iter().map(move |request| Task {
        arrival: request.arrival / speed * ticks,
        work: request.duration().or_else(|| spare.next()).unwrap_or_default() * ticks,
        class: 0,
    })
}

fn run(
    tasks: impl Iterator<Item = Task>,
    pool: &Pool,
    admission: &mut impl Admission,
    each: impl FnMut(Fate),
) -> Result<(), Error> {
    SIMULATOR.lock().unwrap_or_else(PoisonError::into_inner).run(pool, tasks, admission, each)
}

/// The value of each of the `measures`; `None` if the line outgrows the simulator.
pub fn measures(
    traffic: &Traffic,
    servers: u32,
    capacity: u32,
    renege_rate: f64,
    measures: &[Measure],
) -> Result<Option<Vec<f64>>> {
    let pool = Pool { servers, capacity, renege_rate, ..Default::default() };
    let needs_patient_run =
        |measure: &Measure| renege_rate > 0.0 && matches!(measure, Measure::WaitOver(_));
    // Each is a sum, and what it is to be divided by.
    let mut sums = vec![(0.0, 0.0); measures.len()];
    let mut tally = |fate: Fate, is_patient_run: bool| {
        let [is_served, is_blocked] =
            [sim::Outcome::Served, sim::Outcome::Blocked].map(|outcome| fate.outcome == outcome);
        for (measure, (sum, count)) in measures.iter().zip(&mut sums) {
            let (value, counts) = match *measure {
                _ if needs_patient_run(measure) != is_patient_run => continue,
                Measure::Blocking => (is_blocked.into(), true),
                Measure::Abandonment => ((!is_served && !is_blocked).into(), true),
                Measure::Utilization => (
                    f64::from(is_served) * fate.task.work * traffic.arrival_rate
                        / f64::from(servers),
                    true,
                ),
                Measure::MeanWait => (fate.wait, !is_blocked),
                Measure::MeanResponse => (fate.response(), !is_blocked),
                Measure::WaitOver(t) => ((fate.wait > t).into(), !is_blocked),
                Measure::ResponseOver(t) => ((fate.wait + fate.task.work > t).into(), is_served),
                Measure::ServiceLevel(t) => ((is_served && fate.wait <= t).into(), true),
            };
            (*sum, *count) = (*sum + value * f64::from(counts), *count + f64::from(counts));
        }
    };
    let mut outcomes = vec![sim::Outcome::Served; traffic.requests.len()];
    // With one line and no gate, nothing reads a task's class, so it can hold its place in the log.
    let numbered = tasks(traffic, [1.0; 2]).zip(0..).map(|(task, class)| Task { class, ..task });
    let mut result = run(numbered, &pool, &mut AdmitAll, |fate| {
        outcomes[fate.task.class as usize] = fate.outcome;
        tally(fate, false);
    });
    // A wait tail is about a request that never gives up. So those that gave up now keep their
    // places until they reach a server, but bring no work, and every other wait stays as it was.
    if result.is_ok() && measures.iter().any(needs_patient_run) {
        let admitted =
            tasks(traffic, [1.0; 2]).zip(outcomes).filter_map(|(task, outcome)| match outcome {
                sim::Outcome::Served => Some(task),
                sim::Outcome::Abandoned => Some(Task { work: 0.0, ..task }),
                _ => None,
            });
        let pool = Pool { servers, capacity: UNBOUNDED, ..Default::default() };
        result = run(admitted, &pool, &mut AdmitAll, |fate| tally(fate, true));
    }
    match result {
        Err(Error::SimulatorFull) => Ok(None),
        result => {
            Ok(result.map(|()| Some(sums.into_iter().map(|(sum, count)| sum / count).collect()))?)
        }
    }
}

/// The fewest servers that it `meets`, by doubling from the load and then halving the gap; `None` if no number does.
pub fn fewest_servers(
    traffic: &Traffic,
    meets: impl Fn(u32) -> Result<bool>,
) -> Result<Option<u32>> {
    let (load, most) = (traffic.load(), MOST_SERVERS as u32);
    ensure!(
        load < f64::from(most),
        "the log keeps {load:.0} servers busy, and a replay has room for {most}: check --duration-unit"
    );
    let (mut missed, mut met) = (0, load as u32 + 1);
    while !meets(met)? {
        if met == most {
            ensure!(
                measures(traffic, most, most, 0.0, &[Measure::Blocking])? == Some(vec![0.0]),
                "{most} servers miss the target, and a replay has room for no more: give the flags that `bdq fit` prints in place of the log"
            );
            return Ok(None);
        }
        (missed, met) = (met, most.min(2 * met));
    }
    while met - missed > 1 {
        let middle = missed.midpoint(met);
        if meets(middle)? { met = middle } else { missed = middle }
    }
    Ok(Some(met))
}

#[derive(Clone, Copy)]
pub enum Limit {
    None,
    Fixed(u32),
    Gate { on_time: f64 },
}

pub struct Outcome {
    /// The requests on time, by when they came.
    pub by_span: [u64; SPANS],
    pub late: u64,
    pub rejected: u64,
}

impl Outcome {
    pub fn on_time(&self) -> u64 {
        self.by_span.iter().sum()
    }
}

/// A backend with a deadline, and the traffic at some multiple of its speed.
pub struct Overload<'a> {
    pub traffic: &'a Traffic,
    pub servers: u32,
    pub deadline: f64,
    pub speed: f64,
}

impl Overload<'_> {
    pub fn run(&self, limit: Limit) -> Result<Outcome> {
        const DEADLINE: f64 = 1e6;
        let (ticks, most) = (DEADLINE / self.deadline, self.servers + MOST_WAITING as u32);
        let mut outcome = Outcome { by_span: [0; SPANS], late: 0, rejected: 0 };
        let each = |fate: Fate| match fate.outcome {
            sim::Outcome::Served if fate.response() <= DEADLINE => {
                let share = fate.task.arrival / ticks * self.speed / self.traffic.span;
                outcome.by_span[((share * SPANS as f64) as usize).min(SPANS - 1)] += 1;
            }
            // With no limit, a request that the simulator has no room for would be late.
            _ if fate.outcome == sim::Outcome::Served || matches!(limit, Limit::None) => {
                outcome.late += 1
            }
            _ => outcome.rejected += 1,
        };
        let (pool, tasks) = (
            Pool { servers: self.servers, capacity: most, ..Default::default() },
            tasks(self.traffic, [ticks, self.speed]),
        );
        match limit {
            Limit::None => run(tasks, &pool, &mut AdmitAll, each),
            Limit::Fixed(capacity) => run(tasks, &Pool { capacity, ..pool }, &mut AdmitAll, each),
            Limit::Gate { on_time } => {
                let deadlines = self.traffic.span / self.speed / self.deadline;
                ensure!(
                    deadlines < 1e8,
                    "the log covers {deadlines:.1e} deadlines, and a replay may cover 1e8: use a shorter log"
                );
                let config = GateConfig {
                    deadline: DEADLINE as u64,
                    on_time: on_time as f32,
                    servers: self.servers,
                    capacity: UNBOUNDED,
                    ..Default::default()
                };
                run(
                    tasks,
                    &Pool { refresh_every: DEADLINE / 4.0, ..pool },
                    &mut Gate::new(config)?,
                    each,
                )
            }
        }?;
        Ok(outcome)
    }

    /// The limit that ends most requests on time, among limits 10% apart.
    pub fn best_fixed(&self, tick: impl Fn()) -> Result<u32> {
        let (servers, mut best) = (f64::from(self.servers), (0, self.servers));
        let most = (servers * (2.0 + 2.0 * self.deadline / self.traffic.mean_duration))
            .min(servers + MOST_WAITING as f64);
        for limit in std::iter::successors(Some(servers), |limit| Some((limit * 1.1).ceil()))
            .take_while(|&limit| limit <= most)
        {
            tick();
            let outcome = self.run(Limit::Fixed(limit as u32))?;
            best =
                if outcome.on_time() > best.0 { (outcome.on_time(), limit as u32) } else { best };
            if outcome.rejected == 0 {
                break;
            }
        }
        Ok(best.1)
    }
}
