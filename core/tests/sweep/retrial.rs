//! The retrial queue, against its whole Markov chain, and where that is too large against `f64`.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use bdq::{Error, Retrial, RetrialParams, retrial_work_len};

pub const CASES: u64 = 250;

const FUNCTION: &str = "retrial_steady";
const MEASURES: [&str; 8] = [
    "p_busy",
    "p_block",
    "p_removed",
    "p_empty",
    "mean_in_orbit",
    "mean_in_system",
    "mean_wait",
    "throughput",
];

fn solve<T: Precision>(rates: [f64; 4], phases: u32, orbit_capacity: u32) -> Result<[T; 8], Error> {
    let [arrival_rate, service_rate, retry_rate, negative_rate] = rates.map(T::narrow);
    let params = RetrialParams {
        arrival_rate,
        service_rate,
        retry_rate,
        negative_rate,
        phases,
        orbit_capacity,
    };
    let m =
        Retrial::new(params)?.steady(&mut vec![T::narrow(f64::NAN); retrial_work_len(phases)])?;
    Ok([
        m.p_busy,
        m.p_block,
        m.p_removed,
        m.p_empty,
        m.mean_in_orbit,
        m.mean_in_system,
        m.mean_wait,
        m.throughput,
    ])
}

/// The weight of each state, at `orbit * (phases + 1) + phase`, by removing the states one by one.
fn weights([arrival, service, retry, negative]: [Big; 4], phases: usize, top: usize) -> Vec<Big> {
    let (band, states) = (phases + 1, (phases + 1) * (top + 1));
    let at = |from: usize, to: usize| from * (2 * band + 1) + band + to - from;
    let mut rate = vec![Big::ZERO; states * (2 * band + 1)];
    for from in 0..states {
        let (orbit, phase) = (from / band, from % band);
        let mut add = |to, more| rate[at(from, to)] += more;
        if phase == 0 {
            add(from + 1, arrival);
        } else {
            add(if phase == phases { from - phases } else { from + 1 }, service * phases as f64);
        }
        if phase > 0 && orbit < top {
            add(from + band, arrival);
        }
        if phase == 0 && orbit > 0 {
            add(from - phases, retry * orbit as f64);
        }
        if orbit > 0 {
            add(from - band, negative);
        }
    }
    let below = |state: usize| state.saturating_sub(band)..state;
    for state in (1..states).rev() {
        let onward: Vec<_> = below(state).filter(|&to| rate[at(state, to)] != Big::ZERO).collect();
        let leaving: Big = onward.iter().map(|&to| rate[at(state, to)]).sum();
        for from in below(state) {
            let visits = rate[at(from, state)] / leaving;
            rate[at(from, state)] = visits;
            for &to in &onward {
                let more = visits * rate[at(state, to)];
                rate[at(from, to)] += more;
            }
        }
    }
    let mut weights = vec![Big::ONE];
    for state in 1..states {
        weights.push(below(state).map(|from| weights[from] * rate[at(from, state)]).sum());
    }
    weights
}

fn oracle(rates: [f64; 4], phases: usize, top: usize) -> [Big; 8] {
    let rates @ [arrival, service, _, negative] = rates.map(big);
    let [mut open, mut blocked, mut busy, mut occupied, mut in_orbit] = [Big::ZERO; 5];
    for (state, weight) in weights(rates, phases, top).into_iter().enumerate() {
        let (orbit, serving) = (state / (phases + 1), state % (phases + 1) > 0);
        *(if serving && orbit == top { &mut blocked } else { &mut open }) += weight;
        busy += weight * f64::from(serving);
        occupied += weight * f64::from(orbit > 0);
        in_orbit += weight * orbit as f64;
    }
    let total = open + blocked;
    let per_task = |x: Big| if x == Big::ZERO { x } else { x / arrival };
    [
        busy / total,
        blocked / total,
        per_task(negative * occupied / total),
        Big::ONE / total,
        in_orbit / total,
        (in_orbit + busy) / total,
        per_task(in_orbit / open),
        service * busy / total,
    ]
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let single = T::EPS > f64::EPSILON;
    let most_work = if !case.long {
        1e6
    } else if case.chance(0.0002) {
        2_147_483_648.0
    } else {
        1e7
    };
    let most_phases = if case.chance(0.6) { 8 } else { f64::cbrt(most_work / 2.0) as u32 };
    let phases = case.count(1, most_phases);
    let k = f64::from(phases);
    let most_levels = (most_work / ((k + 1.0).powi(2) * (2.0 * k + 7.0) + 64.0)).max(1.0) as u32;
    let top = match case.rng.u32(..8) {
        // `f32` takes two words a number from here on.
        0 => (4096 / (phases + 8) + case.rng.u32(..2)).saturating_sub(4).min(most_levels - 1),
        1 => most_levels - 1,
        _ => case.count(1, most_levels) - 1,
    };
    let service = case.factor(1e20);
    let negative = if case.chance(0.4) { 0.0 } else { case.factor(1e14) };
    // The orbit fills when arrivals outrun both ways of leaving it.
    let drain = if case.chance(0.5) { 1.0 + negative } else { 1.0 };
    let rates = [case.any_load(1e25) * drain, 1.0, case.factor(1e14), negative];
    let mut rates = rates.map(|rate| case.held(rate * service));
    rates[2] = rates[2].max(case.held(f64::MIN_POSITIVE));
    case.inputs = format!("rates {rates:?}, {phases} phases, orbit {top}");

    let got = solve::<T>(rates, phases, top);
    let spread = rates[1].min(rates[2]) / rates.into_iter().fold(0.0, f64::max);
    let least = if single { 1e-14 } else { 1e-140 };
    if got == Err(Error::RateSpread) {
        return case.holds(FUNCTION, "refused a spread within the limit", spread < least * 1.001);
    }
    let cost = (k + 1.0).powi(2) * (k / 8.0 + 2.0) * f64::from(top + 1);
    let want = if cost < if case.long { 3e5 } else { 2e4 } {
        Some(oracle(rates, phases as usize, top as usize))
    } else if single {
        case.answer(FUNCTION, solve::<f64>(rates, phases, top)).map(|double| double.map(big))
    } else {
        None
    };
    if got == Err(Error::Overflow) && want.is_none_or(|want| case.overflows(want[6])) {
        // A task leaves a full orbit no slower than by its own retries between services.
        let longest = big(top + 1)
            * (Big::ONE / rates[1] + Big::ONE / rates[2])
            * (big(rates[0]) / rates[1] + 1.0);
        return case.holds(FUNCTION, "refused a wait in range", case.overflows(longest));
    }
    let Some(got) = case.answer(FUNCTION, got) else { return };
    let bound = (2.0 * T::EPS * (k + 8.0) * f64::from(top + 4)).min(1e-3);
    for ((what, got), want) in MEASURES.into_iter().zip(got).zip(want.into_iter().flatten()) {
        case.near(FUNCTION, what, got, want, bound);
    }

    // Without losses, the M/G/1 retrial queue's closed form applies.
    let [arrival, service, retry, negative] = rates.map(big);
    let (load, lost) = (arrival / service, got[1].into());
    if negative == Big::ZERO && load < Big::ONE && lost < 1e-28 && top > 30 {
        let left = load * (k + 1.0) / (2.0 * k) + arrival / retry;
        case.near(FUNCTION, "closed mean_in_orbit", got[4], load / (-load + 1.0) * left, bound);
    }
}
