//! Bursty arrivals, against the whole Markov chain.

use crate::big::Big;
use crate::case::{Case, conditioned};
use crate::common::{Precision, assert_near};
use crate::latency::{latencies, or_no_wait};
use crate::markov::{Law, compare, fields, stationary};
use crate::wait::bound;
use bdq::{Bursty, BurstyParams, Error, UNBOUNDED, bursty_work_len};

pub const CASES: u64 = 60;

#[derive(Clone, Debug)]
pub struct Drawn<T> {
    pub arrival_rates: Vec<T>,
    pub switch_rates: Vec<T>,
    pub rates: [T; 2],
    pub servers: u32,
    pub capacity: u32,
}

impl<T: Precision> Drawn<T> {
    pub fn params(&self) -> BurstyParams<'_, T> {
        let Self {
            arrival_rates,
            switch_rates,
            rates: [service_rate, renege_rate],
            servers,
            capacity,
        } = self;
        BurstyParams {
            arrival_rates,
            switch_rates,
            service_rate: *service_rate,
            renege_rate: *renege_rate,
            servers: *servers,
            capacity: *capacity,
        }
    }

    pub fn cast<U: Precision>(&self) -> Drawn<U> {
        let cast = |rates: &[T]| rates.iter().map(|&rate| U::narrow(rate.into())).collect();
        let (rates, servers, capacity) =
            (self.rates.map(|rate| U::narrow(rate.into())), self.servers, self.capacity);
        Drawn {
            arrival_rates: cast(&self.arrival_rates),
            switch_rates: cast(&self.switch_rates),
            rates,
            servers,
            capacity,
        }
    }
}

/// Each rate is within `reach` of its usual size.
pub fn draw<T: Precision>(case: &mut Case<T>, most_states: u32, reach: f64) -> Drawn<T> {
    let (levels, unit) = (case.count(1, 8) as usize, case.factor(1e10));
    let servers = case.count(1, most_states / 2 / levels as u32);
    let capacity = if case.chance(0.4) {
        UNBOUNDED
    } else {
        servers + case.count(1, most_states / 2 / levels as u32) - 1
    };
    let load = f64::from(servers) * case.real(0.1, 1.2);
    let mut rate = |typical: f64, zero: f64| {
        T::narrow(if case.chance(zero) {
            0.0
        } else {
            unit * typical * case.real(1.0 / reach, reach)
        })
    };
    let arrival_rates =
        (0..levels).map(|level| rate(load, if level == 0 { 0.0 } else { 0.2 })).collect();
    // A ring joins the levels, whatever else does.
    let switch_rates = (0..levels * levels)
        .map(|n| rate(0.3, if n % levels == (n / levels + 1) % levels { 0.0 } else { 0.5 }))
        .collect();
    let drawn = Drawn {
        arrival_rates,
        switch_rates,
        rates: [T::narrow(unit), rate(0.3, 0.5)],
        servers,
        capacity,
    };
    case.inputs = format!("{drawn:?}");
    drawn
}

