//! The queue over time: the reference table, RK4 against plain stepping, properties and limits.

use crate::common::{PAPER, Precision, mmcn, narrow, random_queue, spread, table};
use bdq::{Error, Queue, QueueParams, UNBOUNDED, transient_work_len};

#[derive(Clone, Copy, Debug)]
enum By {
    Rk4(u32),
    Within(f64),
}

fn point<T: Precision>(q: QueueParams<f64>, start: u32) -> Vec<T> {
    let mut p = vec![T::narrow(0.0); q.capacity as usize + 1];
    p[start as usize] = T::narrow(1.0);
    p
}

/// Advances `p`, with garbage in a work buffer that starts at an odd place.
fn advance<T: Precision>(q: QueueParams<f64>, t: f64, by: By, p: &mut [T]) -> Result<(), Error> {
    let queue = Queue::new(narrow::<T>(q))?;
    let mut work = vec![T::narrow(f64::NAN); transient_work_len(p.len()) + 1];
    match by {
        By::Rk4(steps) => queue.rk4(T::narrow(t), steps, p, &mut work[1..]),
        By::Within(tolerance) => {
            queue.transient(T::narrow(t), T::narrow(tolerance), p, &mut work[1..])
        }
    }
}

#[track_caller]
fn solve<T: Precision>(q: QueueParams<f64>, start: u32, t: f64, by: By) -> Vec<f64> {
    let mut p = point::<T>(q, start);
    assert_eq!(advance(q, t, by, &mut p), Ok(()), "{q:?} at {t} by {by:?}");
    let p: Vec<f64> = p.into_iter().map(Into::into).collect();
    assert!(p.iter().all(|&x| x >= 0.0));
    assert!((p.iter().sum::<f64>() - 1.0).abs() < 32.0 * T::EPS);
    p
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

fn rates(q: QueueParams<f64>, n: usize) -> (f64, f64) {
    let busy = n.min(q.servers as usize);
    let death = busy as f64 * (1.0 - q.feedback) * q.service_rate
        + (n - busy) as f64 * (1.0 - q.resubmit) * q.renege_rate;
    (if n < q.capacity as usize { q.arrival_rate } else { 0.0 }, death)
}

fn fastest(q: QueueParams<f64>) -> f64 {
    (0..=q.capacity as usize).map(|n| rates(q, n)).fold(0.0, |most, (b, d)| most.max(b + d))
}

/// The textbook method, with negatives dropped at the end.
fn plain_rk4(q: QueueParams<f64>, mut p: Vec<f64>, t: f64, steps: u32) -> Vec<f64> {
    let h = t / f64::from(steps);
    let slope = |p: &[f64]| {
        let mut k = vec![0.0; p.len() + 2];
        for (n, x) in p.iter().enumerate() {
            let (birth, death) = rates(q, n);
            k[n] += death * x;
            k[n + 1] -= (birth + death) * x;
            k[n + 2] += birth * x;
        }
        k[1..=p.len()].to_vec()
    };
    let plus = |p: &[f64], h: f64, k: &[f64]| -> Vec<f64> {
        p.iter().zip(k).map(|(p, k)| p + h * k).collect()
    };
    for _ in 0..steps {
        let a = slope(&p);
        let b = slope(&plus(&p, h / 2.0, &a));
        let c = slope(&plus(&p, h / 2.0, &b));
        let d = slope(&plus(&p, h, &c));
        for (n, p) in p.iter_mut().enumerate() {
            *p += h / 6.0 * (a[n] + 2.0 * (b[n] + c[n]) + d[n]);
        }
    }
    let total: f64 = p.iter().map(|x| x.max(0.0)).sum();
    p.iter().map(|x| x.max(0.0) / total).collect()
}

fn table_holds<T: Precision>(by: By, bound: f64) {
    let mut worst = 0.0_f64;
    for row in table("transient") {
        let got = solve::<T>(row.queue(), row.count("start"), row.real("t"), by);
        let error = distance(&got, &row.list("distribution"));
        assert!(error <= bound, "{by:?}: {error:e} on {:?}", row.queue());
        worst = worst.max(error);
    }
    println!("eps {:e}, {by:?}: worst error {worst:e}", T::EPS);
}

#[test]
fn the_reference_table_holds() {
    for tolerance in [0.1, 1e-6, 1e-9, 1e-12] {
        table_holds::<f64>(By::Within(tolerance), tolerance);
    }
    for tolerance in [0.1, 1e-3, 1e-4] {
        table_holds::<f32>(By::Within(tolerance), tolerance);
    }
    table_holds::<f64>(By::Rk4(0), 1e-6);
    table_holds::<f32>(By::Rk4(0), 1e-3);
}

#[test]
fn rk4_gives_what_plain_stepping_gives() {
    let mut rng = fastrand::Rng::with_seed(1);
    for case in 0..600 {
        let q = random_queue(&mut rng, 30.0, if case % 50 == 0 { 1500.0 } else { 100.0 });
        let steps = spread(&mut rng, 1.0, 600.0) as u32;
        let step = [0.969, 1.389, 1.389 * rng.f64(), spread(&mut rng, 1e-6, 1.0)][case % 4];
        let (t, start) = (step * f64::from(steps) / fastest(q), rng.u32(..=q.capacity));
        let want = plain_rk4(q, point(q, start), t, steps);
        let error = distance(&solve::<f64>(q, start, t, By::Rk4(steps)), &want);
        assert!(error < 1e-13, "{error:e}: {q:?}, {steps} steps of {step}");
        let error = distance(&solve::<f32>(q, start, t, By::Rk4(steps)), &want);
        assert!(error < 1e-4, "{error:e}: {q:?}, {steps} steps of {step}");
    }
}

#[test]
fn rk4_error_falls_sixteen_fold_when_the_step_halves() {
    let exact =
        table("transient").into_iter().find(|row| row.queue() == PAPER && row.real("t") == 0.05);
    let exact = exact.unwrap().list("distribution");
    let errors = [40, 80, 160, 320]
        .map(|steps| distance(&solve::<f64>(PAPER, 7, 0.05, By::Rk4(steps)), &exact));
    for pair in errors.windows(2) {
        assert!((15.0..17.5).contains(&(pair[0] / pair[1])), "{errors:?}");
    }
}

/// Every accepted `f32` tolerance must hold, the tightest included, on stiff and slow queues too.
#[test]
fn the_tightest_accepted_tolerance_holds() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut worst = 0.0_f64;
    for _ in 0..400 {
        let q = random_queue(&mut rng, 100.0, 200.0);
        let (t, start) = (spread(&mut rng, 1e-3, 1e5) / fastest(q), rng.u32(..=q.capacity));
        let want = solve::<f64>(q, start, t, By::Within(1e-10));
        let mut tolerance = 1e-6;
        while advance::<f32>(q, t, By::Within(tolerance), &mut point(q, start))
            == Err(Error::ToleranceTooTight)
        {
            tolerance *= 1.2;
        }
        assert!(tolerance < 2e-4);
        for tolerance in [tolerance, 5.0 * tolerance, 25.0 * tolerance] {
            let error = distance(&solve::<f32>(q, start, t, By::Within(tolerance)), &want);
            assert!(error <= tolerance, "{error:e} > {tolerance:e}: {q:?} at {t}");
            worst = worst.max(error / tolerance);
        }
    }
    println!("worst share of the tolerance: {worst}");
}

