//! The kinds of traffic: gaps between arrivals and amounts of work, each with a mean of 1.

use anyhow::{Context, Result, bail, ensure};
use bdq::sim::Distribution;
use std::path::Path;

pub struct Traffic {
    pub name: String,
    /// The gap before each request, and its work. A run that needs more starts again.
    pub requests: Vec<(f64, f64)>,
    /// The work that 99.9% of the requests stay within.
    pub longest: f64,
}

impl Traffic {
    pub fn new(name: String, requests: Vec<(f64, f64)>) -> Self {
        let mut works: Vec<f64> = requests.iter().map(|request| request.1).collect();
        let rank = (0.999 * works.len() as f64) as usize;
        Self { name, requests, longest: *works.select_nth_unstable_by(rank, f64::total_cmp).1 }
    }

    /// Poisson arrivals, with near-constant, exponential and heavy-tailed work, and with four cheap
    /// cache hits for each miss.
    pub fn synthetic() -> Result<Vec<Self>> {
        let exponential = Distribution::Exponential { mean: 1.0 };
        let lognormal = |deviation| Distribution::Lognormal { mean: 1.0, deviation };
        let kinds = [
            ("near-constant", lognormal(0.1), 0.0),
            ("exponential", exponential, 0.0),
            ("heavy-tailed", lognormal(2.0), 0.0),
            ("cached", lognormal(0.5), 0.8),
        ];
        let draw = |(name, work, hits): (&str, Distribution, f64)| {
            let (mut rng, miss) = (fastrand::Rng::with_seed(3), (1.0 - 0.05 * hits) / (1.0 - hits));
            let works =
                work.samples(2)?.map(|work| work * if rng.f64() < hits { 0.05 } else { miss });
            Ok(Self::new(name.into(), exponential.samples(1)?.zip(works).take(1 << 21).collect()))
        };
        kinds.into_iter().map(draw).collect()
    }

    /// A trace in the format of the Azure LLM inference traces.
    pub fn trace(path: &Path) -> Result<Self> {
        let read = || parse(&std::fs::read_to_string(path)?);
        let requests =
            read().with_context(|| format!("cannot read the trace {}", path.display()))?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self::new(format!("trace {}", name.rsplit('_').next().unwrap_or_default()), requests))
    }
}

/// A model reads its prompt about a hundred times faster than it writes, so that is a request's work.
fn parse(text: &str) -> Result<Vec<(f64, f64)>> {
    let mut lines = text.lines().zip(1..).filter(|line| !line.0.trim().is_empty());
    let header = lines.next().map_or("", |line| line.0).trim_start_matches('\u{feff}').trim();
    let columns = "TIMESTAMP,ContextTokens,GeneratedTokens";
    ensure!(
        header.replace(['"', ' '], "").eq_ignore_ascii_case(columns),
        "the first line must be {columns}"
    );
    let rows = lines
        .map(|(line, number)| row(line).with_context(|| format!("line {number}")))
        .collect::<Result<Vec<_>>>()?;
    let mut requests = Vec::new();
    for pair in rows.windows(2) {
        let [(day, time, _), (next_day, next_time, work)] = [pair[0], pair[1]];
        let gap = next_time - time + if next_day == day { 0.0 } else { 86_400.0 };
        ensure!(gap >= 0.0, "the times must not go back, as they do on {next_day}");
        requests.push((gap, work));
    }
    let count = requests.len() as f64;
    let (gaps, works) = requests.iter().fold((0.0, 0.0), |sum, r| (sum.0 + r.0, sum.1 + r.1));
    ensure!(gaps > 0.0 && works > 0.0, "a trace needs requests at two times or more, with tokens");
    Ok(requests.into_iter().map(|(gap, work)| (gap * count / gaps, work * count / works)).collect())
}

/// The day, the second within it, and the work.
fn row(line: &str) -> Result<(&str, f64, f64)> {
    let cells: Vec<&str> = line.split(',').map(|cell| cell.trim().trim_matches('"')).collect();
    let [stamp, prompt, generated] = cells[..] else { bail!("a row has three cells") };
    let parts: Vec<&str> = stamp.split([' ', 'T', ':']).collect();
    let [day, hour, minute, second] = parts[..] else {
        bail!("a time reads 2023-11-16 18:17:03.98")
    };
    let number = |cell: &str| {
        let number = cell.parse::<f64>().ok().filter(|number| (0.0..1e12).contains(number));
        number.with_context(|| format!("{cell:?} is not a count"))
    };
    let time = (number(hour)? * 60.0 + number(minute)?) * 60.0 + number(second)?;
    Ok((day, time, number(prompt)? / 100.0 + number(generated)?))
}

#[test]
fn a_trace_is_scaled_to_means_of_one_across_midnight() {
    let text = "\u{feff}TIMESTAMP,ContextTokens,GeneratedTokens\r\n2023-11-16 23:59:58.5,0,9\r\n\
                2023-11-16 23:59:59.5,100,1\r\n2023-11-17 00:00:02.5,200,4\r\n\r\n";
    assert_eq!(parse(text).unwrap(), [(0.5, 0.5), (1.5, 1.5)]);
    assert!(format!("{:#}", parse(&text.replace("200", "x")).unwrap_err()).starts_with("line 4"));
}
