//! Chains, queues, starts and horizons. Every number is one that the case's precision holds exactly.

use super::oracle::{self, Rates};
use crate::big::{Big, big};
use crate::case::Case;
use crate::common::{Precision, narrow};
use bdq::{Chain, Error, Method, Queue, QueueParams, transient_work_len};
use std::fmt;

pub enum Model {
    Queue(QueueParams<f64>),
    /// Each state's birth and death rates.
    Chain(Vec<(f64, f64)>),
}

impl Model {
    pub fn name(&self, function: &str) -> String {
        format!("{}_{function}", if matches!(self, Self::Queue(_)) { "queue" } else { "chain" })
    }

    pub fn states(&self) -> usize {
        match self {
            Self::Queue(q) => q.capacity as usize + 1,
            Self::Chain(rates) => rates.len(),
        }
    }

    pub fn rates(&self) -> Rates {
        match self {
            Self::Queue(q) => oracle::queue_rates(*q),
            Self::Chain(rates) => rates.iter().map(|&(b, d)| (big(b), big(d))).collect(),
        }
    }

    /// The largest total rate out of a state, or for a queue up to twice that.
    pub fn fastest(&self) -> Big {
        match self {
            Self::Queue(q) => {
                let serving = f64::from(q.servers) * q.service_rate * (1.0 - q.feedback);
                let leaving =
                    f64::from(q.capacity - q.servers) * q.renege_rate * (1.0 - q.resubmit);
                big(q.arrival_rate) + serving + leaving
            }
            Self::Chain(_) => oracle::fastest(&self.rates()),
        }
    }

    /// The call's status in precision `T`, and what it left in `p`.
    pub fn advance<T: Precision>(
        &self,
        start: &[f64],
        t: f64,
        method: Method<T>,
    ) -> (Result<(), Error>, Vec<f64>) {
        let (t, mut p) = (T::narrow(t), start.iter().map(|&x| T::narrow(x)).collect::<Vec<_>>());
        // A long buffer of zeros takes no memory until it is used.
        let rubbish = T::narrow(if p.len() < 100_000 { f64::NAN } else { 0.0 });
        let work = &mut vec![rubbish; transient_work_len(p.len())];
        let result = match self {
            Self::Queue(q) => Queue::new(narrow::<T>(*q))
                .and_then(|queue| queue.chain()?.advance(t, method, &mut p, work)),
            Self::Chain(rates) => {
                Chain::from_fn(rates.len(), |n| (T::narrow(rates[n].0), T::narrow(rates[n].1)))
                    .and_then(|chain| chain.advance(t, method, &mut p, work))
            }
        };
        (result, p.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Queue(q) => write!(f, "{q:?}"),
            Self::Chain(rates) => {
                write!(f, "{} states: {:?}", rates.len(), &rates[..rates.len().min(25)])
            }
        }
    }
}

pub fn most_states<T>(case: &Case<T>) -> u32 {
    if case.long { bdq::MAX_CAPACITY } else { 1 << 17 }
}

/// A unit of time: a power of 2.
pub fn unit<T: Precision>(case: &mut Case<T>) -> f64 {
    let most = if T::SINGLE { 40 } else { 665 };
    if case.chance(0.5) { 1.0 } else { 2.0_f64.powi(case.rng.i32(-most..=most)) }
}

pub fn tolerance<T: Precision>(case: &mut Case<T>) -> f64 {
    let loosest = if case.chance(0.5) { 2.0 } else { 1e4 * T::EPS };
    case.real(32.0 * T::EPS, loosest)
}

pub fn model<T: Precision>(case: &mut Case<T>, most: u32) -> Model {
    let model = if case.chance(0.5) {
        Model::Queue(queue(case, most))
    } else {
        Model::Chain(chain(case, most))
    };
    case.inputs = model.to_string();
    model
}