#[test]
fn the_unit_of_time_changes_nothing() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let q = random_queue(&mut rng, 40.0, 100.0);
        let t = spread(&mut rng, 0.01, 1e4) / fastest(q);
        let want = solve::<f64>(q, 1, t, By::Within(1e-11));
        for unit in [1e-200, 60.0, 1e200] {
            let scaled = QueueParams {
                arrival_rate: q.arrival_rate * unit,
                service_rate: q.service_rate * unit,
                renege_rate: q.renege_rate * unit,
                ..q
            };
            assert!(distance(&solve::<f64>(scaled, 1, t / unit, By::Within(1e-11)), &want) < 2e-11);
        }
    }
}

#[test]
fn the_transient_tends_to_the_steady_state() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..200 {
        let q = random_queue(&mut rng, 200.0, 300.0);
        let mut steady = point::<f64>(q, 0);
        Queue::new(q).unwrap().distribution(&mut steady).unwrap();
        let start = rng.u32(..=q.capacity);
        for t in [1e12 / q.service_rate, 1e300, f64::MAX] {
            assert!(distance(&solve::<f64>(q, start, t, By::Within(1e-11)), &steady) < 1e-11);
        }
        assert!(distance(&solve::<f32>(q, start, 1e30, By::Rk4(0)), &steady) < 1e-3);
    }
}

