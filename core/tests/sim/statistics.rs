//! Distributions, traffic, tallies and confidence intervals.

use crate::common::assert_near;
use crate::{agrees, fates, trace};
use bdq::Error;
use bdq::sim::Distribution::*;
use bdq::sim::*;
use std::f64::consts::FRAC_2_PI;

#[test]
fn each_distribution_has_its_first_two_moments() {
    for (law, mean, square) in [
        (Constant(2.0), 2.0, 4.0),
        (Exponential { mean: 2.0 }, 2.0, 8.0),
        (Erlang { mean: 2.0, phases: 1 }, 2.0, 8.0),
        (Erlang { mean: 2.0, phases: 4 }, 2.0, 5.0),
        (Normal { mean: 6.0, deviation: 1.0 }, 6.0, 37.0),
        (Normal { mean: 0.0, deviation: 2.0 }, 2.0 * FRAC_2_PI.sqrt(), 4.0),
        (Lognormal { mean: 2.0, deviation: 2.0 }, 2.0, 8.0),
    ] {
        agrees([mean, square], |seed| {
            let draws = law.samples(seed)?.take(20_000);
            Ok(draws.fold([0.0; 2], |[a, b], x| [a + x, b + x * x]).map(|sum| sum / 20_000.0))
        });
    }
}

#[test]
fn classes_come_in_their_shares() {
    let traffic =
        Traffic { class_shares: &[1.0, 0.0, 3.0, 4.0, 0.0], ..Traffic::poisson(1.0, 1.0) };
    agrees([1000.0, 0.0, 3000.0, 4000.0, 0.0], |seed| {
        let mut counts = [0.0; 5];
        traffic.tasks(seed)?.take(8000).for_each(|task| counts[task.class as usize] += 1.0);
        Ok(counts)
    });
}

#[test]
fn a_tally_counts_only_what_falls_in_its_window() {
    let tasks = trace(&[(0.0, 3.0), (1.0, 2.0), (2.0, 9.0), (6.0, 4.0), (11.0, 1.0)]);
    let mut tally = Tally::new(1.0..11.0).unwrap();
    assert_eq!(tally.metrics(), TallyMetrics::default());
    let pool = Pool { capacity: 2, ..Default::default() };
    fates(&pool, tasks).unwrap().into_iter().for_each(|fate| tally.record(fate));
    let m = tally.metrics();
    assert_eq!((m.arrived, m.p_block, m.p_wait), (3, 1.0 / 3.0, 1.0 / 3.0));
    assert_eq!([m.mean_wait, m.mean_response], [1.0, 4.0]);
    // Services end at 3, 5 and 10. The server is idle from 5 to 6 and from 10 on.
    assert_eq!(
        [m.throughput, m.mean_busy, m.mean_in_queue, m.mean_in_system],
        [0.3, 0.8, 0.2, 1.0]
    );
}

/// Task k arrives at k and is served from 2k to 2k + 2, so ceil(floor(t) / 2) wait at time t.
#[test]
fn in_overload_a_tally_counts_no_more_than_the_servers_do() {
    let tasks = (0..100).map(|k| Task { arrival: k.into(), work: 2.0, class: 0 });
    let mut tally = Tally::new(21.0..61.0).unwrap();
    fates(&Pool::default(), tasks).unwrap().into_iter().for_each(|fate| tally.record(fate));
    let m = tally.metrics();
    assert_eq!(
        [m.throughput, m.mean_busy, m.mean_in_queue, m.mean_in_system],
        [0.5, 1.0, 20.5, 21.5]
    );
    assert_eq!((m.arrived, m.mean_wait, m.p_abandon), (40, 40.5, 0.0));
}

/// The runs give 1 to n, whose mean has the variance (n + 1) / 12. The quantiles are SciPy's.
#[test]
fn intervals_are_students() {
    for (runs, confidence, t) in [
        (2, 0.95, 12.7062047362),
        (3, 0.95, 4.3026527297),
        (4, 0.99, 5.8409093097),
        (5, 0.5, 0.7406970841),
        (20, 0.9999, 4.8974615889),
        (50, 0.95, 2.0095752371),
        (1001, 0.95, 1.9623390808),
    ] {
        for unit in [1e-200, 1.0, 1e200] {
            let mut values = (1..).map(|n| Ok([f64::from(n) * unit]));
            let [estimate] = replicate(runs, 0, |_| values.next().unwrap()).unwrap();
            let width = t * (f64::from(runs + 1) / 12.0).sqrt();
            assert_near(estimate.mean(), f64::from(runs + 1) / 2.0 * unit, 1e-12);
            assert_near(estimate.half_width(confidence).unwrap(), width * unit, 1e-8);
        }
    }
}

