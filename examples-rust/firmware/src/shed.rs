//! A gate in front of one worker. A loop stands in for the timer, so each run logs the same.

use bdq::{Error, Gate, GateConfig};
use core::cell::RefCell;
use critical_section::Mutex;
use defmt::info;
use heapless::Deque;

const CAPACITY: usize = 64;
/// Ticks are milliseconds.
const DEADLINE: u32 = 200;
const PHASE_TICKS: u32 = 10_000;

struct Phase {
    name: &'static str,
    /// The ticks between jobs, and the ticks that the worker takes for one.
    gap: u32,
    work: u32,
    /// How many admitted jobs a faulty driver drops, without telling the gate.
    drops: u32,
}

const PHASES: [Phase; 4] = [
    Phase { name: "light", gap: 25, work: 10, drops: 0 },
    Phase { name: "overload", gap: 4, work: 10, drops: 0 },
    Phase { name: "slow", gap: 4, work: 20, drops: 0 },
    Phase { name: "leak", gap: 25, work: 10, drops: 3 },
];

/// The gate, behind the mask that it needs if an interrupt handler admits the jobs.
struct Shared(Mutex<RefCell<Gate>>);

impl Shared {
    fn with<R>(&self, f: impl FnOnce(&mut Gate) -> R) -> R {
        critical_section::with(|masked| f(&mut self.0.borrow_ref_mut(masked)))
    }

    /// The float arithmetic is done on a copy, with interrupts on.
    fn refresh(&self, now: u32) -> Result<(), Error> {
        let mut copy = self.with(|gate| gate.clone());
        copy.refresh(now.into());
        self.with(|gate| gate.adopt(&copy))
    }
}

/// Runs each phase, and logs the gate's state after it.
pub fn shed() -> Result<(), Error> {
    let gate = Shared(Mutex::new(RefCell::new(Gate::new(GateConfig {
        deadline: DEADLINE.into(),
        on_time: 0.99,
        servers: 1,
        capacity: CAPACITY as u32,
        clock_bits: 32,
        ..Default::default()
    })?)));
    // When each job in flight was admitted, and the ticks spent on the first.
    let (mut jobs, mut worked) = (Deque::<u32, CAPACITY>::new(), 0);
    // The counter wraps in the middle of the overload.
    let mut now = u32::MAX - PHASE_TICKS * 3 / 2;

    for Phase { name, gap, work, mut drops } in PHASES {
        for tick in 0..PHASE_TICKS {
            now = now.wrapping_add(1);
            if let Some(&admitted_at) = jobs.front() {
                worked += 1;
                if worked >= work {
                    jobs.pop_front();
                    worked = 0;
                    gate.with(|gate| gate.complete(admitted_at.into(), now.into()));
                }
            }
            if tick % (DEADLINE / 4) == 0 {
                gate.refresh(now)?;
            }
            if tick % gap == 0 && gate.with(|gate| gate.admit(now.into())) {
                if drops > 0 {
                    drops -= 1;
                } else {
                    defmt::unwrap!(jobs.push_back(now), "the gate keeps to its capacity");
                }
            }
        }
        let copy = gate.with(|gate| gate.clone());
        info!("after {=str}: {}", name, copy.snapshot());
    }
    info!("at the end: {}", gate.with(|gate| gate.clone()));
    Ok(())
}
