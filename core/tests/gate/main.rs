//! The gate's behaviour. `make bench-gate` measures it against rivals.

mod cached;
mod clock;
#[path = "../common/mod.rs"]
mod common;
mod quiet;
mod rig;
mod snapshot;
mod starvation;
mod troubles;

use bdq::{Error, Gate, GateConfig};
use rig::{Counts, DEADLINE, Rig, config};

/// A rig for each size of backend, with `servers` right and wrong by two.
fn rigs() -> impl Iterator<Item = Rig> {
    [2, 8, 40]
        .into_iter()
        .flat_map(|c| [c / 2, c, 2 * c].map(|said| Rig::new(config(said), c as usize)))
}

/// Checks each span of `story` over many runs of each rig together. Two servers finish so few
/// requests that a single run is over or under 1% late by luck.
fn assert_full_and_on_time_overall<const SPANS: usize>(
    story: impl Fn(&mut Rig) -> [Counts; SPANS],
) {
    let mut totals: Vec<_> = rigs().map(|_| [Counts::default(); SPANS]).collect();
    for seed in 0..30 {
        for (mut rig, totals) in rigs().zip(&mut totals) {
            rig.draw(&mut fastrand::Rng::with_seed(seed));
            for (total, counts) in totals.iter_mut().zip(story(&mut rig)) {
                total.served += counts.served;
                total.late += counts.late;
                total.possible += counts.possible;
            }
        }
    }
    totals.iter().flatten().for_each(Counts::assert_full_and_on_time);
}

#[test]
fn light_load_is_never_rejected_from_cold_after_idle_or_after_overload() {
    for mut rig in rigs() {
        assert_eq!(rig.run(0.4, 100).rejections(), 0.0);
        rig.run(0.0, 1000);
        assert_eq!(rig.run(0.4, 20).rejections(), 0.0);
        rig.run(2.5, 20);
        rig.run(0.4, 2);
        assert_eq!(rig.run(0.4, 100).rejections(), 0.0);
    }
}

#[test]
fn overload_from_cold_or_after_idle_fills_the_backend_on_time() {
    assert_full_and_on_time_overall(|rig| {
        let cold = rig.run(20.0, 30);
        rig.run(0.0, 1000);
        [cold, rig.run(2.5, 60)]
    });
}

#[test]
fn the_limit_follows_a_backend_that_slows_and_recovers() {
    for mut rig in rigs() {
        for service in [0.03, 0.09, 0.03] {
            rig.service = service;
            rig.run(2.0, 5);
            // The promise is for the long run, and one phase may draw on the others.
            let counts = rig.run(2.0, 200);
            assert!(
                counts.served > 0.95 * counts.possible && counts.late < 0.02 * counts.served,
                "{counts:?}"
            );
        }
        let all = rig.gate.snapshot();
        assert!(all.late < all.admitted / 100, "{all:?}");
    }
}

#[test]
fn constant_service_may_take_most_of_the_deadline() {
    for said in [10, 20, 40] {
        let mut rig = Rig::new(config(said), 20);
        (rig.service, rig.constant) = (0.6, true);
        rig.run(2.0, 20);
        rig.run(2.0, 300).assert_full_and_on_time();
    }
}

#[test]
fn a_deadline_that_cannot_be_met_leaves_the_backend_busy_and_its_line_short() {
    for (service, constant) in [(0.5, false), (1.3, true), (3.0, false), (30.0, true)] {
        let mut rig = Rig::new(config(8), 8);
        (rig.service, rig.constant) = (service, constant);
        // The gate learns from responses, so a slow service takes longer.
        rig.run(2.0, (100.0 * service).max(300.0) as u64);
        let counts = rig.run(2.0, 3000);
        assert!(counts.served > 0.85 * counts.possible, "{service}: {counts:?}");
        assert!(rig.gate.snapshot().in_flight <= 24, "{:?}", rig.gate.snapshot());
        (rig.service, rig.constant) = (0.05, false);
        rig.run(2.0, 50);
        rig.run(2.0, 50).assert_full_and_on_time();
    }
}

#[test]
fn a_stalled_backend_is_probed_one_request_at_a_time_and_used_again() {
    let stall = |rig: &mut Rig| {
        rig.run(1.5, 20);
        rig.stalled = true;
        rig.run(1.5, 40);
        rig.run(1.5, 160)
    };
    for mut rig in rigs() {
        let counts = stall(&mut rig);
        let probes = counts.offered[0] - counts.rejected[0];
        assert!((5.0..=20.0).contains(&probes), "{probes}");
    }
    assert_full_and_on_time_overall(|rig| {
        stall(rig);
        rig.stalled = false;
        rig.run(1.5, 8);
        [rig.run(1.5, 100)]
    });
}

#[test]
fn requests_that_never_end_give_up_their_places() {
    let mut rig = Rig::new(config(8), 8);
    rig.run(0.5, 10);
    let leaked = (0..).take_while(|_| rig.gate.admit(rig.now)).count() as u32;
    rig.run(0.5, 25);
    assert_eq!(rig.gate.snapshot().lost, leaked);
    assert_eq!(rig.run(0.5, 50).rejections(), 0.0);
    rig.run(2.0, 50).assert_full_and_on_time();
}

#[test]
fn a_request_admitted_in_the_tick_of_a_refresh_is_not_lost() {
    let mut gate = Gate::new(config(8)).unwrap();
    assert!(gate.admit(0));
    for now in (1..100).map(|n| n * DEADLINE) {
        assert!(gate.admit(now));
        gate.refresh(now);
        gate.complete(now - DEADLINE, now);
        assert_eq!(gate.snapshot().lost, 0);
    }
}

