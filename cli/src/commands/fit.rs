//! `bdq fit`.

use crate::report::{Kind, Report};
use crate::system::{Levels, System};
use crate::traffic::{self, Fit, summary};
use crate::{log, units};
use anyhow::Result;
use bdq::{Bound, QueueParams, Vary};
use bdq_chart::{Chart, Series};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The logs, plain or gzipped; - is standard input
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
    #[command(flatten)]
    reading: log::Flags,
}

/// Durations that vary more than this get a warning. A mean wait is then about half as long again as the model's.
const NOTABLE_SCV: f64 = 2.0;

pub fn run(args: &Args, wants_plot: bool) -> Result<Report> {
    let mut report = Report::default();
    let traffic = traffic::read(&args.logs, &args.reading, &mut report)?;
    let (requests, mean) = (&traffic.requests, traffic.mean_duration);
    report.add("requests", "requests", Kind::Count, requests.len() as f64);
    report.add("failed", "of which failed", Kind::Count, traffic.failed as f64);
    report.add("skipped", "lines skipped", Kind::Count, traffic.skipped as f64);
    report.add("span", "time covered", Kind::Time, traffic.span);
    report.add("arrival_rate", "arrival rate", Kind::Rate, traffic.arrival_rate);
    report.add("mean_duration", "mean duration", Kind::Time, mean);
    for (name, duration) in
        ["p50", "p90", "p99"].into_iter().zip(summary::percentiles(requests, [0.5, 0.9, 0.99]))
    {
        report.add(&format!("{name}_duration"), &format!("{name} duration"), Kind::Time, duration);
    }
    let inner = traffic.inner();
    let service_scv = summary::scv(summary::durations(requests));
    report.add("service_scv", "scv of durations (exponential: 1)", Kind::Number, service_scv);
    report.add(
        "arrival_scv",
        "scv of gaps (random: 1)",
        Kind::Number,
        summary::scv(inner.requests.windows(2).map(|pair| pair[1].arrival - pair[0].arrival)),
    );
    let window = (10.0 * mean).max(traffic.resolution).min(traffic.span / 10.0);
    report.add(
        "burstiness",
        &format!("burstiness over {} (random: 1)", units::show_time(window)),
        Kind::Number,
        summary::dispersion(inner, window),
    );
    report.add("load", "servers kept busy", Kind::Number, traffic.load());

    let bursts = traffic.bursts();
    add_flags(&mut report, &bursts, mean);
    add_c(&mut report, &bursts.levels, mean, traffic.load());
    report.warnings.extend(poisson_warning(traffic.queue(), &bursts));
    if service_scv > NOTABLE_SCV {
        report.warnings.push(format!(
            "The durations have an scv of {}, and the fitted model takes it to be 1, so its waits are too short. Check its answers with `bdq size` on the log, which replays the durations.",
            units::show(service_scv)
        ));
    }
    if wants_plot {
        let shortest =
            (traffic.span / 1e6).max(0.3 / traffic.arrival_rate).min(traffic.span / 100.0);
        let windows: Vec<_> = (0..=16)
            .map(|n| shortest * (traffic.span / 10.0 / shortest).powf(f64::from(n) / 16.0))
            .collect();
        let points =
            windows.iter().map(|&window| (window, summary::dispersion(inner, window).max(1e-3)));
        let chart = Chart::new(
            "Burstiness: the variance of a count of arrivals, over its mean",
            "window, in seconds",
            "burstiness",
        )
        .log_x()
        .log_y();
        report.chart = Some(chart.with(Series::line("log", points).marked()).with(
            Series::line("random arrivals", [(windows[0], 1.0), (windows[16], 1.0)]).dashed(),
        ));
    }
    Ok(report)
}

/// Warns if the bursts need over 5% more servers than Poisson arrivals do, and one more.
///
/// It tries that one size: a search would solve the bursty model dozens of times, each in a time that grows with the servers.
fn poisson_warning(queue: QueueParams<f64>, bursts: &Fit) -> Option<String> {
    const P_BLOCK: f64 = 0.01;
    let servers = queue.size(Vary::Servers, &[Bound::p_block(P_BLOCK)]).ok()?.servers;
    let bursty = System { queue, traffic: bursts.traffic() };
    let p_block =
        |servers| Some(bursty.resized(queue.arrival_rate, servers, servers).steady().ok()?.p_block);
    if p_block(servers + servers / 20 + 1)? <= P_BLOCK {
        return None;
    }
    Some(format!(
        "Poisson arrivals would mislead here. To turn away under 1% with no line they ask for {servers} servers, which would turn away {} of this traffic. `bdq size` finds how many it needs.",
        units::show_share(p_block(servers)?)
    ))
}

/// The model as the other commands take it.
fn add_flags(report: &mut Report, fit: &Fit, mean: f64) {
    let rates = &fit.levels.arrival_rates;
    let arrivals: String = match rates[..] {
        [rate] => format!("--arrival-rate {}/s ", literal(rate)),
        _ => fit
            .in_turn()
            .map(|(rate, lasts)| format!("--level {}/s@{}s ", literal(rate), literal(lasts)))
            .collect(),
    };
    let flags = format!("{arrivals}--service-time {}s", literal(mean));
    let how = if rates.len() > 2 { ", roughly, since these levels come in turn" } else { "" };
    report
        .blocks
        .push(format!("The fitted model, as flags for `bdq size` and `bdq queue`{how}:\n{flags}"));
    report.field("flags", flags);
}

/// The model as the library takes it.
fn add_c(report: &mut Report, levels: &Levels, mean: f64, load: f64) {
    let Levels { arrival_rates, switch_rates } = levels;
    let (levels, service_rate) = (arrival_rates.len(), mean.recip());
    let list =
        |rates: &[f64]| rates.iter().map(|&rate| literal(rate)).collect::<Vec<_>>().join(", ");
    let rows: String =
        switch_rates.chunks(levels).map(|row| format!("    {},\n", list(row))).collect();
    report.blocks.push(format!(
        "/* The fitted model, in seconds. Set .servers. */\n\
         static const double arrival_rates[] = {{{}}};\n\
         static const double switch_rates[] = {{\n{rows}}};\n\
         bdq_bursty model = {{.arrival_rates = arrival_rates, .switch_rates = switch_rates, .levels = {levels},\n\
         {:20}.service_rate = {}, .servers = {}, .capacity = BDQ_UNBOUNDED}};",
        list(arrival_rates), "", literal(service_rate), load as u64 + 1,
    ));
    report.field("bursty", json!({"levels": levels, "arrival_rates": arrival_rates, "switch_rates": switch_rates, "service_rate": service_rate}));
}

/// A number of C, with four digits.
fn literal(number: f64) -> String {
    if number == 0.0 {
        "0".into()
    } else {
        format!("{:?}", format!("{number:.3e}").parse().unwrap_or(number))
    }
}
