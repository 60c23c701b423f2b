//! One timed call, whose inputs are read from a list of numbers between 0 and 1.

use crate::abi::Shared;
use bdq::{MAX_CAPACITY, MAX_SERVERS, QueueParams, UNBOUNDED, forecast_work_len};
use std::{ffi::c_void, time::Instant};

pub type Genes = [f64; 20];

pub trait Precision: Copy + Default + Into<f64> {
    const SUFFIX: &str;
    const DIGITS: f64;
    /// The exponent of the largest number.
    const RANGE: f64;
    fn of(value: f64) -> Self;
}

impl Precision for f64 {
    const SUFFIX: &str = "";
    const DIGITS: f64 = 53.0;
    const RANGE: f64 = 1024.0;
    fn of(value: f64) -> Self {
        value
    }
}

impl Precision for f32 {
    const SUFFIX: &str = "_f32";
    const DIGITS: f64 = 24.0;
    const RANGE: f64 = 128.0;
    fn of(value: f64) -> Self {
        value as f32
    }
}

pub const MOST_STATES: usize = MAX_CAPACITY as usize + 1;

/// Arrays for the largest input. Only the pages that a call touches take memory.
pub struct Buffers<T> {
    pub p: Vec<T>,
    pub work: Vec<T>,
    pub births: Vec<T>,
    pub deaths: Vec<T>,
}

impl<T: Precision> Buffers<T> {
    pub fn new() -> Self {
        let [p, work, births, deaths] =
            [MOST_STATES, forecast_work_len(MOST_STATES, 1), MOST_STATES, MOST_STATES]
                .map(|len| vec![T::default(); len]);
        Self { p, work, births, deaths }
    }
}

pub struct Trial<'a, T> {
    pub library: &'a Shared,
    pub name: &'static str,
    pub function: *const c_void,
    pub buffers: &'a mut Buffers<T>,
    genes: std::slice::Iter<'a, f64>,
    outcome: (f64, i32),
}

impl<'a, T: Precision> Trial<'a, T> {
    pub fn new(
        library: &'a Shared,
        name: &'static str,
        function: *const c_void,
        genes: &'a Genes,
        buffers: &'a mut Buffers<T>,
    ) -> Self {
        Self { library, name, function, buffers, genes: genes.iter(), outcome: (f64::NAN, -1) }
    }

    pub fn time(&mut self, call: impl FnOnce() -> i32) {
        let start = Instant::now();
        let status = call();
        self.outcome = (start.elapsed().as_secs_f64() * 1e9, status);
    }

    /// Nanoseconds, and the status.
    pub fn outcome(&self) -> (f64, i32) {
        self.outcome
    }

    pub fn gene(&mut self) -> f64 {
        *self.genes.next().expect("enough genes")
    }

    /// From 1 to `most`, with each order of magnitude equally likely, and often `most` itself.
    pub fn size(&mut self, most: u32) -> u32 {
        f64::from(most).powf((self.gene() * 1.1).min(1.0)).round() as u32
    }

    /// From 2^`low` to 2^`high`.
    pub fn power(&mut self, low: f64, high: f64) -> f64 {
        (low + (high - low) * self.gene()).exp2()
    }

    /// A load: a third are light, a third near 1, where the methods meet, and a third heavy.
    pub fn load(&mut self) -> f64 {
        let side = 2.0 * self.gene() - 1.0;
        (side.signum() * (30.0 * side.abs() - 24.0).exp2()).exp2()
    }

    /// A rate that sets the unit of time: 1, or any that the type can hold.
    pub fn unit(&mut self) -> f64 {
        let gene = self.gene();
        if gene < 0.5 { 1.0 } else { ((4.0 * gene - 3.0) * T::RANGE).exp2() }
    }

    /// 0, or a share of any nearness to 1.
    pub fn share(&mut self) -> f64 {
        1.0 - (T::DIGITS * (1.0 - 2.0 * self.gene()).min(0.0)).exp2()
    }

    pub fn capacity(&mut self, servers: u32) -> u32 {
        let bounded = servers + self.size(MAX_CAPACITY - servers + 1) - 1;
        if (0.6..0.9).contains(&self.gene()) { UNBOUNDED } else { bounded }
    }

    pub fn queue(&mut self) -> QueueParams<T> {
        let servers = self.size(MAX_SERVERS);
        let (capacity, service_rate) = (self.capacity(servers), self.unit());
        let patience = self.power(-60.0, 20.0);
        let renege_rate = if patience < 1e-15 { 0.0 } else { service_rate * patience };
        let (feedback, resubmit) = (self.share(), self.share());
        // The likeliest state is near the last server, or near the last place.
        let places = if self.gene() < 0.5 { 0 } else { capacity.min(MAX_CAPACITY) - servers };
        let drain = f64::from(servers) * service_rate * (1.0 - feedback)
            + f64::from(places) * renege_rate * (1.0 - resubmit);
        let [arrival_rate, service_rate, renege_rate, feedback, resubmit] =
            [drain * self.load(), service_rate, renege_rate, feedback, resubmit].map(T::of);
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

    /// A time at which a task with `ahead` ahead is about to start, or is far from it.
    pub fn wait(&mut self, queue: &QueueParams<T>, ahead: u32) -> T {
        let drain = f64::from(queue.servers) * queue.service_rate.into();
        let impatience = f64::from(ahead) * queue.renege_rate.into() / drain + 1e-300;
        T::of(f64::from(ahead + 1) / drain * impatience.ln_1p() / impatience * self.load())
    }

    /// Makes `p` a distribution over `states` states: one of them, or all alike.
    pub fn start(&mut self, states: usize) {
        let (gene, p) = (self.gene(), &mut self.buffers.p[..states]);
        p.fill(T::of(if gene < 0.8 { 0.0 } else { 1.0 / states as f64 }));
        if gene < 0.8 {
            p[(gene / 0.8 * states as f64) as usize] = T::of(1.0);
        }
    }
}
