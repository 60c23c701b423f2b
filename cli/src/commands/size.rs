//! `bdq size`.

use crate::report::{Kind, Report};
use crate::system::{self, System};
use crate::target::{self, Measure, Target};
use crate::traffic::{self, replay};
use crate::{advice, log, progress, units};
use anyhow::{Context, Result, ensure};
use bdq::{Error, QueueParams, UNBOUNDED, Vary};
use bdq_chart::{Chart, Series};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Logs to replay, in place of the flags for the rates; - is standard input
    #[arg(value_name = "LOG", conflicts_with_all = ["arrival_rate", "service_time", "arrival_scv", "service_scv", "level"])]
    logs: Vec<PathBuf>,
    /// What to find: the fewest servers, the shortest line, or the highest arrival rate
    #[arg(long, value_enum, default_value_t = Find::Servers)]
    find: Find,
    #[command(flatten)]
    targets: target::Flags,
    #[command(flatten)]
    system: system::Flags,
    #[command(flatten)]
    reading: log::Flags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Find {
    Servers,
    Line,
    Rate,
}

/// A larger share of lost requests gets a warning, unless a target allows it.
const NOTABLE_LOSS: f64 = 0.05;

impl Args {
    fn has_line(&self) -> bool {
        self.system.line.is_some() || self.find == Find::Line
    }

    /// Whether a request can end unserved.
    fn sheds(&self) -> bool {
        self.has_line() || self.system.patience.is_some()
    }
}

pub fn run(args: &Args, wants_plot: bool) -> Result<Report> {
    let targets = args.targets.targets();
    ensure!(
        !targets.is_empty(),
        "give a target: --wait, --response, --service-level, --blocking, --abandon or --utilization"
    );
    ensure!(
        args.has_line() || args.targets.blocking.is_none(),
        "an unlimited line turns nobody away: give --line with --blocking, such as --line 0"
    );
    let size = if args.logs.is_empty() { from_flags } else { from_log };
    let mut report = size(args, &targets, wants_plot)?;
    if args.system.patience.is_some() {
        target::note_giving_up(targets.iter().map(|target| target.measure), &mut report);
    }
    Ok(report)
}

fn from_flags(args: &Args, targets: &[Target], wants_plot: bool) -> Result<Report> {
    let (vary, flag, is_given) = match args.find {
        Find::Servers => (Vary::Servers, "--servers", args.system.servers.is_some()),
        Find::Line => (Vary::Capacity, "--line", args.system.line.is_some()),
        Find::Rate => (Vary::ArrivalRate, "--arrival-rate", args.system.arrival_rate.is_some()),
    };
    ensure!(
        !is_given,
        "{flag} is what is being found: leave it out, or choose another with --find"
    );
    let system = args.system.system(Some(vary))?;
    let bounds: Vec<_> = targets.iter().map(|target| target.bound(vary)).collect();
    let size = system
        .size(vary, &bounds)
        .map_err(|error| advice::explain_size(error, &system, vary, targets))?;
    let (sized, mut report) =
        (system.resized(size.arrival_rate, size.servers, size.capacity), Report::default());
    report.add("servers", "servers", Kind::Count, size.servers);
    if size.capacity != UNBOUNDED {
        report.add("line", "places in line", Kind::Count, size.capacity - size.servers);
    }
    let kind = if args.find == Find::Rate { Kind::HighestRate } else { Kind::Rate };
    report.add("arrival_rate", "arrival rate", kind, size.arrival_rate);
    add_targets(
        &mut report,
        targets,
        &targets.iter().map(|target| target.measure.of(&sized)).collect::<Result<Vec<_>, _>>()?,
    );
    if args.sheds() {
        let steady = sized.steady()?;
        add_losses(&mut report, args, targets, [steady.p_block, steady.p_abandon]);
    }
    report.notes.push(sized.assumptions());
    if wants_plot {
        let (line, around) = (size.capacity - size.servers, |middle: u32| {
            around(middle).map(f64::from).collect::<Vec<_>>()
        });
        let (label, sizes) = match args.find {
            Find::Servers => ("servers", around(size.servers)),
            Find::Line => ("places in line", around(line)),
            Find::Rate => (
                "arrivals a second",
                (10..=25).map(|n| size.arrival_rate * f64::from(n) / 20.0).collect(),
            ),
        };
        let at = |x: f64| match args.find {
            Find::Servers => {
                sized.resized(size.arrival_rate, x as u32, args.system.capacity(x as u32))
            }
            Find::Line => sized.resized(size.arrival_rate, size.servers, size.servers + x as u32),
            Find::Rate => sized.resized(x, size.servers, size.capacity),
        };
        let points = sizes.iter().filter_map(|&x| Some((x, targets[0].measure.of(&at(x)).ok()?)));
        report.chart =
            Some(chart(&targets[0], label, &sizes).with(Series::line("model", points).marked()));
    }
    Ok(report)
}

