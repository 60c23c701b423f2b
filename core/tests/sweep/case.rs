//! One drawn case: its random numbers, and the checks made on it.

use crate::big::{Big, big};
use crate::common::{Precision, spread};
use std::collections::BTreeMap;
use std::marker::PhantomData;

/// The values checked for one C function, and the worst error among them over what was allowed.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub checks: u64,
    pub worst: f64,
}

#[derive(Default)]
pub struct Findings {
    /// By the name in the header.
    pub records: BTreeMap<String, Record>,
    pub failures: Vec<String>,
}

/// Functions are named as in C, less `bdq_` and `_f32`.
pub struct Case<'a, T> {
    pub rng: fastrand::Rng,
    /// Whether this is a long run, which can afford oracles that take a second.
    pub long: bool,
    /// What was drawn. A failure prints it.
    pub inputs: String,
    findings: &'a mut Findings,
    label: String,
    precision: PhantomData<T>,
}

/// The accuracy rule: the relative error allowed to a value with this condition.
pub fn rule<T: Precision>(condition: f64) -> f64 {
    16.0 * T::EPS * (16.0 + condition)
}

/// Each of an oracle's values with its condition: the sum, over the inputs, of the value's relative
/// change for a small relative change of that input.
pub fn conditioned(inputs: &[Big], oracle: impl Fn(&[Big]) -> Vec<Big>) -> Vec<(Big, f64)> {
    const NUDGE: f64 = 1e-18;
    let mut values: Vec<_> = oracle(inputs).into_iter().map(|value| (value, 0.0)).collect();
    for i in (0..inputs.len()).filter(|&i| inputs[i] != Big::ZERO) {
        let mut nudged = inputs.to_vec();
        nudged[i] -= inputs[i] * NUDGE;
        for ((value, condition), moved) in values.iter_mut().zip(oracle(&nudged)) {
            if *value != Big::ZERO {
                *condition += (moved / *value - 1.0).abs().f64() / NUDGE;
            }
        }
    }
    values
}

impl<'a, T: Precision> Case<'a, T> {
    pub fn new(findings: &'a mut Findings, seed: u64, long: bool, label: String) -> Self {
        let rng = fastrand::Rng::with_seed(seed);
        Self { rng, long, inputs: String::new(), findings, label, precision: PhantomData }
    }

    /// A log-uniform number that `T` holds exactly, and so `f64` too.
    pub fn real(&mut self, low: f64, high: f64) -> f64 {
        T::narrow(spread(&mut self.rng, low, high)).into()
    }

    /// A log-uniform count from `low`, which is at least 1, to `high`.
    pub fn count(&mut self, low: u32, high: u32) -> u32 {
        (spread(&mut self.rng, low.into(), f64::from(high) + 1.0) as u32).clamp(low, high)
    }

    /// True with this chance.
    pub fn chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    /// Checks a value against an independent one, to a relative error. Under `T::SMALLEST`, the
    /// error allowed stops shrinking, and the value may be given as 0.
    pub fn near(&mut self, function: &str, what: &str, got: T, want: Big, relative: f64) {
        let (got, smallest): (f64, _) = (got.into(), big(T::SMALLEST));
        let error = if !got.is_finite() {
            f64::INFINITY
        } else if want.abs() < smallest && got.abs() < T::SMALLEST {
            0.0
        } else {
            ((want - got) / if want.abs() < smallest { smallest } else { want }).abs().f64()
        };
        self.within(function, &format!("{what} is {got:e}, not {:e}", want.f64()), error, relative);
    }

    /// Checks an error, however it was measured, against the function's stated bound.
    pub fn within(&mut self, function: &str, what: &str, error: f64, allowed: f64) {
        let share = if error == 0.0 { 0.0 } else { error / allowed };
        let twin = if T::EPS > f64::EPSILON { "_f32" } else { "" };
        let record = self.findings.records.entry(format!("bdq_{function}{twin}")).or_default();
        *record = Record { checks: record.checks + 1, worst: record.worst.max(share) };
        if share.is_nan() || share > 1.0 {
            self.holds(function, &format!("{what}: {share:.3e} times its bound"), false);
        }
    }

    /// Checks something that must be true. This alone does not count as checking a value.
    pub fn holds(&mut self, function: &str, what: &str, holds: bool) {
        if !holds {
            let failure = format!("{} {function}: {what}\n    {}", self.label, self.inputs);
            self.findings.failures.push(failure);
        }
    }

    /// The answer to a call that must not be refused.
    pub fn answer<A>(&mut self, function: &str, result: Result<A, bdq::Error>) -> Option<A> {
        result.map_err(|error| self.holds(function, &format!("refused: {error:?}"), false)).ok()
    }
}
