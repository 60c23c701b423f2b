//! Any birth-death chain, from the caller's own rates: its steady state, and its distribution at a
//! later time, by classical RK4 or to a tolerance.

mod bound;
mod forecast;
mod implicit;
mod kernel;
mod method;
mod positive;
mod probability;
pub(crate) mod ramp;
mod reach;
mod running_product;
mod series;
mod settle;
mod solve;
mod steady;
mod varying;
mod weights;

pub use forecast::Forecast;
pub use method::Method;
pub(crate) use probability::check_distribution;
pub use varying::rk4_varying;

use crate::error::{Error, ensure};
use crate::limits::MAX_CAPACITY;
use crate::math::Real;
use crate::math::hint::inline_on_hosts;

/// Six numbers for an implicit step; for a polynomial, five arrays and room to align them.
pub(crate) const TRANSIENT_WORK_PER_STATE: usize = 6;
pub(crate) const TRANSIENT_WORK_EXTRA: usize = 0;

/// The length of the `work` buffer that RK4 and the transient need for a chain of `states` states.
/// A queue has `capacity + 1`. The buffer needs no special alignment, and may hold anything.
///
/// ```
/// let work = [0.0_f32; bdq::transient_work_len(51)];
/// assert_eq!(work.len(), 306);
/// ```
pub const fn transient_work_len(states: usize) -> usize {
    states.saturating_mul(TRANSIENT_WORK_PER_STATE).saturating_add(TRANSIENT_WORK_EXTRA)
}

/// A validated birth-death chain on the states `0..states`. `R` gives a state's birth and death
/// rates; the death rate of the first state and the birth rate of the last are ignored.
///
/// ```
/// use bdq::Chain;
///
/// // A server that works on up to 8 requests at once, and takes longer over a larger batch.
/// let server = Chain::from_fn(33, |n| {
///     let batch = n.min(8) as f64;
///     (50.0, batch / (0.04 + 0.01 * batch))
/// })?;
/// let mut p = [0.0; 33];
/// server.distribution(&mut p)?;
/// assert!((p[1] / p[0] - 2.5).abs() < 1e-14);
/// # Ok::<(), bdq::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Chain<T, R> {
    rates: R,
    states: usize,
    /// The largest total rate out of a state. The sum may have overflowed.
    fastest: T,
    /// The largest birth rate and the largest death rate.
    fastest_moves: [T; 2],
}

impl<T: Real> Chain<T, ()> {
    /// The chain that leaves state n upward at `birth_rates[n]` and downward at `death_rates[n]`.
    ///
    /// ```
    /// let switch = bdq::Chain::new(&[1.0, 0.0], &[0.0, 3.0])?;
    /// assert_eq!(switch.states(), 2);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[expect(clippy::type_complexity, reason = "an `impl` type can have no alias")]
    pub fn new(
        birth_rates: &[T],
        death_rates: &[T],
    ) -> Result<Chain<T, impl Fn(usize) -> (T, T) + Copy>, Error> {
        ensure(birth_rates.len() == death_rates.len(), Error::RateCount)?;
        let at = |rates: &[T], n: usize| rates.get(n).copied().unwrap_or_default();
        Chain::from_fn(birth_rates.len(), move |n| (at(birth_rates, n), at(death_rates, n)))
    }
}

/// [`Chain::new`] and then [`Chain::distribution`], with the rates read a vector at a time.
#[doc(hidden)]
#[inline(always)]
pub fn chain_distribution<T: Real>(births: &[T], deaths: &[T], p: &mut [T]) -> Result<(), Error> {
    if check_states(births.len()).is_ok()
        && let (Some(downs), Some(p)) = (deaths.get(1..), p.get_mut(..births.len()))
        && births.len() == deaths.len()
        && positive::distribution((births, downs), p).is_some()
    {
        return Ok(());
    }
    let chain = Chain::new(births, deaths)?;
    chain.whole().distribution(p.get_mut(..chain.states).ok_or(Error::ShortBuffer)?)
}

impl<T: Real, R: Fn(usize) -> (T, T)> Chain<T, R> {
    /// The chain whose birth and death rates in state n are `rates(n)`, which is called several
    /// times for each state and must always give the same answer.
    pub fn from_fn(states: usize, rates: R) -> Result<Self, Error> {
        check_states(states)?;
        let mut chain = Self::trusted(states, rates, T::ZERO, [T::ZERO; 2]);
        for n in 0..states {
            let (birth, death) = chain.whole().rates(n);
            chain.fastest = chain.fastest.max(total_rate(birth, death)?);
            let [up, down] = chain.fastest_moves;
            chain.fastest_moves = [up.max(birth), down.max(death)];
        }
        Ok(chain)
    }

