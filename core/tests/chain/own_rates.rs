//! Chains from the caller's own rates.

use crate::common::{Precision, assert_near};
use bdq::{Chain, Forecast, rk4_varying};
use bdq::{Error, MAX_CAPACITY, transient_work_len};

fn steady<T: Precision>(births: &[f64], deaths: &[f64]) -> Result<Vec<f64>, Error> {
    let narrow = |rates: &[f64]| -> Vec<T> { rates.iter().map(|&x| T::narrow(x)).collect() };
    let mut p = vec![T::narrow(-7.0); births.len() + 1];
    let result =
        Chain::new(&narrow(births), &narrow(deaths)).and_then(|chain| chain.distribution(&mut p));
    let mut p: Vec<f64> = p.into_iter().map(Into::into).collect();
    assert_eq!(p.pop(), Some(-7.0));
    assert!(result.is_ok() || p.iter().all(|&x| x == -7.0));
    result.map(|()| p)
}

#[test]
fn a_batching_server_matches_its_product_form() {
    let rates = |n: usize| (50.0, n.min(8) as f64 / (0.04 + 0.01 * n.min(8) as f64));
    let mut want = vec![1.0];
    for n in 1..33 {
        want.push(want[n - 1] * 50.0 / rates(n).1);
    }
    let total: f64 = want.iter().sum();
    let server = Chain::from_fn(33, rates).unwrap();
    let mut p = [0.0; 33];
    server.distribution(&mut p).unwrap();
    let mut forecast = Forecast::<f64, 33>::at(32).unwrap();
    forecast.rk4(&server, 30.0, 10_000).unwrap();
    for (n, want) in want.iter().enumerate() {
        assert_near(p[n], want / total, 1e-14);
        assert_near(forecast.probabilities()[n], want / total, 1e-9);
    }
}

#[test]
fn a_peak_beyond_a_deep_valley_is_kept() {
    fn check<T: Precision>(factor: f64) {
        // Down for 100 states, then up for 100, the last step three times as far.
        let mut births = [vec![1.0 / factor; 100], vec![factor; 101]].concat();
        let deaths = [vec![factor; 101], vec![1.0 / factor; 100]].concat();
        births[199] *= 3.0;
        let p = steady::<T>(&births, &deaths).unwrap();
        assert_near(p[0], 0.25, 64.0 * T::EPS);
        assert_near(p[200], 0.75, 64.0 * T::EPS);
    }
    check::<f64>(2.0_f64.powi(40));
    check::<f64>(2.0_f64.powi(1020));
    check::<f32>(2.0_f64.powi(120));
}

/// Each state's two rates are equal, so its weight is the inverse of that rate. Rates that repeat
/// round the same way each time, and the mass lies at the far end, where no condition excuses that.
#[test]
fn roundings_do_not_gather_along_a_long_chain() {
    fn check<T: Precision>(period: usize, rng: &mut fastrand::Rng) {
        let pattern: Vec<f64> = (0..period).map(|_| f64::from(1.0 + rng.f32())).collect();
        let (flat, rising) = (100_000, 20);
        let deaths: Vec<f64> = pattern.into_iter().cycle().take(flat + rising + 1).collect();
        let mut births = deaths.clone();
        births[flat..].iter_mut().for_each(|birth| *birth *= 8.0);
        let weight = |n: usize| 8.0_f64.powi(n.saturating_sub(flat) as i32) / deaths[n];
        let total: f64 = (0..deaths.len()).map(weight).sum();
        let p = steady::<T>(&births, &deaths).unwrap();
        for (n, &got) in p.iter().enumerate().skip(flat) {
            assert_near(got, weight(n) / total, 256.0 * T::EPS);
        }
    }
    let mut rng = fastrand::Rng::with_seed(2);
    for period in [2, 4, 8, 16, 1000] {
        check::<f64>(period, &mut rng);
        check::<f32>(period, &mut rng);
    }
}

