//! What the queue's families share: a draw from its whole domain, its exact law, and conditions.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use bdq::{MAX_CAPACITY, MAX_SERVERS, QueueParams, UNBOUNDED};

pub type Params = QueueParams<f64>;

/// The sizes at which one method gives way to another, on some vector path.
const SEAMS: [u32; 12] = [1, 8, 16, 40, 64, 192, 256, 384, 768, 1024, 4096, 1 << 24];

pub fn size<T: Precision>(case: &mut Case<T>, most: u32) -> u32 {
    match case.rng.u8(..8) {
        0 => (SEAMS[case.rng.usize(..SEAMS.len())] + case.rng.u32(..4))
            .saturating_sub(1)
            .clamp(1, most),
        1..4 => case.count(1, most),
        4..6 => case.count(1, most.min(30_000)),
        _ => case.count(1, most.min(300)),
    }
}

/// A queue that `T` holds exactly. It may never settle.
pub fn draw<T: Precision>(case: &mut Case<T>) -> Params {
    let exact = |x: f64| T::narrow(x).into();
    let servers = size(case, MAX_SERVERS);
    let capacity = match case.rng.u8(..10) {
        0 => servers,
        1..4 => UNBOUNDED,
        _ => servers + size(case, MAX_CAPACITY - servers),
    };
    let range = if T::EPS < 1e-10 { 1e200 } else { 1e12 };
    let service_rate = if case.chance(0.5) { 1.0 } else { case.real(1.0 / range, range) };
    let share = |case: &mut Case<T>| match case.rng.u8(..8) {
        0 => case.real(1e-6, 0.9),
        1 => exact(1.0 - case.real(1e-6, 0.5)),
        _ => 0.0,
    };
    let feedback = share(case);
    let resubmit = if case.chance(0.15) { 1.0 } else { share(case) };
    let side = if case.chance(0.5) { 1.0 } else { -1.0 };
    let load = match case.rng.u8(..12) {
        0 => 1.0,
        1 | 2 => 1.0 + side * case.real(1e-8, 0.5),
        3 | 4 => (1.0 + side * case.real(0.1, 30.0) / f64::from(servers).sqrt()).abs(),
        5 => [2.0_f64, 1.18, 65536.0][case.rng.usize(..3)].powf(side) * case.real(0.999, 1.001),
        6 => case.real(1e-12, 1e12),
        7 | 8 => case.real(0.01, 100.0),
        _ => case.real(0.5, 4.0),
    };
    let arrival_rate = exact(load * f64::from(servers) * service_rate * (1.0 - feedback));
    let renege_rate = match case.rng.u8(..8) {
        0 | 1 => 0.0,
        2 => service_rate * case.real(1e-14, 1e14),
        3 => arrival_rate / 40.0 * case.real(0.99, 1.01),
        4 => service_rate * f64::from(servers) * case.real(1e-5, 10.0),
        _ => service_rate * case.real(1e-5, 10.0),
    };
    let renege_rate = exact(renege_rate);
    let queue =
        Params { arrival_rate, service_rate, renege_rate, feedback, resubmit, servers, capacity };
    case.inputs = format!("{queue:?}");
    queue
}

/// The terms that an oracle may sum.
pub fn affordable<T: Precision>(case: &mut Case<T>) -> usize {
    [6_000, 200_000, 3_000_000]
        [usize::from(case.chance(0.02)) + usize::from(case.long && case.chance(0.1))]
}

/// The steady state by detailed balance: the first state that weighs anything, and the probabilities
/// from there. `None` if more than `most` states weigh something.
pub fn exact_law(q: &Params, most: usize) -> Option<(u32, Vec<Big>)> {
    let serve = (Big::ONE - q.feedback) * q.service_rate / q.arrival_rate;
    let leave = (Big::ONE - q.resubmit) * q.renege_rate / q.arrival_rate;
    let ratio = |n: u32| {
        serve * f64::from(n.min(q.servers)) + leave * f64::from(n.saturating_sub(q.servers))
    };
    let (top, least) = (q.capacity.min(1 << 31), big(1e-260).powi(2));
    let mode = (0..32).rev().fold(0, |mode, bit| {
        let next = mode | 1 << bit;
        if next <= top && ratio(next) <= Big::ONE { next } else { mode }
    });
    let (mut weights, mut first) = (vec![Big::ONE], mode);
    while first > 0 && weights[weights.len() - 1] > least && weights.len() <= most {
        weights.push(weights[weights.len() - 1] * ratio(first));
        first -= 1;
    }
    weights.reverse();
    let mut last = mode;
    while last < top && weights[weights.len() - 1] > least && weights.len() <= most {
        last += 1;
        weights.push(weights[weights.len() - 1] / ratio(last));
    }
    let scale = Big::ONE / weights.iter().copied().sum::<Big>();
    (weights.len() <= most && last < 1 << 31)
        .then(|| (first, weights.iter().map(|&w| w * scale).collect()))
}

/// The condition of each of `values`, from their changes in `f64` as each rate and share moves.
/// A share of exactly 1 is not moved, since it has no rounding.
pub fn conditions<const N: usize>(
    q: &Params,
    values: impl Fn(Params) -> Option<[f64; N]>,
) -> [f64; N] {
    const NUDGE: f64 = 1e-10;
    let (less, more) = (1.0 - NUDGE, 1.0 + NUDGE);
    let nudged = [
        Params { arrival_rate: q.arrival_rate * less, ..*q },
        Params { service_rate: q.service_rate * more, ..*q },
        Params { renege_rate: q.renege_rate * more, ..*q },
        Params { feedback: q.feedback * less, ..*q },
        Params { resubmit: if q.resubmit < 1.0 { q.resubmit * less } else { 1.0 }, ..*q },
    ];
    let (mut conditions, Some(here)) = ([0.0; N], values(*q)) else { return [0.0; N] };
    for moved in nudged.into_iter().filter(|moved| moved != q).filter_map(values) {
        for i in (0..N).filter(|&i| here[i].min(moved[i]) > f64::MIN_POSITIVE) {
            conditions[i] += (moved[i] / here[i]).ln().abs() / NUDGE;
        }
    }
    conditions
}

/// The queue in `T`, which may be refused only if it never settles, or barely does.
pub fn settled<T: Precision>(case: &mut Case<T>, q: &Params) -> Option<bdq::Queue<T>> {
    let drain = f64::from(q.servers) * q.service_rate * (1.0 - q.feedback);
    let overloaded = q.capacity == UNBOUNDED && q.arrival_rate > drain * (1.0 - 1.0 / 200_000.0);
    let leave = q.renege_rate * (1.0 - q.resubmit);
    let slow = leave < q.arrival_rate * if cfg!(bdq_simd = "chip") { 1e-7 } else { 1e-30 };
    match (bdq::Queue::new(crate::common::narrow::<T>(*q)), bdq::Queue::new(*q)) {
        (Err(_), _) | (_, Err(_)) if overloaded && slow => None,
        (queue, _) => case.answer("queue_steady", queue),
    }
}
