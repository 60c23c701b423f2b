//! `make bench-gate`. Nothing here is timed, and the figures repeat exactly.
//!
//! Usage: bdq-gate-bench [--quick | --plot] [TRACE.csv...]
//!
//! `--quick` runs exponential and heavy-tailed work on 2 and 8 servers. `--plot` only draws the figure.

mod contest;
mod hindsight;
mod plot;
mod rivals;
mod scenario;
mod traffic;

use anyhow::{Result, ensure};
use contest::ENTRANTS;
use scenario::{PATTERNS, Scenario, Score, Storage};
use std::sync::Mutex;
use traffic::Traffic;

/// Too large for a stack.
static STORAGE: Mutex<Storage> = Mutex::new(Storage::new());

/// Deadlines, as multiples of the time that 99.9% of a slow phase's services stay within.
const DEADLINES: [(&str, f64); 3] = [("tight", 1.0), ("usual", 1.5), ("loose", 3.0)];

/// On-time completions as a share of those with hindsight, and the share of the admitted that are late.
#[derive(Clone, Copy)]
struct Mark(f64, f64);

impl Mark {
    fn meets_target(self) -> bool {
        self.0 >= 0.97 && self.1 <= 0.01
    }
}

fn main() -> Result<()> {
    let (flags, traces): (Vec<String>, _) =
        std::env::args().skip(1).partition(|a| a.starts_with("--"));
    let flag = flags.concat();
    ensure!(
        ["", "--quick", "--plot"].contains(&&*flag),
        "usage: [--quick | --plot] [TRACE.csv...]"
    );
    let mut kinds = Traffic::synthetic()?;
    for path in traces {
        kinds.push(Traffic::trace(path.as_ref())?);
    }
    let storage = &mut *STORAGE.lock().unwrap();
    if flag == "--plot" {
        return plot::draw(&kinds[1], storage);
    }
    let (kinds, sizes): (_, &[u32]) =
        if flag == "--quick" { (&kinds[1..], &[2, 8]) } else { (&kinds[..], &[2, 8, 40]) };

    println!(
        "On-time completions in % of hindsight's / % of the admitted that are late. * misses 97 / 1."
    );
    println!("\n| scenario | {} |\n|{}", ENTRANTS.join(" | "), " --- |".repeat(9));
    let (mut worsts, mut misses, mut runs) = (Vec::new(), 0, 0);
    for traffic in kinds {
        let longest = traffic.quantile(0.999);
        for (tightness, factor) in DEADLINES {
            let mut worst = [Mark(f64::INFINITY, 0.0); ENTRANTS.len()];
            for (&servers, pattern) in sizes.iter().flat_map(|size| [(size, 0), (size, 1)]) {
                let scenario =
                    Scenario::new(traffic, &PATTERNS[pattern], servers, factor * longest);
                let scores: [Score; 8] = contest::run(&scenario, storage)?.map(|[score]| score);
                let marks =
                    scores.map(|score| Mark(score.on_time / scores[7].on_time, score.late()));
                print_row(
                    &format!("{}, {tightness}, {servers} servers, pattern {pattern}", traffic.name),
                    marks,
                );
                for (worst, mark) in worst.iter_mut().zip(marks) {
                    *worst = Mark(worst.0.min(mark.0), worst.1.max(mark.1));
                }
                misses += marks[..3].iter().filter(|mark| !mark.meets_target()).count();
                runs += 3;
            }
            worsts
                .push((format!("{}, {tightness} ({:.1})", traffic.name, factor * longest), worst));
        }
    }
    println!("\n| worst of | {} |\n|{}", ENTRANTS.join(" | "), " --- |".repeat(9));
    worsts.into_iter().for_each(|(name, worst)| print_row(&name, worst));
    ensure!(misses == 0, "the gate misses the target in {misses} of {runs} runs");
    println!("\n{runs} passed, 0 failed");
    Ok(())
}

fn print_row(name: &str, marks: [Mark; 8]) {
    let cells = marks.map(|mark| {
        format!(
            "{:.1} / {:.2}{}",
            100.0 * mark.0,
            100.0 * mark.1,
            if mark.meets_target() { "" } else { "*" }
        )
    });
    println!("| {name} | {} |", cells.join(" | "));
}
