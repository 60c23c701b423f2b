//! Sizing where a measure does not only rise or only fall. Each answer is checked against a scan.

mod common;

use bdq::{
    Bound, Bursty, BurstyParams, Error, LoadDependent, LoadDependentParams, Metrics, Queue,
    QueueParams, Target, UNBOUNDED, Vary, bursty_work_len,
};
use common::{Precision, assert_near, mmcn, narrow, spread};
use fastrand::Rng;

/// Two levels that last these times on average, before servers with a rate of 1 and this waiting room.
#[derive(Clone, Copy, Debug)]
struct Site {
    levels: [f64; 2],
    times: [f64; 2],
    renege_rate: f64,
    servers: u32,
    room: u32,
}

impl Site {
    fn ask<A>(self, question: impl FnOnce(BurstyParams<f64>, &mut [f64]) -> A) -> A {
        let params = BurstyParams {
            arrival_rates: &self.levels,
            switch_rates: &[0.0, 1.0 / self.times[0], 1.0 / self.times[1], 0.0],
            service_rate: 1.0,
            renege_rate: self.renege_rate,
            servers: self.servers,
            capacity: self.servers + self.room,
        };
        question(params, &mut [0.0; bursty_work_len(2)])
    }

    fn steady(self) -> Metrics<f64> {
        self.ask(|params, work| Bursty::new(params).unwrap().steady(work).unwrap())
    }

    /// The share of the admitted that wait.
    fn waiting(self) -> f64 {
        self.steady().p_wait / (1.0 - self.steady().p_block)
    }

    fn at_rate(self, rate: f64) -> Self {
        let ([a, b], [x, y]) = (self.levels, self.times);
        Self { levels: self.levels.map(|level| level * rate * (x + y) / (a * x + b * y)), ..self }
    }

    fn highest_rate(self, bound: Bound<f64>) -> Result<f64, Error> {
        Ok(self.ask(|params, work| params.size(Vary::ArrivalRate, &[bound], work))?.arrival_rate)
    }

    fn fewest_servers(self, bound: Bound<f64>) -> u32 {
        self.ask(|params, work| params.size(Vary::Servers, &[bound], work)).unwrap().servers
    }

    fn drawn(rng: &mut Rng) -> Self {
        let [low, burst, lull, time, renege_rate, servers, room] = [
            (1.0, 20.0),
            (3.0, 30.0),
            (3.0, 100.0),
            (3.0, 100.0),
            (0.02, 2.0),
            (3.0, 40.0),
            (2.0, 40.0),
        ]
        .map(|(low, high)| spread(rng, low, high));
        let (levels, times) = ([low, low * burst], [lull * time, time]);
        Self { levels, times, renege_rate, servers: servers as u32, room: room as u32 }
    }
}

#[test]
fn bursts_have_the_sizes_that_a_solve_of_the_whole_chain_gives() {
    let site =
        Site { levels: [2.0, 20.0], times: [90.0, 10.0], renege_rate: 0.0, servers: 10, room: 10 };
    // The mean wait is back under its bound from about 9 to 12.9 arrivals.
    assert_near(site.highest_rate(Bound::mean_wait(0.2)).unwrap(), 2.09, 0.005);
    // From 22 to 207 servers it is missed, since more of each burst is let in to wait.
    let site = Site { levels: [10.0, 200.0], times: [600.0, 30.0], ..site };
    assert_eq!(site.fewest_servers(Bound::wait_over(0.0, 0.1)), 19);
}

#[test]
fn no_lower_rate_of_bursts_misses_the_bound() {
    let (rng, mut with_peaks) = (&mut Rng::with_seed(1), 0);
    for round in 0..200 {
        let site = Site::drawn(rng);
        let measure = |site: Site| [site.steady().mean_wait, site.steady().p_abandon][round % 2];
        let bound = [Bound::mean_wait, Bound::p_abandon][round % 2];
        let rates = (-150..150).map(|n| f64::from(site.servers) * 1.04_f64.powi(n));
        let scan: Vec<_> = rates.map(|rate| (rate, measure(site.at_rate(rate)))).collect();
        let limit = scan[rng.usize(110..160)].1;
        let found = match site.highest_rate(bound(limit)) {
            Err(Error::NoRateTooHigh) => f64::INFINITY,
            found => found.unwrap(),
        };
        assert!(found.is_infinite() || (measure(site.at_rate(found)) / limit - 1.0).abs() < 1e-9);
        assert!(scan.iter().all(|&(rate, x)| rate > found || x < 1.01 * limit), "{site:?} {limit}");
        with_peaks += u32::from(scan.iter().any(|&(rate, x)| rate > found && x < 0.99 * limit));
    }
    assert!(with_peaks > 40, "{with_peaks}");
}

