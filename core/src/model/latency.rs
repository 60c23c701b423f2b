//! What becomes of the tasks that join a first-come line before exponential servers.
//!
//! With k ahead, a task starts after k + 1 moves of the line. Among the tasks that do not give up
//! first, those moves come at the rates c mu + j xi, for j from 1. Their count by a given time is
//! negative binomial, and each further move would have been the task's own end with the chance mu
//! over its rate. So every answer is one pass along the line, and a sum of positive terms.

use crate::chain::ramp::{Mixture, Ramp, at_most};
use crate::error::{Error, ensure};
use crate::limits::MAX_CAPACITY;
use crate::math::gamma::harmonic;
use crate::math::geometric::area;
use crate::math::lanes::Scalar;
use crate::math::negative_binomial::NegativeBinomial;
use crate::math::search::least;
use crate::math::sum::Sum;
use crate::math::{Real, flush, tiny};

/// The chances formed by recurrence before one is formed anew, to shed rounding.
const BLOCK: u32 = 64;
/// The most places that a pass in `f32` can take before the rounding of its weights shows.
const MOST_SINGLE_PLACES: u32 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Question<T> {
    /// Of the admitted, were they never to give up.
    WaitOver(T),
    /// Of all arrivals.
    ServiceLevel(T),
    /// This and the next are of the tasks that reach a server.
    ResponseOver(T),
    MeanWaitServed,
}

impl<T: Real> Question<T> {
    /// The time that it speaks of.
    #[inline(always)]
    pub(crate) fn time(self) -> Result<T, Error> {
        match self {
            Self::WaitOver(t) | Self::ServiceLevel(t) | Self::ResponseOver(t) => {
                ensure(t.is_nonnegative(), Error::Time).map(|()| t.abs())
            }
            Self::MeanWaitServed => Ok(T::ZERO),
        }
    }
}

/// How a line moves while every server is busy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pool<T> {
    pub servers: u32,
    pub service_rate: T,
    pub renege_rate: T,
}

/// The shares of the admitted that start at once and that wait, and the share of all that is admitted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shares<T> {
    pub start: T,
    pub wait: T,
    pub admitted: T,
}

/// What a pass adds up: the weight of the waiting tasks, of those that reach a server, of those in
/// service, and of the answer. Each is linear in the weights, so a model may mix several.
pub(crate) type Sums<T> = [T; 4];

/// The coefficients of one place in line.
pub(crate) struct Place<T> {
    reaches: T,
    /// The chance that the next move of the line ends a task that is in service.
    ends: T,
    for_those_ahead: T,
    for_itself: T,
}

impl<T: Real> Place<T> {
    #[inline(always)]
    pub(crate) fn add(&self, [waiting, served, in_service, answer]: &mut Sums<T>, weight: T) {
        let reaching = weight * self.reaches;
        *answer += self.for_those_ahead * *in_service + self.for_itself * reaching;
        *in_service = flush(*in_service * (T::ONE - self.ends) + reaching);
        (*waiting, *served) = (*waiting + weight, *served + reaching);
    }

    /// The same, for a line so long that plain sums would lose its terms.
    #[inline(always)]
    fn add_exactly(&self, [waiting, served, in_service, answer]: &mut [Sum<T>; 4], weight: T) {
        let (reaching, held) = (weight * self.reaches, in_service.total());
        answer.add(self.for_those_ahead * held + self.for_itself * reaching);
        // Among millions of servers, 1 - `ends` would keep few of its digits.
        if self.ends < T::of(1.0 / 64.0) && held > tiny() {
            in_service.grow(-self.ends);
            in_service.add(reaching);
        } else {
            *in_service = Sum::of(flush(held * (T::ONE - self.ends) + reaching));
        }
        waiting.add(weight);
        served.add(reaching);
    }
}

/// One pass along a line.
pub(crate) struct Pass<T> {
    question: Question<T>,
    pool: Pool<T>,
    /// mu t.
    services: T,
    /// xi over c mu, or 0 if the task itself never gives up.
    impatience: T,
    moves: NegativeBinomial<T>,
    first: u32,
    /// The tasks ahead at the next place, and the fewest moves whose chance does not underflow.
    ahead: u32,
    fewest: u32,
    /// The chance of just that many moves.
    chance: T,
    /// The chance of fewer; or for the mean, the wait of the place before, over that of the front.
    before: Sum<T>,
}

