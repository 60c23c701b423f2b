//! Any variability: the exact cases against the whole chain or a formula, and the rest against what must hold.

use crate::big::{Big, big};
use crate::case::{Case, conditioned};
use crate::common::{Precision, assert_near, spread};
use crate::latency::latencies;
use crate::markov::{Law, MEASURES, fields, stationary};
use crate::number;
use crate::wait::bound;
use bdq::{Error, General, GeneralParams, MAX_SERVERS, UNBOUNDED};

pub const CASES: u64 = 200;

const STEADY: &str = "general_steady";
const TAIL: &str = "general_wait_over";

pub fn cast<T: Precision>(g: GeneralParams<f64>) -> GeneralParams<T> {
    let [arrival_rate, service_rate, arrival_scv, service_scv] =
        [g.arrival_rate, g.service_rate, g.arrival_scv, g.service_scv].map(T::narrow);
    GeneralParams {
        arrival_rate,
        service_rate,
        arrival_scv,
        service_scv,
        servers: g.servers,
        capacity: g.capacity,
    }
}

/// Gaps of several exponential phases, before exponential servers.
fn erlang_gaps<T: Precision>(case: &mut Case<T>) {
    let (phases, servers, service_rate) =
        (2 << case.rng.u32(..2), case.count(1, 150), case.real(1e-9, 1e9));
    let capacity = if case.chance(0.5) { servers } else { UNBOUNDED };
    let load =
        if capacity == servers { case.real(1e-3, 1e3) } else { 0.9 - case.real(1e-2, 0.9) * 0.999 };
    let arrival_rate = case.held(load * f64::from(servers) * service_rate);
    let g = GeneralParams {
        arrival_rate,
        service_rate,
        arrival_scv: 1.0 / phases as f64,
        service_scv: 1.0,
        servers,
        capacity,
    };
    let t = case.real(1e-2, 10.0) / f64::from(servers) / service_rate;
    let (t, top): (f64, _) = (T::narrow(t).into(), capacity.min(servers + 450) as usize);
    case.inputs = format!("{g:?} at {t:e}");
    let want = conditioned(&[arrival_rate, service_rate].map(big), |rates| {
        let (onward, c) = (rates[0] * phases as f64, servers as usize);
        let law = stationary((top + 1) * phases, phases, |state| {
            let next = if state + 1 < (top + 1) * phases { state + 1 } else { top * phases };
            let down = (state >= phases)
                .then(|| (state - phases, rates[1] * (state / phases).min(c) as f64));
            [(next, onward)].into_iter().chain(down).collect()
        });
        let time = law.chunks(phases).map(|p| p.iter().copied().sum()).collect();
        let law =
            Law { time, arrivals: law.chunks(phases).map(|p| p[phases - 1] * onward).collect() };
        let found = (law.arrivals[..c].iter().copied().sum(), &law.arrivals[c..top], Big::ZERO);
        [
            law.measures(c, capacity != UNBOUNDED, Big::ZERO, |_| rates[1]),
            latencies(found, servers, [rates[1], Big::ZERO], t),
        ]
        .concat()
    });
    let both = General::new(cast::<T>(g))
        .and_then(|model| Ok((model.steady()?, model.wait_over(T::narrow(t))?)));
    let Some((steady, tail)) = case.answer(STEADY, both) else { return };
    case.near(TAIL, "the tail", tail, want[14].0, bound::<T>(want[14].1));
    for ((what, got), (want, condition)) in MEASURES.into_iter().zip(fields(steady)).zip(want) {
        // `p_empty` is an alternating sum, which is used while it keeps half of its digits.
        if what != "p_empty" || servers == 1 {
            case.near(STEADY, what, got, want, bound::<T>(condition));
        } else if want > big(if T::EPS > f64::EPSILON { 0.05 } else { 1e-4 }) {
            case.near(STEADY, what, got, want, 16.0 * T::EPS.sqrt());
        }
    }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    if case.chance(0.15) {
        return erlang_gaps(case);
    }
    let servers = if case.chance(0.3) { 1 } else { case.count(1, MAX_SERVERS) };
    let capacity = if case.chance(0.5) { UNBOUNDED } else { servers + case.count(1, 1 << 24) - 1 };
    let [arrival_scv, service_scv] = [(); 2]
        .map(|()| [0.0, 1.0, 1.0, case.real(0.1, 10.0), case.real(1e-6, 1e3)][case.rng.usize(..5)]);
    let (service_rate, load) = (case.real(1e-9, 1e9), case.any_load(50.0).clamp(1e-8, 50.0));
    let g = GeneralParams {
        arrival_rate: case.held(load * f64::from(servers) * service_rate),
        service_rate,
        arrival_scv,
        service_scv,
        servers,
        capacity,
    };
    let load = big(g.arrival_rate) / service_rate / f64::from(servers);
    let t = T::narrow(case.real(1e-3, 1e3) / f64::from(servers) / service_rate);
    case.inputs = format!("{g:?} at {t:?}");
    let both =
        General::new(cast::<T>(g)).and_then(|model| Ok((model.steady()?, model.wait_over(t)?)));
    if capacity == UNBOUNDED && load > big(1.0 - 8.0 * T::EPS) {
        return case.holds(
            STEADY,
            "it is refused",
            both == Err(Error::Unstable) || load < Big::ONE + 8.0 * T::EPS,
        );
    }
    let Some((m, tail)) = case.answer(STEADY, both) else { return };
    let [p_block, p_wait, p_immediate, p_empty, .., utilization]: [f64; 11] =
        fields(m).map(Into::into);
    let slack = 1e3 * T::EPS;
    case.within(STEADY, "the shares sum to 1", (p_block + p_wait + p_immediate - 1.0).abs(), slack);
    case.holds(
        STEADY,
        &format!("{m:?} is in range"),
        fields(m).iter().all(|&x| x.into() >= 0.0) && p_empty <= 1.0,
    );
    // An exact `p_empty` may keep only half of its digits.
    let (busy, margin) = (utilization * f64::from(servers), 16.0 * T::EPS.sqrt());
    case.holds(
        STEADY,
        &format!("{busy} busy servers allow a p_empty of {p_empty}"),
        (1.0 - busy - margin..=1.0 - utilization + margin).contains(&p_empty),
    );
    let carried = load.f64() * (p_wait + p_immediate);
    case.holds(
        STEADY,
        &format!("the servers carry {carried}, not {utilization}"),
        (carried / utilization - 1.0).abs() < 10.0 * T::EPS.sqrt(),
    );
    case.holds(
        TAIL,
        "no more are late than wait",
        tail.into() * (p_wait + p_immediate) <= p_wait * (1.0 + slack) + T::SMALLEST,
    );
    if (servers, capacity, arrival_scv) == (1, UNBOUNDED, 1.0) {
        let wait = load / (Big::ONE - load) * (1.0 + service_scv) / (2.0 * service_rate);
        case.near(
            STEADY,
            "Pollaczek and Khinchine's wait",
            m.mean_wait,
            wait,
            bound::<T>(2.0 / (Big::ONE - load).f64()),
        );
    }
}

