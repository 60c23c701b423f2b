//! Priority classes: a simulation, Kleinrock's recursion, conservation, and the limiting cases.

mod common;

use bdq::sim::{AdmitAll, Distribution, Pool, Simulator, Tally, Task, Traffic};
use bdq::{
    ErlangService, ErlangServiceParams, Error, MAX_CLASSES, MAX_PHASES, Priority, PriorityClass,
    PriorityMetrics, UNBOUNDED,
};
use common::*;
use std::sync::Mutex;

type Class = PriorityClass<f64>;

fn class(arrival_rate: f64, service_rate: f64, ageing_rate: f64, phases: u32) -> Class {
    Class { arrival_rate, service_rate, ageing_rate, phases }
}

fn three(ageing: [f64; 3]) -> [Class; 3] {
    [class(1.0, 5.0, ageing[0], 4), class(0.6, 2.0, ageing[1], 1), class(0.2, 1.0, ageing[2], 3)]
}

fn in_precision<T: Precision>(classes: &[Class]) -> Vec<PriorityClass<T>> {
    let narrow = |c: &Class| PriorityClass {
        arrival_rate: T::narrow(c.arrival_rate),
        service_rate: T::narrow(c.service_rate),
        ageing_rate: T::narrow(c.ageing_rate),
        phases: c.phases,
    };
    classes.iter().map(narrow).collect()
}

fn steady<T: Precision>(classes: &[Class]) -> Result<Vec<PriorityMetrics<T>>, Error> {
    let mut metrics = vec![PriorityMetrics::default(); classes.len()];
    let result = Priority::new(&in_precision(classes))?.steady(&mut metrics);
    assert!(result.is_ok() || metrics.iter().all(|m| *m == PriorityMetrics::default()));
    result.map(|()| metrics)
}

fn waits(classes: &[Class]) -> Vec<f64> {
    steady::<f64>(classes).unwrap().iter().map(|m| m.mean_wait).collect()
}

fn load(class: &Class) -> f64 {
    class.arrival_rate / class.service_rate
}

/// The mean wait were all classes to share one line, by Pollaczek and Khinchine.
fn shared_wait(classes: &[Class]) -> f64 {
    let residual = |c: &Class| load(c) * (1.0 + 1.0 / f64::from(c.phases)) / 2.0 / c.service_rate;
    classes.iter().map(residual).sum::<f64>() / (1.0 - classes.iter().map(load).sum::<f64>())
}

/// Each class's mean wait, in a run so long that a million tasks are served.
fn simulate(classes: &[Class]) -> Vec<f64> {
    // A saturated class's line grows all through the run.
    static SIMULATOR: Mutex<Simulator<1, { 1 << 18 }, 4>> = Mutex::new(Simulator::new());
    const END: f64 = 600_000.0;
    let shares: Vec<f64> = classes.iter().map(|c| c.arrival_rate).collect();
    let ageing: Vec<f64> = classes.iter().map(|c| c.ageing_rate).collect();
    let law = |c: &Class| Distribution::Erlang { mean: 1.0 / c.service_rate, phases: c.phases };
    let mut works: Vec<_> =
        classes.iter().zip(0..).map(|(c, seed)| law(c).samples(seed).unwrap()).collect();
    let traffic = Traffic { class_shares: &shares, ..Traffic::poisson(shares.iter().sum(), 1.0) };
    let tasks = traffic.tasks(11).unwrap().take_while(|task| task.arrival < END);
    let tasks = tasks.map(|task| Task { work: works[task.class as usize].next().unwrap(), ..task });
    let mut tallies = vec![Tally::new(0.0..END).unwrap(); classes.len()];
    let pool = Pool { ageing_rates: &ageing, ..Default::default() };
    let mut simulator = SIMULATOR.lock().unwrap();
    simulator
        .run(&pool, tasks, &mut AdmitAll, |f| tallies[f.task.class as usize].record(f))
        .unwrap();
    tallies.iter().map(|tally| tally.metrics().mean_wait).collect()
}

#[test]
fn a_simulation_agrees() {
    for ageing in [[0.0; 3], [6.0, 2.0, 1.0], [3.0, 1.0, 0.0]] {
        for (got, want) in waits(&three(ageing)).into_iter().zip(simulate(&three(ageing))) {
            println!("{got:.4} against {want:.4} simulated");
            assert_near(got, want, 0.025);
        }
    }
}

