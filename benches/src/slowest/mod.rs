//! A search for the input on which each function takes longest.

mod calls;
mod trial;

use crate::abi::Shared;
use crate::page::{Page, cells, nanoseconds, time};
use crate::timing::Bench;
use fastrand::Rng;
use std::time::Instant;
use trial::{Buffers, Genes, Precision, Trial};

/// How a function's time grows.
#[derive(Clone, Copy)]
enum Class {
    Constant,
    /// In this.
    Linear(&'static str),
    LongRunning,
}

/// Functions that draw their inputs alike.
struct Group<T> {
    /// As in the header, less `bdq_`.
    names: &'static [&'static str],
    class: Class,
    call: fn(&mut Trial<T>),
}

pub fn run(bench: &Bench, page: &Page) {
    let library = Shared::open(".", "bdq");
    let (double, single) = (search_all::<f64>(bench, &library), search_all::<f32>(bench, &library));
    let mut rows = vec![cells(["function", "cost", "slowest known call", "its `_f32` twin's"])];
    let groups = calls::groups::<f64>();
    let functions = groups.iter().flat_map(|g| g.names.iter().map(|name| (name, g.class)));
    for ((name, class), times) in functions.zip(double.into_iter().zip(single)) {
        let class = match class {
            Class::Constant => "constant".into(),
            Class::Linear(size) => format!("linear in {size}"),
            Class::LongRunning => "long-running".into(),
        };
        let first = format!("`bdq_{name}`");
        // A search can miss a rare input that an earlier one found.
        let known = page.row_in("cost.md", &first).filter(|_| page.write || !is_chosen(name));
        let [double, single] = [(times.0, 2), (times.1, 3)].map(|(found, column)| {
            let known = known.as_ref().and_then(|row| nanoseconds(row.get(column)?));
            found.into_iter().chain(known).reduce(f64::max).map(time).unwrap_or_default()
        });
        rows.push(vec![first, class, double, single]);
    }
    page.table_in("cost.md", "slowest", 2, &rows);
}

/// `FUNCTIONS` may list parts of names, and then only those functions are timed anew.
fn is_chosen(name: &str) -> bool {
    let parts = std::env::var("FUNCTIONS").unwrap_or_default();
    parts.split(' ').any(|part| name.contains(part))
}

/// Nanoseconds for each function; `None` if it does not exist in this precision.
fn search_all<T: Precision>(bench: &Bench, library: &Shared) -> Vec<Option<f64>> {
    let (mut buffers, mut times) = (Buffers::<T>::new(), Vec::new());
    for group in calls::groups() {
        let seconds = match group.class {
            Class::Constant => 0.5,
            Class::Linear(_) => 2.0,
            Class::LongRunning => 10.0,
        };
        times.extend(group.names.iter().map(|&name| {
            let function = library.find(&format!("bdq_{name}{}", T::SUFFIX))?;
            let mut trial = |genes: &Genes| {
                let mut trial = Trial::new(library, name, function, genes, &mut buffers);
                (group.call)(&mut trial);
                trial.outcome()
            };
            // Small genes give small sizes and a light load, which every function must accept.
            let status = trial(&[0.05; _]).1;
            assert_eq!(status, 0, "bdq_{name} refuses an ordinary input");
            Some(if bench.timed && is_chosen(name) {
                climb(seconds, |genes| trial(genes).0)
            } else {
                f64::NAN
            })
        }));
    }
    times
}

/// Draws at random for half the time, and then moves uphill from the slowest draw.
fn climb(seconds: f64, mut time: impl FnMut(&Genes) -> f64) -> f64 {
    let (mut rng, start) = (Rng::with_seed(1), Instant::now());
    // The second try has every size at its limit.
    let (mut peak, mut height, mut next) = ([0.0; _], 0.0, [0.95; _]);
    while start.elapsed().as_secs_f64() < seconds {
        // A slow call was an interruption or a page fault, unless it is slow every time.
        let mut least = time(&next);
        for _ in 0..if least < 1e6 { 5 } else { 1 } {
            if least > height {
                least = least.min(time(&next));
            }
        }
        if least > height {
            (peak, height) = (next, least);
        }
        next = peak;
        if start.elapsed().as_secs_f64() < seconds / 2.0 {
            next.fill_with(|| rng.f64());
        } else {
            for _ in 0..rng.u8(1..4) {
                let gene = &mut next[rng.usize(..peak.len())];
                *gene = (*gene + (rng.f64() - 0.5) * (-10.0 * rng.f64()).exp2()).clamp(0.0, 0.999);
            }
        }
    }
    height
}