#[test]
fn no_fewer_servers_meet_the_bound_on_bursts() {
    let (rng, mut with_peaks) = (&mut Rng::with_seed(2), 0);
    for _ in 0..200 {
        let site = Site::drawn(rng);
        let waiting = |servers| Site { servers, ..site }.waiting();
        let limit = waiting((site.levels[0] * spread(rng, 1.5, 4.0)) as u32).min(0.9);
        let found = site.fewest_servers(Bound::wait_over(0.0, limit));
        assert!(waiting(found) <= limit * (1.0 + 1e-9), "{site:?} {limit}");
        assert!((1..found).all(|servers| waiting(servers) > 0.99 * limit), "{site:?} {limit}");
        with_peaks += u32::from((found..4 * found).any(|servers| waiting(servers) > 1.01 * limit));
    }
    assert!(with_peaks > 20, "{with_peaks}");
}

#[test]
fn bursts_on_an_unbounded_line_are_sized_by_the_whole_line() {
    let (rng, mut overloaded) = (&mut Rng::with_seed(4), 0);
    for round in 0..100 {
        let [low, burst, lull, time, t] =
            [(1.0, 5.0), (2.0, 8.0), (5.0, 200.0), (0.3, 10.0), (0.1, 10.0)]
                .map(|(low, high)| spread(rng, low, high));
        let servers = (low * spread(rng, 1.2, burst)) as u32 + 4;
        let params = BurstyParams {
            arrival_rates: &[low, low * burst],
            switch_rates: &[0.0, 1.0 / (lull * time), 1.0 / time, 0.0],
            service_rate: 1.0,
            renege_rate: 0.0,
            servers,
            capacity: UNBOUNDED,
        };
        let (work, site) = (&mut [0.0; bursty_work_len(2)], Bursty::new(params).unwrap());
        // Each bound is met with nothing to spare, so the site's own size is the answer.
        let bound = match round % 5 {
            0 => Bound::mean_wait(site.steady(work).unwrap().mean_wait),
            1 => Bound::mean_response(site.steady(work).unwrap().mean_response),
            2 => Bound::wait_over(t, site.wait_over(t, work).unwrap()),
            3 => Bound::response_over(t, site.response_over(t, work).unwrap()),
            _ => Bound::service_level(0.1 * t, site.service_level(0.1 * t, work).unwrap()),
        };
        assert_eq!(
            params.size(Vary::Servers, &[bound], work).unwrap().servers,
            servers,
            "{bound:?}"
        );
        let rate = params.size(Vary::ArrivalRate, &[bound], work).unwrap().arrival_rate;
        assert_near(rate, low * (lull + burst) / (lull + 1.0), 1e-6);
        overloaded += u32::from(low * burst > f64::from(servers));
    }
    assert!(overloaded > 40, "{overloaded}");
}

#[test]
fn a_busy_day_is_sized_though_one_server_fewer_would_make_a_line_too_long_to_follow() {
    let day_and_night = BurstyParams {
        arrival_rates: &[1000.0, 10_500.0],
        switch_rates: &[0.0, 1.0 / 43_200.0, 1.0 / 43_200.0, 0.0],
        service_rate: 1000.0,
        renege_rate: 0.0,
        servers: 0,
        capacity: UNBOUNDED,
    };
    // Ten servers fall behind by 500 tasks in each second of the day. With eleven, waits are milliseconds.
    for bound in
        [Bound::wait_over(1.0, 0.01), Bound::mean_wait(0.1), Bound::service_level(1.0, 0.9)]
    {
        let found = day_and_night.size(Vary::Servers, &[bound], &mut [0.0; bursty_work_len(2)]);
        assert_eq!(found.map(|size| size.servers), Ok(11));
    }
}

#[test]
fn bursts_that_meet_a_bound_at_every_rate_say_so_in_f32() {
    let params = BurstyParams {
        arrival_rates: &[0.0_f32, 50.0],
        switch_rates: &[0.0, 0.001, 0.1, 0.0],
        service_rate: 1.0,
        renege_rate: 0.0,
        servers: 4,
        capacity: 8,
    };
    // Four servers clear four places in a mean time of 1.
    let found =
        params.size(Vary::ArrivalRate, &[Bound::mean_wait(2.0)], &mut [0.0; bursty_work_len(2)]);
    assert_eq!(found, Err(Error::NoRateTooHigh));
}

