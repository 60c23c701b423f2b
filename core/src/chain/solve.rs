//! Plans a transient call: which states, which method, and whether it may be done at all.

use super::bound::{depth, log_above, most_events, root_above};
use super::kernel::{Job, LEAST_WORK, Layout, Plan, Series, most_rows};
use super::probability::{checked, negligible};
use super::weights::Weights;
use super::{Chain, Part, rk4_varying};
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::lanes::HOST;

/// The largest step times total rate for which RK4 is stable on every chain: the disc that holds
/// the generator's eigenvalues then lies within RK4's region of stability.
pub const STABLE_STEP: f64 = 1.39;

/// The shares of the tolerance: for rounding, for each tail of the weights, and for the chance of
/// passing each end of the states that are kept. The last two cost twice their mass.
pub const ROUNDING: f64 = 0.875;
const TAIL: f64 = 1.0 / 36.0;
const ESCAPE: f64 = 1.0 / 512.0;

/// The most products of a call that is planned from the whole chain's fastest rate alone.
const BRIEF: u32 = 64;

/// Under this L t, uniformization costs less than implicit steps on any chain.
const LONG: f64 = 32_768.0;

/// From this L t on, implicit steps cost less than the Chebyshev series.
const LONG_FOR_SERIES: f64 = 1_048_576.0;

/// Whether `products` passes over `states` states are within the work that one call may do.
/// A pass has a fixed cost, and over a chain too long for the cache it runs at half the speed.
pub fn affordable(products: u32, states: usize) -> bool {
    let cost = (states as u32).max(64) << u32::from(states > 1 << 17);
    u64::from(products) * u64::from(cost) <= 1 << 32
}

/// How [`Chain::advance`] steps.
#[derive(Clone, Copy, Debug)]
pub enum Method<T> {
    /// This many steps.
    Rk4(u32),
    /// To this tolerance.
    Within(T),
}

impl<T: Real, R: Fn(usize) -> (T, T)> Chain<T, R> {
    /// One copy for all the callers in Rust.
    #[inline(never)]
    pub(super) fn advance_shared(
        &self,
        t: T,
        method: Method<T>,
        p: &mut [T],
        work: &mut [T],
    ) -> Result<(), Error> {
        self.advance(t, method, p, work)
    }