#[test]
fn classes_above_a_saturated_one_keep_their_waits() {
    for ageing in [[0.0; 3], [3.0, 1.0, 0.0]] {
        let mut classes = three(ageing).to_vec();
        classes[2].arrival_rate = 0.8;
        classes.push(class(0.01, 0.1, 0.0, 1));
        let (server, simulated) = (Priority::new(&classes).unwrap(), simulate(&classes));
        for index in [0, 1] {
            assert_near(server.class_steady(index).unwrap().mean_wait, simulated[index], 0.025);
            assert_eq!(server.class_steady(index + 2), Err(Error::Unstable));
        }
        assert_eq!(steady::<f64>(&classes), Err(Error::Unstable));
    }
}

#[test]
fn a_saturated_class_that_ages_drags_the_others_down() {
    let mut classes = three([1e200, 1.0, 1e-200]);
    classes[2].arrival_rate = 0.8;
    assert_eq!(Priority::new(&classes).unwrap().class_steady(0), Err(Error::Unstable));
}

#[test]
fn loads_that_sum_to_one_are_unstable() {
    for count in 1..=MAX_CLASSES {
        let classes = vec![class(1.0, count.into(), 0.0, 1); count as usize];
        assert_eq!(steady::<f64>(&classes), Err(Error::Unstable));
        assert_eq!(steady::<f32>(&classes), Err(Error::Unstable));
    }
}

/// The recursion as Kleinrock gives it.
fn kleinrock(classes: &[Class]) -> Vec<f64> {
    let mut waits = vec![0.0; classes.len()];
    for (p, own) in classes.iter().enumerate().rev() {
        let lower = classes.iter().zip(&waits).skip(p + 1);
        let passed: f64 =
            lower.map(|(c, wait)| load(c) * wait * (1.0 - c.ageing_rate / own.ageing_rate)).sum();
        let passing: f64 =
            classes[..p].iter().map(|c| load(c) * (1.0 - own.ageing_rate / c.ageing_rate)).sum();
        waits[p] = (shared_wait(classes) - passed) / (1.0 - passing);
    }
    waits
}

fn random_classes_hold<T: Precision>() {
    let (mut rng, mut worst) = (fastrand::Rng::with_seed(7), 0.0_f64);
    for _ in 0..300 {
        let (total, mut ageing) = (0.95 * rng.f64(), 1e10);
        let count = spread(&mut rng, 1.0, MAX_CLASSES.into()).round();
        let draw = |_| {
            let service = spread(&mut rng, 1e-2, 1e2);
            ageing *= spread(&mut rng, 1e-3, 1.0).powf(1.0 / count.sqrt());
            class(service * total / count * rng.f64().powf(0.1), service, ageing, rng.u32(1..9))
        };
        let classes: Vec<Class> = (0..count as u32).map(draw).collect();
        let (all, narrow) = (steady::<T>(&classes).unwrap(), in_precision::<T>(&classes));
        let server = Priority::new(&narrow).unwrap();
        for (index, want) in kleinrock(&classes).into_iter().enumerate() {
            let Class { arrival_rate, service_rate, .. } = classes[index];
            for got in [all[index], server.class_steady(index).unwrap()] {
                let response = want + 1.0 / service_rate;
                assert_near(got.mean_wait, want, 256.0 * T::EPS);
                assert_near(got.mean_response, response, 256.0 * T::EPS);
                assert_near(got.mean_in_queue, arrival_rate * want, 256.0 * T::EPS);
                assert_near(got.mean_in_system, arrival_rate * response, 256.0 * T::EPS);
                worst = worst.max((got.mean_wait.into() / want - 1.0).abs());
            }
        }
        // No order of service changes the mean work that waits.
        let work: f64 = all.iter().map(|m| m.utilization.into() * m.mean_wait.into()).sum();
        let want = classes.iter().map(load).sum::<f64>() * shared_wait(&classes);
        assert_near(work, want, 256.0 * T::EPS);
    }
    println!("the worst relative difference is {worst:.1e}");
}

#[test]
fn kleinrocks_recursion_and_conservation_law_hold() {
    random_classes_hold::<f64>();
    random_classes_hold::<f32>();
}

