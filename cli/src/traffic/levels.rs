//! Fits levels of arrival rate to counts of arrivals, as a hidden Markov model, by Baum and Welch's method.

use super::Stretch;
use super::switches::{self, LEAST, Matrix, normalized};
use crate::system::{Levels, Traffic};

/// A longer log is sampled in runs of `RUN` bins, one from each equal part of it.
const MOST_BINS: usize = 24_000;
const RUN: usize = 80;
const MOST_ROUNDS: usize = 60;
const MOST_REPEATS: u64 = 100;
/// A level that was seen keeps at least this part of its share, however far off the log's mean is.
const LEAST_WEIGHT: f64 = 0.1;

pub struct Fit {
    pub levels: Levels,
    /// Each level's share of the time.
    shares: Vec<f64>,
    /// The levels' mean.
    rate: f64,
}

impl Fit {
    pub fn traffic(&self) -> Traffic {
        Traffic::Bursty(self.levels.clone(), self.rate)
    }

    /// Each rate and how long it lasts, if two or more levels are to come in turn. That is exact for two.
    ///
    /// Each keeps its share of the time, and the rate rises past its mean as often as it was fitted to.
    pub fn in_turn(&self) -> impl Iterator<Item = (f64, f64)> {
        let Levels { arrival_rates, switch_rates } = &self.levels;
        let count = arrival_rates.len();
        let lulls = arrival_rates.partition_point(|&rate| rate < self.rate).clamp(1, count - 1);
        let rises: f64 = (switch_rates.chunks(count).zip(&self.shares).take(lulls))
            .map(|(row, share)| share * row[lulls..].iter().sum::<f64>())
            .sum();
        arrival_rates.iter().zip(&self.shares).map(move |(&rate, share)| (rate, share / rises))
    }

    /// The mean counts in a bin of this `width`, of all levels but the one with the least time.
    fn means_but_the_rarest(&self, width: f64) -> Vec<f64> {
        let levels = 0..self.shares.len();
        let rarest = levels.clone().min_by(|&a, &b| self.shares[a].total_cmp(&self.shares[b]));
        levels
            .filter(|&n| Some(n) != rarest)
            .map(|n| self.levels.arrival_rates[n] * width)
            .collect()
    }
}

/// `width` is that of a bin. The levels' mean is `rate`.
pub fn fit(stretch: Stretch, width: f64, rate: f64) -> Fit {
    let sample = Sample::new(stretch, width);
    let levels = Levels { arrival_rates: vec![rate], switch_rates: vec![0.0] };
    let mut best = (f64::NEG_INFINITY, Fit { levels, shares: vec![1.0], rate });
    for count in [1, 2, 4, 8] {
        let next = fit_from(&sample, rate, &sample.even_means(count));
        if next.0 > best.0 { best = next } else { break }
    }
    // A doubling can bring more levels than the log has. Each spare one then settles on a stray bin or two.
    while best.1.shares.len() > 2 {
        let next = fit_from(&sample, rate, &best.1.means_but_the_rarest(width));
        if next.0 > best.0 { best = next } else { break }
    }
    best.1
}

/// As [`fit_with`], for 1 to 8 levels.
fn fit_from(sample: &Sample, rate: f64, means: &[f64]) -> (f64, Fit) {
    let fits = [
        fit_with::<1>,
        fit_with::<2>,
        fit_with::<3>,
        fit_with::<4>,
        fit_with::<5>,
        fit_with::<6>,
        fit_with::<7>,
        fit_with::<8>,
    ];
    let (score, fit) = fits[means.len() - 1](sample, rate, means);
    let is_finite = fit.levels.arrival_rates.iter().all(|rate| rate.is_finite());
    (if is_finite { score } else { f64::NEG_INFINITY }, fit)
}

/// The arrivals in each bin of some runs.
struct Sample {
    counts: Vec<usize>,
    width: f64,
    /// The bins that are passed over after a run, on average.
    skipped: u64,
}

