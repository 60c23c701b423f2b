//! `bdq queue`.

use crate::report::{Kind, Report};
use crate::system::{self, System};
use crate::target::{self, Measure};
use crate::{quantile, units};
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
    let mut guess = m.mean_response;
    for (name, tail, mean) in tails {
        report.add(&format!("mean_{name}"), &format!("mean {name}"), Kind::Time, mean);
        let p99 = quantile::passed(|t| tail(&system, t), 0.01, guess);
        if p99 != Err(Error::MeasureOfModel) {
            let p99 = p99?;
            guess += p99;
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
    if args.system.patience.is_some() {
        let shown = [Measure::MeanWait, Measure::WaitOver(0.0), Measure::ResponseOver(0.0)];
        target::note_giving_up(shown, &mut report);
    }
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
