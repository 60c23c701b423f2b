//! The kernel that every question about a short ramp shares: running products, and their sums.
//!
//! Each lane takes one run of states, two at a time, and the runs are joined at the end. A caller
//! reads only the sums that it needs, and the compiler drops the rest.

use super::Ramp;
use crate::math::Real;
use crate::math::lanes::{HOST, Lanes, each_distance, inlined};
use crate::math::negative_binomial::NegativeBinomial;

/// The most states that the kernel takes. Past this, a closed form is faster or a walk ends sooner.
#[inline(always)]
pub(super) fn most_states<T: Real, L: Lanes<T>>() -> u32 {
    if HOST { (L::WIDTH as u32 * 192).min(1024) } else { 256 }
}

impl<T: Real> Ramp<T> {
    /// Whether the kernel is the fastest way to the ramp's shape. With one lane, summing a
    /// geometric ramp by doubling soon overtakes it.
    #[inline(always)]
    pub(super) fn is_short<L: Lanes<T>>(&self) -> bool {
        let is_geometric = self.slope.is_under(T::MIN_POSITIVE);
        self.len <= if L::WIDTH == 1 && is_geometric { 32 } else { most_states::<T, L>() }
    }
}

/// Two sequences that run from 0 to `len`: weights w, from 1, and terms p.
#[derive(Clone, Copy)]
pub(super) struct Sums<V> {
    /// The last weight.
    pub weight: V,
    /// The sum of w(k) for k from 1.
    pub weights: V,
    /// The sum of k w(k).
    pub moment: V,
    /// The last term.
    pub term: V,
    /// The sum of p(j) for j from 0.
    pub terms: V,
    /// The sum of p(j) w(k) for j <= k.
    pub triangle: V,
    /// The sums of p(k) w(k), times 1, k and k squared.
    pub diagonal: (V, V, V),
}

/// How a sequence goes on.
pub(super) trait Factors<T: Real>: Copy {
    /// Whether the index falls from `len`, where otherwise it rises from 1.
    const FALLING: bool = false;

    /// The values at index `k` and at the next, each over the value before `k`.
    fn pair<L: Lanes<T>>(self, l: L, k: L::Vector) -> (L::Vector, L::Vector);
}

/// A ramp's weights from its last state down, which take no division.
#[derive(Clone, Copy)]
pub(super) struct Down<T>(pub Ramp<T>);

impl<T: Real> Factors<T> for Down<T> {
    const FALLING: bool = true;

    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, k: L::Vector) -> (L::Vector, L::Vector) {
        let slope = l.splat(self.0.slope);
        let first = l.mul_add(k, slope, l.splat(self.0.base));
        (first, l.mul(first, l.sub(first, slope)))
    }
}

/// A ramp's weights from its first state up. The ramp must be [`gentle`](Ramp::is_gentle).
#[derive(Clone, Copy)]
pub(super) struct Up<T>(pub Ramp<T>);

impl<T: Real> Factors<T> for Up<T> {
    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, k: L::Vector) -> (L::Vector, L::Vector) {
        let slope = l.splat(self.0.slope);
        let first = l.mul_add(k, slope, l.splat(self.0.base));
        let second = l.add(first, slope);
        let both = l.div(l.splat(T::ONE), l.mul(first, second));
        (l.mul(second, both), both)
    }
}

impl<T: Real> Factors<T> for &NegativeBinomial<T> {
    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, k: L::Vector) -> (L::Vector, L::Vector) {
        let (one, step) = (l.splat(T::ONE), l.splat(self.step));
        let (first, next) = (l.mul_add(l.sub(k, one), step, l.splat(self.base)), l.add(k, one));
        // The division does not wait for `step`, which comes from an exponential.
        let shared = l.div(one, l.mul(k, next));
        (l.mul(first, l.mul(shared, next)), l.mul(l.mul(first, shared), l.add(first, step)))
    }
}

/// Powers of one factor.
#[derive(Clone, Copy)]
pub(super) struct Geometric<T>(pub T);

impl<T: Real> Factors<T> for Geometric<T> {
    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, _: L::Vector) -> (L::Vector, L::Vector) {
        (l.splat(self.0), l.splat(self.0 * self.0))
    }
}

/// The terms of a Poisson law with this mean.
#[derive(Clone, Copy)]
pub(super) struct Poisson<T>(pub T);

impl<T: Real> Factors<T> for Poisson<T> {
    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, k: L::Vector) -> (L::Vector, L::Vector) {
        let (mean, next) = (l.splat(self.0), l.add(k, l.splat(T::ONE)));
        let shared = l.div(mean, l.mul(k, next));
        (l.mul(shared, next), l.mul(shared, mean))
    }
}

/// A sequence that the caller does not read.
impl<T: Real> Factors<T> for () {
    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, _: L::Vector) -> (L::Vector, L::Vector) {
        (l.splat(T::ONE), l.splat(T::ONE))
    }
}