#[test]
fn a_95_percent_interval_covers_the_mean_that_often() {
    let law = Normal { mean: 9.0, deviation: 1.0 };
    let covers = |&seed: &u64| {
        let [e] = replicate(4, seed, |seed| Ok([law.samples(seed)?.take(1).sum()])).unwrap();
        (e.mean() - 9.0).abs() <= e.half_width(0.95).unwrap()
    };
    assert_near((0..10_000).filter(covers).count() as f64, 9500.0, 0.008);
}

/// The ratio is 30 / 10, the residuals are -2, -3 and 5, and t is that of three runs.
#[test]
fn a_weighted_interval_is_that_of_a_ratio() {
    for unit in [1e-200, 1.0, 1e200] {
        let mut runs = [(1.0, 1), (f64::NAN, 0), (2.0, 3), (23.0 / 6.0, 6)].into_iter();
        let [estimate, once, never] = replicate_weighted(4, 0, |_| {
            let (value, tasks) = runs.next().unwrap();
            Ok([(value * unit, tasks), (value, tasks / 6), (value, 0)])
        })
        .unwrap();
        let width = 4.3026527297 * (38.0_f64 / 2.0 / 3.0).sqrt() / (10.0 / 3.0);
        assert_near(estimate.mean(), 3.0 * unit, 1e-12);
        assert_near(estimate.half_width(0.95).unwrap(), width * unit, 1e-8);
        assert_eq!([once.mean(), never.mean()], [23.0 / 6.0, 0.0]);
        assert_eq!([once, never].map(|e| e.half_width(0.95)), [Err(Error::Measurement); 2]);
    }
}

/// M/M/1/3 at twice its capacity is in its states for 1, 2, 4 and 8 fifteenths of the time.
#[test]
fn weighted_intervals_of_short_runs_cover_the_steady_state() {
    let pool = Pool { capacity: 3, ..Default::default() };
    let (mut simulator, mut covered) = (Simulator::<1, 2>::new(), [0.0; 2]);
    for seed in 0..200 {
        let estimates = replicate_weighted(100, seed, |seed| {
            let tasks = Traffic::poisson(2.0, 1.0).tasks(seed)?.take_while(|t| t.arrival < 14.0);
            let mut tally = Tally::new(10.0..14.0)?;
            simulator.run(&pool, tasks, &mut AdmitAll, |fate| tally.record(fate))?;
            let m = tally.metrics();
            Ok([(m.p_block, m.arrived), (m.mean_response, m.admitted)])
        });
        for (index, want) in [8.0 / 15.0, 17.0 / 7.0].into_iter().enumerate() {
            let e = estimates.unwrap()[index];
            covered[index] += f64::from((e.mean() - want).abs() <= e.half_width(0.95).unwrap());
        }
    }
    covered.into_iter().for_each(|count| assert_near(count, 190.0, 0.05));
}

/// If tasks renege as fast as they are served, each stays for an exponential time with a mean of 1.
#[test]
fn replications_are_independent_with_the_pools_seed_left_alone() {
    let pool = Pool { renege_rate: 1.0, ..Default::default() };
    let covers = |&seed: &u64| {
        let [e] = replicate(50, seed, |seed| {
            // Every replication starts with the same task.
            let tasks =
                trace(&[(0.0, 1.0)]).into_iter().chain(Traffic::poisson(9.0, 1.0).tasks(seed)?);
            let mut tally = Tally::new(1.0..30.0)?;
            fates(&pool, tasks.take(400))?.into_iter().for_each(|fate| tally.record(fate));
            Ok([tally.metrics().mean_response])
        })
        .unwrap();
        (e.mean() - 1.0).abs() <= e.half_width(0.95).unwrap()
    };
    assert_near((0..200).filter(covers).count() as f64, 190.0, 0.05);
}

#[test]
fn each_bad_input_names_its_cause() {
    for law in [
        Constant(-1.0),
        Exponential { mean: f64::INFINITY },
        Erlang { mean: 1.0, phases: 0 },
        Normal { mean: -9.0, deviation: 1.0 },
        Normal { mean: 1.0, deviation: f64::NAN },
        Lognormal { mean: 0.0, deviation: 0.0 },
    ] {
        assert_eq!(law.samples(0).err(), Some(Error::Distribution), "{law:?}");
    }
    for class_shares in [[0.0, 0.0], [2.0, -1.0], [f64::NAN, 1.0]] {
        let traffic = Traffic { class_shares: &class_shares, ..Traffic::poisson(1.0, 1.0) };
        assert_eq!(traffic.tasks(0).err(), Some(Error::ClassShares));
    }
    assert_eq!(Tally::new(1.0..1.0), Err(Error::Measurement));
    assert_eq!(Tally::new(0.0..f64::INFINITY), Err(Error::Measurement));
    assert_eq!(replicate(1, 0, |_| Ok([1.0])), Err(Error::Measurement));
    assert_eq!(replicate(2, 0, |_| Ok([f64::NAN])), Err(Error::Measurement));
    assert_eq!(replicate(2, 0, |_| Ok([1.0])).unwrap()[0].half_width(1.0), Err(Error::Probability));
}
