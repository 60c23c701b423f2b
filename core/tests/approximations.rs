//! The approximations against simulation. `make approximations` runs many more, for docs/approximations.md.

mod common;

use bdq::sim::{AdmitAll, Distribution, Fate, Outcome, Pool, Simulator, Task};
use bdq::*;
use common::spread;
use fastrand::Rng;

/// A measure is compared only if a run has seen it this often.
const LEAST_SHARE: f64 = 0.01;

fn is_long() -> bool {
    std::env::var_os("APPROXIMATIONS").is_some()
}

fn gamma(mean: f64, scv: f64, seed: u64) -> impl Iterator<Item = f64> {
    Distribution::Gamma { mean, deviation: mean * scv.sqrt() }.samples(seed).unwrap()
}

/// Runs tasks with these gaps, each with a class and its work.
fn simulate(
    pool: &Pool,
    gaps: impl Iterator<Item = f64>,
    works: impl Iterator<Item = (u32, f64)>,
    mut each: impl FnMut(&Fate) + Send,
) {
    let mut arrival = 0.0;
    let task = |(gap, (class, work))| {
        arrival += gap;
        Task { arrival, work, class }
    };
    let tasks: Vec<_> =
        gaps.zip(works).map(task).take(if is_long() { 8_000_000 } else { 600_000 }).collect();
    let run = || {
        Simulator::<100, 10_000, 3>::new()
            .run(pool, tasks, &mut AdmitAll, |fate| each(&fate))
            .unwrap()
    };
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, run))
    });
}

