//! The numbers of a gate's snapshot, under traffic so regular that its rates are known.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use bdq::{Gate, GateConfig};
use std::collections::VecDeque;

pub const CASES: u64 = 40;

const NAME: &str = "gate_snapshot";

/// The blocking and the mean wait of M/M/c/N.
fn oracle(rates: &[Big], servers: u32, capacity: u32) -> Vec<Big> {
    let (mut weight, mut admitted, mut waiting) = (Big::ONE, Big::ZERO, Big::ZERO);
    for n in 1..=capacity {
        admitted += weight;
        weight *= rates[0] / (rates[1] * big(n.min(servers)));
        waiting += weight * big(n.saturating_sub(servers));
    }
    vec![weight / (admitted + weight), waiting / (admitted * rates[0])]
}

/// The function has no twin and computes in `f32`, so it is checked once, under its own name.
pub fn check<T: Precision>(case: &mut Case<T>) {
    if T::EPS > f64::EPSILON {
        return;
    }
    let (servers, tick) = (case.count(1, 64), u64::from(case.count(1, 1 << 28)));
    let service = tick * 1000;
    let gap = (service as f64 / f64::from(servers) / case.real(0.2, 0.95)) as u64;
    let deadline = service * u64::from(case.count(4, 16));
    let capacity = servers + case.count(1, 200);
    let config = GateConfig { deadline, on_time: 0.99, servers, capacity, ..Default::default() };
    case.inputs = format!("{config:?}, a service of {service} every {gap}");
    let Some(mut gate) = case.answer(NAME, Gate::new(config)) else { return };

    let (mut running, mut due, mut admitted) = (VecDeque::new(), deadline, 0);
    let offered = 8000;
    for now in (0..offered).map(|n| n * gap) {
        while let Some(&start) = running.front().filter(|&&start| start + service <= now) {
            gate.complete(start, start + service);
            running.pop_front();
        }
        if now >= due {
            gate.refresh(now);
            due = now + deadline / 4;
        }
        if gate.admit(now) {
            running.push_back(now);
            admitted += 1;
        }
    }

    let m = gate.snapshot();
    let in_flight = running.len() as u64;
    let counts = [m.admitted, m.rejected, m.completed, m.in_flight.into(), m.abandoned, m.late];
    let want = [admitted, offered - admitted, admitted - in_flight, in_flight, 0, 0];
    case.holds(NAME, &format!("the counts are {counts:?}, not {want:?}"), counts == want);
    case.holds(NAME, "nothing is late or lost", m.p_late == 0.0 && m.lost == 0);
    let mut near = |what: &str, got: f64, want: Big, relative: f64| {
        let is_resolved = want.f64().max(got) >= f32::SMALLEST;
        let miss = if is_resolved { (want - got).abs().f64() } else { 0.0 };
        let error = miss / want.f64().max(f32::SMALLEST);
        case.within(NAME, &format!("{what} is {got:e}, not {:e}", want.f64()), error, relative);
    };
    // These three are estimates.
    near("arrival_rate", m.arrival_rate.into(), Big::ONE / gap as f64, 0.05);
    near("service_rate", m.service_rate.into(), Big::ONE / service as f64, 0.05);
    near("retry_after", m.retry_after as f64, big(service as f64), 0.05);
    let rates = [m.arrival_rate, m.service_rate].map(big);
    let model = conditioned(&rates, |rates| oracle(rates, m.servers, m.limit));
    for ((what, got), (want, condition)) in
        [("p_block", m.p_block), ("mean_wait", m.mean_wait)].into_iter().zip(model)
    {
        near(what, got.into(), want, rule::<f32>(condition));
    }
}
