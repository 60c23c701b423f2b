//! The analytic models against simulation. The balancer, the fixed timeout and the priority classes
//! are checked in their own files.

use crate::common::mmcn;
use crate::{WINDOW, agrees, fates, through_window};
use bdq::sim::*;
use bdq::*;

fn measure(pool: &Pool, tasks: impl Iterator<Item = Task>) -> Result<TallyMetrics, Error> {
    let mut tally = Tally::new(WINDOW)?;
    fates(pool, through_window(tasks))?.into_iter().for_each(|fate| tally.record(fate));
    Ok(tally.metrics())
}

/// The fields that a tally shares with every model that has a line.
macro_rules! shared {
    ($metrics:expr $(, $more:expr)*) => {{
        let m = &$metrics;
        [m.p_block, m.p_wait, m.mean_in_system, m.mean_in_queue, m.mean_wait, m.mean_response, m.throughput $(, $more)*]
    }};
}

fn pool_of(queue: QueueParams<f64>, seed: u64) -> Pool<'static> {
    let QueueParams { service_rate, renege_rate, feedback, resubmit, servers, capacity, .. } =
        queue;
    let feedback_work = Some(Distribution::Exponential { mean: 1.0 / service_rate });
    let pool = Pool { servers, capacity, renege_rate, resubmit, seed, ..Default::default() };
    Pool { feedback, feedback_work, ..pool }
}

#[test]
fn the_queue_with_reneging_and_feedback() {
    for (renege_rate, feedback, resubmit) in [(0.0, 0.0, 0.0), (0.4, 0.15, 0.0), (0.9, 0.3, 0.6)] {
        let queue = QueueParams { renege_rate, feedback, resubmit, ..mmcn(3.0, 1.0, 3, 8) };
        let want = Queue::new(queue).unwrap().steady().unwrap();
        agrees(shared!(want, want.p_abandon, want.utilization), |seed| {
            let got = measure(&pool_of(queue, seed), Traffic::poisson(3.0, 1.0).tasks(seed)?)?;
            Ok(shared!(got, got.p_abandon, got.mean_busy / 3.0))
        });
    }
}

/// The workload is that of M/G/1 with all of a task's passes as one service, which is 12. So an arrival
/// finds tasks whose passes take 6.4 in all, and its first pass takes 6.6 with the wait. Half of those
/// tasks come round again ahead of it, with the new arrivals, so pass k from 2 on takes 5 + 1.84 0.9^(k - 2).
#[test]
fn a_task_that_repeats_its_own_work_responds_later() {
    let redrawn = Some(Distribution::Exponential { mean: 1.0 });
    for (feedback_work, want) in [(None, 6.6 + 5.0 + 0.92 / 0.55), (redrawn, 10.0)] {
        println!("mean response {want:.1}");
        agrees([want], |seed| {
            let pool = Pool { feedback: 0.5, feedback_work, seed, ..Default::default() };
            let mut tally = Tally::new(1e3..2e5)?;
            let tasks = Traffic::poisson(0.4, 1.0).tasks(seed)?.take_while(|t| t.arrival < 2.01e5);
            fates(&pool, tasks)?.into_iter().for_each(|fate| tally.record(fate));
            Ok([tally.metrics().mean_response])
        });
    }
}

/// A wait tail is that of a task that never gives up. A real task still waits at t only if its
/// patience has lasted too, which is independent and has the chance exp(-renege_rate t).
#[test]
fn wait_tails() {
    for (renege_rate, feedback) in [(0.0, 0.0), (0.5, 0.2)] {
        let queue = QueueParams { renege_rate, feedback, ..mmcn(3.0, 1.0, 3, 10) };
        let times = [0.0, 0.3, 0.7, 1.2];
        agrees(times.map(|t| Queue::new(queue).unwrap().wait_over(t).unwrap()), |seed| {
            let tasks = through_window(Traffic::poisson(3.0, 1.0).tasks(seed)?);
            let mut fates = fates(&pool_of(queue, seed), tasks)?;
            fates.retain(|f| f.outcome != Outcome::Blocked && WINDOW.contains(&f.task.arrival));
            Ok(times.map(|t| {
                let over = fates.iter().filter(|f| f.start.unwrap_or(f.end) - f.task.arrival > t);
                over.count() as f64 / fates.len() as f64 * (renege_rate * t).exp()
            }))
        });
    }
}

fn erlang_traffic(arrival_rate: f64, service_rate: f64) -> Traffic<'static> {
    let work = Distribution::Erlang { mean: 1.0 / service_rate, phases: 4 };
    Traffic { work, ..Traffic::poisson(arrival_rate, service_rate) }
}

