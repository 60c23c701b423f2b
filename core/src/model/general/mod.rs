//! G/G/c/N, from the means and variances of the gaps and the services, which are taken to be gamma.

mod approximation;
mod stages;
mod takacs;

use super::latency::{Pool, Question};
use super::{Metrics, Queue, QueueParams};
use crate::chain::ramp::Need;
use crate::error::{Error, ensure};
use crate::limits::{MAX_SCV, UNBOUNDED, check_room};
use crate::math::Real;
use approximation::Solution;
pub(super) use approximation::felt_scv;

/// Gaps between arrivals and services of any variability, identical servers and one first-come,
/// first-served line. An scv is a variance over a squared mean: 0 is constant, and 1 is exponential.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct GeneralParams<T> {
    /// Tasks offered per unit of time.
    pub arrival_rate: T,
    /// Services that one busy server completes per unit of time.
    pub service_rate: T,
    /// The scv of the gaps between arrivals: 0 to `BDQ_MAX_SCV`.
    pub arrival_scv: T,
    /// The scv of the services: 0 to `BDQ_MAX_SCV`.
    pub service_scv: T,
    /// The number of servers.
    pub servers: u32,
    /// The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`.
    pub capacity: u32,
}

/// An approximation of a queue with gaps and services of any variability. It is exact for M/M/c/N,
/// M/G/1, M/G/c/c, and gamma gaps before exponential servers with no line or an unbounded one.
///
/// ```
/// use bdq::{General, GeneralParams, UNBOUNDED};
///
/// let disk = GeneralParams { arrival_rate: 0.8_f64, service_rate: 1.0, arrival_scv: 1.0, service_scv: 2.25, servers: 1, capacity: UNBOUNDED };
/// assert!((General::new(disk)?.steady()?.mean_wait - 6.5).abs() < 1e-12);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct General<T> {
    params: GeneralParams<T>,
    /// The queue with the same rates and exponential times.
    queue: Queue<T>,
}

impl<T: Real> General<T> {
    /// Checks every field, and that an unbounded queue settles.
    pub fn new(params: GeneralParams<T>) -> Result<Self, Error> {
        let GeneralParams {
            arrival_rate,
            service_rate,
            arrival_scv,
            service_scv,
            servers,
            capacity,
        } = params;
        let is_scv = |scv: T| scv >= T::ZERO && scv <= T::from_u32(MAX_SCV);
        ensure(is_scv(arrival_scv), Error::ArrivalScv)?;
        ensure(is_scv(service_scv), Error::ServiceScv)?;
        check_room(servers, capacity)?;
        let queue = Queue::new(QueueParams {
            arrival_rate,
            service_rate,
            servers,
            capacity,
            ..Default::default()
        })?;
        let (model, most) = (Self { params, queue }, T::of(if T::SINGLE { 1e9 } else { 1e30 }));
        let is_moderate = queue.load() <= most && queue.load() * most >= T::ONE;
        ensure(is_moderate || model.is_the_queue(), Error::RateRange)?;
        ensure(capacity != UNBOUNDED || queue.load() < T::from_u32(servers), Error::Unstable)?;
        Ok(model)
    }

    /// The fields that the queue was built from.
    pub fn params(&self) -> GeneralParams<T> {
        self.params
    }

    /// Whether the variability makes no difference.
    fn is_the_queue(&self) -> bool {
        let GeneralParams { arrival_scv, service_scv, servers, capacity, .. } = self.params;
        self.queue.is_idle()
            || arrival_scv == T::ONE && (service_scv == T::ONE || capacity == servers)
    }