impl Sample {
    fn new(Stretch { requests, start, length }: Stretch, width: f64) -> Self {
        let bins = (length / width).floor().max(1.0);
        let before =
            |bin: f64| requests.partition_point(|request| request.arrival < start + bin * width);
        let stride = (bins / MOST_BINS as f64).max(1.0) * RUN as f64;
        let (spare, mut rng) = (stride - RUN as f64, fastrand::Rng::with_seed(1));
        // Even strides could fall in step with a timer, and miss every one of its bursts.
        let runs = (0..).map(|run| (f64::from(run) * stride + spare * rng.f64()).floor());
        let counts = runs
            .flat_map(|first| (0..RUN).map(move |n| first + n as f64))
            .take(MOST_BINS.min(bins as usize))
            .map(|bin| before(bin + 1.0) - before(bin));
        Self { counts: counts.collect(), width, skipped: spare.round() as u64 }
    }

    /// Means for some `levels`, spread over the counts. A count's noise is even on the scale of its square root.
    fn even_means(&self, levels: u8) -> Vec<f64> {
        let root = |count: Option<&usize>| (*count.unwrap_or(&0) as f64).sqrt();
        let (low, high) = (root(self.counts.iter().min()), root(self.counts.iter().max()));
        let at = |n| low + (high - low) * (f64::from(n) + 0.5) / (f64::from(levels) + 0.5);
        (0..levels).map(|n| at(n).powi(2)).collect()
    }
}

struct Model<const N: usize> {
    /// The mean count of a bin, and the share of the bins.
    means: [f64; N],
    shares: [f64; N],
    /// The chance of each level in the next bin.
    next: Matrix<N>,
}

/// Its score by Schwarz's criterion, which charges for each parameter, and the levels. It starts from these `means`.
fn fit_with<const N: usize>(sample: &Sample, rate: f64, means: &[f64]) -> (f64, Fit) {
    let &Sample { ref counts, width, skipped } = sample;
    let mut model = Model::<N> {
        means: std::array::from_fn(|n| means[n] + LEAST),
        shares: [1.0 / N as f64; N],
        next: std::array::from_fn(|from| {
            std::array::from_fn(|to| 0.01 / N as f64 + if from == to { 0.99 } else { 0.0 })
        }),
    };
    let mut distinct = counts.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let symbols: Vec<_> =
        counts.iter().map(|count| distinct.partition_point(|other| other < count)).collect();
    let mut likelihood = f64::NEG_INFINITY;
    for _ in 0..MOST_ROUNDS {
        let before =
            std::mem::replace(&mut likelihood, model.improve(&distinct, &symbols, skipped));
        if likelihood - before < 0.05 {
            break;
        }
    }
    // With a few bins it would charge next to nothing, so it is at least Akaike's.
    let charge = (0.5 * (counts.len() as f64).ln()).max(1.0);
    (likelihood - charge * (N * N) as f64, model.levels(width, rate))
}

