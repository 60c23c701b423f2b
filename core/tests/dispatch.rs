//! The dispatch policies, and the odds behind the deadline policy.

use bdq::{BackendParams, Dispatcher, Error, MAX_CAPACITY, MAX_SERVERS, Policy, Real, UNBOUNDED};

const POLICIES: [Policy<f64>; 4] =
    [Policy::RoundRobin, Policy::Throttled, Policy::EquallySpread, Policy::Deadline(2.0)];

fn backend<T: Real>(service_rate: T, servers: u32, capacity: u32) -> BackendParams<T> {
    BackendParams { service_rate, servers, capacity, ..Default::default() }
}

fn pool<T: Real>(policy: Policy<T>, backends: &[BackendParams<T>]) -> Dispatcher<T, 4> {
    let mut pool = Dispatcher::new(policy).unwrap();
    for (index, &backend) in backends.iter().enumerate() {
        assert_eq!(pool.add(backend), Ok(index));
    }
    pool
}

fn picks<T: Real>(pool: &mut Dispatcher<T, 4>, most: usize) -> Vec<usize> {
    (0..most).map_while(|_| pool.pick().ok()).collect()
}

/// The log odds from the wait's Erlang density, convolved with the service time by Simpson's rule.
fn convolved(rate: f64, servers: u32, in_flight: u32, deadline: f64) -> f64 {
    let Some(ahead) = in_flight.checked_sub(servers) else {
        return rate * deadline + (-(-rate * deadline).exp_m1()).ln();
    };
    let (k, pooled) = (f64::from(ahead), rate * f64::from(servers));
    let ln_factorial: f64 = (1..=ahead).map(|j| f64::from(j).ln()).sum();
    let ln_density = |wait: f64| {
        let power = if ahead == 0 { 0.0 } else { k * (pooled * wait).ln() };
        pooled.ln() + power - pooled * wait - ln_factorial
    };
    let ln_sum = |terms: &[f64]| {
        let top = terms.iter().copied().fold(f64::MIN, f64::max);
        top + terms.iter().map(|term| (term - top).exp()).sum::<f64>().ln()
    };
    let integral = |from: f64, width: f64, ln_factor: &dyn Fn(f64) -> f64| {
        const STEPS: u32 = 20_000;
        let step = width / f64::from(STEPS);
        let term = |i: u32| {
            let weight = if i.is_multiple_of(STEPS) { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
            let wait = from + width * (f64::from(i) / f64::from(STEPS));
            (weight * step / 3.0).ln() + ln_density(wait) + ln_factor(wait)
        };
        ln_sum(&(0..=STEPS).map(term).collect::<Vec<_>>())
    };
    let on_time = integral(0.0, deadline, &|wait| (-(rate * (wait - deadline)).exp_m1()).ln());
    let served_late = integral(0.0, deadline, &|wait| rate * (wait - deadline));
    let still_waiting = integral(deadline, (2.0 * k + 60.0) / pooled, &|_| 0.0);
    on_time - ln_sum(&[served_late, still_waiting])
}

#[test]
fn odds_match_a_convolution() {
    for servers in [1, 2, 3, 16, 100] {
        for turns in [0, 1, 2, 7, 15, 16, 60, 200] {
            for events in [1e-30, 0.01, 0.9, 2.5, 8.0, 17.0, 22.0, 66.0, 130.0, 215.0, 500.0] {
                let (in_flight, deadline) = (servers + turns - 1, events / f64::from(4 * servers));
                let want = convolved(4.0, servers, in_flight, deadline);
                let double = backend(4.0, servers, UNBOUNDED).log_odds(in_flight, deadline);
                let single = backend(4.0, servers, UNBOUNDED).log_odds(in_flight, deadline as f32);
                let error = |got: f64| (got - want).abs() / (1.0 + want.abs());
                let case = format!("{servers} {turns} {events}: {double:?} {single:?} {want}");
                assert!(error(double.unwrap()) < 1e-8, "{case}");
                assert!(error(single.unwrap().into()) < 2e-5, "{case}");
            }
        }
    }
}

#[test]
fn odds_are_finite_and_fall_with_the_line_at_every_size() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let mut size = |most: u32| f64::from(most).powf(random.f64()) as u32;
        let (servers, turns) = (size(MAX_SERVERS), size(MAX_CAPACITY / 4));
        let m = f64::from(turns);
        let events = match random.u8(..3) {
            0 => 10_f64.powf(random.f64() * 50.0 - 25.0),
            1 => m * (0.1 + 3.0 * random.f64()),
            _ => (m + m.sqrt() * (8.0 * random.f64() - 4.0)).max(0.1),
        };
        let (in_flight, deadline) = (servers + turns - 1, (events / f64::from(servers)) as f32);
        let odds = |n| backend(1.0, servers, UNBOUNDED).log_odds(n, f64::from(deadline)).unwrap();
        let (want, next) = (odds(in_flight), odds(in_flight + 1));
        assert!(next < want || (deadline > 1e6 && next == want), "{servers} {turns} {deadline}");
        let single = backend(1.0, servers, UNBOUNDED).log_odds(in_flight, deadline).unwrap();
        let error = (f64::from(single) - want).abs() / (1.0 + want.abs());
        assert!(error < 1e-5 + 2e-6 * m.sqrt(), "{servers} {turns} {deadline}: {single} {want}");
    }
}

