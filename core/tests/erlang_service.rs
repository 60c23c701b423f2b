//! M/E_k/1: the table, the paper, the models that it reduces to, and the extremes.

mod common;

use bdq::{
    ErlangService, ErlangServiceMetrics, ErlangServiceParams, Error, MAX_CAPACITY, MAX_PHASES,
    Queue, UNBOUNDED,
};
use common::*;

fn model<T: Precision>(
    arrival_rate: f64,
    service_rate: f64,
    phases: u32,
    capacity: u32,
) -> Result<ErlangService<T>, Error> {
    let (arrival_rate, service_rate) = (T::narrow(arrival_rate), T::narrow(service_rate));
    ErlangService::new(ErlangServiceParams { arrival_rate, service_rate, phases, capacity })
}

fn work<T: Precision>(model: &ErlangService<T>) -> Vec<T> {
    vec![T::narrow(f64::NAN); bdq::erlang_service_work_len(model.params().phases)]
}

fn steady<T: Precision>(model: Result<ErlangService<T>, Error>) -> ErlangServiceMetrics<T> {
    let model = model.unwrap();
    model.steady(&mut work(&model)).unwrap()
}

fn law<T: Precision>(model: Result<ErlangService<T>, Error>, len: u32) -> Vec<f64> {
    let (model, mut p) = (model.unwrap(), vec![T::narrow(f64::NAN); len as usize]);
    model.distribution(&mut p, &mut work(&model)).unwrap();
    p.into_iter().map(Into::into).collect()
}

/// The error in units of eps (16 + `condition`); the accuracy rule allows 16.
#[track_caller]
fn check<T: Precision>(got: impl Into<f64>, want: f64, condition: f64) -> f64 {
    let got = got.into();
    if (0.0..T::SMALLEST).contains(&got) && want < T::SMALLEST {
        return 0.0;
    }
    let unit = T::EPS * (16.0 + condition);
    assert_near(got, want, 16.0 * unit);
    (got / want - 1.0).abs() / unit
}

fn table_holds<T: Precision>() {
    let mut worst: f64 = 0.0;
    for row in table("erlang_service") {
        let (arrival, service) = (row.real("arrival_rate"), row.real("service_rate"));
        let capacity = row.count("capacity");
        let got = steady(model::<T>(arrival, service, row.count("phases"), capacity));
        let condition =
            if capacity == UNBOUNDED { service / (service - arrival) } else { capacity.into() };
        for (got, name) in [
            (got.p_block, "p_block"),
            (got.p_empty, "p_empty"),
            (got.mean_in_system, "mean_in_system"),
            (got.mean_wait, "mean_wait"),
            (got.mean_response, "mean_response"),
        ] {
            let error = check::<T>(got, row.real(name), condition);
            worst = worst.max(error * T::EPS * (16.0 + condition));
        }
    }
    println!("the worst relative error is {worst:.1e}");
}

#[test]
fn the_table_holds() {
    table_holds::<f64>();
    table_holds::<f32>();
}

#[test]
fn the_papers_misprints_are_corrected() {
    let light = steady(model::<f64>(20.0, 40.0, 4, UNBOUNDED));
    assert_near(light.mean_response, 0.040625, 1e-15);
    assert_near(light.mean_wait, 0.015625, 1e-15);
    let heavy = steady(model::<f64>(60.0, 70.0, 4, UNBOUNDED));
    assert_near(heavy.mean_in_system, 57.0 / 14.0, 1e-15);
    assert_near(heavy.mean_in_queue, 45.0 / 14.0, 1e-15);
}

/// The law by another road: the chain seen at departures, where arrivals in one service are
/// negative binomial. Quadratic in the capacity, and for loads whose weights stay in range.
fn law_from_departures(load: f64, phases: u32, capacity: usize) -> Vec<f64> {
    let k = f64::from(phases);
    let mut arrivals = vec![(-k * (load / k).ln_1p()).exp()];
    for n in 0..capacity + 4000 {
        arrivals.push(arrivals[n] * (k + n as f64) / (n as f64 + 1.0) * load / (k + load));
    }
    let tails = |terms: &[f64]| {
        let mut sums = terms.to_vec();
        (1..sums.len()).rev().for_each(|n| sums[n - 1] += sums[n]);
        sums
    };
    let at_least = tails(&arrivals);
    let excess = tails(&at_least);
    let mut p = vec![1.0];
    let inflow = |p: &[f64], by: &[f64], n: usize| -> f64 {
        p.iter().enumerate().map(|(j, weight)| weight * by[n + 1 - j.max(1)]).sum()
    };
    for n in 1..capacity {
        p.push(inflow(&p, &at_least, n) / arrivals[0]);
    }
    p.push(inflow(&p, &excess, capacity));
    let total: f64 = p.iter().sum();
    p.iter().map(|weight| weight / total).collect()
}