fn both(g: GeneralParams<f64>) -> [[f64; 11]; 2] {
    let single = General::new(cast::<f32>(g)).unwrap().steady().unwrap();
    [fields(single).map(Into::into), fields(General::new(g).unwrap().steady().unwrap())]
}

/// The line is close to a reflected Brownian motion, whose law is exponential at a rate of twice its
/// drift over its variance. With no drift it is flat, and its mean is half of the places.
#[test]
fn a_long_line_follows_a_load_that_is_nearly_1() {
    for surplus in [0.0, 1.0 / 8192.0, -1.0 / 8192.0] {
        let (places, scv) = (100_000, 0.5);
        let tilt = f64::from(places) * surplus / scv;
        let share = if surplus == 0.0 { 0.5 } else { -1.0 / f64::exp_m1(-tilt) - 1.0 / tilt };
        for [.., mean_in_queue, _, _, _, _] in both(GeneralParams {
            arrival_rate: 1.0 + surplus,
            service_rate: 1.0,
            arrival_scv: scv,
            service_scv: scv,
            servers: 1,
            capacity: places + 1,
        }) {
            assert_near(mean_in_queue, share * f64::from(places), 2e-3);
        }
    }
}

/// Under Poisson arrivals these systems would be empty too seldom for `f32`, though not for `f64`.
/// The values are from simulations of 60 million tasks.
#[test]
fn rare_bursts_leave_a_large_system_empty_in_both_precisions() {
    for (arrival_rate, capacity, want) in [(100.0, UNBOUNDED, 0.0067), (150.0, 200, 0.0037)] {
        let [single, double] = both(GeneralParams {
            arrival_rate,
            service_rate: 1.0,
            arrival_scv: 300.0,
            service_scv: 2.0,
            servers: 120,
            capacity,
        })
        .map(|[_, _, _, p_empty, ..]| p_empty);
        assert!((0.33..3.0).contains(&(double / want)), "{double}, not {want}");
        assert_near(single, double, 0.01);
    }
}

