//! Forecasts of large systems, hours and years ahead.

use crate::common::{Precision, mmcn, narrow};
use crate::exact;
use bdq::{Chain, Error, Queue, QueueParams, fill_work_len, transient_work_len};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;

fn point<T: Precision>(q: QueueParams<f64>, start: usize) -> Vec<T> {
    (0..=q.capacity as usize).map(|n| T::narrow(u8::from(n == start).into())).collect()
}

/// Checks the forecast of the queue, and of the chain that has its rates in arrays.
#[track_caller]
fn holds<T: Precision>(q: QueueParams<f64>, start: usize, t: f64, tolerance: f64, want: &[f64]) {
    let births = vec![T::narrow(q.arrival_rate); want.len()];
    let death = |n: u32| T::narrow(f64::from(n.min(q.servers)) * q.service_rate);
    let deaths: Vec<T> = (0..=q.capacity).map(death).collect();
    let (queue, chain) = (Queue::new(narrow(q)).unwrap(), Chain::new(&births, &deaths).unwrap());
    let work = &mut vec![T::narrow(f64::NAN); transient_work_len(want.len())];
    let [mut first, mut second] = [(); 2].map(|()| point::<T>(q, start));
    queue.transient(T::narrow(t), T::narrow(tolerance), &mut first, work).unwrap();
    chain.transient(T::narrow(t), T::narrow(tolerance), &mut second, work).unwrap();
    for p in [first, second] {
        let error: f64 = p.iter().zip(want).map(|(&got, want)| (got.into() - want).abs()).sum();
        assert!(error <= tolerance, "{error:e} at {t}, to {tolerance:e}");
    }
}

#[test]
fn a_pool_of_ten_thousand_servers_is_forecast_from_empty_at_any_horizon() {
    let q = mmcn(9500.0, 1.0, 10_000, 12_000);
    for (t, tolerance) in [
        (1.5, 1e-9),
        (2.0, 1e-12),
        (18.0, 1e-6),
        (20.0, 1e-6),
        (20.0, 1e-9),
        (30.0, 1e-12),
        (40.0, 1e-6),
        (50.0, 1e-9),
    ] {
        holds::<f64>(q, 0, t, tolerance, &exact::filling_pool(&q, t));
    }
    holds::<f32>(q, 0, 20.0, 1e-4, &exact::filling_pool(&q, 20.0));
}

/// RK4 with a count of steps takes no implicit step. At 4, half of the lines have just drained.
#[test]
fn the_same_pool_is_forecast_from_full() {
    let q = mmcn(9500.0, 1.0, 10_000, 12_000);
    let (mut want, work) = (point::<f64>(q, 12_000), &mut vec![0.0; transient_work_len(12_001)]);
    Queue::new(q).unwrap().rk4(4.0, u32::MAX, &mut want, work).unwrap();
    holds::<f64>(q, 12_000, 4.0, 1e-11, &want);
    holds::<f32>(q, 12_000, 4.0, 1e-4, &want);
}

#[test]
fn a_load_of_one_is_forecast_an_hour_and_a_day_ahead() {
    let q = mmcn(1000.0, 10.0, 100, 10_000);
    for t in [HOUR, DAY] {
        let want = exact::by_inversion(&q, 100, t, false);
        holds::<f64>(q, 100, t, 1e-6, &want);
        holds::<f64>(q, 100, t, 1e-11, &want);
        holds::<f32>(q, 100, t, 1e-3, &want);
    }
}

#[test]
fn the_chance_of_filling_is_given_for_an_hour_a_day_and_a_year() {
    let q = mmcn(800.0, 100.0, 10, 100);
    let (double, single) = (Queue::new(q).unwrap(), Queue::new(narrow::<f32>(q)).unwrap());
    for t in [HOUR, DAY, 365.0 * DAY] {
        let want = exact::by_inversion(&q, 0, t, true)[100];
        assert!(want > 1e-5 && want < 0.99, "{want}");
        let got = double.fills_within(0, t, 1e-12, &mut [0.0; fill_work_len(101)]).unwrap();
        assert!((got - want).abs() < 1e-12, "{got} is not {want}");
        let got = single.fills_within(0, t as f32, 1e-4, &mut [0.0; fill_work_len(101)]).unwrap();
        assert!((f64::from(got) - want).abs() < 1e-4, "{got} is not {want}");
    }
}

