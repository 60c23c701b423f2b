//! The queue with a fixed timeout.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::{Precision, mmcn};
use crate::in_double::in_double;
use bdq::{Error, FixedTimeout, FixedTimeoutParams, MAX_CAPACITY, MAX_SERVERS, Queue, UNBOUNDED};

pub const CASES: u64 = 700;

const NAME: &str = "fixed_timeout_steady";

macro_rules! measures {
    ($($field:ident)*) => {
        const MEASURES: &[&str] = &[$(stringify!($field)),*];

        fn steady<T: Precision>(inputs: &[f64], servers: u32, capacity: u32) -> Result<Vec<T>, Error> {
            let [arrival_rate, service_rate, timeout] = [0, 1, 2].map(|i| T::narrow(inputs[i]));
            let params = FixedTimeoutParams { arrival_rate, service_rate, servers, capacity, timeout };
            FixedTimeout::new(params)?.steady().map(|m| vec![$(m.$field),*])
        }

        fn without_timeout(inputs: &[f64], servers: u32, capacity: u32) -> Option<Vec<f64>> {
            let m = Queue::new(mmcn(inputs[0], inputs[1], servers, capacity)).ok()?.steady().ok()?;
            Some(vec![$(m.$field),*])
        }
    };
}

measures! {
    p_block p_wait p_immediate p_empty p_abandon mean_in_system mean_in_queue mean_wait mean_response
    throughput utilization
}

/// The weights, relative to the state in which the last server has just been taken, of what an
/// arrival meets, and of the number waiting: turned away, served, timed out, and the line's length.
type Line = [Big; 4];

/// k tasks wait with weight rho^k P(X >= k), where X is Poisson with mean `x`. The sums stop at
/// `states`, and the line is full there if `is_full`.
fn summed_line(rho: Big, x: Big, states: u32, is_full: bool) -> Line {
    let mut at = vec![(-x).exp()];
    (1..=states).for_each(|k| at.push(at[k as usize - 1] * x / f64::from(k)));
    let mut from = Big::ZERO;
    if big(states) <= x {
        from = Big::ONE - at[..states as usize].iter().copied().sum::<Big>();
    } else {
        let (mut term, mut k) = (at[states as usize], states);
        while term > from * 1e-32 {
            k += 1;
            (from, term) = (from + term, term * x / f64::from(k));
        }
    }
    let full = if is_full { from * rho.powi(states.into()) } else { Big::ZERO };
    let (mut served, mut abandoned, mut length) = (Big::ZERO, Big::ZERO, Big::ZERO);
    for k in (0..states).rev() {
        served = served * rho + from;
        length = (length + from * big(k + 1)) * rho;
        abandoned = abandoned * rho + at[k as usize];
        from += at[k as usize];
    }
    [full, served, abandoned, length]
}

/// The same sums over an unbounded line, from the generating function of X.
fn unbounded_line(rho: Big, x: Big) -> Line {
    let growth = x * (rho - 1.0);
    if growth.abs() < big(1e-9) {
        let area = (growth / 6.0 + 0.5) * growth + 1.0;
        let slope = (growth / 8.0 + Big::ONE / 3.0) * growth + 0.5;
        return [Big::ZERO, x * area, growth.exp(), rho * x * (area + rho * x * slope)];
    }
    let served = growth.exp_m1() / (rho - 1.0);
    [
        Big::ZERO,
        served,
        growth.exp(),
        rho * (served + rho * (x * growth.exp() - served) / (rho - 1.0)),
    ]
}

fn oracle(inputs: &[Big], servers: u32, line: impl Fn(Big, Big) -> Line) -> Vec<Big> {
    let (arrival_rate, service_rate, c) = (inputs[0], inputs[1], big(servers));
    let load = arrival_rate / service_rate;
    let (mut weight, mut free, mut busy) = (Big::ONE, Big::ZERO, Big::ZERO);
    for n in 0..servers {
        (free, busy) = (free + weight, busy + weight * big(n));
        weight *= load / big(n + 1);
    }
    let [full, served, abandoned, length] =
        line(load / c, c * service_rate * inputs[2]).map(|sum| sum * weight);
    let admitted = free + served + abandoned;
    let (all, busy) = (admitted + full, busy + c * (full + served + abandoned));
    let (wait, response) = if load == Big::ZERO {
        (Big::ZERO, Big::ONE / service_rate)
    } else {
        (length / admitted / arrival_rate, (length + busy) / admitted / arrival_rate)
    };
    let shares = [full, served + abandoned, free, Big::ONE, abandoned, busy + length, length];
    let rest = [wait, response, busy / all * service_rate, busy / all / c];
    shares.into_iter().map(|sum| sum / all).chain(rest).collect()
}