    /// [`Self::rk4`] or [`Self::transient`], for the C ABI to inline.
    // One frame for the whole call takes less stack on a chip than one for each stage.
    #[doc(hidden)]
    #[cfg_attr(target_os = "none", inline(always))]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn advance(
        &self,
        t: T,
        method: Method<T>,
        p: &mut [T],
        work: &mut [T],
    ) -> Result<(), Error> {
        let (p, (low, high)) = checked(self.states, t, p, work)?;
        let mut spare;
        let work = if HOST && work.len() < LEAST_WORK {
            spare = [T::ZERO; LEAST_WORK];
            &mut spare
        } else {
            work
        };
        let (tolerance, steps) = match method {
            Method::Rk4(steps) => (T::of(if T::SINGLE { 9e-4 } else { 9e-7 }), steps),
            Method::Within(tolerance) => (tolerance, 0),
        };
        let is_exact = matches!(method, Method::Within(_));
        ensure(tolerance.is_positive(), Error::Tolerance)?;
        ensure(tolerance >= T::of(32.0) * T::EPSILON, Error::ToleranceTooTight)?;
        if t == T::ZERO {
            return Ok(());
        }
        let fastest = uniform_rate(self.fastest);
        ensure(fastest.is_finite(), Error::Overflow)?;
        let step = t / T::from_u32(steps);
        ensure(steps == 0 || step * self.fastest <= T::of(STABLE_STEP), Error::UnstableStep)?;

        // Such long steps have negative weights. They are taken one by one, and as they are not
        // moves of a chain, only their stencil bounds their reach.
        let singly = steps > 0 && step * fastest > T::ONE;
        let tail_depth = log_above(T::of(1.0 / TAIL) / tolerance.min(T::ONE));
        let depth = if is_exact { tail_depth } else { depth() };
        // A product reaches one state further. With few of them, a closer look costs more than it saves.
        let events = most_events(fastest * t, depth);
        let brief = events <= BRIEF && tolerance >= T::from_u32(BRIEF) * T::EPSILON;
        let whole = self.whole();
        let part = if singly || brief {
            let mut stencil = [if singly { steps.min(1 << 24) * 4 } else { events }; 2];
            if HOST && !singly {
                // It takes that many moves one way to get so far.
                for (states, rate) in stencil.iter_mut().zip(self.fastest_moves) {
                    *states = most_events(rate * t, depth).min(events);
                }
            }
            let [up, down] = stencil.map(|states| states as usize);
            self.part(low.saturating_sub(down), (high + up).min(whole.last))
        } else {
            let mut ends = [low, high];
            let escape =
                if is_exact { tolerance.min(T::ONE) * T::of(ESCAPE) } else { negligible() };
            for (end, upward) in ends.iter_mut().zip([false, true]) {
                *end = whole.reach(*end, upward, t, escape);
            }
            self.part(ends[0], ends[1])
        };
        let (below, rest) = p.split_at_mut_checked(part.first).ok_or(Error::ShortBuffer)?;
        let (p, above) = rest.split_at_mut_checked(part.len()).ok_or(Error::ShortBuffer)?;

        if steps > 0 || brief || !part.jump_to_steady(t, tolerance, tail_depth, p, work) {
            let is_whole = part.len() == self.states;
            let rate = if brief || is_whole { fastest } else { uniform_rate(part.fastest()) };
            let mean = rate * t;
            let free = HOST && steps == 0;
            let series = |p: &mut [T], work: &mut [T]| {
                HOST && !brief
                    && is_exact
                    && part.by_series(rate, mean, tolerance, p, work).is_some()
            };
            let implicit = |p: &mut [T], work: &mut [T]| {
                let tolerance = tolerance * T::of(1.0 - 4.0 * ESCAPE);
                part.by_implicit_steps(rate, t, tolerance, low..high + 1, p, work)
            };
            // The cheapest method goes first. One that declines leaves `p` to the next.
            'advanced: {
                let long = HOST && mean >= T::of(LONG_FOR_SERIES);
                if !long && series(p, work) || mean <= negligible::<T>() * negligible() {
                    break 'advanced;
                }
                let width = high.saturating_sub(low);
                let early = free && part.implicit_is_cheaper(mean, width, t, tolerance, p);
                let tried = early.then(|| implicit(p, work));
                if tried == Some(Ok(())) || long && series(p, work) {
                    break 'advanced;
                }
                let (count, rounds) = match method {
                    Method::Within(_) => (T::INFINITY, 1),
                    // The error is at most 0.18 (L h)^4, and more steps cost no more products.
                    Method::Rk4(0) => (T::from_u32(mean.to_u32()) * T::of(64.0) + T::of(64.0), 1),
                    Method::Rk4(_) if singly => (T::ONE, steps),
                    Method::Rk4(_) => (T::from_u32(steps), 1),
                };
                let weights = Weights::new(mean / T::from_u32(rounds), count, depth);
                let products = u64::from(weights.last) * u64::from(rounds);
                // Beyond 2^24, `f32` cannot count; beyond 2^26, no chain is affordable.
                let countable = products <= if T::SINGLE { 1 << 24 } else { 1 << 26 };
                let fits = |states| affordable(products as u32, states);
                let narrow = || {
                    HOST && !singly
                        && fits(width + spread::<T>(weights.last))
                        && part.contracts(rate)
                };
                let affordable = countable && (fits(p.len()) || narrow());

                let products = T::from_u32(products as u32);
                let allowed = tolerance * T::of(ROUNDING);
                let rounding = T::EPSILON * (T::of(12.0) + T::of(3.0) * root_above(products));
                let precise = steps > 0 || rounding <= allowed;
                if free && !(affordable && precise) {
                    break 'advanced tried.unwrap_or_else(|| implicit(p, work))?;
                }
                ensure(affordable, Error::TooMuchWork)?;
                ensure(precise, Error::ToleranceTooTight)?;

                let stalls = rounding + T::EPSILON * T::of(0.5) * products > allowed;
                if HOST && singly && stalls {
                    // The kernel carries no rounding from step to step, and would lose a slow rate.
                    let rates = |_, n| part.rates(part.first + n);
                    break 'advanced rk4_varying(p.len(), rates, t, steps, p, work).map_err(
                        |error| {
                            if error == Error::TooMuchWork { Error::NeedsDouble } else { error }
                        },
                    )?;
                }
                let compensated = stalls && !singly;
                let most_rows = most_rows(compensated);
                let space = T::dispatch(Layout { part: &part, rate, p, work, most_rows });
                let space = space.ok_or(Error::ShortWork)?;
                // Horner's weights start from 1 at the top, and would overflow for a small mean.
                let is_loose = rounding + T::of(4.0) * T::EPSILON * products <= allowed;
                if HOST && is_exact && is_loose && mean > T::of(0.0625) && space.is_short() {
                    T::dispatch(Series::<T, false> { p, space, mean, degree: weights.last })
                } else {
                    T::dispatch(Job { plan: &mut Plan { weights, rounds, compensated }, p, space })
                }
                .ok_or(Error::ShortWork)?;
            }
        }
        below.fill(T::ZERO);
        above.fill(T::ZERO);
        Ok(())
    }
}

