//! Times bdq and its rivals on one job, once each has given the right answer.

use criterion::Criterion;
use std::{fs, path::PathBuf, time::Duration};

/// A job, and what counts as doing it.
pub struct Job<'a> {
    pub name: String,
    pub answer: &'a [f64],
    /// The most summed absolute error.
    pub tolerance: f64,
}

pub struct Races {
    criterion: Criterion,
    folder: PathBuf,
    /// The job, the entrant and its median time in nanoseconds.
    times: Vec<(String, String, f64)>,
}

impl Races {
    pub fn new() -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("criterion");
        // Ratios compare times from one run only.
        if folder.exists() {
            fs::remove_dir_all(&folder).expect("the last run's results can be removed");
        }
        let criterion = Criterion::default()
            .output_directory(&folder)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1))
            .sample_size(50)
            .nresamples(2000)
            .configure_from_args();
        Self { criterion, folder, times: Vec::new() }
    }

    /// Checks and times `solve`, which writes its answer. Ratios are to the entrant named "bdq".
    pub fn enter(&mut self, job: &Job, entrant: &str, mut solve: impl FnMut(&mut [f64])) {
        let mut answer = vec![f64::NAN; job.answer.len()];
        solve(&mut answer);
        let error = distance(&answer, job.answer);
        assert!(error <= job.tolerance, "{}: {entrant} is off by {error:e}", job.name);

        // The number keeps apart names that criterion would shorten to the same folder.
        let number = format!("{:03}", self.times.len());
        let mut group = self.criterion.benchmark_group(&number);
        group.bench_function(format!("{}: {entrant}", job.name), |b| b.iter(|| solve(&mut answer)));
        group.finish();
        if let Some(time) = self.median(&number) {
            self.times.push((job.name.clone(), entrant.to_owned(), time));
        }
    }

    /// None if criterion's arguments left this one untimed.
    fn median(&self, group: &str) -> Option<f64> {
        let results = fs::read_dir(self.folder.join(group)).ok()?.next()?.ok()?.path();
        let text = fs::read_to_string(results.join("new/estimates.json")).ok()?;
        let estimates: serde_json::Value = serde_json::from_str(&text).ok()?;
        estimates["median"]["point_estimate"].as_f64()
    }

    /// Prints each rival's median time, and that time over bdq's.
    pub fn print_table(&self) {
        if !self.times.is_empty() {
            println!(
                "\n| {:<34} | {:<32} | {:>10} | {:>10} | ratio |",
                "job", "rival", "rival, ns", "bdq, ns"
            );
            println!("| {0:-<34} | {0:-<32} | {0:-<9}: | {0:-<9}: | ----: |", "");
        }
        for (job, _, ours) in self.times.iter().filter(|time| time.1 == "bdq") {
            for (_, rival, theirs) in
                self.times.iter().filter(|time| time.0 == *job && time.1 != "bdq")
            {
                println!(
                    "| {job:<34} | {rival:<32} | {theirs:>10.1} | {ours:>10.1} | {:>5.1} |",
                    theirs / ours
                );
            }
        }
    }
}

/// The summed absolute difference.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}
