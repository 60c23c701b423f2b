//! The law of a wait in a bounded line, as exponential stages.
//!
//! A sum of k gamma times with an scv of d has the law of k / d exponential ones. So a wait behind such
//! services is near that in an exponential line with 1 / d times the places, which moves that much faster.

use super::GeneralParams;
use super::approximation::{Solution, within};
use crate::chain::ramp::{Need, Ramp};
use crate::math::Real;

/// Many servers whose services are out of step end them as if at random, over a wait under this many services.
const AT_RANDOM: f64 = 0.1;
/// The most stages for a place, which constant services get.
const FINEST: f64 = 32.0;
/// A longer line gets no more stages than it has places, which bounds the work.
const MOST_STAGES: u32 = 4096;

/// The two lines whose whole numbers of stages are nearest, each with its turn, and the second's share
/// of the mixture. Both have the solution's mean wait.
pub(super) fn lines<T: Real>(
    params: &GeneralParams<T>,
    &Solution { line, turn, .. }: &Solution<T>,
) -> ([(Ramp<T>, T); 2], T) {
    let (servers, places) = (T::from_u32(params.servers), line.len + 1);
    let moves = |line: Ramp<T>| line.shape(Need::all()).mean + T::ONE;
    let (wait, fall) = (turn * moves(line), line.base.ln() * T::from_u32(places));
    let felt = wait / (wait + T::of(AT_RANDOM) * (servers - servers.sqrt()));
    let scv = (T::ONE + (params.service_scv - T::ONE) * felt).max(T::of(1.0 / FINEST));
    let stages = (T::from_u32(places) / scv).max(T::ONE);
    let fewer = stages.to_u32().min(places.max(MOST_STAGES));
    let surplus = (stages - T::from_u32(fewer)).max(T::ZERO).min(T::ONE);
    let lines = [fewer, fewer + 1].map(|stages| {
        let base = within(fall / T::from_u32(stages)).exp();
        let line = Ramp { base, slope: T::ZERO, len: stages - 1 };
        (line, wait / moves(line))
    });
    (lines, surplus)
}