#[test]
fn deadline_policy_picks_the_best_of_the_convolution() {
    let backends = [backend(9.0, 1, 12), backend(1.1, 12, 20), backend(3.7, 3, 14)];
    // Every chance is near 0, then middling, then near 1.
    for deadline in [1e-25, 0.05, 1.0, 45.0] {
        let mut pool = pool(Policy::Deadline(deadline), &backends);
        let odds = |i: usize, n: u32| match backends[i] {
            full if n == full.capacity => f64::MIN,
            b => convolved(b.service_rate, b.servers, n, deadline),
        };
        let mut want = [0, 1, 2].map(|i| odds(i, 0));
        for _ in 0..46 {
            let index = pool.pick().unwrap();
            assert!(want.iter().all(|&other| other <= want[index]), "{deadline}: {want:?}");
            want[index] = odds(index, pool.in_flight(index).unwrap());
        }
        assert_eq!(pool.pick(), Err(Error::NoBackend));
    }
}

#[test]
fn deadline_policy_ranks_beyond_the_range_of_the_type() {
    for (unit, order) in [(1e-30_f32, [1, 0, 1, 0]), (1e30, [1, 1, 0, 0])] {
        let backends = [backend(unit, 1, 2), backend(2.0 * unit, 1, 2)];
        assert_eq!(picks(&mut pool(Policy::Deadline(unit), &backends), 9), order);
    }
    assert_eq!(backend(1e200, 1, 2).log_odds(0, 1e200), Err(Error::Overflow));
}

#[test]
fn deadline_policy_follows_a_change_of_rate_or_deadline() {
    let mut pool = pool(Policy::Deadline(1.0), &[backend(2.0, 1, 9), backend(1.0, 1, 9)]);
    let peek = |pool: &mut Dispatcher<f64, 4>| {
        pool.pick().inspect(|&index| pool.release(index).unwrap()).unwrap()
    };
    assert_eq!(peek(&mut pool), 0);
    pool.set(1, backend(3.0, 1, 9)).unwrap();
    assert_eq!(pool.pick(), Ok(1));
    assert_eq!(peek(&mut pool), 0);
    pool.set_policy(Policy::Deadline(50.0)).unwrap();
    assert_eq!(peek(&mut pool), 1);
}

#[test]
fn each_policy_fills_backends_in_its_own_order() {
    let backends = [backend(1.0, 1, 3), backend(1.0, 1, 1), backend(1.0, 2, 4)];
    let order = |policy| picks(&mut pool(policy, &backends), 99);
    assert_eq!(order(Policy::RoundRobin), [0, 1, 2, 0, 2, 0, 2, 2]);
    assert_eq!(order(Policy::Throttled), [0, 0, 0, 1, 2, 2, 2, 2]);
    assert_eq!(order(Policy::EquallySpread), [0, 1, 2, 2, 0, 2, 2, 0]);
}

#[test]
fn equals_take_turns() {
    for policy in [Policy::RoundRobin, Policy::EquallySpread, Policy::Deadline(1.0)] {
        let mut pool = pool(policy, &[backend(1.0, 2, 5); 3]);
        for turn in 0..10 {
            assert_eq!(pool.pick(), Ok(turn % 3));
            pool.release(turn % 3).unwrap();
        }
    }
}

#[test]
fn equals_take_turns_at_the_overflow_of_a_faster_backend() {
    let slow = backend(1.0, 2, 5);
    let mut pool = pool(Policy::Deadline(1.0), &[backend(9.0, 1, 1), slow, slow, slow]);
    for turn in 0..10 {
        let next = 1 + turn % 3;
        assert_eq!(picks(&mut pool, 2), [0, next]);
        pool.release(0).unwrap();
        pool.release(next).unwrap();
        // A backend that is set again keeps its turn.
        pool.set(2, slow).unwrap();
    }
}

