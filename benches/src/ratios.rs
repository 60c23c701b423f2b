//! The headline jobs, each beside its target.

use crate::abi::Queue;
use crate::page::{Page, cells, count, time};
use crate::timing::{Bench, Duel};
use crate::transient::Forecast;
use crate::{erlang, gate, steady};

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

pub fn run(bench: &Bench, page: &Page) {
    let start = (0..=PAPER.capacity).map(|n| f64::from(n == 7)).collect();
    let forecast = Forecast { queue: PAPER, start, t: 3.0 };
    let mut table = Table::new(bench);
    let (plain, smallest) = ("product-form loop", Queue { servers: 1, capacity: 2, ..PAPER });
    table.duel("blocking, 3 servers and 50 places", plain, &steady::one(bench, PAPER), Some(3.0));
    table.duel(
        "blocking, 512 unlike backends",
        "that loop over each",
        &steady::pool(bench, 512),
        Some(8.0),
    );
    erlang_b(bench, &mut table);
    let (rk4, dopri5) = (forecast.against_rk4(bench, 1000), forecast.against_dopri5(bench));
    table.duel("RK4, 1,000 steps", "Odeint `runge_kutta4`", &rk4, Some(6.0));
    table.duel("transient to 1e-9", "Odeint `dopri5`", &dopri5, Some(20.0));
    let [near, far] = forecast.further(bench, 1000.0);
    let ratios: Vec<f64> = near.iter().zip(&far).map(|(near, far)| near / far).collect();
    table.row(
        "the same, 1,000 times further ahead",
        "bdq at t = 3",
        [near[0], far[0]],
        &ratios,
        Some(0.05),
    );
    table.duel("blocking, 1 server and 2 places", plain, &steady::one(bench, smallest), None);
    let yardstick = steady::product_form(PAPER).into_iter().collect();
    let gate = bench.headline("gate", bench.each(gate::admit_and_complete), yardstick);
    table.duel("gate: admit and complete", "that loop on 50 places, for scale", &gate, None);
    page.table("ratios", 2, &table.0);
}

fn erlang_b(bench: &Bench, table: &mut Table) {
    let cases = erlang::grid(bench);
    let mean = |time: &dyn Fn(&Duel) -> f64| {
        (cases.iter().map(|case| time(&case.duel).ln()).sum::<f64>() / cases.len() as f64).exp()
    };
    let builds = 0..bench.builds.len();
    let ours = builds.clone().map(|build| mean(&|duel| duel.ours[build])).collect();
    let (rival, means) =
        ("recurrence or Boost.Math", Duel { ours, rival: mean(&|duel| duel.rival) });
    table.duel(
        &format!("Erlang B, geometric mean of {} cases", cases.len()),
        rival,
        &means,
        Some(2.0),
    );

    let ratio = |case: &erlang::Case, build: usize| case.duel.rival / case.duel.ours[build];
    let worst = |build| {
        cases.iter().min_by(|a, b| ratio(a, build).total_cmp(&ratio(b, build))).expect("a case")
    };
    let ratios: Vec<f64> = builds.map(|build| ratio(worst(build), build)).collect();
    let erlang::Case { servers, load, duel } = worst(0);
    let job = format!("Erlang B, the worst: load {load:.0} on {}", count(*servers));
    table.row(&job, rival, [duel.rival, duel.ours[0]], &ratios, Some(1.0));
}

struct Table(Vec<Vec<String>>);

impl Table {
    fn new(bench: &Bench) -> Self {
        let paths = bench.builds[1..].iter().map(|build| build.name);
        let heading = ["job", "rival", "its time", "bdq's time", "ratio", "target"];
        Self(vec![cells(heading.into_iter().chain(paths))])
    }

    fn duel(&mut self, job: &str, rival: &str, duel: &Duel, target: Option<f64>) {
        let ratios: Vec<f64> = duel.ours.iter().map(|ours| duel.rival / ours).collect();
        self.row(job, rival, [duel.rival, duel.ours[0]], &ratios, target);
    }

    fn row(
        &mut self,
        job: &str,
        rival: &str,
        times: [f64; 2],
        ratios: &[f64],
        target: Option<f64>,
    ) {
        let verdict =
            |target| format!("{target}{}", if ratios[0] < target { ", missed" } else { "" });
        let mut row = cells([job, rival]);
        row.extend(times.map(time));
        row.extend([format!("**{:.2}**", ratios[0]), target.map(verdict).unwrap_or_default()]);
        row.extend(ratios[1..].iter().map(|ratio| format!("{ratio:.2}")));
        self.0.push(row);
    }
}
