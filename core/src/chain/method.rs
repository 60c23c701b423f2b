//! Picks the cheapest method that holds a transient call's tolerance, or refuses the call.

use super::bound::{ESCAPE, ROUNDING, affordable, most_events, root_above};
use super::kernel::{Job, Layout, Plan, Series, most_rows};
use super::probability::{negligible, normalize};
use super::weights::Weights;
use super::{Part, rk4_varying};
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::lanes::HOST;
use core::ops::Range;

/// Under this L t, uniformization costs less than the Chebyshev series.
const SHORT: f64 = 32.0;

/// Under this L t, uniformization costs less than implicit steps on any chain.
const LONG: f64 = 32_768.0;

/// From this L t on, implicit steps cost less than the Chebyshev series.
const LONG_FOR_SERIES: f64 = 1_048_576.0;

/// How [`Chain::advance`](super::Chain::advance) steps.
#[derive(Clone, Copy, Debug)]
pub enum Method<T> {
    /// This many steps.
    Rk4(u32),
    /// To this tolerance.
    Within(T),
}

/// A checked call, on the states that matter.
pub(super) struct Task<'a, T, R> {
    pub part: Part<'a, R>,
    /// L, which is above every total rate out of a state.
    pub rate: T,
    pub t: T,
    pub method: Method<T>,
    pub tolerance: T,
    /// A tail of the weights may be left out if its mass is under exp(-`depth`).
    pub depth: T,
    /// Whether RK4's steps are so long that they must be taken one by one.
    pub singly: bool,
    /// The states that hold the start.
    pub support: Range<usize>,
}

