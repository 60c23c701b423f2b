//! What the gate costs a request.

use crate::abi::Build;
use crate::timing::{Answer, Entrant};

pub fn admit_and_complete(build: &Build) -> Entrant<'_> {
    let config = bdq::GateConfig {
        deadline: 1000,
        on_time: 0.99,
        servers: 3,
        capacity: 50,
        ..Default::default()
    };
    let (mut gate, mut now) = ([0; 64], 0);
    assert_eq!((build.gate_init)(&mut gate, &config), 0);
    Entrant::new(&Answer { values: Vec::new(), tolerance: 0.0 }, move |_| {
        assert!((build.gate_admit)(&mut gate, now));
        (build.gate_complete)(&mut gate, now, now + 7);
        now += 10;
    })
}
