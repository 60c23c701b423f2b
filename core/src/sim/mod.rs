//! A seeded, task-level simulator that allocates nothing. Needs the cargo feature `sim`.
//!
//! [`Task`]s come from any iterator: a trace, or [`Traffic`]. A [`Simulator`] runs them through an
//! [`Admission`] control and a [`Pool`] of servers, and reports each one's [`Fate`]; a
//! [`ClusterSimulator`] does the same for backends behind a dispatcher. A [`Tally`] sums
//! fates up after a warm-up, and [`replicate`] and [`replicate_weighted`] give confidence intervals.
//!
//! ```
//! use bdq::sim::{AdmitAll, Pool, Simulator, Tally, Traffic, replicate_weighted};
//!
//! // M/M/2 at half load, where the mean response is 4/3.
//! let mut simulator = Simulator::<2, 100>::new();
//! let [response] = replicate_weighted(20, 1, |seed| {
//!     let tasks = Traffic::poisson(1.0, 1.0).tasks(seed)?.take_while(|task| task.arrival < 5000.0);
//!     let mut tally = Tally::new(100.0..5000.0)?;
//!     let pool = Pool { servers: 2, ..Default::default() };
//!     simulator.run(&pool, tasks, &mut AdmitAll, |fate| tally.record(fate))?;
//!     let metrics = tally.metrics();
//!     Ok([(metrics.mean_response, metrics.admitted)])
//! })?;
//! assert!((response.mean() - 4.0 / 3.0).abs() < response.half_width(0.999)?);
//! # Ok::<(), bdq::Error>(())
//! ```

mod admission;
mod calendar;
mod cluster;
mod estimate;
mod job;
mod pool;
mod random;
mod refreshes;
mod repeats;
mod tally;
mod task;
mod traffic;

pub use admission::{Admission, AdmitAll};
pub use cluster::{Cluster, ClusterSimulator};
pub use estimate::{Estimate, replicate, replicate_weighted};
pub use pool::{Pool, Simulator};
pub use random::Distribution;
pub use tally::{Tally, TallyMetrics};
pub use task::{Fate, Outcome, Task};
pub use traffic::Traffic;
