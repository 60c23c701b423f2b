//! Evangelin and Dhikhi: their two tables as one, and a graph of each of its columns.

use crate::{Figures, five_digits};
use anyhow::Result;
use bdq::{ErlangService, ErlangServiceParams, UNBOUNDED, erlang_service_work_len};
use bdq_chart::{Chart, Series, table};

/// The arrival and service rates of the paper's cases.
const RATES: [(f64, f64); 3] = [(20.0, 40.0), (60.0, 70.0), (120.0, 122.0)];
const MODELS: [(&str, u32); 3] = [("M/M/1", 1), ("M/E4/1", 4), ("M/E5/1", 5)];
/// The paper's symbol for each of the `measures`, a title, and bdq's name.
const COLUMNS: [(&str, &str, &str); 4] = [
    ("Ls", "Tasks in the system", "mean_in_system"),
    ("Lq", "Tasks in the queue", "mean_in_queue"),
    ("Ws", "Time in the system", "mean_response"),
    ("Wq", "Time in the queue", "mean_wait"),
];

pub fn figures() -> Result<Figures> {
    let mut figures = vec![("table".into(), tabulate()?)];
    for (column, (symbol, title, field)) in COLUMNS.into_iter().enumerate() {
        let mut chart = Chart::new(&format!("{title}, {symbol}"), "arrival rate", field);
        for (model, phases) in MODELS {
            let point = |rates: (f64, f64)| Ok((rates.0, measures(rates, phases)?[column]));
            let points = RATES.into_iter().map(point).collect::<Result<Vec<_>>>()?;
            let line = Series::line(model, points).marked();
            chart = chart.with(if phases == 5 { line.dashed() } else { line });
        }
        figures.push((symbol.to_lowercase(), chart.svg()?));
    }
    Ok(figures)
}

fn measures((arrival_rate, service_rate): (f64, f64), phases: u32) -> Result<[f64; 4]> {
    let params = ErlangServiceParams { arrival_rate, service_rate, phases, capacity: UNBOUNDED };
    let m = ErlangService::new(params)?.steady(&mut vec![0.0; erlang_service_work_len(phases)])?;
    Ok([m.mean_in_system, m.mean_in_queue, m.mean_response, m.mean_wait])
}

fn tabulate() -> Result<String> {
    let mut rows = Vec::new();
    for (model, phases) in MODELS {
        for rates in RATES {
            let mut row = vec![model.to_owned(), rates.0.to_string(), rates.1.to_string()];
            row.extend(measures(rates, phases)?.map(five_digits));
            rows.push(row);
        }
    }
    let headings = [&["model", "λ", "μ"][..], &COLUMNS.map(|column| column.0)].concat();
    table("Exponential and Erlang service", &headings, &rows)
}
