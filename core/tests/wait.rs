//! Wait tails and quantiles, and the chance of filling.

mod common;

use bdq::{Error, MAX_CAPACITY, Queue, QueueParams, UNBOUNDED, fill_work_len};
use common::*;

fn table_holds<T: Precision>(relative: f64) {
    let mut worst: f64 = 0.0;
    for row in table("wait") {
        let (queue, t) = (Queue::new(narrow::<T>(row.queue())).unwrap(), T::narrow(row.real("t")));
        let last = queue.wait_over_given(row.count("capacity") - 1, t);
        for (got, name) in
            [(queue.wait_over(t), "p_wait_over"), (last, "p_wait_over_in_last_place")]
        {
            let (got, want) = (got.unwrap().into(), row.real(name));
            assert!(
                near(got, want, relative) || got.max(want) < T::SMALLEST,
                "{name} = {got:e} in {row:?}"
            );
            worst = worst.max((got - want).abs() / want.max(T::SMALLEST / relative));
        }
    }
    println!("the worst relative error is {worst:.1e}");
}

#[test]
fn the_table_holds() {
    table_holds::<f64>(1e-12);
    table_holds::<f32>(1e-4);
}

#[test]
fn a_thousand_servers_have_a_short_p99() {
    let pool = mmcn(950.0, 1.0, 1000, UNBOUNDED);
    assert_near(Queue::new(pool).unwrap().wait_quantile(0.99).unwrap(), 0.0384128, 2e-6);
    assert_near(
        Queue::new(narrow::<f32>(pool)).unwrap().wait_quantile(0.99).unwrap(),
        0.0384128,
        1e-4,
    );
}

#[test]
fn long_lines_match_the_incomplete_gamma_and_beta_functions() {
    // In 256-bit arithmetic, for one server of rate 1.
    for (renege_rate, ahead, t, want) in [
        (0.0, 2_000, 2_100.0, 0.014440931125461444),
        (0.0, 2_000, 4_000.0, 5.274943701961398e-269),
        (0.0, 1_000_000, 1_003_000.0, 0.0013662124705835542),
        (0.0, 30_000_000, 30_100_000.0, 1.3111663871929501e-74),
        (0.001, 5_000, 1_850.0, 0.024013462982408126),
        (0.001, 5_000, 2_900.0, 9.972480014219926e-211),
        (1e-09, 100_000, 101_000.0, 0.0007739304938934074),
        (0.1, 100_000, 740.0, 1.1549394400274886e-278),
        (5.0, 100_000, 3.0, 0.539502113526032),
    ] {
        let queue =
            Queue::new(QueueParams { renege_rate, ..mmcn(0.5, 1.0, 1, UNBOUNDED) }).unwrap();
        assert_near(queue.wait_over_given(ahead + 1, t).unwrap(), want, 1e-10);
    }
}

#[test]
fn the_tail_is_the_mixture_of_the_tails_given_each_state() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut q = random_queue(&mut rng, 300.0, 2000.0);
        q.capacity += 1;
        let (queue, mut p) = (Queue::new(q).unwrap(), vec![0.0; q.capacity as usize + 1]);
        queue.distribution(&mut p).unwrap();
        p.pop();
        let t = queue.mean_wait_given(rng.u32(q.servers..q.capacity)).unwrap()
            * spread(&mut rng, 0.5, 2.0);
        let over: f64 = (0..).zip(&p).map(|(n, p)| p * queue.wait_over_given(n, t).unwrap()).sum();
        let (got, want) = (queue.wait_over(t).unwrap(), over / p.iter().sum::<f64>());
        assert!(
            near(got, want, 1e-10) || got.max(want) < 1e-290,
            "{got:e}, not {want:e}, at {t} for {q:?}"
        );
    }
}

#[test]
fn an_unbounded_queue_is_the_limit_of_bounded_ones() {
    for (renege_rate, resubmit) in [(0.0, 0.0), (0.4, 0.0), (0.4, 1.0), (500.0, 1.0)] {
        let q = QueueParams { arrival_rate: 70.0, renege_rate, resubmit, ..PAPER };
        for t in [0.0, 1e-3, 0.3, 5.0] {
            let [got, want] = [UNBOUNDED, 20_000].map(|capacity| {
                Queue::new(QueueParams { capacity, ..q }).unwrap().wait_over(t).unwrap()
            });
            assert_near(got, want, 1e-11);
        }
    }
}

