//! The running product of a chain's births over its deaths, a vector at a time.

use crate::math::Real;
use crate::math::lanes::{Lanes, each_distance};

/// The rates of the moves up and down between each state and the next.
pub(super) trait Links<T: Real>: Copy {
    /// This many whole vectors of links, from link `first` on.
    fn vectors<L: Lanes<T>>(
        self,
        first: usize,
        count: usize,
    ) -> impl Iterator<Item = (L::Array, L::Array)>;

    /// The first `count` links, and rates of 1 to fill a vector.
    fn leading<L: Lanes<T>>(self, l: L, count: usize) -> Option<(L::Vector, L::Vector)>;
}

impl<T: Real> Links<T> for (&[T], &[T]) {
    #[inline(always)]
    fn vectors<L: Lanes<T>>(
        self,
        first: usize,
        count: usize,
    ) -> impl Iterator<Item = (L::Array, L::Array)> {
        let ups =
            L::arrays(self.0.get(first..).unwrap_or_default()).get(..count).unwrap_or_default();
        let downs =
            L::arrays(self.1.get(first..).unwrap_or_default()).get(..count).unwrap_or_default();
        ups.iter().copied().zip(downs.iter().copied())
    }

    #[inline(always)]
    fn leading<L: Lanes<T>>(self, l: L, count: usize) -> Option<(L::Vector, L::Vector)> {
        Some((l.load_or(self.0.get(..count)?, T::ONE), l.load_or(self.1.get(..count)?, T::ONE)))
    }
}

impl<T: Real, R: Fn(usize) -> (T, T)> Links<T> for &R {
    #[inline(always)]
    fn vectors<L: Lanes<T>>(
        self,
        first: usize,
        count: usize,
    ) -> impl Iterator<Item = (L::Array, L::Array)> {
        (0..count).map(move |vector| arrays::<T, L>(self, first + vector * L::WIDTH, usize::MAX))
    }

    #[inline(always)]
    fn leading<L: Lanes<T>>(self, l: L, count: usize) -> Option<(L::Vector, L::Vector)> {
        let (ups, downs) = arrays::<T, L>(self, 0, count.checked_sub(1)?);
        let (inside, one) = (l.leading(count), l.splat(T::ONE));
        Some((l.select(inside, l.load(&ups), one), l.select(inside, l.load(&downs), one)))
    }
}

#[inline(always)]
fn arrays<T: Real, L: Lanes<T>>(
    rates: impl Fn(usize) -> (T, T),
    first: usize,
    last: usize,
) -> (L::Array, L::Array) {
    let (mut ups, mut downs) = (L::Array::default(), L::Array::default());
    for ((up, down), n) in ups.as_mut().iter_mut().zip(downs.as_mut()).zip(first..) {
        (*up, *down) = (rates(n.min(last)).0, rates(n.min(last) + 1).1);
    }
    (ups, downs)
}

/// The links in the first vector. It is the one that may be short, so that nothing waits for it at the end.
#[inline(always)]
pub(super) fn leading_len<T: Real, L: Lanes<T>>(links: usize) -> Option<usize> {
    Some(links.checked_sub(1)? % L::WIDTH + 1)
}

/// The weights so far, of the states after the first, whose own is 1.
pub(super) struct Weights<V> {
    pub last: V,
    /// The last lane of `last`, in every lane.
    pub end: V,
    /// The least weight, or a rate of death that is less.
    pub least: V,
    pub total: V,
}

impl<V: Copy> Weights<V> {
    /// Starts with a vector of `count` links. Their weights are then `last`.
    #[inline(always)]
    pub fn new<T: Real, L: Lanes<T, Vector = V>>(l: L, (up, down): (V, V), count: usize) -> Self {
        let (zero, one) = (l.splat(T::ZERO), l.splat(T::ONE));
        let mut weights = Self { last: one, end: one, least: one, total: zero };
        let leading = weights.next(l, up, down);
        weights.total = l.select(l.leading(count), leading, zero);
        weights
    }

    /// Every lane goes on from the same weight. Were each to go on from its own, their roundings would
    /// drift apart along a long chain.
    #[inline(always)]
    pub fn next<T: Real, L: Lanes<T, Vector = V>>(&mut self, l: L, up: V, down: V) -> V {
        let mut products = l.div(up, down);
        each_distance!(L, |distance| {
            products = l.mul(products, l.shifted(l.splat(T::ONE), products, distance));
        });
        (self.last, self.end) =
            (l.mul(self.end, products), l.mul(self.end, l.spread_last(products)));
        self.total = l.add(self.total, self.last);
        self.least = l.min(self.least, l.min(self.last, down));
        self.last
    }
}