/// Every term is positive, so the one fault is an overflow, and that shows in the sums.
#[inline(always)]
pub(super) fn sums<T: Real, L: Lanes<T>, W: Factors<T>>(
    l: L,
    len: u32,
    weights: W,
    terms: impl Factors<T>,
    first_term: T,
) -> Sums<T> {
    let (one, two) = (l.splat(T::ONE), l.splat(T::of(2.0)));
    let (pairs, spare) = (len / (2 * L::WIDTH as u32), len % (2 * L::WIDTH as u32));
    // The first lanes share out the spare states, and start with them. A lone lane has at most one.
    let firsts = l.gather(|lane| T::of(2.0 * lane as f64));
    let (origin, sign) = if W::FALLING { (T::from_u32(len), -1.0) } else { (T::ONE, 1.0) };
    let (mut k, spare) = (l.splat(origin), l.splat(T::from_u32(spare)));
    let mut masks = (l.less(firsts, spare), l.less(two, one));
    let mut extra = spare;
    if L::WIDTH > 1 {
        let before = l.mul(firsts, l.splat(T::of(sign)));
        k = l.mul_add(before, l.splat(T::from_u32(pairs + 1)), k);
        (masks.1, extra) = (l.less(l.add(firsts, one), spare), l.min(l.sub(spare, firsts), two));
    }
    let (w, weight) = masked(l, masks, weights.pair(l, k));
    let (p, term) = masked(l, masks, terms.pair(l, k));
    let mut run = Sums::start(l, k, w, p);
    (run.weight, run.term) = (weight, term);
    // `k` counted two spare states for each earlier lane. Where they had fewer, `extra` is negative.
    k = match W::FALLING {
        true if L::WIDTH == 1 => l.splat(T::from_u32(2 * pairs)),
        true => l.sub(k, extra),
        false => l.add(k, extra),
    };

    let mut advance = inlined(
        #[inline(always)]
        |()| {
            run = run.join(l, Sums::start(l, k, weights.pair(l, k), terms.pair(l, k)));
            k = if W::FALLING { l.sub(k, two) } else { l.add(k, two) };
        },
    );
    // A build for size unrolls nothing, and a third of the shortest loop would be its own overhead.
    let doubles = if !HOST && W::FALLING { pairs / 2 } else { 0 };
    for _ in 0..doubles {
        advance(());
        advance(());
    }
    for _ in 2 * doubles..pairs {
        advance(());
    }
    each_distance!(L, |distance| {
        run = run.join(l, run.partner(l, distance));
    });
    let (weights, (plain, linear, square)) = (l.first(run.weights), run.diagonal);
    Sums {
        weight: l.first(run.weight),
        weights,
        moment: l.first(run.moment),
        term: first_term * l.first(run.term),
        terms: first_term * (T::ONE + l.first(run.terms)),
        triangle: first_term * (T::ONE + weights + l.first(run.triangle)),
        diagonal: (
            first_term * (T::ONE + l.first(plain)),
            first_term * l.first(linear),
            first_term * l.first(square),
        ),
    }
}

/// The pair with zeros for the states that a lane lacks, and the value that the lane ends on.
#[inline(always)]
fn masked<T: Real, L: Lanes<T>>(
    l: L,
    (some, both): (L::Mask, L::Mask),
    (first, second): (L::Vector, L::Vector),
) -> ((L::Vector, L::Vector), L::Vector) {
    // Adding minus zero changes nothing, so the compiler can drop it.
    let (zero, one) = (l.splat(-T::ZERO), l.splat(T::ONE));
    let end = l.select(both, second, l.select(some, first, one));
    ((l.select(some, first, zero), l.select(both, second, zero)), end)
}

/// Within the kernel, a run's sums are relative to the state before it, and leave that state out.
impl<V: Copy> Sums<V> {
    /// The run of the states `k` and `k` + 1.
    #[inline(always)]
    fn start<T: Real, L: Lanes<T, Vector = V>>(l: L, k: V, w: (V, V), p: (V, V)) -> Self {
        let (weights, next) = (l.add(w.0, w.1), l.add(k, l.splat(T::ONE)));
        let (first, second) = (l.mul(p.0, w.0), l.mul(p.1, w.1));
        let (at_first, at_second) = (l.mul(k, first), l.mul(next, second));
        Self {
            weight: w.1,
            weights,
            moment: l.mul_add(k, weights, w.1),
            term: p.1,
            terms: l.add(p.0, p.1),
            triangle: l.mul_add(p.0, weights, second),
            diagonal: (
                l.add(first, second),
                l.add(at_first, at_second),
                l.mul_add(k, at_first, l.mul(next, at_second)),
            ),
        }
    }

    /// This run and then the next.
    #[inline(always)]
    fn join<T: Real, L: Lanes<T, Vector = V>>(self, l: L, next: Self) -> Self {
        let both = l.mul(self.weight, self.term);
        let across = l.mul_add(l.mul(self.weight, self.terms), next.weights, self.triangle);
        Self {
            weights: l.mul_add(self.weight, next.weights, self.weights),
            moment: l.mul_add(self.weight, next.moment, self.moment),
            terms: l.mul_add(self.term, next.terms, self.terms),
            triangle: l.mul_add(both, next.triangle, across),
            diagonal: (
                l.mul_add(both, next.diagonal.0, self.diagonal.0),
                l.mul_add(both, next.diagonal.1, self.diagonal.1),
                l.mul_add(both, next.diagonal.2, self.diagonal.2),
            ),
            weight: l.mul(self.weight, next.weight),
            term: l.mul(self.term, next.term),
        }
    }

    #[inline(always)]
    fn partner<T: Real, L: Lanes<T, Vector = V>>(self, l: L, distance: usize) -> Self {
        let (plain, linear, square) = self.diagonal;
        Self {
            weight: l.partner(self.weight, distance),
            weights: l.partner(self.weights, distance),
            moment: l.partner(self.moment, distance),
            term: l.partner(self.term, distance),
            terms: l.partner(self.terms, distance),
            triangle: l.partner(self.triangle, distance),
            diagonal: (
                l.partner(plain, distance),
                l.partner(linear, distance),
                l.partner(square, distance),
            ),
        }
    }
}
