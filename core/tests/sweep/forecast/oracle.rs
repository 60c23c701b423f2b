//! The laws of birth-death chains, by means that the library does not use.

use crate::big::{Big, big};
use bdq::QueueParams;

/// Each state's birth and death rates. The two that lead out of the chain are 0.
pub type Rates = Vec<(Big, Big)>;

pub fn queue_rates(q: QueueParams<f64>) -> Rates {
    let serve = (Big::ONE - q.feedback) * q.service_rate;
    let leave = (Big::ONE - q.resubmit) * q.renege_rate;
    let rates = |n: u32| {
        let (birth, busy) = (if n < q.capacity { q.arrival_rate } else { 0.0 }, n.min(q.servers));
        (big(birth), serve * big(busy) + leave * big(n - busy))
    };
    (0..=q.capacity).map(rates).collect()
}

/// The largest total rate out of a state.
pub fn fastest(rates: &[(Big, Big)]) -> Big {
    rates.iter().map(|&(b, d)| b + d).fold(Big::ZERO, |a, b| if b > a { b } else { a })
}

pub fn scaled_to_one(weights: &[Big]) -> Vec<Big> {
    let share = Big::ONE / weights.iter().copied().sum::<Big>();
    weights.iter().map(|&weight| weight * share).collect()
}

pub fn narrowed(law: &[Big]) -> Vec<f64> {
    law.iter().map(|x| x.f64()).collect()
}

/// The steady state by the matrix-tree theorem, or `None` if it depends on the start: the weight
/// of a state is the product of every birth rate below it and every death rate above it.
pub fn steady(rates: &[(Big, Big)]) -> Option<Vec<Big>> {
    let mut weights = vec![Big::ONE; rates.len()];
    for n in 1..rates.len() {
        weights[n] = weights[n - 1] * rates[n - 1].0;
    }
    let mut above = Big::ONE;
    for (weight, &(_, death)) in weights.iter_mut().zip(rates).rev() {
        *weight *= above;
        above *= death;
    }
    weights.iter().any(|&weight| weight != Big::ZERO).then(|| scaled_to_one(&weights))
}

/// `x` times the generator.
fn slope(rates: &[(Big, Big)], x: &[Big]) -> Vec<Big> {
    let mut slope = vec![Big::ZERO; x.len()];
    for n in 1..x.len() {
        let flow = rates[n - 1].0 * x[n - 1] - rates[n].1 * x[n];
        slope[n - 1] -= flow;
        slope[n] += flow;
    }
    slope
}

fn plus(x: &[Big], factor: Big, y: &[Big]) -> Vec<Big> {
    x.iter().zip(y).map(|(&x, &y)| x + factor * y).collect()
}

/// `start` times the dense exponential of `t` times the generator, by Taylor's series and squaring.
pub fn dense(rates: &[(Big, Big)], start: &[f64], t: f64) -> Vec<f64> {
    let (mut h, mut squarings, fastest) = (big(t), 0, fastest(rates));
    while h * fastest > big(0.0625) {
        (h, squarings) = (h * 0.5, squarings + 1);
    }
    let row = |i| {
        let unit: Vec<_> = (0..rates.len()).map(|j| big(u8::from(i == j))).collect();
        (1..24).rev().fold(unit.clone(), |sum, k| plus(&unit, h / big(k), &slope(rates, &sum)))
    };
    let times = |x: &[Big], matrix: &[Vec<Big>]| {
        let zeros = vec![Big::ZERO; x.len()];
        scaled_to_one(&x.iter().zip(matrix).fold(zeros, |sum, (&x, row)| plus(&sum, x, row)))
    };
    let mut matrix: Vec<_> = (0..rates.len()).map(row).collect();
    for _ in 0..squarings {
        matrix = matrix.iter().map(|row| times(row, &matrix)).collect();
    }
    narrowed(&times(&start.iter().map(|&x| big(x)).collect::<Vec<_>>(), &matrix))
}

/// The textbook's RK4, with the rates at a share of `t`. Negative entries are dropped at the end.
pub fn stepped(rates: impl Fn(f64) -> Rates, start: &[f64], t: f64, steps: u32) -> Vec<f64> {
    let (h, mut x) = (big(t) / big(steps), start.iter().map(|&x| big(x)).collect::<Vec<_>>());
    for step in 0..steps {
        let [early, middle, late] =
            [0.0, 0.5, 1.0].map(|offset| rates((f64::from(step) + offset) / f64::from(steps)));
        let a = slope(&early, &x);
        let b = slope(&middle, &plus(&x, h * 0.5, &a));
        let c = slope(&middle, &plus(&x, h * 0.5, &b));
        let d = slope(&late, &plus(&x, h, &c));
        for (share, k) in [(6.0, a), (3.0, b), (3.0, c), (6.0, d)] {
            x = plus(&x, h / share, &k);
        }
    }
    x.iter_mut().filter(|x| **x < Big::ZERO).for_each(|x| *x = Big::ZERO);
    narrowed(&scaled_to_one(&x))
}

