//! The steady state of a chain whose rates are all positive and whose probabilities are all in the
//! type's range: the running product of births over deaths, a vector at a time.

use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, each_distance};
use core::mem::replace;

/// Nothing may be written until every rate is checked. This many vectors of weights wait on the
/// stack meanwhile, so that their rates are read only once.
const HELD: usize = 64;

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

/// Fills the slice with the steady state, or gives `None`. It writes only if every rate is positive
/// and finite, so that a general method cannot then fail.
pub(super) struct RunningProduct<'a, T, R>(pub R, pub &'a mut [T]);

impl<T: Real, R: Links<T>> Kernel<T> for RunningProduct<'_, T, R> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Option<()> {
        let (links, (first, p)) = (self.0, self.1.split_first_mut()?);
        let (lead, body) = p.split_at_mut_checked(leading_len::<T, L>(p.len())?)?;
        let count = (body.len() / L::WIDTH).min(HELD);
        let (head, rest) = L::arrays_mut(body).split_at_mut_checked(count)?;
        let mut weights = Weights::new(l, links.leading(l, lead.len())?, lead.len());
        let leading = weights.last;
        let mut held = heapless::Vec::<_, HELD>::new();
        for (up, down) in links.vectors::<L>(lead.len(), head.len()) {
            held.push(weights.next(l, l.load(&up), l.load(&down))).ok()?;
        }
        if !rest.is_empty() {
            // The sum shows an infinity or a NaN.
            let (mut least, mut sum) = (weights.least, weights.total);
            let (from, mut lost) = (lead.len() + HELD * L::WIDTH, l.splat(T::ZERO));
            for (up, down) in links.vectors::<L>(from, rest.len()) {
                let (up, down) = (l.load(&up), l.load(&down));
                (least, sum) = (l.min(least, l.min(up, down)), l.add(sum, l.add(up, down)));
            }
            if !(l.least(least) > T::ZERO && l.sum(sum).is_under(T::INFINITY)) {
                return None;
            }
            // A plain sum would drop a long run of small weights.
            for ((up, down), slot) in links.vectors::<L>(from, rest.len()).zip(rest.iter_mut()) {
                let before = weights.total;
                let next = weights.next(l, l.load(&up), l.load(&down));
                lost = l.add(lost, l.add(l.sub(before, weights.total), next));
                l.store(slot, next);
            }
            weights.total = l.add(weights.total, lost);
        }

        // A bad rate shows in a weight or in its sign. Every partial product is one weight over
        // another, so this also shows that none left the range.
        let total = T::ONE + l.sum(weights.total);
        (l.least(weights.least) >= total.abs() * T::MIN_POSITIVE).then_some(())?;
        *first = T::ONE / total;
        let scale = l.splat(*first);
        l.store_some(lead, l.mul(leading, scale));
        for (slot, &weights) in head.iter_mut().zip(&held) {
            l.store(slot, l.mul(weights, scale));
        }
        for slot in rest {
            l.store(slot, l.mul(l.load(slot), scale));
        }
        Some(())
    }
}

/// The links in the first vector. It is the one that may be short, so that nothing waits for it at the end.
#[inline(always)]
pub(super) fn leading_len<T: Real, L: Lanes<T>>(links: usize) -> Option<usize> {
    Some(links.checked_sub(1)? % L::WIDTH + 1)
}

/// The weights so far, of the states after the first, whose own is 1.
pub(super) struct Weights<V> {
    /// For the last vector, the products of the 1, 2, 4 and 8 ratios that end in each lane.
    windows: [V; 4],
    pub last: V,
    /// The least weight, or a rate of death that is less.
    pub least: V,
    pub total: V,
}

impl<V: Copy> Weights<V> {
    /// Starts with a vector of `count` links. Their weights are then `last`.
    #[inline(always)]
    pub fn new<T: Real, L: Lanes<T, Vector = V>>(l: L, (up, down): (V, V), count: usize) -> Self {
        let (zero, one) = (l.splat(T::ZERO), l.splat(T::ONE));
        let mut weights = Self { windows: [one; 4], last: one, least: one, total: zero };
        let leading = weights.next(l, up, down);
        weights.total = l.select(l.leading(count), leading, zero);
        weights
    }

    /// Each weight is the one a vector before it, times the ratios between them.
    #[inline(always)]
    pub fn next<T: Real, L: Lanes<T, Vector = V>>(&mut self, l: L, up: V, down: V) -> V {
        let mut window = l.div(up, down);
        each_distance!(L, |distance| {
            let before = replace(&mut self.windows[distance.ilog2() as usize], window);
            window = l.mul(window, l.shifted(before, window, distance));
        });
        self.last = l.mul(self.last, window);
        self.total = l.add(self.total, self.last);
        self.least = l.min(self.least, l.min(self.last, down));
        self.last
    }
}
