//! Backends that a gate fitted to one first-come line gets wrong.

mod bursts;
mod timeouts;

use crate::backend::Discipline;
use crate::contest::{CHECKED_CLOCKS, Entrant, Mark, marks};
use crate::draw;
use crate::scenario::{DEADLINE, PHASES, Phase, Scenario};
use crate::traffic::Traffic;

/// How a gate that is told only the deadline does in the scenario of this `seed`.
fn drawn_mark(kinds: &[Traffic], seed: u64) -> Mark {
    marks(&draw::scenario(kinds, seed), &[Entrant::Gate(0.0)], CHECKED_CLOCKS)[0]
}

#[test]
fn the_gate_does_nine_tenths_of_the_work_and_spares_light_load() {
    let kinds = Traffic::synthetic().unwrap();
    // 8 servers of 10 ms, a deadline of 150 ms, and no slowdown.
    let (ms, plain) = (DEADLINE / 150.0, Scenario::plain(&kinds[1], 0, 8, 5.0));
    let phases = plain.phases.map(|phase| Phase { slowness: 1.0, ..phase });
    let base = || Scenario { phases, ..plain.clone() };
    let thrashing = Discipline::Thrashing { knee: 4.0, steepness: 0.5 };
    let cases = [
        ("40 ms away", Scenario { network: 40.0 * ms, ..base() }),
        ("80 ms away", Scenario { network: 80.0 * ms, ..base() }),
        ("slow requests", Scenario { network: 40.0 * ms, slow_share: 0.04, ..base() }),
        ("thrashing", Scenario { discipline: thrashing, service: 5.0 * ms, ..base() }),
        ("8 gates", Scenario { limiters: 8, ..base() }),
        ("16 gates", Scenario { limiters: 16, ..base() }),
        (
            "batching",
            Scenario {
                discipline: Discipline::Batching { size: 4.0 },
                service: 5.0 * ms,
                ..base()
            },
        ),
        (
            "a timeout at half the deadline",
            Scenario { patience: 75.0 * ms, service: 5.0 * ms, ..base() },
        ),
        ("shared processor", Scenario { discipline: Discipline::SharedProcessor, ..base() }),
        ("retries", Scenario { retries: 3, ..base() }),
        ("a last-come line that never drains", draw::scenario(&kinds, 111)),
        ("a last-come line that each dip drains", draw::scenario(&kinds, 315)),
        ("clients that leave, and slow requests", draw::scenario(&kinds, 254)),
        ("a processor that cache hits and misses share", draw::scenario(&kinds, 1662)),
        ("a shared processor that scales, with a heavy tail", draw::scenario(&kinds, 357)),
        ("light load on a distant backend that has slowed", draw::scenario(&kinds, 465)),
    ];
    let mut failed = false;
    for (name, scenario) in cases {
        for mark in marks(&scenario, &[Entrant::Gate(0.0), Entrant::Gate(1.0)], CHECKED_CLOCKS) {
            println!("{name}: {mark:.3?}");
            failed |= mark.work < 0.9 || mark.more_late > 0.01 || mark.more_rejected > 0.02;
        }
    }
    assert!(!failed);
}

#[test]
fn one_server_that_takes_most_of_the_deadline_is_not_given_a_line() {
    let kinds = Traffic::synthetic().unwrap();
    // A request takes 0.83 or 0.85 of the deadline, so nearly every one that waits is late.
    for seed in [135, 80_513] {
        let mark = drawn_mark(&kinds, seed);
        assert!(mark.work > 0.9, "{seed}: {mark:?}");
    }
}

#[test]
fn a_distant_backend_that_batches_is_given_three_quarters_of_its_work() {
    let kinds = Traffic::synthetic().unwrap();
    for seed in [80_605, 80_628] {
        let mark = drawn_mark(&kinds, seed);
        assert!(mark.work > 0.75, "{seed}: {mark:?}");
    }
}

#[test]
fn a_knee_that_has_fallen_to_1_rises_again() {
    let kinds = Traffic::synthetic().unwrap();
    // The backend thrashes, and its clients leave. At a limit of 1, it does a third of the work.
    let mark = drawn_mark(&kinds, 934);
    assert!(mark.work > 0.6, "{mark:?}");
}

#[test]
fn many_gates_do_not_hold_a_thrashing_backend_down() {
    let kinds = Traffic::synthetic().unwrap();
    // 28 gates, each of which takes the line of the others for the backend's idle response.
    let scenario = draw::scenario(&kinds, 381);
    let mark = marks(&scenario, &[Entrant::Gate(0.0)], CHECKED_CLOCKS)[0];
    assert!(scenario.limiters == 28 && mark.work > 0.75, "{mark:?}");
}

#[test]
fn gates_that_take_their_own_line_for_a_slow_backend_give_that_up() {
    let kinds = Traffic::synthetic().unwrap();
    // Each has 4 to 17 gates before one or two servers. With no recheck, they average under a third.
    let works = [2014, 3714, 7248, 10_559, 10_655].map(|seed| drawn_mark(&kinds, seed).work);
    assert!(works.iter().sum::<f64>() / 5.0 > 0.45, "{works:?}");
}

#[test]
fn a_backend_recovers_from_the_flood_that_a_hint_lets_in() {
    let kinds = Traffic::synthetic().unwrap();
    // Two thrash for a hundred deadlines or more, and one of them has 9 gates. The third has many slow requests.
    for seed in [60_035, 60_387, 983] {
        let scenario = draw::scenario(&kinds, seed);
        let [flooded, plain] =
            [50.0, 0.0].map(|hint| Entrant::Gate(hint).run(&scenario, 2)[1].on_time);
        assert!(flooded > 0.8 * plain, "{seed}: {flooded} and {plain}");
    }
}

#[test]
fn a_cold_gate_gives_a_distant_backend_most_of_its_work_in_the_first_three_deadlines() {
    let kinds = Traffic::synthetic().unwrap();
    let plain = Scenario::plain(&kinds[1], 0, 8, 5.0);
    let phases = [Phase { load: 2.0, ..plain.phases[0] }; PHASES];
    let far = Scenario { phases, phase_length: DEADLINE, network: DEADLINE / 2.0, ..plain };
    let on_time = (0..50).map(|seed| {
        let scores = Entrant::Gate(0.0).run(&Scenario { seed: seed << 50, ..far.clone() }, PHASES);
        scores[..3].iter().map(|score| score.on_time).sum::<f64>()
    });
    let share = on_time.sum::<f64>() / 50.0 / (3.0 * far.places());
    // A limit that only doubles with each round trip gives under half.
    assert!(share > 0.6, "{share}");
}

#[test]
fn a_gate_that_is_refreshed_once_a_deadline_keeps_a_backend_from_thrashing() {
    let kinds = Traffic::synthetic().unwrap();
    let plain = Scenario::plain(&kinds[0], 0, 16, 7.0);
    let mut phases = [Phase { load: 2.0, ..plain.phases[0] }; PHASES];
    phases[0].load = 0.5;
    let discipline = Discipline::Thrashing { knee: 1.5, steepness: 1.0 };
    let seldom = Scenario { phases, discipline, refresh_every: DEADLINE, ..plain };
    let work = |seed: u64| {
        let scenario = Scenario { seed: seed << 50, ..seldom.clone() };
        let on_time = Entrant::Gate(0.0).run(&scenario, 2)[1].on_time;
        on_time / (3.0 * scenario.phase_length * scenario.capacity(&phases[1]))
    };
    let mean = (0..8).map(work).sum::<f64>() / 8.0;
    assert!(mean > 0.85, "{mean}");
}
