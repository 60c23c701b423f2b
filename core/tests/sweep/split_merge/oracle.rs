//! The Markov chain of a split-merge system, solved level by level over all its phases.

use crate::big::{Big, big};
use bdq::UNBOUNDED;

/// A phase says how many parts run in each group of equal servers, as the digits of its index.
/// A service starts in the last phase, and ends in phase 0.
struct Phases {
    /// For each phase, its moves to lower ones, with their rates.
    moves: Vec<Vec<(usize, Big)>>,
    leaving: Vec<Big>,
    running: Vec<usize>,
}

pub fn phase_count(sizes: &[u32]) -> f64 {
    sizes.iter().map(|&size| f64::from(size) + 1.0).product()
}

impl Phases {
    fn new(rates: &[Big], sizes: &[u32]) -> Self {
        let mut all = Self { moves: vec![], leaving: vec![], running: vec![] };
        for phase in 0..phase_count(sizes) as usize {
            let (mut moves, mut running, mut place) = (vec![], 0, 1);
            for (&rate, &size) in rates.iter().zip(sizes) {
                let parts = phase / place % (size as usize + 1);
                moves.extend((parts > 0).then(|| (phase - place, rate * parts as f64)));
                (running, place) = (running + parts, place * (size as usize + 1));
            }
            all.leaving.push(moves.iter().map(|&(_, rate)| rate).sum());
            all.moves.push(moves);
            all.running.push(running);
        }
        all
    }

    /// The mean time in each phase after these entries, cut short at the rate `s`.
    /// Phase 0 gets the flow that ends its service first.
    fn occupancy(&self, mut flows: Vec<Big>, s: Big) -> Vec<Big> {
        for phase in (1..flows.len()).rev() {
            let time = flows[phase] / (self.leaving[phase] + s);
            flows[phase] = time;
            self.moves[phase].iter().for_each(|&(to, rate)| flows[to] += time * rate);
        }
        flows
    }

    fn of_a_new_service(&self, s: Big) -> Vec<Big> {
        let mut start = vec![Big::ZERO; self.moves.len() - 1];
        start.push(Big::ONE);
        self.occupancy(start, s)
    }
}

fn total(row: &[Big]) -> Big {
    row[1..].iter().copied().sum()
}

fn times(row: &[Big], factor: Big) -> Vec<Big> {
    let mut row: Vec<_> = row.iter().map(|&p| p * factor).collect();
    row[0] = Big::ZERO;
    row
}

fn add(sum: &mut [Big], row: &[Big], factor: Big) {
    sum.iter_mut().zip(row).skip(1).for_each(|(sum, &p)| *sum += p * factor);
}

/// The sums of r^k and of k r^k, for k from 1 to `count`.
fn geometric(r: Big, count: u32) -> (Big, Big) {
    if count == UNBOUNDED {
        let sum = r / (Big::ONE - r);
        return (sum, sum / (Big::ONE - r));
    } else if count == 0 {
        return (Big::ZERO, Big::ZERO);
    }
    let (half, rest) = (count / 2, count % 2);
    let ((sum, moment), step) = (geometric(r, half), r.powi(half.into()));
    let last = r.powi(count.into()) * big(rest);
    (sum + step * sum + last, moment + step * (moment + sum * big(half)) + last * big(count))
}

/// The chances that a service has and has not ended by `t`.
pub fn service_law(rates: &[Big], sizes: &[u32], t: Big) -> Vec<Big> {
    if t == Big::ZERO {
        return vec![Big::ZERO, Big::ONE];
    }
    let ln_ended =
        |age: Big| if age < Big::ONE { (-(-age).exp_m1()).ln() } else { (-(-age).exp()).ln_1p() };
    let ln_all: Big =
        rates.iter().zip(sizes).map(|(&rate, &size)| ln_ended(rate * t) * big(size)).sum();
    vec![ln_all.exp(), -ln_all.exp_m1()]
}