/// A queue that is idle, at a load of 1 or near it, or far from it either way.
pub fn queue<T: Precision>(case: &mut Case<T>, most: u32) -> QueueParams<f64> {
    let (unit, capacity) = (unit(case), size(case, most));
    let servers =
        if case.chance(0.5) { case.count(1, capacity) } else { case.rng.u32(1..=capacity) };
    let mut maybe = |low, high| if case.chance(0.4) { case.real(low, high) } else { 0.0 };
    let (renege_rate, feedback, resubmit) =
        (maybe(1e-8 * unit, 1e6 * unit), maybe(0.01, 0.999), maybe(0.01, 1.0));
    let service_rate = case.real(unit, 2.0 * unit);
    let far = [1.0, 1.0 + 4.0 / f64::from(capacity), 1.2, 3.0, 1e6][case.rng.usize(..5)];
    let load = if case.chance(0.03) { 0.0 } else { case.real(1.0 / far, far) };
    let arrival_rate =
        T::narrow(load * f64::from(servers) * service_rate * (1.0 - feedback)).into();
    QueueParams { arrival_rate, service_rate, renege_rate, feedback, resubmit, servers, capacity }
}

fn size<T: Precision>(case: &mut Case<T>, most: u32) -> u32 {
    let least = if case.chance(0.5) { 1 } else { most / 4 };
    case.count(least, most)
}

/// Stretches that are level, sloping or rough, each at its own pace, which make wells and valleys.
/// Between them are cuts, one-way links and slow links.
pub fn chain<T: Precision>(case: &mut Case<T>, most: u32) -> Vec<(f64, f64)> {
    let (unit, states, mut rates) = (unit(case), size(case, most) as usize, Vec::new());
    let paces = [1.0, 100.0, if T::SINGLE { 1e8 } else { 1e30 }][case.rng.usize(..3)];
    while rates.len() < states {
        let (first, len) = (rates.len(), case.rng.usize(1..=states.div_ceil(2)));
        let steep = [1.0, 1.0 + 8.0 / len as f64, 2.0, 1e3][case.rng.usize(..4)];
        let (pace, slope) = (case.real(1.0 / paces, paces) * unit, case.real(1.0 / steep, steep));
        let rough = [1.0, 1.0, 1.5, 100.0][case.rng.usize(..4)];
        for _ in 0..len.min(states - first) {
            let [birth, death] = [pace * slope, pace].map(|rate| case.real(rate, rate * rough));
            rates.push((birth, death));
        }
        let slow = if case.chance(0.5) { 0.0 } else { case.real(1e-12 * pace, pace) };
        let kind = case.rng.u8(..10);
        if first > 0 && kind < 2 {
            rates[first - 1].0 = slow;
        }
        if (1..3).contains(&kind) {
            rates[first].1 = slow;
        }
    }
    (rates[0].1, rates[states - 1].0) = (0.0, 0.0);
    rates
}

pub fn point(states: usize, at: usize) -> Vec<f64> {
    let mut p = vec![0.0; states];
    p[at] = 1.0;
    p
}

/// An end, any one state, a few states of very unlike weights, or a ragged stretch.
pub fn start<T: Precision>(case: &mut Case<T>, states: usize) -> Vec<f64> {
    let (kind, any) = (case.rng.usize(..6), case.rng.usize(..states));
    let at = [0, states - 1].get(kind).copied().unwrap_or(any);
    let mut p = point(states, at);
    if kind == 4 {
        (0..4).for_each(|_| p[case.rng.usize(..states)] += case.real(T::EPS, 1.0));
    } else if kind == 5 {
        let last = case.rng.usize(at..states);
        p[at..=last].iter_mut().for_each(|x| *x = case.real(0.01, 1.0));
    }
    case.inputs += &format!(", a start of kind {kind} at {at}");
    let total: f64 = p.iter().sum();
    p.iter().map(|x| T::narrow(x / total).into()).collect()
}

/// A time in which the fastest state makes from next to no moves to a vast number, and often about
/// as many as where one method gives way to another.
pub fn horizon<T: Precision>(case: &mut Case<T>, model: &Model) -> f64 {
    let (low, high) = match case.rng.u8(..12) {
        0 => (1e-20, 1.0),
        1..4 => (1.0, 1e5),
        4 => (16_000.0, 64_000.0),
        5 => (5e5, 2e6),
        6..9 => (1e4, 1e10),
        9 if case.long => (1.0, T::MAX.into()),
        _ => (1e6, if T::SINGLE { 1e30 } else { 1e70 }),
    };
    let t = (big(case.real(low, high)) / (model.fastest() + big(T::MIN_POSITIVE))).f64();
    let t = T::narrow(t.clamp(4.0 * T::MIN_POSITIVE.into(), T::MAX.into())).into();
    case.inputs += &format!(", at {t:e}");
    t
}
