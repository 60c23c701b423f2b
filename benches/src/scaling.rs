//! Cost against the number of states.

use crate::abi::{Build, Queue};
use crate::page::{Page, cells, count, time};
use crate::steady;
use crate::timing::{Answer, Bench, Entrant};
use crate::transient::Forecast;
use bdq_chart::{Chart, Series};

/// Each is ten times the one two before it.
const STATES: [u32; 9] = [10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000];
const MOST_FACTOR: f64 = 12.0;
const STEPS: u32 = 200;

/// The total rates are the same at each size, so a forecast takes as many steps. Every state starts
/// with mass, and the horizon is too short to settle in, so a forecast can skip nothing.
fn forecast(states: u32) -> Forecast {
    let (servers, capacity) = (states / 10, states - 1);
    let queue = Queue {
        arrival_rate: 110.0,
        service_rate: 90.0 / f64::from(servers),
        renege_rate: 20.0 / f64::from(capacity - servers),
        servers,
        capacity,
        ..Queue::default()
    };
    Forecast { queue, start: vec![1.0 / f64::from(states); states as usize], t: 0.5 }
}

pub fn run(bench: &Bench, page: &Page) {
    let forecasts = STATES.map(forecast);
    let jobs: [(&str, Job); 5] = [
        ("blocking", |bench, f| bench.each(|build| steady::blocking(build, f.queue))),
        ("steady", |bench, f| bench.each(|build| measures(build, f.queue))),
        ("distribution", |bench, f| bench.each(|build| distribution(build, f.queue))),
        ("RK4", |bench, f| {
            let answer = f.after_steps(STEPS);
            bench.each(|build| f.rk4(build, &answer, STEPS))
        }),
        ("transient", |bench, f| {
            let answer = f.exact();
            bench.each(|build| f.transient(build, &answer))
        }),
    ];
    let mut heading = cells(["job", "by"]);
    heading.extend(STATES.into_iter().step_by(2).map(|n| count(n) + " states"));
    heading.push(format!("worst factor (target: {MOST_FACTOR})"));
    let mut rows = vec![heading];
    let mut chart =
        Chart::new("The cost of one call", "thousands of states", "nanoseconds").log_x().log_y();
    for (name, job) in jobs {
        let all = bench.race(4.0, forecasts.iter().flat_map(|f| job(bench, f)).collect());
        for (i, build) in bench.builds.iter().enumerate() {
            let times: Vec<f64> = all[i..].iter().step_by(bench.builds.len()).copied().collect();
            rows.push(row([name, build.name], &times));
            if i == 0 {
                chart = chart.with(series(name, &times).marked());
            }
        }
    }
    let loops = forecasts.iter().map_while(|f| steady::product_form(f.queue)).collect();
    let times = bench.race(1.0, loops);
    rows.insert(1, row(["blocking", "product-form loop"], &times));
    page.table("scaling", 2, &rows);
    page.plot("performance", &chart.with(series("product-form loop", &times).dashed()));
}

type Job = for<'a> fn(&'a Bench, &'a Forecast) -> Vec<Entrant<'a>>;

fn measures(build: &Build, queue: Queue) -> Entrant<'_> {
    let mean = steady::distribution(&queue).iter().zip(0..).map(|(p, n)| p * f64::from(n)).sum();
    let mut metrics = bdq::Metrics::default();
    Entrant::new(&Answer::relative(mean, 1e-11), move |mean| {
        assert_eq!((build.steady)(&queue, &mut metrics), 0);
        mean[0] = metrics.mean_in_system;
    })
}

fn distribution(build: &Build, queue: Queue) -> Entrant<'_> {
    let answer = Answer { values: steady::distribution(&queue), tolerance: 1e-11 };
    Entrant::new(&answer, move |p| unsafe {
        assert_eq!((build.distribution)(&queue, p.as_mut_ptr(), p.len()), 0);
    })
}

/// `times` stops at the first size where the answer overflows.
fn row(names: [&str; 2], times: &[f64]) -> Vec<String> {
    let factors = times.windows(3).map(|three| three[2] / three[0]).zip(STATES);
    let (factor, from) = factors.max_by(|a, b| a.0.total_cmp(&b.0)).expect("three sizes");
    let mut row = cells(names);
    let shown = (0..STATES.len()).step_by(2);
    row.extend(shown.map(|i| times.get(i).map_or("overflows".into(), |&ns| time(ns))));
    let verdict = if factor > MOST_FACTOR { ", over" } else { "" };
    row.push(format!("{factor:.1} from {}{verdict}", count(from)));
    row
}

fn series(name: &str, times: &[f64]) -> Series {
    Series::line(name, STATES.into_iter().map(|n| f64::from(n) / 1e3).zip(times.iter().copied()))
}