    /// Every measure of the steady state. `p_block`, `p_wait` and `p_immediate` are as arrivals see them.
    pub fn steady(&self) -> Result<Metrics<T>, Error> {
        if self.is_the_queue() {
            return self.queue.steady();
        }
        let GeneralParams { service_rate, servers, .. } = self.params;
        let (load, count) = (self.queue.load(), T::from_u32(servers));
        let Solution { p_block, shares, line, turn, idle, p_empty } =
            Solution::of(&self.params, load);
        let (busy, p_wait) = ((load * shares.admitted).min(count), shares.admitted * shares.wait);
        let wait = shares.wait * (line.shape(Need::all()).mean + T::ONE) * turn / count;
        let idle = idle.min(T::ONE);
        let p_empty = match p_empty {
            Some(known) => known,
            None if servers == 1 => idle,
            // A system that is not empty has at least one server busy, and at most all.
            None => {
                (idle * approximation::empty_share(&self.params, load)).max(T::ONE - busy).min(idle)
            }
        };
        let metrics = Metrics {
            p_block,
            p_wait,
            p_immediate: shares.admitted * shares.start,
            p_empty,
            p_abandon: T::ZERO,
            mean_in_system: busy + busy * wait,
            mean_in_queue: busy * wait,
            mean_wait: wait / service_rate,
            mean_response: (wait + T::ONE) / service_rate,
            throughput: busy * service_rate,
            utilization: busy / count,
        };
        let sizes = metrics.mean_response + metrics.throughput + metrics.mean_in_system;
        ensure(sizes.is_in_range(), Error::Overflow).map(|()| metrics)
    }

    /// An approximation of the chance that an admitted task waits longer than `t`. It is exact for
    /// M/M/c/N, and for gamma gaps before exponential servers with an unbounded line.
    pub fn wait_over(&self, t: T) -> Result<T, Error> {
        self.answer(Question::WaitOver(t))
    }

    /// An approximation of the chance that an admitted task's wait and service take longer than `t`.
    /// It needs a `service_scv` of 1, and is exact where [`Self::wait_over`] is.
    ///
    /// ```
    /// # use bdq::{General, GeneralParams, UNBOUNDED};
    /// // Two exponential stages to a gap: the response is exponential, with the rate (sqrt(5) - 1) / 2.
    /// let paced = GeneralParams { arrival_rate: 0.5, service_rate: 1.0, arrival_scv: 0.5, service_scv: 1.0, servers: 1, capacity: UNBOUNDED };
    /// assert!((General::new(paced)?.response_over(2.0)? - (1.0 - 5.0_f64.sqrt()).exp()).abs() < 1e-12);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn response_over(&self, t: T) -> Result<T, Error> {
        self.answer(Question::ResponseOver(t))
    }

    pub(crate) fn answer(&self, question: Question<T>) -> Result<T, Error> {
        let GeneralParams { service_rate, service_scv, servers, .. } = self.params;
        let is_response = matches!(question, Question::ResponseOver(_));
        ensure(!is_response || service_scv == T::ONE, Error::MeasureOfModel)?;
        if self.is_the_queue() {
            return self.queue.answer(question);
        }
        // Time is counted in services, since the rate of a short turn can overflow.
        let services = (service_rate * question.time()?).min(T::MAX);
        let question = match question {
            Question::WaitOver(_) => Question::WaitOver(services),
            Question::ServiceLevel(_) => Question::ServiceLevel(services),
            Question::ResponseOver(_) => Question::ResponseOver(services),
            // Nobody gives up.
            Question::MeanWaitServed => return self.steady().map(|metrics| metrics.mean_wait),
        };
        let solution = Solution::of(&self.params, self.queue.load());
        let answer = |line, turn| {
            let pool = Pool { servers, service_rate: T::ONE / turn, renege_rate: T::ZERO };
            pool.answer(line, solution.shares, question)
        };
        if service_scv == T::ONE || !solution.line.is_bounded() {
            return answer(solution.line, solution.turn);
        }
        let (lines, share) = stages::lines(&self.params, &solution);
        let [fewer, more] = lines.map(|(line, turn)| answer(line, turn));
        Ok((fewer? + (more? - fewer?) * share).abs())
    }
}
