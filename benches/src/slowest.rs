//! A search for the input on which `bdq_queue_blocking` takes longest.

use crate::abi::Blocking;
use crate::page::{Page, cells, time};
use crate::race::{Answer, Bench, Entrant};
use bdq::{MAX_CAPACITY, MAX_SERVERS, QueueParams};
use fastrand::Rng;
use std::{fmt::LowerExp, time::Instant};

const CLIMBS: usize = 60;
/// Each climb starts from the slowest of this many random inputs, and tries as many moves.
const TRIES: usize = 20_000;

/// A precision, and how to reach all of it.
struct Space<T> {
    blocking: Blocking<T>,
    narrow: fn(f64) -> T,
    /// Any bit pattern without a sign.
    any: fn(&mut Rng) -> f64,
}

pub fn run(bench: &Bench, page: &Page) {
    let build = &bench.builds[0];
    let double = Space {
        blocking: build.blocking,
        narrow: |x| x,
        any: |rng| f64::from_bits(rng.u64(..) >> 1),
    };
    let single = Space {
        blocking: build.blocking_f32,
        narrow: |x| x as f32,
        any: |rng| f32::from_bits(rng.u32(..) >> 1).into(),
    };
    let heading =
        ["", "time", "arrival", "service", "renege", "feedback", "resubmit", "servers", "capacity"];
    page.table(
        "slowest",
        1,
        &[cells(heading), double.search(bench, "`f64`"), single.search(bench, "`f32`")],
    );
}

impl<T: Copy + Default + Into<f64> + LowerExp> Space<T> {
    fn search(&self, bench: &Bench, name: &str) -> Vec<String> {
        let (mut rng, tries) = (Rng::with_seed(1), if bench.timed { TRIES } else { 20 });
        let peaks: Vec<_> = (0..CLIMBS).map(|_| self.climb(&mut rng, tries)).collect();
        let nothing = Answer { values: Vec::new(), tolerance: 0.0 };
        let entrants = peaks.iter().map(|queue| {
            let mut p = T::default();
            Entrant::new(&nothing, move |_| _ = (self.blocking)(queue, &mut p))
        });
        let times = bench.race(2.0, entrants.collect());
        let (ns, q) =
            times.into_iter().zip(peaks).max_by(|a, b| a.0.total_cmp(&b.0)).expect("a peak");
        let mut row = vec![name.into(), time(ns)];
        let reals = [q.arrival_rate, q.service_rate, q.renege_rate, q.feedback, q.resubmit];
        row.extend(reals.map(|x| if x.into() == 0.0 { "0".into() } else { format!("{x:e}") }));
        row.extend([q.servers, q.capacity].map(|n| n.to_string()));
        row
    }

    fn climb(&self, rng: &mut Rng, tries: usize) -> QueueParams<T> {
        let (mut peak, mut height) = (self.draw(rng), 0.0);
        for turn in 0..2 * tries {
            let next = if turn < tries { self.draw(rng) } else { self.nudge(rng, peak) };
            // The slowest of many timings is an interruption, unless it repeats. The peak is timed
            // afresh too, so that a slow spell cannot set a record that nothing beats.
            if self.cost(&next, 1) > height {
                let cost;
                (cost, height) = (self.cost(&next, 3), self.cost(&peak, 3));
                if cost > height {
                    (peak, height) = (next, cost);
                }
            }
        }
        self.narrowed(&peak)
    }

    /// The least of `samples` timings. It fails on an answer that is no probability.
    fn cost(&self, queue: &QueueParams<f64>, samples: u32) -> f64 {
        let (narrowed, mut p) = (self.narrowed(queue), T::default());
        let sample = |_| {
            let start = Instant::now();
            (0..4).for_each(|_| _ = (self.blocking)(&narrowed, &mut p));
            start.elapsed().as_secs_f64()
        };
        let least = (0..samples).map(sample).fold(f64::INFINITY, f64::min);
        assert!((0.0..=1.0).contains(&p.into()), "{p:e} from {queue:?}");
        least
    }

    /// Half are bit patterns at random. The rest put the likeliest state near the last server or
    /// the last place, where the methods meet.
    fn draw(&self, rng: &mut Rng) -> QueueParams<f64> {
        let servers = size(rng, MAX_SERVERS);
        let places = size(rng, MAX_CAPACITY - servers + 1) - 1;
        let [mut arrival_rate, service_rate, mut renege_rate] = [(); 3].map(|()| (self.any)(rng));
        let [feedback, resubmit] = [(); 2].map(|()| match rng.u8(..8) {
            0 => (self.any)(rng).min(1.0),
            1 => 1.0 - (-54.0 * rng.f64()).exp2(),
            _ => 0.0,
        });
        if rng.bool() {
            renege_rate = if rng.u8(..8) == 0 {
                0.0
            } else {
                service_rate * (20.0 - 80.0 * rng.f64()).exp2()
            };
            let line = if rng.bool() { f64::from(places) * renege_rate } else { 0.0 };
            arrival_rate = (f64::from(servers) * service_rate + line) * factor(rng);
        }
        let capacity = servers + places;
        QueueParams {
            arrival_rate,
            service_rate,
            renege_rate,
            feedback,
            resubmit,
            servers,
            capacity,
        }
    }

    fn nudge(&self, rng: &mut Rng, mut queue: QueueParams<f64>) -> QueueParams<f64> {
        let scaled = |n: u32, by: f64| (f64::from(n) * by).round() as u32;
        let mut places = queue.capacity - queue.servers;
        for _ in 0..rng.u8(1..4) {
            let by = factor(rng);
            match rng.u8(..7) {
                0 => queue.arrival_rate *= by,
                1 => queue.service_rate *= by,
                2 => queue.renege_rate *= by,
                3 => queue.servers = scaled(queue.servers, by),
                4 => places = scaled(places.max(1), by),
                5 => {
                    (queue.servers, queue.service_rate) =
                        (scaled(queue.servers, by), queue.service_rate / by)
                }
                _ => (places, queue.renege_rate) = (scaled(places, by), queue.renege_rate / by),
            }
        }
        let servers = queue.servers.clamp(1, MAX_SERVERS);
        QueueParams { servers, capacity: servers.saturating_add(places).min(MAX_CAPACITY), ..queue }
    }

    fn narrowed(&self, q: &QueueParams<f64>) -> QueueParams<T> {
        let [arrival_rate, service_rate, renege_rate, feedback, resubmit] =
            [q.arrival_rate, q.service_rate, q.renege_rate, q.feedback, q.resubmit]
                .map(self.narrow);
        let (servers, capacity) = (q.servers, q.capacity);
        QueueParams {
            arrival_rate,
            service_rate,
            renege_rate,
            feedback,
            resubmit,
            servers,
            capacity,
        }
    }
}

/// From 1 to `most`, with each order of magnitude equally likely.
fn size(rng: &mut Rng, most: u32) -> u32 {
    f64::from(most).powf(rng.f64()).round() as u32
}

/// A factor on either side of 1, from a part in a million to a few hundred.
fn factor(rng: &mut Rng) -> f64 {
    let step = (3.0 - 23.0 * rng.f64().powi(2)).exp2();
    if rng.bool() { step } else { -step }.exp2()
}