#[test]
fn a_leak_is_seen_though_requests_follow_each_refresh_in_its_tick() {
    let mut gate = Gate::new(config(8)).unwrap();
    assert!(gate.admit(0));
    for now in (1..20).map(|n| n * DEADLINE) {
        gate.refresh(now);
        assert!(gate.admit(now));
        gate.complete(now, now + 9);
    }
    assert_eq!(gate.snapshot().lost, 1);
}

#[test]
fn lower_classes_are_shed_first() {
    for classes in [2, 4] {
        let mut rig = Rig::new(GateConfig { classes, ..config(8) }, 8);
        rig.classes = classes;
        assert_eq!(rig.run(0.5, 50).rejections(), 0.0);
        let counts = rig.run(1.5, 100);
        counts.assert_full_and_on_time();
        let shed: Vec<f64> =
            (0..classes as usize).map(|c| counts.rejected[c] / counts.offered[c]).collect();
        assert!(shed.is_sorted() && shed[0] < 0.002 && shed[shed.len() - 1] > 0.6, "{shed:?}");
    }
}

#[test]
fn a_refreshed_copy_steers_the_gate_and_loses_no_event() {
    let mut rig = Rig::new(config(8), 8);
    rig.by_copy = true;
    let counts = rig.run(2.0, 100);
    counts.assert_full_and_on_time();
    assert_eq!(rig.gate.snapshot().completed as f64, counts.served);
    assert_eq!(rig.gate.adopt(&Gate::new(config(9)).unwrap()), Err(Error::NotACopy));
}

#[test]
fn an_abandoned_request_frees_its_place_and_an_unknown_one_is_only_counted() {
    let mut gate = Gate::new(GateConfig { capacity: 1, ..config(1) }).unwrap();
    let fresh = gate.snapshot();
    gate.complete(0, 5);
    gate.abandon(0, 5);
    let mut seen = gate.snapshot();
    assert_eq!(std::mem::take(&mut seen.unmatched), 2);
    assert_eq!(seen, fresh);
    assert!(gate.admit(10) && !gate.admit(10));
    gate.abandon(10, 11 + DEADLINE);
    let s = gate.snapshot();
    assert_eq!((s.in_flight, s.completed, s.abandoned, s.late), (0, 0, 1, 1));
    assert!(gate.admit(11 + DEADLINE));
}

#[test]
fn no_order_of_events_breaks_the_ceiling_or_an_estimate() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let servers = 1 + (rng.u32(..1 << 24) >> rng.u32(..25));
        let (capacity, deadline) =
            (servers + rng.u32(..40), 1 + (rng.u64(..1 << 32) >> rng.u32(..33)));
        let on_time = [1e-30, 0.5, 0.99, 0.999_999_9][rng.usize(..4)];
        let mut gate =
            Gate::new(GateConfig { deadline, on_time, capacity, ..config(servers) }).unwrap();
        let (mut now, mut in_flight) = (rng.u64(..), 0);
        for _ in 0..1000 {
            let mut span = || {
                if rng.u8(..20) == 0 { rng.u64(..) >> rng.u32(..64) } else { rng.u64(..=deadline) }
            };
            now = now.wrapping_add(span());
            let admitted_at = now.wrapping_sub(span());
            match rng.u8(..6) {
                0..=2 => in_flight += u32::from(gate.admit_class(rng.u32(..6), now)),
                3 => gate.refresh(now),
                kind => {
                    [Gate::complete, Gate::abandon][usize::from(kind - 4)](
                        &mut gate,
                        admitted_at,
                        now,
                    );
                    in_flight = in_flight.saturating_sub(1);
                }
            }
            // An end that matched no request is not held against those in flight for good.
            let s = gate.snapshot();
            assert!(s.in_flight == in_flight || s.unmatched > 0, "{s:?}");
            assert!(
                (in_flight..=capacity).contains(&s.in_flight) && s.lost <= s.in_flight,
                "{s:?}"
            );
            assert!((1..=capacity).contains(&s.limit) && s.retry_after > 0, "{s:?}");
            assert!([s.p_block, s.p_late].iter().all(|p| (0.0..=1.0).contains(p)), "{s:?}");
            assert!(
                [s.arrival_rate, s.service_rate, s.mean_wait]
                    .iter()
                    .all(|x| (0.0..f32::MAX).contains(x)),
                "{s:?}"
            );
        }
    }
}

#[test]
fn a_bad_config_names_its_cause() {
    let good = config(4);
    for (config, error) in [
        (GateConfig { deadline: 0, ..good }, Error::NoDeadline),
        (GateConfig { deadline: u64::MAX, ..good }, Error::DeadlineTooLong),
        (GateConfig { clock_bits: 16, deadline: 1 << 14, ..good }, Error::DeadlineTooLong),
        (GateConfig { on_time: 1.0, ..good }, Error::OnTime),
        (GateConfig { on_time: f32::NAN, ..good }, Error::OnTime),
        (GateConfig { servers: u32::MAX, ..good }, Error::TooManyServers),
        (GateConfig { capacity: 3, ..good }, Error::CapacityBelowServers),
        (GateConfig { capacity: u32::MAX - 1, ..good }, Error::CapacityTooLarge),
        (GateConfig { classes: 257, ..good }, Error::GateClasses),
        (GateConfig { clock_bits: 65, ..good }, Error::ClockBits),
        (GateConfig { reserved: [1; 9], ..good }, Error::Reserved),
    ] {
        assert_eq!(Gate::new(config).unwrap_err(), error);
    }
}