#[test]
fn a_quantile_inverts_the_tail_in_any_unit() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let (q, unit) = (random_queue(&mut rng, 1e4, 1e4), spread(&mut rng, 1e-200, 1e200));
        let queue = Queue::new(rescaled(q, unit)).unwrap();
        let probability = 1.0 - spread(&mut rng, 1e-12, 1.0);
        let t = queue.wait_quantile(probability).unwrap();
        let over = Queue::new(q).unwrap().wait_over(t * unit).unwrap();
        assert!(
            if t == 0.0 { over <= 1.0 - probability } else { near(over, 1.0 - probability, 1e-9) },
            "{q:?}"
        );
    }
}

#[test]
fn the_mean_wait_and_the_chance_of_service_follow_the_stages() {
    for renege_rate in [0.0, 1e-12, 0.4, 90.0, 1e9] {
        let queue = Queue::new(QueueParams { renege_rate, capacity: 5000, ..PAPER }).unwrap();
        assert_eq!(
            (queue.mean_wait_given(2), queue.served_given(2), queue.wait_over_given(2, 0.0)),
            (Ok(0.0), Ok(1.0), Ok(0.0))
        );
        let (mut mean, mut served) = (0.0, 1.0);
        for ahead in 0..4000 {
            let rate = 90.0 + f64::from(ahead) * renege_rate;
            (mean, served) = (mean + 1.0 / rate, served * rate / (rate + renege_rate));
            assert_near(queue.mean_wait_given(ahead + 3).unwrap(), mean, 1e-12);
            assert_near(queue.served_given(ahead + 3).unwrap(), served, 1e-12);
        }
    }
}

#[test]
fn filling_follows_the_first_passage_law() {
    // From empty, M/M/1/2 with rates 2 and 1 fills after two exponential stages of rates 1 and 4.
    let queue = Queue::new(mmcn(2.0, 1.0, 1, 2)).unwrap();
    let single = Queue::new(narrow::<f32>(queue.params())).unwrap();
    for t in [0.0_f64, 0.1, 1.0, 7.0, 1e9] {
        let want = 1.0 - (4.0 * (-t).exp() - (-4.0 * t).exp()) / 3.0;
        let work = &mut [f64::NAN; fill_work_len(3)];
        assert!((queue.fills_within(0, t, 1e-12, work).unwrap() - want).abs() < 1e-12);
        assert_eq!(queue.fills_within(2, t, 1e-12, work), Ok(1.0));
        let got = single.fills_within(0, t as f32, 1e-4, &mut [0.0; fill_work_len(3)]).unwrap();
        assert!((f64::from(got) - want).abs() < 1e-4);
    }
}

fn any_magnitudes_give_an_error_or_a_probability<T: Precision>(range: f64) {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..10_000 {
        let [a, b, c, t] = [(); 4].map(|()| 10f64.powf(range * (2.0 * rng.f64() - 1.0)));
        let servers = spread(&mut rng, 1.0, 1e7) as u32;
        let capacity = if rng.bool() { UNBOUNDED } else { servers + rng.u32(1..300) };
        let q = QueueParams {
            renege_rate: c,
            resubmit: f64::from(rng.u8(..2)),
            ..mmcn(a, b, servers, capacity)
        };
        let Ok(queue) = Queue::new(narrow::<T>(q)) else { continue };
        let t = T::narrow(t);
        for p in [
            queue.wait_over(t),
            queue.wait_over_given(servers + 40, t),
            queue.served_given(servers + 40),
        ]
        .into_iter()
        .flatten()
        {
            assert!((0.0..=1.0).contains(&p.into()), "{p:?} at {t:?} for {q:?}");
        }
        for t in [queue.wait_quantile(T::narrow(0.9)), queue.mean_wait_given(servers + 40)]
            .into_iter()
            .flatten()
        {
            assert!((0.0..=f64::MAX).contains(&t.into()), "{t:?} for {q:?}");
        }
    }
}

