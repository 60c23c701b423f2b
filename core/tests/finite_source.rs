//! Finite sources, against the general chain and the simpler models that they reduce to.

mod common;

use bdq::Chain;
use bdq::{Error, FiniteSource, FiniteSourceMetrics, FiniteSourceParams, Queue};
use bdq::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};
use common::{Precision, assert_near, mmcn, near, spread};

type Params = FiniteSourceParams<f64>;

fn model(arrival_rate: f64, sources: u32, servers: u32, capacity: u32) -> Params {
    Params { arrival_rate, service_rate: 1.0, sources, servers, capacity }
}

fn steady<T: Precision>(p: Params) -> Result<FiniteSourceMetrics<T>, Error> {
    let [arrival_rate, service_rate] = [p.arrival_rate, p.service_rate].map(T::narrow);
    let Params { sources, servers, capacity, .. } = p;
    FiniteSource::new(FiniteSourceParams {
        arrival_rate,
        service_rate,
        sources,
        servers,
        capacity,
    })?
    .steady()
}

fn fields<T: Precision>(m: FiniteSourceMetrics<T>) -> [f64; 13] {
    [
        m.p_block,
        m.p_wait,
        m.p_immediate,
        m.p_full,
        m.p_all_busy,
        m.p_empty,
        m.utilization,
        m.mean_in_system,
        m.mean_in_queue,
        m.mean_idle_sources,
        m.mean_wait,
        m.mean_response,
        m.throughput,
    ]
    .map(Into::into)
}

fn by_chain(p: Params) -> [f64; 13] {
    let [sources, c, capacity] = [p.sources, p.servers, p.capacity].map(|n| n as usize);
    let mut law = vec![0.0; sources.min(capacity) + 1];
    let rates =
        |n: usize| ((sources - n) as f64 * p.arrival_rate, n.min(c) as f64 * p.service_rate);
    Chain::from_fn(law.len(), rates).unwrap().distribution(&mut law).unwrap();
    let mean = |f: &dyn Fn(usize) -> usize| -> f64 {
        law.iter().enumerate().map(|(n, chance)| f(n) as f64 * chance).sum()
    };
    let (idle, busy) = (mean(&|n| sources - n), mean(&|n| n.min(c)));
    let (waiting, throughput) = (mean(&|n| n.saturating_sub(c)), busy * p.service_rate);
    let arrivals = |from, to| mean(&|n| (sources - n) * usize::from(from <= n && n < to)) / idle;
    [
        arrivals(capacity, usize::MAX),
        arrivals(c, capacity),
        arrivals(0, c),
        mean(&|n| (n == capacity).into()),
        mean(&|n| (n >= c).into()),
        law[0],
        busy / c as f64,
        busy + waiting,
        waiting,
        idle,
        waiting / throughput,
        (busy + waiting) / throughput,
        throughput,
    ]
}

fn check<T: Precision>(p: Params, want: [f64; 13]) {
    let relative = 4.0 * T::EPS * (16.0 + f64::from(p.sources));
    for (field, (got, want)) in fields(steady::<T>(p).unwrap()).into_iter().zip(want).enumerate() {
        let both_tiny = want < T::SMALLEST && (0.0..2.0 * T::SMALLEST).contains(&got);
        assert!(near(got, want, relative) || both_tiny, "{field} of {p:?}: {got:e}, not {want:e}");
    }
}

#[test]
fn the_general_chain_agrees() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let sources = spread(&mut rng, 1.0, 2000.0);
        let servers = spread(&mut rng, 1.0, 1.5 * sources);
        let capacity = [servers, servers + spread(&mut rng, 1.0, sources + 1.0), f64::INFINITY];
        let (reach, service_rate) = ([2.0, 1e6][rng.usize(..2)], spread(&mut rng, 1e-4, 1e4));
        let arrival_rate = service_rate * servers / sources * spread(&mut rng, 1.0 / reach, reach);
        let [arrival_rate, service_rate] =
            [arrival_rate, service_rate].map(|x| f64::from(x as f32));
        let [sources, servers, capacity] =
            [sources, servers, capacity[rng.usize(..3)]].map(|n| n as u32);
        let p = Params { arrival_rate, service_rate, sources, servers, capacity };
        let want = by_chain(p);
        check::<f64>(p, want);
        check::<f32>(p, want);
    }
}

#[test]
fn call_congestion_is_time_congestion_with_one_source_fewer() {
    let [more, fewer] = [41, 40].map(|sources| steady::<f64>(model(0.2, sources, 10, 10)).unwrap());
    assert_near(more.p_block, fewer.p_full, 1e-14);
}