impl<T: Real> Pass<T> {
    /// From the place with `first` tasks ahead.
    pub(crate) fn new(pool: Pool<T>, question: Question<T>, first: u32) -> Result<Self, Error> {
        let (t, servers) = (question.time()?, T::from_u32(pool.servers));
        // Past this, every chance is 0 or 1.
        let most = T::of(if T::SINGLE { 1e12 } else { 1e30 });
        let (services, growth) =
            ((pool.service_rate * t).min(most), (pool.renege_rate.abs() * t).min(most));
        let gives_up = if matches!(question, Question::WaitOver(_)) { T::ZERO } else { T::ONE };
        let impatience =
            gives_up * (pool.renege_rate.abs() / pool.service_rate / servers).min(T::MAX);
        let moves = NegativeBinomial::new(servers * services + gives_up * growth, growth);
        let mode = ((moves.base - T::ONE) / (T::ONE - moves.step)).to_u32().min(MAX_CAPACITY);
        let is_normal = |count| moves.ln_weight(count) > T::MIN_POSITIVE.ln() + T::ONE;
        let fewest = least(0, mode, 0, is_normal).unwrap_or(u32::MAX);
        let before = Sum::of(match (question, first.checked_sub(1)) {
            (_, None) | (Question::ServiceLevel(_), _) => T::ZERO,
            (Question::MeanWaitServed, _) => {
                harmonic(T::ONE / (T::ONE + T::ONE / impatience), first)
            }
            (_, Some(fewer)) => at_most(Scalar, moves, fewer),
        });
        let chance = moves.weight(first);
        Ok(Self {
            question,
            pool,
            services,
            impatience,
            moves,
            first,
            ahead: first,
            fewest,
            chance,
            before,
        })
    }

    /// The rate of the move that starts a task with `ahead` ahead, over that of the front's.
    #[inline(always)]
    fn rate(&self, ahead: u32) -> T {
        let gain = self.impatience.min(T::ONE / T::EPSILON);
        (T::ONE + T::from_u32(ahead + 1) * gain) / (T::ONE + gain)
    }

