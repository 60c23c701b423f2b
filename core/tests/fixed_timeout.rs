//! The queue with a fixed timeout: its table, its definition, its limits and a simulation.

mod common;

use bdq::sim::{AdmitAll, Pool, Simulator, Tally, Traffic};
use bdq::{Error, FixedTimeout, FixedTimeoutMetrics, FixedTimeoutParams, Queue};
use bdq::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};
use common::{Precision, assert_near, mmcn, near, spread, table};

type Params = FixedTimeoutParams<f64>;

fn model(arrival_rate: f64, servers: u32, capacity: u32, timeout: f64) -> Params {
    Params { arrival_rate, service_rate: 1.0, servers, capacity, timeout }
}

fn steady<T: Precision>(p: Params) -> Result<FixedTimeoutMetrics<T>, Error> {
    let [arrival_rate, service_rate, timeout] =
        [p.arrival_rate, p.service_rate, p.timeout].map(T::narrow);
    let Params { servers, capacity, .. } = p;
    FixedTimeout::new(FixedTimeoutParams {
        arrival_rate,
        service_rate,
        servers,
        capacity,
        timeout,
    })?
    .steady()
}

/// Every field, of this model's measures or of the queue's.
macro_rules! fields {
    ($metrics:expr) => {{
        let m = $metrics;
        [
            m.p_block,
            m.p_wait,
            m.p_immediate,
            m.p_empty,
            m.p_abandon,
            m.utilization,
            m.mean_in_system,
            m.mean_in_queue,
            m.mean_wait,
            m.mean_response,
            m.throughput,
        ]
        .map(Into::<f64>::into)
    }};
}

#[track_caller]
fn check<T: Precision>(p: Params, want: [f64; 11], relative: f64) {
    for (field, (got, want)) in fields!(steady::<T>(p).unwrap()).into_iter().zip(want).enumerate() {
        let both_tiny = want < T::SMALLEST && (0.0..2.0 * T::SMALLEST).contains(&got);
        assert!(near(got, want, relative) || both_tiny, "{field} of {p:?}: {got:e}, not {want:e}");
    }
}

/// The weight of every state, as logarithms, with each Poisson tail summed from far beyond it.
fn definition(p: Params) -> [f64; 11] {
    let add = |a: f64, b: f64| a.max(b) + (-(a - b).abs()).exp().ln_1p();
    let (c, top) = (p.servers as usize, p.capacity as usize);
    let (load, x) = (p.arrival_rate / p.service_rate, c as f64 * p.service_rate * p.timeout);
    let mut at = vec![-x];
    (1..top + 2 * x as usize + 200).for_each(|k| at.push(at[k - 1] + (x / k as f64).ln()));
    let mut from = at.clone();
    (1..at.len()).rev().for_each(|k| from[k - 1] = add(from[k - 1], from[k]));
    let mut plain = vec![0.0];
    (1..=top).for_each(|n| plain.push(plain[n - 1] + (load / n.min(c) as f64).ln()));
    let ln_weight = |n: usize| plain[n] + from[n.saturating_sub(c)];
    let ln_total = (0..=top).map(ln_weight).reduce(add).unwrap();
    let mean = |f: &dyn Fn(usize) -> usize| -> f64 {
        (0..=top).map(|n| f(n) as f64 * (ln_weight(n) - ln_total).exp()).sum()
    };
    let share = |states: std::ops::Range<usize>| mean(&|n| states.contains(&n).into());
    let (busy, waiting) = (mean(&|n| n.min(c)), mean(&|n| n.saturating_sub(c)));
    let admitted = p.arrival_rate * share(0..top);
    [
        share(top..top + 1),
        share(c..top),
        share(0..c),
        share(0..1),
        (c..top).map(|n| (plain[n] + at[n - c] - ln_total).exp()).sum(),
        busy / c as f64,
        busy + waiting,
        waiting,
        waiting / admitted,
        (busy + waiting) / admitted,
        busy * p.service_rate,
    ]
}

#[test]
fn the_table_holds() {
    for row in table("fixed_timeout") {
        let [arrival_rate, service_rate, timeout] =
            ["arrival_rate", "service_rate", "timeout"].map(|column| row.real(column));
        let (servers, capacity) = (row.count("servers"), row.count("capacity"));
        let m = steady::<f64>(Params { arrival_rate, service_rate, servers, capacity, timeout });
        let m = m.unwrap();
        assert_near(m.p_block, row.real("p_block"), 2e-13);
        assert_near(m.p_abandon, row.real("p_abandon"), 2e-13);
        assert_near(m.mean_in_queue, row.real("mean_in_queue"), 2e-13);
        assert_near(m.throughput, row.real("throughput"), 2e-13);
    }
}

