//! MMPP/M/c/N with reneging: Poisson arrivals whose rate switches between levels.

mod censoring;

use super::Metrics;
use super::latency::{Pass, Place, Pool, Question, Shares};
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_LEVELS, UNBOUNDED, check_room};
use crate::math::{Real, flush, tiny};
use censoring::{ROW, Rewards, Rows};

/// Arrivals in bursts, identical exponential servers and one first-come, first-served line.
/// All rates share one unit of time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BurstyParams<'a, T> {
    /// For each level, the tasks offered per unit of time while it lasts. Any may be 0.
    pub arrival_rates: &'a [T],
    /// The rate of switching from level i to level j, at `i * levels + j`. The diagonal is not read.
    pub switch_rates: &'a [T],
    /// Services that one busy server completes per unit of time.
    pub service_rate: T,
    /// The rate at which each waiting task gives up: 1 over its mean patience.
    pub renege_rate: T,
    /// The number of servers.
    pub servers: u32,
    /// The most tasks in the system, those in service included; or [`UNBOUNDED`].
    pub capacity: u32,
}

/// The length of the `work` buffer that a [`Bursty`] with this many levels needs, whatever its size.
///
/// ```
/// assert_eq!(bdq::bursty_work_len(2), 52);
/// ```
pub const fn bursty_work_len(levels: usize) -> usize {
    levels.saturating_mul(ROW)
}

/// A validated queue with arrivals in bursts. `p_block`, `p_wait` and `p_immediate` are as arrivals see them.
///
/// ```
/// use bdq::{Bursty, BurstyParams, UNBOUNDED};
///
/// // 2 requests a second, and for a tenth of the time 20, in bursts of 10 s.
/// let site = Bursty::new(BurstyParams {
///     arrival_rates: &[2.0_f64, 20.0],
///     switch_rates: &[0.0, 1.0 / 90.0, 0.1, 0.0],
///     service_rate: 1.0,
///     renege_rate: 0.0,
///     servers: 10,
///     capacity: UNBOUNDED,
/// })?;
/// let metrics = site.steady(&mut [0.0; bdq::bursty_work_len(2)])?;
/// assert!((metrics.utilization - 0.38).abs() < 1e-12 && metrics.p_wait > 0.5);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Bursty<'a, T> {
    params: BurstyParams<'a, T>,
    /// A factor on every arrival rate, which a search varies.
    factor: T,
}

/// The most states that `f32` can carry its sums through.
const MOST_SINGLE_STATES: u32 = 1 << 16;

type Solved<T> = (Rewards<T>, Pass<T>);

impl<'a, T: Real> Bursty<'a, T> {
    /// Checks every field. Whether an unbounded line settles is found by each question.
    pub fn new(params: BurstyParams<'a, T>) -> Result<Self, Error> {
        let levels = params.arrival_rates.len();
        ensure((1..=MAX_LEVELS as usize).contains(&levels), Error::LevelCount)?;
        ensure(params.switch_rates.len() == levels * levels, Error::SwitchCount)?;
        ensure(params.arrival_rates.iter().all(|rate| rate.is_nonnegative()), Error::ArrivalRates)?;
        ensure(params.service_rate.is_positive(), Error::ServiceRate)?;
        ensure(params.renege_rate.is_nonnegative(), Error::RenegeRate)?;
        check_room(params.servers, params.capacity)?;
        let model = Self { params, factor: T::ONE };
        let pairs = || (0..levels).flat_map(|from| (0..levels).map(move |to| (from, to)));
        ensure(
            pairs().all(|(from, to)| model.switch(from, to).is_nonnegative()),
            Error::SwitchRates,
        )?;

        // The levels that the first one reaches, and those that reach it.
        let (mut onward, mut back) = (1_u32, 1_u32);
        for (from, to) in
            (0..levels).flat_map(|_| pairs()).filter(|&(from, to)| model.switch(from, to) > T::ZERO)
        {
            (onward, back) = (onward | (onward >> from & 1) << to, back | (back >> to & 1) << from);
        }
        ensure((onward & back).count_ones() as usize == levels, Error::LevelsApart)?;
        let is_near = |rate: T| rate == T::ZERO || is_moderate(rate / params.service_rate);
        ensure(pairs().all(|(from, to)| is_near(model.switch(from, to))), Error::RateRange)?;
        ensure(
            params.renege_rate < params.service_rate || is_near(params.renege_rate),
            Error::RateRange,
        )?;
        Ok(model)
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> BurstyParams<'a, T> {
        self.params
    }

