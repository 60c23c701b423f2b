//! A backend's log odds, and the deadline policy's pick.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use bdq::{BackendParams, Dispatcher, Error, MAX_CAPACITY, MAX_SERVERS, Policy, UNBOUNDED};

pub const CASES: u64 = 500;

/// The sum, over i from 1, of Poisson(m + i) / Poisson(m) times `factor`(i).
fn above(m: u32, mean: Big, mut factor: impl FnMut() -> Big) -> Big {
    let (mut weight, mut sum) = (Big::ONE, Big::ZERO);
    for j in m + 1.. {
        weight *= mean / f64::from(j);
        let term = weight * factor();
        sum += term;
        if term <= sum * 1e-28 {
            break;
        }
    }
    sum
}

/// The sum, over j up to m, of Poisson(j) / Poisson(m).
fn up_to(m: u32, mean: Big) -> Big {
    let (mut weight, mut sum) = (Big::ONE, Big::ONE);
    for j in (1..=m).rev() {
        weight *= big(j) / mean;
        sum += weight;
        if weight <= sum * 1e-28 {
            break;
        }
    }
    sum
}

fn ln_poisson(m: u32, mean: Big) -> Big {
    let ln_factorial = if m < 1000 {
        (1..=m).fold(Big::ONE, |product, j| product * big(j)).ln()
    } else {
        let (z, m) = (big(m), f64::from(m));
        let stirling =
            Big::ONE / (12.0 * m) - 1.0 / (360.0 * m.powi(3)) + 1.0 / (1260.0 * m.powi(5));
        let tau = big(std::f64::consts::TAU) + 2.449_293_598_294_706_4e-16;
        z * z.ln() - z + (tau * z).ln() * 0.5 + stirling
    };
    mean.ln() * big(m) - mean - ln_factorial
}

/// The log odds of ending within `y` mean services, after `m` departures from `servers`.
fn oracle(servers: u32, m: u32, y: Big) -> Big {
    let odds = |ln_p: Big| if ln_p < big(-100.0) { ln_p } else { ln_p - (-ln_p.exp_m1()).ln() };
    if m == 0 {
        return -odds(-y);
    }
    let (x, others, share) = (y * big(servers), y * big(servers - 1), Big::ONE / big(servers));
    if x < big(f64::from(m) + 4.0 * f64::from(m).sqrt()) {
        // The chance that one of the events after the wait was the request's own.
        let mut own = Big::ZERO;
        let sum = above(m, x, || {
            own += (Big::ONE - own) * share;
            own
        });
        odds(ln_poisson(m, x) + sum.ln())
    } else if others < big(m) {
        -odds(ln_poisson(m, x) + (up_to(m, x) + above(m, others, || Big::ONE)).ln())
    } else {
        let ln_weight = ln_poisson(m, others);
        let weight = if ln_weight < big(-100.0) { Big::ZERO } else { ln_weight.exp() };
        let rest = weight * (up_to(m, x) - up_to(m, others));
        -odds(rest.ln_1p() - y - (-share).ln_1p() * big(m))
    }
}

/// The stated bound on the absolute error.
fn bound<T: Precision>(odds: f64, m: u32) -> f64 {
    16.0 * T::EPS * (16.0 + odds.abs() + f64::from(m).sqrt() * (1.0 + odds.abs()).sqrt())
}

fn backend<T: Precision>(rate: f64, servers: u32) -> BackendParams<T> {
    BackendParams { service_rate: T::narrow(rate), servers, capacity: UNBOUNDED, reserved: [0; 8] }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    log_odds(case);
    if case.chance(0.2) {
        pick(case);
    }
}

fn log_odds<T: Precision>(case: &mut Case<T>) {
    let most = if case.chance(0.5) { 40 } else { MAX_SERVERS };
    let servers = case.count(1, most);
    let most = if case.chance(0.5) { 40 } else { MAX_CAPACITY - servers };
    let m = if case.chance(0.1) { 0 } else { case.count(1, most) };
    let in_flight = if m == 0 { case.rng.u32(..servers) } else { servers - 1 + m };
    let (c, turns, far) = (f64::from(servers), f64::from(m), 1e6 / T::SMALLEST);
    let rate = case.real(1.0 / far, far);
    let seams =
        [turns / (c - 1.0).max(1.0), (turns + turns.sqrt() + 1.0) / c, 1.0 / c, 64.0 * turns / c];
    let y = match case.rng.u32(..5) {
        0 => case.real(1.0 / far, far) * rate,
        1 => seams[case.rng.usize(..4)] * (1.0 + 8.0 * T::EPS * (case.rng.f64() - 0.5)),
        2 => (turns + 20.0 * (case.rng.f64() - 0.5) * turns.sqrt()).abs() / c,
        3 => turns / c + case.real(1e-3, 1e2),
        _ => (turns + 1.0) / c * case.real(1e-3, 1e3),
    };
    let deadline: f64 = T::narrow((y / rate).clamp(1.0 / far, far)).into();
    case.inputs =
        format!("rate {rate:e}, {servers} servers, {in_flight} in flight, deadline {deadline:e}");

    let result = backend::<T>(rate, servers).log_odds(in_flight, T::narrow(deadline));
    if !T::narrow(rate * deadline).into().is_finite() {
        return case.holds(
            "backend_log_odds",
            "an overflow is refused",
            result == Err(Error::Overflow),
        );
    }
    let Some(got) = case.answer("backend_log_odds", result) else { return };
    let (got, want) = (got.into(), oracle(servers, m, big(rate) * deadline));
    let what = format!("the odds are {got:e}, not {:e}", want.f64());
    case.within("backend_log_odds", &what, (want - got).abs().f64(), bound::<T>(want.f64(), m));
}

/// Each pick has the best odds of all, to within the error of two odds.
fn pick<T: Precision>(case: &mut Case<T>) {
    let (unit, scale) = (case.real(1e-20, 1e20), case.real(1e-3, 1e3));
    let deadline: f64 = T::narrow(scale / unit).into();
    let mut pool: Vec<_> =
        (0..3).map(|_| (case.real(unit, 4.0 * unit), case.count(1, 8), 0_u32)).collect();
    case.inputs = format!("rates and servers {pool:?}, deadline {deadline:e}");
    let mut dispatcher = Dispatcher::<T, 3>::new(Policy::Deadline(T::narrow(deadline))).unwrap();
    for &(rate, servers, _) in &pool {
        dispatcher.add(backend(rate, servers)).unwrap();
    }
    let odds_of = |(rate, servers, in_flight): (f64, u32, u32)| {
        let m = (in_flight + 1).saturating_sub(servers);
        let odds = oracle(servers, m, big(rate) * deadline).f64();
        (odds, bound::<T>(odds, m))
    };
    let mut odds: Vec<_> = pool.iter().copied().map(odds_of).collect();
    for _ in 0..30 {
        let Some(mut index) = case.answer("dispatch_pick", dispatcher.pick()) else { return };
        let best = odds.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let what = format!("it picks {index} of {odds:?}");
        case.within("dispatch_pick", &what, best.0 - odds[index].0, best.1 + odds[index].1);
        pool[index].2 += 1;
        odds[index] = odds_of(pool[index]);
        index = case.rng.usize(..12);
        if index < pool.len() && dispatcher.release(index).is_ok() {
            pool[index].2 -= 1;
            odds[index] = odds_of(pool[index]);
        }
    }
}