#[test]
fn a_huge_pool_has_a_highest_rate_for_any_blocking_in_f32() {
    for (servers, p_block) in [(10_000_000, 0.95_f32), (100_000, 0.9995)] {
        let pool =
            QueueParams { service_rate: 1.0_f32, servers, capacity: servers, ..Default::default() };
        let found = pool.size(Vary::ArrivalRate, &[Bound::p_block(p_block)]).unwrap();
        // So far into overload, the servers are always busy.
        assert_near(found.arrival_rate, f64::from(servers) / f64::from(1.0 - p_block), 1e-3);
    }
}

#[test]
fn bursts_on_an_unbounded_line_never_wait_longer_than_their_patience() {
    let highest = |patience: f64, bounds: &[Bound<f64>]| {
        let params = BurstyParams {
            arrival_rates: &[2.0, 20.0],
            switch_rates: &[0.0, 1.0 / 90.0, 0.1, 0.0],
            service_rate: 1.0,
            renege_rate: 1.0 / patience,
            servers: 10,
            capacity: UNBOUNDED,
        };
        params.size(Vary::ArrivalRate, bounds, &mut [0.0; bursty_work_len(2)])
    };
    let always = [
        Bound::mean_wait(49.0),
        Bound::mean_response(49.0),
        Bound::p_block(1e-9),
        Bound::p_abandon(1.0),
        Bound::utilization(1.0),
        Bound::wait_over(1.0, 1.0),
        Bound::response_over(1.0, 1.0),
    ];
    assert_eq!(highest(49.0, &always), Err(Error::NoRateTooHigh));

    // Ten busy servers take a tenth of 100 a second. The rest give up, so the mean wait is 90% of the patience.
    for binding in [Bound::mean_wait(4.5), Bound::mean_response(4.6), Bound::p_abandon(0.9)] {
        assert_near(highest(5.0, &[always[0], binding]).unwrap().arrival_rate, 100.0, 1e-6);
    }
    for binding in [Bound::mean_wait_served(6.0), Bound::service_level(6.0, 0.1)] {
        assert!(highest(5.0, &[always[0], binding]).is_ok());
    }
}

/// Tasks give up at `renege_rate` times the mean line, which is at most the rate at which they come.
#[test]
fn no_unbounded_line_has_a_mean_wait_over_its_patience() {
    for (servers, patience) in [(3, 1.0), (8, 1.0), (8, 49.0), (8, 1e9)] {
        let (renege_rate, service_rates) = (1.0 / patience, &vec![1.0; servers as usize]);
        let queue = QueueParams { renege_rate, ..mmcn(0.0, 1.0, servers, UNBOUNDED) };
        let varying = LoadDependentParams {
            arrival_rate: 0.0,
            service_rates,
            renege_rate,
            capacity: UNBOUNDED,
        };
        for bound in [
            Bound::mean_wait(patience),
            Bound::mean_wait(2.0 * patience),
            Bound::mean_response(patience),
            Bound::p_block(0.01),
        ] {
            assert_eq!(queue.size(Vary::ArrivalRate, &[bound]), Err(Error::NoRateTooHigh));
            assert_eq!(varying.size(Vary::ArrivalRate, &[bound]), Err(Error::NoRateTooHigh));
        }
        let target = Target { mean_wait: patience, ..Default::default() };
        assert_eq!(queue.max_arrival_rate(target), Err(Error::NoRateTooHigh));
    }
    // Here two tasks slow the servers so much that a response outlasts the patience.
    let slow = LoadDependentParams {
        arrival_rate: 0.0,
        service_rates: &[1.0, 1e-3, 1.0],
        renege_rate: 1.0,
        capacity: UNBOUNDED,
    };
    assert!(slow.size(Vary::ArrivalRate, &[Bound::mean_response(1.1)]).is_ok());
}

#[test]
fn a_server_that_speeds_up_with_its_load_can_beat_its_idle_response() {
    let params = LoadDependentParams {
        arrival_rate: 5.0,
        service_rates: &[1.0, 1.5, 2.0, 2.0],
        renege_rate: 0.0,
        capacity: UNBOUNDED,
    };
    // By the product form, 6 places block 5.6% and 7 block 3.4%, with a mean response of 0.61.
    let bounds = [Bound::mean_response(0.8), Bound::p_block(0.05)];
    assert_eq!(params.size(Vary::Capacity, &bounds).unwrap().capacity, 7);

    // Here the line keeps the server at its fast rate, so a little room shortens the response.
    let params = LoadDependentParams { arrival_rate: 9.0, service_rates: &[0.1, 5.0], ..params };
    let response = |capacity| {
        LoadDependent::new(LoadDependentParams { capacity, ..params })
            .unwrap()
            .steady()
            .unwrap()
            .mean_response
    };
    let limit = 1.001 * response(3);
    assert!(response(2) > limit);
    assert_eq!(params.size(Vary::Capacity, &[Bound::mean_response(limit)]).unwrap().capacity, 3);
}

