//! Random scenarios: a backend of any size, with up to two troubles at once.

use crate::backend::Discipline;
use crate::scenario::{DEADLINE, PHASES, Phase, Scenario};
use crate::traffic::Traffic;
use fastrand::Rng;

/// The first five choose the discipline, so they exclude each other.
const TROUBLES: [&str; 13] = [
    "shared processor",
    "thrashing",
    "batching",
    "last in, first out",
    "a line for each server",
    "network delay",
    "scaling",
    "stalls",
    "slow requests",
    "retries",
    "clients that leave",
    "low traffic",
    "many gates",
];

/// More requests in a deadline would only make a run longer.
const MOST_PLACES: f64 = 800.0;

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// With each order of magnitude equally likely.
fn spread(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.f64())
}

pub fn scenario(kinds: &[Traffic], seed: u64) -> Scenario<'_> {
    let rng = &mut Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let count = [0, 1, 1, 1, 1, 2, 2, 2, 2, 2][rng.usize(..10)];
    let troubles = loop {
        let troubles = rng.choose_multiple(0..TROUBLES.len(), count);
        if troubles.iter().filter(|&&trouble| trouble < 5).count() < 2 {
            break troubles.into_iter().map(|trouble| TROUBLES[trouble]).collect::<Vec<_>>();
        }
    };
    loop {
        let scenario = with_troubles(rng, kinds, &troubles);
        if scenario.places() <= MOST_PLACES {
            return scenario;
        }
    }
}

fn with_troubles<'a>(rng: &mut Rng, kinds: &'a [Traffic], troubles: &[&str]) -> Scenario<'a> {
    let is_low = troubles.contains(&"low traffic");
    let traffic = &kinds[rng.usize(..kinds.len().min(if is_low { 2 } else { usize::MAX }))];
    let servers = if is_low { rng.u32(1..3) } else { spread(rng, 2.0, 65.0) as u32 };
    let slowest = if rng.bool() { between(rng, 1.5, 3.0) } else { 1.0 };
    let phases = [(); PHASES].map(|()| {
        let (low, high) = [(0.3, 0.7), (0.3, 0.7), (0.8, 1.2), (1.2, 2.0), (1.2, 2.0), (2.0, 4.0)]
            [rng.usize(..6)];
        let slowness = if rng.u8(..3) == 0 { slowest } else { 1.0 };
        Phase { load: between(rng, low, high), slowness, servers }
    });
    let mut s = Scenario { phases, seed: rng.u64(..), ..Scenario::plain(traffic, 0, servers, 1.0) };
    s.name = [&[traffic.name.as_str()], troubles].concat().join("; ");
    // The deadline leaves room for 99.9% of the services of a slow phase, and up to 6 times that.
    let mut room = if is_low { spread(rng, 0.7, 3.0) } else { spread(rng, 1.0, 6.0) };
    for &trouble in troubles {
        match trouble {
            "shared processor" => s.discipline = Discipline::SharedProcessor,
            "thrashing" => {
                let (knee, steepness) = (between(rng, 2.0, 5.0), between(rng, 0.2, 1.0));
                (s.discipline, room) = (Discipline::Thrashing { knee, steepness }, room * 2.0);
            }
            "batching" => {
                let size = between(rng, 2.0, 8.0);
                (s.discipline, room) = (Discipline::Batching { size }, room * size.sqrt());
            }
            "last in, first out" => s.discipline = Discipline::LastInFirstOut,
            "a line for each server" => s.discipline = Discipline::LineForEachServer,
            "network delay" => s.network = between(rng, 0.1, 0.65) * DEADLINE,
            "scaling" => s.phases.iter_mut().for_each(|phase| {
                phase.servers =
                    (f64::from(servers) * spread(rng, 0.5, 3.0)).round().max(1.0) as u32;
            }),
            "slow requests" => s.slow_share = between(rng, 0.005, 0.08),
            "retries" => s.retries = rng.u32(1..4),
            "clients that leave" => s.patience = between(rng, 0.4, 0.95) * DEADLINE,
            "many gates" => s.limiters = spread(rng, 2.0, 33.0) as usize,
            _ => {}
        }
    }
    let left = DEADLINE.min(s.patience) * (1.0 - s.network / DEADLINE);
    s.network *= DEADLINE.min(s.patience) / DEADLINE;
    s.service = left / (room * traffic.longest * slowest);
    s.phase_length = s.length_for(between(rng, 50.0, 100.0));
    if troubles.contains(&"stalls") {
        for phase in (0..PHASES).step_by(2) {
            let start = (phase as f64 + 1.5 * rng.f64()) * s.phase_length;
            s.stalls.push((start, start + spread(rng, 0.5, 12.0) * DEADLINE));
        }
    }
    s
}
