//! Erlang service, against the chain of phases left to serve.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use bdq::{ErlangService, ErlangServiceParams, Error, MAX_CAPACITY, MAX_PHASES, UNBOUNDED};

pub const CASES: u64 = 150;

const STEADY: &str = "erlang_service_steady";
const DISTRIBUTION: &str = "erlang_service_distribution";
const MEASURES: [&str; 9] = [
    "p_block",
    "p_wait",
    "p_empty",
    "mean_in_system",
    "mean_in_queue",
    "mean_wait",
    "mean_response",
    "throughput",
    "utilization",
];

/// By this many tasks, each weight is a fixed multiple of the last, or is too small to matter.
const WALKED: u32 = 400;

/// The weights of 0 to `top` tasks in an unbounded queue, and of `top` + 1 if that is the capacity.
fn walk(load: Big, phases: usize, top: u32) -> (Vec<Big>, Big) {
    let (share, mut level) = (load / phases as f64, vec![Big::ZERO; phases]);
    level[phases - 1] = Big::ONE;
    let mut weights = vec![Big::ONE];
    loop {
        // A phase ends as often as an arrival jumps over it, from one of the `phases` states below.
        for i in (1..phases).rev() {
            level[i - 1] = level[i - 1] + level[i];
        }
        if weights.len() > top as usize {
            return (weights, share * level.into_iter().sum::<Big>());
        }
        let mut sum = Big::ZERO;
        for state in &mut level {
            *state = share * (*state + sum);
            sum += *state;
        }
        weights.push(sum);
    }
}

/// The sums of `ratio`^i and of i `ratio`^i, for i from 1 to `count`.
fn geometric(ratio: Big, count: u32) -> (Big, Big) {
    if count == 0 {
        return (Big::ZERO, Big::ZERO);
    }
    let half = count / 2;
    let ((sum, moment), shift) = (geometric(ratio, half), ratio.powi(half.into()));
    let odd = ratio.powi(count.into()) * f64::from(count % 2);
    (sum + shift * sum + odd, moment + shift * (moment + sum * big(half)) + odd * big(count))
}

/// The measures, then the probability of each of `states`.
fn oracle(arrival: Big, service: Big, phases: u32, capacity: u32, states: &[u32]) -> Vec<Big> {
    let (load, k) = (arrival / service, f64::from(phases));
    let highest = if capacity == UNBOUNDED { states[states.len() - 1] } else { capacity - 1 };
    let top = highest.min(WALKED);
    let (weights, full) = walk(load, phases as usize, top);
    let last = weights[top as usize];
    let ratio = if highest > top && last != Big::ZERO {
        last / weights[top as usize - 1]
    } else {
        Big::ZERO
    };
    let full = full * ratio.powi((highest - top).into());
    let (total, blocked, waits, in_queue) = if capacity == UNBOUNDED {
        let total = Big::ONE / (-load + 1.0);
        (total, Big::ZERO, load * total, load * load * total * total * (k + 1.0) / (2.0 * k))
    } else {
        let (sum, moment) = geometric(ratio, highest - top);
        let waits = weights[1..].iter().copied().sum::<Big>() + last * sum;
        let near: Big = weights[1..].iter().zip(0..).map(|(&weight, n)| weight * big(n)).sum();
        let far = last * (moment + sum * (f64::from(top) - 1.0));
        (waits + full + 1.0, full, waits, near + far + full * big(highest))
    };
    let busy = (waits + blocked) / total;
    let wait = if in_queue == Big::ZERO { in_queue } else { in_queue / (arrival * (waits + 1.0)) };
    let mut values = vec![
        blocked / total,
        waits / total,
        Big::ONE / total,
        in_queue / total + busy,
        in_queue / total,
        wait,
        wait + Big::ONE / service,
        busy * service,
        busy,
    ];
    values.extend(states.iter().map(|&n| match weights.get(n as usize) {
        _ if n == capacity => full / total,
        Some(&weight) => weight / total,
        None => last * ratio.powi((n - top).into()) / total,
    }));
    values
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let most_phases = if case.chance(if case.long { 0.3 } else { 0.1 }) { MAX_PHASES } else { 16 };
    let phases = case.count(1, most_phases);
    let capacity = match case.rng.u32(..8) {
        0 | 1 => UNBOUNDED,
        2..5 => case.count(1, 300),
        _ => case.count(1, MAX_CAPACITY),
    };
    let (service, load) = (case.factor(1e25), case.any_load(1e30));
    let [arrival, service] = [load * service, service].map(|rate| case.held(rate));
    case.inputs =
        format!("rates {arrival:e} and {service:e}, {phases} phases, capacity {capacity}");
    let [arrival_rate, service_rate] = [arrival, service].map(T::narrow);
    let model =
        ErlangService::new(ErlangServiceParams { arrival_rate, service_rate, phases, capacity });
    if capacity == UNBOUNDED && arrival >= service {
        return case.holds(STEADY, "is unstable", model.err() == Some(Error::Unstable));
    }
    let Some(model) = case.answer(STEADY, model) else { return };

    let longest = if case.long && case.chance(0.05) { MAX_CAPACITY } else { 100_000 };
    let top = if capacity == UNBOUNDED { case.count(1, longest) } else { capacity };
    let mut states: Vec<u32> = (0..12).map(|_| case.count(1, top)).collect();
    states.extend(states.clone().iter().map(|n| top - n).chain([0, top - 1, top]));
    // P(n) hardly moves with the load where n is the mean, so the rule is at its tightest there.
    let mean = oracle(big(arrival), big(service), phases, capacity, &[0])[3];
    states.push((mean.f64().round() as u32).min(top));
    states.sort_unstable();
    let mut want = conditioned(&[big(arrival), big(service)], |rates| {
        oracle(rates[0], rates[1], phases, capacity, &states)
    });

    if arrival == service {
        // A load of exactly 1 is not rounded, so a long line is no excuse for an error.
        want.iter_mut().for_each(|value| value.1 = 0.0);
    }

    let mut work = vec![T::narrow(f64::NAN); phases as usize];
    let got = model.steady(&mut work);
    if got.err() != Some(Error::Overflow) || !case.overflows(want[6].0) {
        let Some(m) = case.answer(STEADY, got) else { return };
        let got = [
            m.p_block,
            m.p_wait,
            m.p_empty,
            m.mean_in_system,
            m.mean_in_queue,
            m.mean_wait,
            m.mean_response,
            m.throughput,
            m.utilization,
        ];
        for ((what, got), &(want, condition)) in MEASURES.into_iter().zip(got).zip(&want) {
            case.near(STEADY, what, got, want, rule::<T>(condition));
        }
    }
    if top <= longest {
        let mut p = vec![T::narrow(f64::NAN); top as usize + 1];
        let Some(()) = case.answer(DISTRIBUTION, model.distribution(&mut p, &mut work)) else {
            return;
        };
        for (&n, &(want, condition)) in states.iter().zip(&want[MEASURES.len()..]) {
            case.near(DISTRIBUTION, &format!("P({n})"), p[n as usize], want, rule::<T>(condition));
        }
    }
}