impl<T: Real, R: Fn(usize) -> (T, T)> Task<'_, T, R> {
    /// A method that declines leaves `p` to the next.
    #[inline(always)]
    pub(super) fn run(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        let mean = self.rate * self.t;
        if mean <= negligible::<T>() * negligible() {
            normalize(p, T::ZERO);
            return Ok(());
        }
        let is_free = HOST && !matches!(self.method, Method::Rk4(1..));
        let mut implicit = None;
        if is_free && mean >= T::of(SHORT) {
            let is_long = mean >= T::of(LONG_FOR_SERIES);
            if !is_long && self.by_series(p, work) {
                return Ok(());
            }
            implicit = self.implicit_is_cheaper(p).then(|| self.by_implicit_steps(p, work));
            if implicit == Some(Ok(())) || is_long && self.by_series(p, work) {
                return Ok(());
            }
        }
        match self.polynomial() {
            Ok(polynomial) => self.by_polynomial(polynomial, p, work),
            Err(_) if is_free => implicit.unwrap_or_else(|| self.by_implicit_steps(p, work)),
            Err(error) => Err(error),
        }
    }

    #[inline(always)]
    fn by_series(&self, p: &mut [T], work: &mut [T]) -> bool {
        let Self { part, rate, t, tolerance, .. } = *self;
        matches!(self.method, Method::Within(_))
            && part.by_series(rate, rate * t, tolerance, p, work).is_some()
    }

    #[inline(always)]
    fn by_implicit_steps(&self, p: &mut [T], work: &mut [T]) -> Result<(), Error> {
        let Self { part, rate, t, .. } = *self;
        let tolerance = self.tolerance * T::of(1.0 - 4.0 * ESCAPE);
        part.by_implicit_steps(rate, t, tolerance, self.support.clone(), p, work)
    }

    /// Implicit steps lose where a narrow law races down a long chain: a solve costs 10 vector products.
    #[inline(always)]
    fn implicit_is_cheaper(&self, p: &[T]) -> bool {
        let (part, mean) = (self.part, self.rate * self.t);
        mean >= T::of(LONG) && {
            let window = part.len().min(self.window(mean.to_u32()));
            let work = T::from_u32(part.implicit_work(self.t, self.tolerance, p));
            T::of(10.0) * work < mean * T::from_u32(window as u32)
        }
    }

    /// The states that hold mass after this many products, on a chain that contracts. By Azuma's
    /// inequality, the chance of being further from the mean is under the kernel's floor.
    #[inline(always)]
    fn window(&self, products: u32) -> usize {
        let spread = (T::of(23.0) * root_above(T::from_u32(products))).to_u32() as usize;
        self.support.len() + spread + 128
    }

    /// The polynomial in P that the method comes to, unless it is too much work or rounds too much.
    #[inline(always)]
    fn polynomial(&self) -> Result<Polynomial<T>, Error> {
        let (part, mean) = (self.part, self.rate * self.t);
        let (steps, rounds) = match self.method {
            Method::Within(_) => (T::INFINITY, 1),
            // The error is at most 0.18 (L h)^4, and more steps cost no more products.
            Method::Rk4(0) => (T::from_u32(mean.to_u32()) * T::of(64.0) + T::of(64.0), 1),
            Method::Rk4(steps) if self.singly => (T::ONE, steps),
            Method::Rk4(steps) => (T::from_u32(steps), 1),
        };
        let mean = if self.singly { mean / T::from_u32(rounds) } else { mean };
        let degree = most_events(mean, self.depth).min((steps * T::of(4.0)).to_u32());
        let products = degree.saturating_mul(rounds);
        // Beyond 2^24, `f32` cannot count; beyond 2^26, no chain is affordable.
        ensure(products <= if T::SINGLE { 1 << 24 } else { 1 << 26 }, Error::TooMuchWork)?;
        let fits = affordable(products, part.len())
            || HOST
                && !self.singly
                && affordable(products, self.window(degree))
                && part.contracts(self.rate);
        ensure(fits, Error::TooMuchWork)?;

        let products = T::from_u32(products);
        let rounding = T::EPSILON * (T::of(12.0) + T::of(3.0) * root_above(products));
        let spare = self.tolerance * T::of(ROUNDING) - rounding;
        ensure(
            matches!(self.method, Method::Rk4(1..)) || spare >= T::ZERO,
            Error::ToleranceTooTight,
        )?;
        let spares = |each: f64| spare >= T::of(each) * T::EPSILON * products;
        Ok(Polynomial { mean, steps, degree, rounds, stalls: !spares(0.5), is_loose: spares(4.0) })
    }

    #[inline(always)]
    fn by_polynomial(
        &self,
        polynomial: Polynomial<T>,
        p: &mut [T],
        work: &mut [T],
    ) -> Result<(), Error> {
        let (Polynomial { mean, steps, degree, rounds, stalls, is_loose }, part) =
            (polynomial, self.part);
        if HOST && self.singly && stalls {
            // The kernel carries no rounding from step to step, and would lose a slow rate.
            let rates = |_, n| part.rates(part.first + n);
            return rk4_varying(p.len(), rates, self.t, rounds, p, work).map_err(|error| {
                if error == Error::TooMuchWork { Error::NeedsDouble } else { error }
            });
        }
        let compensated = stalls && !self.singly;
        let layout =
            Layout { part: &part, rate: self.rate, p, work, most_rows: most_rows(compensated) };
        let Some(space) = &mut T::dispatch(layout) else { return Err(Error::ShortWork) };
        // Horner's weights start from 1 at the top, and would overflow for a small mean.
        let suits_horner =
            matches!(self.method, Method::Within(_)) && is_loose && mean > T::of(0.0625);
        if HOST && suits_horner && space.is_short() {
            T::dispatch(Series::<T, false> { p, space, mean, degree })
        } else {
            let weights = Weights::new(mean, steps, self.depth, degree);
            T::dispatch(Job { plan: &mut Plan { weights, rounds, compensated }, p, space })
        }
        .ok_or(Error::ShortWork)
    }
}

/// `steps` steps of RK4 over an L t of `mean`, applied `rounds` times. Infinite `steps` are exact.
struct Polynomial<T> {
    mean: T,
    steps: T,
    degree: u32,
    rounds: u32,
    /// Whether the tolerance has no room for each product to round a small change away.
    stalls: bool,
    /// Whether it has room for Horner's rule, which rounds more.
    is_loose: bool,
}

impl<T: Real, R: Fn(usize) -> (T, T)> Part<'_, R> {
    /// Whether two copies of the chain can be coupled so that they never pass each other, and on
    /// average never move apart. That holds for every long queue.
    fn contracts(&self, rate: T) -> bool {
        (self.first..self.last).all(|n| {
            let ((birth, death), (next_birth, next_death)) = (self.rates(n), self.rates(n + 1));
            next_birth <= birth && next_death >= death && birth + next_death <= rate
        })
    }
}