/// RK4 with a step count never jumps to the steady state, so it shows a jump that comes too soon.
#[test]
fn settling_is_never_claimed_early() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..60 {
        let q = random_queue(&mut rng, 20.0, 30.0);
        let start = [0, q.capacity][rng.usize(..2)];
        for doubling in 0..26 {
            let t = 1.5_f64.powi(doubling) / fastest(q);
            let want = solve::<f64>(q, start, t, By::Rk4(1 << 30));
            for tolerance in [1e-2, 1e-9] {
                assert!(
                    distance(&solve::<f64>(q, start, t, By::Within(tolerance)), &want) <= tolerance
                );
            }
        }
    }
}

#[test]
fn an_output_is_a_valid_input_thousands_of_times_over() {
    fn check<T: Precision>(by: By, bound: f64) {
        let mut p = point::<T>(PAPER, 7);
        for _ in 0..5000 {
            advance(PAPER, 3.0 / 5000.0, by, &mut p).unwrap();
        }
        let p: Vec<f64> = p.into_iter().map(Into::into).collect();
        assert!(distance(&p, &solve::<f64>(PAPER, 7, 3.0, By::Within(1e-12))) < bound, "{by:?}");
    }
    check::<f64>(By::Within(1e-12), 1e-10);
    check::<f64>(By::Rk4(4), 1e-9);
    check::<f32>(By::Within(1e-5), 1e-3);
    check::<f32>(By::Rk4(0), 1e-3);
}

/// With a server for everyone and an empty start, the number in the system is Poisson.
#[test]
fn a_long_chain_matches_the_infinite_server_queue() {
    fn check<T: Precision>(capacity: u32, arrival_rate: f64, t: f64, tolerance: f64) {
        let got =
            solve::<T>(mmcn(arrival_rate, 1.0, capacity, capacity), 0, t, By::Within(tolerance));
        let mean = -arrival_rate * (-t).exp_m1();
        let mut want = vec![0.0; got.len()];
        let mode = mean as usize;
        want[mode] = 1.0;
        for n in mode + 1..2 * mode + 100 {
            want[n] = want[n - 1] * mean / n as f64;
        }
        for n in (0..mode).rev() {
            want[n] = want[n + 1] * (n + 1) as f64 / mean;
        }
        let total: f64 = want.iter().sum();
        want.iter_mut().for_each(|x| *x /= total);
        assert!(distance(&got, &want) <= tolerance);
    }
    check::<f64>(20_000, 8000.0, 1.0, 1e-11);
    check::<f64>(20_000, 8000.0, 1e9, 1e-11);
    check::<f32>(20_000, 8000.0, 1.0, 1e-4);
    check::<f32>(1 << 24, 100.0, 0.5, 1e-4);
}

#[test]
fn no_time_no_arrivals_and_a_longer_buffer_are_valid() {
    for by in [By::Rk4(0), By::Rk4(100), By::Within(1e-12)] {
        assert_eq!(solve::<f64>(PAPER, 7, 0.0, by), point::<f64>(PAPER, 7));
        assert_eq!(solve::<f64>(PAPER, 7, 5e-324, by), point::<f64>(PAPER, 7));
        let mut p = [0.0, 1.0, -7.0];
        advance::<f64>(mmcn(0.0, 1.0, 1, 1), 1.0, by, &mut p).unwrap();
        assert!((p[1] - (-1.0_f64).exp()).abs() < 1e-7);
        assert_eq!(p[2], -7.0);
    }
}

