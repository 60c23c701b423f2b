//! The queue's steady state against the reference table, closed forms and its own laws.

mod common;

use bdq::{
    Error, MAX_CAPACITY, MAX_SERVERS, Metrics, Queue, QueueParams, UNBOUNDED, erlang_b, erlang_c,
};
use common::*;

fn fields<T: Precision>(m: Metrics<T>) -> [(&'static str, f64); 11] {
    [
        ("p_block", m.p_block),
        ("p_wait", m.p_wait),
        ("p_immediate", m.p_immediate),
        ("p_empty", m.p_empty),
        ("p_abandon", m.p_abandon),
        ("mean_in_system", m.mean_in_system),
        ("mean_in_queue", m.mean_in_queue),
        ("mean_wait", m.mean_wait),
        ("mean_response", m.mean_response),
        ("throughput", m.throughput),
        ("utilization", m.utilization),
    ]
    .map(|(name, value)| (name, value.into()))
}

fn steady(params: QueueParams<f64>) -> Metrics<f64> {
    Queue::new(params).unwrap().steady().unwrap()
}

fn table_holds<T: Precision>() {
    let mut worst: f64 = 0.0;
    for row in table("steady") {
        let params = narrow::<T>(row.queue());
        let queue = Queue::new(params).unwrap();
        let mut got = fields(queue.steady().unwrap()).to_vec();
        got.push(("p_block", queue.blocking().into()));
        let mut p = vec![
            T::default();
            if params.capacity == UNBOUNDED { 3 } else { params.capacity as usize + 1 }
        ];
        queue.distribution(&mut p).unwrap();
        got.push(("p_empty", p[0].into()));
        if params.capacity != UNBOUNDED {
            let now = queue.transient_metrics(&p).unwrap();
            got.extend(
                [
                    ("p_block", now.p_block),
                    ("p_wait", now.p_wait),
                    ("p_immediate", now.p_immediate),
                    ("mean_in_system", now.mean_in_system),
                    ("mean_in_queue", now.mean_in_queue),
                    ("utilization", now.utilization),
                ]
                .map(|(name, value)| (name, value.into())),
            );
        }
        let load = T::narrow(
            row.real("arrival_rate") / row.real("service_rate") / (1.0 - row.real("feedback")),
        );
        if params.capacity == params.servers {
            got.push(("p_block", erlang_b(load, params.servers).unwrap().into()));
        } else if params.capacity == UNBOUNDED && row.real("renege_rate") == 0.0 {
            got.push(("p_wait", erlang_c(load, params.servers).unwrap().into()));
        }
        let allowed = 16.0 * T::EPS * (16.0 + row.real("condition"));
        for (name, got) in got {
            let want = row.real(name);
            if want < T::SMALLEST {
                assert!((0.0..2.0 * T::SMALLEST).contains(&got), "{name} = {got:e} in {row:?}");
            } else {
                assert!(near(got, want, allowed), "{name} = {got:e} in {row:?}");
                worst = worst.max((got / want - 1.0).abs() / allowed);
            }
        }
    }
    println!("the worst error is {worst:.3} of what the accuracy rule allows");
}

#[test]
fn the_table_holds_in_f64() {
    table_holds::<f64>();
}

#[test]
fn the_table_holds_in_f32() {
    table_holds::<f32>();
}

#[test]
fn inputs_on_which_other_solvers_fail() {
    assert_near(steady(mmcn(0.1 + 0.2, 0.3, 1, 10)).mean_in_system, 5.0, 1e-14);
    let overloaded = steady(mmcn(2.0, 1.0, 1, 1100));
    assert_near(overloaded.p_block, 0.5, 1e-15);
    assert_near(overloaded.mean_in_system, 1099.0, 1e-15);
    // From the incomplete gamma function, in 256-bit arithmetic.
    assert_near(erlang_c(720.0, 750).unwrap(), 0.18535899063591096, 1e-13);
    assert_near(erlang_c(160.0, 171).unwrap(), 0.29100264013875066, 1e-13);
    assert_near(erlang_b(160.0, 171).unwrap(), 0.02572356081428328, 1e-13);
    assert_eq!(erlang_c(15.9, 14), Err(Error::Unstable));
}

#[test]
fn the_largest_sizes_are_ordinary() {
    // Ramanujan's series for the inverse of Erlang B at a load equal to the servers.
    let n = f64::from(MAX_SERVERS);
    let root = (std::f64::consts::PI * n / 2.0).sqrt();
    let inverse = root + 2.0 / 3.0 + root / (12.0 * n) - 4.0 / (135.0 * n);
    assert_near(erlang_b(n, MAX_SERVERS).unwrap(), 1.0 / inverse, 1e-14);
    assert_near(erlang_b(n as f32, MAX_SERVERS).unwrap(), 1.0 / inverse, 1e-6);

    let flat = steady(mmcn(1.0, 1.0, 1, MAX_CAPACITY));
    assert_near(flat.p_block, 1.0 / (f64::from(MAX_CAPACITY) + 1.0), 1e-14);
    assert_near(flat.mean_in_system, f64::from(MAX_CAPACITY) / 2.0, 1e-14);

    // With patience equal to the service time, the number in the system is Poisson.
    let crowd = steady(QueueParams { renege_rate: 1.0, ..mmcn(1e15, 1.0, 10, UNBOUNDED) });
    assert_near(crowd.mean_in_system, 1e15, 1e-14);
}

#[test]
fn no_arrivals_give_the_limits() {
    for zero in [0.0, -0.0] {
        for capacity in [3, 50, UNBOUNDED] {
            let queue = Queue::new(QueueParams { arrival_rate: zero, capacity, ..PAPER }).unwrap();
            let idle = Metrics {
                p_immediate: 1.0,
                p_empty: 1.0,
                mean_response: 1.0 / 25.5,
                ..Metrics::default()
            };
            assert_eq!((queue.steady(), queue.blocking()), (Ok(idle), 0.0));
            let mut p = [9.0; 51];
            queue.distribution(&mut p).unwrap();
            assert_eq!(p[..4], [1.0, 0.0, 0.0, 0.0]);
        }
        assert_eq!((erlang_b(zero, 300), erlang_c(zero, 3)), (Ok(0.0), Ok(0.0)));
    }
}

#[test]
fn rates_further_apart_than_the_range_of_the_type() {
    let light = steady(mmcn(1e-200, 1e200, 3, 50));
    assert_eq!((light.p_empty, light.throughput), (1.0, 1e-200));
    assert_near(light.mean_response, 1e-200, 1e-15);

    let heavy = steady(mmcn(1e200, 1e-200, 3, 50));
    assert_eq!((heavy.p_block, heavy.mean_in_system), (1.0, 50.0));
    assert_near(heavy.throughput, 3e-200, 1e-15);
    assert_near(heavy.mean_wait, 47.0 / 3e-200, 1e-15);

    // Whoever finds the one server busy leaves at once.
    let hasty = steady(QueueParams { renege_rate: 1e200, ..mmcn(1e-200, 1e-200, 1, 50) });
    assert_near(hasty.p_abandon, 0.5, 1e-15);
    assert_near(hasty.mean_wait, 0.5e-200, 1e-15);

    // The chance of waiting is load^4 / 24, which underflows; the wait is that over 4 service rates.
    assert_near(steady(mmcn(1e-300, 1e-200, 4, UNBOUNDED)).mean_wait, 1e-200 / 96.0, 1e-14);
    assert_near(
        steady(mmcn(1e-198, 1e-200, 700, UNBOUNDED)).mean_wait,
        2.986524042507543e-136,
        1e-12,
    );
}

/// The chance at the mean hardly depends on the rates, so the rule allows it little, however wide the law.
#[test]
fn the_middle_of_a_wide_distribution_keeps_its_digits() {
    for (rates, servers, len) in [
        ([5114.3994_f32, 0.19471815, 7.4048076e-5], 26_260, 43_222),
        ([840.5038, 0.031268932, 3.4459497e-6], 26_881, 36_753),
        ([52.514797, 52.514297, 5.439023e-6], 1, 2514),
    ] {
        let [arrival_rate, service_rate, renege_rate] = rates.map(f64::from);
        let death = |n: u32| {
            f64::from(n.min(servers)) * service_rate
                + f64::from(n.saturating_sub(servers)) * renege_rate
        };
        let mut weights = vec![1.0; 200_000];
        for n in (0..servers).rev() {
            weights[n as usize] = weights[n as usize + 1] * death(n + 1) / arrival_rate;
        }
        for n in servers + 1..200_000 {
            weights[n as usize] = weights[n as usize - 1] * arrival_rate / death(n);
        }
        let total: f64 = weights.iter().sum();
        let mean = weights.iter().zip(0..).map(|(w, n)| w * f64::from(n)).sum::<f64>() / total;

        let q = QueueParams { renege_rate, ..mmcn(arrival_rate, service_rate, servers, UNBOUNDED) };
        let mut p = vec![0.0_f32; len];
        Queue::new(narrow(q)).unwrap().distribution(&mut p).unwrap();
        for (n, &got) in p.iter().enumerate().skip(mean as usize - 50).take(100) {
            let rule = 16.0 * f64::from(f32::EPSILON) * (16.0 + 2.0 * (n as f64 - mean).abs());
            assert_near(got, weights[n] / total, rule);
        }
    }
}

#[test]
fn an_unbounded_distribution_is_cut_and_not_rescaled() {
    for (servers, len) in [(10, 5), (10, 11), (10, 60), (200, 95), (90, 150)] {
        let poisson = QueueParams { renege_rate: 1.0, ..mmcn(100.0, 1.0, servers, UNBOUNDED) };
        let (mut p, mut want) = (vec![0.0; len], (-100.0_f64).exp());
        Queue::new(poisson).unwrap().distribution(&mut p).unwrap();
        for (n, got) in p.into_iter().enumerate() {
            assert_near(got, want, 1e-13);
            want *= 100.0 / (n + 1) as f64;
        }
    }
}

#[test]
fn probabilities_sum_to_one_and_flow_balances() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let q = random_queue(&mut rng, 1e6, 1e6);
        let m = steady(q);
        assert_near(m.p_block + m.p_wait + m.p_immediate, 1.0, 1e-14);
        assert_near(m.p_block + m.p_abandon + m.throughput / q.arrival_rate, 1.0, 1e-12);
    }
}