/// The states that this many products can add to the window of a chain that contracts. By Azuma's
/// inequality, the chance of being further from the mean is under the kernel's floor.
fn spread<T: Real>(products: u32) -> usize {
    (T::of(23.0) * root_above(T::from_u32(products))).to_u32() as usize + 128
}

/// L. It is above the largest total rate, so that rounding cannot make a probability negative, and
/// its inverse is finite.
#[inline(always)]
fn uniform_rate<T: Real>(fastest: T) -> T {
    fastest * T::of(33.0 / 32.0) + T::MIN_POSITIVE
}

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    fn fastest(&self) -> T {
        (self.first..self.last + 1).fold(T::ZERO, |most, n| {
            let (birth, death) = self.rates(n);
            most.max(birth + death)
        })
    }

    /// Whether implicit steps are likely to beat uniformization, from a start of this `width`.
    /// They lose where a narrow law races down a long chain: a solve costs 10 vector products.
    fn implicit_is_cheaper(&self, mean: T, width: usize, t: T, tolerance: T, p: &[T]) -> bool {
        mean >= T::of(LONG) && {
            let window = self.len().min(width + spread::<T>(mean.to_u32()));
            let work = T::from_u32(self.implicit_work(t, tolerance, p));
            T::of(10.0) * work < mean * T::from_u32(window as u32)
        }
    }

    /// Whether two copies of the chain can be coupled so that they never pass each other, and on
    /// average never move apart. That holds for every long queue.
    fn contracts(&self, rate: T) -> bool {
        (self.first..self.last).all(|n| {
            let ((birth, death), (next_birth, next_death)) = (self.rates(n), self.rates(n + 1));
            next_birth <= birth && next_death >= death && birth + next_death <= rate
        })
    }

    /// Writes the steady state to `p` if that is provably within `tolerance` of the answer.
    #[inline(always)]
    fn jump_to_steady(&self, t: T, tolerance: T, depth: T, p: &mut [T], work: &mut [T]) -> bool {
        let (Some(mode), Some(steady)) = (self.settled(t, depth), work.get_mut(..p.len())) else {
            return false;
        };
        self.steady(mode, steady);
        // A probability gathers rounding with each state between it and the mode.
        let mut distance = T::of(2.0);
        for (n, &x) in (self.first..).zip(&*steady) {
            distance += x * T::from_u32(n.abs_diff(mode) as u32);
        }
        let precise = T::of(6.0) * T::EPSILON * distance <= tolerance * T::of(ROUNDING);
        if precise {
            p.iter_mut().zip(steady).for_each(|(p, x)| *p = *x);
        }
        precise
    }
}