#[test]
fn one_repairer_is_idle_as_often_as_erlang_b_blocks() {
    for (load, sources) in [(0.1, 5), (1e-3, 1000), (1.0 / 33_554_432.0, MAX_CAPACITY)] {
        let m = steady::<f64>(model(load, sources, 1, UNBOUNDED)).unwrap();
        // Reneging at the service rate makes every place a server, past the limit on servers.
        let dual = mmcn(1.0, load, 1, sources);
        let dual = Queue::new(bdq::QueueParams { renege_rate: load, ..dual }).unwrap();
        assert_near(m.p_empty, dual.blocking(), 1e-10);
    }
}

#[test]
fn a_server_for_each_source_gives_the_binomial_law() {
    let p = model(3.0, MAX_SERVERS, MAX_SERVERS, UNBOUNDED);
    assert_near(steady::<f64>(p).unwrap().utilization, 0.75, 1e-14);
    assert_near(steady::<f32>(p).unwrap().utilization, 0.75, 1e-5);
}

#[test]
fn many_slow_sources_give_poisson_arrivals() {
    let m = steady::<f64>(model(4.0 / f64::from(MAX_CAPACITY), MAX_CAPACITY, 5, 12)).unwrap();
    let want = Queue::new(mmcn(4.0, 1.0, 5, 12)).unwrap().steady().unwrap();
    assert_near(m.p_block, want.p_block, 1e-5);
    assert_near(m.p_full, want.p_block, 1e-5);
    assert_near(m.mean_wait, want.mean_wait, 1e-5);
}

#[test]
fn extreme_rates_keep_their_digits() {
    let idle = steady::<f64>(model(0.0, 9, 2, 4)).unwrap();
    assert_eq!((idle.p_empty, idle.mean_idle_sources, idle.mean_response), (1.0, 9.0, 1.0));
    assert_near(steady::<f64>(model(1e200, 2, 1, 2)).unwrap().p_immediate, 1e-200, 1e-14);
    // The chance of waiting is 1e-400, and the wait then half a service time.
    let slow = Params { service_rate: 1e-100, ..model(1e-300, 3, 2, 3) };
    assert_near(steady::<f64>(slow).unwrap().mean_wait, 0.5e-300, 1e-14);
}

#[test]
fn each_bad_input_names_its_cause() {
    for (p, want) in [
        (model(f64::NAN, 3, 1, 2), Error::ArrivalRate),
        (Params { service_rate: 0.0, ..model(1.0, 3, 1, 2) }, Error::ServiceRate),
        (model(1.0, 0, 1, 2), Error::NoSources),
        (model(1.0, MAX_CAPACITY + 1, 1, 2), Error::TooManySources),
        (model(1.0, 3, 0, 2), Error::NoServers),
        (model(1.0, 3, MAX_SERVERS + 1, UNBOUNDED), Error::TooManyServers),
        (model(1.0, 3, 1, 0), Error::CapacityBelowServers),
        (model(1.0, 3, 1, MAX_CAPACITY + 1), Error::CapacityTooLarge),
        (model(1e300, 3, 1, 2), Error::LoadTooHigh),
        (Params { service_rate: 1e-320, ..model(0.0, 3, 1, 2) }, Error::Overflow),
    ] {
        assert_eq!(steady::<f64>(p), Err(want));
    }
}

fn extremes_stay_in_range<T: Precision>(least: f64, most: f64) {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..30_000 {
        let [arrival_rate, service_rate] = [0; 2].map(|_| spread(&mut rng, least, most));
        let [sources, servers, places] = [0; 3].map(|_| spread(&mut rng, 0.9, 4e7) as u32);
        let capacity = if rng.bool() { UNBOUNDED } else { servers + places };
        let p = Params { arrival_rate, service_rate, sources, servers, capacity };
        let Ok(all) = steady::<T>(p).map(fields) else { continue };
        assert!(all.iter().all(|x| x.is_finite() && *x >= 0.0), "{p:?}: {all:?}");
        assert!(all[..7].iter().all(|x| *x <= 1.0), "{p:?}: {all:?}");
        assert!(near(all[..3].iter().sum(), 1.0, 8.0 * T::EPS), "{p:?}: {all:?}");
        assert!(near(all[7] + all[9], sources.into(), 4096.0 * T::EPS), "{p:?}: {all:?}");
    }
}

#[test]
fn no_input_gives_a_number_out_of_range() {
    extremes_stay_in_range::<f64>(5e-324, f64::MAX);
    extremes_stay_in_range::<f32>(1.5e-45, f32::MAX.into());
}

#[test]
fn a_wait_too_unlikely_for_the_type_keeps_its_mean() {
    let in_unit =
        |unit: f64| FiniteSourceParams { service_rate: unit, ..model(unit / 4096.0, 391, 26, 49) };
    let want = steady::<f64>(in_unit(1.0)).unwrap().mean_wait;
    for unit in [2.0_f64.powi(-84), 2.0_f64.powi(-110)] {
        assert_near(steady::<f32>(in_unit(unit)).unwrap().mean_wait, want / unit, 1e-5);
    }
}
