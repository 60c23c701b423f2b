//! Kuaban, Soodan, Kumar and Czekalski: figures 3 to 12.

use crate::{Figures, curve, sweep};
use anyhow::Result;
use bdq::{Queue, QueueParams, TransientMetrics, transient_work_len};
use bdq_chart::{Chart, Series};

type Params = QueueParams<f64>;

/// The machine of figures 5 and 6. The paper's q is 1 - `feedback`.
const MACHINE: Params = Params {
    arrival_rate: 85.0,
    service_rate: 30.0,
    renege_rate: 0.4,
    feedback: 0.15,
    resubmit: 0.0,
    servers: 3,
    capacity: 50,
};
/// The tasks at time 0 in figures 5 to 12.
const START: usize = 7;
/// The time of figures 7 to 10, and our choice for 11 and 12.
const TIME: f64 = 3.0;

/// What a figure's y axis shows.
struct Measure {
    name: &'static str,
    label: &'static str,
    of: fn(TransientMetrics<f64>) -> f64,
}

const DELAY: Measure =
    Measure { name: "Delay", label: "backlog_time, Wq(t)", of: |m| m.backlog_time };
const BLOCKING: Measure = Measure { name: "Blocking", label: "p_block", of: |m| m.p_block };

pub fn figures() -> Result<Figures> {
    let by_load = |arrival_rate| Params { arrival_rate, renege_rate: 0.3, ..MACHINE };
    let by_feedback = |feedback| Params { feedback, ..by_load(78.0) };
    let by_reneging =
        |renege_rate| Params { arrival_rate: 88.0, feedback: 0.2, renege_rate, ..MACHINE };
    let loads = || sweep(40.0, 120.0, 80);
    let charts = [
        states(3, 0..=4)?,
        states(4, 5..=10)?,
        compared(5, &DELAY, "time", sweep(0.0, 10.0, 100), |t| (MACHINE, t))?,
        compared(6, &BLOCKING, "time", sweep(0.0, 10.0, 100), |t| (MACHINE, t))?,
        compared(7, &DELAY, "arrival rate", loads(), |x| (by_load(x), TIME))?,
        compared(8, &BLOCKING, "arrival rate", loads(), |x| (by_load(x), TIME))?,
        delay_against(9, "chance of feedback", sweep(0.0, 0.9, 90), by_feedback)?,
        delay_against(10, "reneging rate", sweep(0.0, 2.0, 40), by_reneging)?,
        by_servers(11, &DELAY)?,
        by_servers(12, &BLOCKING)?.log_y(),
    ];
    charts
        .iter()
        .zip(3..)
        .map(|(chart, number)| Ok((format!("{number:02}"), chart.svg()?)))
        .collect()
}

/// The chance of each state at time `t`, given `start` tasks at time 0.
fn forecast(queue: &Queue<f64>, start: usize, t: f64) -> Result<Vec<f64>> {
    let states = queue.params().capacity as usize + 1;
    let mut p = vec![0.0; states];
    p[start] = 1.0;
    queue.transient(t, 1e-11, &mut p, &mut vec![0.0; transient_work_len(states)])?;
    Ok(p)
}

impl Measure {
    fn at(&self, params: Params, t: f64) -> Result<f64> {
        let queue = Queue::new(params)?;
        Ok((self.of)(queue.transient_metrics(&forecast(&queue, START, t)?)?))
    }

    fn chart(&self, number: u32, x: &str) -> Chart {
        Chart::new(&format!("Figure {number}. {} against {x}", self.name), x, self.label)
    }
}

/// The paper gives no capacity or start. This takes the last state that it names, and an empty system.
fn states(number: u32, states: std::ops::RangeInclusive<usize>) -> Result<Chart> {
    let queue = Queue::new(Params {
        arrival_rate: 12.0,
        service_rate: 5.0,
        feedback: 0.1,
        capacity: 10,
        ..MACHINE
    })?;
    let mut chart = Chart::new(
        &format!("Figure {number}. State probabilities against time"),
        "time",
        "probability",
    );
    for n in states {
        let points = curve(sweep(0.0, 4.0, 160), |t| Ok(forecast(&queue, 0, t)?[n]))?;
        chart = chart.with(Series::line(format!("P{n}"), points));
    }
    Ok(chart)
}

/// The paper's model, beside the one that its text describes and two simpler ones.
fn compared(
    number: u32,
    measure: &Measure,
    x: &str,
    xs: impl Iterator<Item = f64>,
    case: impl Fn(f64) -> (Params, f64),
) -> Result<Chart> {
    let xs: Vec<f64> = xs.collect();
    let line = |name, change: fn(Params) -> Params| -> Result<Series> {
        let y = |x| measure.at(change(case(x).0), case(x).1);
        Ok(Series::line(name, curve(xs.iter().copied(), y)?))
    };
    Ok(measure
        .chart(number, x)
        .with(line("reneging and feedback", |q| q)?)
        .with(line("reneging and resubmission", resubmitting)?)
        .with(line("reneging alone", |q| Params { feedback: 0.0, ..q })?.dashed())
        .with(line("neither", |q| Params { feedback: 0.0, renege_rate: 0.0, ..q })?))
}

/// The model of the paper's text, where it is tasks that reneged that come back.
fn resubmitting(params: Params) -> Params {
    Params { feedback: 0.0, resubmit: params.feedback, ..params }
}

fn delay_against(
    number: u32,
    x: &str,
    xs: impl Iterator<Item = f64>,
    case: impl Fn(f64) -> Params,
) -> Result<Chart> {
    let points = curve(xs, |x| DELAY.at(case(x), TIME))?;
    Ok(DELAY.chart(number, x).with(Series::line("", points)))
}

fn by_servers(number: u32, measure: &Measure) -> Result<Chart> {
    let small = Params {
        arrival_rate: 14.0,
        service_rate: 15.0,
        renege_rate: 0.1,
        feedback: 0.2,
        capacity: 20,
        ..MACHINE
    };
    let points = curve(sweep(1.0, 5.0, 4), |servers| {
        measure.at(Params { servers: servers as u32, ..small }, TIME)
    })?;
    Ok(measure.chart(number, "servers").with(Series::line("", points).marked()))
}
