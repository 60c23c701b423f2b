//! The race against plain C. The programs of benches/race do the timing; this lays out their results.

use crate::abi::ROOT;
use crate::page::{Page, cells, time};
use crate::timing::Bench;
use bdq_chart::{Chart, Series};
use std::process::Command;

/// The library was tuned on smaller seeds.
const SEED: &str = "8";
const SMALL: [&str; 2] = ["1", "64"];
const LARGE: [&str; 2] = ["100", "100000"];
/// The questions that the means are taken over come first.
const MAIN_QUESTIONS: usize = 9;

/// Each question's name, and nanoseconds for bdq and for plain C.
type Times = Vec<(String, f64, f64)>;

fn race(bench: &Bench, program: &str, servers: [&str; 2]) -> Times {
    let mut command = Command::new(format!("{ROOT}/build/{program}"));
    command.arg(SEED).args(servers).arg(if bench.timed { "0.5" } else { "0" });
    let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{program} failed:\n{text}");
    let row = |line: &str| {
        let mut words = line.split(' ');
        Some((words.next()?.into(), words.next()?.parse().ok()?, words.next()?.parse().ok()?))
    };
    text.lines().map(|line| row(line).expect("a name and two times")).collect()
}

pub fn run(bench: &Bench, page: &Page) {
    let mut columns = vec![
        ("ratio", race(bench, "default/race", SMALL)),
        ("`f32`", race(bench, "default/race_f32", SMALL)),
        ("large", race(bench, "default/race", LARGE)),
    ];
    for build in &bench.builds[1..] {
        let program = format!("{}/race", build.name.to_lowercase());
        columns.push((build.name, race(bench, &program, SMALL)));
    }
    let ratio = |(_, ours, plain): &(String, f64, f64)| plain / ours;
    let heading = ["question", "plain C", "bdq"].into_iter().chain(columns.iter().map(|c| c.0));
    let mut rows = vec![cells(heading)];
    for (n, (name, ours, plain)) in columns[0].1.iter().enumerate() {
        let ratios = columns.iter().map(|(_, times)| format!("{:.2}", ratio(&times[n])));
        rows.push(
            [format!("`{name}`"), time(*plain), time(*ours)].into_iter().chain(ratios).collect(),
        );
    }
    let mean = |times: &Times| {
        let logs = times[..MAIN_QUESTIONS].iter().map(|row| ratio(row).ln());
        format!("**{:.2}**", (logs.sum::<f64>() / MAIN_QUESTIONS as f64).exp())
    };
    let mut means = cells(["**geometric mean of those nine**", "", ""]);
    means.extend(columns.iter().map(|(_, times)| mean(times)));
    rows.insert(MAIN_QUESTIONS + 1, means);
    page.table("questions", 1, &rows);

    let title = "Each question: under the line, bdq is the faster";
    let mut chart = Chart::new(title, "plain C, in ns", "bdq, in ns").log_x().log_y();
    for (name, (_, times)) in
        ["1 to 64 servers", "the same in f32", "large systems"].iter().zip(&columns)
    {
        chart = chart.with(Series::points(*name, times.iter().map(|row| (row.2, row.1))));
    }
    page.plot("questions", &chart.with(Series::line("a tie", [(20.0, 20.0), (2e4, 2e4)]).dashed()));
}
