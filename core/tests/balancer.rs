//! A balancer before a pool.

mod common;

use bdq::sim::{AdmitAll, Distribution, Fate, Pool, Simulator, Task, Traffic};
use bdq::{Balancer, BalancerMetrics, BalancerParams, Error, MAX_SERVERS, Queue, UNBOUNDED};
use common::{Precision, assert_near, mmcn, spread};

const SITE: BalancerParams<f64> =
    BalancerParams { arrival_rate: 7.0, balancer_rate: 12.0, service_rate: 3.0, servers: 3 };

fn steady<T: Precision>(b: BalancerParams<f64>) -> Result<BalancerMetrics<T>, Error> {
    let [arrival_rate, balancer_rate, service_rate] =
        [b.arrival_rate, b.balancer_rate, b.service_rate].map(T::narrow);
    Balancer::new(BalancerParams { arrival_rate, balancer_rate, service_rate, servers: b.servers })?
        .steady()
}

fn fields<T: Precision>(m: BalancerMetrics<T>) -> [f64; 8] {
    [
        m.balancer_response,
        m.pool_response,
        m.mean_response,
        m.mean_wait,
        m.mean_in_system,
        m.pool_p_wait,
        m.balancer_utilization,
        m.pool_utilization,
    ]
    .map(Into::into)
}

/// Equations 1 to 3 of Shrivastava and Goswami, term by term, in the order of `fields`.
fn textbook(b: BalancerParams<f64>) -> [f64; 8] {
    let (servers, load) = (f64::from(b.servers), b.arrival_rate / b.service_rate);
    let (mut below, mut term) = (0.0, 1.0);
    for k in 1..=b.servers {
        below += term;
        term *= load / f64::from(k);
    }
    let queued = term / (1.0 - load / servers);
    let p_wait = queued / (below + queued);
    let pool_wait = p_wait / (servers * b.service_rate - b.arrival_rate);
    let busy = b.arrival_rate / b.balancer_rate;
    let (first, second) = (1.0 / b.balancer_rate / (1.0 - busy), 1.0 / b.service_rate + pool_wait);
    let both = first + second;
    [
        first,
        second,
        both,
        busy * first + pool_wait,
        b.arrival_rate * both,
        p_wait,
        busy,
        load / servers,
    ]
}

/// The largest relative error of any measure, over random systems in units up to `unit` from 1.
fn worst_error<T: Precision>(unit: f64) -> f64 {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut worst = 0.0_f64;
    for _ in 0..20_000 {
        let round = |x| T::narrow(x).into();
        let servers = spread(&mut rng, 1.0, 100.0).round();
        let arrival_rate = round(spread(&mut rng, 1.0 / unit, unit));
        let b = BalancerParams {
            arrival_rate,
            balancer_rate: round(arrival_rate / spread(&mut rng, 1e-3, 0.99)),
            service_rate: round(arrival_rate / servers / spread(&mut rng, 0.3, 0.99)),
            servers: servers as u32,
        };
        for (got, want) in fields(steady::<T>(b).unwrap()).into_iter().zip(textbook(b)) {
            assert!(got.is_finite(), "{b:?}");
            worst = worst.max((got / want - 1.0).abs());
        }
    }
    worst
}

#[test]
fn matches_the_textbook_formulas_in_any_unit() {
    let (double, single) = (worst_error::<f64>(1e200), worst_error::<f32>(1e20));
    println!("worst relative error: f64 {double:.1e}, f32 {single:.1e}");
    assert!(double < 256.0 * f64::EPS && single < 256.0 * f32::EPS);
}

/// Follows tasks through both stages, so it does not assume that the stages are independent.
#[test]
fn matches_a_simulation() {
    const TASKS: u32 = 2_000_000;
    let (mut simulator, mut passed) = (Simulator::<3, 1000>::new(), Vec::new());
    let (mut balancer, mut pool, mut wait) = (0.0, 0.0, 0.0);
    let tasks = Traffic::poisson(SITE.arrival_rate, SITE.balancer_rate).tasks(2).unwrap();
    let at_balancer = |fate: Fate| {
        (balancer, wait) = (balancer + fate.response(), wait + fate.wait);
        passed.push(fate.end);
    };
    simulator
        .run(&Pool::default(), tasks.take(TASKS as usize), &mut AdmitAll, at_balancer)
        .unwrap();
    let works = Distribution::Exponential { mean: 1.0 / SITE.service_rate }.samples(2).unwrap();
    let tasks =
        passed.into_iter().zip(works).map(|(arrival, work)| Task { arrival, work, class: 0 });
    let at_pool = |fate: Fate| (pool, wait) = (pool + fate.response(), wait + fate.wait);
    let servers = Pool { servers: SITE.servers, ..Default::default() };
    simulator.run(&servers, tasks, &mut AdmitAll, at_pool).unwrap();
    let sums = [balancer, pool, balancer + pool, wait];
    for (got, sum) in fields(steady::<f64>(SITE).unwrap()).into_iter().zip(sums) {
        assert_near(got, sum / f64::from(TASKS), 0.02);
    }
}