    /// Every measure of the steady state. `work` holds [`bursty_work_len`] elements, of any value.
    pub fn steady(&self, work: &mut [T]) -> Result<Metrics<T>, Error> {
        let BurstyParams { service_rate, renege_rate, servers, .. } = self.params;
        let idle = Metrics {
            p_immediate: T::ONE,
            p_empty: T::ONE,
            mean_response: T::ONE / service_rate,
            ..Metrics::default()
        };
        let metrics = self.solve(work, Question::MeanWaitServed)?.map_or(idle, |(sums, _)| {
            let admitted = sums.immediate + sums.latency[0];
            let (offered, servers) = (admitted + sums.blocked, T::from_u32(servers));
            let (busy, mean_in_queue) =
                ((sums.busy / sums.time).min(servers), sums.in_line / sums.time);
            // Under this a wait rests on chances that have underflowed.
            let wait = Some(sums.in_line / admitted).filter(|&wait| wait >= tiny());
            Metrics {
                p_block: sums.blocked / offered,
                p_wait: sums.latency[0] / offered,
                p_immediate: sums.immediate / offered,
                p_empty: (sums.empty / sums.time).min(T::ONE),
                p_abandon: (renege_rate.abs() / service_rate * sums.in_line / offered).min(T::ONE),
                mean_in_system: busy + mean_in_queue,
                mean_in_queue,
                mean_wait: wait.map_or(T::ZERO, |wait| wait / service_rate),
                mean_response: (sums.in_line + sums.busy) / admitted / service_rate,
                throughput: busy * service_rate,
                utilization: busy / servers,
            }
        });
        let sizes =
            metrics.mean_response + metrics.throughput + metrics.mean_in_system + metrics.p_block;
        ensure(sizes.is_in_range(), Error::Overflow).map(|()| metrics)
    }

    /// As [`Queue::wait_over`](super::Queue::wait_over).
    pub fn wait_over(&self, t: T, work: &mut [T]) -> Result<T, Error> {
        self.answer(Question::WaitOver(t), work)
    }

    /// As [`Queue::service_level`](super::Queue::service_level).
    pub fn service_level(&self, t: T, work: &mut [T]) -> Result<T, Error> {
        self.answer(Question::ServiceLevel(t), work)
    }

    /// As [`Queue::response_over`](super::Queue::response_over).
    pub fn response_over(&self, t: T, work: &mut [T]) -> Result<T, Error> {
        self.answer(Question::ResponseOver(t), work)
    }

    pub(crate) fn answer(&self, question: Question<T>, work: &mut [T]) -> Result<T, Error> {
        question.time()?;
        let Some((sums, pass)) = self.solve(work, question)? else {
            return self.pool().combine(
                question,
                Shares { start: T::ONE, wait: T::ZERO, admitted: T::ONE },
                T::ZERO,
            );
        };
        let (waiting, admitted) = (sums.latency[0], sums.immediate + sums.latency[0]);
        let shares = Shares {
            start: sums.immediate / admitted,
            wait: waiting / admitted,
            admitted: admitted / (admitted + sums.blocked),
        };
        ensure(shares.admitted.is_in_range() && shares.wait.is_in_range(), Error::Overflow)?;
        pass.finish(sums.latency, shares)
    }

    /// The same bursts, with every arrival rate times `factor`, before a pool of a valid size.
    pub(crate) fn resized(&self, factor: T, servers: u32, capacity: u32) -> Self {
        Self { params: BurstyParams { servers, capacity, ..self.params }, factor }
    }

