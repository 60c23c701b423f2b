//! Erlang B and C.

use crate::abi::{Erlang, RivalErlang, Shared, rival_boost_math, rival_recurrence};
use crate::page::{Page, cells, count, time};
use crate::timing::{Answer, Bench, Duel, Entrant};

const SERVERS: [u32; 13] =
    [20, 30, 50, 100, 200, 400, 500, 1000, 2000, 5000, 10_000, 30_000, 100_000];
const TOLERANCE: f64 = 1e-10;

pub struct Case {
    pub servers: u32,
    pub load: f64,
    pub duel: Duel,
}

/// Loads within three standard deviations of the servers, against the faster rival at each.
pub fn grid(bench: &Bench) -> Vec<Case> {
    let case = |servers, deviations| {
        let load = load(servers, deviations);
        let answer = Answer::relative(erlang_b(load, servers), TOLERANCE);
        let builds = bench.each(|build| ours(&answer, build.erlang_b, load, servers));
        let rivals = [rival_recurrence, rival_boost_math].map(|f| rival(&answer, f, load, servers));
        Case { servers, load, duel: bench.duel(0.15, builds, rivals.into()) }
    };
    SERVERS.into_iter().flat_map(|servers| (-3..=3).map(move |z| case(servers, z))).collect()
}

/// The default build against crates, at a load one standard deviation under the servers.
pub fn crates(bench: &Bench, page: &Page) {
    let (library, build) = (Shared::open("crates/release", "bdq_rival_crates"), &bench.builds[0]);
    let b = [("`erlang_e1`", "erlang_e1_b"), ("`queueing-theory`", "queueing_theory_b")];
    let c = [("`poolsim-core`", "poolsim_core_c"), ("`queueing-theory`", "queueing_theory_c")];
    let sizes = [3, 10, 20, 100, 1000, 100_000];
    let mut rows =
        vec![[cells(["formula", "by"]), sizes.map(|n| count(n) + " servers").into()].concat()];
    for (formula, bdq, exact, crates) in [
        ("Erlang B", build.erlang_b, erlang_b as fn(f64, u32) -> f64, b),
        ("Erlang C", build.erlang_c, erlang_c, c),
    ] {
        let mut lines = ["bdq", crates[0].0, crates[1].0].map(|name| cells([formula, name]));
        let crates = crates.map(|(_, symbol)| unsafe { library.get::<RivalErlang>(symbol) });
        for servers in sizes {
            let load = load(servers, -1);
            let answer = Answer::relative(exact(load, servers), TOLERANCE);
            let right = crates.iter().filter(|f| answer.accepts(&[f(load, servers)]));
            let mut entrants = vec![ours(&answer, bdq, load, servers)];
            entrants.extend(right.map(|&f| rival(&answer, f, load, servers)));
            let mut times = bench.race(0.3, entrants).into_iter().map(time);
            lines[0].extend(times.next());
            for (line, f) in lines[1..].iter_mut().zip(crates) {
                line.extend(match f(load, servers) {
                    p if answer.accepts(&[p]) => times.next(),
                    p if p.is_nan() => Some("NaN".into()),
                    p => Some(format!("wrong: {p:.3}")),
                });
            }
        }
        rows.extend(lines);
    }
    page.table("crates", 2, &rows);
}

fn load(servers: u32, deviations: i32) -> f64 {
    f64::from(servers) + f64::from(deviations) * f64::from(servers).sqrt()
}

fn erlang_b(load: f64, servers: u32) -> f64 {
    (1..=servers).fold(1.0, |b, k| load * b / (f64::from(k) + load * b))
}

fn erlang_c(load: f64, servers: u32) -> f64 {
    let (b, servers) = (erlang_b(load, servers), f64::from(servers));
    servers * b / (servers - load + load * b)
}

fn ours<'a>(answer: &Answer, f: Erlang, load: f64, servers: u32) -> Entrant<'a> {
    Entrant::new(answer, move |p| assert_eq!(f(load, servers, &mut p[0]), 0))
}

fn rival<'a>(answer: &Answer, f: RivalErlang, load: f64, servers: u32) -> Entrant<'a> {
    Entrant::new(answer, move |p| p[0] = f(load, servers))
}
