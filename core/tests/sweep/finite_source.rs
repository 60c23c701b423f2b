//! Finite sources, against the product form of the time spent in each state.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use bdq::{Error, FiniteSource, FiniteSourceParams, MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};

pub const CASES: u64 = 400;

const FUNCTION: &str = "finite_source_steady";
const MEASURES: [&str; 13] = [
    "p_block",
    "p_wait",
    "p_immediate",
    "p_full",
    "p_all_busy",
    "p_empty",
    "mean_in_system",
    "mean_in_queue",
    "mean_idle_sources",
    "mean_wait",
    "mean_response",
    "throughput",
    "utilization",
];

/// States under `floor` times the likeliest are left out.
fn oracle(
    arrival: Big,
    service: Big,
    [sources, servers, capacity]: [u32; 3],
    floor: Big,
) -> Vec<Big> {
    let (load, top) = (arrival / service, capacity.min(sources));
    let rise = |n: u32| load * big(sources - n + 1) / big(n.min(servers));
    let (mut mode, mut above) = (0, top + 1);
    while above - mode > 1 {
        let middle = mode.midpoint(above);
        *(if rise(middle) >= Big::ONE { &mut mode } else { &mut above }) = middle;
    }
    let [mut time, mut full, mut all_busy, mut empty, mut busy, mut in_queue] = [Big::ZERO; 6];
    let [mut blocked, mut waits, mut starts] = [Big::ZERO; 3];
    for upward in [true, false] {
        let (mut n, mut weight) = (mode, Big::ONE);
        loop {
            if upward || n < mode {
                let sent = weight * big(sources - n);
                *(if n == capacity {
                    &mut blocked
                } else if n >= servers {
                    &mut waits
                } else {
                    &mut starts
                }) += sent;
                time += weight;
                busy += weight * big(n.min(servers));
                if n >= servers {
                    all_busy += weight;
                    in_queue += weight * big(n - servers);
                }
                if n == capacity {
                    full = weight;
                }
                if n == 0 {
                    empty = weight;
                }
            }
            if weight < floor || n == if upward { top } else { 0 } {
                break;
            }
            (n, weight) =
                if upward { (n + 1, weight * rise(n + 1)) } else { (n - 1, weight / rise(n)) };
        }
    }
    let (sent, admitted) = (blocked + waits + starts, arrival * (waits + starts));
    let wait = if in_queue == Big::ZERO { in_queue } else { in_queue / admitted };
    vec![
        blocked / sent,
        waits / sent,
        starts / sent,
        full / time,
        all_busy / time,
        empty / time,
        (busy + in_queue) / time,
        in_queue / time,
        sent / time,
        wait,
        wait + Big::ONE / service,
        service * busy / time,
        busy / time / big(servers),
    ]
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let most = if case.chance(if case.long { 0.1 } else { 0.03 }) { MAX_CAPACITY } else { 3000 };
    let sources = case.count(1, most);
    let servers =
        if case.chance(0.3) { case.rng.u32(1..=sources + 1) } else { case.count(1, 2 * sources) };
    let servers = servers.min(MAX_SERVERS);
    let capacity = match case.rng.u32(..4) {
        0 => UNBOUNDED,
        1 => servers,
        _ => (servers + case.count(1, 2 * sources)).min(MAX_CAPACITY),
    };
    // A load of 1 here keeps the servers just busy.
    let critical = f64::from(servers) / f64::from(sources.saturating_sub(servers).max(1));
    let (service, load) = (case.factor(1e30), case.any_load(1e30) * critical);
    let [arrival, service] = [load * service, service].map(|rate| case.held(rate));
    let sizes = [sources, servers, capacity];
    case.inputs =
        format!("rates {arrival:e} and {service:e}, sources, servers and capacity {sizes:?}");

    let [arrival_rate, service_rate] = [arrival, service].map(T::narrow);
    let model = FiniteSource::new(FiniteSourceParams {
        arrival_rate,
        service_rate,
        sources,
        servers,
        capacity,
    });
    if model.err() == Some(Error::LoadTooHigh) {
        let high = arrival / service * f64::from(sources) * T::SMALLEST > 0.999;
        return case.holds(FUNCTION, "refused a load within the limit", high);
    }
    let Some(model) = case.answer(FUNCTION, model) else { return };
    let floor =
        big(T::SMALLEST) * 1e-30 * service.min(1.0) * (arrival / service).clamp(1e-300, 1.0);
    let want = conditioned(&[big(arrival), big(service)], |rates| {
        oracle(rates[0], rates[1], sizes, floor)
    });
    let got = model.steady();
    if got.err() == Some(Error::Overflow) && want.iter().any(|value| case.overflows(value.0)) {
        return;
    }
    let Some(m) = case.answer(FUNCTION, got) else { return };
    let got = [
        m.p_block,
        m.p_wait,
        m.p_immediate,
        m.p_full,
        m.p_all_busy,
        m.p_empty,
        m.mean_in_system,
        m.mean_in_queue,
        m.mean_idle_sources,
        m.mean_wait,
        m.mean_response,
        m.throughput,
        m.utilization,
    ];
    for ((what, got), (want, condition)) in MEASURES.into_iter().zip(got).zip(want) {
        case.near(FUNCTION, what, got, want, rule::<T>(condition));
    }
}