/// The manual's example. After m departures from 8 servers, the chance of being late is
/// exp(-55) (8/7)^m, which passes the idle backend's exp(-50) at m = 5 / ln(8/7) = 37.4.
#[test]
fn a_long_deadline_lets_a_line_grow_beside_an_idle_backend() {
    let mut pool = pool(Policy::Deadline(1.0), &[backend(55.0, 8, 99), backend(50.0, 8, 99)]);
    assert_eq!(picks(&mut pool, 99).iter().position(|&index| index == 1), Some(8 + 37));
}

#[test]
fn any_order_of_calls_keeps_the_counts() {
    #[derive(Clone, Copy)]
    struct Twin {
        in_flight: u32,
        capacity: u32,
        enabled: bool,
    }
    let mut random = fastrand::Rng::with_seed(2);
    for policy in POLICIES {
        let (mut pool, mut twins) = (pool(policy, &[]), [None::<Twin>; 5]);
        for _ in 0..20_000 {
            let (index, capacity) = (random.usize(..5), random.u32(2..6));
            let params = backend(0.1 + random.f64(), random.u32(1..3), capacity);
            let open =
                |twin: &Option<Twin>| twin.is_some_and(|t| t.enabled && t.in_flight < t.capacity);
            match (random.u8(..12), &mut twins[index]) {
                (0..4, _) => match pool.pick() {
                    Ok(index) => {
                        assert!(open(&twins[index]));
                        twins[index].as_mut().unwrap().in_flight += 1;
                    }
                    Err(error) => assert!(error == Error::NoBackend && !twins.iter().any(open)),
                },
                (4, _) => {
                    let free = twins[..4].iter().position(Option::is_none);
                    assert_eq!(pool.add(params), free.ok_or(Error::NoFreeSlot));
                    if let Some(free) = free {
                        twins[free] = Some(Twin { in_flight: 0, capacity, enabled: true });
                    }
                }
                (_, None) => assert_eq!(pool.release(index), Err(Error::BackendIndex)),
                (5, Some(twin)) => {
                    pool.set(index, params).unwrap();
                    assert_eq!(pool.backend(index), Ok(params));
                    twin.capacity = capacity;
                }
                (6, Some(twin)) => {
                    twin.enabled = random.bool();
                    if twin.enabled { pool.enable(index) } else { pool.disable(index) }.unwrap();
                }
                (7, Some(Twin { in_flight: 0, .. })) => {
                    twins[index] = pool.remove(index).map(|()| None).unwrap()
                }
                (7, _) => assert_eq!(pool.remove(index), Err(Error::BackendBusy)),
                (_, Some(Twin { in_flight: 0, .. })) => {
                    assert_eq!(pool.release(index), Err(Error::NothingInFlight))
                }
                (_, Some(twin)) => {
                    pool.release(index).unwrap();
                    twin.in_flight -= 1;
                }
            }
            for (index, twin) in twins.iter().enumerate() {
                assert_eq!(pool.in_flight(index).ok(), twin.map(|twin| twin.in_flight));
            }
        }
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let good = backend(1.0, 2, 3);
    let mut pool = pool(Policy::Throttled, &[good]);
    for (bad, error) in [
        (backend(f64::NAN, 2, 3), Error::ServiceRate),
        (backend(1.0, 0, 3), Error::NoServers),
        (backend(1.0, MAX_SERVERS + 1, UNBOUNDED), Error::TooManyServers),
        (backend(1.0, 2, 0), Error::CapacityBelowServers),
        (backend(1.0, 2, MAX_CAPACITY + 1), Error::CapacityTooLarge),
        (BackendParams { reserved: [1; 8], ..good }, Error::Reserved),
    ] {
        assert_eq!((pool.add(bad), pool.set(0, bad)), (Err(error), Err(error)));
        assert_eq!(bad.log_odds(0, 1.0), Err(error));
    }
    for deadline in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(pool.set_policy(Policy::Deadline(deadline)), Err(Error::DispatchDeadline));
        assert_eq!(good.log_odds(0, deadline), Err(Error::DispatchDeadline));
    }
    assert_eq!(good.log_odds(3, 1.0), Err(Error::BackendFull));
    assert_eq!(picks(&mut pool, 9), [0, 0, 0]);
}
