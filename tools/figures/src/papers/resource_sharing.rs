//! Bichi and Ercan: figures 4 to 9, and tables I and II.

use crate::{Figures, mmc};
use anyhow::Result;
use bdq::Metrics;
use bdq_chart::{Chart, Series, table};

/// The arrival and service rates of the paper's cases.
const RATES: [(f64, f64); 5] =
    [(15.0, 25.0), (30.0, 50.0), (45.0, 78.0), (60.0, 95.0), (85.0, 110.0)];
const SERVERS: [u32; 2] = [1, 5];

/// A measure, for each of `SERVERS`.
struct Measure {
    name: &'static str,
    label: &'static str,
    of: fn(Metrics<f64>) -> f64,
}

const DELAY: Measure = Measure { name: "Delay", label: "mean_wait", of: |m| m.mean_wait };
const THROUGHPUT: Measure =
    Measure { name: "Throughput", label: "throughput", of: |m| m.throughput };
const UTILIZATION: Measure =
    Measure { name: "Utilization", label: "utilization (%)", of: |m| 100.0 * m.utilization };

pub fn figures() -> Result<Figures> {
    let mut figures = vec![
        ("table-1".into(), tabulate("Table I. Throughput and delay", &[THROUGHPUT, DELAY])?),
        ("table-2".into(), tabulate("Table II. Utilization (%)", &[UTILIZATION])?),
    ];
    let measures = [&DELAY, &THROUGHPUT, &UTILIZATION].into_iter();
    let cases = measures.flat_map(|measure| SERVERS.map(|servers| (measure, servers)));
    for ((measure, servers), number) in cases.zip(4..) {
        let point =
            |(arrival, service)| Ok((arrival, (measure.of)(mmc(arrival, service, servers)?)));
        let points = RATES.into_iter().map(point).collect::<Result<Vec<_>>>()?;
        let title = format!("Figure {number}. {} of M/M/{servers}", measure.name);
        let chart = Chart::new(&title, "arrival rate", measure.label)
            .with(Series::line("", points).marked());
        figures.push((format!("{number:02}"), chart.svg()?));
    }
    Ok(figures)
}

fn tabulate(title: &str, measures: &[Measure]) -> Result<String> {
    let mut headings = vec!["λ".to_owned(), "μ".to_owned()];
    let mut rows = RATES.map(|(arrival, service)| vec![arrival.to_string(), service.to_string()]);
    for measure in measures {
        for servers in SERVERS {
            headings.push(format!("{}, M/M/{servers}", measure.name));
            for (row, (arrival, service)) in rows.iter_mut().zip(RATES) {
                row.push(crate::five_digits((measure.of)(mmc(arrival, service, servers)?)));
            }
        }
    }
    table(title, &headings.iter().map(String::as_str).collect::<Vec<_>>(), &rows)
}
