//! A server whose pace depends on its load, against detailed balance.

use crate::big::{Big, big};
use crate::case::{Case, conditioned};
use crate::common::{Precision, assert_near};
use crate::latency::{latencies, or_no_wait};
use crate::markov::{Law, compare};
use crate::wait::bound;
use bdq::{LoadDependent, LoadDependentParams, UNBOUNDED};

pub const CASES: u64 = 100;

pub fn check<T: Precision>(case: &mut Case<T>) {
    let most = if case.long && case.chance(0.1) { 100_000 } else { 3000 };
    let (servers, unit, knee) =
        (case.count(1, most) as usize, case.factor(1e10), case.real(0.5, 1000.0));
    // Past the knee the throughput levels off, or falls.
    let power = [0.5, 1.0, 1.0, 2.0][case.rng.usize(..4)];
    let service_rates: Vec<T> =
        (1..=servers).map(|n| T::narrow(unit / (1.0 + (n as f64 / knee).powf(power)))).collect();
    let rate = |n: usize| big(service_rates[n - 1]);
    let (drain, near) =
        ((rate(servers) * servers as f64).f64(), case.count(1, servers as u32) as usize);
    let is_bounded = case.chance(0.7);
    let arrival_rate = T::narrow(if is_bounded {
        (rate(near) * near as f64).f64() * case.real(0.3, 3.0)
    } else {
        drain * case.real(0.05, 0.9)
    });
    let renege_rate = T::narrow(if case.chance(0.5) { 0.0 } else { drain * case.real(1e-4, 10.0) });
    let top = servers + if is_bounded { case.count(1, most) as usize - 1 } else { 1000 };
    let t = T::narrow(case.real(0.01, 20.0) / drain);
    let params = LoadDependentParams {
        arrival_rate,
        service_rates: &service_rates,
        renege_rate,
        capacity: if is_bounded { top as u32 } else { UNBOUNDED },
    };
    case.inputs = format!(
        "{arrival_rate:?} to {servers} of {unit:e} past {knee} by {power}, {renege_rate:?}, {} at {t:?}",
        params.capacity
    );
    let mut want = conditioned(&[big(arrival_rate), Big::ONE, big(renege_rate)], |rates| {
        let mut time = vec![Big::ONE];
        for n in 1..=top {
            let death = rates[1] * rate(n.min(servers)) * n.min(servers) as f64
                + rates[2] * n.saturating_sub(servers) as f64;
            time.push(time[n - 1] * rates[0] / death);
        }
        let law = Law { arrivals: time.iter().map(|&p| p * rates[0]).collect(), time };
        let found =
            (law.arrivals[..servers].iter().copied().sum(), &law.arrivals[servers..top], Big::ZERO);
        let latencies =
            latencies(found, servers as u32, [rates[1] * rate(servers), rates[2]], t.into());
        [law.measures(servers, is_bounded, rates[2], |n| rates[1] * rate(n)), latencies].concat()
    });
    let both =
        LoadDependent::new(params).and_then(|model| Ok((model.steady()?, model.wait_over(t)?)));
    if let Some((steady, tail)) = case.answer("load_dependent_steady", both) {
        want[7].0 = or_no_wait(want[7].0, steady.mean_wait, rate(servers).f64());
        compare(case, "load_dependent_steady", steady, &want);
        case.near("load_dependent_wait_over", "the tail", tail, want[14].0, bound::<T>(want[14].1));
    }
}

/// Ten servers at a load of 1e-28 are all busy for 1e-280 / 10! of the time. The one place in the line is then
/// taken 1e-30 times as often, and its task gives up nine times in ten.
#[test]
fn a_line_too_short_for_the_type_keeps_its_wait_and_its_losses() {
    let (arrival_rate, service_rates) = (1e-28, &[1.0; 10]);
    let params =
        LoadDependentParams { arrival_rate, service_rates, renege_rate: 90.0, capacity: 11 };
    let (got, all_busy) =
        (LoadDependent::new(params).unwrap().steady().unwrap(), 1e-280 / 3_628_800.0);
    assert_near(got.mean_wait, all_busy / 100.0, 1e-12);
    assert_near(got.p_abandon, all_busy * 0.9, 1e-12);
}
