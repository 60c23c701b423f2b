//! Clocks that wrap, stand still, go back or leap.

use crate::rig::{DEADLINE, Rig, config, told_only_the_deadline};
use bdq::GateConfig;

#[test]
fn a_clock_that_wraps_changes_nothing() {
    let run = |clock_bits: u32, start: u64| {
        let mut rig = Rig::new(GateConfig { clock_bits, ..config(8) }, 8);
        rig.clock = Box::new(move |now| now.wrapping_add(start) & (u64::MAX >> (64 - clock_bits)));
        rig.run(0.0, 1);
        (rig.run(2.0, 100), rig.gate.snapshot().limit)
    };
    let plain = run(64, 0);
    // The dips follow the clock, so these start a whole number of their cycles before the end.
    assert_eq!(run(64, u64::MAX << 23), plain);
    assert_eq!(run(32, u64::MAX << 23), plain);
    assert_eq!(run(23, 0), plain);
    run(20, 0).0.assert_full_and_on_time();
}

#[test]
fn a_clock_that_misbehaves_is_soon_forgotten() {
    const FAULT: u64 = 30 * DEADLINE;
    let clocks: [fn(u64) -> u64; 6] = [
        |now| now.min(FAULT) + now.saturating_sub(FAULT + 5 * DEADLINE),
        |now| if now < FAULT { now } else { now - DEADLINE / 10 },
        |now| if now < FAULT { now } else { now - FAULT },
        |now| if now < FAULT { now } else { now + (1 << 60) },
        // A 32-bit counter that the gate was not told of, and threads that report out of order.
        |now| u64::from((now as u32).wrapping_sub(FAULT as u32)),
        |now| now + now.wrapping_mul(0x9e37_79b9) % (DEADLINE / 20),
    ];
    for clock in clocks {
        let mut rig = Rig::new(config(8), 8);
        rig.clock = Box::new(clock);
        rig.run(2.0, 40);
        rig.run(2.0, 50).assert_full_and_on_time();
        rig.run(0.0, 3);
        let s = rig.gate.snapshot();
        assert_eq!((s.in_flight, s.lost), (0, 0));
    }
}

#[test]
fn a_clock_that_is_set_among_the_first_requests_does_not_pass_for_a_stall() {
    let starved = (0..400).filter(|&seed| {
        let mut rig = told_only_the_deadline(1 + seed as usize % 2);
        rig.service = 0.1;
        rig.rng.seed(seed);
        let set_at = rig.rng.u64(..DEADLINE);
        rig.clock = Box::new(move |now| if now < set_at { now } else { now + 100_000 * DEADLINE });
        rig.run(2.0, 5);
        let counts = rig.run(2.0, 30);
        counts.served < 0.7 * counts.possible
    });
    assert_eq!(starved.count(), 0);
}