#[test]
fn a_well_that_is_never_left_is_not_taken_as_settled() {
    let chain = Chain::new(&[1e-30, 1.0, 0.0], &[0.0, 1.0, 1e-60]).unwrap();
    let mut forecast = Forecast::<f64, 3>::at(1).unwrap();
    forecast.transient(&chain, 1e4, 1e-9).unwrap();
    assert_near(forecast.probabilities()[0], 0.5, 1e-9);
    forecast.transient(&chain, 1e40, 1e-9).unwrap();
    assert_near(forecast.probabilities()[2], 1.0, 1e-9);
}

#[test]
fn zero_rates_confine_the_steady_state() {
    let nan = f64::NAN;
    assert_eq!(steady::<f64>(&[nan], &[nan]), Ok(vec![1.0]));
    assert_eq!(steady::<f64>(&[1.0, 1.0, nan], &[nan, 0.0, 0.0]), Ok(vec![0.0, 0.0, 1.0]));
    assert_eq!(steady::<f32>(&[0.0, 0.0, 0.0], &[0.0, 1.0, 1.0]), Ok(vec![1.0, 0.0, 0.0]));
    assert_eq!(
        steady::<f64>(&[1.0, 1.0, -0.0, 5.0], &[1.0, -0.0, 3.0, 1.0]),
        Ok(vec![0.0, 0.75, 0.25, 0.0])
    );
    assert_eq!(steady::<f64>(&[0.0, 1.0, 0.0], &[0.0, 1.0, 0.0]), Err(Error::NoSteadyState));
}

#[test]
fn bad_chains_are_refused() {
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(steady::<f64>(&[bad, 1.0], &[1.0, 1.0]), Err(Error::BirthRate));
        assert_eq!(steady::<f32>(&[1.0, 1.0], &[1.0, bad]), Err(Error::DeathRate));
    }
    assert_eq!(steady::<f64>(&[], &[]), Err(Error::NoStates));
    assert_eq!(steady::<f64>(&[1.0], &[1.0, 1.0]), Err(Error::RateCount));
    let flat = |states| Chain::from_fn(states, |_| (1.0, 1.0));
    assert_eq!(flat(MAX_CAPACITY as usize + 2).err(), Some(Error::TooManyStates));
    assert_eq!(flat(3).unwrap().distribution(&mut [0.0; 2]), Err(Error::ShortBuffer));
    assert_eq!(Forecast::<f32, 3>::at(3).err(), Some(Error::State));
}

/// A slow leak beside a fast exchange: each product moves less than `f32` can add.
#[test]
fn a_slow_rate_is_not_rounded_away() {
    let chain = Chain::new(&[1.0_f32, 2e-8, 0.0], &[0.0, 1.0, 0.0]).unwrap();
    let mut forecast = Forecast::from([0.25, 0.25, 0.5]);
    forecast.transient(&chain, 1e6, 1e-3).unwrap();
    assert_near(forecast.probabilities()[2], 1.0 - 0.5 * (-0.01_f64).exp(), 1e-4);
}