    /// The mean arrival rate over the service rate.
    pub(crate) fn load(&self, work: &mut [T]) -> Result<T, Error> {
        let mut rows = self.rows(work)?;
        for (level, mut row) in rows.iter_mut().enumerate() {
            let more =
                Rewards { time: T::ONE, immediate: self.arrivals(level), ..Rewards::default() };
            row.add(more, self.rates(level, T::ZERO, T::ONE));
        }
        rows.stationary().map(|sums| sums.immediate / sums.time).ok_or(Error::RateRange)
    }

    fn pool(&self) -> Pool<T> {
        let BurstyParams { servers, service_rate, renege_rate, .. } = self.params;
        Pool { servers, service_rate, renege_rate }
    }

    fn switch(&self, from: usize, to: usize) -> T {
        let rate = self.params.switch_rates.get(from * self.params.arrival_rates.len() + to);
        rate.filter(|_| from != to).copied().unwrap_or_default()
    }

    // From here on, the unit of time is the mean service.

    fn arrivals(&self, level: usize) -> T {
        self.params
            .arrival_rates
            .get(level)
            .map_or(T::ZERO, |rate| rate.abs() / self.params.service_rate * self.factor)
    }

    fn death(&self, n: u32) -> T {
        let BurstyParams { service_rate, renege_rate, servers, .. } = self.params;
        T::from_u32(n.min(servers))
            + T::from_u32(n.saturating_sub(servers)) * (renege_rate / service_rate)
    }

    /// The rates from `level` to each level, times `pace`: with no task more, and by a `rise`.
    #[inline(always)]
    fn rates(&self, level: usize, rise: T, pace: T) -> impl Fn(usize) -> [T; 2] {
        move |to| {
            let switch = self.switch(level, to) / self.params.service_rate;
            [switch * pace, if to == level { rise * pace } else { T::ZERO }]
        }
    }

