//! The load-balancing paper's three policies against the deadline policy, on backends of unequal speed.

use crate::Figures;
use crate::simulated::{cell, fifty};
use anyhow::Result;
use bdq::sim::{AdmitAll, Cluster, ClusterSimulator, Traffic};
use bdq::{BackendParams, Dispatcher, Policy, UNBOUNDED};
use bdq_chart::table;

const DEADLINE: f64 = 3.0;
const SERVERS: u32 = 4;
const FAST_FIRST: [f64; 4] = [4.0, 2.0, 1.0, 0.5];
const SLOW_FIRST: [f64; 4] = [0.5, 1.0, 2.0, 4.0];
const WARM_UP: usize = 1000;
const TASKS: usize = 4000;

pub fn figures() -> Result<Figures> {
    let mut rows = Vec::new();
    for (name, policy, rates, capacity) in [
        ("round robin", Policy::RoundRobin, FAST_FIRST, 32),
        ("throttled, slowest first", Policy::Throttled, SLOW_FIRST, SERVERS),
        ("throttled, fastest first", Policy::Throttled, FAST_FIRST, SERVERS),
        ("equally spread", Policy::EquallySpread, FAST_FIRST, 32),
        ("equally spread, capacity 8", Policy::EquallySpread, FAST_FIRST, 8),
        ("deadline", Policy::Deadline(DEADLINE), FAST_FIRST, 32),
        ("deadline, capacity 8", Policy::Deadline(DEADLINE), FAST_FIRST, 8),
    ] {
        let mut dispatcher = Dispatcher::new(policy)?;
        for service_rate in rates {
            let backend = BackendParams { servers: SERVERS, capacity, ..Default::default() };
            dispatcher.add(BackendParams { service_rate, ..backend })?;
        }
        let cluster = Cluster { dispatcher, hold_capacity: UNBOUNDED, refresh_every: 0.0 };
        let mut row = vec![name.to_string()];
        for load in [0.3, 0.6, 0.9] {
            row.push(late(&cluster, load * f64::from(SERVERS) * rates.iter().sum::<f64>())?);
        }
        rows.push(row);
    }
    let headings = ["policy", "load 0.3", "load 0.6", "load 0.9"];
    Ok(vec![("unequal".into(), table("Late tasks on unequal backends, in %", &headings, &rows)?)])
}

fn late(cluster: &Cluster<4>, arrival_rate: f64) -> Result<String> {
    let [percent] = fifty(|seed| {
        let tasks = Traffic::poisson(arrival_rate, 1.0).tasks(seed)?.take(WARM_UP + TASKS);
        let (warm, mut late) = (tasks.clone().nth(WARM_UP).map_or(0.0, |task| task.arrival), 0.0);
        ClusterSimulator::<4, 16, 512>::new().run(cluster, tasks, &mut AdmitAll, |fate| {
            late += f64::from(fate.task.arrival >= warm && fate.response() > DEADLINE);
        })?;
        Ok([100.0 * late / TASKS as f64])
    })?;
    cell(percent, 3)
}
