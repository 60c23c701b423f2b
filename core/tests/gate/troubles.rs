//! A wrong hint, a deadline out of reach, and a caller's slips. The gate's benchmark tests other kinds of backend.

use crate::rig::{DEADLINE, Rig, config, steady_backend, told_only_the_deadline};

#[test]
fn a_hint_that_is_missing_or_wrong_by_50_times_does_no_lasting_harm() {
    for (said, servers) in [(0, 2), (0, 100), (100, 2), (256, 8), (400, 8), (2, 100)] {
        let mut rig = Rig::new(config(said), servers);
        rig.run(2.0, 30);
        rig.run(2.0, 100).assert_full_and_on_time();
        rig.run(0.5, 3);
        assert_eq!(rig.run(0.5, 50).rejections(), 0.0, "told {said} of {servers}");
    }
}

#[test]
fn the_snapshot_says_when_the_deadline_is_out_of_reach() {
    for load in [0.5, 2.0] {
        let mut rig = told_only_the_deadline(20);
        rig.run(load, 100);
        assert_eq!(rig.gate.snapshot().out_of_reach, 0);
        rig.service = 0.6;
        rig.run(load, 200);
        let counts = rig.run(load, 200);
        assert_eq!(rig.gate.snapshot().out_of_reach, 1, "at a load of {load}");
        assert!(counts.served > 0.85 * load.min(1.0) * counts.possible, "{counts:?}");
        rig.service = 0.05;
        rig.run(load, 100);
        assert_eq!(rig.gate.snapshot().out_of_reach, 0);
    }
}

#[test]
fn completions_made_twice_are_counted_and_do_not_open_the_gate() {
    let mut rig = told_only_the_deadline(8);
    rig.twice = 0.001;
    let counts = rig.run(2.0, 2000);
    counts.assert_full_and_on_time();
    let unmatched = f64::from(rig.gate.snapshot().unmatched) / counts.served;
    assert!((0.0008..0.0012).contains(&unmatched), "{unmatched}");
}

#[test]
fn completions_never_made_are_counted_and_do_not_close_the_gate() {
    let mut rig = told_only_the_deadline(8);
    rig.never = 0.001;
    let counts = rig.run(2.0, 2000);
    counts.assert_full_and_on_time();
    let lost = f64::from(rig.gate.snapshot().lost) / counts.served;
    assert!((0.0008..0.0012).contains(&lost), "{lost}");
}

#[test]
fn a_stale_time_is_counted_and_turns_no_light_load_away() {
    let mut rig = told_only_the_deadline(8);
    rig.run(0.7, 10);
    rig.stale = 0.01;
    let counts = rig.run(0.7, 500);
    assert!(counts.rejections() < 0.001 * counts.served, "{counts:?}");
    let stale = f64::from(rig.gate.snapshot().stale) / (2.0 * counts.served);
    assert!((0.008..0.012).contains(&stale), "{stale}");
    rig.run(2.0, 200).assert_full_and_on_time();
}

#[test]
fn long_requests_that_delay_no_others_do_not_shut_a_quiet_backend() {
    // Requests a deadline, the share of them that is long, and how many deadlines those take.
    let mixes =
        [(6.0, 0.1, 15), (60.0, 0.05, 25), (20.0, 0.02, 100), (30.0, 0.1, 3), (300.0, 0.05, 2)];
    for (class, (rate, share, long)) in mixes.into_iter().flat_map(|mix| [(0, mix), (3, mix)]) {
        let (mut gate, mut rng) = (told_only_the_deadline(1).gate, fastrand::Rng::with_seed(3));
        let mut ends = std::collections::BTreeSet::new();
        for now in (0..300 * DEADLINE).step_by(100) {
            if now % (DEADLINE / 4) == 0 {
                gate.refresh(now);
            }
            while let Some(&(end, admitted_at)) = ends.first()
                && end <= now
            {
                ends.pop_first();
                gate.complete(admitted_at, now);
            }
            if rng.f64() < rate * 100.0 / DEADLINE as f64 && gate.admit_class(class, now) {
                let time =
                    if rng.f64() < share { long * DEADLINE } else { rng.u64(..DEADLINE / 10) };
                ends.insert((now + time, now));
            }
        }
        let metrics = gate.snapshot();
        // The last class has at least three places fewer.
        let most = metrics.admitted / if class == 0 { 50 } else { 20 };
        assert!(metrics.rejected < most, "{rate} {share}, class {class}: {metrics:?}");
    }
}

#[test]
fn the_time_before_the_first_call_is_not_taken_for_idleness() {
    let mut rig = told_only_the_deadline(8);
    rig.clock = Box::new(|now| now + 123_456 * DEADLINE);
    rig.run(0.5, 20);
    let rate = f64::from(rig.gate.snapshot().arrival_rate) * DEADLINE as f64;
    assert!((60.0..100.0).contains(&rate), "{rate}");
}

#[test]
fn errors_after_an_ordinary_service_are_not_taken_for_timeouts() {
    for (seed, failed) in (1..).zip([0.05, 0.1, 0.2, 0.2, 0.3, 0.5]) {
        let mut rig = steady_backend(32, 0.25, seed);
        rig.run(0.5, 100);
        for failed in [failed, 0.0] {
            rig.failed = failed;
            let counts = rig.run(0.5, 300);
            assert!(counts.rejections() < 0.01 * counts.offered[0], "{failed}: {counts:?}");
        }
        rig.run(2.0, 30);
        rig.run(2.0, 100).assert_full_and_on_time();
    }
}

#[test]
fn quick_failures_from_the_start_do_not_pass_for_an_idle_response() {
    for (seed, refused) in (1..).zip([0.1, 0.2, 0.2, 0.5, 0.5, 0.9]) {
        let mut rig = steady_backend(400, 0.45, seed);
        rig.refused = refused;
        rig.run(0.5, 50);
        let counts = rig.run(0.5, 100);
        assert!(counts.rejections() < 0.01 * counts.offered[0], "{refused}: {counts:?}");
    }
}

#[test]
fn a_backend_may_finish_a_hundred_thousand_requests_in_a_deadline() {
    let mut rig = steady_backend(24_000, 0.12, 1);
    rig.run(0.5, 12);
    assert_eq!(rig.run(0.5, 4).rejections(), 0.0);
}