    /// The rate of the front's move, over mu.
    #[inline(always)]
    fn front(&self) -> T {
        T::from_u32(self.pool.servers) * (T::ONE + self.impatience)
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Place<T> {
        let (chance, slowness) = (self.chance, T::ONE / self.rate(self.ahead));
        self.before.add(if self.question == Question::MeanWaitServed { slowness } else { chance });
        let (ends, for_those_ahead, for_itself) = match self.question {
            Question::ServiceLevel(_) => (T::ZERO, chance, T::ZERO),
            Question::ResponseOver(_) => (slowness / self.front(), chance, self.before.total()),
            _ => (T::ONE, T::ZERO, self.before.total()),
        };
        self.chance = flush(chance * self.moves.ratio(T::from_u32(self.ahead)));
        self.ahead += 1;
        if self.ahead == self.fewest || self.ahead.is_multiple_of(BLOCK) && self.chance > T::ZERO {
            self.chance = self.moves.weight(self.ahead);
        }
        Place { reaches: self.rate(self.first) * slowness, ends, for_those_ahead, for_itself }
    }

    /// The sum beside which the places still to come must be negligible.
    #[inline(always)]
    pub(crate) fn least_of(&self, &[_, served, _, answer]: &Sums<T>) -> T {
        if matches!(self.question, Question::ServiceLevel(_)) { served } else { answer.min(served) }
    }

    /// The answer to the question, from the sums at the end of the line.
    pub(crate) fn finish(&self, sums: Sums<T>, shares: Shares<T>) -> Result<T, Error> {
        let [waiting, served, in_service, mut answer] = sums;
        if in_service > T::ZERO {
            answer += in_service * self.beyond();
        }
        let first_reaches = T::ONE / (T::ONE + T::from_u32(self.first + 1) * self.impatience);
        let (reach, answer) = if served > T::ZERO {
            (first_reaches * (served / waiting), answer / served)
        } else {
            (T::ZERO, T::ZERO)
        };
        let answer = if self.question == Question::MeanWaitServed {
            answer
                / (T::from_u32(self.pool.servers) * self.pool.service_rate + self.pool.renege_rate)
        } else {
            answer
        };
        self.pool.combine(self.question, Shares { wait: shares.wait * reach, ..shares }, answer)
    }

    /// The chance that the line makes all of the moves so far, and that a task in service is then
    /// still there; or for a service level, only the first.
    fn beyond(&self) -> T {
        let (ahead, Self { moves, .. }) = (self.ahead, self);
        let (own, others) = match self.question {
            Question::ServiceLevel(_) => (T::ZERO, *moves),
            Question::ResponseOver(_) => {
                let growth = if moves.is_poisson() { T::ZERO } else { moves.growth };
                (
                    self.services,
                    NegativeBinomial::new(
                        T::from_u32(self.pool.servers - 1) * self.services + growth,
                        growth,
                    ),
                )
            }
            _ => return T::ZERO,
        };
        let fewer = at_most(Scalar, others, ahead.saturating_sub(1));
        if fewer < T::of(0.75) {
            (T::ONE - fewer) * (others.ln_gain(own, ahead) - own).exp()
        } else {
            self.chance * others.tail_over_weight(ahead)
        }
    }
}

impl<T: Real> Pool<T> {
    /// The answer where waiting tasks find the `line`, which counts those ahead of them.
    #[inline(never)]
    pub(crate) fn answer(
        self,
        line: Ramp<T>,
        shares: Shares<T>,
        question: Question<T>,
    ) -> Result<T, Error> {
        let t = question.time()?;
        if shares.wait == T::ZERO {
            return self.combine(question, shares, T::ZERO);
        } else if !line.is_bounded() && self.renege_rate == T::ZERO {
            return self.combine(question, shares, self.exponential(line, question, t));
        } else if let Question::WaitOver(_) = question {
            let moves = NegativeBinomial::new(
                T::from_u32(self.servers) * (self.service_rate * t),
                self.renege_rate * t,
            );
            let tail = Mixture { odds: T::ZERO, ramp: line }.at_least(Scalar, moves);
            return self.combine(question, shares, tail.ok_or(Error::LineTooLong)?);
        }
        let mode = line.mode();
        let (mut first, mut weight) = (mode, T::of(if T::SINGLE { 1e15 } else { 1e100 }));
        ensure(first < MAX_CAPACITY, Error::LineTooLong)?;
        while first > 0 && weight * line.ratio(T::from_u32(first)) > tiny() {
            // The pass would have to climb back, and be refused on the way.
            ensure(!T::SINGLE || mode - first <= MOST_SINGLE_PLACES, Error::NeedsDouble)?;
            (first, weight) = (first - 1, weight * line.ratio(T::from_u32(first)));
        }
        let (mut pass, mut exact) = (Pass::new(self, question, first)?, [Sum::default(); 4]);
        for ahead in first..MAX_CAPACITY {
            pass.next().add_exactly(&mut exact, weight);
            let sums = exact.map(Sum::total);
            let ratio = line.ratio(T::from_u32(ahead + 1));
            weight = flush(weight / ratio);
            let rest = T::EPSILON
                * T::of(1.0 / 64.0)
                * pass.least_of(&sums)
                * (ratio - T::ONE).min(T::ONE);
            if ahead == line.len || weight <= rest.max(T::ZERO) {
                return pass.finish(sums, shares);
            }
            ensure(!T::SINGLE || ahead - first < MOST_SINGLE_PLACES, Error::NeedsDouble)?;
        }
        Err(Error::LineTooLong)
    }

    /// On an unbounded line that nobody leaves, a wait is exponential.
    fn exponential(self, line: Ramp<T>, question: Question<T>, t: T) -> T {
        let pace = T::from_u32(self.servers) * ((line.base - T::ONE) / line.base).min(T::ONE);
        let services = (self.service_rate * t).min(T::of(1e25));
        let starts = pace * services;
        match question {
            Question::WaitOver(_) => (-starts).exp(),
            Question::ServiceLevel(_) => -(-starts).exp_m1(),
            Question::ResponseOver(_) => {
                (-starts).exp()
                    + starts * area(-(starts - services).abs()) * (-starts.min(services)).exp()
            }
            Question::MeanWaitServed => T::ONE / pace / self.service_rate,
        }
    }

    /// Joins the answer for those who wait with that for those who do not. The result is never -0,
    /// which rounding downward makes of a sum of zeros, since a search may divide by it.
    pub(crate) fn combine(
        self,
        question: Question<T>,
        shares: Shares<T>,
        of_waiting: T,
    ) -> Result<T, Error> {
        let Shares { start, wait, admitted } = shares;
        let (start_served, wait_served) =
            ((start / (start + wait)).max(T::ZERO), (wait / (start + wait)).min(T::ONE));
        let answer = match question {
            Question::WaitOver(_) => (wait * of_waiting).min(T::ONE),
            Question::ServiceLevel(_) => (admitted * (start + wait * of_waiting)).min(T::ONE),
            Question::ResponseOver(t) => (start_served * (-self.service_rate * t).exp()
                + wait_served * of_waiting)
                .min(T::ONE),
            Question::MeanWaitServed => wait_served * of_waiting,
        };
        ensure(answer.is_in_range() && of_waiting.is_in_range(), Error::Overflow)
            .map(|()| answer.abs())
    }
}
