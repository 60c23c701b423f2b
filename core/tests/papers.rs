//! The numbers of `docs/papers.md`. bdq agrees with the print, except at the misprints listed there.

mod common;

use bdq::{
    Balancer, BalancerParams, ErlangService, ErlangServiceParams, Metrics, Queue, QueueParams,
    SPLIT_MERGE_WORK_LEN, SplitMerge, SplitMergeParams, UNBOUNDED, erlang_service_work_len,
    transient_work_len,
};
use common::{PAPER, assert_near, mmcn};

/// Whether `got` rounds or truncates to `digits`: the papers do both.
fn reads_as(got: f64, digits: &str) -> bool {
    let (mantissa, exponent) = digits.split_once('e').unwrap_or((digits, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let unit = 10_f64.powi(exponent.parse::<i32>().unwrap() - decimals as i32);
    (-0.5..1.0).contains(&((got - digits.parse::<f64>().unwrap()) / unit))
}

/// Checks a row of a table. A cell is the printed value, or `printed->right` where that is wrong.
#[track_caller]
fn assert_row<const N: usize>(got: [f64; N], row: &str) {
    assert_eq!(row.split(' ').count(), N, "{row}");
    for (got, cell) in got.into_iter().zip(row.split(' ')) {
        let (misprint, right) = cell.split_once("->").map_or((None, cell), |(a, b)| (Some(a), b));
        assert!(reads_as(got, right), "{got} is not {right}");
        assert!(!misprint.is_some_and(|printed| reads_as(got, printed)), "{cell} is no misprint");
    }
}

fn mmc(arrival_rate: f64, service_rate: f64, servers: u32) -> Metrics<f64> {
    Queue::new(mmcn(arrival_rate, service_rate, servers, UNBOUNDED)).unwrap().steady().unwrap()
}

/// The expected values are from the matrix exponential of equations 1 to 5, in 300-bit arithmetic.
#[test]
fn reneging_figures_5_to_12() {
    let machine =
        |arrival_rate, service_rate, q: f64, renege_rate, servers, capacity| QueueParams {
            renege_rate,
            feedback: 1.0 - q,
            ..mmcn(arrival_rate, service_rate, servers, capacity)
        };
    for (params, t, delay, blocking) in [
        (machine(85.0, 30.0, 0.85, 0.4, 3, 50), 1.0, 1.437497092e-01, 1.549292548e-04),
        (machine(100.0, 30.0, 0.85, 0.3, 3, 50), 3.0, 4.287085380e-01, 9.817690531e-02),
        (machine(78.0, 30.0, 0.5, 0.3, 3, 50), 3.0, 4.897193891e-01, 2.493885656e-01),
        (machine(88.0, 30.0, 0.8, 1.0, 3, 50), 3.0, 1.831272833e-01, 2.306295236e-04),
        (machine(14.0, 15.0, 0.8, 0.1, 1, 20), 3.0, 6.811921323e-01, 4.590800064e-02),
        (machine(14.0, 15.0, 0.8, 0.1, 2, 20), 3.0, 7.830619577e-02, 6.872671936e-06),
        (machine(14.0, 15.0, 0.8, 0.1, 3, 20), 3.0, 3.615804874e-02, 5.654264164e-09),
        (machine(14.0, 15.0, 0.8, 0.1, 4, 20), 3.0, 2.347308920e-02, 4.967599430e-11),
        (machine(14.0, 15.0, 0.8, 0.1, 5, 20), 3.0, 1.736846567e-02, 1.521365949e-12),
    ] {
        let queue = Queue::new(params).unwrap();
        let mut p = vec![0.0; params.capacity as usize + 1];
        p[7] = 1.0;
        queue.transient(t, 1e-11, &mut p, &mut [0.0; transient_work_len(51)]).unwrap();
        let metrics = queue.transient_metrics(&p).unwrap();
        assert_near(metrics.backlog_time, delay, 1e-8);
        assert_near(metrics.p_block, blocking, 1e-6);
    }
}

/// Equation 13 with its product taken to n, and the measures that the paper confuses.
#[test]
fn reneging_steady_state() {
    let death = |n: u32| f64::from(n.min(3)) * 0.85 * 30.0 + f64::from(n.saturating_sub(3)) * 0.4;
    let weight = |n| (1..=n).map(|m| 85.0 / death(m)).product::<f64>();
    let total: f64 = (0..=50).map(weight).sum();
    let (queue, mut p) = (Queue::new(PAPER).unwrap(), [0.0; 51]);
    queue.distribution(&mut p).unwrap();
    p.iter().zip(0..).for_each(|(&got, n)| assert_near(got, weight(n) / total, 1e-12));

    let (steady, settled) = (queue.steady().unwrap(), queue.transient_metrics(&p).unwrap());
    let resubmitting = Queue::new(QueueParams { feedback: 0.0, resubmit: 0.15, ..PAPER }).unwrap();
    assert_row([settled.backlog_time, steady.mean_wait], "0.246 0.255");
    assert_row([steady.p_empty, steady.p_immediate], "0.00171 0.0169");
    assert_row([steady.p_block, resubmitting.blocking()], "0.00632 8.97e-5");
}

/// With rho = gamma / (m mu) = 1/4, equation 3 gives 1/10. With the printed rho = 1/2 it gives 1/3.
#[test]
fn load_balancing_equations_1_to_3() {
    let params =
        BalancerParams { arrival_rate: 0.5, balancer_rate: 1000.0, service_rate: 1.0, servers: 2 };
    let metrics = Balancer::new(params).unwrap().steady().unwrap();
    assert_near(metrics.balancer_response, 1e-3 / (1.0 - 0.5e-3), 1e-14);
    assert_near(metrics.pool_response, 1.0 + 0.1 / 1.5, 1e-14);
    assert_near(metrics.pool_p_wait, 0.1, 1e-14);
}

/// Throughput, delay and utilization, each for 1 server and for 5.
#[test]
fn resource_sharing_tables_1_and_2() {
    for (arrival_rate, service_rate, row) in [
        (15.0, 25.0, "15 75->15 0.0600 2.68e-05->3.6738e-6 60 6->12.000"),
        (30.0, 50.0, "30 150->30 0.0300 1.34e-05->1.8369e-6 60 6->12.000"),
        (45.0, 78.0, "45 225->45 0.0161->0.017483 6.67e-06->9.8011e-7 57.69231 5.769231->11.538"),
        (60.0, 95.0, "60 325->60 0.02280->0.018045 1.12e-05->1.2282e-6 63.15789 6.315789->12.632"),
        (85.0, 110.0, "85 425->85 0.0309 1.47e-05->2.6965e-6 77.27273 7.727273->15.455"),
    ] {
        let [one, five] = [1, 5].map(|servers| mmc(arrival_rate, service_rate, servers));
        let [one_busy, five_busy] = [one, five].map(|metrics| 100.0 * metrics.utilization);
        assert_row(
            [one.throughput, five.throughput, one.mean_wait, five.mean_wait, one_busy, five_busy],
            row,
        );
    }
}

/// Ls, Lq, Ws and Wq.
#[test]
fn erlang_service_tables() {
    for (phases, arrival_rate, service_rate, row) in [
        (1, 20.0, 40.0, "1 0.5 0.05 0.025"),
        (1, 60.0, 70.0, "6 5.14 0.1 0.085"),
        (1, 120.0, 122.0, "60 59 0.5 0.492"),
        (4, 20.0, 40.0, "0.8125 0.3125 0.0875->0.040625 0.0625->0.015625"),
        (4, 60.0, 70.0, "3.714->4.0714 2.857->3.2143 0.0683->0.067857 0.054"),
        (4, 120.0, 122.0, "37.868 36.885 0.3156 0.3074"),
        (5, 20.0, 40.0, "0.8 0.3 0.04 0.015"),
        (5, 60.0, 70.0, "3.942 3.085 0.066 0.0514"),
        (5, 120.0, 122.0, "36.393 35.409 0.3033 0.2951"),
    ] {
        let params =
            ErlangServiceParams { arrival_rate, service_rate, phases, capacity: UNBOUNDED };
        let m = ErlangService::new(params)
            .unwrap()
            .steady(&mut [0.0; erlang_service_work_len(5)])
            .unwrap();
        assert_row([m.mean_in_system, m.mean_in_queue, m.mean_response, m.mean_wait], row);

        // Some cells have one digit, so hold the model to the paper's formula too.
        let (k, load) = (f64::from(phases), arrival_rate / service_rate);
        assert_near(
            m.mean_wait,
            (k + 1.0) / (2.0 * k) * load / (service_rate - arrival_rate),
            1e-13,
        );
        assert_near(m.p_empty, 1.0 - load, 1e-13);
    }
}

fn split_merge(service_rates: &[f64], capacity: u32) -> SplitMerge<'_, f64> {
    SplitMerge::new(SplitMergeParams { arrival_rate: 0.3, service_rates, capacity }).unwrap()
}

#[test]
fn split_merge_busy_servers() {
    let (mut busy, mut work) = ([0.0; 4], [0.0; SPLIT_MERGE_WORK_LEN]);
    split_merge(&[1.0; 3], UNBOUNDED).busy_distribution(&mut busy, &mut work).unwrap();
    let equation_6 = [1.0 - 0.3 * (1.0 + 1.0 / 2.0 + 1.0 / 3.0), 0.3, 0.3 / 2.0, 0.3 / 3.0];
    busy.into_iter().zip(equation_6).for_each(|(got, want)| assert_near(got, want, 1e-13));

    // A buffer of r = 0 is a capacity of 1: Erlang B, with a mean service time of 11/6.
    let no_buffer = split_merge(&[1.0; 3], 1).steady(&mut work).unwrap();
    assert_near(no_buffer.p_block, 0.55 / 1.55, 1e-13);
}

#[test]
fn split_merge_service_transform() {
    for j in 1..=6_u32 {
        let rates = vec![2.0; j as usize];
        for s in [0.0, 0.5, 7.0] {
            let product = (1..=j).map(|i| f64::from(2 * i) / (s + f64::from(2 * i))).product();
            assert_near(split_merge(&rates, 1).service_transform(s).unwrap(), product, 1e-13);
        }
    }
}
