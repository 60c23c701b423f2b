//! Chains that are no queue, over time: each shortcut of the solver must know when it does not apply.

use crate::common::{Precision, spread};
use bdq::{Chain, Error, transient_work_len};

fn distance<T: Precision>(got: &[T], want: &[f64]) -> f64 {
    got.iter().zip(want).map(|(&got, want)| (got.into() - want).abs()).sum()
}

/// The textbook's Poisson mixture, for total rates of at most 2 and `t` under 350.
fn mixture(births: &[f64], deaths: &[f64], mut x: Vec<f64>, t: f64) -> Vec<f64> {
    let (mut sum, mut weight) = (vec![0.0; x.len()], (-2.0 * t).exp());
    for k in 1..4 * t as u32 + 60 {
        sum.iter_mut().zip(&x).for_each(|(sum, x)| *sum += weight * x);
        weight *= 2.0 * t / f64::from(k);
        let before = x.clone();
        for n in 1..x.len() {
            let flow = (births[n - 1] * before[n - 1] - deaths[n] * before[n]) / 2.0;
            x[n - 1] -= flow;
            x[n] += flow;
        }
    }
    sum
}

/// Level stretches, on which the Chebyshev series is sound, between cuts, one-way links and cliffs.
#[test]
fn the_tolerance_holds_across_cuts_and_cliffs() {
    fn check<T: Precision>(tolerances: [f64; 2], least_rate: f64) {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1500 {
            let (states, t) = (rng.usize(2..40), f64::from(rng.u32(20..340)));
            let mut draw = |_| f64::from(rng.u32(48..=64)) / 64.0;
            let [mut births, mut deaths] =
                [(); 2].map(|()| (0..states).map(&mut draw).collect::<Vec<_>>());
            for _ in 0..rng.u32(..5) {
                let (n, kind) = (rng.usize(1..states), rng.u32(..3));
                let slow = if rng.bool() { 0.0 } else { spread(&mut rng, least_rate, 1.0) };
                if kind != 0 {
                    births[n - 1] = slow;
                }
                if kind != 1 {
                    deaths[n] = slow;
                }
            }
            let mut start = vec![0.0; states];
            (0..2).for_each(|_| start[rng.usize(..states)] += 0.5);
            let want = mixture(&births, &deaths, start.clone(), t);
            let chain =
                Chain::from_fn(states, |n| (T::narrow(births[n]), T::narrow(deaths[n]))).unwrap();
            for tolerance in tolerances {
                let mut p: Vec<T> = start.iter().map(|&x| T::narrow(x)).collect();
                let mut work = vec![T::default(); transient_work_len(states)];
                chain.transient(T::narrow(t), T::narrow(tolerance), &mut p, &mut work).unwrap();
                let error = distance(&p, &want);
                assert!(error <= tolerance, "{error:e}: {births:?} {deaths:?} {start:?} at {t}");
            }
        }
    }
    check::<f64>([1e-2, 1e-9], 1e-300);
    check::<f64>([1e-2, 1e-9], 1e-25);
    check::<f32>([1e-1, 1e-3], 1e-37);
}

/// The chain drifts away from the start on both sides, so the series would magnify its rounding.
#[test]
fn the_tolerance_holds_from_the_floor_of_a_valley() {
    for (floor, back) in (1..90).flat_map(|floor| [0.25, 0.5].map(|back| (floor, back))) {
        let states = 3 * floor + 1;
        let births: Vec<_> = (0..states).map(|n| if n < floor { back } else { 1.0 }).collect();
        let deaths: Vec<_> = (0..states).map(|n| if n > floor { back } else { 1.0 }).collect();
        let mut p = vec![0.0; states];
        p[floor] = 1.0;
        let (chain, want) =
            (Chain::new(&births, &deaths).unwrap(), mixture(&births, &deaths, p.clone(), 340.0));
        for tolerance in [1e-1, 1e-4, 1e-7] {
            let (mut p, mut work) = (p.clone(), vec![0.0; transient_work_len(states)]);
            chain.transient(340.0, tolerance, &mut p, &mut work).unwrap();
            assert!(distance(&p, &want) <= tolerance, "{floor} down at {back}, to {tolerance}");
        }
    }
}

/// A Poisson process is the hardest case: every state moves at the largest rate, all the same way.
#[test]
fn the_steps_that_rk4_picks_keep_their_promise() {
    let chain = Chain::from_fn(1000, |_| (1.0, 0.0)).unwrap();
    for t in (-8..36).map(|k| 1.2_f64.powi(k)) {
        let mut want = vec![(-t).exp()];
        (1..1000).for_each(|n| want.push(want[n - 1] * t / n as f64));
        let mut p = vec![0.0; 1000];
        p[0] = 1.0;
        chain.rk4(t, 0, &mut p, &mut [0.0; transient_work_len(1000)]).unwrap();
        assert!(distance(&p, &want) < 1e-6, "at {t}");
    }
}

/// Each is past the limit on uniformization: it may spread, so its work counts every state in reach.
/// Far from the kinks, the mean moves at the drift.
#[test]
fn a_window_that_may_grow_wide_is_stepped_implicitly() {
    const STATES: usize = 200_000;
    fn mean(rates: impl Fn(usize) -> (f64, f64), t: f64) -> f64 {
        let mut p = vec![0.0; STATES];
        p[1000] = 1.0;
        let work = &mut vec![0.0; transient_work_len(STATES)];
        Chain::from_fn(STATES, rates).unwrap().transient(t, 1e-6, &mut p, work).unwrap();
        (0..).zip(p).map(|(n, p)| f64::from(n) * p).sum()
    }
    // Births that rise, and deaths that fall.
    let rising = mean(|n| (if n < 1000 { 0.999 } else { 1.0 }, 0.125), 7e4);
    let falling = mean(|n| (1.0, if n < 1000 { 0.126 } else { 0.125 }), 7e4);
    assert!([rising, falling].iter().all(|mean| (mean - 62_250.0).abs() < 0.01));
}

/// The refusal comes from a walk along the drift, and no step is taken.
#[test]
fn a_law_that_travels_too_far_is_refused_at_once() {
    const STATES: usize = 1_000_000;
    let calls = std::cell::Cell::new(0);
    let rates = |_| {
        calls.set(calls.get() + 1);
        (1.0, 0.125)
    };
    let mut p = vec![0.0; STATES];
    p[100] = 1.0;
    let (before, chain) = (p.clone(), Chain::from_fn(STATES, rates).unwrap());
    let result = chain.transient(9e5, 1e-6, &mut p, &mut vec![0.0; transient_work_len(STATES)]);
    assert_eq!(result, Err(Error::TooMuchWork));
    assert!(p == before && calls.get() < 8 * STATES, "{}", calls.get());
}

/// Uniformization would be past the limit on work. The walk's law is within about 1 / t of normal.
#[test]
fn the_series_crosses_a_horizon_that_stepping_cannot() {
    let (states, middle, t) = (8001, 4000, 3e5);
    let mut p = vec![0.0; states];
    p[middle] = 1.0;
    let chain = Chain::from_fn(states, |_| (1.0, 1.0)).unwrap();
    chain.transient(t, 1e-6, &mut p, &mut vec![0.0; transient_work_len(states)]).unwrap();
    let normal = |x: f64| (-x * x / (4.0 * t)).exp() / (4.0 * std::f64::consts::PI * t).sqrt();
    let want: Vec<f64> = (0..states).map(|n| normal(n.abs_diff(middle) as f64)).collect();
    assert!(distance(&p, &want) < 2e-6);
}
