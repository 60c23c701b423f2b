//! Zaryadov, Kradenyh and Gorbunova have no figures. This is the queue-length law that they leave open.

use crate::Figures;
use anyhow::Result;
use bdq::{SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams, UNBOUNDED};
use bdq_chart::{Chart, Series};

pub fn figures() -> Result<Figures> {
    let mut chart =
        Chart::new("Split-merge: the number of queries", "queries in the system", "probability")
            .log_y();
    for servers in [3, 5, 10] {
        let params = SplitMergeParams {
            arrival_rate: 0.3,
            service_rates: &vec![1.0; servers],
            capacity: UNBOUNDED,
        };
        let mut p = [0.0; 13];
        SplitMerge::new(params)?.distribution(&mut p, &mut [0.0; SPLIT_MERGE_WORK_LEN])?;
        chart = chart
            .with(Series::line(format!("N = {servers}"), (0..).map(f64::from).zip(p)).marked());
    }
    Ok(vec![("queries".into(), chart.svg()?)])
}
