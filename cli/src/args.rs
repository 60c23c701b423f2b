//! The command line.

use crate::{commands, units};
use clap::{Parser, Subcommand};
use std::path::PathBuf;

/// Answers queueing questions from a few rates, or from an access log.
#[derive(Parser)]
#[command(
    name = "bdq",
    version,
    after_help = "\
Examples:
  bdq queue --arrival-rate 85/s --service-time 33ms --servers 3 --line 47
  bdq size --arrival-rate 425/30min --service-time 10min --service-level 75%@60s
  bdq fit access.log
  bdq size access.log --wait p99:1s
  bdq replay access.log --servers 8 --deadline 500ms

Exit codes: 0 for an answer, 2 for bad input, 3 for a target that nothing can meet."
)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object, with times in seconds
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    /// Also draw the answer's curve
    #[arg(long, global = true, value_name = "FILE.svg", value_parser = units::svg_path, help_heading = "Output")]
    pub plot: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// How many are turned away, and how long the others wait
    #[command(after_help = "\
Examples:
  bdq queue --arrival-rate 85/s --service-time 33ms --servers 3 --line 47 --patience 2.5s
  bdq queue --arrival-rate 8/s --service-time 100ms --service-scv 2.25 --servers 1
  bdq queue --level 2/s@90s --level 20/s@10s --service-time 1s --servers 10")]
    Queue(commands::queue::Args),
    /// The servers, the line or the traffic that just meets a target
    #[command(after_help = "\
Examples:
  bdq size --arrival-rate 425/30min --service-time 10min --service-level 75%@60s
  bdq size --find rate --service-time 33ms --servers 8 --response p99:250ms
  bdq size access.log --wait p99:1s
  bdq size access.log --line 0 --blocking 1%")]
    Size(Box<commands::size::Args>),
    /// What the queue will look like after some time
    #[command(after_help = "\
Example:
  bdq forecast --arrival-rate 85/s --service-time 33ms --servers 3 --line 47 --start 7 --horizon 3s")]
    Forecast(commands::forecast::Args),
    /// A log's rate, durations and bursts, and a model of them
    #[command(after_help = "\
Examples:
  bdq fit access.log access.log.1.gz
  kubectl logs deploy/ingress-nginx-controller | bdq fit -
  bdq fit calls.csv --time-column started --duration-column talk --duration-unit s")]
    Fit(commands::fit::Args),
    /// What the admission gate would have done with a log's requests
    #[command(after_help = "\
Example:
  bdq replay access.log --servers 8 --deadline 500ms --load 2x")]
    Replay(commands::replay::Args),
}