/// The mean response and the share that give up, by the product form.
fn product_form(params: LoadDependentParams<f64>) -> [f64; 2] {
    let LoadDependentParams { arrival_rate, service_rates, renege_rate, capacity } = params;
    let (mut weight, mut total, mut tasks, mut line) = (1.0, 1.0, 0.0, 0.0);
    for n in 1..=capacity as usize {
        let busy = n.min(service_rates.len());
        let waiting = (n - busy) as f64;
        weight *= arrival_rate / (busy as f64 * service_rates[busy - 1] + waiting * renege_rate);
        (total, tasks, line) = (total + weight, tasks + n as f64 * weight, line + waiting * weight);
    }
    [tasks / (total - weight) / arrival_rate, renege_rate * line / total / arrival_rate]
}

#[test]
fn a_server_with_an_uneven_pace_meets_the_bound_at_every_lower_rate() {
    // The first two slow down, until a large enough batch gets a faster kernel. The last thrashes.
    let kernels = [1.0, 0.5, 0.3, 0.2, 2.0, 2.0, 2.0, 2.0];
    let thrashing = [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1e-12];
    for (service_rates, renege_rate, capacity, measure) in
        [(&kernels, 0.0, 10, 0), (&kernels, 0.1, 60, 0), (&thrashing, 1e-12, 9, 1)]
    {
        let params =
            LoadDependentParams { arrival_rate: 0.0, service_rates, renege_rate, capacity };
        let at =
            |arrival_rate| product_form(LoadDependentParams { arrival_rate, ..params })[measure];
        let rates = || (-200..40).map(|n| 1.04_f64.powi(n));
        let limit = 0.9 * rates().map(at).fold(0.0, f64::max);
        let bound = [Bound::mean_response, Bound::p_abandon][measure](limit);
        let found = params.size(Vary::ArrivalRate, &[bound]).unwrap().arrival_rate;
        assert_near(at(found), limit, 1e-9);
        assert!(rates().all(|rate| rate > found || at(rate) <= limit), "{params:?} {found}");
    }
}

#[test]
fn a_service_level_is_reached_though_one_place_gains_less_than_a_rounding() {
    // Nobody waits as long as 10, so only the blocked miss. Erlang's recurrence gives
    // their share. A last bit of the level is worth about one place.
    let mut p_block = 1.0;
    let want = (1..).find(|&n: &u32| {
        let odds = p_block * 999.0 / f64::from(n.min(1000));
        p_block = odds / (1.0 + odds);
        p_block <= 1.0 - f64::from(0.9999_f32)
    });
    let queue = narrow::<f32>(mmcn(999.0, 1.0, 1000, 1000));
    let found = queue.size(Vary::Capacity, &[Bound::service_level(10.0, 0.9999)]).unwrap();
    assert!(found.capacity.abs_diff(want.unwrap()) <= 3, "{found:?} {want:?}");
}

#[test]
fn a_slack_bound_that_is_just_met_does_not_stop_the_search_for_a_rate() {
    // With no line only the blocked miss the service level, so it stays a hair over its bound.
    for (servers, p_block) in [(1000, 1e-6_f32), (5000, 1e-5), (5000, 1e-6)] {
        let pool = narrow::<f32>(mmcn(0.0, 1.0, servers, servers));
        let bounds = [Bound::p_block(p_block), Bound::service_level(1.0, 0.9999)];
        let load = f64::from(pool.size(Vary::ArrivalRate, &bounds).unwrap().arrival_rate);
        let erlang_b = (1..=servers).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
        assert_near(p_block, erlang_b, 2e-3);
    }
}

