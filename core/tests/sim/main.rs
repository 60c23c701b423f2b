//! The simulator: its own rules, and the models that it checks.

mod cluster;
#[path = "../common/mod.rs"]
mod common;
mod models;
mod pool;
mod statistics;

use bdq::Error;
use bdq::sim::{AdmitAll, Fate, Pool, Simulator, Task, replicate};
use std::ops::Range;

/// Every task's fate, in the order of leaving.
fn fates(pool: &Pool, tasks: impl IntoIterator<Item = Task>) -> Result<Vec<Fate>, Error> {
    let mut fates = Vec::new();
    Simulator::<8, 512, 3, 512>::new().run(pool, tasks, &mut AdmitAll, |fate| fates.push(fate))?;
    Ok(fates)
}

/// Tasks of class 0, from pairs of an arrival and a work.
fn trace(rows: &[(f64, f64)]) -> Vec<Task> {
    rows.iter().map(|&(arrival, work)| Task { arrival, work, class: 0 }).collect()
}

/// The time that is measured, after a warm-up.
const WINDOW: Range<f64> = 200.0..10_000.0;

/// Goes on past the window, so that its last tasks have rivals too.
fn through_window(tasks: impl Iterator<Item = Task>) -> impl Iterator<Item = Task> {
    tasks.take_while(|task| task.arrival < WINDOW.end + WINDOW.start)
}

/// Each of `want` lies in the 99.99% interval of 20 runs, and that is narrow enough to show an error of 6%.
#[track_caller]
fn agrees<const N: usize>(want: [f64; N], run: impl FnMut(u64) -> Result<[f64; N], Error>) {
    for (n, (estimate, want)) in replicate(20, 1, run).unwrap().iter().zip(want).enumerate() {
        let (mean, width) = (estimate.mean(), estimate.half_width(0.9999).unwrap());
        if want > 0.0 {
            let [off, within] = [mean - want, width].map(|x| 100.0 * x / want);
            println!("measure {n}: {off:+.2}% off, within {within:.2}%");
        }
        assert!((mean - want).abs() <= width, "measure {n}: {mean} ± {width}, want {want}");
        assert!(width <= 0.06 * want, "measure {n}: {mean} ± {width} is too vague");
    }
}
