//! The `bdq` command. It reads, asks the library, and prints.

mod advice;
mod args;
mod commands;
mod log;
mod progress;
mod quantile;
mod report;
mod system;
mod target;
mod traffic;
mod units;

use anyhow::{Context, Result};
use args::{Args, Command};
use clap::Parser;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

/// The same as clap gives for a bad flag.
const BAD_INPUT: u8 = 2;
const UNREACHABLE: u8 = 3;

fn main() -> ExitCode {
    let Err(error) = run(&Args::parse()) else { return ExitCode::SUCCESS };
    _ = writeln!(std::io::stderr(), "bdq: {}", report::printable(&advice::explain_all(&error)));
    let is_unreachable = matches!(error.downcast_ref(), Some(bdq::Error::UnreachableTarget));
    ExitCode::from(if is_unreachable { UNREACHABLE } else { BAD_INPUT })
}

fn run(args: &Args) -> Result<()> {
    let wants_plot = args.plot.is_some();
    let report = match &args.command {
        Command::Queue(args) => commands::queue::run(args, wants_plot),
        Command::Size(args) => commands::size::run(args, wants_plot),
        Command::Forecast(args) => commands::forecast::run(args),
        Command::Fit(args) => commands::fit::run(args, wants_plot),
        Command::Replay(args) => commands::replay::run(args),
    }?;
    if let (Some(path), Some(chart)) = (&args.plot, &report.chart) {
        std::fs::write(path, chart.svg()?)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let text = if args.json { report.json() } else { report.text() };
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the answer")
        }
        _ => Ok(()),
    }
}