#[test]
fn erlang_service() {
    for (arrival_rate, capacity) in [(3.0, UNBOUNDED), (5.5, 5)] {
        let params = ErlangServiceParams { arrival_rate, service_rate: 5.0, phases: 4, capacity };
        let work = &mut [0.0; erlang_service_work_len(4)];
        let want = ErlangService::new(params).unwrap().steady(work).unwrap();
        agrees(shared!(want, want.utilization), |seed| {
            let pool = Pool { capacity, ..Default::default() };
            let got = measure(&pool, erlang_traffic(arrival_rate, 5.0).tasks(seed)?)?;
            Ok(shared!(got, got.mean_busy))
        });
    }
}

#[test]
fn the_retrial_queue() {
    for (arrival_rate, negative_rate, orbit_capacity) in [(2.5, 0.0, 400), (4.5, 0.8, 5)] {
        let (service_rate, retry_rate, phases) = (5.0, 2.0, 4);
        let params = RetrialParams {
            arrival_rate,
            service_rate,
            retry_rate,
            negative_rate,
            phases,
            orbit_capacity,
        };
        let m = Retrial::new(params).unwrap().steady(&mut [0.0; retrial_work_len(4)]).unwrap();
        // No run is long enough to see the long orbit full.
        let p_block = if m.p_block < 1e-30 { 0.0 } else { m.p_block };
        let want = [m.p_busy, p_block, m.p_removed, m.mean_in_orbit, m.mean_wait, m.throughput];
        agrees(want, |seed| {
            // With no line, classes and ageing are to change nothing.
            let traffic = Traffic { class_shares: &[1.0; 3], ..erlang_traffic(arrival_rate, 5.0) };
            let pool =
                Pool { capacity: 1, ageing_rates: &[4.0, 2.0, 1.0], seed, ..Default::default() };
            let pool = Pool { orbit_capacity, retry_rate, negative_rate, ..pool };
            let m = measure(&pool, traffic.tasks(seed)?)?;
            Ok([m.mean_busy, m.p_block, m.p_abandon, m.mean_in_queue, m.mean_wait, m.throughput])
        });
    }
}

/// A task holds the whole system for as long as its slowest part takes.
#[test]
fn split_merge() {
    for service_rates in [[6.0; 3], [12.0, 7.0, 4.0]] {
        let params =
            SplitMergeParams { arrival_rate: 3.0, service_rates: &service_rates, capacity: 4 };
        let want =
            SplitMerge::new(params).unwrap().steady(&mut [0.0; SPLIT_MERGE_WORK_LEN]).unwrap();
        agrees(shared!(want), |seed| {
            let mut parts = Distribution::Exponential { mean: 1.0 }.samples(seed)?;
            let tasks = Traffic::poisson(3.0, 1.0).tasks(seed)?.map(|task| {
                let times = service_rates.iter().zip(&mut parts).map(|(rate, part)| part / rate);
                Task { work: times.fold(0.0, f64::max), ..task }
            });
            Ok(shared!(measure(&Pool { capacity: 4, ..Default::default() }, tasks)?))
        });
    }
}

/// Every source ticks as a Poisson process; the tick of one that has a task out is no arrival.
struct Sources {
    all: u32,
    idle: u32,
    rng: fastrand::Rng,
}

impl Admission for Sources {
    fn admit(&mut self, _: u32, _: f64) -> bool {
        let sends = self.rng.u32(..self.all) < self.idle;
        self.idle -= u32::from(sends);
        sends
    }

    fn complete(&mut self, _: f64, _: f64) {
        self.idle += 1;
    }

    fn abandon(&mut self, _: f64, _: f64) {
        self.idle += 1;
    }
}

#[test]
fn finite_sources() {
    for capacity in [2, 4, UNBOUNDED] {
        let params = FiniteSourceParams {
            arrival_rate: 0.5,
            service_rate: 1.0,
            sources: 8,
            servers: 2,
            capacity,
        };
        agrees(shared!(FiniteSource::new(params).unwrap().steady().unwrap()), |seed| {
            let sources = &mut Sources { all: 8, idle: 8, rng: fastrand::Rng::with_seed(seed) };
            let ticks = through_window(Traffic::poisson(4.0, 1.0).tasks(seed)?);
            let pool = Pool { servers: 2, capacity, ..Default::default() };
            let mut tally = Tally::new(WINDOW)?;
            Simulator::<2, 8>::new().run(&pool, ticks, sources, |fate| {
                if fate.outcome != Outcome::Rejected {
                    tally.record(fate);
                }
            })?;
            Ok(shared!(tally.metrics()))
        });
    }
}
