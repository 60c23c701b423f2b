//! A solver that shares no step with the library: it eliminates every state of the system.

/// The whole Markov chain. A phase is the set of running parts, or for equal servers their count.
pub struct Chain {
    pub arrival_rate: f64,
    /// For each phase, its moves to lower phases. A service starts in the last and ends in 0.
    pub moves: Vec<Vec<(usize, f64)>>,
    running: Vec<usize>,
    p_empty: f64,
    /// By waiting tasks, then by phase from 1.
    pub p: Vec<Vec<f64>>,
}

impl Chain {
    pub fn solve(arrival_rate: f64, rates: &[f64], capacity: usize) -> Self {
        let servers = rates.len();
        let (moves, running): (Vec<Vec<_>>, Vec<_>) = if rates.iter().all(|&r| r == rates[0]) {
            (0..=servers).map(|j| (vec![(j.max(1) - 1, j as f64 * rates[0])], j)).unzip()
        } else {
            let ends = |set: usize| (0..servers).filter(move |i| set >> i & 1 == 1);
            (0..1 << servers)
                .map(|set| {
                    (ends(set).map(|i| (set ^ 1 << i, rates[i])).collect(), ends(set).count())
                })
                .unzip()
        };
        let phases = moves.len() - 1;
        let state = |waiting: usize, phase: usize| waiting * phases + phase;
        let mut q = vec![vec![0.0; capacity * phases + 1]; capacity * phases + 1];
        q[0][phases] = arrival_rate;
        for waiting in 0..capacity {
            for (phase, moves) in moves.iter().enumerate().skip(1) {
                let from = &mut q[state(waiting, phase)];
                if waiting + 1 < capacity {
                    from[state(waiting + 1, phase)] = arrival_rate;
                }
                // Phase 0 of a row is the last phase of the row below, or the empty system.
                moves.iter().for_each(|&(to, rate)| from[state(waiting, to)] += rate);
            }
        }
        let p = stationary(q, phases);
        let rows = p[1..].chunks(phases).map(<[f64]>::to_vec).collect();
        Self { arrival_rate, moves, running, p_empty: p[0], p: rows }
    }

    pub fn levels(&self) -> Vec<f64> {
        [self.p_empty].into_iter().chain(self.p.iter().map(|row| row.iter().sum())).collect()
    }

    pub fn busy(&self) -> Vec<f64> {
        let mut law = vec![0.0; self.running.last().unwrap() + 1];
        law[0] = self.p_empty;
        for row in &self.p {
            row.iter().zip(&self.running[1..]).for_each(|(p, &j)| law[j] += p);
        }
        law
    }

    pub fn admitted(&self) -> f64 {
        self.levels().iter().rev().skip(1).sum()
    }

    pub fn in_queue(&self) -> f64 {
        self.levels().iter().skip(1).enumerate().map(|(waiting, p)| waiting as f64 * p).sum()
    }

    /// The transforms of the service and of the wait.
    pub fn transforms(&self, s: f64) -> (f64, f64) {
        let mut rest = vec![1.0];
        for moves in &self.moves[1..] {
            let out: f64 = moves.iter().map(|&(_, rate)| rate).sum();
            rest.push(moves.iter().map(|&(to, rate)| rate / (out + s) * rest[to]).sum());
        }
        let (service, mut wait) = (*rest.last().unwrap(), self.p_empty);
        for (row, waiting) in self.p[..self.p.len() - 1].iter().zip(0..) {
            let found: f64 = row.iter().zip(&rest[1..]).map(|(p, rest)| p * rest).sum();
            wait += found * service.powi(waiting);
        }
        (service, wait / self.admitted())
    }
}

/// Grassmann, Taksar and Heyman's elimination, which subtracts nothing. No move spans over `band`.
fn stationary(mut q: Vec<Vec<f64>>, band: usize) -> Vec<f64> {
    let near = |k: usize| k.saturating_sub(band)..k;
    for k in (1..q.len()).rev() {
        let out: f64 = q[k][near(k)].iter().sum();
        for i in near(k) {
            q[i][k] /= out;
            for j in near(k) {
                q[i][j] += q[i][k] * q[k][j];
            }
        }
    }
    let mut p = vec![1.0];
    while p.len() < q.len() {
        let k = p.len();
        p.push(near(k).map(|i| p[i] * q[i][k]).sum());
        let total: f64 = p.iter().sum();
        if total > 1e20 {
            p.iter_mut().for_each(|p| *p /= total);
        }
    }
    let total: f64 = p.iter().sum();
    p.iter().map(|p| p / total).collect()
}
