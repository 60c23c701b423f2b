//! Priority classes, against Kleinrock's recursion as he states it.

use crate::big::{Big, big};
use crate::case::{Case, conditioned, rule};
use crate::common::Precision;
use bdq::{Error, MAX_CLASSES, MAX_PHASES, Priority, PriorityClass, PriorityMetrics};

pub const CASES: u64 = 200;

const ALL: &str = "priority_steady";
const ONE: &str = "priority_class_steady";
const MEASURES: [&str; 5] =
    ["mean_in_system", "mean_in_queue", "mean_wait", "mean_response", "utilization"];

/// How many classes settle, given the first that is saturated.
fn settled(classes: &[PriorityClass<f64>], saturated: Option<usize>) -> usize {
    saturated.map_or(classes.len(), |i| if classes[i].ageing_rate > 0.0 { 0 } else { i })
}

/// The measures of the classes that settle, with the rates multiplied by `scales`.
fn oracle(classes: &[PriorityClass<f64>], saturated: Option<usize>, scales: &[Big]) -> Vec<Big> {
    let settled = settled(classes, saturated);
    let arrival = |i: usize| scales[0] * classes[i].arrival_rate;
    let service = |i: usize| scales[1] * classes[i].service_rate;
    let (mut loads, mut residual, mut spare) = (vec![], Big::ZERO, Big::ONE);
    for (i, class) in classes.iter().enumerate() {
        let (load, k) = (arrival(i) / service(i), f64::from(class.phases));
        let served = if saturated.is_some_and(|first| i >= first) { spare } else { load };
        residual += served / service(i) * (k + 1.0) / (2.0 * k);
        spare -= served;
        loads.push(load);
    }
    // The share of class `high`'s later arrivals that overtake class `low`.
    let overtakes = |high: usize, low: usize| match classes[low].ageing_rate {
        0.0 => Big::ONE,
        ageing => Big::ONE - big(ageing) / classes[high].ageing_rate,
    };
    let first_come = residual / (Big::ONE - loads[..settled].iter().copied().sum::<Big>());
    let mut waits = vec![Big::ZERO; settled];
    for p in (0..settled).rev() {
        let passed: Big = (p + 1..settled).map(|i| loads[i] * waits[i] * overtakes(p, i)).sum();
        let passing: Big = (0..p).map(|i| loads[i] * overtakes(i, p)).sum();
        waits[p] = (first_come - passed) / (Big::ONE - passing);
    }
    let measures = |(i, wait): (usize, Big)| {
        [
            arrival(i) * wait + loads[i],
            arrival(i) * wait,
            wait,
            wait + Big::ONE / service(i),
            loads[i],
        ]
    };
    waits.into_iter().enumerate().flat_map(measures).collect()
}

fn draw<T: Precision>(case: &mut Case<T>) -> Vec<PriorityClass<f64>> {
    let most = if case.chance(0.1) { MAX_CLASSES } else { 8 };
    let count = case.count(1, most);
    let (unit, load) = (case.factor(1e25), case.any_load(1e30));
    let shares: Vec<f64> = (0..count).map(|_| case.factor(1e15)).collect();
    let total: f64 = shares.iter().sum();
    let mut ageing = if case.chance(0.3) { 0.0 } else { case.factor(1e25) };
    let class = |share: &f64| {
        let service = case.factor(1e15) * unit;
        let service_rate = case.held(service.max(f64::MIN_POSITIVE));
        if case.chance(0.5 / f64::from(count)) {
            ageing = 0.0;
        } else if case.chance(0.8) {
            ageing *= case.factor(1e15).powf(2.0 / f64::from(count)).min(1.0);
        }
        let arrival_rate = case.held(share / total * load * service_rate);
        let phases = case.count(1, MAX_PHASES);
        PriorityClass { arrival_rate, service_rate, ageing_rate: case.held(ageing), phases }
    };
    shares.iter().map(class).collect()
}

fn compare<T: Precision>(
    case: &mut Case<T>,
    function: &str,
    m: PriorityMetrics<T>,
    want: &[(Big, f64)],
) {
    let got = [m.mean_in_system, m.mean_in_queue, m.mean_wait, m.mean_response, m.utilization];
    for ((what, got), &(want, condition)) in MEASURES.into_iter().zip(got).zip(want) {
        case.near(function, what, got, want, rule::<T>(condition));
    }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let classes = draw(case);
    case.inputs = format!("{classes:?}");
    let narrow = |class: &PriorityClass<f64>| PriorityClass {
        arrival_rate: T::narrow(class.arrival_rate),
        service_rate: T::narrow(class.service_rate),
        ageing_rate: T::narrow(class.ageing_rate),
        phases: class.phases,
    };
    let narrowed: Vec<_> = classes.iter().map(narrow).collect();
    let Some(model) = case.answer(ALL, Priority::new(&narrowed)) else { return };

    // A class is saturated from 4 eps under a load of 1, give or take the loads' rounding.
    let saturated = |margin: f64| {
        let mut spare = Big::ONE;
        classes.iter().position(|class| {
            spare -= big(class.arrival_rate) / class.service_rate;
            spare < big(margin * T::EPS)
        })
    };
    if saturated(5.5) != saturated(2.5) {
        return;
    }
    let (saturated, settled) = (saturated(4.0), settled(&classes, saturated(4.0)));
    // Scaling all the rates of one kind shows no more than the whole condition.
    let want = conditioned(&[Big::ONE; 2], |scales| oracle(&classes, saturated, scales));
    let want: Vec<_> = want.chunks(MEASURES.len()).collect();
    let large: Vec<bool> = want
        .iter()
        .map(|class| class.iter().any(|value| case.overflows(value.0 * (1.0 + rule::<T>(value.1)))))
        .collect();

    let mut all = vec![PriorityMetrics::default(); classes.len()];
    match model.steady(&mut all) {
        Err(Error::Unstable) if settled < classes.len() => {}
        Err(Error::Overflow) if large.contains(&true) => {}
        Ok(()) if settled == classes.len() => {
            all.into_iter().zip(&want).for_each(|(got, want)| compare(case, ALL, got, want));
        }
        other => case.holds(ALL, &format!("gave {other:?}"), false),
    }
    for index in 0..classes.len() {
        match (model.class_steady(index), want.get(index)) {
            (Err(Error::Unstable), None) => {}
            (Err(Error::Overflow), Some(_)) if large.get(index) == Some(&true) => {}
            (Ok(got), Some(want)) => compare(case, ONE, got, want),
            (other, _) => case.holds(ONE, &format!("class {index} gave {other:?}"), false),
        }
    }
}
