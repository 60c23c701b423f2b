//! Evangelin and Dhikhi: the system that they describe and do not solve. Two cases of it have a model.

use crate::Figures;
use crate::simulated::{cell, fifty_weighted};
use anyhow::Result;
use bdq::sim::{AdmitAll, Distribution, Pool, Simulator, Tally, Traffic};
use bdq::{Priority, PriorityClass, Retrial, RetrialParams, UNBOUNDED, retrial_work_len};
use bdq_chart::table;

const ARRIVAL_RATE: f64 = 30.0;
const SERVICE_RATE: f64 = 40.0;
const RETRY_RATE: f64 = 10.0;
const NEGATIVE_RATE: f64 = 2.0;
const PHASES: u32 = 4;
const ORBIT: usize = 200;
const AGEING: [f64; 3] = [4.0, 2.0, 1.0];

pub fn figures() -> Result<Figures> {
    let line = Pool { ageing_rates: &AGEING, ..Default::default() };
    let both = Pool { capacity: 5, orbit_capacity: UNBOUNDED, retry_rate: RETRY_RATE, ..line };
    let all = Pool { negative_rate: NEGATIVE_RATE, ..both };
    let rows = [
        simulated("endless line, ageing", line)?,
        exact_line()?,
        simulated("no line, orbit, negative arrivals", Pool { capacity: 1, ..all })?,
        exact_orbit()?,
        simulated("line of 4, orbit, strict priority", Pool { ageing_rates: &[0.0; 3], ..both })?,
        simulated("line of 4, orbit, ageing", both)?,
        simulated("the same, with negative arrivals", all)?,
    ];
    let headings = ["system", "class 0", "class 1", "class 2", "removed, %"];
    Ok(vec![(
        "combined".into(),
        table("Mean wait in the combined system, in ms", &headings, &rows)?,
    )])
}

fn simulated(name: &str, pool: Pool) -> Result<Vec<String>> {
    let work = Distribution::Erlang { mean: 1.0 / SERVICE_RATE, phases: PHASES };
    let traffic = Traffic { work, class_shares: &[1.0; 3], ..Traffic::poisson(ARRIVAL_RATE, 1.0) };
    let [high, middle, low, removed] = fifty_weighted(|seed| {
        let mut tallies = vec![Tally::new(10.0..310.0)?; 4];
        let tasks = traffic.tasks(seed)?.take_while(|task| task.arrival < 320.0);
        Simulator::<1, 200, 3, ORBIT>::new().run(
            &Pool { seed, ..pool },
            tasks,
            &mut AdmitAll,
            |fate| {
                tallies[fate.task.class as usize].record(fate);
                tallies[3].record(fate);
            },
        )?;
        let [high, middle, low, all] = [0, 1, 2, 3].map(|index| tallies[index].metrics());
        let [high, middle, low] = [high, middle, low].map(|m| (1e3 * m.mean_wait, m.admitted));
        Ok([high, middle, low, (100.0 * all.p_abandon, all.arrived)])
    })?;
    Ok(vec![name.into(), cell(high, 1)?, cell(middle, 1)?, cell(low, 1)?, cell(removed, 2)?])
}

fn exact(model: &str, waits: [f64; 3], p_removed: f64) -> Vec<String> {
    let [high, middle, low] = waits.map(|wait| format!("{:.1}", 1e3 * wait));
    vec![format!("exact, from {model}"), high, middle, low, format!("{:.2}", 100.0 * p_removed)]
}

fn exact_line() -> Result<Vec<String>> {
    let classes = AGEING.map(|ageing_rate| PriorityClass {
        arrival_rate: ARRIVAL_RATE / 3.0,
        service_rate: SERVICE_RATE,
        ageing_rate,
        phases: PHASES,
    });
    let mut metrics = [Default::default(); 3];
    Priority::new(&classes)?.steady(&mut metrics)?;
    Ok(exact("Priority", metrics.map(|class| class.mean_wait), 0.0))
}

fn exact_orbit() -> Result<Vec<String>> {
    let queue = Retrial::new(RetrialParams {
        arrival_rate: ARRIVAL_RATE,
        service_rate: SERVICE_RATE,
        retry_rate: RETRY_RATE,
        negative_rate: NEGATIVE_RATE,
        phases: PHASES,
        orbit_capacity: ORBIT as u32,
    })?;
    let metrics = queue.steady(&mut [0.0; retrial_work_len(PHASES)])?;
    Ok(exact("Retrial", [metrics.mean_wait; 3], metrics.p_removed))
}