#[test]
fn extreme_rates_never_give_a_wild_number() {
    any_magnitudes_give_an_error_or_a_probability::<f64>(320.0);
    any_magnitudes_give_an_error_or_a_probability::<f32>(42.0);
}

#[test]
fn bad_questions_are_refused() {
    let (queue, work) = (Queue::new(PAPER).unwrap(), &mut [0.0; fill_work_len(51)]);
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        assert_eq!(queue.wait_over(bad), Err(Error::Time));
        assert_eq!(queue.wait_over_given(9, bad), Err(Error::Time));
        assert_eq!(queue.wait_quantile(bad), Err(Error::Probability));
        assert_eq!(queue.fills_within(7, bad, 1e-9, work), Err(Error::Time));
    }
    assert_eq!(queue.wait_quantile(1.0), Err(Error::Probability));
    assert_eq!(queue.wait_over_given(50, 1.0), Err(Error::State));
    assert_eq!(queue.fills_within(51, 1.0, 1e-9, work), Err(Error::State));
    assert_eq!(queue.fills_within(7, 1.0, 1e-9, &mut work[1..]), Err(Error::ShortWork));

    let crowd =
        Queue::new(QueueParams { renege_rate: 1e-9, capacity: UNBOUNDED, ..PAPER }).unwrap();
    assert_near(crowd.wait_over(1.0).unwrap(), 1.0, 1e-13);
    assert_eq!(crowd.wait_over(1e8), Err(Error::LineTooLong));
    assert_eq!(crowd.mean_wait_given(MAX_CAPACITY + 1), Err(Error::State));
    assert_eq!(crowd.fills_within(7, 1.0, 1e-9, work), Err(Error::Unbounded));
}

/// The values are sums of negative binomial terms, by mpmath at 40 digits. The logarithm of one
/// term is a difference of numbers near `t`, which would cost a further three digits.
#[test]
fn a_long_line_with_rare_reneging_keeps_its_digits() {
    for (exponent, t, ahead, want) in [
        (-30, 4e6, 4_007_000, 0.409453754772805),
        (-26, 4e6, 4_121_000, 0.38476540706742174),
        (-24, 1e6, 1_030_000, 0.35009025468979543),
    ] {
        let q = QueueParams { renege_rate: 2.0_f64.powi(exponent), ..mmcn(1.0, 1.0, 1, 1 << 23) };
        let got = Queue::new(q).unwrap().wait_over_given(ahead + 1, t).unwrap();
        // The accuracy rule, with a sensitivity to `t` of about its root.
        assert_near(got, want, 16.0 * f64::EPSILON * (16.0 + t.sqrt()));
    }
}

/// With `servers` servers as fast as one task reneges, e^(-wait) is the `servers`-th least of
/// `ahead + servers` uniform draws, so the wait is at most t if fewer than that lie under e^(-t).
fn long_impatient_lines_hold<T: Precision>(relative: f64) {
    for (servers, ahead) in [(1, 2000), (1, 30_000_000), (3, 100_000), (40, 16_000_000)] {
        let rates = QueueParams { service_rate: 1.0, renege_rate: 1.0, ..Default::default() };
        let queue =
            Queue::new(narrow::<T>(QueueParams { servers, capacity: MAX_CAPACITY, ..rates }));
        let draws = f64::from(ahead + servers);
        for expected in [0.2, 1.0, 4.0] {
            let t = T::narrow((draws / (expected * f64::from(servers))).ln());
            let under = (-t.into()).exp();
            let (mut weight, mut want) = ((draws * (-under).ln_1p()).exp(), 0.0);
            for n in 0..1000 {
                want += if n >= servers { weight } else { 0.0 };
                weight *= (draws - f64::from(n)) / f64::from(n + 1) * under / (1.0 - under);
            }
            let got = queue.unwrap().wait_over_given(ahead + servers, t).unwrap().into();
            assert!(near(got, want, relative), "{got:e}, not {want:e}: {ahead} + {servers}");
        }
    }
}

#[test]
fn long_impatient_lines_match_order_statistics() {
    long_impatient_lines_hold::<f64>(1e-12);
    long_impatient_lines_hold::<f32>(1e-4);
}