fn from_log(args: &Args, targets: &[Target], wants_plot: bool) -> Result<Report> {
    ensure!(
        args.find == Find::Servers,
        "from a log, only the servers can be found. Run `bdq fit` on the log, and give the flags that it prints in place of the log, since they keep its bursts{}",
        if args.find == Find::Rate {
            ". If --arrival-rate is among them, leave that one out"
        } else {
            ""
        }
    );
    ensure!(
        args.system.servers.is_none(),
        "--servers is what is being found: leave it out. To try a number of servers on the log, use `bdq replay`"
    );
    let mut report = Report::default();
    let traffic = traffic::read(&args.logs, &args.reading, &mut report)?;
    let bar = progress::bar("replaying", None);
    let measures: Vec<_> = targets.iter().map(|target| target.measure).collect();
    let replayed = |servers, measures: &[Measure]| {
        bar.tick();
        replay::measures(
            &traffic,
            servers,
            args.system.capacity(servers),
            args.system.renege_rate(),
            measures,
        )
    };
    let meets = |servers| {
        Ok(replayed(servers, &measures)?.is_some_and(|values| {
            targets.iter().zip(values).all(|(target, value)| target.is_met_by(value))
        }))
    };
    let mut servers = replay::fewest_servers(&traffic, meets)?
        .ok_or(Error::UnreachableTarget)
        .context("the log's own durations miss the target, with no wait at all")?;
    if !args.sheds() && f64::from(servers) <= traffic.load() {
        servers = traffic.load() as u32 + 1;
        report.notes.push(format!(
            "This traffic keeps {} servers busy. Fewer than {servers} could meet the target only because the log ends.",
            units::show(traffic.load())
        ));
    }
    report.add("servers", "servers, by replaying the log", Kind::Count, servers);
    let all =
        [&measures[..], &[Measure::Blocking, Measure::Abandonment, Measure::Utilization]].concat();
    let values = replayed(servers, &all)?.unwrap_or_default();
    add_targets(&mut report, targets, &values);
    if let [.., p_block, p_abandon, utilization] = values[..] {
        add_losses(&mut report, args, targets, [p_block, p_abandon]);
        // Servers that are always busy end a little after the log does.
        if args.sheds() && utilization > 1.01 {
            report.warnings.push(format!(
                "The servers take on {} of the work that they can do, and catch up only because the log ends. Lasting traffic would fare worse.",
                Kind::Share.show(utilization)
            ));
        }
    }

    let queue = QueueParams {
        renege_rate: args.system.renege_rate(),
        capacity: args.system.capacity(1),
        ..traffic.queue()
    };
    let models = [
        ("poisson", "if arrivals were random (Poisson)", system::Traffic::Poisson),
        ("bursty", "by the fitted bursty model", traffic.bursts().traffic()),
    ];
    let (bounds, sizes): (Vec<_>, Vec<_>) = (
        targets.iter().map(|target| target.bound(Vary::Servers)).collect(),
        around(servers).filter(|&servers| servers > 0).collect(),
    );
    let mut plot = chart(
        &targets[0],
        "servers",
        &sizes.iter().map(|&servers| servers.into()).collect::<Vec<_>>(),
    );
    for (name, label, traffic) in models {
        let (system, key) = (System { queue, traffic }, format!("{name}_servers"));
        match system.size(Vary::Servers, &bounds) {
            Ok(size) => report.add(&key, &format!("servers {label}"), Kind::Count, size.servers),
            Err(error) => {
                report.row([format!("servers {label}"), "no answer".into()]);
                let why = advice::explain_all(&advice::explain_size(
                    error,
                    &system,
                    Vary::Servers,
                    targets,
                ));
                report.note_once(&format!("A model has no answer: {why}."));
                report.field(&key, Value::Null);
            }
        }
        let at = |&servers: &u32| {
            Some((
                servers.into(),
                targets[0]
                    .measure
                    .of(&system.resized(queue.arrival_rate, servers, args.system.capacity(servers)))
                    .ok()?,
            ))
        };
        let points: Vec<_> = sizes.iter().filter(|_| wants_plot).filter_map(at).collect();
        plot = if points.is_empty() { plot } else { plot.with(Series::line(name, points)) };
    }
    report.notes.push("The replay serves the log's own durations in order of arrival. Both models take them to be exponential.".into());
    if wants_plot {
        let points = sizes.iter().map(|&servers| {
            Ok(replayed(servers, &measures)?.map(|values| (servers.into(), values[0])))
        });
        report.chart = Some(plot.with(Series::points(
            "replay",
            points.filter_map(Result::transpose).collect::<Result<Vec<_>>>()?,
        )));
    }
    Ok(report)
}