#[test]
fn rescaling_time_changes_nothing() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..5_000 {
        let (q, unit) = (random_queue(&mut rng, 1e4, 1e4), spread(&mut rng, 1e-200, 1e200));
        let scaled = steady(rescaled(q, unit));
        for ((name, got), (_, want)) in fields(scaled).into_iter().zip(fields(steady(q))) {
            let unit = match name {
                "mean_wait" | "mean_response" => 1.0 / unit,
                "throughput" => unit,
                _ => 1.0,
            };
            assert!(
                want.min(want * unit) < 1e-290 || near(got, want * unit, 1e-10),
                "{name} of {q:?}"
            );
        }
    }
}

#[test]
fn blocking_rises_with_load() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let q = random_queue(&mut rng, 1e5, 1e5);
        let [low, high] = [1.0, 1.000001].map(|more| {
            Queue::new(QueueParams { arrival_rate: q.arrival_rate * more, ..q }).unwrap().blocking()
        });
        assert!(low < high || high < 1e-290, "{q:?}");
    }
}

fn any_magnitudes_give_an_error_or_results_in_range<T: Precision>(range: f64) {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut answered = 0;
    for _ in 0..100_000 {
        let servers = spread(&mut rng, 1.0, 1.6e7) as u32;
        let capacity = if rng.u8(..4) == 0 {
            UNBOUNDED
        } else {
            servers + spread(&mut rng, 0.5, 1.6e7) as u32
        };
        let [arrival_rate, service_rate, renege_rate] =
            [(); 3].map(|()| 10f64.powf(range * (2.0 * rng.f64() - 1.0)));
        let q = narrow::<T>(QueueParams {
            renege_rate,
            ..mmcn(arrival_rate, service_rate, servers, capacity)
        });
        let Ok(queue) = Queue::new(q) else { continue };
        assert!((0.0..=1.0).contains(&queue.blocking().into()), "{q:?}");
        let Ok(metrics) = queue.steady() else { continue };
        for (name, value) in fields(metrics) {
            let most = if name.starts_with("p_") || name == "utilization" { 1.0 } else { f64::MAX };
            assert!((0.0..=most).contains(&value), "{name} = {value:e} for {q:?}");
        }
        let [block, abandon, served] =
            [metrics.p_block, metrics.p_abandon, metrics.throughput / q.arrival_rate]
                .map(Into::into);
        assert!(
            q.arrival_rate.into() == 0.0 || near(block + abandon + served, 1.0, 4096.0 * T::EPS),
            "{q:?}: {metrics:?}"
        );
        answered += 1;
    }
    assert!(answered > 70_000);
}

