//! The steady state of a chain whose rates are all positive and whose probabilities are all in the
//! type's range: the running product of births over deaths, a vector at a time.

use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, each_distance};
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

        let mut check = [l.min(up, down), l.add(up, down)];
        let mut weights = Weights { last: one, least: one, total: zero, lost: zero };
        let mut held = heapless::Vec::<_, HELD>::new();
        for link in links.vectors::<L>(0..head.len()) {
            check = checked(l, check, link);
            _ = held.push(weights.next(l, link));
        }
        for link in links.vectors::<L>(head.len()..count) {
            check = checked(l, check, link);
        }
        if !(l.least(check[0]) > T::ZERO && l.sum(check[1]).is_under(T::INFINITY)) {
            return None;
        }
        for (slot, link) in rest.iter_mut().zip(links.vectors::<L>(head.len()..count)) {
            l.store(slot, weights.next(l, link));
        }

        let inside = l.leading(tail.len());
        let ending = scan(l, l.select(inside, l.div(up, down), one), &mut weights.last);
        let total = l.add(l.add(weights.total, weights.lost), l.select(inside, ending, zero));
        let scale = T::ONE / (T::ONE + l.sum(total));
        *first = scale;
        for (slot, &weights) in head.iter_mut().zip(&held) {
            l.store(slot, l.mul(weights, l.splat(scale)));
        }
        for slot in rest {
            l.store(slot, l.mul(l.load(slot), l.splat(scale)));
        }
        l.store_some(tail, l.mul(ending, l.splat(scale)));
        // Every partial product is one weight over another, so this shows that none left the range.
        (l.least(l.min(weights.least, ending)) * scale >= T::MIN_POSITIVE).then_some(())
    }
}

/// The least rate so far, and the sum of them all, which shows an infinity or a NaN.
#[inline(always)]
fn checked<T: Real, L: Lanes<T>>(
    l: L,
    [least, sum]: [L::Vector; 2],
    link: (L::Array, L::Array),
) -> [L::Vector; 2] {
    let (up, down) = (l.load(&link.0), l.load(&link.1));
    [l.min(least, l.min(up, down)), l.add(sum, l.add(up, down))]
}

/// The weights so far.
struct Weights<V> {
    /// In every lane.
    last: V,
    least: V,
    total: V,
    /// What rounding has left out of `total`. A plain sum would drop a long run of small weights.
    lost: V,
}

impl<V: Copy> Weights<V> {
    #[inline(always)]
    fn next<T: Real, L: Lanes<T, Vector = V>>(&mut self, l: L, link: (L::Array, L::Array)) -> V {
        let weights = scan(l, l.div(l.load(&link.0), l.load(&link.1)), &mut self.last);
        let total = l.add(self.total, weights);
        self.lost = l.add(self.lost, l.add(l.sub(self.total, total), weights));
        (self.total, self.least) = (total, l.min(self.least, weights));
        weights
    }
}

/// `carry` times the running product of `ratios`. Leaves its last lane in every lane of `carry`.
#[inline(always)]
fn scan<T: Real, L: Lanes<T>>(l: L, ratios: L::Vector, carry: &mut L::Vector) -> L::Vector {
    let (mut running, mut whole) = (ratios, ratios);
    each_distance!(L, |distance| {
        let is_later = l.less(l.splat(T::ZERO), l.gather(|lane| T::of((lane & distance) as f64)));
        let other = l.partner(whole, distance);
        running = l.select(is_later, l.mul(running, other), running);
        whole = l.mul(whole, other);
    });
    let before = core::mem::replace(carry, l.mul(*carry, whole));
    l.mul(before, running)
}