fn departures_agree<T: Precision>() {
    let (mut rng, mut worst) = (fastrand::Rng::with_seed(3), 0.0_f64);
    for _ in 0..600 {
        let load = [spread(&mut rng, 1e-4, 20.0), spread(&mut rng, 0.8, 1.25)][rng.usize(..2)];
        let load: f64 = T::narrow(load).into();
        let phases = spread(&mut rng, 1.0, MAX_PHASES.into()).round() as u32;
        let capacity = spread(&mut rng, 1.0, (600.0 / load).min(400.0)) as u32;
        let want = law_from_departures(load, phases, capacity as usize);
        let server = model::<T>(load, 1.0, phases, capacity);
        let (got, last) = (steady(server), capacity as usize);
        let in_queue: f64 = (1..=last).map(|n| (n - 1) as f64 * want[n]).sum();
        let (busy, waiting): (f64, f64) = (want[1..].iter().sum(), want[1..last].iter().sum());
        let measures = [
            (got.p_block, want[last]),
            (got.p_wait, waiting),
            (got.p_empty, want[0]),
            (got.mean_in_system, in_queue + busy),
            (got.mean_in_queue, in_queue),
            (got.mean_wait, in_queue / busy),
            (got.mean_response, in_queue / busy + 1.0),
            (got.throughput, busy),
            (got.utilization, busy),
        ];
        let states = law(server, capacity + 1).into_iter().zip(want.iter().copied());
        for (got, want) in states.chain(measures.map(|(got, want)| (got.into(), want))) {
            worst = worst.max(check::<T>(got, want, f64::from(capacity) * load.max(1.0)));
        }
    }
    println!("the worst error is {worst:.2} eps (16 + condition)");
}

#[test]
fn the_chain_at_departures_agrees() {
    departures_agree::<f64>();
    departures_agree::<f32>();
}

#[test]
fn one_phase_is_the_exponential_queue() {
    for load in [0.0, 1e-100, 0.3, 0.999, 1.0, 1.001, 7.0, 1e100] {
        for capacity in [1, 2, 3, 50, 100_000, MAX_CAPACITY] {
            let want = Queue::new(mmcn(load, 1.0, 1, capacity)).unwrap().steady().unwrap();
            let got = steady(model::<f64>(load, 1.0, 1, capacity));
            for (got, want) in [
                (got.p_block, want.p_block),
                (got.p_wait, want.p_wait),
                (got.p_empty, want.p_empty),
                (got.mean_in_queue, want.mean_in_queue),
                (got.mean_response, want.mean_response),
                (got.throughput, want.throughput),
            ] {
                check::<f64>(got, want, f64::from(capacity).min(1e5));
            }
        }
    }
}

#[test]
fn the_unbounded_law_has_the_pollaczek_khinchine_mean() {
    for (load, phases) in [(0.01, 2), (0.5, 4), (0.9, 7), (0.99, MAX_PHASES)] {
        let server = model::<f64>(load, 1.0, phases, UNBOUNDED);
        let (p, want) = (law(server, 4000), steady(server).mean_in_system);
        assert_near(p.iter().sum::<f64>(), 1.0, 1e-13);
        assert_near(p.iter().zip(0..).map(|(p, n)| p * f64::from(n)).sum::<f64>(), want, 1e-13);
        assert_near(
            steady(model::<f64>(load, 1.0, phases, MAX_CAPACITY)).mean_in_system,
            want,
            1e-13,
        );
    }
}

fn long_buffers_hold<T: Precision>() {
    let long = f64::from(MAX_CAPACITY);
    for phases in [1, 2, 5, 100, MAX_PHASES] {
        // At a load of 1 the line is a random walk, which spends this long at its end.
        let got = steady(model::<T>(3.0, 3.0, phases, MAX_CAPACITY));
        let left = 0.5 + 0.5 / f64::from(phases);
        assert_near(got.p_block, left / long, 1e-6);
        assert_near(got.mean_in_system, long / 2.0, 1e-6);
        for load in [1.5, 80.0, 1000.0, 1e9, 1e30] {
            let got = steady(model::<T>(load, 1.0, phases, MAX_CAPACITY));
            check::<T>(got.p_block, 1.0 - 1.0 / load, 0.0);
            check::<T>(got.p_wait, 1.0 / load, 0.0);
            assert_near(got.mean_in_system, long, 1e-6);
            check::<T>(law(model::<T>(load, 1.0, phases, 500), 501)[500], 1.0 - 1.0 / load, 0.0);
        }
    }
}