/// What the library gives, in the order of [`super::Outputs`]. `inputs` are the arrival rate,
/// which is positive, the transforms' point, and each group's rate.
pub fn solve(inputs: &[Big], sizes: &[u32], asked: &super::Asked) -> Vec<Big> {
    let (arrivals, s, capacity) = (inputs[0], inputs[1], asked.capacity);
    let phases = Phases::new(&inputs[2..], sizes);
    let [fresh, whole, discounted] = [arrivals, Big::ZERO, s].map(|s| phases.of_a_new_service(s));
    let entry = times(&whole, Big::ZERO);

    // `rows[n - 1]` holds the phases with n tasks, relative to the empty system. Services start
    // at a level as often as arrivals leave it. The rows stop once each is a multiple of the last.
    let (mut rows, mut ratio): (Vec<Vec<Big>>, _) = (vec![], Big::ZERO);
    while (rows.len() as u32) < capacity - 1 {
        let below = rows.last();
        let mut row = below.map_or(times(&fresh, arrivals), |below| {
            phases.occupancy(times(below, arrivals), arrivals)
        });
        let starts = arrivals * total(&row) / fresh[0];
        add(&mut row, &fresh, starts);
        ratio = total(&row) / below.map_or(Big::ONE, |below| total(below));
        let repeats = |(&new, &old): (&Big, &Big)| (new - old * ratio).abs() < new * 1e-25;
        let settled = below.is_some_and(|below| row.iter().zip(below).skip(1).all(repeats));
        let vanished = total(&row) < big(1e-300).powi(3);
        rows.push(row);
        if settled || vanished {
            break;
        }
    }
    let solved = rows.len() as u32;
    let beyond = if capacity == UNBOUNDED { UNBOUNDED } else { capacity - 1 - solved };
    let open = |n: u32| {
        times(&rows[n.min(solved) as usize - 1], ratio.powi(n.saturating_sub(solved).into()))
    };
    let full = match capacity {
        UNBOUNDED => entry.clone(),
        1 => times(&whole, arrivals),
        _ => phases.occupancy(times(&open(capacity - 1), arrivals), Big::ZERO),
    };

    // Over the levels at which an arrival queues: the phases, those discounted by the whole
    // services still to come, and the tasks that wait.
    let (mut queueing, mut ahead, mut waiting) = (entry.clone(), entry, Big::ZERO);
    for (row, before) in rows.iter().zip(0..) {
        let (mut sum, mut moment, mut later) = (Big::ONE, big(before), Big::ONE);
        if before + 1 == solved {
            let (further, distance) = geometric(ratio, beyond);
            (sum, moment) = (sum + further, moment + moment * further + distance);
            later += geometric(ratio * discounted[0], beyond).0;
        }
        add(&mut queueing, row, sum);
        add(&mut ahead, row, later * discounted[0].powi(before.into()));
        waiting += total(row) * moment;
    }
    waiting += total(&full) * big(capacity - 1);
    let admitted = total(&queueing) + 1.0;
    let (all, in_service) = (admitted + total(&full), total(&queueing) + total(&full));
    let servers: u32 = sizes.iter().sum();
    let mut busy = vec![Big::ZERO; servers as usize + 1];
    busy[0] = Big::ONE / all;
    for phase in 1..full.len() {
        busy[phases.running[phase]] += (queueing[phase] + full[phase]) / all;
    }
    let parts: Big = busy.iter().zip(0..).map(|(&p, j)| p * big(j)).sum();
    let (wait, service) = (waiting / admitted / arrivals, total(&whole));

    let mut values = [total(&full), total(&queueing), Big::ONE, waiting + in_service, waiting]
        .map(|sum| sum / all)
        .to_vec();
    values.extend([wait, wait + service, service, arrivals * admitted / all, parts / big(servers)]);
    values.extend([discounted[0], (phases.occupancy(ahead, s)[0] + 1.0) / admitted]);
    let row = |n: u32| if n == capacity { full.clone() } else { open(n) };
    values
        .extend(asked.levels.iter().map(|&n| if n == 0 { Big::ONE } else { total(&row(n)) } / all));
    values.extend(asked.running.iter().map(|&j| busy[j as usize]));
    for row in asked.rows.iter().map(|&n| row(n)) {
        values.extend(asked.running.iter().filter(|&&j| j > 0).map(|&j| row[j as usize] / all));
    }
    values
}