/// Pollaczek and Khinchine's mean, for a line whose neighbouring states differ by less than `f32` can tell.
#[test]
fn very_variable_services_near_saturation_keep_their_mean_wait() {
    let (load, service_scv) = (1.0 - 1.0 / 262_144.0, 1000.0);
    for [.., mean_wait, _, _, _] in both(GeneralParams {
        arrival_rate: load,
        service_rate: 1.0,
        arrival_scv: 1.0,
        service_scv,
        servers: 1,
        capacity: UNBOUNDED,
    }) {
        assert_near(mean_wait, load / (1.0 - load) * (1.0 + service_scv) / 2.0, 1e-5);
    }
}

/// A lone server with no line is busy for load (1 - f) of the time, where f is the chance that a
/// service outlasts a gap. The values are 1 less that, in 50 digits.
#[test]
fn a_swamped_server_keeps_the_digits_of_its_idle_time() {
    for (arrival_rate, arrival_scv, want) in [
        (2.0, 0.0, 0.21306131942526685),
        (1000.0, 0.25, 6.24687636664083e-4),
        (1e6, 4.0, 2.499992500024375e-6),
        (1e6, 0.0, 4.99999833333375e-7),
    ] {
        let [single, double] = both(GeneralParams {
            arrival_rate,
            service_rate: 1.0,
            arrival_scv,
            service_scv: 1.0,
            servers: 1,
            capacity: 1,
        })
        .map(|[_, _, _, p_empty, ..]| p_empty);
        assert_near(single, want, 1e-6);
        assert_near(double, want, 1e-14);
    }
}

/// The values are from the chain of what departures leave behind in M/G/1/N, in 200 digits.
#[test]
fn an_overloaded_server_with_a_line_keeps_the_digits_of_its_idle_time() {
    for (load, service_scv, capacity, want) in [
        (2.0, 0.0, 30, 2.52068e-21),
        (1.5, 0.25, 40, 8.02554e-13),
        (2.0, 4.0, 200, 7.04723e-24),
        (8.0, 2.0, 20, 3.97618e-12),
        (1000.0, 0.5, 3, 1.58728e-14),
        (1e6, 2.0, 4, 3.53803e-16),
    ] {
        for got in p_empty(load, [1.0, service_scv], 1, capacity) {
            assert_near(got, want, 1e-4);
        }
    }
}