#[test]
fn long_buffers_hold_at_a_load_of_one_and_in_overload() {
    long_buffers_hold::<f64>();
    long_buffers_hold::<f32>();
}

#[test]
fn the_unit_of_time_does_not_matter() {
    for (load, capacity) in [(1e-100, 3), (0.7, UNBOUNDED), (0.7, 40), (30.0, 4)] {
        let want = steady(model::<f64>(load, 1.0, 6, capacity));
        for unit in [1e-200, 1e150] {
            let got = steady(model::<f64>(load * unit, unit, 6, capacity));
            assert_near(got.p_block, want.p_block, 1e-13);
            assert_near(got.mean_wait * unit, want.mean_wait, 1e-13);
            assert_near(got.throughput / unit, want.throughput, 1e-13);
        }
    }
}

fn any_rates_give_a_law<T: Precision>(least: f64, most: f64) {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..5000 {
        let service = spread(&mut rng, least, most);
        let close = (service * spread(&mut rng, 1e-3, 1e4)).min(most);
        let arrival = [0.0, spread(&mut rng, least, most), close, close][rng.usize(..4)];
        let (phases, capacity) = (spread(&mut rng, 1.0, 1024.0) as u32, rng.u32(1..9));
        let server = model::<T>(arrival, service, phases, capacity).unwrap();
        let p = law(Ok(server), capacity + 1);
        check::<T>(p.iter().sum::<f64>(), 1.0, 0.0);
        match server.steady(&mut work(&server)) {
            Ok(got) => {
                check::<T>(got.p_block + got.p_wait + got.p_empty, 1.0, 0.0);
                check::<T>(got.p_block, p[capacity as usize], 0.0);
                check::<T>(got.p_empty, p[0], 0.0);
                let mean = p.iter().zip(0..).map(|(p, n)| p * f64::from(n)).sum();
                check::<T>(got.mean_in_system, mean, 0.0);
            }
            Err(error) => assert!(error == Error::Overflow && service * most < 10.0),
        }
    }
}

#[test]
fn rates_from_the_whole_range_give_a_law() {
    any_rates_give_a_law::<f64>(1e-320, 1.7e308);
    any_rates_give_a_law::<f32>(1e-44, 3.4e38);
}

#[test]
fn bad_input_names_its_cause() {
    for (got, want) in [
        (model::<f64>(f64::NAN, 1.0, 2, 5), Error::ArrivalRate),
        (model(1.0, 0.0, 2, 5), Error::ServiceRate),
        (model(1.0, 2.0, 0, 5), Error::Phases),
        (model(1.0, 2.0, MAX_PHASES + 1, 5), Error::Phases),
        (model(1.0, 2.0, 2, 0), Error::CapacityBelowServers),
        (model(1.0, 2.0, 2, MAX_CAPACITY + 1), Error::CapacityTooLarge),
        (model(2.0, 2.0, 2, UNBOUNDED), Error::Unstable),
    ] {
        assert_eq!(got, Err(want));
    }
    let (server, mut p) = (model(1.0, 2.0, 3, 2).unwrap(), [7.0; 3]);
    assert_eq!(server.steady(&mut [0.0; 2]), Err(Error::ShortWork));
    assert_eq!(server.distribution(&mut p, &mut [0.0; 2]), Err(Error::ShortWork));
    assert_eq!(server.distribution(&mut p[..2], &mut [0.0; 3]), Err(Error::ShortBuffer));
    assert_eq!(p, [7.0; 3]);
}

#[test]
fn rounding_does_not_add_up_along_a_long_line() {
    let (arrival_rate, service_rate) = (99_999.0_f32, 100_000.0);
    let params = ErlangServiceParams { arrival_rate, service_rate, phases: 1, capacity: UNBOUNDED };
    let mut p = vec![0.0; 100_001];
    ErlangService::new(params).unwrap().distribution(&mut p, &mut [0.0]).unwrap();
    assert_near(p[100_000], 1e-5 * 0.99999_f64.powi(100_000), 1e-6);
}
