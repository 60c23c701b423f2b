//! `make bench`: the default build, through its C ABI, against rivals built for this processor.

mod abi;
mod gate;
mod race;
mod steady;
mod transient;

use abi::Queue;

/// The machine of the main paper.
const PAPER: Queue = Queue {
    arrival_rate: 85.0,
    service_rate: 30.0,
    renege_rate: 0.4,
    feedback: 0.15,
    resubmit: 0.0,
    servers: 3,
    capacity: 50,
};

fn main() {
    let mut races = race::Races::new();
    let forecast = transient::Forecast { queue: PAPER, start: 7, t: 3.0 };
    steady::blocking(&mut races, &PAPER);
    gate::admit_and_complete(&mut races, &PAPER);
    forecast.rk4(&mut races, 1000);
    forecast.to_tolerance(&mut races, 1e-9);
    races.print_table();
}