    /// For a model that has checked its own rates and knows the largest.
    pub(crate) fn trusted(states: usize, rates: R, fastest: T, fastest_moves: [T; 2]) -> Self {
        Self { rates, states, fastest, fastest_moves }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// Writes the steady-state probability of each state, and leaves the rest of `p` alone.
    /// Zero rates are allowed while the steady state does not depend on the start.
    ///
    /// ```
    /// let mut p = [0.0; 2];
    /// bdq::Chain::new(&[1.0, 0.0], &[0.0, 3.0])?.distribution(&mut p)?;
    /// assert_eq!(p, [0.75, 0.25]);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn distribution(&self, p: &mut [T]) -> Result<(), Error> {
        let p = p.get_mut(..self.states).ok_or(Error::ShortBuffer)?;
        match positive::distribution(&self.rates, p) {
            Some(()) => Ok(()),
            None => self.whole().distribution(p),
        }
    }

    /// Advances the distribution `p` by `t`, in `steps` steps of classical RK4. Zero `steps` picks
    /// a count whose summed absolute error is under 1e-6 (`f32`: 1e-3). A step longer than 1.39
    /// over the largest total rate out of a state is refused as unstable.
    ///
    /// ```
    /// let (mut p, mut work) = ([1.0_f64, 0.0], [0.0; bdq::transient_work_len(2)]);
    /// bdq::Chain::new(&[1.0, 0.0], &[0.0, 0.0])?.rk4(1.0, 1, &mut p, &mut work)?;
    /// assert!((p[0] - 0.375).abs() < 1e-15);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn rk4(&self, t: T, steps: u32, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        self.advance_shared(t, Method::Rk4(steps), p, work)
    }

    /// Advances the distribution `p` by `t`, with a summed absolute error of at most `tolerance`.
    ///
    /// ```
    /// let (mut p, mut work) = ([1.0_f64, 0.0], [0.0; bdq::transient_work_len(2)]);
    /// bdq::Chain::new(&[1.0, 0.0], &[0.0, 0.0])?.transient(1.0, 1e-12, &mut p, &mut work)?;
    /// assert!((p[0] - (-1.0_f64).exp()).abs() < 1e-12);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn transient(&self, t: T, tolerance: T, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        self.advance_shared(t, Method::Within(tolerance), p, work)
    }

    fn whole(&self) -> Part<'_, R> {
        self.part(0, self.states.saturating_sub(1))
    }

    fn part(&self, first: usize, last: usize) -> Part<'_, R> {
        Part { rates: &self.rates, first, last }
    }
}

/// The states `first..=last` of a chain, as a chain that cannot be left.
struct Part<'a, R> {
    rates: &'a R,
    first: usize,
    last: usize,
}

impl<R> Copy for Part<'_, R> {}

impl<R> Clone for Part<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    inline_on_hosts! {
        fn rates(&self, n: usize) -> (T, T) {
            let (birth, death) = (self.rates)(n);
            (if n < self.last { birth } else { T::ZERO }, if n > self.first { death } else { T::ZERO })
        }
    }

    /// The rates of state `n` along a walk and against it.
    #[inline(always)]
    fn along(&self, n: usize, upward: bool) -> (T, T) {
        let (birth, death) = self.rates(n);
        if upward { (birth, death) } else { (death, birth) }
    }

    fn len(&self) -> usize {
        self.last - self.first + 1
    }
}

/// The state after `n` on a walk.
#[inline(always)]
fn neighbour(n: usize, upward: bool) -> usize {
    if upward { n + 1 } else { n.wrapping_sub(1) }
}

fn check_states(states: usize) -> Result<(), Error> {
    ensure(states > 0, Error::NoStates)?;
    ensure(states - 1 <= MAX_CAPACITY as usize, Error::TooManyStates)
}

#[inline(always)]
fn total_rate<T: Real>(birth: T, death: T) -> Result<T, Error> {
    ensure(birth.is_nonnegative(), Error::BirthRate)?;
    ensure(death.is_nonnegative(), Error::DeathRate)?;
    Ok(birth + death)
}

#[cfg(feature = "defmt")]
impl<T, R> defmt::Format for Chain<T, R> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Chain {{ states: {=usize}, .. }}", self.states);
    }
}