fn add_targets(report: &mut Report, targets: &[Target], values: &[f64]) {
    let mut all = Vec::new();
    for (target, &value) in targets.iter().zip(values) {
        let Target { measure, limit } = *target;
        report.row([
            measure.label(),
            format!("{} (target: {})", measure.kind().show(value), target.describe()),
        ]);
        all.push(json!({"measure": measure.label(), "time": measure.time(), "limit": limit, "value": value}));
    }
    report.field("targets", all);
}

/// A target for the waits is easy to meet by losing requests, so the answer says how many are lost.
fn add_losses(
    report: &mut Report,
    args: &Args,
    targets: &[Target],
    [p_block, p_abandon]: [f64; 2],
) {
    let has_level = targets.iter().any(|target| matches!(target.measure, Measure::ServiceLevel(_)));
    for (can_happen, measure, share, key, fate, flag) in [
        (args.has_line(), Measure::Blocking, p_block, "p_block", "are turned away", "--blocking"),
        (
            args.system.patience.is_some(),
            Measure::Abandonment,
            p_abandon,
            "p_abandon",
            "give up",
            "--abandon",
        ),
    ] {
        if targets.iter().any(|target| target.measure == measure) {
            report.field(key, share);
        } else if can_happen {
            report.add(key, &measure.label(), Kind::Share, share);
            if share > NOTABLE_LOSS && !has_level {
                report.warnings.push(format!(
                    "{} of the requests {fate}, and no target limits that. Give {flag} or --service-level.",
                    Kind::Share.show(share)
                ));
            }
        }
    }
}

/// Some sizes on both sides of `middle`.
fn around(middle: u32) -> impl Iterator<Item = u32> {
    let step = (middle / 20).max(1);
    (middle - step * (middle / step).min(8)..=middle + 8 * step).step_by(step as usize)
}

fn chart(target: &Target, label: &str, sizes: &[f64]) -> Chart {
    let unit = if matches!(target.measure.kind(), Kind::Time) { "seconds" } else { "share" };
    let ends = [sizes[0], sizes[sizes.len() - 1]].map(|size| (size, target.limit));
    Chart::new(&target.measure.label(), label, unit).with(Series::line("target", ends).dashed())
}
