//! What the gate costs a request, beside one product-form loop as a yardstick.

use crate::abi::{Queue, bdq_gate_admit, bdq_gate_complete, bdq_gate_init, rival_product_form};
use crate::race::{Job, Races};

pub fn admit_and_complete(races: &mut Races, queue: &Queue) {
    let config = bdq::GateConfig {
        deadline: 1000,
        on_time: 0.99,
        servers: 3,
        capacity: 50,
        ..Default::default()
    };
    let (mut gate, mut now) = ([0; 64], 0);
    assert_eq!(bdq_gate_init(&mut gate, &config), 0);
    let name = String::from("gate: admit and complete");
    races.enter(&Job { name: name.clone(), answer: &[], tolerance: 0.0 }, "bdq", |_| {
        assert!(bdq_gate_admit(&mut gate, now));
        bdq_gate_complete(&mut gate, now, now + 7);
        now += 10;
    });
    races.enter(&Job { name, answer: &[], tolerance: 0.0 }, "product-form loop", |_| {
        rival_product_form(queue);
    });
}