/// Every length of this line is as likely. With one server as fast as a task reneges, the number
/// that have left by t is geometric with the mean e^t - 1, so the tail is 1 - (1 - e^-x) / x at
/// x = places / e^t.
#[test]
fn a_flat_line_of_millions_has_its_quantile_and_its_sizing() {
    let flat = QueueParams { renege_rate: 1.0, resubmit: 1.0, ..mmcn(1.0, 1.0, 1, 30_000_000) };
    let median = (f64::from(flat.capacity) / 1.593_624_260_040_04).ln();
    assert_near(Queue::new(flat).unwrap().wait_quantile(0.5).unwrap(), median, 1e-7);
    assert_near(Queue::new(narrow::<f32>(flat)).unwrap().wait_quantile(0.5).unwrap(), median, 1e-5);
    let target = |wait| bdq::Target { wait, p_wait_over: 0.5, ..Default::default() };
    assert_eq!([0.999, 1.001].map(|near| flat.min_servers(target(median * near))), [Ok(2), Ok(1)]);
}

fn queue(arrival_rate: f64, renege_rate: f64, servers: u32) -> QueueParams<f64> {
    QueueParams { renege_rate, ..mmcn(arrival_rate, 1.0, servers, UNBOUNDED) }
}

/// In deep overload the line holds about (arrivals - servers) / renege_rate tasks, and the wait is
/// close to ln(arrivals / servers) / renege_rate.
fn deep_overload_with_patient_tasks_holds<T: Precision>() {
    let crowd = Queue::new(narrow::<T>(queue(800.0, 0.01, 200))).unwrap();
    assert_near(crowd.wait_over(T::narrow(106.0)).unwrap(), 1.0, 1e-5);
    assert_near(crowd.wait_quantile(T::narrow(0.5)).unwrap(), 138.63, 1e-4);
    let quiet = Queue::new(narrow::<T>(queue(1.0, 0.01, 100))).unwrap();
    assert_near(quiet.wait_over_given(27_000, T::narrow(100.0)).unwrap(), 1.0, 1e-5);
    let smaller = Queue::new(narrow::<T>(queue(200.0, 0.02, 50))).unwrap();
    assert_near(smaller.wait_quantile(T::narrow(0.99)).unwrap(), 71.67, 1e-4);
    let (wait, p_wait_over) = (T::narrow(10.0), T::narrow(0.05));
    let target = bdq::Target { wait, p_wait_over, ..Default::default() };
    assert_eq!(narrow::<T>(queue(500.0, 0.1, 0)).min_servers(target), Ok(192));
    let flat = QueueParams { resubmit: 1.0, capacity: 1 << 25, ..queue(10.0, 1.0, 10) };
    let tail = Queue::new(narrow::<T>(flat)).unwrap().wait_over(T::narrow(14.38378));
    assert_near(tail.unwrap(), 0.4747, 1e-4);
}

#[test]
fn deep_overload_with_patient_tasks() {
    deep_overload_with_patient_tasks_holds::<f64>();
    deep_overload_with_patient_tasks_holds::<f32>();
}

#[test]
fn a_wait_given_the_state_needs_no_steady_state() {
    let flooded = queue(12.0, 0.0, 10);
    assert_eq!(Queue::new(flooded), Err(Error::Unstable));
    // One ahead makes two stages of rate 10.
    assert_near(flooded.wait_over_given(11, 0.3).unwrap(), 4.0 * (-3.0_f64).exp(), 1e-14);
    assert_eq!((flooded.mean_wait_given(11), flooded.served_given(11)), (Ok(0.2), Ok(1.0)));
}

/// A plain `f32` sum along these lines would lose its terms. `f64` has nine digits to spare.
#[test]
fn long_lines_keep_their_latencies_in_single_precision() {
    let huge_pool = QueueParams {
        arrival_rate: 2_002_539.625,
        service_rate: 1.0,
        renege_rate: 0.00390625,
        servers: 2_003_139,
        capacity: 2_103_139,
        ..Default::default()
    };
    let overload = QueueParams {
        arrival_rate: 15_233.375,
        renege_rate: 0.009765625,
        servers: 1024,
        capacity: UNBOUNDED,
        ..huge_pool
    };
    let both =
        |params| (Queue::new(common::narrow::<f32>(params)).unwrap(), Queue::new(params).unwrap());
    let (single, double) = both(huge_pool);
    common::assert_near(
        f64::from(single.response_over(11.5).unwrap()),
        double.response_over(11.5).unwrap(),
        1e-4,
    );
    let (single, double) = both(overload);
    common::assert_near(
        f64::from(single.mean_wait_served().unwrap()),
        double.mean_wait_served().unwrap(),
        3e-5,
    );
}