/// The arrival rate, the service rate and the timeout; the servers; and the places to wait.
fn draw<T: Precision>(case: &mut Case<T>) -> ([f64; 3], u32, u32) {
    let most = [20, 1000, MAX_SERVERS][case.rng.usize(..3)];
    let servers = case.count(1, most);
    let most = [40, 1000, MAX_CAPACITY - servers][case.rng.usize(..3)];
    let places = match case.rng.u32(..16) {
        0 => 0,
        1..5 => UNBOUNDED,
        _ => case.count(1, most),
    };
    let (c, far) = (f64::from(servers), 1.0 / T::SMALLEST);
    let span = if places == UNBOUNDED { case.real(1.0, 1e9) } else { f64::from(places) + 1.0 };
    let sign = if case.rng.bool() { 1.0 } else { -1.0 };
    // The mean number of services in one timeout.
    let x = match case.rng.u32(..16) {
        0 => 0.0,
        1 => f64::INFINITY,
        2..4 => case.real(1e-6 / far, far),
        4..6 => case.real(1e-6, 1e14),
        6..11 => (span + sign * case.real(0.1, 30.0) * span.sqrt()).abs(),
        _ => span * case.real(0.03, 30.0),
    };
    let sign = if case.rng.bool() { 1.0 } else { -1.0 };
    let rho = match case.rng.u32(..16) {
        0 => [0.0, 1.0, 1.0][case.rng.usize(..3)],
        1..3 => case.real(1.0 / far, 100.0 * far),
        3..6 => case.real(1e-3, 1e3),
        6..8 => (span / x.clamp(1e-9, 1e9)) * case.real(0.8, 1.25),
        8..12 => (sign * case.real(0.1, 30.0) / x.clamp(1.0, span)).exp(),
        _ => (sign * case.real(T::EPS, 1.0)).exp(),
    };
    let reach = if case.chance(0.3) { far.powf(0.7) } else { 1e3 };
    let service_rate = if rho == 1.0 {
        case.real(1.0 / reach, reach).log2().round().exp2()
    } else {
        case.real(1.0 / reach, reach)
    };
    let timeout = x / c / service_rate;
    (
        [(rho * c * service_rate).min(1e8 * far), service_rate, timeout]
            .map(|x| T::narrow(x).into()),
        servers,
        places,
    )
}

/// The statuses that the manual allows for these inputs, but for an overflow.
fn is_documented<T: Precision>(error: Error, inputs: [f64; 3], servers: u32, places: u32) -> bool {
    let [arrival_rate, service_rate, timeout] = inputs;
    let load = arrival_rate / service_rate * (1.0 + T::EPS);
    let grows = places == UNBOUNDED && load >= f64::from(servers);
    match error {
        Error::Unstable => grows && timeout.is_infinite(),
        Error::LoadTooHigh => load > 1.0 / T::SMALLEST,
        Error::TimeoutTooLong => {
            grows && T::narrow(arrival_rate * timeout * 4.001).into().is_infinite()
        }
        _ => false,
    }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let (inputs, servers, places) = draw(case);
    let capacity = servers.saturating_add(places);
    case.inputs = format!("rates and timeout {inputs:?}, {servers} servers, capacity {capacity}");
    let result = steady::<T>(&inputs, servers, capacity);
    if result.as_ref().is_err_and(|&error| is_documented::<T>(error, inputs, servers, places)) {
        return;
    }

    let [arrival_rate, service_rate, timeout] = inputs;
    let (x, y) = (
        big(servers) * service_rate * timeout.min(f64::MAX),
        big(arrival_rate) * timeout.min(f64::MAX),
    );
    let (most, growth) = (x.f64().max(y.f64()), (y - x + x * 1e-17).f64());
    // Past this state, every weight is too small for any type.
    let reach = most + 60.0 * most.sqrt() + 800.0;
    let (states, budget) =
        (f64::from(places).min(reach) as u32, if case.long { 20_000 } else { 1500 });
    let exact = |line: &dyn Fn(Big, Big) -> Line| {
        let inputs = [big(arrival_rate), big(service_rate), x / big(servers) / service_rate];
        Some(conditioned(&inputs, |inputs| oracle(inputs, servers, line)))
    };
    let wanted = if servers <= budget && states <= budget {
        exact(&|rho, x| summed_line(rho, x, states, states == places))
    } else if servers <= budget && (places == UNBOUNDED || states < places) && growth < 1e15 {
        exact(&unbounded_line)
    } else if timeout.is_infinite() {
        // The queue rounds its load, and a nudge cannot measure a condition over its own inverse.
        let gap = 1.0 - arrival_rate / (service_rate * f64::from(servers));
        let least = if places == UNBOUNDED && gap < 1e-9 { 1.0 / gap.abs() } else { 0.0 };
        in_double(&inputs[..1], |rate| without_timeout(&[rate[0], service_rate], servers, capacity))
            .map(|values| {
                values
                    .into_iter()
                    .map(|(value, condition)| (value, 2.0 * condition.max(least)))
                    .collect()
            })
    } else if T::EPS > f64::EPSILON {
        in_double(&inputs, |inputs| steady(inputs, servers, capacity).ok())
    } else {
        None
    };

    // A mean can overflow only if an input is extreme, or if the reference says that it does.
    let overflows = |value: f64| T::narrow(2.0 * value).into().is_infinite();
    let may_overflow = match &wanted {
        Some(wanted) => wanted.iter().any(|(value, _)| overflows(value.f64())),
        None => overflows(timeout.min(f64::from(capacity) / service_rate)),
    };
    if result == Err(Error::Overflow) && may_overflow {
        return;
    }
    let Some(got) = case.answer(NAME, result) else { return };
    for ((what, &got), (want, condition)) in
        MEASURES.iter().zip(&got).zip(wanted.unwrap_or_default())
    {
        case.near(NAME, what, got, want, rule::<T>(condition));
    }
    let [block, wait, immediate, _, abandon] = [0, 1, 2, 3, 4].map(|i| got[i].into());
    case.within(
        NAME,
        "the shares sum to 1",
        (block + wait + immediate - 1.0).abs(),
        rule::<T>(0.0),
    );
    case.holds(NAME, "only those that wait time out", abandon <= wait);
}
