//! `bdq queue`.

use crate::report::{Kind, Report};
use crate::system::{self, System};
use crate::units;
use anyhow::Result;
use bdq::Error;
use bdq_chart::{Chart, Series};

#[derive(clap::Args)]
pub struct Args {
    /// Also give the share of all requests that start within this time
    #[arg(long, value_name = "TIME", value_parser = units::time)]
    within: Option<f64>,
    #[command(flatten)]
    system: system::Flags,
}

type Tail = fn(&System, f64) -> Result<f64, Error>;

pub fn run(args: &Args, wants_plot: bool) -> Result<Report> {
    let system = args.system.system(None)?;
    let (m, mut report) = (system.settled()?, Report::default());
    report.add("p_block", "turned away", Kind::Share, m.p_block);
    report.add("p_wait", "have to wait", Kind::Share, m.p_wait);
    report.add("p_abandon", "give up", Kind::Share, m.p_abandon);
    if let Some(t) = args.within {
        report.add(
            "service_level",
            &format!("start within {}", units::show_time(t)),
            Kind::Share,
            system.service_level(t)?,
        );
    }
    let tails: [(_, Tail, _); 2] = [
        ("wait", System::wait_over, m.mean_wait),
        ("response", System::response_over, m.mean_response),
    ];
    let (mut curves, mut longest) = (Vec::new(), m.mean_response);
    for (name, tail, mean) in tails {
        report.add(&format!("mean_{name}"), &format!("mean {name}"), Kind::Time, mean);
        if tail(&system, 0.0) != Err(Error::MeasureOfModel) {
            let p99 = passed(|t| tail(&system, t), 0.01, m.mean_response)?;
            report.add(&format!("p99_{name}"), &format!("p99 {name}"), Kind::Time, p99);
            longest = longest.max(1.2 * p99);
            curves.push((name, tail));
        }
    }
    report.add("mean_in_queue", "mean in line", Kind::Number, m.mean_in_queue);
    report.add("throughput", "throughput", Kind::Rate, m.throughput);
    report.add("utilization", "utilization", Kind::Share, m.utilization);
    for (key, value) in [
        ("p_immediate", m.p_immediate),
        ("p_empty", m.p_empty),
        ("mean_in_system", m.mean_in_system),
    ] {
        report.field(key, value);
    }
    report.notes.push(system.assumptions());
    if wants_plot {
        let mut chart =
            Chart::new("The share that takes longer than each time", "seconds", "share");
        for (name, tail) in curves {
            let points =
                (0..=60).map(|n| longest * f64::from(n) / 60.0).map(|t| Ok((t, tail(&system, t)?)));
            chart = chart.with(Series::line(name, points.collect::<Result<Vec<_>>>()?));
        }
        report.chart = Some(chart);
    }
    Ok(report)
}

/// The time at which a `tail` has fallen to `share`, to ten digits.
fn passed(tail: impl Fn(f64) -> Result<f64, Error>, share: f64, guess: f64) -> Result<f64, Error> {
    let (mut low, mut high) = (0.0, if tail(0.0)? <= share { 0.0 } else { guess });
    while tail(high)? > share {
        (low, high) = (high, 2.0 * high);
    }
    while high - low > 1e-10 * high.max(1e-9 * guess) {
        let middle = 0.5 * (low + high);
        if tail(middle)? > share { low = middle } else { high = middle }
    }
    Ok(high)
}
