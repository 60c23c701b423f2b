//! Non-preemptive priority classes on one server or several, strict or with ageing.
//!
//! Kleinrock's recursion starts from the lowest class and subtracts, which loses the digits of the
//! high classes as the load nears 1. Solved for sums of positive terms, it reads
//!
//! ```text
//! wait[p] = (residual / (slack[p] + rivals[p]) + aged[p]) / slack[p]
//! slack[p]  = 1 - sum over i <= p of load[i]
//! rivals[p] = sum over i <= p of load[i] ageing[p] / ageing[i]
//! aged[p]   = sum over i > p of load[i] wait[i] ageing[i] / ageing[p]
//! ```
//!
//! With every ratio of two classes' ageing rates at 0, that is Cobham's formula.

use super::general::felt_scv;
use super::queue::erlang_b_wide;
use crate::chain::ramp::lift;
use crate::error::{Error, ensure};
use crate::limits::{MAX_CLASSES, MAX_PHASES, MAX_SCV, UNBOUNDED, check_room};
use crate::math::sum::Sum;
use crate::math::wide::Wide;
use crate::math::{Real, tiny};

/// One class of tasks, with Poisson arrivals and Erlang service. All rates share one unit of time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct PriorityClass<T> {
    /// Tasks of this class offered per unit of time (lambda).
    pub arrival_rate: T,
    /// Whole services of this class that the busy server completes per unit of time (mu).
    pub service_rate: T,
    /// A task's priority is this times its wait so far; at most the previous class's.
    /// At 0 the class yields to every class before it, so all zeros are strict priority.
    pub ageing_rate: T,
    /// The phases of one service (k). 1 is exponential.
    pub phases: u32,
}

/// The steady state of one priority class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct PriorityMetrics<T> {
    /// The mean number of its tasks in the system (L).
    pub mean_in_system: T,
    /// The mean number of its tasks waiting (L_q).
    pub mean_in_queue: T,
    /// A task's mean time before its service starts (W_q).
    pub mean_wait: T,
    /// A task's mean time in the system (W).
    pub mean_response: T,
    /// The share of time that the server spends on this class.
    pub utilization: T,
}

/// Validated priority classes that share one server or several. No service is interrupted.
///
/// ```
/// use bdq::{Priority, PriorityClass, PriorityMetrics};
///
/// let class = PriorityClass { arrival_rate: 1.0_f64, service_rate: 4.0, ageing_rate: 0.0, phases: 1 };
/// let mut metrics = [PriorityMetrics::default(); 3];
/// Priority::new(&[class; 3])?.steady(&mut metrics)?;
/// assert!((metrics[0].mean_wait - 0.25).abs() < 1e-15);
/// assert!((metrics[2].mean_wait - 1.5).abs() < 1e-15);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Priority<'a, T> {
    classes: &'a [PriorityClass<T>],
    /// The mean time that an arrival waits for a free server, were there no line. A chance of waiting,
    /// a wait and a line can each be out of the type's range while the next is within it.
    residual: Wide<T>,
    servers: T,
}

/// A class's part in the formula.
#[derive(Clone, Copy)]
struct Rank<'a, T> {
    class: &'a PriorityClass<T>,
    /// Its ageing rate over the previous class's.
    ratio: T,
    slack: T,
    rivals: T,
}

impl<'a, T: Real> Priority<'a, T> {
    /// Checks every field of `classes`, which run from the highest priority to the lowest.
    pub fn new(classes: &'a [PriorityClass<T>]) -> Result<Self, Error> {
        Self::on_one_fast_server(classes, T::ONE)
    }