/// The measures and then the latencies, with the arrivals, the switches, the services and the reneging scaled.
fn oracle(d: &Drawn<f64>, top: usize, t: f64, scales: &[Big]) -> Vec<Big> {
    let (levels, servers) = (d.arrival_rates.len(), d.servers as usize);
    let (service_rate, renege_rate) = (scales[2] * d.rates[0], scales[3] * d.rates[1]);
    let law = stationary((top + 1) * levels, levels, |state| {
        let (n, level) = (state / levels, state % levels);
        let mut moves: Vec<_> = (0..levels)
            .filter(|&to| to != level)
            .map(|to| (n * levels + to, scales[1] * d.switch_rates[level * levels + to]))
            .collect();
        moves.extend((n < top).then(|| (state + levels, scales[0] * d.arrival_rates[level])));
        moves.extend((n > 0).then(|| {
            (
                state - levels,
                service_rate * n.min(servers) as f64
                    + renege_rate * n.saturating_sub(servers) as f64,
            )
        }));
        moves
    });
    let law = Law {
        time: law.chunks(levels).map(|p| p.iter().copied().sum()).collect(),
        arrivals: law
            .chunks(levels)
            .map(|p| p.iter().zip(&d.arrival_rates).map(|(&p, &rate)| p * scales[0] * rate).sum())
            .collect(),
    };
    let found = (
        law.arrivals[..servers].iter().copied().sum(),
        &law.arrivals[servers..top],
        law.arrivals[top],
    );
    let latencies = latencies(found, d.servers, [service_rate, renege_rate], t);
    [law.measures(servers, d.capacity != UNBOUNDED, renege_rate, |_| service_rate), latencies]
        .concat()
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let reach = [2.0, 2.0, 30.0, 1e4][case.rng.usize(..4)];
    let most_states = if case.long && case.chance(0.1) { 6000 } else { 400 };
    let drawn = draw(case, most_states, reach);
    let (double, work) = (drawn.cast::<f64>(), &mut [T::default(); bursty_work_len(8)]);
    let t = T::narrow(case.real(1e-3, 30.0) / double.rates[0]);
    // An unbounded line is cut where what is left of it cannot be seen in any answer.
    let is_long_enough = |&capacity: &u32| {
        let (cut, work) = (
            Bursty::new(BurstyParams { capacity, ..double.params() }).unwrap(),
            &mut [0.0; bursty_work_len(8)],
        );
        cut.steady(work).unwrap().p_block
            < 1e-22
                * cut
                    .wait_over(t.into(), work)
                    .unwrap()
                    .min(cut.response_over(t.into(), work).unwrap())
    };
    let mut cuts = [30, 100, 300, 1000].map(|places| drawn.servers + places).into_iter();
    let Some(top) = (if drawn.capacity == UNBOUNDED {
        cuts.find(is_long_enough)
    } else {
        Some(drawn.capacity)
    }) else {
        return;
    };
    let Some(model) = case.answer("bursty_steady", Bursty::new(drawn.params())) else { return };
    let mut want =
        conditioned(&[Big::ONE; 4], |scales| oracle(&double, top as usize, t.into(), scales));
    if let Some(got) = case.answer("bursty_steady", model.steady(work)) {
        want[7].0 = or_no_wait(want[7].0, got.mean_wait, double.params().service_rate);
        compare(case, "bursty_steady", got, &want);
    }
    let answers: [(_, Result<T, Error>, _); 3] = [
        ("bursty_service_level", model.service_level(t, work), want[11]),
        ("bursty_response_over", model.response_over(t, work), want[12]),
        ("bursty_wait_over", model.wait_over(t, work), want[14]),
    ];
    for (function, got, (want, condition)) in answers {
        if let Some(got) = case.answer(function, got) {
            case.near(function, &format!("the answer at {t:?}"), got, want, bound::<T>(condition));
        }
    }
}

/// One level fills the line and the other drains it, so every place counts. The switches are so rare
/// that a place's share of them is near or under the last digit of `f32`.
#[test]
fn a_long_line_does_not_add_up_its_roundings() {
    fn steady<T: Precision>(rates: [f32; 5], servers: u32, places: u32) -> [f64; 4] {
        let [first, second, up, down, service_rate] = rates.map(|rate| T::narrow(rate.into()));
        let params = BurstyParams {
            arrival_rates: &[first, second],
            switch_rates: &[T::default(), up, down, T::default()],
            service_rate,
            renege_rate: T::default(),
            servers,
            capacity: servers + places,
        };
        let work = &mut [T::default(); bursty_work_len(2)];
        let m = Bursty::new(params).unwrap().steady(work).unwrap();
        [m.throughput, m.p_block, m.p_immediate, m.mean_in_queue].map(Into::into)
    }
    let bound = |eps: f64, places: u32| 1024.0 * eps * (f64::from(places) / 16_384.0).sqrt();
    for (rates, servers, places) in [
        ([8.750758, 0.19390057, 9.723443e-5, 1.312347e-4, 0.42480755], 10, 47_992),
        ([99.91624, 0.0, 1.202519e-4, 6.785449e-5, 0.42870334], 60, 30_144),
        ([3.0908146, 19.904028, 7.494392e-9, 1.816017e-6, 0.09226699], 56, 57_903),
        ([72.81122, 0.0, 9.745928e-7, 2.9193295e-6, 55.94708], 1, 59_777),
    ] {
        let want = steady::<f64>(rates, servers, places);
        for (got, want) in steady::<f32>(rates, servers, places).into_iter().zip(want) {
            assert_near(got, want, bound(f32::EPSILON.into(), places));
        }
        // All that is let in is served, and the levels' shares of the time have a closed form.
        for (slower, places) in [(1.0, places), (1e-9, 1 << 20)] {
            let [first, second, up, down, service_rate] = rates;
            let rates = [first, second, up * slower, down * slower, service_rate];
            let [throughput, p_block, ..] = steady::<f64>(rates, servers, places);
            let [first, second, up, down, _] = rates.map(f64::from);
            let offered = (first * down + second * up) / (up + down);
            assert_near(throughput + offered * p_block, offered, bound(f64::EPSILON, places));
        }
    }
}

