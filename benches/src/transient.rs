//! Forecasts.

use crate::abi::{Advance, Build, Queue, rival_dopri5, rival_rk4};
use crate::steady;
use crate::timing::{Answer, Bench, Duel, Entrant, distance};

pub const TOLERANCE: f64 = 1e-9;

/// Whether Odeint's state is a `std::array` or a `std::vector`. Both race, and the faster counts.
const FIXED: [bool; 2] = [false, true];

/// The distribution of `queue`, `t` after it was `start`.
pub struct Forecast {
    pub queue: Queue,
    pub start: Vec<f64>,
    pub t: f64,
}

impl Forecast {
    pub fn against_rk4(&self, bench: &Bench, steps: u32) -> Duel {
        let answer = self.after_steps(steps);
        let rivals = FIXED.map(|fixed| {
            Entrant::new(&answer, move |p| unsafe {
                rival_rk4(&self.queue, fixed, self.t, steps, self.reset(p));
            })
        });
        bench.headline("RK4", bench.each(|build| self.rk4(build, &answer, steps)), rivals.into())
    }

    pub fn against_dopri5(&self, bench: &Bench) -> Duel {
        let answer = self.exact();
        let rivals = FIXED.map(|fixed| {
            let (absolute, relative) = self.cheapest_dopri5(&answer, fixed);
            Entrant::new(&answer, move |p| unsafe {
                rival_dopri5(&self.queue, fixed, self.t, absolute, relative, self.reset(p));
            })
        });
        bench.headline(
            "transient",
            bench.each(|build| self.transient(build, &answer)),
            rivals.into(),
        )
    }

    /// Each build's time at `t`, and `factor` times further ahead, by when the queue has settled.
    pub fn further(&self, bench: &Bench, factor: f64) -> [Vec<f64>; 2] {
        let far = Self { t: self.t * factor, start: self.start.clone(), queue: self.queue };
        let settled = Answer { values: steady::distribution(&self.queue), tolerance: TOLERANCE };
        let near = self.exact();
        let mut entrants = bench.each(|build| self.transient(build, &near));
        entrants.extend(bench.each(|build| far.transient(build, &settled)));
        let mut near = bench.race(2.0, entrants);
        let far = near.split_off(bench.builds.len());
        [near, far]
    }

    pub fn rk4(&self, build: &Build, answer: &Answer, steps: u32) -> Entrant<'_> {
        self.entrant(answer, build.rk4, steps)
    }

    pub fn transient(&self, build: &Build, answer: &Answer) -> Entrant<'_> {
        self.entrant(answer, build.transient, TOLERANCE)
    }

    fn entrant<E: Copy + 'static>(&self, answer: &Answer, f: Advance<E>, effort: E) -> Entrant<'_> {
        let states = self.start.len();
        let mut work = vec![0.0; bdq::transient_work_len(states)];
        Entrant::new(answer, move |p| {
            let (p, work_len) = (self.reset(p), work.len());
            let status =
                unsafe { f(&self.queue, self.t, effort, p, states, work.as_mut_ptr(), work_len) };
            assert_eq!(status, 0);
        })
    }

    /// dopri5 bounds no global error, so it gets hindsight: of a grid of absolute and relative
    /// tolerances, the pair that does the job in the fewest evaluations.
    fn cheapest_dopri5(&self, answer: &Answer, fixed: bool) -> (f64, f64) {
        let grid = || (8..=52).map(|quarter| 10_f64.powf(-f64::from(quarter) / 4.0));
        let mut p = self.start.clone();
        let (_, absolute, relative) = grid()
            .flat_map(|absolute| grid().map(move |relative| (absolute, relative)))
            .filter_map(|(absolute, relative)| {
                let evaluations = unsafe {
                    rival_dopri5(&self.queue, fixed, self.t, absolute, relative, self.reset(&mut p))
                };
                answer.accepts(&p).then_some((evaluations, absolute, relative))
            })
            .min_by_key(|found| found.0)
            .expect("dopri5 reaches the tolerance");
        (absolute, relative)
    }

    /// The answer without bdq: Odeint's RK4, with its step halved until that changes nothing.
    pub fn exact(&self) -> Answer {
        let mut coarse = self.after_steps(1 << 9).values;
        for power in 10..24 {
            let values = self.after_steps(1 << power).values;
            if distance(&coarse, &values) <= TOLERANCE / 1000.0 {
                return Answer { values, tolerance: TOLERANCE };
            }
            coarse = values;
        }
        panic!("RK4 does not converge");
    }

    /// What Odeint's RK4 gives.
    pub fn after_steps(&self, steps: u32) -> Answer {
        let mut values = self.start.clone();
        unsafe { rival_rk4(&self.queue, false, self.t, steps, values.as_mut_ptr()) };
        Answer { values, tolerance: 1e-12 }
    }

    fn reset(&self, p: &mut [f64]) -> *mut f64 {
        p.copy_from_slice(&self.start);
        p.as_mut_ptr()
    }
}