/// A law on the counts from `first` on.
pub struct Counts {
    first: usize,
    chances: Vec<f64>,
}

impl Counts {
    /// A law on 0 to `most`, no wider than Poisson's, in which `ratio(n)` is P(n + 1) / P(n).
    fn around(mean: f64, most: usize, ratio: impl Fn(Big) -> Big) -> Self {
        let span = 10.0 * mean.sqrt() + 40.0;
        let (first, last) = ((mean - span) as usize, most.min((mean + span) as usize));
        let mut weights = vec![Big::ONE];
        (first..last).for_each(|n| weights.push(weights[n - first] * ratio(big(n as f64))));
        Self { first, chances: narrowed(&scaled_to_one(&weights)) }
    }

    pub fn poisson(mean: Big) -> Self {
        Self::around(mean.f64(), usize::MAX, |n| mean / (n + 1.0))
    }

    /// The successes among `trials`, at the odds of `yes` to `no`.
    pub fn binomial(trials: usize, yes: Big, no: Big) -> Self {
        let all = big(trials as f64);
        Self::around((all * yes).f64(), trials, |n| (all - n) / (n + 1.0) * yes / no)
    }

    /// The law of the sum of two counts, on `states` states that must hold all of it.
    pub fn plus(&self, other: &Self, states: usize) -> Vec<f64> {
        let mut sum = vec![0.0; states];
        for (m, &a) in (self.first..).zip(&self.chances) {
            for (n, &b) in (other.first..).zip(&other.chances) {
                match sum.get_mut(m + n) {
                    Some(slot) => *slot += a * b,
                    None => assert!(a * b < 1e-20, "the law does not fit"),
                }
            }
        }
        sum
    }
}

/// With a server for everyone, those who were there at the start and are left are binomial, and
/// the newcomers are Poisson.
pub fn infinite_servers(q: QueueParams<f64>, start: u32, t: f64) -> Vec<f64> {
    let serve = (Big::ONE - q.feedback) * q.service_rate;
    let (stays, leaves) = ((-serve * t).exp(), -(-serve * t).exp_m1());
    let newcomers = Counts::poisson(leaves * q.arrival_rate / serve);
    Counts::binomial(start as usize, stays, leaves).plus(&newcomers, q.capacity as usize + 1)
}

/// The law of a walk that takes a Poisson number of steps each way, with means `ups` and `downs`.
/// Miller's recurrence gives it, as a Bessel function of the distance.
pub fn walk(ups: Big, downs: Big) -> impl Fn(i64) -> f64 {
    let (forward, (more, fewer)) =
        if ups >= downs { (1, (ups, downs)) } else { (-1, (downs, ups)) };
    let last = ((more - fewer).f64() + 14.0 * (more + fewer).f64().sqrt()) as usize + 80;
    let mut ahead = vec![Big::ZERO; last + 2];
    ahead[last] = Big::ONE;
    for k in (1..=last).rev() {
        ahead[k - 1] = (ahead[k] * k as f64 + fewer * ahead[k + 1]) / more;
    }
    let (mut weights, mut odds, ratio) = (Vec::new(), Big::ONE, fewer / more);
    for &weight in &ahead[1..=last] {
        odds *= ratio;
        weights.push(weight * odds);
    }
    weights.reverse();
    weights.extend(ahead);
    let law = narrowed(&scaled_to_one(&weights));
    move |k| {
        let at = usize::try_from(last as i64 + forward * k).ok();
        at.and_then(|at| law.get(at)).copied().unwrap_or_default()
    }
}

/// One server at a load of 1, with `moves` arrivals expected: a free walk, folded at both walls.
pub fn level_walk(moves: Big, states: usize, start: u32) -> Vec<f64> {
    let (free, span) = (walk(moves, moves), (20.0 * moves.f64().sqrt()) as i64 + 80);
    let (mut law, period) = (vec![0.0; states], 2 * states as i64);
    for k in -span..=span {
        let n = (i64::from(start) + k).rem_euclid(period);
        law[n.min(period - 1 - n) as usize] += free(k);
    }
    law
}

/// The summed absolute difference.
pub fn distance<A: Copy + Into<f64>>(a: &[A], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| (a.into() - b).abs()).sum()
}
