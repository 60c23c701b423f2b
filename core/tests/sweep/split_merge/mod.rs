//! Split-merge: every measure, distribution and transform.

mod oracle;

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use crate::in_double::in_double;
use bdq::{
    Error, MAX_CAPACITY, MAX_SPLIT_MERGE_SERVERS, SPLIT_MERGE_WORK_LEN, SplitMerge,
    SplitMergeParams, UNBOUNDED,
};

pub const CASES: u64 = 120;

/// Which entries of the distributions are compared.
#[derive(Debug)]
struct Asked {
    capacity: u32,
    /// Numbers of tasks, for `distribution`.
    levels: Vec<u32>,
    /// Numbers of running parts, for `busy_distribution` and `joint_distribution`.
    running: Vec<u32>,
    /// Numbers of tasks, for `joint_distribution`.
    rows: Vec<u32>,
}

/// Each value with its function and its name: the measures, the transforms, then what was asked.
type Outputs<T> = Vec<(&'static str, String, T)>;

fn each_rate<T: Precision>(rates: &[f64], sizes: &[u32]) -> Vec<T> {
    rates
        .iter()
        .zip(sizes)
        .flat_map(|(&rate, &size)| vec![T::narrow(rate); size as usize])
        .collect()
}

/// `inputs` are the arrival rate, the transforms' point, and the rate of each group of servers.
fn outputs<T: Precision>(
    inputs: &[f64],
    sizes: &[u32],
    asked: &Asked,
) -> Result<Outputs<T>, Error> {
    let (service_rates, capacity) = (&each_rate(&inputs[2..], sizes), asked.capacity);
    let (arrival_rate, s) = (T::narrow(inputs[0]), T::narrow(inputs[1]));
    let system = SplitMerge::new(SplitMergeParams { arrival_rate, service_rates, capacity })?;
    let (servers, nan) = (service_rates.len(), T::narrow(f64::NAN));
    let (work, mut all) = (&mut [nan; SPLIT_MERGE_WORK_LEN], Outputs::new());
    let m = system.steady(work)?;
    macro_rules! measures {
        ($($field:ident)*) => { $(all.push(("steady", stringify!($field).into(), m.$field));)* };
    }
    measures! {
        p_block p_wait p_empty mean_in_system mean_in_queue mean_wait mean_response mean_service throughput utilization
    }
    all.push(("service_transform", "it".into(), system.service_transform(s)?));
    all.push(("wait_transform", "it".into(), system.wait_transform(s, work)?));
    if let Some(&top) = asked.levels.iter().max() {
        let mut p = vec![nan; top as usize + 1];
        system.distribution(&mut p, work)?;
        all.extend(
            asked.levels.iter().map(|&n| ("distribution", format!("p[{n}]"), p[n as usize])),
        );
    }
    let mut p = vec![nan; servers + 1];
    system.busy_distribution(&mut p, work)?;
    all.extend(
        asked.running.iter().map(|&j| ("busy_distribution", format!("p[{j}]"), p[j as usize])),
    );
    if let Some(&top) = asked.rows.iter().max() {
        let mut p = vec![nan; top as usize * servers];
        system.joint_distribution(&mut p, work)?;
        for &n in &asked.rows {
            let at = |j: u32| {
                (
                    "joint_distribution",
                    format!("{n} tasks, {j} parts"),
                    p[(n as usize - 1) * servers + j as usize - 1],
                )
            };
            all.extend(asked.running.iter().filter(|&&j| j > 0).map(|&j| at(j)));
        }
    }
    Ok(all)
}

/// The rate and the size of each group of equal servers.
fn draw_servers<T: Precision>(case: &mut Case<T>, unit: f64) -> (Vec<f64>, Vec<u32>) {
    let sizes = match case.rng.u32(..16) {
        0..4 => vec![case.count(1, 30)],
        4..7 => vec![case.count(1, MAX_SPLIT_MERGE_SERVERS)],
        7..12 => vec![1; case.rng.usize(2..=6)],
        12..14 => vec![case.count(1, 3), case.count(1, if case.long { 61 } else { 8 })],
        14 => {
            vec![case.count(1, 4), case.count(1, 2), case.count(1, if case.long { 58 } else { 2 })]
        }
        _ => vec![1; case.count(7, if case.long { 64 } else { 9 }) as usize],
    };
    let spread = [1.001, 3.0, 3.0, 1e3, 1e3, 0.01 / T::EPS, 1e3 / T::EPS][case.rng.usize(..7)];
    let mut rates: Vec<_> = sizes.iter().map(|_| case.real(unit, unit * spread)).collect();
    rates[case.rng.usize(..sizes.len())] = unit;
    (rates, sizes)
}

fn draw_asked<T: Precision>(case: &mut Case<T>, capacity: u32, sizes: &[u32]) -> Asked {
    let (servers, room) = (sizes.iter().sum::<u32>(), if case.long { 1 << 22 } else { 1 << 14 });
    let mut some = |low: u32, room: u32| {
        let top = if capacity == UNBOUNDED { case.count(1, room) } else { capacity };
        let near_an_end = case.count(1, top);
        let list =
            [low, 1, near_an_end, top + 1 - near_an_end, top.div_ceil(2), (top - 1).max(1), top];
        if top <= room { list.to_vec() } else { vec![] }
    };
    let (levels, rows) = (some(0, room), some(1, (room / servers).max(3)));
    let running = vec![0, 1, case.count(1, servers), case.rng.u32(1..=servers), servers];
    Asked { capacity, levels, running, rows: if sizes.len() == 1 { rows } else { vec![] } }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let far = 1.0 / T::SMALLEST;
    let reach = if case.chance(0.3) { far.powf(0.7) } else { 1e3 };
    let unit = case.real(1.0 / reach, reach);
    let (rates, sizes) = draw_servers(case, unit);
    let capacity = match case.rng.u32(..8) {
        0..2 => UNBOUNDED,
        2..4 => case.count(1, 10),
        4..6 => case.count(1, 600),
        6 => case.count(1, MAX_CAPACITY),
        _ => case.count(1 << 18, MAX_CAPACITY),
    };
    let service_rates = &each_rate::<f64>(&rates, &sizes);
    let idle = SplitMerge::new(SplitMergeParams { arrival_rate: 0.0, service_rates, capacity });
    let mean = idle.unwrap().steady(&mut [0.0; SPLIT_MERGE_WORK_LEN]).unwrap().mean_service;
    let sign = if case.rng.bool() { 1.0 } else { -1.0 };
    let mut load = match case.rng.u32(..8) {
        0 => case.real(1e-6 / far, 1e6 * far),
        1 => 1.0,
        2 => (sign * case.real(T::EPS, 1.0)).exp(),
        3 => (sign * case.real(0.1, 100.0) / f64::from(capacity)).exp(),
        4..6 => case.real(1e-2, 10.0),
        _ => case.real(1e-6, 1e6),
    };
    if capacity == UNBOUNDED {
        load = load.min(1.0 / load).min(1.0 - 64.0 * T::EPS);
    }
    let s = if case.chance(0.2) { case.real(1e-6 / far, 1e6 * far) } else { case.real(1e-9, 1e3) };
    let held = |x: f64| T::narrow(x.clamp(1e-7 / far, 1e7 * far)).into();
    let inputs = [vec![held(load / mean), held(s / mean)], rates].concat();
    let asked = draw_asked(case, capacity, &sizes);
    case.inputs =
        format!("arrival rate, s and rates {inputs:?} of {sizes:?} servers, capacity {capacity}");

    service_law(case, &inputs[2..], &sizes);
    let result = outputs::<T>(&inputs, &sizes, &asked);
    let is_critical = capacity != UNBOUNDED && capacity > 1 << 22 && (load - 1.0).abs() < 3e-5;
    if T::EPS > f64::EPSILON && is_critical && matches!(result, Err(Error::NeedsDouble)) {
        return;
    }
    let Some(got) = case.answer("split_merge_steady", result) else { return };
    let cost = oracle::phase_count(&sizes) * f64::from(capacity.min(60)) * inputs.len() as f64;
    let wanted = if cost < if case.long { 100_000.0 } else { 20_000.0 } {
        let inputs: Vec<Big> = inputs.iter().copied().map(big).collect();
        conditioned(&inputs, |inputs| oracle::solve(inputs, &sizes, &asked))
    } else if T::EPS > f64::EPSILON {
        // All the service rates move as one, which understates the condition and saves many calls.
        let call = |x: &[f64]| {
            let scaled: Vec<_> =
                x[..2].iter().copied().chain(inputs[2..].iter().map(|rate| rate * x[2])).collect();
            Some(
                outputs::<f64>(&scaled, &sizes, &asked)
                    .ok()?
                    .into_iter()
                    .map(|(.., value)| value)
                    .collect(),
            )
        };
        in_double(&[inputs[0], inputs[1], 1.0], call).unwrap_or_default()
    } else {
        vec![]
    };
    for ((function, what, got), (want, condition)) in got.iter().zip(wanted) {
        case.near(&format!("split_merge_{function}"), what, *got, want, rule::<T>(condition));
    }
    let shares: f64 = got[..3].iter().map(|&(.., share)| share.into()).sum();
    case.within("split_merge_steady", "the shares sum to 1", (shares - 1.0).abs(), rule::<T>(0.0));
}

/// The service time's two tails, which have a closed form at any size.
fn service_law<T: Precision>(case: &mut Case<T>, rates: &[f64], sizes: &[u32]) {
    let service_rates = &each_rate::<T>(rates, sizes);
    let params = SplitMergeParams { arrival_rate: T::narrow(0.0), service_rates, capacity: 1 };
    let Some(system) = case.answer("split_merge_service_over", SplitMerge::new(params)) else {
        return;
    };
    let slowest = rates.iter().copied().fold(f64::MAX, f64::min);
    let mut ages = [
        0.0,
        case.real(T::SMALLEST, 1.0),
        case.real(1e-3, 1.0),
        0.7,
        case.real(1.0, 20.0),
        case.real(20.0, 1e3),
    ];
    ages.sort_by(f64::total_cmp);
    let mut earlier = 1.0;
    for t in ages.map(|age| T::narrow(age / slowest)) {
        let inputs: Vec<Big> = rates.iter().copied().chain([t.into()]).map(big).collect();
        let law = |x: &[Big]| oracle::service_law(&x[..rates.len()], sizes, x[rates.len()]);
        let calls = [
            ("split_merge_service_within", system.service_within(t)),
            ("split_merge_service_over", system.service_over(t)),
        ];
        for ((function, result), (want, condition)) in
            calls.into_iter().zip(conditioned(&inputs, law))
        {
            let Some(got) = case.answer(function, result) else { return };
            case.near(function, &format!("at {t:?} it"), got, want, rule::<T>(condition));
        }
        let over = system.service_over(t).map_or(f64::NAN, Into::into);
        case.holds(
            "split_merge_service_over",
            "it never rises",
            over <= earlier * (1.0 + rule::<T>(0.0)),
        );
        earlier = over;
    }
}
