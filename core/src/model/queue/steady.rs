//! The queue's steady state. It is two ramps that share one state: in the first the servers fill,
//! and in the second the line grows.

use super::{Metrics, Queue};
use crate::chain::ramp::{Need, Ramp, Ramps, Shape, lift};
use crate::error::{Error, ensure};
use crate::limits::UNBOUNDED;
use crate::math::Real;

/// The steady state, as the shape of each ramp and the chance of being on it.
#[derive(Clone, Copy)]
pub(super) struct Halves<T> {
    /// The states up to `servers`.
    pub pool: Shape<T>,
    /// The states from `servers` on.
    pub line: Shape<T>,
    /// P(n <= servers).
    pub in_pool: T,
    /// P(n >= servers).
    pub in_line: T,
}

impl<T: Real> Halves<T> {
    #[inline(always)]
    pub(super) fn new([pool, line]: [Ramp<T>; 2], first: Need<T>) -> Self {
        let (pool, line) = (shape(&pool, first), shape(&line, first));
        // The law has one peak, so `pool.last` and `line.first` are never both small.
        let total = pool.last + pool.before_last * line.first;
        Self { pool, line, in_pool: line.first / total, in_line: pool.last / total }
    }
}

/// One copy of the methods for every caller.
#[inline(never)]
pub(in crate::model) fn shape<T: Real>(ramp: &Ramp<T>, need: Need<T>) -> Shape<T> {
    ramp.shape(need)
}

impl<T: Real> Queue<T> {
    /// The two ramps. Needs arrivals.
    #[inline(always)]
    pub(super) fn ramps(&self) -> Ramps<T> {
        let (arrival_rate, servers) = (self.params.arrival_rate, self.params.servers);
        let places = if self.is_bounded() { self.params.capacity - servers } else { UNBOUNDED };
        Ramps {
            slopes: [self.serve / arrival_rate, self.leave / arrival_rate],
            lens: [servers, places],
        }
    }

    /// Every measure of the steady state. Fails only if a mean is beyond the range of `T`.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams, UNBOUNDED};
    /// let (arrival_rate, service_rate) = (20.0_f64, 40.0);
    /// let params = QueueParams { arrival_rate, service_rate, servers: 1, capacity: UNBOUNDED, ..Default::default() };
    /// assert!((Queue::new(params)?.steady()?.mean_response - 0.05).abs() < 1e-16);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn steady(&self) -> Result<Metrics<T>, Error> {
        let metrics = if self.is_idle() { self.idle() } else { self.busy() };
        ensure(
            metrics.mean_response.is_finite() && metrics.throughput.is_finite(),
            Error::Overflow,
        )?;
        Ok(metrics)
    }

    #[inline(always)]
    fn idle(&self) -> Metrics<T> {
        let mean_response = T::ONE / self.serve;
        Metrics { p_immediate: T::ONE, p_empty: T::ONE, mean_response, ..Metrics::default() }
    }

    #[inline(always)]
    fn busy(&self) -> Metrics<T> {
        let (arrival_rate, servers) = (self.params.arrival_rate, T::from_u32(self.params.servers));
        let ramps @ [pool_ramp, line_ramp] = self.ramps().split();
        let Halves { pool, line, in_pool, in_line } = Halves::new(ramps, Need::all());
        let p_immediate = (in_pool * pool.before_last).min(T::ONE);
        let p_wait = in_line * line.before_last;
        let admitted = p_immediate + p_wait;
        let mean_in_queue = in_line * line.mean;

        // Rates that differ by more than the type's range make some of these products underflow,
        // so each has a second form for that extreme.
        let tiny = T::MIN_POSITIVE / T::EPSILON;
        let busy_in_line = servers * in_line * (T::ONE - line.first);
        let busy = (in_pool * (pool.before_last / pool_ramp.slope).min(servers) + busy_in_line)
            .min(servers);
        let throughput = if busy < tiny { arrival_rate } else { self.serve * busy };
        let admitted_rate = if admitted < tiny {
            self.death(self.params.capacity)
        } else {
            arrival_rate * admitted
        };
        let (delay, abandoning) = if line_ramp.len > 0 && line.mean < tiny {
            let abandoning = T::ONE / (T::ONE + servers * (self.serve / self.leave));
            (T::ONE / (servers * self.serve + self.leave) / admitted, abandoning)
        } else {
            (
                line.mean / admitted_rate,
                if line.mean > T::ZERO { line_ramp.slope * line.mean } else { T::ZERO },
            )
        };
        // In a small enough unit of time, a wait too unlikely for the type still has a mean in range.
        let mean_wait = if in_line < tiny && self.serve < T::of(1e-6) {
            shape(&pool_ramp, Need::lifted_last()).last / line.first * (delay / lift())
        } else {
            in_line * delay
        };
        Metrics {
            p_block: in_line * line.last,
            p_wait,
            p_immediate,
            p_empty: (in_pool * pool.first).min(T::ONE),
            p_abandon: (in_line * abandoning).min(T::ONE),
            mean_in_system: busy + mean_in_queue,
            mean_in_queue,
            mean_wait,
            mean_response: mean_wait + throughput / admitted_rate / self.serve,
            throughput,
            utilization: busy / servers,
        }
    }
}