/// The share of time that GI/M/c/N is empty, from the chain of what arrivals find, in sums of positive
/// terms. If idle servers finish dummy tasks, the ends of service in a gap are negative binomial.
fn empty_by_chain(load: f64, scv: f64, servers: usize, capacity: usize) -> f64 {
    let share = |n: usize| n.min(servers) as f64 / servers as f64;
    let ratio = scv / (scv + load);
    let mut ends = vec![(1.0 - ratio).powf(1.0 / scv)];
    (0..1000).for_each(|k| ends.push(ends[k] * ratio * (k as f64 + 1.0 / scv) / (k + 1) as f64));
    // From each state that an arrival finds: what the next one finds, and the time empty until then.
    let after = |found: usize| {
        let (mut law, mut next) = (vec![0.0; capacity + 2], vec![0.0; capacity + 1]);
        let (mut empty_so_far, mut empty) = (0.0, 0.0);
        law[capacity.min(found + 1)] = 1.0;
        for chance in &ends {
            empty += chance * empty_so_far;
            empty_so_far += law[0];
            for n in 0..=capacity {
                next[n] += chance * law[n];
                law[n] = law[n] * (1.0 - share(n)) + law[n + 1] * share(n + 1);
            }
        }
        (next, empty)
    };
    let gaps: Vec<_> = (0..=capacity).map(after).collect();
    let mut found = vec![1.0; capacity + 1];
    for n in (0..capacity).rev() {
        let down = (n + 1..=capacity).map(|m| found[m] * gaps[m].0[..=n].iter().sum::<f64>());
        found[n] = down.sum::<f64>() / gaps[n].0[n + 1];
    }
    let empty: f64 = found.iter().zip(&gaps).map(|(weight, gap)| weight * gap.1).sum();
    load * empty / found.iter().sum::<f64>()
}

/// Each band of loads is tried on a grid, and at points that `SWEEP_SEED` and `SWEEP_SCALE` draw.
#[test]
fn a_pool_is_about_as_often_empty_as_its_chain_says() {
    let mut rng = fastrand::Rng::with_seed(number("SWEEP_SEED"));
    let bands: [(&[f64], f64); 3] = [
        (&[0.2, 0.5, 0.9, 1.0, 1.2], 2.0),
        (&[1.2, 2.0, 5.0, 1e2], 7.0),
        (&[1e2, 1e5, 1e7], 300.0),
    ];
    for (loads, most) in bands {
        let (low, high) = (loads[0], loads[loads.len() - 1]);
        let pools = [2, 3, 8, 20].into_iter().flat_map(|c| [(c, 0), (c, 1), (c, 5)]);
        let grid = pools.flat_map(|(c, places)| {
            loads.iter().flat_map(move |&x| [0.25, 0.5, 2.0, 4.0].map(|scv| (c, places, x, scv)))
        });
        let drawn = (0..100 * number("SWEEP_SCALE")).map(|_| {
            (
                rng.u32(2..=20),
                rng.u32(..=5),
                spread(&mut rng, low, high),
                spread(&mut rng, 0.25, 4.0),
            )
        });
        for (servers, places, load, scv) in grid.chain(drawn) {
            let want = empty_by_chain(load, scv, servers as usize, (servers + places) as usize);
            let both = p_empty(load * f64::from(servers), [scv, 1.0], servers, servers + places);
            for (got, smallest) in both.into_iter().zip([f32::SMALLEST, f64::SMALLEST]) {
                assert!(
                    want < smallest || (got / want).max(want / got) < most,
                    "{got:e}, not {want:e}: {servers} servers, {places} places, load {load}, scv {scv}"
                );
            }
        }
    }
}

/// The values are from the whole chain of M/E2/c/N and E2/E2/c/N, in 200 bits.
#[test]
fn an_overloaded_pool_with_steady_services_is_about_as_often_empty_as_its_chain_says() {
    for (load, arrival_scv, servers, capacity, want) in [
        (300.0, 1.0, 3, 8, 1.12010e-24),
        (3e5, 1.0, 3, 4, 5.92579e-26),
        (3e5, 0.5, 3, 3, 6.94439e-17),
        (800.0, 0.5, 8, 9, 3.14182e-25),
        (40.0, 1.0, 8, 13, 1.97443e-14),
    ] {
        for got in p_empty(load, [arrival_scv, 0.5], servers, capacity) {
            assert!((0.2..5.0).contains(&(got / want)), "{got:e}, not {want:e}");
        }
    }
}

