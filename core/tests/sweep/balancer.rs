//! The balancer and its pool, against the textbook formulas of M/M/1 and M/M/m.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use bdq::{Balancer, BalancerParams, Error, MAX_SERVERS};

pub const CASES: u64 = 200;

const FUNCTION: &str = "balancer_steady";
const MEASURES: [&str; 8] = [
    "balancer_response",
    "pool_response",
    "mean_response",
    "mean_wait",
    "mean_in_system",
    "pool_p_wait",
    "balancer_utilization",
    "pool_utilization",
];

/// Erlang C, or 0 where it is too small to show in any unit of time.
fn p_wait(load: Big, servers: u32) -> Big {
    if load == Big::ZERO {
        return load;
    }
    let (mut weight, mut free, huge) = (Big::ONE, Big::ZERO, big(1e220).powi(3));
    for n in (1..=servers).rev() {
        weight *= big(n) / load;
        free += weight;
        if free > huge {
            return Big::ZERO;
        } else if weight < free * 1e-36 {
            break;
        }
    }
    Big::ONE / (free * (Big::ONE - load / big(servers)) + 1.0)
}

fn oracle(arrival: Big, balancer: Big, service: Big, servers: u32) -> Vec<Big> {
    let (p_wait, pool_rate) = (p_wait(arrival / service, servers), service * big(servers));
    let (first, pool_wait) = (Big::ONE / (balancer - arrival), p_wait / (pool_rate - arrival));
    let second = pool_wait + Big::ONE / service;
    vec![
        first,
        second,
        first + second,
        first * arrival / balancer + pool_wait,
        arrival * (first + second),
        p_wait,
        arrival / balancer,
        arrival / pool_rate,
    ]
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let most = if case.chance(if case.long { 0.3 } else { 0.1 }) { MAX_SERVERS } else { 1000 };
    let servers = case.count(1, most);
    let [pool_load, balancer_load] = [(); 2].map(|()| match case.any_load(1e30) {
        load if load > 1.0 && case.chance(0.9) => 1.0 / load,
        load => load,
    });
    let service = case.factor(1e25);
    let arrival = pool_load * f64::from(servers) * service;
    let balancer =
        if arrival > 0.0 && balancer_load > 0.0 { arrival / balancer_load } else { service };
    let balancer = balancer.max(f64::MIN_POSITIVE);
    let rates @ [arrival, balancer, service] =
        [arrival, balancer, service].map(|rate| case.held(rate));
    case.inputs = format!("rates {rates:?}, {servers} servers");

    let [arrival_rate, balancer_rate, service_rate] = rates.map(T::narrow);
    let model =
        Balancer::new(BalancerParams { arrival_rate, balancer_rate, service_rate, servers });
    let spare = (Big::ONE - big(arrival) / service / big(servers)).f64();
    if arrival >= balancer {
        return case.holds(FUNCTION, "is unstable", model.err() == Some(Error::BalancerUnstable));
    } else if spare < 2.0 * T::EPS && model.err() == Some(Error::PoolUnstable) {
        return;
    } else if spare <= 0.0 {
        return case.holds(FUNCTION, "accepted a pool that is unstable", false);
    }
    let Some(model) = case.answer(FUNCTION, model) else { return };
    let want = conditioned(&rates.map(big), |rates| oracle(rates[0], rates[1], rates[2], servers));
    let got = model.steady();
    if got.err() == Some(Error::Overflow) && case.overflows(want[2].0) {
        return;
    }
    let Some(m) = case.answer(FUNCTION, got) else { return };
    let got = [
        m.balancer_response,
        m.pool_response,
        m.mean_response,
        m.mean_wait,
        m.mean_in_system,
        m.pool_p_wait,
        m.balancer_utilization,
        m.pool_utilization,
    ];
    for ((what, got), (want, condition)) in MEASURES.into_iter().zip(got).zip(want) {
        case.near(FUNCTION, what, got, want, rule::<T>(condition));
    }
}
