//! The steady state of a chain whose rates are all positive and whose probabilities are all in the
//! type's range: the running product of births over deaths, a vector at a time.

use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, each_distance};
use core::mem::replace;
use core::ops::Range;

/// Nothing may be written until every rate is checked. This many vectors of weights wait on the
/// stack meanwhile, so that their rates are read only once.
const HELD: usize = 64;

/// The rates of the moves up and down between each state and the next.
pub(super) trait Links<T: Real>: Copy {
    /// These whole vectors of links.
    fn vectors<L: Lanes<T>>(
        self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (L::Array, L::Array)>;

    /// The links from `first` to `last`, with the last repeated to fill a vector.
    fn tail<L: Lanes<T>>(self, l: L, first: usize, last: usize) -> Option<(L::Vector, L::Vector)>;
}

impl<T: Real> Links<T> for (&[T], &[T]) {
    #[inline(always)]
    fn vectors<L: Lanes<T>>(
        self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (L::Array, L::Array)> {
        let ups = L::arrays(self.0).get(range.clone()).unwrap_or_default();
        let downs = L::arrays(self.1).get(range).unwrap_or_default();
        ups.iter().copied().zip(downs.iter().copied())
    }

    #[inline(always)]
    fn tail<L: Lanes<T>>(self, l: L, first: usize, last: usize) -> Option<(L::Vector, L::Vector)> {
        Some((l.load_some(self.0.get(first..last + 1)?), l.load_some(self.1.get(first..last + 1)?)))
    }
}

impl<T: Real, R: Fn(usize) -> (T, T)> Links<T> for &R {
    #[inline(always)]
    fn vectors<L: Lanes<T>>(
        self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (L::Array, L::Array)> {
        range.map(move |vector| arrays::<T, L>(self, vector * L::WIDTH, usize::MAX))
    }

    #[inline(always)]
    fn tail<L: Lanes<T>>(self, l: L, first: usize, last: usize) -> Option<(L::Vector, L::Vector)> {
        let (ups, downs) = arrays::<T, L>(self, first, last);
        Some((l.load(&ups), l.load(&downs)))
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
        // The last vector, which may be short, stays in a register.
        let last = p.len().checked_sub(1)?;
        let (count, zero, one) = (last / L::WIDTH, l.splat(T::ZERO), l.splat(T::ONE));
        let (body, tail) = p.split_at_mut_checked(count * L::WIDTH)?;
        let ((up, down), body) = (links.tail(l, body.len(), last)?, L::arrays_mut(body));

        let (head, rest) = body.split_at_mut_checked(count.min(HELD))?;

        let mut weights =
            Weights { windows: [one; 4], last: one, least: l.min(one, down), total: zero };
        let mut held = heapless::Vec::<_, HELD>::new();
        for (up, down) in links.vectors::<L>(0..head.len()) {
            _ = held.push(weights.next(l, l.load(&up), l.load(&down)));
        }
        let mut lost = zero;
        if !rest.is_empty() {
            // The sum shows an infinity or a NaN.
            let (mut least, mut sum) =
                (l.min(weights.least, up), l.add(weights.total, l.add(up, down)));
            for (up, down) in links.vectors::<L>(HELD..count) {
                let (up, down) = (l.load(&up), l.load(&down));
                (least, sum) = (l.min(least, l.min(up, down)), l.add(sum, l.add(up, down)));
            }
            if !(l.least(least) > T::ZERO && l.sum(sum).is_under(T::INFINITY)) {
                return None;
            }
            // A plain sum would drop a long run of small weights.
            for (slot, (up, down)) in rest.iter_mut().zip(links.vectors::<L>(HELD..count)) {
                let before = weights.total;
                let next = weights.next(l, l.load(&up), l.load(&down));
                lost = l.add(lost, l.add(l.sub(before, weights.total), next));
                l.store(slot, next);
            }
        }

        let (inside, before) = (l.leading(tail.len()), l.add(weights.total, lost));
        let ending = weights.next(l, l.select(inside, up, down), down);
        let scale = T::ONE / (T::ONE + l.sum(l.add(before, l.select(inside, ending, zero))));
        // A bad rate shows in a weight or in its sign. Every partial product is one weight over
        // another, so this also shows that none left the range.
        (l.least(weights.least) * scale.abs() >= T::MIN_POSITIVE).then_some(())?;
        *first = scale;
        for (slot, &weights) in head.iter_mut().zip(&held) {
            l.store(slot, l.mul(weights, l.splat(scale)));
        }
        for slot in rest {
            l.store(slot, l.mul(l.load(slot), l.splat(scale)));
        }
        l.store_some(tail, l.mul(ending, l.splat(scale)));
        Some(())
    }
}

/// The weights so far.
struct Weights<V> {
    /// For the last vector, the products of the 1, 2, 4 and 8 ratios that end in each lane.
    windows: [V; 4],
    last: V,
    /// The least weight, or a rate of death that is less.
    least: V,
    total: V,
}

impl<V: Copy> Weights<V> {
    /// Each weight is the one a vector before it, times the ratios between them.
    #[inline(always)]
    fn next<T: Real, L: Lanes<T, Vector = V>>(&mut self, l: L, up: V, down: V) -> V {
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