/// Bounds on either side of the highest service level that a scan in `f64` finds.
fn peaks_are_found<T: Precision>(rounds: u32) {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..rounds {
        let servers = spread(rng, 1.0, 3000.0) as u32;
        let load =
            f64::from(servers) * (1.0 + spread(rng, 1e-4, 0.5) * [-1.0, -1.0, 1.0][rng.usize(..3)]);
        let renege_rate = f64::from(rng.bool()) * spread(rng, 1e-4, 1.0);
        let t = spread(rng, 1.0, 1500.0) / f64::from(servers);
        let [arrival_rate, renege_rate, t] = [load, renege_rate, t].map(|x| T::narrow(x).into());
        let queue = QueueParams { renege_rate, ..mmcn(arrival_rate, 1.0, servers, servers) };
        let level = |capacity| {
            Queue::new(QueueParams { capacity, ..queue }).unwrap().service_level(t).unwrap()
        };
        let peak = (servers..servers + 2000).map(level).fold(0.0, f64::max);
        let (gap, slack) = (spread(rng, 256.0 * T::EPS, 1e-2), 128.0 * T::EPS);
        let size = |limit| {
            narrow::<T>(queue)
                .size(Vary::Capacity, &[Bound::service_level(T::narrow(t), T::narrow(limit))])
        };
        let (limit, above) = (peak * (1.0 - gap), peak * (1.0 + gap));
        let found =
            size(limit).unwrap_or_else(|error| panic!("{error:?} {queue:?} {t} {gap}")).capacity;
        assert!(level(found) >= limit - slack, "{queue:?} {t} {gap}");
        assert!(found == servers || level(found - 1) <= limit + slack, "{queue:?} {t} {gap}");
        assert!(
            above >= 1.0 - slack || size(above) == Err(Error::UnreachableTarget),
            "{queue:?} {t} {gap}"
        );
    }
}

#[test]
fn a_service_level_is_reached_just_if_it_is_under_the_peak() {
    peaks_are_found::<f32>(300);
    peaks_are_found::<f64>(300);
}

#[test]
fn a_low_peak_is_found_before_a_long_level_stretch() {
    // The service level peaks at 36 places, 5e-8 above where it levels off. Each rate rounds otherwise there.
    for n in 0..40 {
        let (levels, times) = ([0.0, 30.0 + 1e-3 * f64::from(n)], [0.2, 300.0]);
        let site = Site { levels, times, renege_rate: 0.75, servers: 26, room: 0 };
        let level = |room| {
            Site { room, ..site }
                .ask(|params, work| Bursty::new(params).unwrap().service_level(1.3, work).unwrap())
        };
        let limit = level(36).midpoint(level(100));
        let bounds = [Bound::service_level(1.3, limit)];
        let found = site.ask(|params, work| params.size(Vary::Capacity, &bounds, work));
        let room = (30..=36).find(|&room| level(room) >= limit).unwrap();
        assert_eq!(found.map(|size| size.capacity), Ok(26 + room), "{site:?}");
    }
}

#[test]
fn bursts_that_meet_a_bound_with_the_longest_line_are_refused() {
    let params = BurstyParams {
        arrival_rates: &[100.0, 2000.0],
        switch_rates: &[0.0, 1.0 / 3600.0, 1.0 / 600.0, 0.0],
        service_rate: 1.0,
        renege_rate: 0.0,
        servers: 500,
        capacity: UNBOUNDED,
    };
    let size =
        |vary, most| params.size(vary, &[Bound::utilization(most)], &mut [0.0; bursty_work_len(2)]);
    // At this utilization an average burst adds about a million tasks to the line.
    assert_eq!(size(Vary::Servers, 0.8), Err(Error::QueueTooLong));
    assert_eq!(size(Vary::ArrivalRate, 0.8), Err(Error::QueueTooLong));
    // Here the servers keep up with a burst. The mean rate is 2600 / 7.
    assert_eq!(size(Vary::Servers, 0.1).unwrap().servers, 3715);
    assert_near(size(Vary::ArrivalRate, 0.1).unwrap().arrival_rate, 50.0, 1e-9);
}

/// A full line of four places makes a task wait for four of the 200 services that end in a unit of time.
#[test]
fn a_server_that_speeds_up_says_in_f32_that_no_rate_is_too_high() {
    let params = LoadDependentParams {
        arrival_rate: 0.0_f32,
        service_rates: &[1.0, 100.0],
        renege_rate: 0.0,
        capacity: 6,
    };
    let size = |bound| params.size(Vary::ArrivalRate, &[bound]).map(|size| size.arrival_rate);
    assert_eq!(size(Bound::mean_wait(0.021)), Err(Error::NoRateTooHigh));
    assert!(size(Bound::mean_wait(0.019)).is_ok());
    // This is missed in the end, but only at a rate that the model does not take.
    assert_eq!(size(Bound::service_level(1.0, 1e-7)), Err(Error::RateRange));
}