#[test]
fn ageing_runs_from_one_line_to_strict_priority() {
    for wait in waits(&three([2.5; 3])) {
        assert_near(wait, shared_wait(&three([0.0; 3])), 1e-15);
    }
    let residual = 0.025 + 0.15 + 0.4 / 3.0;
    let cobham = [residual / 0.8, residual / (0.8 * 0.5), residual / (0.5 * 0.3)];
    for ageing in [[0.0; 3], [1e20, 1.0, 1e-20], [f64::MAX, 1.0, 5e-324]] {
        waits(&three(ageing)).into_iter().zip(cobham).for_each(|(w, c)| assert_near(w, c, 1e-15));
    }
}

#[test]
fn the_highest_class_keeps_its_digits_near_saturation() {
    let low = 0.5 - 2.0_f64.powi(-40);
    let classes = [class(0.5, 1.0, 1e30, 1), class(low, 1.0, 1.0, 1)];
    assert_near(waits(&classes)[0], (0.5 + low) / 0.5, 1e-15);
}

#[test]
fn one_class_is_the_erlang_server_in_any_unit() {
    for (load, unit) in [(0.0, 1.0), (0.85, 70.0), (0.5, 1e-200), (1e-50, 1e200), (1e-140, 1e200)] {
        let (arrival_rate, service_rate) = (load * unit, unit);
        let params =
            ErlangServiceParams { arrival_rate, service_rate, phases: 4, capacity: UNBOUNDED };
        let want = ErlangService::new(params).unwrap().steady(&mut [0.0; 4]).unwrap();
        let got = steady::<f64>(&[class(arrival_rate, service_rate, 0.0, 4)]).unwrap()[0];
        assert_near(got.mean_wait, want.mean_wait, 1e-14);
        assert_near(got.mean_in_queue, want.mean_in_queue, 1e-14);
        assert_near(got.mean_in_system, want.mean_in_system, 1e-14);
    }
}

#[test]
fn rates_from_the_whole_range_give_finite_measures_or_a_status() {
    let (mut rng, mut answered, mut overflowed) = (fastrand::Rng::with_seed(9), 0, 0);
    for _ in 0..20_000 {
        let mut ageing = f64::MAX;
        let draw = |_| {
            let service = spread(&mut rng, 1e-320, 1e307);
            ageing *= [0.0, 1.0, spread(&mut rng, 1e-300, 1.0)][rng.usize(..3)];
            class(service * spread(&mut rng, 1e-3, 1.5), service, ageing, 2)
        };
        let classes = [(); 3].map(draw);
        let server = Priority::new(&classes).unwrap();
        let each: Result<Vec<_>, _> = (0..3).map(|index| server.class_steady(index)).collect();
        let all = steady::<f64>(&classes);
        assert_eq!(all.is_ok(), each.is_ok(), "{classes:?}");
        answered += u32::from(all.is_ok());
        overflowed += u32::from(all == Err(Error::Overflow));
        for (a, b) in all.iter().flatten().zip(each.iter().flatten()) {
            assert_near(a.mean_response, b.mean_response, 1e-14);
            assert!(a.mean_response.is_finite() && a.mean_in_system.is_finite());
        }
    }
    assert!(answered > 1000 && overflowed > 1000);
}

#[test]
fn bad_input_names_its_cause() {
    let good = class(0.001, 1.0, 1.0, 2);
    for (bad, want) in [
        (class(-1.0, 1.0, 0.0, 1), Error::ArrivalRate),
        (class(0.1, f64::INFINITY, 0.0, 1), Error::ServiceRate),
        (class(0.1, 1.0, f64::NAN, 1), Error::AgeingRate),
        (class(0.1, 1.0, 2.0, 1), Error::AgeingOrder),
        (class(0.1, 1.0, 0.0, 0), Error::Phases),
        (class(0.1, 1.0, 0.0, MAX_PHASES + 1), Error::Phases),
    ] {
        assert_eq!(Priority::new(&[good, bad]), Err(want));
    }
    assert_eq!(Priority::<f64>::new(&[]), Err(Error::ClassCount));
    assert_eq!(Priority::new(&[good; MAX_CLASSES as usize + 1]), Err(Error::ClassCount));
    let classes = [good; 2];
    let server = Priority::new(&classes).unwrap();
    assert_eq!(server.class_steady(2), Err(Error::ClassIndex));
    assert_eq!(server.steady(&mut [PriorityMetrics::default()]), Err(Error::ShortBuffer));
}

