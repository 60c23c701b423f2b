//! What a long quiet time, or traffic in step with the refresh, must not teach the gate.

use crate::rig::{DEADLINE, told_only_the_deadline};
use fastrand::Rng;

#[test]
fn light_load_on_a_fast_backend_does_not_raise_the_limit_without_end() {
    for seed in 0..5 {
        let mut rig = told_only_the_deadline(8);
        rig.draw(&mut Rng::with_seed(seed));
        (rig.service, rig.constant) = (0.002, true);
        rig.run(0.3, 100);
        let flood = rig.run(10.0, 3);
        assert!(flood.late < 0.01 * flood.served, "{flood:?}");
    }
}

#[test]
fn a_backend_that_drifts_slower_in_a_quiet_time_is_still_given_its_load() {
    for seed in 0..5 {
        let mut rig = told_only_the_deadline(200);
        rig.draw(&mut Rng::with_seed(seed));
        rig.constant = true;
        rig.scatter = Some(|draw| 0.85 + 0.3 * draw);
        for step in 0..100 {
            rig.service = 0.55 + 0.0017 * f64::from(step);
            rig.run(0.05, 10);
        }
        let counts = rig.run(0.6, 200);
        assert!(counts.served > 0.95 * 0.6 * counts.possible, "{counts:?}");
    }
}

#[test]
fn batches_that_come_with_each_refresh_do_not_pass_for_a_standing_line() {
    const SERVERS: u64 = 25;
    const SERVICE: u64 = DEADLINE / 100;
    let mut gate = told_only_the_deadline(1).gate;
    let (mut now, mut free_at, mut ends) = (0, 0, std::collections::VecDeque::new());
    // Gives the share of the requests that are let in.
    let mut run = |load: f64, deadlines: u64| {
        let (batch, mut admitted) = ((load * (SERVERS * DEADLINE / 4 / SERVICE) as f64) as u32, 0);
        for _ in 0..4 * deadlines {
            now += DEADLINE / 4;
            while let Some(&(admitted_at, end)) = ends.front().filter(|&&(_, end)| end <= now) {
                gate.complete(admitted_at, end);
                ends.pop_front();
            }
            for _ in (0..batch).filter(|_| gate.admit(now)) {
                free_at = free_at.max(now) + SERVICE / SERVERS;
                ends.push_back((now, free_at + SERVICE));
                admitted += 1;
            }
            gate.refresh(now);
        }
        f64::from(admitted) / f64::from(batch) / (4 * deadlines) as f64
    };
    run(0.6, 100);
    run(1.5, 100);
    run(0.6, 100);
    let share = run(0.6, 200);
    assert!(share > 0.99, "{share}");
}

#[test]
fn a_long_overload_with_many_errors_is_not_taken_for_a_quiet_time() {
    let mut rig = told_only_the_deadline(16);
    (rig.service, rig.failed, rig.constant) = (0.1, 0.25, true);
    rig.scatter = Some(|draw| 0.5 + draw);
    rig.run(2.0, 1000);
    rig.failed = 0.0;
    rig.run(2.0, 200).assert_full_and_on_time();
    // An idle response that had drifted up to the line's would show as many more servers.
    assert!(rig.gate.snapshot().servers < 32, "{:?}", rig.gate.snapshot());
}