    /// The same classes before several servers. This is exact if all have one exponential service,
    /// and otherwise an approximation. A class's `utilization` is its share of all the servers' time.
    ///
    /// ```
    /// # use bdq::{Priority, PriorityClass};
    /// let classes = [PriorityClass { arrival_rate: 1.6_f64, service_rate: 1.0, ageing_rate: 0.0, phases: 1 }; 2];
    /// assert!((Priority::with_servers(&classes, 4)?.class_steady(1)?.mean_wait - 1.242568).abs() < 1e-6);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn with_servers(classes: &'a [PriorityClass<T>], servers: u32) -> Result<Self, Error> {
        check_room(servers, UNBOUNDED)?;
        let model = Self::on_one_fast_server(classes, T::from_u32(servers))?;
        let slack = model.ranks().last().map_or(T::ZERO, |rank| rank.slack);
        let load = classes.iter().fold(T::ZERO, |sum, class| sum + class.load(model.servers));
        if servers == 1 || is_saturated(slack) || load == T::ZERO {
            return Ok(model);
        }
        // Priorities only reorder the line. So every wait shrinks as the first-come wait does.
        let arriving = || classes.iter().filter(|class| class.arrival_rate > T::ZERO);
        let first = arriving().next().map(|class| class.service_rate);
        let is_alike =
            arriving().all(|class| Some(class.service_rate) == first && class.phases == 1);
        let (count, load) = (model.servers, load.min(T::ONE - slack * T::of(0.5)));
        let variability = if is_alike {
            T::ONE
        } else {
            // The residual holds the mean square of a service. A ratio of two classes' rates could overflow.
            let per_task = model.residual.times(T::ONE, load);
            let half = arriving()
                .fold(T::ZERO, |sum, class| sum + per_task.times(class.arrival_rate, load).value());
            let scv = (half + half - T::ONE).max(T::ZERO).min(T::from_u32(MAX_SCV));
            (T::ONE + felt_scv(T::ONE, scv, count, -load.ln())) / (T::ONE + scv)
        };
        // Erlang C takes the place of `load`, the chance of finding the one fast server busy.
        let offered = load * count;
        let blocked = erlang_b_wide(offered, servers)?;
        let waiting = blocked.times(count, count - offered + offered * blocked.narrow());
        Ok(Self { residual: model.residual.by(waiting).times(variability, load), ..model })
    }

    /// Before one server that is `servers` times as fast.
    fn on_one_fast_server(classes: &'a [PriorityClass<T>], servers: T) -> Result<Self, Error> {
        ensure((1..=MAX_CLASSES as usize).contains(&classes.len()), Error::ClassCount)?;
        let (mut residual, mut slack, mut ageing_before) =
            (Sum::default(), Sum::of(T::ONE), T::MAX);
        // `residual` times `lift`, for where that underflows.
        let mut lifted = Sum::default();
        for class in classes {
            ensure(class.arrival_rate.is_nonnegative(), Error::ArrivalRate)?;
            ensure(class.service_rate.is_positive(), Error::ServiceRate)?;
            ensure(class.ageing_rate.is_nonnegative(), Error::AgeingRate)?;
            ensure(class.ageing_rate <= ageing_before, Error::AgeingOrder)?;
            ensure((1..=MAX_PHASES).contains(&class.phases), Error::Phases)?;
            ageing_before = class.ageing_rate;
            // A saturated class takes all the time that those before it leave. A rounding error's
            // worth, left over for a very slow class, would swamp the residual.
            let (mut served, spare, mut gain) = (class.load(servers), slack.total(), T::ONE);
            slack.add(-served);
            if is_saturated(slack.total()) {
                (served, slack) = (spare, Sum::default());
            } else if served < tiny() {
                // A load that has lost its digits can still be most of the residual, if the rest is fast.
                gain = lift();
                served = class.arrival_rate.abs() * gain / class.service_rate / servers;
            }
            let phases = T::from_u32(class.phases);
            let services_left = served * ((phases + T::ONE) / (phases + phases)) / servers;
            residual.add(services_left / class.service_rate / gain);
            lifted.add((services_left * (lift::<T>() / gain) / class.service_rate).min(T::ONE));
        }
        let (residual, gain) = match residual.total() {
            residual if residual < T::MIN_POSITIVE => (lifted.total(), lift()),
            residual => (residual, T::ONE),
        };
        Ok(Self { classes, residual: Wide::ONE.times(residual, gain), servers })
    }

    /// The classes that the model was built from.
    pub fn classes(&self) -> &'a [PriorityClass<T>] {
        self.classes
    }

    /// Writes the measures of each class to `metrics`, in order, and leaves the rest of it alone.
    /// The total load must be under 1; past that, see [`Self::class_steady`].
    ///
    /// ```
    /// # use bdq::{Priority, PriorityClass, PriorityMetrics};
    /// // A low task goes before a high one once it has waited twice as long.
    /// let high = PriorityClass { arrival_rate: 2.0_f64, service_rate: 4.0, ageing_rate: 2.0, phases: 1 };
    /// let low = PriorityClass { arrival_rate: 1.0, ageing_rate: 1.0, ..high };
    /// let mut metrics = [PriorityMetrics::default(); 2];
    /// Priority::new(&[high, low])?.steady(&mut metrics)?;
    /// assert!((metrics[1].mean_wait - 1.0).abs() < 1e-15);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn steady(&self, metrics: &mut [PriorityMetrics<T>]) -> Result<(), Error> {
        let metrics = metrics.get_mut(..self.classes.len()).ok_or(Error::ShortBuffer)?;
        self.check_all()?;
        // The slots carry the sums over higher classes to the pass up from the lowest.
        for (slot, rank) in metrics.iter_mut().zip(self.ranks()) {
            (slot.mean_wait, slot.mean_response) = (rank.own_wait(), rank.slack);
            slot.utilization = rank.ratio;
        }
        let mut aged = T::ZERO;
        for (slot, class) in metrics.iter_mut().zip(self.classes).rev() {
            let (own_wait, slack, ratio) = (slot.mean_wait, slot.mean_response, slot.utilization);
            let wait = own_wait + aged / slack;
            *slot = self.metrics(class, wait);
            aged = ratio * (aged + slot.utilization * wait);
        }
        Ok(())
    }

    /// The measures of the class at `index`. Lower classes may be saturated, if their
    /// `ageing_rate` is 0.
    ///
    /// ```
    /// # use bdq::{Error, Priority, PriorityClass};
    /// let urgent = PriorityClass { arrival_rate: 1.0_f64, service_rate: 2.0, ageing_rate: 0.0, phases: 1 };
    /// let classes = [urgent, PriorityClass { arrival_rate: 100.0, ..urgent }];
    /// let server = Priority::new(&classes)?;
    /// assert_eq!(server.class_steady(0)?.mean_wait, 1.0);
    /// assert_eq!(server.class_steady(1), Err(Error::Unstable));
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn class_steady(&self, index: usize) -> Result<PriorityMetrics<T>, Error> {
        let mut ranks = self.ranks();
        let rank = ranks.nth(index).ok_or(Error::ClassIndex)?;
        rank.check()?;
        // `aged`, unrolled so that it needs no storage: `weight` is what a lower class's wait adds.
        let (mut aged, mut weight) = (T::ZERO, T::ONE);
        for lower in ranks.take_while(|lower| lower.class.ageing_rate > T::ZERO) {
            lower.check()?;
            weight *= lower.ratio;
            aged += weight * lower.class.load(self.servers) * lower.own_wait();
            weight += weight * lower.class.load(self.servers) / lower.slack;
        }
        let metrics = self.metrics(rank.class, rank.own_wait() + aged / rank.slack);
        ensure(fits(metrics.mean_response) && fits(metrics.mean_in_system), Error::Overflow)?;
        Ok(metrics)
    }

    /// The measures of a class that waits for `wait` residuals.
    fn metrics(&self, class: &PriorityClass<T>, wait: T) -> PriorityMetrics<T> {
        let time = self.residual.times(wait, T::ONE);
        let utilization = class.load(self.servers);
        let (mean_wait, mean_in_queue) =
            (time.value(), time.times(class.arrival_rate.abs(), T::ONE).value());
        PriorityMetrics {
            mean_in_system: mean_in_queue + utilization * self.servers,
            mean_in_queue,
            mean_wait,
            mean_response: mean_wait + T::ONE / class.service_rate,
            utilization,
        }
    }

    /// Finds every refusal before [`Self::steady`] writes anything.
    fn check_all(&self) -> Result<(), Error> {
        let (mut wait, mut busiest, mut slowest) = (T::ZERO, T::ONE, T::MAX);
        for rank in self.ranks() {
            rank.check()?;
            wait = rank.own_wait();
            busiest = busiest.max(rank.class.arrival_rate);
            slowest = slowest.min(rank.class.service_rate);
        }
        // The lowest class waits longest, which bounds every measure.
        let most = self.residual.times(wait, T::ONE).times(busiest, T::ONE).value();
        if fits(most + T::ONE / slowest) {
            return Ok(());
        }
        (0..self.classes.len()).try_for_each(|index| self.class_steady(index).map(drop))
    }

    fn ranks(&self) -> impl Iterator<Item = Rank<'a, T>> {
        let (mut slack, mut rivals, mut ageing_before) = (Sum::of(T::ONE), T::ZERO, T::MAX);
        let servers = self.servers;
        self.classes.iter().map(move |class| {
            let (load, ageing) = (class.load(servers), class.ageing_rate);
            let ratio = if ageing > T::ZERO { ageing / ageing_before } else { T::ZERO };
            ageing_before = ageing;
            slack.add(-load);
            rivals = rivals * ratio + load;
            Rank { class, ratio, slack: slack.total(), rivals }
        })
    }
}

impl<T: Real> Rank<'_, T> {
    fn check(&self) -> Result<(), Error> {
        ensure(!is_saturated(self.slack), Error::Unstable)
    }

    /// The wait, in residuals, were no lower class ever to go first.
    fn own_wait(&self) -> T {
        T::ONE / (self.slack * (self.slack + self.rivals))
    }
}

impl<T: Real> PriorityClass<T> {
    /// Capped where the class is saturated anyway, so that sums of loads stay finite.
    fn load(&self, servers: T) -> T {
        (self.arrival_rate.abs() / self.service_rate / servers).min(T::of(2.0))
    }
}

/// Loads that sum to exactly 1, such as three thirds, may round to just under it.
fn is_saturated<T: Real>(slack: T) -> bool {
    slack <= T::of(4.0) * T::EPSILON
}

/// Whether `value` stays finite however it is rounded.
fn fits<T: Real>(value: T) -> bool {
    (value + value).is_in_range()
}