#[test]
fn extreme_rates_never_give_a_wild_number() {
    any_magnitudes_give_an_error_or_results_in_range::<f64>(320.0);
    any_magnitudes_give_an_error_or_results_in_range::<f32>(42.0);
}

#[test]
fn each_bad_field_has_its_own_error() {
    let refused = |params| Queue::<f64>::new(params).unwrap_err();
    for bad in [f64::NAN, f64::INFINITY, -1e-300] {
        assert_eq!(refused(QueueParams { arrival_rate: bad, ..PAPER }), Error::ArrivalRate);
        assert_eq!(refused(QueueParams { service_rate: bad, ..PAPER }), Error::ServiceRate);
        assert_eq!(refused(QueueParams { renege_rate: bad, ..PAPER }), Error::RenegeRate);
        assert_eq!(refused(QueueParams { feedback: bad, ..PAPER }), Error::Feedback);
        assert_eq!(refused(QueueParams { resubmit: bad, ..PAPER }), Error::Resubmit);
        assert_eq!(erlang_b(bad, 3), Err(Error::Load));
    }
    assert_eq!(refused(QueueParams { service_rate: 0.0, ..PAPER }), Error::ServiceRate);
    assert_eq!(refused(QueueParams { feedback: 1.0, ..PAPER }), Error::Feedback);
    assert_eq!(refused(QueueParams { servers: 0, ..PAPER }), Error::NoServers);
    assert_eq!(refused(QueueParams { capacity: 0, ..PAPER }), Error::CapacityBelowServers);
    assert_eq!(
        refused(QueueParams { capacity: MAX_CAPACITY + 1, ..PAPER }),
        Error::CapacityTooLarge
    );
    assert_eq!(refused(mmcn(1.0, 1.0, MAX_SERVERS + 1, UNBOUNDED)), Error::TooManyServers);
    assert_eq!(refused(mmcn(90.0, 30.0, 3, UNBOUNDED)), Error::Unstable);
    assert_eq!(
        refused(QueueParams { resubmit: 1.0, capacity: UNBOUNDED, ..PAPER }),
        Error::Unstable
    );
    assert_eq!(
        refused(QueueParams { renege_rate: 1e-300, capacity: UNBOUNDED, ..PAPER }),
        Error::QueueTooLong
    );

    let (queue, mut p) = (Queue::new(PAPER).unwrap(), [0.5; 51]);
    assert_eq!(queue.distribution(&mut p[..50]), Err(Error::ShortBuffer));
    assert_eq!(p, [0.5; 51]);
    assert_eq!(queue.transient_metrics(&p), Err(Error::NotADistribution));
}

#[test]
fn a_load_beyond_the_range_of_the_type_still_has_a_response_if_tasks_give_up() {
    let (arrival_rate, service_rate, renege_rate) = (1e200_f64, 1e-200, 1e200);
    let params = QueueParams {
        arrival_rate,
        service_rate,
        renege_rate,
        servers: 1,
        capacity: 3,
        ..Default::default()
    };
    let metrics = Queue::new(params).unwrap().steady().unwrap();
    // The server is always busy, and the weights of 1, 2 and 3 tasks are 1, 1 and 1/2.
    assert_eq!(metrics.utilization, 1.0);
    assert!((metrics.mean_response * arrival_rate - 1.8 / 0.8).abs() < 1e-14, "{metrics:?}");
}
