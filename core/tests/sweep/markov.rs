//! A direct solve of a Markov chain, and the measures of a queue from its law.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use crate::wait::bound;
use bdq::Metrics;

/// The steady state, by state reduction. `moves` gives each rate out of a state, to one within `band`.
pub fn stationary(
    states: usize,
    band: usize,
    moves: impl Fn(usize) -> Vec<(usize, Big)>,
) -> Vec<Big> {
    let mut rates = vec![vec![Big::ZERO; 2 * band + 1]; states];
    let at = |from: usize, to: usize| to + band - from;
    for (from, row) in rates.iter_mut().enumerate() {
        moves(from).into_iter().for_each(|(to, rate)| row[at(from, to)] += rate);
    }
    for last in (1..states).rev() {
        let near = last.saturating_sub(band)..last;
        let out: Big = near.clone().map(|to| rates[last][at(last, to)]).sum();
        for from in near.clone() {
            let share = rates[from][at(from, last)] / out;
            rates[from][at(from, last)] = share;
            for to in near.clone().filter(|_| share > Big::ZERO) {
                let more = share * rates[last][at(last, to)];
                rates[from][at(from, to)] += more;
            }
        }
    }
    let mut law = vec![Big::ONE];
    for to in 1..states {
        law.push(
            (to.saturating_sub(band)..to).map(|from| law[from] * rates[from][at(from, to)]).sum(),
        );
    }
    law
}

/// For each number of tasks, weights in one unit: of the time, and of the arrivals that find it.
pub struct Law {
    pub time: Vec<Big>,
    pub arrivals: Vec<Big>,
}

pub const MEASURES: [&str; 11] = [
    "p_block",
    "p_wait",
    "p_immediate",
    "p_empty",
    "p_abandon",
    "mean_in_system",
    "mean_in_queue",
    "mean_wait",
    "mean_response",
    "throughput",
    "utilization",
];

pub fn fields<T>(m: Metrics<T>) -> [T; 11] {
    [
        m.p_block,
        m.p_wait,
        m.p_immediate,
        m.p_empty,
        m.p_abandon,
        m.mean_in_system,
        m.mean_in_queue,
        m.mean_wait,
        m.mean_response,
        m.throughput,
        m.utilization,
    ]
}

impl Law {
    /// The [`MEASURES`]. `service_rate` is that of each of so many tasks in service.
    pub fn measures(
        &self,
        servers: usize,
        is_bounded: bool,
        renege_rate: Big,
        service_rate: impl Fn(usize) -> Big,
    ) -> Vec<Big> {
        let mean = |of: &dyn Fn(usize) -> Big| -> Big {
            (0..).zip(&self.time).map(|(n, &p)| p * of(n)).sum()
        };
        let sum = |part: &[Big]| part.iter().copied().sum::<Big>();
        let full = self.time.len() - usize::from(is_bounded);
        let (time, offered, admitted) =
            (sum(&self.time), sum(&self.arrivals), sum(&self.arrivals[..full]));
        let (busy, line) = (
            mean(&|n| big(n.min(servers) as f64)),
            mean(&|n| big(n.saturating_sub(servers) as f64)),
        );
        vec![
            sum(&self.arrivals[full..]) / offered,
            sum(&self.arrivals[servers..full]) / offered,
            sum(&self.arrivals[..servers]) / offered,
            self.time[0] / time,
            renege_rate * line / offered,
            (busy + line) / time,
            line / time,
            line / admitted,
            (busy + line) / admitted,
            mean(&|n| service_rate(n.clamp(1, servers)) * n.min(servers) as f64) / time,
            busy / time / servers as f64,
        ]
    }
}

pub fn compare<T: Precision>(
    case: &mut Case<T>,
    function: &str,
    got: Metrics<T>,
    want: &[(Big, f64)],
) {
    for ((what, got), &(want, condition)) in MEASURES.into_iter().zip(fields(got)).zip(want) {
        case.near(function, what, got, want, bound::<T>(condition));
    }
}
