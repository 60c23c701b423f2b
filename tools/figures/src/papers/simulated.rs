//! What the simulated figures share: 50 replications, shown with 95% intervals.

use anyhow::Result;
use bdq::Error;
use bdq::sim::{Estimate, replicate_weighted};
use bdq_chart::Series;

const CONFIDENCE: f64 = 0.95;

/// Every call uses the same seeds, so rivals meet the same tasks.
pub fn fifty<const N: usize>(
    mut run: impl FnMut(u64) -> Result<[f64; N], Error>,
) -> Result<[Estimate; N]> {
    fifty_weighted(|seed| Ok(run(seed)?.map(|value| (value, 1))))
}

/// The same, for shares and means of a number of tasks that differs from run to run.
pub fn fifty_weighted<const N: usize>(
    run: impl FnMut(u64) -> Result<[(f64, u64); N], Error>,
) -> Result<[Estimate; N]> {
    Ok(replicate_weighted(50, 1, run)?)
}

/// A line through the means, with error bars.
pub fn series(name: &str, points: &[(f64, Estimate)]) -> Result<Series> {
    let bar = |e: Estimate| e.half_width(CONFIDENCE).map(|half| (e.mean() - half, e.mean() + half));
    let bars = points.iter().map(|&(_, e)| bar(e)).collect::<Result<Vec<_>, _>>()?;
    Ok(Series::line(name, points.iter().map(|&(x, e)| (x, e.mean()))).marked().error_bars(bars))
}

/// A cell of a table.
pub fn cell(estimate: Estimate, decimals: usize) -> Result<String> {
    Ok(format!("{:.decimals$} ± {:.decimals$}", estimate.mean(), estimate.half_width(CONFIDENCE)?))
}