impl<const N: usize> Model<N> {
    /// One round. Each symbol is an index into `counts`. Gives the log-likelihood before it, less a constant.
    fn improve(&mut self, counts: &[usize], symbols: &[usize], skipped: u64) -> f64 {
        let weigh = |&count: &usize| {
            let logs = self.means.map(|mean| count as f64 * mean.ln() - mean);
            let most = logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
            (logs.map(|log| (log - most).max(-200.0).exp()), most)
        };
        let weights: Vec<_> = counts.iter().map(weigh).collect();
        // From a bin to the next one in the sample: within a run, and at its end.
        let steps = [self.next, switches::after(&self.next, skipped + 1)];
        let kind = |bin: usize| usize::from(bin % RUN == RUN - 1);
        let (mut forward, mut prior, mut likelihood) =
            (Vec::with_capacity(symbols.len()), self.shares, 0.0);
        for (bin, &symbol) in symbols.iter().enumerate() {
            let (law, total) =
                normalized::<N>(std::array::from_fn(|n| prior[n] * weights[symbol].0[n]));
            likelihood += total.ln() + weights[symbol].1;
            prior = [0.0; N];
            for (row, chance) in steps[kind(bin)].iter().zip(law) {
                prior.iter_mut().zip(row).for_each(|(prior, next)| *prior += chance * next);
            }
            forward.push(law);
        }

        let (mut moves, mut visits, mut arrivals) =
            ([[[0.0; N]; N]; 2], [LEAST; N], [LEAST * LEAST; N]);
        // The likelihood of all later bins, for each level of the next one.
        let (mut later, mut first) = ([1.0; N], [0.0; N]);
        let last = symbols.len() - 1;
        for (bin, (law, &symbol)) in forward.iter().zip(symbols).enumerate().rev() {
            let (step, moves) = (&steps[kind(bin)], &mut moves[kind(bin)]);
            let onward = step
                .map(|row| row.iter().zip(later).map(|(next, later)| next * later).sum::<f64>());
            let (here, total) = normalized::<N>(std::array::from_fn(|n| law[n] * onward[n]));
            for n in 0..N {
                (visits[n], arrivals[n]) =
                    (visits[n] + here[n], arrivals[n] + here[n] * counts[symbol] as f64);
                let share = if bin < last { law[n] / total } else { 0.0 };
                (0..N).for_each(|to| moves[n][to] += share * step[n][to] * later[to]);
            }
            later = normalized::<N>(std::array::from_fn(|n| onward[n] * weights[symbol].0[n])).0;
            first = here;
        }
        // The log's end leads back to its start. Each level is then entered as often as it is left,
        // and keeps its share of the time. Otherwise a level that is never left would take all of it.
        let [within, mut between] = moves;
        for (row, chance) in between.iter_mut().zip(forward[last]) {
            row.iter_mut().zip(first).for_each(|(moves, first)| *moves += chance * first);
        }
        self.means = std::array::from_fn(|n| (arrivals[n] / visits[n]).max(LEAST));
        self.shares = normalized(visits).0;
        // A round learns only from the bins that it sees, so it repeats this for those that it skips.
        for _ in 0..=(skipped / RUN as u64).min(MOST_REPEATS) {
            self.next = switches::likelier(&self.next, &within, &between, skipped + 1);
        }
        likelihood
    }

    /// A level is left at its chance for each bin, so that its share of the time stays as it was fitted.
    fn levels(&self, width: f64, rate: f64) -> Fit {
        let mut order: [usize; N] = std::array::from_fn(|n| n);
        order.sort_by(|&a, &b| self.means[a].total_cmp(&self.means[b]));
        let fitted = switches::after(&self.next, 1 << 40)[0];
        let (shares, scale) = with_mean(fitted, self.means, rate * width);
        let switch = |from: usize| {
            let per_bin = fitted[from] / shares[from] / width;
            order.map(|to| if from == to { 0.0 } else { self.next[from][to] * per_bin })
        };
        let levels = Levels {
            arrival_rates: order.map(|n| self.means[n] * scale / width).into(),
            switch_rates: order.map(switch).concat(),
        };
        Fit { levels, shares: order.map(|n| shares[n]).into(), rate }
    }
}

/// The likeliest shares, and factor for the `means`, that give the whole log's `mean` count.
///
/// A sample shows how high a level is far better than how common. So this tilts the runs
/// exponentially by their counts, which moves the shares of levels that lie far apart, and otherwise the means.
fn with_mean<const N: usize>(shares: [f64; N], means: [f64; N], mean: f64) -> ([f64; N], f64) {
    let tilted = |factor: f64| {
        let logs = means.map(|mean| RUN as f64 * mean * (factor - 1.0));
        let most = logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let weights = std::array::from_fn(|n| shares[n] * (logs[n] - most).exp().max(LEAST_WEIGHT));
        let shares: [f64; N] = normalized(weights).0;
        (shares, mean / shares.iter().zip(means).map(|(share, mean)| share * mean).sum::<f64>())
    };
    let (mut one, mut other) = (1.0, tilted(1.0).1);
    let is_raised = other > one;
    for _ in 0..100 {
        let middle = f64::midpoint(one, other);
        if (tilted(middle).1 > middle) == is_raised { one = middle } else { other = middle }
    }
    tilted(one)
}
