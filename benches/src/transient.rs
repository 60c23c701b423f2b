//! Transient jobs.

use crate::abi::{Queue, bdq_queue_rk4, bdq_queue_transient, rival_dopri5, rival_rk4};
use crate::race::{Job, Races, distance};

/// The distribution of `queue`, `t` after it held `start` tasks.
pub struct Forecast {
    pub queue: Queue,
    pub start: usize,
    pub t: f64,
}

impl Forecast {
    pub fn rk4(&self, races: &mut Races, steps: u32) {
        let name = format!("RK4, {steps} steps, {} states", self.states());
        let job = Job { name, answer: &self.by_odeint_rk4(steps), tolerance: 1e-12 };
        let mut work = vec![0.0; bdq::transient_work_len(self.states())];
        races.enter(&job, "bdq", |p| {
            let status = unsafe {
                bdq_queue_rk4(
                    &self.queue,
                    self.t,
                    steps,
                    self.reset(p),
                    self.states(),
                    work.as_mut_ptr(),
                    work.len(),
                )
            };
            assert_eq!(status, 0);
        });
        for &(container, fixed) in self.containers() {
            races.enter(&job, &format!("Odeint runge_kutta4, {container}"), |p| unsafe {
                rival_rk4(&self.queue, fixed, self.t, steps, self.reset(p));
            });
        }
    }

    pub fn to_tolerance(&self, races: &mut Races, tolerance: f64) {
        let name = format!("transient to {tolerance:e}, {} states", self.states());
        let job = Job { name, answer: &self.exact(tolerance / 1000.0), tolerance };
        let mut work = vec![0.0; bdq::transient_work_len(self.states())];
        races.enter(&job, "bdq", |p| {
            let status = unsafe {
                bdq_queue_transient(
                    &self.queue,
                    self.t,
                    tolerance,
                    self.reset(p),
                    self.states(),
                    work.as_mut_ptr(),
                    work.len(),
                )
            };
            assert_eq!(status, 0);
        });
        for &(container, fixed) in self.containers() {
            let (absolute, relative) = self.cheapest_dopri5(&job, fixed);
            races.enter(&job, &format!("Odeint dopri5, {container}"), |p| unsafe {
                rival_dopri5(&self.queue, fixed, self.t, absolute, relative, self.reset(p));
            });
        }
    }

    /// dopri5 bounds no global error, so it gets hindsight: of a grid of absolute and relative
    /// tolerances, the pair that does the job in the fewest evaluations.
    fn cheapest_dopri5(&self, job: &Job, fixed: bool) -> (f64, f64) {
        let grid = || (8..=52).map(|quarter| 10_f64.powf(-f64::from(quarter) / 4.0));
        let mut p = vec![0.0; self.states()];
        let (evaluations, absolute, relative) = grid()
            .flat_map(|absolute| grid().map(move |relative| (absolute, relative)))
            .filter_map(|(absolute, relative)| {
                let evaluations = unsafe {
                    rival_dopri5(&self.queue, fixed, self.t, absolute, relative, self.reset(&mut p))
                };
                (distance(&p, job.answer) <= job.tolerance).then_some((
                    evaluations,
                    absolute,
                    relative,
                ))
            })
            .min_by_key(|found| found.0)
            .expect("dopri5 reaches the tolerance");
        println!(
            "dopri5: absolute {absolute:.1e}, relative {relative:.1e}, {evaluations} evaluations"
        );
        (absolute, relative)
    }

    /// The answer without bdq: Odeint's RK4, with its step halved until that changes nothing.
    fn exact(&self, tolerance: f64) -> Vec<f64> {
        (10..24)
            .map(|power| [1 << power, 2 << power].map(|steps| self.by_odeint_rk4(steps)))
            .find_map(|[coarse, fine]| (distance(&coarse, &fine) <= tolerance).then_some(fine))
            .expect("RK4 converges")
    }

    fn by_odeint_rk4(&self, steps: u32) -> Vec<f64> {
        let mut p = vec![0.0; self.states()];
        unsafe { rival_rk4(&self.queue, false, self.t, steps, self.reset(&mut p)) };
        p
    }

    /// The containers that `odeint.cpp` has for this size, and whether each is of fixed size.
    fn containers(&self) -> &[(&str, bool)] {
        match self.states() {
            51 => &[("std::vector", false), ("std::array", true)],
            _ => &[("std::vector", false)],
        }
    }

    fn states(&self) -> usize {
        self.queue.capacity as usize + 1
    }

    /// Writes the starting distribution to `p`.
    fn reset(&self, p: &mut [f64]) -> *mut f64 {
        p[..self.states()].fill(0.0);
        p[self.start] = 1.0;
        p.as_mut_ptr()
    }
}
