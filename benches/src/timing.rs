//! Times entrants side by side, once each has given the right answer.

use crate::abi::Build;
use criterion::Criterion;
use std::time::{Duration, Instant};

/// Short enough that most samples escape the scheduler, and long enough to hide the clock's cost.
const SAMPLE: Duration = Duration::from_micros(100);
const LEAST_ROUNDS: usize = 15;

/// What every part is given.
pub struct Bench {
    /// The default build comes first.
    pub builds: Vec<Build>,
    /// If not, answers are checked and every time is NaN.
    pub timed: bool,
}

/// A job's answer, and the most summed absolute error that counts as giving it.
pub struct Answer {
    pub values: Vec<f64>,
    pub tolerance: f64,
}

impl Answer {
    pub fn relative(value: f64, tolerance: f64) -> Self {
        Self { values: vec![value], tolerance: tolerance * value }
    }

    pub fn accepts(&self, values: &[f64]) -> bool {
        distance(values, &self.values) <= self.tolerance
    }
}

/// Something that solves its job a given number of times.
pub struct Entrant<'a>(Box<dyn FnMut(u32) + 'a>);

impl<'a> Entrant<'a> {
    /// Panics unless `solve` writes the answer.
    #[track_caller]
    pub fn new(answer: &Answer, mut solve: impl FnMut(&mut [f64]) + 'a) -> Self {
        let mut values = vec![f64::NAN; answer.values.len()];
        solve(&mut values);
        assert!(answer.accepts(&values), "off by {:e}", distance(&values, &answer.values));
        Self(Box::new(move |calls| (0..calls).for_each(|_| solve(&mut values))))
    }

    fn time(&mut self, calls: u32) -> Duration {
        let start = Instant::now();
        self.0(calls);
        start.elapsed()
    }

    fn calls_in_a_sample(&mut self) -> u32 {
        let mut calls = 1;
        while self.time(calls).min(self.time(calls)) < SAMPLE {
            calls *= 2;
        }
        calls
    }
}

impl Bench {
    /// One entrant for each build.
    pub fn each<'a>(&'a self, enter: impl FnMut(&'a Build) -> Entrant<'a>) -> Vec<Entrant<'a>> {
        self.builds.iter().map(enter).collect()
    }

    /// Each entrant's nanoseconds a call.
    pub fn race(&self, seconds: f64, entrants: Vec<Entrant>) -> Vec<f64> {
        self.take_turns(entrants, |round| {
            let (mut rounds, start) = (0, Instant::now());
            while rounds < LEAST_ROUNDS || start.elapsed().as_secs_f64() < seconds {
                round();
                rounds += 1;
            }
        })
    }

    /// A race between the builds and a rival, which may enter in several forms.
    pub fn duel<'a>(&self, seconds: f64, ours: Vec<Entrant<'a>>, rival: Vec<Entrant<'a>>) -> Duel {
        Duel::of(ours.len(), self.race(seconds, ours.into_iter().chain(rival).collect()))
    }

    /// A duel that criterion runs, so that it also reports how bdq's time changed since the last run.
    pub fn headline<'a>(&self, job: &str, ours: Vec<Entrant<'a>>, rival: Vec<Entrant<'a>>) -> Duel {
        let count = ours.len();
        let times = self.take_turns(ours.into_iter().chain(rival).collect(), |round| {
            let criterion = Criterion::default().sample_size(20).nresamples(2000);
            let criterion = criterion.warm_up_time(Duration::from_millis(200));
            criterion.measurement_time(Duration::from_secs(2)).bench_function(job, |bencher| {
                bencher.iter_custom(|rounds| {
                    Duration::from_secs_f64((0..rounds).map(|_| round()).sum::<f64>() / 1e9)
                });
            });
        });
        Duel::of(count, times)
    }

    /// Entrants take turns, so that a slow spell falls on all alike; and noise only ever adds time,
    /// so each figure is the first decile of its samples. A round gives the first entrant's time.
    fn take_turns(
        &self,
        mut entrants: Vec<Entrant>,
        rounds: impl FnOnce(&mut dyn FnMut() -> f64),
    ) -> Vec<f64> {
        if !self.timed {
            return vec![f64::NAN; entrants.len()];
        }
        let calls: Vec<u32> = entrants.iter_mut().map(Entrant::calls_in_a_sample).collect();
        let mut samples = vec![Vec::new(); entrants.len()];
        rounds(&mut || {
            for ((entrant, &calls), samples) in entrants.iter_mut().zip(&calls).zip(&mut samples) {
                samples.push(entrant.time(calls).as_secs_f64() * 1e9 / f64::from(calls));
            }
            samples[0][samples[0].len() - 1]
        });
        let decile = |mut samples: Vec<f64>| {
            samples.sort_by(f64::total_cmp);
            samples[samples.len() / 10]
        };
        samples.into_iter().map(decile).collect()
    }
}

/// Nanoseconds a call, for each build and for the rival's fastest form.
pub struct Duel {
    pub ours: Vec<f64>,
    pub rival: f64,
}

impl Duel {
    /// From the times of this many builds, and then the rival's.
    fn of(builds: usize, mut ours: Vec<f64>) -> Self {
        let rival = ours.split_off(builds).into_iter().fold(f64::NAN, f64::min);
        Self { ours, rival }
    }
}

/// The summed absolute difference.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}