/// Relative errors, by the name of their row.
#[derive(Default)]
struct Errors(Vec<(&'static str, Vec<f64>)>);

impl Errors {
    fn add(&mut self, name: &'static str, model: f64, simulated: f64, share: f64) {
        if !self.0.iter().any(|row| row.0 == name) {
            self.0.push((name, Vec::new()));
        }
        let row = self.0.iter_mut().find(|row| row.0 == name).unwrap();
        row.1.extend((share >= LEAST_SHARE).then_some((model / simulated - 1.0).abs()));
    }

    /// Prints a row for each, and holds it to its bound.
    fn check(mut self, bounds: &[f64]) {
        for (name, errors) in &mut self.0 {
            errors.sort_by(f64::total_cmp);
            let [median, most, worst] =
                [0.5, 0.9, 0.9999].map(|at| 100.0 * errors[(at * errors.len() as f64) as usize]);
            println!("| {name} | {} | {median:.1}% | {most:.1}% | {worst:.1}% |", errors.len());
        }
        assert!(self.0.iter().zip(bounds).all(|(row, bound)| row.1.last().unwrap() <= bound));
    }
}

/// A short run is too noisy for a heavy load.
fn draws(count: u64) -> impl Iterator<Item = (u64, Rng, f64)> {
    (1..=if is_long() { count } else { 4 }).map(|seed| {
        let mut rng = Rng::with_seed(1000 + seed);
        let load = 0.7 + rng.f64() * if is_long() { 0.25 } else { 0.1 };
        (seed, rng, load)
    })
}

#[test]
fn any_variability() {
    let mut errors = Errors::default();
    for (seed, mut rng, load) in draws(60) {
        let servers = spread(&mut rng, 1.0, if is_long() { 101.0 } else { 20.0 }) as u32;
        let [arrival_scv, service_scv] = [(); 2].map(|()| spread(&mut rng, 0.2, 4.0));
        let params = GeneralParams {
            arrival_rate: load * f64::from(servers),
            service_rate: 1.0,
            arrival_scv,
            service_scv,
            servers,
            capacity: UNBOUNDED,
        };
        let model = General::new(params).unwrap();
        let m = model.steady().unwrap();
        // The model's own p90 of those who wait, and a line that is as long as they usually find it.
        let t = m.mean_wait / m.p_wait * 10_f64.ln();
        let capacity =
            servers + (m.mean_in_queue / m.p_wait * spread(&mut rng, 0.3, 2.0)) as u32 + 1;
        let [(open, _), (bounded, mut waits)] = [UNBOUNDED, capacity].map(|capacity| {
            let (mut sums, mut count, mut waits) = ([0.0; 4], 0.0, Vec::new());
            let works = gamma(1.0, service_scv, 2 * seed).map(|work| (0, work));
            simulate(
                &Pool { servers, capacity, ..Default::default() },
                gamma(1.0 / params.arrival_rate, arrival_scv, 2 * seed + 1),
                works,
                |fate| {
                    let seen = [
                        fate.wait,
                        (fate.wait > 0.0).into(),
                        (fate.wait > t).into(),
                        (fate.outcome == Outcome::Blocked).into(),
                    ];
                    sums.iter_mut().zip(seen).for_each(|(sum, seen)| *sum += seen);
                    count += 1.0;
                    waits.extend((fate.wait > 0.0).then_some(fate.wait));
                },
            );
            (sums.map(|sum| sum / count), waits)
        });
        errors.add("mean wait", m.mean_wait, open[0], open[1]);
        errors.add("chance of waiting", m.p_wait, open[1], open[1]);
        errors.add(
            "wait tail, at the p90 of those who wait",
            model.wait_over(t).unwrap(),
            open[2],
            open[1],
        );
        let model = General::new(GeneralParams { capacity, ..params }).unwrap();
        let cut = model.steady().unwrap();
        errors.add("blocking, with a bounded line", cut.p_block, bounded[3], 10.0 * bounded[3]);
        errors.add(
            "mean wait, with a bounded line",
            cut.mean_wait,
            bounded[0] / (1.0 - bounded[3]),
            bounded[1],
        );
        let rank = waits.len() * 99 / 100;
        errors.add(
            "p99 of those who wait, with a bounded line",
            wait_exceeded_by(&model, 0.01 * model.wait_over(0.0).unwrap()),
            *waits.select_nth_unstable_by(rank, f64::total_cmp).1,
            bounded[1],
        );
    }
    errors.check(&[0.15, 0.15, 0.2, 0.6, 0.4, 0.4]);
}

fn wait_exceeded_by(model: &General<f64>, share: f64) -> f64 {
    let is_met = |t| model.wait_over(t).unwrap() <= share;
    (0..40).fold(4096.0, |t, halvings| {
        Some(t - 2048.0 / 2_f64.powi(halvings)).filter(|&t| is_met(t)).unwrap_or(t)
    })
}

/// A task is let in just as a service starts, so it waits for as many whole services as there are places.
#[test]
fn a_swamped_server_makes_a_task_wait_for_whole_services() {
    let swamped = |service_scv, places: u32| {
        General::new(GeneralParams {
            arrival_rate: 1e14,
            service_rate: 1.0,
            arrival_scv: 1.0,
            service_scv,
            servers: 1,
            capacity: places + 1,
        })
        .unwrap()
    };
    // Four gamma services with an scv of 4 add up to an exponential time, and eight to two of those.
    for t in [0.5, 10.0, 40.0] {
        let tail = f64::exp(-t / 4.0);
        common::assert_near(swamped(4.0, 4).wait_over(t).unwrap(), tail, 0.01);
        common::assert_near(swamped(4.0, 8).wait_over(t).unwrap(), tail * (1.0 + t / 4.0), 0.01);
    }
    // One with an scv of 1/2 is two exponential halves.
    common::assert_near(swamped(0.5, 1).wait_over(3.0).unwrap(), 7.0 * f64::exp(-6.0), 0.01);
    common::assert_near(wait_exceeded_by(&swamped(0.0, 10), 0.01), 10.0, 0.15);
}

/// A swamped server's one waiting task has 32 stages to wait for, and their rate is beyond the type.
#[test]
fn the_stages_of_a_fast_service_do_not_overflow() {
    let server = General::new(GeneralParams {
        arrival_rate: 3e38_f32,
        service_rate: 2e37,
        arrival_scv: 1.0,
        service_scv: 0.0,
        servers: 1,
        capacity: 2,
    })
    .unwrap();
    // It is let in by the first arrival of a service, and waits for over half if that comes in the first half.
    common::assert_near(server.wait_over(0.5 / 2e37).unwrap(), 1.0 - f64::exp(-7.5), 0.02);
}

/// Three classes whose service rates are up to `factor` apart. Each brings an equal load, or else as many tasks.
fn priority_errors(factor: f64, loads_are_equal: bool, names: [&'static str; 2]) -> Errors {
    let mut errors = Errors::default();
    for (seed, mut rng, load) in draws(15) {
        let servers = spread(&mut rng, 2.0, 33.0) as u32;
        let classes = [(); 3].map(|()| {
            let service_rate = spread(&mut rng, factor.sqrt().recip(), factor.sqrt());
            let arrival_rate = if loads_are_equal { service_rate } else { 1.0 };
            PriorityClass { arrival_rate, service_rate, ageing_rate: 0.0, phases: rng.u32(1..5) }
        });
        let scale = load * f64::from(servers)
            / classes.iter().map(|class| class.arrival_rate / class.service_rate).sum::<f64>();
        let classes = classes
            .map(|class| PriorityClass { arrival_rate: scale * class.arrival_rate, ..class });
        let [high, middle, low] = classes.map(|class| class.arrival_rate);
        let mut laws = classes.map(|class| {
            gamma(1.0 / class.service_rate, 1.0 / f64::from(class.phases), rng.u64(..))
        });
        let works = std::iter::repeat_with(|| rng.f64() * (high + middle + low))
            .map(|draw| u32::from(draw > high) + u32::from(draw > high + middle))
            .map(|class| (class, laws[class as usize].next().unwrap()));
        let mut sums = [[0.0; 3]; 3];
        simulate(
            &Pool { servers, ageing_rates: &[0.0; 3], ..Default::default() },
            gamma(1.0 / (high + middle + low), 1.0, seed),
            works,
            |fate| {
                let [count, wait, waited] = &mut sums[fate.task.class as usize];
                (*count, *wait, *waited) =
                    (*count + 1.0, *wait + fate.wait, *waited + f64::from(fate.wait > 0.0));
            },
        );
        let model = Priority::with_servers(&classes, servers).unwrap();
        for (name, class) in names.into_iter().zip([0, 2]) {
            let [count, wait, waited] = sums[class];
            errors.add(
                name,
                model.class_steady(class).unwrap().mean_wait,
                wait / count,
                waited / count,
            );
        }
    }
    errors
}

#[test]
fn unlike_priority_classes_on_several_servers() {
    let names = ["priorities: mean wait of the highest", "priorities: mean wait of the lowest"];
    priority_errors(4.0, false, names).check(&[0.4, 0.2]);
}

#[test]
fn very_unlike_priority_classes_on_several_servers() {
    let names = ["very unlike priorities: the highest", "very unlike priorities: the lowest"];
    priority_errors(100.0, true, names).check(&[3.0, 0.3]);
}

#[test]
fn split_merge_on_several_groups() {
    let mut errors = Errors::default();
    for (seed, mut rng, load) in draws(12) {
        let (groups, parts) =
            (spread(&mut rng, 2.0, 33.0) as u32, spread(&mut rng, 2.0, 17.0) as usize);
        let service_rates: Vec<_> = (0..parts).map(|_| spread(&mut rng, 1.0, 3.0)).collect();
        let (light, work) = (
            SplitMergeParams {
                arrival_rate: 1e-3,
                service_rates: &service_rates,
                capacity: UNBOUNDED,
            },
            &mut [0.0; SPLIT_MERGE_WORK_LEN],
        );
        let arrival_rate =
            load * f64::from(groups) / light.groups_steady(1, work).unwrap().mean_service;
        let slowest = || {
            (0, service_rates.iter().map(|rate| -(1.0 - rng.f64()).ln() / rate).fold(0.0, f64::max))
        };
        let [mut count, mut wait, mut waited] = [0.0; 3];
        simulate(
            &Pool { servers: groups, ..Default::default() },
            gamma(1.0 / arrival_rate, 1.0, seed),
            std::iter::repeat_with(slowest),
            |fate| {
                (count, wait, waited) =
                    (count + 1.0, wait + fate.wait, waited + f64::from(fate.wait > 0.0));
            },
        );
        let m = SplitMergeParams { arrival_rate, ..light }.groups_steady(groups, work).unwrap();
        errors.add("split-merge groups: mean wait", m.mean_wait, wait / count, waited / count);
    }
    errors.check(&[0.15]);
}

/// The exact latencies, against their plain meaning.
#[test]
fn the_service_level_and_the_response_are_what_tasks_see() {
    let params = QueueParams {
        arrival_rate: 5.0,
        service_rate: 1.0,
        renege_rate: 0.5,
        servers: 4,
        capacity: 10,
        ..Default::default()
    };
    let [mut all, mut soon, mut served, mut slow, mut wait] = [0.0; 5];
    let pool = Pool { servers: 4, capacity: 10, renege_rate: 0.5, ..Default::default() };
    simulate(&pool, gamma(0.2, 1.0, 1), gamma(1.0, 1.0, 2).map(|work| (0, work)), |fate| {
        all += 1.0;
        if fate.outcome == Outcome::Served {
            (served, wait) = (served + 1.0, wait + fate.wait);
            (soon, slow) =
                (soon + f64::from(fate.wait <= 0.4), slow + f64::from(fate.response() > 2.0));
        }
    });
    let queue = Queue::new(params).unwrap();
    common::assert_near(queue.service_level(0.4).unwrap(), soon / all, 0.01);
    common::assert_near(queue.response_over(2.0).unwrap(), slow / served, 0.015);
    common::assert_near(queue.mean_wait_served().unwrap(), wait / served, 0.015);
}