/// Each level of a ladder is far rarer than the one below it, or far likelier.
#[test]
fn a_level_may_be_too_rare_for_the_type() {
    for (levels, tenths) in (3..=8).flat_map(|levels| (-85..=85).map(move |n| (levels, n))) {
        let rate = 10.0_f32.powf(tenths as f32 / 10.0);
        let mut switch_rates = vec![0.0; levels * levels];
        for level in 1..levels {
            switch_rates[(level - 1) * levels + level] = rate;
            switch_rates[level * levels + level - 1] = 1.0 / rate;
        }
        // With one arrival rate for every level, this is M/M/1/2 at a load of 1/1000.
        let arrival_rates = vec![1e-3; levels];
        let drawn =
            Drawn { arrival_rates, switch_rates, rates: [1.0, 0.0], servers: 1, capacity: 2 };
        let got = Bursty::new(drawn.params()).unwrap().steady(&mut [0.0; bursty_work_len(8)]);
        assert_near(got.unwrap().mean_in_system, (1e-3 + 2e-6) / 1.001_001, 1e-4);
        assert_near(got.unwrap().p_block, 1e-6 / 1.001_001, 1e-4);
    }
}

/// The level that decides the answer gathers far less time below each number of tasks than another.
#[test]
fn extreme_rates_leave_small_chances_their_digits() {
    fn check<T: Precision>(rates: [&[f64]; 2], renege_rate: f64, servers: u32, capacity: u32) {
        let [arrival_rates, switch_rates] = rates.map(<[f64]>::to_vec);
        let rates = [1.0, renege_rate];
        let drawn = Drawn { arrival_rates, switch_rates, rates, servers, capacity }.cast::<T>();
        let got = Bursty::new(drawn.params()).unwrap().steady(&mut [T::default(); 104]).unwrap();
        let want = oracle(&drawn.cast(), capacity as usize, 1.0, &[Big::ONE; 4]);
        for (got, want) in fields(got).into_iter().zip(want) {
            assert_near(got.into().max(T::SMALLEST), want.f64().max(T::SMALLEST), 1024.0 * T::EPS);
        }
    }
    check::<f32>([&[0.0, 9.67e8], &[0.0, 363.0, 2.76e-9, 0.0]], 2.45e7, 9, 33);
    let ring = [0.0, 9.67e8, 0.0, 0.0, 0.0, 2.66e-6, 946e3, 0.0, 0.0];
    check::<f32>([&[2.73e7, 0.0, 1.1e-3], &ring], 9.67e8, 12, 25);
    let ring = [0.0, 5.37e-4, 0.0388, 0.0, 0.0, 1.01e-9, 508.0, 0.0, 0.0];
    check::<f32>([&[9.67e8, 2.06e8, 0.0], &ring], 5.52e7, 9, 27);
    let ring = [0.0, 2.57e26, 0.0, 0.0, 0.0, 3.14e29, 6.4e29, 0.0, 0.0];
    check::<f64>([&[9.55e28, 6.48e29, 3.73e-14], &ring], 0.0, 1, 10);
}

#[test]
fn a_load_of_exactly_one_is_unstable() {
    for (servers, odds) in (1..40).flat_map(|servers| (1..8).map(move |odds| (servers, odds))) {
        let drawn = Drawn {
            arrival_rates: vec![0.0, f64::from(servers * (odds + 1))],
            switch_rates: vec![0.0, 1.0, odds.into(), 0.0],
            rates: [1.0, 0.0],
            servers,
            capacity: UNBOUNDED,
        };
        let got = Bursty::new(drawn.params()).unwrap().steady(&mut [0.0; bursty_work_len(2)]);
        assert_eq!(got, Err(Error::Unstable), "{drawn:?}");
    }
}

/// The true wait is 8e-40 of a service, and in this unit of time its lost digits would show.
#[test]
fn a_wait_whose_chances_underflow_is_zero_in_any_unit() {
    let params = BurstyParams {
        arrival_rates: &[8.3903906e-10_f32, 7.787502e-10, 0.0],
        switch_rates: &[
            0.0,
            6.382132e-11,
            4.3681184e-11,
            0.0,
            0.0,
            3.9520873e-11,
            5.4289098e-11,
            0.0,
            0.0,
        ],
        service_rate: 1.1794106e-10,
        renege_rate: 5.594747e-11,
        servers: 62,
        capacity: UNBOUNDED,
    };
    let work = &mut [0.0; bursty_work_len(3)];
    assert_eq!(Bursty::new(params).unwrap().steady(work).unwrap().mean_wait, 0.0);
}
