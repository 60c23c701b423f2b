//! The snapshot's estimates, against the backend that the rig simulates.

use crate::rig::{DEADLINE, Rig, config};
use bdq::{Gate, GateConfig, GateMetrics, Queue, QueueParams};

/// The mean of a snapshot for each of 200 deadlines at this `load`, and what the queue with the true rates gives.
/// Each has the share that is turned away, the wait in deadlines, and one server's requests in a deadline.
fn estimated_and_exact(config: GateConfig, servers: u32, load: f64) -> [[f64; 3]; 2] {
    let mut rig = Rig::new(config, servers as usize);
    rig.run(load, 100);
    let snapshots = [(); 200].map(|()| {
        rig.run(load, 1);
        rig.gate.snapshot()
    });
    let mean =
        |of: fn(&GateMetrics) -> f32| f64::from(snapshots.iter().map(of).sum::<f32>()) / 200.0;
    let (service_rate, capacity) = (1.0 / rig.service, mean(|s| s.limit as f32).round() as u32);
    let queue = QueueParams {
        arrival_rate: load * f64::from(servers) * service_rate,
        service_rate,
        servers: servers.min(capacity),
        capacity,
        ..Default::default()
    };
    let (exact, ticks) = (Queue::new(queue).unwrap().steady().unwrap(), DEADLINE as f64);
    [
        [mean(|s| s.p_block), mean(|s| s.mean_wait) / ticks, mean(|s| s.service_rate) * ticks],
        [exact.p_block, exact.mean_wait, service_rate],
    ]
}

#[test]
fn the_snapshot_agrees_with_the_backend() {
    let mut rig = Rig::new(config(8), 8);
    let counts = rig.run(2.0, 100);
    let s = rig.gate.snapshot();
    assert_eq!(
        [s.rejected, s.completed, s.late].map(|n| n as f64),
        [counts.rejected[0], counts.served, counts.late]
    );
    assert_eq!(s.admitted, s.completed + u64::from(s.in_flight));
    let (arrival_rate, service_rate) = (320.0 / DEADLINE as f64, 20.0 / DEADLINE as f64);
    let queue = QueueParams {
        arrival_rate,
        service_rate,
        servers: 8,
        capacity: s.limit,
        ..Default::default()
    };
    let exact = Queue::new(queue).unwrap().steady().unwrap();
    let drain = f64::from(s.in_flight) / (8.0 * service_rate);
    let got = [s.arrival_rate, s.service_rate, s.p_block, s.mean_wait, s.retry_after as f32];
    for (got, want) in
        got.into_iter().zip([arrival_rate, service_rate, exact.p_block, exact.mean_wait, drain])
    {
        assert!((f64::from(got) / want - 1.0).abs() < 0.15, "{got} is not {want}");
    }
}

#[test]
fn a_ceiling_that_holds_the_limit_down_does_not_pass_for_a_faster_backend() {
    for (servers, capacity) in [(2, 1), (2, 2), (8, 4), (8, 8), (8, 10), (40, 20), (40, 50)] {
        for load in [0.5, 0.9, 1.3, 3.0] {
            for hint in [0, servers.min(capacity)] {
                let config = GateConfig { capacity, ..config(hint) };
                let [got, want] = estimated_and_exact(config, servers, load);
                let case = format!("{got:?}, not {want:?}: {servers} at {load}, {config:?}");
                assert!((got[0] - want[0]).abs() < 0.05, "{case}");
                // With no hint, a few fast servers look like more slow ones.
                assert!(hint == 0 || (got[2] / want[2] - 1.0).abs() < 0.15, "{case}");
            }
        }
    }
}

#[test]
fn a_backend_that_keeps_up_is_not_said_to_shed() {
    for servers in [2, 8, 40] {
        for load in [0.3, 0.5, 0.7, 0.8, 0.9] {
            let [got, want] = estimated_and_exact(config(servers), servers, load);
            let case = format!("{got:?}, not {want:?}: {servers} at {load}");
            assert!((got[0] - want[0]).abs() < 0.03 && (got[1] - want[1]).abs() < 0.1, "{case}");
        }
    }
}

#[test]
fn a_stall_shows_though_the_last_responses_were_quick() {
    for servers in [1, 8] {
        let mut rig = Rig::new(config(servers), servers as usize);
        rig.run(0.5, 50);
        rig.stalled = true;
        rig.run(0.5, 7);
        let s = rig.gate.snapshot();
        assert!(s.p_block > 0.8 && s.retry_after > DEADLINE, "{s:?}");
    }
}

#[test]
fn retry_after_is_at_most_8_deadlines() {
    let deadline = (1 << 30) - 1;
    let mut gate = Gate::new(GateConfig { deadline, ..config(1) }).unwrap();
    assert!((0..8).all(|_| gate.admit(0)));
    gate.refresh(4 * deadline);
    assert!((7 * deadline..=8 * deadline).contains(&gate.snapshot().retry_after));
}
