//! A server whose pace depends on how many tasks it works on, before a first-come line.

use super::Metrics;
use super::latency::{Pool, Question, Shares};
use crate::chain::ramp::{Need, Ramp, lift};
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED, check_room};
use crate::math::sum::Sum;
use crate::math::{Real, tiny};

/// Poisson arrivals to a server that works on several tasks at once, and is slower for each as they
/// grow in number: a batching inference server, or a processor that thrashes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LoadDependentParams<'a, T> {
    /// Tasks offered per unit of time.
    pub arrival_rate: T,
    /// Entry n - 1 is 1 over a task's mean service time while n are in service. Its length is the
    /// most that are served at once, which the measures call `servers`.
    pub service_rates: &'a [T],
    /// The rate at which each waiting task gives up: 1 over its mean patience.
    pub renege_rate: T,
    /// The most tasks in the system, those in service included; or [`UNBOUNDED`].
    pub capacity: u32,
}

/// A validated server whose pace depends on its load.
///
/// ```
/// use bdq::{LoadDependent, LoadDependentParams};
///
/// // A batch of n takes 40 ms and 10 ms more for each task in it.
/// let service_rates: [f64; 8] = core::array::from_fn(|n| 1.0 / (0.05 + 0.01 * n as f64));
/// let params = LoadDependentParams { arrival_rate: 50.0, service_rates: &service_rates, renege_rate: 0.0, capacity: 32 };
/// let metrics = LoadDependent::new(params)?.steady()?;
/// assert!(metrics.p_block < 1e-3 && (0.1..0.15).contains(&metrics.mean_response));
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LoadDependent<'a, T> {
    params: LoadDependentParams<'a, T>,
}

/// The weights of the states up to a full batch.
struct Batch<T> {
    empty: T,
    /// The weight of the states in which it is not full, and over them the sum of the tasks.
    free: T,
    tasks: T,
    /// ln of the weight of the full state over that of the others.
    ln_odds: T,
}

impl<'a, T: Real> LoadDependent<'a, T> {
    /// Checks every field, and that an unbounded line settles.
    pub fn new(params: LoadDependentParams<'a, T>) -> Result<Self, Error> {
        let LoadDependentParams { arrival_rate, service_rates, renege_rate, capacity } = params;
        ensure(arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
        check_room(service_rates.len().min(MAX_SERVERS as usize + 1) as u32, capacity)?;
        ensure(service_rates.iter().all(|rate| rate.is_positive()), Error::ServiceRates)?;
        ensure(renege_rate.is_nonnegative(), Error::RenegeRate)?;
        let (model, most) = (Self { params }, Self::most_ratio());
        if arrival_rate > T::ZERO {
            let is_moderate =
                |&rate: &T| rate / arrival_rate <= most && arrival_rate / rate <= most;
            ensure(
                service_rates.iter().all(is_moderate) && renege_rate / arrival_rate <= most,
                Error::RateRange,
            )?;
            let line = model.line();
            ensure(
                line.is_bounded() || line.base > T::ONE || renege_rate > T::ZERO,
                Error::Unstable,
            )?;
            ensure(
                line.is_bounded() || line.settles() && line.mode() < MAX_CAPACITY,
                Error::QueueTooLong,
            )?;
        }
        Ok(model)
    }

    /// The most that the arrival rate and a service rate may differ by, as a factor.
    pub(crate) fn most_ratio() -> T {
        T::of(if T::SINGLE { 1e9 } else { 1e30 })
    }

    /// The fields that the server was built from.
    pub fn params(&self) -> LoadDependentParams<'a, T> {
        self.params
    }

    /// Every measure of the steady state. `utilization` is the mean batch over the largest.
    pub fn steady(&self) -> Result<Metrics<T>, Error> {
        let LoadDependentParams { arrival_rate, service_rates, .. } = self.params;
        let (pool, line) = (self.pool(), self.line());
        let metrics = if arrival_rate > T::ZERO {
            let (batch, shape, servers) =
                (self.batch(), line.shape(Need::all()), T::from_u32(pool.servers));
            let (in_line, before_line) = split(batch.ln_odds + ln_total(line));
            let (p_wait, mean_in_queue) = (in_line * shape.before_last, in_line * shape.mean);
            let busy = (before_line * (batch.tasks / batch.free) + in_line * servers).min(servers);
            let admitted = before_line + p_wait;
            // A line that moves fast can be too short for the type, while its wait and its losses are not.
            let lift = if mean_in_queue < tiny() { lift() } else { T::ONE };
            let lifted = in_line * lift * shape.mean;
            // What starts at once is served, and so is a task from the line at each end of a full batch.
            let queued = match line.len {
                0 => T::ZERO,
                _ => {
                    T::ONE / (T::ONE + line.ratio(T::ONE) * line.after(1).shape(Need::all()).first)
                }
            };
            Metrics {
                p_block: in_line * shape.last,
                p_wait,
                p_immediate: before_line,
                p_empty: before_line * (batch.empty / batch.free),
                p_abandon: (line.slope * lifted / lift).min(T::ONE),
                mean_in_system: busy + mean_in_queue,
                mean_in_queue,
                mean_wait: lifted / admitted / arrival_rate / lift,
                mean_response: (busy + mean_in_queue) / admitted / arrival_rate,
                throughput: arrival_rate * (before_line + in_line * queued * line.base),
                utilization: busy / servers,
            }
        } else {
            let mean_response = service_rates.first().map_or(T::ZERO, |&rate| T::ONE / rate);
            Metrics { p_immediate: T::ONE, p_empty: T::ONE, mean_response, ..Metrics::default() }
        };
        ensure((metrics.mean_response + metrics.throughput).is_in_range(), Error::Overflow)
            .map(|()| metrics)
    }

