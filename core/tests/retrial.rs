//! The retrial queue, against its table, the M/G/1 closed form and its own balance of flows.

mod common;

use bdq::{Error, Queue, Retrial, RetrialMetrics, RetrialParams, retrial_work_len};
use common::{Precision, assert_near, mmcn, spread, table};

const BASE: RetrialParams<f64> = RetrialParams {
    arrival_rate: 20.0,
    service_rate: 40.0,
    retry_rate: 10.0,
    negative_rate: 0.0,
    phases: 4,
    orbit_capacity: 30,
};

fn solve<T: Precision>(q: RetrialParams<f64>) -> Result<RetrialMetrics<T>, Error> {
    let queue = Retrial::new(RetrialParams {
        arrival_rate: T::narrow(q.arrival_rate),
        service_rate: T::narrow(q.service_rate),
        retry_rate: T::narrow(q.retry_rate),
        negative_rate: T::narrow(q.negative_rate),
        phases: q.phases,
        orbit_capacity: q.orbit_capacity,
    })?;
    queue.steady(&mut vec![T::narrow(f64::NAN); retrial_work_len(q.phases)])
}

fn worst_on_the_table<T: Precision>() -> f64 {
    let mut worst = 0.0_f64;
    for row in table("retrial") {
        let m = solve::<T>(RetrialParams {
            arrival_rate: row.real("arrival_rate"),
            service_rate: row.real("service_rate"),
            retry_rate: row.real("retry_rate"),
            negative_rate: row.real("negative_rate"),
            phases: row.count("phases"),
            orbit_capacity: row.count("orbit_capacity"),
        })
        .unwrap();
        let got = [m.p_busy, m.p_block, m.p_removed, m.mean_in_orbit];
        for (got, column) in
            got.into_iter().zip(["p_busy", "p_block", "p_removed", "mean_in_orbit"])
        {
            let want = row.real(column);
            let error = (got.into() - want).abs() / want.max(T::SMALLEST);
            assert!(error < 256.0 * T::EPS, "{column} is {got:?} in {row:?}");
            worst = worst.max(error);
        }
    }
    worst
}

#[test]
fn the_table_holds() {
    println!("f64 {:.1e}, f32 {:.1e}", worst_on_the_table::<f64>(), worst_on_the_table::<f32>());
}

#[test]
fn a_long_orbit_gives_the_m_g_1_closed_form() {
    for (phases, load, retry_rate) in [(1, 0.5, 10.0), (4, 0.9, 0.5), (30, 0.2, 900.0)] {
        let (arrival_rate, k) = (40.0 * load, f64::from(phases));
        let q = RetrialParams { arrival_rate, retry_rate, phases, orbit_capacity: 3000, ..BASE };
        let m = solve::<f64>(q).unwrap();
        let in_orbit =
            load / (1.0 - load) * (load * (k + 1.0) / (2.0 * k) + arrival_rate / retry_rate);
        assert_near(m.mean_in_orbit, in_orbit, 1e-12);
        assert_near(m.mean_in_system, in_orbit + load, 1e-12);
        assert_near(m.mean_wait, in_orbit / arrival_rate, 1e-12);
        assert_near(m.throughput, arrival_rate, 1e-12);
        if phases == 1 {
            assert_near(m.p_empty, (1.0 - load).powf(1.0 + arrival_rate / retry_rate), 1e-12);
        }
    }
}

#[test]
fn instant_retries_make_a_line_and_no_orbit_a_loss_system() {
    for arrival_rate in [0.0, 1e-9, 20.0, 40.0, 400.0] {
        let q = RetrialParams { arrival_rate, retry_rate: 1e40, phases: 1, ..BASE };
        let (got, line) = (solve::<f64>(q).unwrap(), Queue::new(mmcn(arrival_rate, 40.0, 1, 31)));
        let want = line.unwrap().steady().unwrap();
        assert_near(got.p_block, want.p_block, 1e-12);
        assert_near(got.p_empty, want.p_empty, 1e-12);
        assert_near(got.mean_wait, want.mean_wait, 1e-12);

        let loss = solve::<f64>(RetrialParams { arrival_rate, orbit_capacity: 0, ..BASE }).unwrap();
        assert_near(loss.p_block, arrival_rate / (arrival_rate + 40.0), 1e-14);
        assert_eq!(loss.mean_in_orbit, 0.0);
    }
}