#[test]
fn every_method_matches_the_definition() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..4000 {
        let (servers, places) = (spread(&mut rng, 1.0, 200.0), spread(&mut rng, 0.8, 600.0));
        let (servers, places) = (servers.floor(), places.floor());
        let reach = [1e6, 3.0, 1.0 + 2.0 / (places + 1.0), 1.0][rng.usize(..4)];
        let load = servers * spread(&mut rng, 1.0 / reach, reach);
        let services = [spread(&mut rng, 1e-9, 1e3), (places + 1.0) * spread(&mut rng, 0.5, 2.0)];
        let timeout = services[rng.usize(..2)] / servers;
        let [load, timeout] = [load, timeout].map(|x| f64::from(x as f32));
        let p = model(load, servers as u32, (servers + places) as u32, timeout);
        let want = definition(p);
        check::<f64>(p, want, 1e-9);
        check::<f32>(p, want, 4.0 * f32::EPS * (64.0 + servers + places + timeout * servers));
    }
}

#[test]
fn an_unbounded_line_is_a_very_long_one() {
    for (load, timeout) in [(0.1, 3.0), (3.99, 1e-7), (4.0, 20.0), (4.01, 30.0), (50.0, 2.0)] {
        let want = definition(model(load, 4, 1000, timeout));
        let want = std::array::from_fn(|field| if field == 0 { 0.0 } else { want[field] });
        check::<f64>(model(load, 4, UNBOUNDED, timeout), want, 1e-11);
    }
}

#[test]
fn an_endless_timeout_gives_the_plain_queue() {
    for (load, servers, capacity) in [
        (0.0, 2, 5),
        (2.0, 3, UNBOUNDED),
        (3.0, 3, 40),
        (1e200, 3, 40),
        (7.0, 5, 5),
        (16_777_000.0, MAX_SERVERS, UNBOUNDED),
        (16_777_216.0, MAX_SERVERS, MAX_CAPACITY),
    ] {
        let want =
            fields!(Queue::new(mmcn(load, 1.0, servers, capacity)).unwrap().steady().unwrap());
        for timeout in [1e9, 1e300, f64::INFINITY] {
            check::<f64>(model(load, servers, capacity, timeout), want, 1e-9);
        }
    }
}

#[test]
fn no_time_to_wait_gives_erlang_b() {
    for (load, servers) in [(0.01, 20), (5.0, 5), (1e6, 3), (16_777_216.0, MAX_SERVERS)] {
        for (timeout, capacity) in [(0.0, servers + 1), (-0.0, UNBOUNDED), (1e-100, servers + 50)] {
            let m = steady::<f64>(model(load, servers, capacity, timeout)).unwrap();
            assert_near(m.p_abandon, bdq::erlang_b(load, servers).unwrap(), 1e-13);
            assert_near(m.mean_wait, m.p_abandon * timeout, 1e-13);
        }
    }
}

#[test]
fn the_longest_lines_keep_their_balance() {
    let places = f64::from(1 << 24);
    for (load, timeout) in
        [(1.0, places), (1.0, places - 9000.0), (1.5, places / 1.5), (3.0, places)]
    {
        let p = model(load, 1, 1 << 24, timeout);
        let m = steady::<f64>(p).unwrap();
        assert_near(m.throughput, 1.0 - m.p_empty, 1e-12);
        assert_near(m.p_block + m.p_abandon + m.throughput / load, 1.0, 1e-14);
        assert_near(steady::<f32>(p).unwrap().mean_in_queue, m.mean_in_queue, 1e-4);
    }
}

#[test]
fn the_unit_of_time_does_not_matter() {
    let p = model(9.0, 8, 30, 2.0);
    for unit in [1e-200, 1e200] {
        let mut want = definition(p);
        (want[8], want[9], want[10]) = (want[8] / unit, want[9] / unit, want[10] * unit);
        let scaled =
            Params { arrival_rate: 9.0 * unit, service_rate: unit, timeout: 2.0 / unit, ..p };
        check::<f64>(scaled, want, 1e-12);
    }
    // The chance of waiting is 1e-400 / 24, and the wait then (1 - exp(-4)) / 4 service times.
    let slow = Params { service_rate: 1e-200, ..model(1e-300, 4, UNBOUNDED, 1e200) };
    let want = 1e-200 / 96.0 * (1.0 - (-4.0_f64).exp());
    assert_near(steady::<f64>(slow).unwrap().mean_wait, want, 1e-12);
}

#[test]
fn a_simulation_agrees() {
    let (p, end) = (model(3.5, 3, 7, 0.9), 300_000.0);
    let Params { arrival_rate, service_rate, servers, capacity, timeout } = p;
    let pool = Pool { servers, capacity, timeout, ..Default::default() };
    let tasks = Traffic::poisson(arrival_rate, service_rate).tasks(2).unwrap();
    let tasks = tasks.take_while(|task| task.arrival < end);
    let mut tally = Tally::new(0.0..end).unwrap();
    Simulator::<3, 4>::new().run(&pool, tasks, &mut AdmitAll, |fate| tally.record(fate)).unwrap();
    let (m, simulated) = (steady::<f64>(p).unwrap(), tally.metrics());
    assert_near(m.p_block, simulated.p_block, 0.02);
    assert_near(m.p_wait, simulated.p_wait, 0.02);
    assert_near(m.p_abandon, simulated.p_abandon, 0.02);
    assert_near(m.mean_wait, simulated.mean_wait, 0.02);
    assert_near(m.mean_in_system, simulated.mean_in_system, 0.02);
}