    /// As [`Queue::wait_over`](super::Queue::wait_over): the wait is for a place in the batch.
    pub fn wait_over(&self, t: T) -> Result<T, Error> {
        self.answer(Question::WaitOver(t))
    }

    pub(crate) fn answer(&self, question: Question<T>) -> Result<T, Error> {
        ensure(!matches!(question, Question::ResponseOver(_)), Error::MeasureOfModel)?;
        let (steady, mut line) = (self.steady()?, self.line());
        let admitted = steady.p_immediate + steady.p_wait;
        let shares = Shares {
            start: steady.p_immediate / admitted,
            wait: steady.p_wait / admitted,
            admitted,
        };
        line.len = line.len.saturating_sub(line.is_bounded().into());
        self.pool().answer(line, shares, question)
    }

    pub(crate) fn pool(&self) -> Pool<T> {
        let LoadDependentParams { service_rates, renege_rate, .. } = self.params;
        Pool {
            servers: service_rates.len() as u32,
            service_rate: service_rates.last().copied().unwrap_or_default(),
            renege_rate,
        }
    }

    fn line(&self) -> Ramp<T> {
        let (LoadDependentParams { arrival_rate, capacity, .. }, pool) = (self.params, self.pool());
        Ramp {
            base: T::from_u32(pool.servers) * (pool.service_rate / arrival_rate),
            slope: pool.renege_rate.abs() / arrival_rate,
            len: if capacity == UNBOUNDED { UNBOUNDED } else { capacity - pool.servers },
        }
    }

    /// The weights are kept near 1 by exact factors. A valley between two peaks can be deeper than
    /// any float, so the newest weight has a depth of its own.
    fn batch(&self) -> Batch<T> {
        let step = T::of(if T::SINGLE {
            (1_u64 << 60) as f64
        } else {
            f64::from_bits((1023 + 256) << 52)
        });
        let (mut weight, mut depth, mut empty) = (T::ONE, 0_u32, T::ONE);
        let [mut free, mut tasks] = [Sum::default(); 2];
        for (&rate, n) in self.params.service_rates.iter().zip(0_u32..) {
            if depth < 2 {
                let worth = if depth == 0 { weight } else { weight / step };
                free.add(worth);
                tasks.add(worth * T::from_u32(n));
            }
            weight *= self.params.arrival_rate / rate / T::from_u32(n + 1);
            if weight * step < T::ONE {
                (weight, depth) = (weight * step, depth + 1);
            } else if weight > T::ONE && depth > 0 {
                (weight, depth) = (weight / step, depth - 1);
            } else if weight > step {
                (weight, empty) = (weight / step, empty / step);
                (free, tasks) = (free.over(step), tasks.over(step));
            }
        }
        let ln_odds = weight.ln() - free.total().ln() - T::from_u32(depth) * step.ln();
        Batch { empty, free: free.total(), tasks: tasks.total(), ln_odds }
    }
}

/// The two shares whose odds have this logarithm.
fn split<T: Real>(ln_odds: T) -> (T, T) {
    (T::ONE / (T::ONE + (-ln_odds).exp()), T::ONE / (T::ONE + ln_odds.exp()))
}

/// ln of a line's weight over that of its first state, however large.
fn ln_total<T: Real>(line: Ramp<T>) -> T {
    let first = line.shape(Need::all()).first;
    if first > tiny() {
        return -first.ln();
    }
    let (mode, mut climb) = (line.mode(), Sum::default());
    if line.slope == T::ZERO {
        climb.add(-T::from_u32(mode) * line.base.ln());
    } else {
        (1..=mode).for_each(|k| climb.add(-line.ratio(T::from_u32(k)).ln()));
    }
    let (below, above) =
        (Ramp { len: mode, ..line }.shape(Need::all()), line.after(mode).shape(Need::all()));
    climb.total() + (below.before_last / below.last + T::ONE / above.first).ln()
}