/// At these times only a few of the tasks that found a full line have started, so their share is a
/// small difference. The values are the sums over all places, in 400 digits.
#[test]
fn latencies_keep_their_digits_where_a_full_line_just_drains() {
    let single = |params| Queue::new(narrow::<f32>(params)).unwrap();
    let response = single(mmcn(6.25, 1.0, 5, 85)).response_over(13.0);
    assert_near(response.unwrap(), 0.9353719877310564, 1e-5);
    let level = single(mmcn(10.5, 1.0, 7, 87)).service_level(8.5);
    assert_near(level.unwrap(), 0.011149640195204257, 2e-5);
    let response = Queue::new(mmcn(12.5, 1.0, 10, 413)).unwrap().response_over(38.0);
    assert_near(response.unwrap(), 0.9043077492003106, 5e-14);
}

/// From a quiet line to one of a thousand places. The values are the partial fractions of each
/// place's stages, in 900 digits.
#[test]
fn latencies_with_reneging_match_partial_fractions() {
    for (arrival_rate, renege_rate, servers, capacity, t, level, over) in [
        (8.0, 0.25, 10, UNBOUNDED, 0.5, 0.9096150929123842, 0.6687684821343868),
        (1.5, 2.0, 1, 6, 0.75, 0.4493574152841627, 0.5608370860563107),
        (60.0, 0.125, 50, 120, 2.0, 0.8333182935844383, 0.3975800817522918),
        (40.0, 0.0625, 16, UNBOUNDED, 7.5, 2.737282369623939e-15, 0.9999999999999993),
        (120.0, 0.125, 54, UNBOUNDED, 6.5, 0.281876406014626, 0.8262294951428975),
    ] {
        let params = QueueParams { capacity, ..queue(arrival_rate, renege_rate, servers) };
        let double = Queue::new(params).unwrap();
        assert_near(double.service_level(t).unwrap(), level, 2e-13);
        assert_near(double.response_over(t).unwrap(), over, 2e-13);
        let single = Queue::new(narrow::<f32>(params)).unwrap();
        assert_near(single.service_level(t as f32).unwrap(), level, 1e-4);
        assert_near(single.response_over(t as f32).unwrap(), over, 1e-4);
    }
}

/// Under such a load every admitted task takes the last place, so its wait is an Erlang law.
#[test]
fn a_quantile_under_a_vast_load_is_that_of_the_last_place() {
    for (load, places, late) in
        [(1e36, 6, 0.0625), (1e19, 5, 0.0078125), (1e41, 5, 0.5_f64.powi(19))]
    {
        let t =
            Queue::new(mmcn(load, 1.0, 1, 1 + places)).unwrap().wait_quantile(1.0 - late).unwrap();
        let terms = (1..places).rev().fold(1.0, |sum, k| 1.0 + sum * t / f64::from(k));
        assert_near(terms * (-t).exp(), late, 1e-13);
    }
}

/// Every admitted task takes the last place, so with one server its response is the fourth longest
/// of `places` + 4 patiences: the values are that binomial tail, in 50 digits.
#[test]
fn a_response_at_the_end_of_a_long_line_that_nobody_leaves_for_good() {
    for (places, t, want) in [
        (100_000, 43.5, 0.12403793785304369),
        (100_000, 44.25, 0.07460321201070637),
        (200_000, 46.5, 0.1067857856208554),
        (200_000, 47.0, 0.0757958102573976),
        (3_000_000, 58.0, 0.06729035817194286),
        (3_000_000, 60.0, 0.014351607532367753),
    ] {
        let params =
            QueueParams { renege_rate: 0.25, resubmit: 1.0, ..mmcn(1e20, 1.0, 1, 1 + places) };
        assert_near(Queue::new(params).unwrap().response_over(t).unwrap(), want, 1e-13);
    }
}