#[test]
fn each_bad_input_names_its_cause() {
    for (p, want) in [
        (model(-1.0, 1, 2, 1.0), Error::ArrivalRate),
        (Params { service_rate: 0.0, ..model(1.0, 1, 2, 1.0) }, Error::ServiceRate),
        (model(1.0, 0, 2, 1.0), Error::NoServers),
        (model(1.0, MAX_SERVERS + 1, UNBOUNDED, 1.0), Error::TooManyServers),
        (model(1.0, 1, 0, 1.0), Error::CapacityBelowServers),
        (model(1.0, 1, MAX_CAPACITY + 1, 1.0), Error::CapacityTooLarge),
        (model(1.0, 1, 2, -1.0), Error::Timeout),
        (model(1.0, 1, 2, f64::NAN), Error::Timeout),
        (model(1.0, 1, UNBOUNDED, f64::INFINITY), Error::Unstable),
        (model(1e10, 1, UNBOUNDED, 1e300), Error::TimeoutTooLong),
        (model(1e300, 1, 2, 1.0), Error::LoadTooHigh),
        (Params { service_rate: 1e-320, ..model(0.0, 1, 2, 1.0) }, Error::Overflow),
    ] {
        assert_eq!(steady::<f64>(p), Err(want));
    }
}

fn extremes_stay_in_range<T: Precision>(least: f64, most: f64) {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..100_000 {
        let mut real = || match rng.u8(..8) {
            0 => [0.0, least, most, f64::INFINITY][rng.usize(..4)],
            1 | 2 => 1.0,
            3 | 4 => spread(&mut rng, 1e-9, 1e9),
            _ => spread(&mut rng, least, most),
        };
        let (arrival_rate, service_rate, timeout) = (real(), real(), real());
        let [servers, places] = [0; 2].map(|_| spread(&mut rng, 0.9, 2e7) as u32);
        let capacity = if rng.u8(..4) == 0 { UNBOUNDED } else { servers + places };
        let p = Params { arrival_rate, service_rate, servers, capacity, timeout };
        let Ok(m) = steady::<T>(p) else { continue };
        let all = fields!(m);
        assert!(all.iter().all(|x| x.is_finite() && *x >= 0.0), "{p:?}: {m:?}");
        assert!(all[..6].iter().all(|x| *x <= 1.0), "{p:?}: {m:?}");
        assert!(near(all[..3].iter().sum(), 1.0, 8.0 * T::EPS), "{p:?}: {m:?}");
        assert!(capacity == UNBOUNDED || all[7] <= f64::from(places) * 1.0001, "{p:?}: {m:?}");
    }
}

#[test]
fn no_input_gives_a_number_out_of_range() {
    extremes_stay_in_range::<f64>(5e-324, f64::MAX);
    extremes_stay_in_range::<f32>(1.5e-45, f32::MAX.into());
}

#[test]
fn a_load_within_a_rounding_of_one_is_not_taken_for_one() {
    let (arrival_rate, service_rate) = (306_406_948_864.0_f32, 102_135_652_352.0);
    let params = FixedTimeoutParams {
        arrival_rate,
        service_rate,
        servers: 3,
        capacity: UNBOUNDED,
        timeout: 0.04,
    };
    let metrics = FixedTimeout::new(params).unwrap().steady().unwrap();
    // The timeout is out of reach, and nearly every task waits, as in M/M/c.
    let spare = 3.0 * f64::from(service_rate) - f64::from(arrival_rate);
    common::assert_near(metrics.mean_wait, 1.0 / spare, 1e-5);
}

/// No service ends within such a timeout, and every server is busy. So the line is a loss system
/// of its own, whose load is the arrivals within one timeout.
#[test]
fn a_timeout_far_under_a_service_keeps_its_digits() {
    for (servers, service_rate) in [(1, 2.0_f64.powi(-70)), (5_000_000, 1.1e-21_f32.into())] {
        let (arrival_rate, timeout) = (0.125, f64::from(1.3e-22_f32));
        let params = Params { service_rate, ..model(arrival_rate, servers, servers + 1, timeout) };
        let m = steady::<f32>(params).unwrap();
        assert_near(m.mean_in_queue, arrival_rate * timeout, 1e-5);
        assert_near(m.p_block, arrival_rate * timeout, 1e-5);
        assert_near(m.mean_wait, timeout, 1e-5);
    }
}
