//! `bdq forecast`.

use crate::report::{Kind, Report};
use crate::system::{self, Traffic};
use crate::{progress, units};
use anyhow::{Result, ensure};
use bdq::{Period, Queue, QueueParams, TransientMetrics, UNBOUNDED, forecast_work_len};
use bdq_chart::{Chart, Series};

#[derive(clap::Args)]
pub struct Args {
    /// The requests in the system now, those in service included
    #[arg(long, value_name = "N")]
    start: u32,
    /// How far ahead to look, as in 3s
    #[arg(long, value_name = "TIME", value_parser = units::positive_time)]
    horizon: f64,
    #[command(flatten)]
    system: system::Flags,
}

const STEPS: usize = 40;
const TOLERANCE: f64 = 1e-7;
/// Its buffers then take 256 MB.
const MOST_STATES: u32 = 1 << 22;

pub fn run(args: &Args) -> Result<Report> {
    let system = args.system.system(None)?;
    let queue @ QueueParams { arrival_rate, servers, capacity, .. } = system.queue;
    ensure!(
        matches!(system.traffic, Traffic::Poisson),
        "a forecast is for random arrivals and exponential service: leave out --level and the scv flags"
    );
    ensure!(
        args.start <= capacity,
        "--start is more than the servers and the line hold, which is {capacity}"
    );
    let periods = [Period {
        duration: args.horizon / STEPS as f64,
        arrival_rate,
        servers,
        ..Default::default()
    }; STEPS];
    let (bar, mut metrics) =
        (progress::bar("forecasting", None), [TransientMetrics::default(); STEPS]);
    // A long line is cut where too few arrivals come to matter.
    let mut cut = servers.max(args.start).saturating_add(256).min(capacity);
    let (p, mut work) = loop {
        ensure!(
            cut < MOST_STATES,
            "over {MOST_STATES} requests could be in the system: give a shorter --line or --horizon"
        );
        let mut p: Vec<f64> = (0..=cut).map(|n| (n == args.start).into()).collect();
        let mut work = vec![0.0; forecast_work_len(p.len(), STEPS)];
        let short = QueueParams { capacity: cut, ..queue };
        if cut == capacity
            || Queue::new(short)?.fills_within(args.start, args.horizon, TOLERANCE, &mut work)?
                < 2.0 * TOLERANCE
        {
            short.forecast(&periods, TOLERANCE, &mut p, &mut work, &mut metrics)?;
            break (p, work);
        }
        // The longest line that there is room for is tried too, so that the refusal is true.
        let most = (MOST_STATES - 1).max(cut + 1);
        cut = (cut + 3 * (cut - servers.max(args.start))).min(capacity).min(most);
        bar.tick();
    };

    let (end, mut report) = (metrics[STEPS - 1], Report::default());
    let mut sum = 0.0;
    let p99 = p.iter().take_while(|&p| (sum += p, sum < 0.99).1).count();
    report.add("horizon", "after", Kind::Time, args.horizon);
    report.add("mean_in_system", "mean in the system", Kind::Number, end.mean_in_system);
    report.add("p99_in_system", "p99 in the system", Kind::Count, p99 as f64);
    report.add("mean_in_queue", "mean in line", Kind::Number, end.mean_in_queue);
    report.add("p_wait", "an arrival has to wait", Kind::Share, end.p_wait);
    if capacity != UNBOUNDED {
        let is_in_reach = cut == capacity;
        let fills = if is_in_reach {
            Queue::new(queue)?.fills_within(args.start, args.horizon, TOLERANCE, &mut work)?
        } else {
            0.0
        };
        report.add(
            "p_block",
            "an arrival is turned away",
            Kind::Share,
            if is_in_reach { end.p_block } else { 0.0 },
        );
        report.add("p_fills", "full at some moment by then", Kind::Share, fills);
    }
    report.add("utilization", "utilization", Kind::Share, end.utilization);
    report.notes.push(system.assumptions() + " Chances are right to one in a million.");
    let curve = |start: u32, of: fn(&TransientMetrics<f64>) -> f64| {
        let later = (1..)
            .zip(&metrics)
            .map(move |(step, m)| (f64::from(step) * periods[0].duration, of(m)));
        [(0.0, start.into())].into_iter().chain(later)
    };
    let chart = Chart::new("The mean number of requests", "seconds from now", "requests");
    let chart = chart.with(Series::line("in the system", curve(args.start, |m| m.mean_in_system)));
    report.chart = Some(chart.with(Series::line(
        "in line",
        curve(args.start.saturating_sub(servers), |m| m.mean_in_queue),
    )));
    Ok(report)
}