#[test]
fn any_rates_give_a_distribution_or_a_refusal() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..3000 {
        let (states, steps) = (rng.usize(1..12), [0, 1, 50, u32::MAX][rng.usize(..4)]);
        let mut p = vec![0.0; states];
        p[rng.usize(..states)] = 1.0;
        let mut draw =
            || if rng.u8(..8) == 0 { 0.0 } else { f32::from_bits(rng.u32(..0x7f80_0000)) };
        let births: Vec<f32> = (0..states).map(|_| draw()).collect();
        let deaths: Vec<f32> = (0..states).map(|_| draw()).collect();
        let (chain, t) = (Chain::new(&births, &deaths).unwrap(), draw());
        let wide =
            Chain::from_fn(states, |n| (f64::from(births[n]), f64::from(deaths[n]))).unwrap();
        let mut want: Vec<f64> = p.iter().map(|&x| f64::from(x)).collect();
        let before = p.clone();
        let mut work = vec![0.0; transient_work_len(states)];
        let result = if steps == 0 {
            chain.transient(t, 1e-4, &mut p, &mut work)
        } else {
            chain.rk4(t.min(1e-25), steps, &mut p, &mut work)
        };
        if result.is_err() {
            assert_eq!(p, before);
            continue;
        }
        assert!(p.iter().all(|&x| x >= 0.0) && (p.iter().sum::<f32>() - 1.0).abs() < 1e-6);
        if steps == 0
            && wide.transient(t.into(), 1e-6, &mut want, &mut vec![0.0; work.len()]).is_ok()
        {
            let error: f64 = p.iter().zip(&want).map(|(&a, b)| (f64::from(a) - b).abs()).sum();
            assert!(error < 1e-4, "{births:?} {deaths:?} {t} {before:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 200, "{accepted}");
}

/// With a server for everyone, the count is Poisson, and its mean m solves m' = arrivals - m.
#[test]
fn varying_rates_match_a_closed_form_to_fourth_order() {
    let t = 2.0_f64;
    let mean = 3.0 * (1.0 - (-t).exp()) + t.sin() - t.cos() + (-t).exp();
    let error = |steps| {
        let mut forecast = Forecast::<f64, 40>::at(0).unwrap();
        forecast.rk4_varying(|time, n| (3.0 + 2.0 * time.sin(), n as f64), t, steps).unwrap();
        let (mut want, mut error) = ((-mean).exp(), 0.0);
        for (n, got) in forecast.probabilities().iter().enumerate() {
            error += (got - want).abs();
            want *= mean / (n + 1) as f64;
        }
        error
    };
    assert!(error(400) < 1e-9);
    assert!((15.0..17.0).contains(&(error(200) / error(400))));
}

#[test]
fn varying_rates_rescale_a_distribution_even_in_no_time() {
    let scale = 1.0 + 2.0_f64.powi(-21);
    let (mut p, mut work) = ([0.25 * scale, 0.75 * scale], [0.0; transient_work_len(2)]);
    rk4_varying(2, |_, _| (1.0, 2.0), 0.0, 1, &mut p, &mut work).unwrap();
    assert!((p[0] - 0.25).abs() + (p[1] - 0.75).abs() <= f64::EPSILON, "{p:?}");
}

#[test]
fn a_bad_rate_met_midway_changes_nothing() {
    let (mut p, mut work) = ([0.5, 0.5], [f32::NAN; transient_work_len(2)]);
    for (late, steps, want) in [
        ((f32::NAN, 1.0), 10, Error::BirthRate),
        ((1.0, -1.0), 10, Error::DeathRate),
        ((100.0, 1.0), 10, Error::UnstableStep),
        ((1.0, 1.0), 0, Error::NoSteps),
        ((1.0, 1.0), u32::MAX, Error::TooMuchWork),
    ] {
        let rates = |time: f32, _| if time < 0.7 { (1.0, 2.0) } else { late };
        assert_eq!(rk4_varying(2, rates, 1.0, steps, &mut p, &mut work), Err(want));
        assert_eq!(p, [0.5, 0.5]);
    }
}

#[test]
fn short_and_very_long_chains_count_for_more_work() {
    for (states, steps) in [(2, 20_000_000), (1 << 18, 3000)] {
        let chain = Chain::from_fn(states, |_| (1.0, 1.0)).unwrap();
        let mut p = vec![1.0 / states as f64; states];
        let mut work = vec![0.0; transient_work_len(states)];
        let fastest = if states == 2 { 1.0 } else { 2.0 };
        let t = 1.3 * f64::from(steps) / fastest;
        assert_eq!(chain.rk4(t, steps, &mut p, &mut work), Err(Error::TooMuchWork));
    }
}