#[test]
fn a_class_after_a_saturated_one_is_never_served() {
    // The three loads sum to 1, but in `f32` they leave a rounding error of the server's time.
    for rates in [[1.0, 6.0, 5.0], [7.0, 11.0, 1.0], [11.0, 11.0, 9.0]] {
        let service_rate = rates.iter().sum();
        let mut classes = rates.map(|rate| class(rate, service_rate, 0.0, 1)).to_vec();
        classes.push(class(1.0, 1e-9, 0.0, 1));
        let classes = in_precision::<f32>(&classes);
        let first = Priority::new(&classes).unwrap().class_steady(0).unwrap();
        assert_near(first.mean_wait, 1.0 / (service_rate - rates[0]), 1e-6);
    }
}

#[test]
fn the_top_class_of_a_pool_keeps_its_digits_as_the_others_near_saturation() {
    fn top_wait<T: Precision>(servers: u32, spare: f64, phases: u32) -> f64 {
        let classes =
            [1.0, f64::from(servers) - 1.0 - spare].map(|rate| class(rate, 1.0, 0.0, phases));
        let classes = in_precision::<T>(&classes);
        Priority::with_servers(&classes, servers).unwrap().class_steady(0).unwrap().mean_wait.into()
    }
    // The servers are then always busy, so the top class waits as if one fast server were.
    for (servers, phases) in [(3, 1), (5, 1), (7, 1), (3, 2), (5, 4), (7, 3)] {
        let residual = f64::from(phases + 1) / f64::from(2 * phases);
        let want = residual / f64::from(servers - 1);
        for step in 1..20 {
            let step = f64::from(step + 2 * servers);
            assert_near(top_wait::<f64>(servers, step * 1.1e-15, phases), want, 1e-12);
            assert_near(top_wait::<f32>(servers, step * 6e-7, phases), want, 1e-4);
        }
    }
}

#[test]
fn a_nearly_idle_pool_keeps_no_floor_under_its_waits() {
    fn check<T: Precision>(rate: f64) {
        let classes = in_precision::<T>(&[class(rate, 1.0, 0.0, 1), class(rate, 2.0, 0.0, 1)]);
        let got = Priority::with_servers(&classes, 2).unwrap().class_steady(0).unwrap().mean_wait;
        // Both servers are busy with one of three pairs of classes, until the first of the two ends.
        assert_near(got, rate * rate * (0.5 / 2.0 + 0.5 / 3.0 + 0.125 / 4.0), 0.06);
    }
    [1e-4, 1e-8, 1e-10, 1e-14].into_iter().for_each(check::<f32>);
    [1e-4, 1e-28, 1e-32, 1e-100].into_iter().for_each(check::<f64>);
}

#[test]
fn a_pools_line_keeps_its_length_where_its_wait_underflows() {
    fn check<T: Precision>(load: f64, unit: f64) {
        let classes = in_precision::<T>(&[class(load * unit, unit, 0.0, 1)]);
        let got = Priority::with_servers(&classes, 8).unwrap().class_steady(0).unwrap();
        // M/M/8, which so light a load leaves empty with the chance exp(-load).
        let want = f64::exp(-load) * load.powi(9) / 5040.0 / (8.0 - load).powi(2);
        assert_near(got.mean_in_queue, want, 64.0 * T::EPS);
    }
    [1.0, 1e14, 1e37].into_iter().for_each(|unit| check::<f32>(0.003, unit));
    [1.0, 1e200, 1e300].into_iter().for_each(|unit| check::<f64>(1e-20, unit));
}

/// Cobham's formula for the second class, with both exponential.
#[test]
fn a_class_whose_load_underflows_still_delays_a_far_faster_one() {
    fn check<T: Precision>(rare: [f64; 2], fast: [f64; 2]) {
        let [rare, fast] = [rare, fast].map(|rates| rates.map(|rate| T::narrow(rate).into()));
        let classes = [rare, fast].map(|[arrivals, services]| class(arrivals, services, 0.0, 1));
        let load = fast[0] / fast[1];
        let want = (fast[0] * rare[0] / rare[1] / rare[1] + load * load) / (1.0 - load);
        assert_near(steady::<T>(&classes).unwrap()[1].mean_in_queue, want, 16.0 * T::EPS);
    }
    check::<f32>([4e-45, 4.8], [3.7e16, 6.2e33]);
    check::<f32>([1e-37, 5e4], [3.4e21, 6.9e36]);
    check::<f64>([1.5e-323, 4.8], [1e100, 1e250]);
}