/// The work is counted as calls for a state's rates, a few for each state in each step.
#[test]
fn the_cost_all_but_stops_growing_with_the_horizon() {
    let calls = |t: f64| {
        let count = std::cell::Cell::new(0);
        let rates = |n: usize| {
            count.set(count.get() + 1);
            (1.0, if n < 200 { 1.25 } else { 0.0 })
        };
        let mut forecast = bdq::Forecast::<f64, 201>::at(0).unwrap();
        // At a looser tolerance the last state is out of reach by 1e7, and no step is needed.
        forecast.transient(&Chain::from_fn(201, rates).unwrap(), t, 1e-11).unwrap();
        count.get()
    };
    let (near, far) = (calls(1e7), calls(1e19));
    assert!(far < 2 * near, "{near} and {far}");
}

/// The steps find this out as the law widens, long after the first of them.
#[test]
fn a_tolerance_that_a_wide_law_cannot_hold_is_refused_and_changes_nothing() {
    let q = mmcn(1000.0, 10.0, 100, 10_000);
    let (mut p, work) = (point::<f32>(q, 100), &mut vec![0.0; transient_work_len(10_001)]);
    let result = Queue::new(narrow(q)).unwrap().transient(3600.0, 1e-4, &mut p, work);
    assert_eq!(result, Err(Error::ToleranceTooTight));
    assert!(p == point::<f32>(q, 100));
}

/// The start is in a slow state of a fast chain, so the few steps round a chance of nearly 1.
#[test]
fn a_few_steps_that_round_alike_stay_within_the_tolerance() {
    #[rustfmt::skip]
    let [births, deaths]: [[f32; 17]; 2] = [
        [3.6178086, 0.076490894, 0.0058331504, 0.016372291, 20.159622, 0.00076572975, 0.096248634, 0.010657931, 0.023295315,
         8.797508, 0.030399077, 4.7408333, 80.149155, 13.877329, 0.90062493, 0.0008513083, 0.0],
        [0.0, 0.028762475, 0.0021934093, 0.0061563877, 7.5805187, 0.0002879334, 0.036191877, 0.0040076463, 0.008759616,
         3.3080814, 0.011430807, 1.782671, 30.13807, 5.21822, 0.33865732, 0.00032011303, 0.14924528],
    ];
    let (t, wide) = (1.2505299_f32, [births, deaths].map(|rates| rates.map(f64::from)));
    let mut want = bdq::Forecast::<f64, 17>::at(7).unwrap();
    want.rk4(&Chain::new(&wide[0], &wide[1]).unwrap(), t.into(), 100_000).unwrap();
    for tolerance in [5.3e-6, 7e-6, 1e-5, 1e-4] {
        let mut got = bdq::Forecast::<f32, 17>::at(7).unwrap();
        if let Err(error) = got.transient(&Chain::new(&births, &deaths).unwrap(), t, tolerance) {
            assert!(error == Error::ToleranceTooTight && tolerance < 1e-5);
            continue;
        }
        let pairs = got.probabilities().iter().zip(want.probabilities());
        let error: f64 = pairs.map(|(&got, want)| (f64::from(got) - want).abs()).sum();
        assert!(error <= tolerance.into(), "{error:e}, to {tolerance:e}");
    }
}

/// Each step moves less than `f32` can add, and is too long for the kernel to carry its rounding.
#[test]
fn long_steps_of_rk4_do_not_round_a_slow_rate_away() {
    let chain = Chain::new(&[1.0_f32, 2e-8, 0.0], &[0.0, 1.0, 0.0]).unwrap();
    let mut forecast = bdq::Forecast::from([0.25, 0.25, 0.5]);
    forecast.rk4(&chain, 1e6, 800_000).unwrap();
    crate::common::assert_near(forecast.probabilities()[2], 1.0 - 0.5 * (-0.01_f64).exp(), 1e-4);
}