#[test]
fn flows_balance_in_any_unit_and_at_any_load() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..400 {
        let reach = [3.0, 1e4, 1e60][rng.usize(..3)];
        let rates: [f64; 4] = std::array::from_fn(|_| spread(&mut rng, 1.0 / reach, reach));
        let (phases, orbit_capacity) = (rng.u32(1..8), spread(&mut rng, 1.0, 3000.0) as u32);
        let in_unit = |unit: f64| {
            let [arrival_rate, service_rate, retry_rate, negative_rate] = rates.map(|r| r * unit);
            RetrialParams {
                arrival_rate,
                service_rate,
                retry_rate,
                negative_rate,
                phases,
                orbit_capacity,
            }
        };
        let m = solve::<f64>(in_unit(1.0)).unwrap();
        assert_near(m.p_block + m.p_removed + m.throughput / rates[0], 1.0, 1e-11);
        for unit in [1e-200, 1e200] {
            assert_near(solve::<f64>(in_unit(unit)).unwrap().mean_in_orbit, m.mean_in_orbit, 1e-9);
        }
        if reach < 1e5 {
            assert_near(solve::<f32>(in_unit(1.0)).unwrap().mean_in_orbit, m.mean_in_orbit, 1e-3);
        }
    }
}

#[test]
fn bad_input_names_its_cause() {
    let refused = |q| solve::<f64>(q).unwrap_err();
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refused(RetrialParams { arrival_rate: bad, ..BASE }), Error::ArrivalRate);
        assert_eq!(refused(RetrialParams { service_rate: bad, ..BASE }), Error::ServiceRate);
        assert_eq!(refused(RetrialParams { retry_rate: bad, ..BASE }), Error::RetryRate);
        assert_eq!(refused(RetrialParams { negative_rate: bad, ..BASE }), Error::NegativeRate);
    }
    assert_eq!(refused(RetrialParams { retry_rate: 0.0, ..BASE }), Error::RetryRate);
    assert_eq!(refused(RetrialParams { retry_rate: 1e-200, ..BASE }), Error::RateSpread);
    assert_eq!(refused(RetrialParams { phases: 0, ..BASE }), Error::Phases);
    assert_eq!(
        refused(RetrialParams { orbit_capacity: bdq::UNBOUNDED, ..BASE }),
        Error::OrbitCapacity
    );
    assert_eq!(
        refused(RetrialParams { phases: 60, orbit_capacity: 1 << 20, ..BASE }),
        Error::OrbitTooLarge
    );
    let cheap_levels = RetrialParams { phases: 2, orbit_capacity: 20_000_000, ..BASE };
    assert_eq!(refused(cheap_levels), Error::OrbitTooLarge);
    let short = &mut [0.0; retrial_work_len(4) - 1];
    assert_eq!(Retrial::new(BASE).unwrap().steady(short), Err(Error::ShortWork));
}

/// With one phase and no negative arrivals, the weight of a busy server with n in the orbit is that
/// with n - 1 times load (1 + arrival_rate / (n retry_rate)). At a load of 1 the sums telescope.
#[test]
fn single_precision_holds_over_ten_million_levels() {
    let (arrival_rate, service_rate, phases, orbit_capacity) = (1.0, 1.0, 1, 10_000_000);
    let q = RetrialParams { arrival_rate, service_rate, phases, orbit_capacity, ..BASE };
    let eager = solve::<f32>(RetrialParams { retry_rate: 100.0, ..q }).unwrap();
    assert_near(eager.p_block, 1.01e-7, 1e-5);
    let slow = solve::<f32>(RetrialParams { retry_rate: 1.0 / 512.0, ..q }).unwrap();
    assert_near(slow.mean_in_orbit, 1e7 * 513.0 / 514.0, 1e-5);
}

#[test]
fn overload_with_many_phases_is_answered() {
    let q = RetrialParams { service_rate: 1.0, retry_rate: 1.0, orbit_capacity: 5, ..BASE };
    let single = solve::<f32>(RetrialParams { arrival_rate: 200.0, phases: 64, ..q }).unwrap();
    // The orbit is all but always full, so the server idles for 1 / (200 + 5) after each service.
    assert_near(single.p_block, 1.0 - 205.0 / 206.0 / 200.0, 1e-6);
    let double = solve::<f64>(RetrialParams { arrival_rate: 1e5, phases: 200, ..q }).unwrap();
    assert_near(double.throughput, 100_005.0 / 100_006.0, 1e-12);
}

#[test]
fn subnormal_rates_are_answered_if_the_wait_is_in_range() {
    let [arrival_rate, service_rate, retry_rate] = [1e-42; 3];
    let q = RetrialParams { arrival_rate, service_rate, retry_rate, ..BASE };
    assert_near(solve::<f32>(RetrialParams { orbit_capacity: 0, ..q }).unwrap().p_block, 0.5, 1e-6);
    assert_eq!(solve::<f32>(q), Err(Error::Overflow));
}
