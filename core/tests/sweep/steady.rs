//! The queue's steady state, against detailed balance.

use crate::big::{Big, big};
use crate::case::{Case, rule};
use crate::common::{Precision, narrow};
use crate::queues::{Params, affordable, conditions, draw, exact_law, settled};
use bdq::{Metrics, Queue, UNBOUNDED};

pub const CASES: u64 = 500;

const NAMES: [&str; 11] = [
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

fn listed<T>(m: Metrics<T>) -> [T; 11] {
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

fn measures(q: &Params, first: u32, law: &[Big]) -> [Big; 11] {
    let [mut block, mut wait, mut immediate, mut busy, mut waiting] = [Big::ZERO; 5];
    for (n, &p) in (first..).zip(law) {
        *if n == q.capacity {
            &mut block
        } else if n >= q.servers {
            &mut wait
        } else {
            &mut immediate
        } += p;
        busy += p * f64::from(n.min(q.servers));
        waiting += p * f64::from(n.saturating_sub(q.servers));
    }
    let admitted = (wait + immediate) * q.arrival_rate;
    let abandon = waiting * (Big::ONE - q.resubmit) * q.renege_rate / q.arrival_rate;
    [
        block,
        wait,
        immediate,
        if first == 0 { law[0] } else { Big::ZERO },
        abandon,
        busy + waiting,
        waiting,
        waiting / admitted,
        (busy + waiting) / admitted,
        busy * (Big::ONE - q.feedback) * q.service_rate,
        busy / f64::from(q.servers),
    ]
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let q = draw(case);
    let Some(queue) = settled(case, &q).filter(|_| q.arrival_rate > 0.0) else { return };
    let in_double = |q| Some(listed(Queue::new(q).ok()?.steady().ok()?));
    let law = exact_law(&q, affordable(case));
    // With no oracle, `f32` is held to `f64`, and `f64` to its own other routes.
    let want = match &law {
        Some((first, law)) => measures(&q, *first, law),
        None => in_double(q).expect("every mean is in range").map(big),
    };
    let allowed = conditions(&q, in_double).map(rule::<T>);
    if want.iter().all(|mean| mean.f64() < 1.0 / T::SMALLEST)
        && let Some(got) = case.answer("queue_steady", queue.steady())
    {
        for (i, got) in listed(got).into_iter().enumerate() {
            case.near("queue_steady", NAMES[i], got, want[i], allowed[i]);
        }
    }
    case.near("queue_blocking", "p_block", queue.blocking(), want[0], allowed[0]);

    let plain = Params {
        arrival_rate: 1.0,
        service_rate: 1.0,
        servers: 2,
        capacity: 9,
        ..Params::default()
    };
    let (mut queues, mut p_block) = ([narrow::<T>(plain); 70], [T::default(); 70]);
    let place = case.rng.usize(..queues.len());
    queues[place] = queue.params();
    if case.answer("queue_blocking_batch", Queue::blocking_batch(&queues, &mut p_block)).is_some() {
        case.near("queue_blocking_batch", "p_block", p_block[place], want[0], allowed[0]);
    }
    if let Some((first, law)) = law {
        distribution(case, &queue, &q, first, &law);
    }
}

fn distribution<T: Precision>(
    case: &mut Case<T>,
    queue: &Queue<T>,
    q: &Params,
    first: u32,
    law: &[Big],
) {
    let len = match q.capacity {
        UNBOUNDED => case.rng.usize(1..first as usize + law.len() + 9),
        capacity => capacity as usize + 1,
    };
    if len > if case.long { 3_000_000 } else { 50_000 } {
        return;
    }
    let mut p = vec![T::narrow(f64::NAN); len];
    case.answer("queue_distribution", queue.distribution(&mut p));
    let mean: f64 = (first..).zip(law).map(|(n, p)| f64::from(n) * p.f64()).sum();
    // A probability's condition is its distance from the mean, for arrivals and again for departures.
    let shares = 1.0 / (1.0 - q.feedback)
        + if q.resubmit < 1.0 { q.resubmit / (1.0 - q.resubmit) } else { 0.0 };
    let spread: f64 = (first..).zip(law).map(|(n, p)| (f64::from(n) - mean).abs() * p.f64()).sum();
    let shares = 1.0 + shares.min(1.0 + spread);
    for _ in 0..12 {
        let n = if case.chance(0.8) {
            first as usize + case.rng.usize(..law.len())
        } else {
            case.rng.usize(..len)
        };
        let want =
            n.checked_sub(first as usize).and_then(|i| law.get(i)).copied().unwrap_or(Big::ZERO);
        let condition = shares * (n as f64 - mean).abs();
        if let Some(&got) = p.get(n) {
            case.near("queue_distribution", &format!("p[{n}]"), got, want, rule::<T>(condition));
        }
    }
}
