//! The step in which a log's stamps move, such as whole seconds or tens of them.

/// Of a long log, only the first `RUN` of each `STRIDE` stamps are kept.
const RUN: u64 = 1 << 10;
const STRIDE: u64 = 1 << 16;

#[derive(Default)]
pub struct Sample {
    stamps: Vec<f64>,
    seen: u64,
}

pub struct Steps {
    /// 0 if the stamps show none.
    pub step: f64,
    /// The share of the stamps that repeat another.
    pub repeats: f64,
}

impl Sample {
    /// `stamp` is in seconds from a whole minute.
    pub fn add(&mut self, stamp: f64) {
        if self.seen < STRIDE || self.seen % STRIDE < RUN {
            self.stamps.push(stamp);
        }
        self.seen += 1;
    }

    /// The longest step that nine in ten stamps keep to.
    pub fn steps(mut self) -> Steps {
        self.stamps.sort_unstable_by(f64::total_cmp);
        let piles: Vec<_> = self.stamps.chunk_by(|a, b| a == b).collect();
        let count = self.stamps.len();
        let repeats = 1.0 - piles.len() as f64 / count as f64;
        let is_multiple = |time: f64, step: f64| {
            (time - (time / step).round() * step).abs() < (0.01 * step).min(1e-5)
        };
        let fits = |&(step, start): &(f64, f64)| {
            let on_step = piles.iter().filter(|pile| is_multiple(pile[0] - start, step));
            let (places, stamps) =
                on_step.fold((0, 0), |sum, pile| (sum.0 + 1, sum.1 + pile.len()));
            // One large batch keeps to any step.
            stamps == count || places > 2 && 10 * stamps >= 9 * count
        };
        let mut steps = vec![(60.0, 0.0), (1.0, 0.0)];
        // Even gaps alone may be a timer's: it is repeats that show stamps to be rounded.
        if repeats > 0.01 && count >= 20 {
            let start = piles.iter().max_by_key(|pile| pile.len()).map_or(0.0, |pile| pile[0]);
            // Stray stamps split the gaps, so those between repeated stamps are tried too.
            let gaps = [1, 2].into_iter().flat_map(|least| common_gaps(&piles, least));
            // A clock that shows a fraction of a second does not round to seconds.
            let gaps = gaps.filter(|&gap| gap < 1.0 || is_multiple(start, 1.0));
            steps.extend(gaps.map(|gap| (gap, start)));
        }
        let step = steps.into_iter().filter(fits).map(|(step, _)| step).fold(0.0, f64::max);
        Steps { step, repeats }
    }
}

/// The few commonest gaps between piles of at `least` so many equal stamps, to a microsecond.
fn common_gaps(piles: &[&[f64]], least: usize) -> Vec<f64> {
    let stamps: Vec<_> =
        piles.iter().filter(|pile| pile.len() >= least).map(|pile| pile[0]).collect();
    let mut gaps: Vec<_> =
        stamps.windows(2).map(|pair| ((pair[1] - pair[0]) * 1e6).round() as u64).collect();
    gaps.sort_unstable();
    let mut alike: Vec<_> =
        gaps.chunk_by(|a, b| a == b).filter(|alike| alike.len() >= 3 && alike[0] > 0).collect();
    alike.sort_by_key(|alike| std::cmp::Reverse(alike.len()));
    alike.iter().take(4).map(|alike| alike[0] as f64 / 1e6).collect()
}