#[test]
fn reduces_to_the_queue() {
    let queue = |rate, servers| Queue::new(mmcn(7.0, rate, servers, UNBOUNDED))?.steady();
    let instant_balancer = steady::<f64>(BalancerParams { balancer_rate: 1e200, ..SITE }).unwrap();
    assert_near(instant_balancer.mean_response, queue(3.0, 3).unwrap().mean_response, 1e-15);
    let instant_pool = steady::<f64>(BalancerParams { service_rate: 1e200, ..SITE }).unwrap();
    assert_near(instant_pool.mean_response, queue(12.0, 1).unwrap().mean_response, 1e-15);
    assert_near(instant_pool.mean_wait, queue(12.0, 1).unwrap().mean_wait, 1e-15);
}

#[test]
fn no_arrivals_leave_the_two_service_times() {
    let idle = steady::<f64>(BalancerParams { arrival_rate: 0.0, ..SITE }).unwrap();
    assert_eq!(
        fields(idle),
        [1.0 / 12.0, 1.0 / 3.0, 1.0 / 12.0 + 1.0 / 3.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    );
}

#[test]
fn a_balancer_one_rounding_from_saturation_is_exact() {
    let params = BalancerParams { balancer_rate: 7.0_f64.next_up(), ..SITE };
    assert_eq!(steady::<f64>(params).unwrap().balancer_response, 2.0_f64.powi(50));
    assert_eq!(Balancer::new(params).unwrap().params(), params);
}

#[test]
fn each_refusal_names_its_cause() {
    let slow = |rate| BalancerParams { balancer_rate: rate, ..SITE };
    for (params, error) in [
        (BalancerParams { arrival_rate: -1.0, ..SITE }, Error::ArrivalRate),
        (BalancerParams { arrival_rate: f64::NAN, ..SITE }, Error::ArrivalRate),
        (BalancerParams { service_rate: 0.0, ..SITE }, Error::ServiceRate),
        (BalancerParams { servers: 0, ..slow(1.0) }, Error::NoServers),
        (BalancerParams { servers: MAX_SERVERS + 1, ..SITE }, Error::TooManyServers),
        (slow(0.0), Error::BalancerRate),
        (slow(f64::INFINITY), Error::BalancerRate),
        (slow(7.0), Error::BalancerUnstable),
        (BalancerParams { arrival_rate: 9.0, ..SITE }, Error::PoolUnstable),
        (BalancerParams { arrival_rate: 13.0, ..SITE }, Error::BalancerUnstable),
    ] {
        assert_eq!(steady::<f64>(params), Err(error), "{params:?}");
        assert_eq!(steady::<f32>(params), Err(error), "{params:?}");
    }
    let glacial = BalancerParams { arrival_rate: 0.0, ..slow(1e-310) };
    assert_eq!(steady::<f64>(glacial), Err(Error::Overflow));
}

#[test]
fn any_bits_give_finite_measures_or_a_refusal() {
    fn check<T: Precision>(rng: &mut fastrand::Rng, real: fn(&mut fastrand::Rng) -> f64) -> bool {
        let [arrival_rate, balancer_rate, service_rate] = [(); 3].map(|()| real(rng));
        let servers = rng.u32(..) >> rng.u32(..32);
        let params = BalancerParams { arrival_rate, balancer_rate, service_rate, servers };
        let Ok(all) = steady::<T>(params).map(fields) else { return false };
        assert!(all.iter().all(|x| x.is_finite() && *x >= 0.0), "{params:?}: {all:?}");
        assert!(all[5..].iter().all(|share| *share <= 1.0), "{params:?}: {all:?}");
        true
    }
    let (mut rng, mut answered) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..200_000 {
        answered += u32::from(check::<f64>(&mut rng, |rng| f64::from_bits(rng.u64(..))));
        answered += u32::from(check::<f32>(&mut rng, |rng| f32::from_bits(rng.u32(..)).into()));
    }
    assert!(answered > 10_000, "only {answered} were answered");
}