#[test]
fn a_class_that_brings_no_work_leaves_a_pools_waits_alone() {
    let (main, slight) = (class(4e-8, 1.2e-8, 0.0, 3), class(2e-37, 3.5e31, 0.0, 3));
    let wait = |classes: &[Class]| {
        let classes = in_precision::<f32>(classes);
        Priority::with_servers(&classes, 12).unwrap().class_steady(0).unwrap().mean_wait
    };
    assert_near(wait(&[main, slight]), wait(&[main]).into(), 1e-5);
}

/// M/M/c, by mpmath. Each case is the load, the service rate's power of two, the servers and the wait.
#[test]
fn a_pools_wait_keeps_its_length_where_the_chance_of_waiting_underflows() {
    fn check<T: Precision>((load, power, servers, want): (f64, i32, u32, f64)) {
        let unit = 2.0_f64.powi(power);
        // Equal ageing is one line, so both classes have that wait.
        let classes = in_precision::<T>(&[class(load * unit / 2.0, unit, 1.0, 1); 2]);
        let pool = Priority::with_servers(&classes, servers).unwrap();
        let mut all = [PriorityMetrics::default(); 2];
        pool.steady(&mut all).unwrap();
        for got in [all[0], all[1], pool.class_steady(0).unwrap()] {
            assert_near(got.mean_wait, want, 4.0 * T::EPS * (16.0 + f64::from(servers) - load));
        }
    }
    let single = [
        (1.0, -100, 45, 9.061506038256405e-29),
        (1.0, -40, 34, 4.277517332150495e-29),
        (2.0_f64.powi(-64), -60, 2, 8.470329472543003e-22),
        (1000.0, -100, 1530, 2.791683706522565e-27),
        (1_048_576.0, -120, 1_066_076, 1.5191666638271508e-33),
    ];
    let double = [
        (1.0, -600, 200, 9.775480625206964e-198),
        (2.0_f64.powi(-550), -400, 2, 4.7527289157379e-212),
        (1000.0, -1000, 3000, 9.830915192205188e-268),
        (8_388_608.0, -660, 8_513_608, 1.1963787927863478e-211),
    ];
    single.into_iter().for_each(check::<f32>);
    single.into_iter().chain(double).for_each(check::<f64>);
}

/// Every `f32` case is far inside the range of `f64`, where none of these factors is out of range.
#[test]
fn a_pool_of_any_rates_gives_the_same_in_both_precisions() {
    let (mut rng, mut lifted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..20_000 {
        let servers = spread(&mut rng, 2.0, 200.0) as u32;
        let (unit, range) = (spread(&mut rng, 1e-36, 1e30), [1.0, 3.0, 1e60][rng.usize(..3)]);
        let draw = |_| {
            let service = (unit * spread(&mut rng, 1.0, range)).min(1e35);
            let load = 0.3 * f64::from(servers) * spread(&mut rng, 1e-6, 1.0);
            let [arrival, service] = [load * service, service].map(|rate| f64::from(rate as f32));
            class(arrival, service, 0.0, if range == 1.0 { 1 } else { rng.u32(1..4) })
        };
        let classes = [(); 3].map(draw);
        let (narrow, index) = (in_precision::<f32>(&classes), rng.usize(..3));
        let want = Priority::with_servers(&classes, servers).unwrap().class_steady(index).unwrap();
        let got = Priority::with_servers(&narrow, servers).unwrap().class_steady(index);
        let pairs = |got: PriorityMetrics<f32>| {
            [(got.mean_wait, want.mean_wait), (got.mean_in_queue, want.mean_in_queue)]
        };
        match got {
            Ok(got) => {
                for (got, want) in pairs(got).into_iter().filter(|pair| pair.1 > 1e-30) {
                    assert_near(got, want, 4.0 * f32::EPS * f64::from(16 + servers));
                }
            }
            Err(_) => assert!(want.mean_in_system.max(want.mean_response) > 1e38, "{classes:?}"),
        }
        lifted += u32::from(want.mean_wait > 1e-30 && want.mean_wait * unit < 1e-40);
    }
    assert!(lifted > 500, "{lifted}");
}
