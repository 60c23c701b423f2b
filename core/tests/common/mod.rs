//! What the test files share: the reference tables, and comparisons in either precision.
#![allow(dead_code, reason = "each test file uses its own part")]

use bdq::{QueueParams, Real};
use std::collections::BTreeMap;

/// A precision under test.
pub trait Precision: Real + Into<f64> {
    const EPS: f64;
    /// The smallest value to which the accuracy rule applies.
    const SMALLEST: f64;
    fn narrow(x: f64) -> Self;
}

impl Precision for f64 {
    const EPS: f64 = f64::EPSILON;
    const SMALLEST: f64 = 1e-290;
    fn narrow(x: f64) -> Self {
        x
    }
}

impl Precision for f32 {
    const EPS: f64 = f32::EPSILON as f64;
    const SMALLEST: f64 = 1e-30;
    fn narrow(x: f64) -> Self {
        x as f32
    }
}

/// One row of a reference table, by column name.
#[derive(Debug)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    pub fn real(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap()
    }

    pub fn count(&self, column: &str) -> u32 {
        self.0[column].parse().unwrap()
    }

    pub fn list(&self, column: &str) -> Vec<f64> {
        self.0[column].split(',').map(|x| x.parse().unwrap()).collect()
    }

    pub fn queue(&self) -> QueueParams<f64> {
        QueueParams {
            arrival_rate: self.real("arrival_rate"),
            service_rate: self.real("service_rate"),
            renege_rate: self.real("renege_rate"),
            feedback: self.real("feedback"),
            resubmit: self.real("resubmit"),
            servers: self.count("servers"),
            capacity: self.count("capacity"),
        }
    }
}

/// The rows of `reference/<name>.tsv`, or of the same table in the folder `$BDQ_REFERENCE`.
pub fn table(name: &str) -> Vec<Row> {
    let folder = std::env::var("BDQ_REFERENCE")
        .unwrap_or_else(|_| concat!(env!("CARGO_MANIFEST_DIR"), "/../reference").into());
    let text = std::fs::read_to_string(format!("{folder}/{name}.tsv")).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let columns: Vec<String> = lines.next().unwrap().collect();
    let rows: Vec<Row> =
        lines.map(|cells| Row(columns.iter().cloned().zip(cells).collect())).collect();
    assert!(!rows.is_empty(), "{name}.tsv has no rows");
    rows
}

/// The machine of the main paper.
pub const PAPER: QueueParams<f64> = QueueParams {
    arrival_rate: 85.0,
    service_rate: 30.0,
    renege_rate: 0.4,
    feedback: 0.15,
    resubmit: 0.0,
    servers: 3,
    capacity: 50,
};

/// M/M/c/N.
pub fn mmcn(arrival_rate: f64, service_rate: f64, servers: u32, capacity: u32) -> QueueParams<f64> {
    QueueParams { arrival_rate, service_rate, servers, capacity, ..QueueParams::default() }
}

/// The same queue in precision `T`.
pub fn narrow<T: Precision>(q: QueueParams<f64>) -> QueueParams<T> {
    QueueParams {
        arrival_rate: T::narrow(q.arrival_rate),
        service_rate: T::narrow(q.service_rate),
        renege_rate: T::narrow(q.renege_rate),
        feedback: T::narrow(q.feedback),
        resubmit: T::narrow(q.resubmit),
        servers: q.servers,
        capacity: q.capacity,
    }
}

/// The same queue with every rate multiplied by `unit`.
pub fn rescaled(q: QueueParams<f64>, unit: f64) -> QueueParams<f64> {
    let [arrival_rate, service_rate, renege_rate] =
        [q.arrival_rate, q.service_rate, q.renege_rate].map(|rate| rate * unit);
    QueueParams { arrival_rate, service_rate, renege_rate, ..q }
}

/// A number between `low` and `high` whose logarithm is uniform.
pub fn spread(rng: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    (low.ln() + (high.ln() - low.ln()) * rng.f64()).exp()
}

/// A bounded queue in light load, near a load of 1, or in overload.
pub fn random_queue(
    rng: &mut fastrand::Rng,
    most_servers: f64,
    most_waiting: f64,
) -> QueueParams<f64> {
    let mut maybe = |low, high| if rng.bool() { spread(rng, low, high) } else { 0.0 };
    let (impatience, feedback, resubmit) = (maybe(1e-4, 1e2), maybe(0.01, 0.9), maybe(0.01, 0.9));
    let servers = spread(rng, 1.0, most_servers).round();
    let service_rate = spread(rng, 1e-3, 1e4);
    let reach = [1e3, 2.0, 1.0 + 3.0 / servers.sqrt()][rng.usize(..3)];
    QueueParams {
        arrival_rate: spread(rng, 1.0 / reach, reach) * servers * service_rate * (1.0 - feedback),
        service_rate,
        renege_rate: impatience * service_rate,
        feedback,
        resubmit,
        servers: servers as u32,
        capacity: (servers + spread(rng, 0.5, most_waiting)) as u32,
    }
}

/// Whether `got` is within `relative` of `want`. NaN is near nothing.
pub fn near(got: f64, want: f64, relative: f64) -> bool {
    (got - want).abs() <= relative * want.abs()
}

#[track_caller]
pub fn assert_near(got: impl Into<f64>, want: f64, relative: f64) {
    let got = got.into();
    assert!(near(got, want, relative), "got {got:e}, want {want:e} within {relative:e}");
}