#[test]
fn a_start_that_does_not_move_is_still_scaled_to_1() {
    for by in [By::Rk4(0), By::Rk4(100), By::Within(1e-12)] {
        // No time, next to none, and a state with no way out.
        for (arrival_rate, t) in [(1.0, 0.0), (1.0, 1e-300), (0.0, 50.0)] {
            let mut p = [1.000_000_9, 0.0];
            advance::<f64>(mmcn(arrival_rate, 1.0, 1, 1), t, by, &mut p).unwrap();
            assert!((p[0] - 1.0).abs() < 1e-15, "{p:?} after {t}");
        }
    }
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    #[track_caller]
    fn refused(q: QueueParams<f64>, t: f64, by: By, before: &[f64], want: Error) {
        let mut p = before.to_vec();
        assert_eq!(advance(q, t, by, &mut p), Err(want));
        assert!(p.iter().zip(before).all(|(a, b)| a.to_bits() == b.to_bits()));
    }
    let start = point::<f64>(PAPER, 7);
    for by in [By::Rk4(0), By::Rk4(1000), By::Within(1e-9)] {
        for t in [-1.0, f64::NAN, f64::INFINITY] {
            refused(PAPER, t, by, &start, Error::Time);
        }
        for pair in [[0.5, 0.4], [1.5, -0.5], [f64::NAN, 1.0], [f64::INFINITY, 0.0], [0.0, 0.0]] {
            refused(mmcn(1.0, 1.0, 1, 1), 1.0, by, &pair, Error::NotADistribution);
        }
        refused(PAPER, 1.0, by, &start[..50], Error::ShortBuffer);
        refused(mmcn(1.0, 2.0, 1, UNBOUNDED), 1.0, by, &start, Error::Unbounded);
        refused(mmcn(1e308, 1e308, 1, 50), 1e-308, by, &start, Error::Overflow);
        refused(mmcn(1.0, 1e308, 9, 50), 1e-308, by, &start, Error::Overflow);
    }
    for tolerance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        refused(PAPER, 3.0, By::Within(tolerance), &start, Error::Tolerance);
    }
    for tolerance in [1e-300, 1e-16, 1e-14] {
        refused(PAPER, 3.0, By::Within(tolerance), &start, Error::ToleranceTooTight);
    }
    refused(PAPER, 3.0, By::Rk4(380), &start, Error::UnstableStep);
    refused(PAPER, 1e7, By::Rk4(u32::MAX), &start, Error::TooMuchWork);
    let slow = mmcn(1.0, 1.0, 1, 1_000_000);
    refused(slow, 1e12, By::Within(1e-6), &point(slow, 0), Error::TooMuchWork);

    let (mut p, mut work) = (start.clone(), [0.0; transient_work_len(51) - 1]);
    assert_eq!(
        Queue::new(PAPER).unwrap().transient(1.0, 1e-9, &mut p, &mut work),
        Err(Error::ShortWork)
    );
    assert_eq!(p, start);
}

/// The tightest tolerance is met by uniformization, and the others mostly by the Chebyshev series.
#[test]
fn loose_tolerances_hold_from_likely_and_unlikely_starts() {
    let mut rng = fastrand::Rng::with_seed(6);
    for capacity in (1..140).chain([300, 700]) {
        let servers = rng.u32(1..=capacity.min(20));
        let load = f64::from(rng.u32(40..90)) / 64.0;
        let q = mmcn(load * f64::from(servers), 1.0, servers, capacity);
        let (start, t) = (rng.u32(0..=capacity), f64::from(rng.u32(40..2000) / servers));
        let want = solve::<f64>(q, start, t, By::Within(2e-13));
        for tolerance in [0.1, 1e-4, 1e-9, 1e-11] {
            let error = distance(&solve::<f64>(q, start, t, By::Within(tolerance)), &want);
            assert!(error < tolerance / 8.0, "{q:?} from {start} at {t}: {error:e}");
        }
        for tolerance in [0.1, 3e-3] {
            let error = distance(&solve::<f32>(q, start, t, By::Within(tolerance)), &want);
            assert!(error < tolerance / 8.0, "f32, {q:?} from {start} at {t}: {error:e}");
        }
    }
}

/// Far from both ends, the count is a difference of two Poisson counts.
#[test]
fn a_narrow_window_may_cross_a_long_chain() {
    let t = 70_000.0;
    let p = solve::<f64>(mmcn(1.0, 0.125, 1, 200_000), 100, t, By::Within(1e-9));
    let mean = 100.0 + 0.875 * t;
    let moment = |k| (0..).zip(&p).map(|(n, p)| p * (f64::from(n) - mean).powi(k)).sum::<f64>();
    assert!(moment(1).abs() < 1e-5);
    assert!((moment(2) / (1.125 * t) - 1.0).abs() < 1e-7);
}
