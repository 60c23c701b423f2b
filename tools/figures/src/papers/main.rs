//! Redraws the figures and tables of the papers in `docs/figures`. `docs/papers.md` explains them.

mod combined;
mod erlang;
mod load_balancing;
mod reneging;
mod resource_sharing;
mod simulated;
mod split_merge;
mod ten_machines;
mod unequal_backends;

use anyhow::{Context, Result};
use bdq::{Metrics, Queue, QueueParams, UNBOUNDED};
use std::path::PathBuf;

/// The name of each figure, and its SVG text.
type Figures = Vec<(String, String)>;

fn main() -> Result<()> {
    std::fs::create_dir_all(folder())?;
    for (path, svg) in files()? {
        std::fs::write(&path, svg).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn folder() -> PathBuf {
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/figures").into()
}

fn files() -> Result<Vec<(PathBuf, String)>> {
    let papers = [
        ("reneging", reneging::figures()?),
        ("load-balancing", load_balancing::figures()?),
        ("load-balancing", ten_machines::figures()?),
        ("load-balancing", unequal_backends::figures()?),
        ("resource-sharing", resource_sharing::figures()?),
        ("erlang", erlang::figures()?),
        ("erlang", combined::figures()?),
        ("split-merge", split_merge::figures()?),
    ];
    let files = papers.into_iter().flat_map(|(paper, figures)| {
        figures
            .into_iter()
            .map(move |(name, svg)| (folder().join(format!("{paper}-{name}.svg")), svg))
    });
    Ok(files.collect())
}

/// The ends of `steps` equal steps.
fn sweep(from: f64, to: f64, steps: u32) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| from + (to - from) * f64::from(step) / f64::from(steps))
}

/// The points (x, y(x)).
fn curve(
    xs: impl IntoIterator<Item = f64>,
    mut y: impl FnMut(f64) -> Result<f64>,
) -> Result<Vec<(f64, f64)>> {
    xs.into_iter().map(|x| Ok((x, y(x)?))).collect()
}

/// M/M/c with unbounded room.
fn mmc(arrival_rate: f64, service_rate: f64, servers: u32) -> Result<Metrics<f64>> {
    let params = QueueParams {
        arrival_rate,
        service_rate,
        servers,
        capacity: UNBOUNDED,
        ..Default::default()
    };
    Ok(Queue::new(params)?.steady()?)
}

/// A cell of a table.
fn five_digits(value: f64) -> String {
    let exponential = format!("{value:.4e}");
    match exponential.parse::<f64>() {
        Ok(rounded) if rounded >= 1e-3 => rounded.to_string(),
        _ => exponential,
    }
}

#[test]
fn the_manual_shows_every_figure_as_it_is_drawn_now() -> Result<()> {
    let manual = std::fs::read_to_string(folder().join("../papers.md"))?;
    for (path, svg) in files()? {
        let name = path.file_name().unwrap().display();
        assert!(std::fs::read_to_string(&path)? == svg, "{name} is stale: run `make figures`");
        assert!(manual.contains(&format!("(figures/{name})")), "papers.md does not show {name}");
    }
    Ok(())
}
