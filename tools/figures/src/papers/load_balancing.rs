//! Shrivastava and Goswami: figure 3. Their other figures are in `ten_machines`.

use crate::{Figures, curve, sweep};
use anyhow::Result;
use bdq::{Balancer, BalancerParams};
use bdq_chart::{Chart, Series};

/// The paper gives no rates. This takes 1 for a server, and a balancer so fast that it hardly counts.
pub fn figures() -> Result<Figures> {
    let mut chart =
        Chart::new("Figure 3. Response time against arrival rate", "arrival rate", "mean_response");
    for servers in 1..=5 {
        let points = curve(sweep(0.0, 0.9 * f64::from(servers), 60), |arrival_rate| {
            let params =
                BalancerParams { arrival_rate, balancer_rate: 1000.0, service_rate: 1.0, servers };
            Ok(Balancer::new(params)?.steady()?.mean_response)
        })?;
        chart = chart.with(Series::line(format!("m = {servers}"), points));
    }
    Ok(vec![("03".into(), chart.svg()?)])
}
