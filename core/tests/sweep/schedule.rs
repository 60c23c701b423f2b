//! Forecasts over periods. With a server for every task, the law from empty is Poisson at every moment.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use bdq::{Period, QueueParams, TransientMetrics, forecast_work_len};

pub const CASES: u64 = 30;

pub fn check<T: Precision>(case: &mut Case<T>) {
    let (service_rate, load, count) =
        (case.real(1e-9, 1e9), case.real(0.1, 300.0), case.count(1, 8) as usize);
    let capacity = (load + 12.0 * load.sqrt() + 30.0) as u32;
    let period = |_| Period {
        duration: T::narrow(case.real(1e-3, 100.0) / service_rate),
        arrival_rate: T::narrow(load * service_rate * case.rng.f64()),
        servers: capacity,
        ..Default::default()
    };
    let periods: Vec<_> = (0..count).map(period).collect();
    let tolerance = case.real(if T::EPS > f64::EPSILON { 2e-3 } else { 1e-10 }, 0.01);
    case.inputs = format!("{periods:?} at {service_rate:e} to {tolerance:e}");
    let mut p: Vec<_> = (0..=capacity).map(|n| T::narrow((n == 0).into())).collect();
    let (mut work, mut metrics) = (
        vec![T::default(); forecast_work_len(p.len(), count)],
        vec![TransientMetrics::default(); count],
    );
    let queue =
        QueueParams { service_rate: T::narrow(service_rate), capacity, ..Default::default() };
    if case
        .answer(
            "queue_forecast",
            queue.forecast(&periods, T::narrow(tolerance), &mut p, &mut work, &mut metrics),
        )
        .is_none()
    {
        return;
    }
    let mut mean = Big::ZERO;
    for (period, m) in periods.iter().zip(metrics) {
        mean += (mean - big(period.arrival_rate) / service_rate)
            * (-big(period.duration) * service_rate).exp_m1();
        case.within(
            "queue_forecast",
            "the mean",
            (mean - m.mean_in_system.into()).abs().f64(),
            tolerance * f64::from(capacity),
        );
    }
    let (mut term, mut distance) = ((-mean).exp(), 0.0);
    for (n, p) in (1..).zip(p) {
        (distance, term) = (distance + (term - p.into()).abs().f64(), term * mean / f64::from(n));
    }
    case.within("queue_forecast", "the law", distance, tolerance);
}
