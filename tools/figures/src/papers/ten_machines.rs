//! Shrivastava and Goswami: figures 4 to 7, which simulate ten equal machines.

use crate::Figures;
use crate::simulated::{cell, fifty, fifty_weighted, series};
use anyhow::Result;
use bdq::sim::{AdmitAll, Cluster, ClusterSimulator, Distribution, Fate, Tally, Task, Traffic};
use bdq::{BackendParams, Dispatcher, Error, Policy, UNBOUNDED};
use bdq_chart::{Chart, table};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

const MACHINES: usize = 10;
const WINDOW: Range<f64> = 1000.0..3000.0;
const RATES: [f64; 6] = [0.2, 0.6, 1.0, 1.4, 1.6, 1.8];
const POLICIES: [(&str, Policy<f64>); 3] = [
    ("round robin", Policy::RoundRobin),
    ("equally spread", Policy::EquallySpread),
    ("throttled", Policy::Throttled),
];

/// The law of the gaps at an arrival rate.
type Gaps = fn(f64) -> Distribution;

/// The paper sets the rate of its normal traffic by the deviation alone, so the gaps are half-normal.
const TRAFFIC: [(&str, Gaps); 2] = [
    ("exponential", |rate| Distribution::Exponential { mean: 1.0 / rate }),
    ("normal", |rate| Distribution::Normal { mean: 0.0, deviation: FRAC_PI_2.sqrt() / rate }),
];

pub fn figures() -> Result<Figures> {
    let mut figures = vec![("imbalance".into(), imbalance()?)];
    for ((traffic, gaps), number) in TRAFFIC.into_iter().zip([4, 6]) {
        let title = format!("Figure {number}. Response time, {traffic} traffic");
        let mut times = Chart::new(&title, "arrival rate (tasks a second)", "mean response (s)");
        let title = format!("Figure {}. Utilization at half load, {traffic} traffic", number + 1);
        let mut loads = Chart::new(&title, "machine", "utilization");
        for (name, policy) in POLICIES {
            let point =
                |rate| Ok((rate, fifty_weighted(|seed| response(policy, gaps(rate), seed))?[0]));
            times = times
                .with(series(name, &RATES.map(point).into_iter().collect::<Result<Vec<_>>>()?)?);
            let busy = fifty(|seed| utilization(policy, gaps(1.0), WINDOW, seed))?;
            loads = loads.with(series(name, &(1..).map(f64::from).zip(busy).collect::<Vec<_>>())?);
        }
        figures.push((format!("{number:02}"), times.svg()?));
        figures.push((format!("{:02}", number + 1), loads.svg()?));
    }
    Ok(figures)
}

/// How unevenly one run loads the machines. A mean over runs hides that.
fn imbalance() -> Result<String> {
    let mut rows = Vec::new();
    for (traffic, gaps) in TRAFFIC {
        for (name, policy) in &POLICIES[..2] {
            let mut row = vec![traffic.to_string(), name.to_string()];
            for seconds in [100.0, 200.0, 1000.0, 5000.0] {
                let [ratio] = fifty(|seed| {
                    let mut busy = utilization(*policy, gaps(1.0), 0.0..seconds, seed)?;
                    busy.sort_by(f64::total_cmp);
                    Ok([busy[MACHINES - 1] / busy[0]])
                })?;
                row.push(cell(ratio, 2)?);
            }
            rows.push(row);
        }
    }
    let headings = ["traffic", "policy", "100 s", "200 s", "1,000 s", "5,000 s"];
    table("The busiest machine's work over the idlest's, by length of run", &headings, &rows)
}

fn response(policy: Policy<f64>, gap: Distribution, seed: u64) -> Result<[(f64, u64); 1], Error> {
    let mut tally = Tally::new(WINDOW)?;
    simulate(policy, gap, WINDOW.end, seed, |fate| tally.record(fate))?;
    let metrics = tally.metrics();
    Ok([(metrics.mean_response, metrics.admitted)])
}

fn utilization(
    policy: Policy<f64>,
    gap: Distribution,
    window: Range<f64>,
    seed: u64,
) -> Result<[f64; MACHINES], Error> {
    let mut tallies = vec![Tally::new(window.clone())?; MACHINES];
    simulate(policy, gap, window.end, seed, |fate| {
        fate.backend.into_iter().for_each(|machine| tallies[machine].record(fate));
    })?;
    Ok(std::array::from_fn(|machine| tallies[machine].metrics().mean_busy))
}

fn simulate(
    policy: Policy<f64>,
    gap: Distribution,
    end: f64,
    seed: u64,
    report: impl FnMut(Fate),
) -> Result<(), Error> {
    let capacity = if policy == Policy::Throttled { 1 } else { UNBOUNDED };
    let machine = BackendParams { service_rate: 1.0, servers: 1, capacity, ..Default::default() };
    let mut dispatcher = Dispatcher::new(policy)?;
    for _ in 0..MACHINES {
        dispatcher.add(machine)?;
    }
    // Rounded up to whole seconds, this work is geometric with a mean of 5.
    let work = Distribution::Exponential { mean: 1.0 / 1.25_f64.ln() };
    let tasks = Traffic { gap, work, class_shares: &[] }.tasks(seed)?;
    let tasks = tasks.take_while(|t| t.arrival < end).map(|t| Task { work: t.work.ceil(), ..t });
    let cluster = Cluster { dispatcher, hold_capacity: UNBOUNDED, refresh_every: 0.0 };
    ClusterSimulator::<MACHINES, MACHINES, 256>::new().run(&cluster, tasks, &mut AdmitAll, report)
}
