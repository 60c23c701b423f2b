use bdq_sync::{Error, SharedGate};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn a_permit_frees_its_place_however_it_ends() {
    let gate = SharedGate::builder(HOUR).capacity(1).build().unwrap();
    let permit = gate.admit().unwrap();
    assert!(gate.admit().is_none());
    permit.complete();
    gate.admit().unwrap().abandon();
    drop(gate.admit().unwrap());
    let permit = gate.admit().unwrap();
    let failure = move || {
        let _held = permit;
        std::panic::resume_unwind(Box::new("the handler failed"))
    };
    assert!(std::thread::spawn(failure).join().is_err());
    let s = gate.snapshot();
    assert_eq!((s.admitted, s.rejected, s.completed, s.abandoned, s.in_flight), (4, 1, 1, 3, 0));
}

#[test]
fn threads_never_pass_the_ceiling_or_lose_a_count() {
    let gate = SharedGate::builder(HOUR).capacity(2).build().unwrap();
    let inside = AtomicU32::new(0);
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                for permit in (0..5000).filter_map(|_| gate.admit()) {
                    assert!(inside.fetch_add(1, SeqCst) < 2);
                    std::thread::yield_now();
                    inside.fetch_sub(1, SeqCst);
                    permit.complete();
                }
            });
        }
    });
    let s = gate.snapshot();
    assert_eq!((s.admitted + s.rejected, s.completed), (40_000, s.admitted));
    assert_eq!((s.in_flight, s.unmatched, s.stale), (0, 0, 0));
}

#[test]
fn the_gate_refreshes_itself() {
    let gate = SharedGate::new(Duration::from_millis(1)).unwrap();
    let leaked = gate.admit().unwrap();
    // Only a refresh writes a request off.
    let is_lost = |_| {
        std::thread::sleep(Duration::from_millis(10));
        gate.snapshot().lost == 1
    };
    assert!((0..100).any(is_lost));
    leaked.complete();
    assert_eq!(gate.snapshot().late, 1);
}

#[test]
fn a_bad_setting_names_its_cause() {
    assert_eq!(SharedGate::new(Duration::ZERO).unwrap_err(), Error::NoDeadline);
    let (least, most) = (Duration::from_nanos(1), Duration::from_nanos(1 << 56));
    assert!(SharedGate::new(least).is_ok() && SharedGate::new(most).is_ok());
    assert_eq!(SharedGate::new(most + least).unwrap_err(), Error::DeadlineTooLong);
    assert_eq!(SharedGate::new(Duration::MAX).unwrap_err(), Error::DeadlineTooLong);
    assert_eq!(SharedGate::builder(HOUR).on_time(99.0).build().unwrap_err(), Error::OnTime);
    assert_eq!(SharedGate::builder(HOUR).classes(999).build().unwrap_err(), Error::GateClasses);
    let crossed = SharedGate::builder(HOUR).servers(8).capacity(4);
    assert_eq!(crossed.build().unwrap_err(), Error::CapacityBelowServers);
}
