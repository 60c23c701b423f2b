//! Identical servers behind one line.

mod line;
mod params;
mod run;
mod speed;

pub use params::Pool;

use super::admission::Admission;
use super::calendar::Calendar;
use super::job::Job;
use super::task::{Fate, Task};
use crate::error::Error;
use line::Line;

/// The storage in which a [`Pool`] is simulated: room for `SERVERS` tasks in service, `LINE` that wait
/// in each of `CLASSES` lines, and `ORBIT` that retry. A place that waits takes 48 bytes, so keep a
/// large simulator in a `static`.
///
/// ```
/// use bdq::sim::{Outcome, Pool, Simulator, Traffic};
/// use bdq::{Gate, GateConfig};
/// use std::sync::Mutex;
///
/// static SIMULATOR: Mutex<Simulator<40, { 1 << 20 }>> = Mutex::new(Simulator::new());
///
/// // In microseconds: twice what 8 servers can do, and they halve their speed after 30 s.
/// let tasks = Traffic::poisson(16e-4, 1e-4).tasks(1)?.take_while(|task| task.arrival < 60e6);
/// let pool = Pool { servers: 8, speeds: &[(30e6, 0.5)], refresh_every: 50e3, ..Default::default() };
/// let config = GateConfig { deadline: 200_000, on_time: 0.99, servers: 8, capacity: 999, ..Default::default() };
/// let (mut served, mut late) = (0, 0);
/// SIMULATOR.lock().unwrap().run(&pool, tasks, &mut Gate::new(config)?, |fate| {
///     served += u32::from(fate.outcome == Outcome::Served);
///     late += u32::from(fate.response() > 200e3);
/// })?;
/// assert!(served > 34_000 && late < served / 100);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulator<
    const SERVERS: usize,
    const LINE: usize,
    const CLASSES: usize = 1,
    const ORBIT: usize = 0,
> {
    /// Due by the work clock.
    serving: Calendar<Job, SERVERS>,
    line: Line<LINE, CLASSES>,
    orbit: heapless::Vec<Job, ORBIT>,
}

impl<const SERVERS: usize, const LINE: usize, const CLASSES: usize, const ORBIT: usize>
    Simulator<SERVERS, LINE, CLASSES, ORBIT>
{
    /// Empty storage, which serves any number of runs. `LINE` and `CLASSES` are at least 1.
    pub const fn new() -> Self {
        Self { serving: Calendar::new(), line: Line::new(), orbit: heapless::Vec::new() }
    }

    /// Starts from an empty pool, and runs until the last task has left. `report` gets each task's
    /// fate as it leaves. At equal times a refresh comes first, then ends of service, then arrivals.
    ///
    /// A bad task, or one that the storage has no place for, ends the run with an error; the calls
    /// made to `admission` and `report` until then stand.
    pub fn run(
        &mut self,
        pool: &Pool,
        tasks: impl IntoIterator<Item = Task>,
        admission: &mut (impl Admission + ?Sized),
        report: impl FnMut(Fate),
    ) -> Result<(), Error> {
        pool.check(CLASSES)?;
        self.serving.reset(pool.servers.into())?;
        self.line.clear();
        self.orbit.clear();
        run::Run::new(self, pool, admission, report)?.finish(tasks.into_iter())
    }
}

impl<const SERVERS: usize, const LINE: usize, const CLASSES: usize, const ORBIT: usize> Default
    for Simulator<SERVERS, LINE, CLASSES, ORBIT>
{
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(feature = "defmt")]
impl<const SERVERS: usize, const LINE: usize, const CLASSES: usize, const ORBIT: usize>
    defmt::Format for Simulator<SERVERS, LINE, CLASSES, ORBIT>
{
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Simulator<{}, {}, {}, {}>", SERVERS, LINE, CLASSES, ORBIT);
    }
}