    fn rows<'w>(&self, work: &'w mut [T]) -> Result<Rows<'w, T>, Error> {
        Rows::new(work, self.params.arrival_rates.len()).ok_or(Error::ShortWork)
    }

    /// Refuses an unbounded line whose chances do not fall fast enough to die out within the limit.
    pub(crate) fn check_settles(&self, work: &mut [T]) -> Result<(), Error> {
        let BurstyParams { renege_rate, servers, .. } = self.params;
        // A load that is exactly the servers may be rounded to a little under them.
        let most = T::from_u32(servers) * (T::ONE - T::of(32.0) * T::EPSILON);
        ensure(renege_rate > T::ZERO || self.load(work)? < most, Error::Unstable)?;
        let places = if T::SINGLE { MOST_SINGLE_STATES } else { MAX_CAPACITY } / 2;
        let (death, fall) = (
            self.death(servers + places),
            T::of(if T::SINGLE { 40.0 } else { 80.0 }) / T::from_u32(places),
        );
        // They fall by that share at each place just if this matrix has only positive pivots.
        let mut rows = self.rows(work)?;
        for (level, mut row) in rows.iter_mut().enumerate() {
            let rise = fall * (death - self.arrivals(level) / (T::ONE - fall));
            row.add(Rewards::default(), self.rates(level, rise, T::ONE));
        }
        rows.solve().ok_or(if T::SINGLE { Error::NeedsDouble } else { Error::QueueTooLong })
    }

    /// The sums over all states, in any one unit; `None` if nothing arrives.
    ///
    /// It climbs from the empty system. At each number of tasks, a level's row holds what the system
    /// gathers, per unit of time spent there, in its excursions to fewer tasks.
    fn solve(&self, work: &mut [T], question: Question<T>) -> Result<Option<Solved<T>>, Error> {
        let BurstyParams { arrival_rates, servers, capacity, .. } = self.params;
        let peak =
            (0..arrival_rates.len()).fold(T::ZERO, |peak, level| peak.max(self.arrivals(level)));
        self.rows(work)?;
        if self.factor == T::ZERO || arrival_rates.iter().all(|&rate| rate == T::ZERO) {
            return Ok(None);
        }
        ensure(is_moderate(peak), Error::RateRange)?;
        if capacity == UNBOUNDED {
            self.check_settles(work)?;
        }
        let (mut rows, mut pass) = (self.rows(work)?, Pass::new(self.pool(), question, 0)?);
        // The worth of a unit of time at the present number of tasks. It shrinks in place of the rows growing.
        let mut unit = most_time();
        for n in 0..=capacity.min(MAX_CAPACITY) {
            let place = (servers..capacity).contains(&n).then(|| pass.next());
            self.gather(&mut rows, n, place.as_ref(), unit);
            // No row's dither is over 2.
            let rest = (unit + unit) * T::from_u32(n) * T::from_u32(n);
            let is_done = rows.iter_mut().map(|row| row.rewards()).all(|sums| {
                unit < T::MIN_POSITIVE * sums.time
                    || capacity == UNBOUNDED
                        && rest
                            < T::EPSILON * (pass.least_of(&sums.latency) / peak).min(sums.in_line)
            });
            if is_done || n == capacity || unit == T::ZERO {
                let sums = rows.stationary().filter(has_arrivals).ok_or(Error::RateRange)?;
                return Ok(Some((sums, pass)));
            }
            ensure(!T::SINGLE || n < MOST_SINGLE_STATES, Error::NeedsDouble)?;
            rows.solve().ok_or(Error::Overflow)?;
            let death = self.death(n + 1);
            // The scale has a dither of its own, since a number times its inverse rounds down more than up.
            let scale = most_time::<T>() * dither(n, arrival_rates.len())
                / death
                / rows.most_time().max(unit / death);
            rows.climb(|level| death * dither(n + 1, level), scale);
            unit = flush(unit * scale);
        }
        Err(Error::LineTooLong)
    }

    /// Adds the moves from `n` tasks to each level's row, and the rewards of a time that is worth `unit`.
    #[inline(always)]
    fn gather(&self, rows: &mut Rows<T>, n: u32, place: Option<&Place<T>>, unit: T) {
        let servers = self.params.servers;
        for (level, mut row) in rows.iter_mut().enumerate() {
            let pace = dither(n, level);
            let worth = unit * pace;
            let (mut more, arrivals) = (Rewards::default(), worth * self.arrivals(level));
            (more.time, more.empty) = (worth, if n == 0 { worth } else { T::ZERO });
            more.busy = worth * T::from_u32(n.min(servers));
            more.in_line = worth * T::from_u32(n.saturating_sub(servers));
            match place {
                Some(place) => {
                    // Those ahead move up, and the arrivals are added fairly with the rest.
                    place.add(row.latency(), T::ZERO);
                    place.add(&mut more.latency, arrivals);
                }
                None if n < servers => more.immediate = arrivals,
                None => more.blocked = arrivals,
            }
            row.add(more, self.rates(level, self.arrivals(level), pace));
        }
    }
}

/// The time in the largest row. Another row can hold far less and yet decide the answer, so its small
/// rewards need room below. Above, there is room for the time until the next arrival.
fn most_time<T: Real>() -> T {
    T::of(if T::SINGLE { 1e15 } else { 1e120 })
}

/// False if, beside so much time, the rarer fates of the arrivals have underflowed.
fn has_arrivals<T: Real>(sums: &Rewards<T>) -> bool {
    let fewest = sums.time * T::of(if T::SINGLE { 1e-22 } else { 1e-250 });
    sums.immediate + sums.latency[0] + sums.blocked >= fewest
}

/// A factor from 1 to 2 for the row of a `level` at `n` tasks, which changes no chance. Without it
/// every place in a long line would round alike, and the errors would add up instead of cancelling.
/// The quotient of two rows' factors must vary as well.
fn dither<T: Real>(n: u32, level: usize) -> T {
    const GOLDEN: u32 = 0x9e37_79b9;
    T::ONE
        + T::from_u32(n.wrapping_mul(GOLDEN).wrapping_mul(level as u32 + 1))
            * T::of(1.0 / 4_294_967_296.0)
}

/// Whether a ratio of two rates leaves the products of a few such in range.
fn is_moderate<T: Real>(ratio: T) -> bool {
    let most = T::of(if T::SINGLE { 1e9 } else { 1e30 });
    ratio <= most && ratio * most >= T::ONE
}
