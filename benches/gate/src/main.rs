//! `make bench-gate`. Nothing here is timed, and the figures repeat exactly.
//!
//! Usage: bdq-gate-bench [--quick | --plot] [TRACE.csv...]
//!
//! `--quick` runs a part, and fails if the gate does badly. `--plot` only draws the figure.

mod backend;
#[cfg(test)]
mod cases;
mod contest;
mod draw;
mod hindsight;
mod plot;
mod rivals;
mod scenario;
mod simulate;
mod standings;
mod traffic;

use anyhow::{Result, ensure};
use contest::{BUDGET, CHECKED_CLOCKS, Entrant, RIVALS};
use scenario::Scenario;
use standings::Standings;
use std::ops::Range;
use traffic::Traffic;

/// The law is tuned on other seeds than these. After a change to it, report on ranges that are new.
const SEEDS: Range<u64> = 220_001..220_401;
const TRACE_SEEDS: Range<u64> = 320_001..320_201;
const QUICK_SEEDS: Range<u64> = 1..31;

fn main() -> Result<()> {
    let (flags, traces): (Vec<String>, _) =
        std::env::args().skip(1).partition(|a| a.starts_with("--"));
    let flag = flags.concat();
    ensure!(
        ["", "--quick", "--plot"].contains(&&*flag),
        "usage: [--quick | --plot] [TRACE.csv...]"
    );
    let kinds = Traffic::synthetic()?;
    let traces =
        traces.iter().map(|path| Traffic::trace(path.as_ref())).collect::<Result<Vec<_>>>()?;
    match &*flag {
        "--plot" => plot::draw(&kinds[1]),
        "--quick" => check(&kinds),
        _ => {
            report("Drawn backends", &drawn(&kinds, SEEDS, &[0.0, 1.0, 50.0, 0.02]));
            if !traces.is_empty() {
                report("Drawn backends, on the traces", &drawn(&traces, TRACE_SEEDS, &[0.0]));
            }
            report("One first-come line", &plain(kinds[..3].iter().chain(&traces), &[2, 8, 40], 1));
            Ok(())
        }
    }
}

fn drawn(kinds: &[Traffic], seeds: Range<u64>, hints: &[f64]) -> Standings {
    let scenarios: Vec<_> = seeds.map(|seed| draw::scenario(kinds, seed)).collect();
    Standings::of(
        &scenarios,
        hints.iter().map(|&hint| Entrant::Gate(hint)).chain(RIVALS).collect(),
        1,
    )
}

/// The deadline is 1, 1.5 or 3 times the time that 99.9% of a slow phase's services stay within.
fn plain<'a>(kinds: impl Iterator<Item = &'a Traffic>, sizes: &[u32], clocks: u64) -> Standings {
    let mut scenarios = Vec::new();
    for traffic in kinds {
        for room in [1.0, 1.5, 3.0] {
            for (&servers, pattern) in sizes.iter().flat_map(|size| [(size, 0), (size, 1)]) {
                let scenario = Scenario::plain(traffic, pattern, servers, room * traffic.longest);
                scenarios
                    .push(Scenario { name: format!("{}, room {room}", scenario.name), ..scenario });
            }
        }
    }
    Standings::of(&scenarios, [0.0, 1.0, 0.5, 2.0].map(Entrant::Gate).to_vec(), clocks)
}

fn report(title: &str, standings: &Standings) {
    println!("{title}\n\n{}\n{}", standings.table(), standings.worst(Entrant::Gate(0.0), 8));
}

fn check(kinds: &[Traffic]) -> Result<()> {
    let standings = drawn(kinds, QUICK_SEEDS, &[0.0]);
    report("Drawn backends", &standings);
    let [mean, worst] = standings.work(Entrant::Gate(0.0));
    for rival in RIVALS {
        let [rival_mean, rival_worst] = standings.work(rival);
        ensure!(mean > rival_mean && worst > rival_worst, "the gate is behind {}", rival.name());
    }

    let standings = plain(kinds[1..3].iter(), &[2, 8], CHECKED_CLOCKS);
    report("One first-come line", &standings);
    let mut misses = 0;
    for entrant in [1.0, 0.5, 2.0].map(Entrant::Gate) {
        for (name, mark) in
            standings.marks(entrant).filter(|(_, mark)| mark.work < 0.97 || mark.late > BUDGET)
        {
            println!("{}: {name}: {mark:.4?}", entrant.name());
            misses += 1;
        }
    }
    ensure!(
        misses == 0,
        "the gate does under 97% of the work, or is over 1% late, in {misses} runs"
    );
    Ok(())
}