/// In both precisions, with a service rate of 1.
fn measures(arrival_rate: f64, scvs: [f64; 2], servers: u32, capacity: u32) -> [[f64; 11]; 2] {
    let [arrival_scv, service_scv] = scvs;
    both(GeneralParams {
        arrival_rate,
        service_rate: 1.0,
        arrival_scv,
        service_scv,
        servers,
        capacity,
    })
}

fn p_empty(arrival_rate: f64, scvs: [f64; 2], servers: u32, capacity: u32) -> [f64; 2] {
    measures(arrival_rate, scvs, servers, capacity).map(|[_, _, _, p_empty, ..]| p_empty)
}

/// The odds of finding a free server overflow here. Gaps that are more regular than Poisson's leave
/// such a pool empty for less of the time than theirs, which is exp(-load).
#[test]
fn a_busy_pool_with_many_spare_servers_is_seldom_empty() {
    for (load, servers) in [(38.0, 200), (375.0, 3000)] {
        for capacity in [servers, UNBOUNDED] {
            for got in p_empty(load, [0.5, 1.0], servers, capacity) {
                assert!(got <= f64::exp(-load), "{got} at a load of {load}");
            }
        }
    }
}

/// At a time u after an arrival, the task that came k gaps before it has left with the chance
/// 1 - exp(-u - k gap). The pool is empty if all have.
#[test]
fn regular_arrivals_leave_a_vast_pool_empty_when_every_task_has_left() {
    let (gap, steps) = (0.5, 1000);
    let all_left = |u: f64| (0..80).map(|k| -f64::exp_m1(-u - f64::from(k) * gap)).product::<f64>();
    let middles = (0..steps).map(|step| (f64::from(step) + 0.5) / f64::from(steps) * gap);
    let want = middles.map(all_left).sum::<f64>() / f64::from(steps);
    for got in p_empty(1.0 / gap, [0.0, 1.0], MAX_SERVERS, UNBOUNDED) {
        assert_near(got, want, 1e-4);
    }
}

#[test]
fn the_time_empty_agrees_with_the_work_done() {
    // Constant services that never overlap leave the rest of the time empty.
    for got in p_empty(0.5, [0.0, 0.0], 2, UNBOUNDED) {
        assert_near(got, 0.5, 1e-6);
    }
    // Two servers need at least 0.7 of the time for a load of 1.4, however it is bunched.
    for got in p_empty(1.4, [20.0, 2.0], 2, UNBOUNDED) {
        assert!(got <= 0.3 + 1e-6, "{got}");
    }
}

fn no_line(load: f64, scvs: [f64; 2], servers: u32) -> [[f64; 11]; 2] {
    measures(load * f64::from(servers), scvs, servers, servers)
}

/// Each task ends before the one that is `servers` gaps later arrives.
#[test]
fn constant_times_under_capacity_need_no_line() {
    for servers in [1, 8, 1000] {
        for load in [0.1, 0.9, 0.999] {
            for [p_block, .., utilization] in no_line(load, [0.0, 0.0], servers) {
                assert!(p_block < 1e-12, "{p_block} on {servers} at {load}");
                assert_near(utilization, load, 1e-6);
            }
        }
    }
}

/// Each service turns away one arrival for every whole gap that it outlasts. One with an scv of 1/4
/// has four exponential phases, and outlasts a time in which fewer than four end.
#[test]
fn a_lone_server_turns_away_the_arrivals_that_a_service_outlasts() {
    for (load, error) in [(0.5, 0.75), (0.9, 0.15), (2.0, 0.05)] {
        let outlasts = |x: f64| (1.0 + x + x * x / 2.0 + x * x * x / 6.0) * f64::exp(-x);
        let lost: f64 = (1..100).map(|gaps| outlasts(4.0 * f64::from(gaps) / load)).sum();
        for [p_block, _, _, p_empty, .., utilization] in no_line(load, [0.0, 0.25], 1) {
            assert_near(p_block, lost / (1.0 + lost), error);
            assert_near(p_empty, 1.0 - utilization, 1e-5);
        }
    }
}
