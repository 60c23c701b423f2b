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

/// The same for a pool's odds. Their closed form is one Poisson tail, so it takes over sooner.
#[inline(always)]
pub(super) fn most_states_for_odds<T: Real, L: Lanes<T>>() -> u32 {
    if HOST { (L::WIDTH as u32 * 112).clamp(192, 768) } else { most_states::<T, L>() }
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
    pub diagonal: [V; 3],
}

/// How a sequence goes on.
pub(super) trait Factors<T: Real>: Copy {
    /// Whether the index falls from `len`, where otherwise it rises from 1.
    const FALLING: bool = false;
    /// Whether the caller reads the sequence.
    const READ: bool = true;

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
    const READ: bool = false;

    #[inline(always)]
    fn pair<L: Lanes<T>>(self, l: L, _: L::Vector) -> (L::Vector, L::Vector) {
        (l.splat(T::ONE), l.splat(T::ONE))
    }
}

/// Every term is positive, so the one fault is an overflow, and that shows in the sums.
#[inline(always)]
pub(super) fn sums<T: Real, L: Lanes<T>, W: Factors<T>, P: Factors<T>>(
    l: L,
    len: u32,
    weights: W,
    terms: P,
    first_term: T,
) -> Sums<T> {
    // Weights that have fallen never rise again, but terms can, and would magnify a floor.
    let floor = floor::<T, L>().filter(|_| !P::READ);
    let Deal { first, has, mut k, pairs } = Deal::new(l, len, W::FALLING);
    // Vectors take in `first_term` late, so as not to wait for the exponential that gives it.
    let (origin, empty) = (Sums::origin(l, first_term), Sums::empty(l));
    let mut run = if L::WIDTH == 1 { origin } else { empty };
    let (w, weight) = masked(l, has, weights.pair(l, first));
    let (p, term) = masked(l, has, terms.pair(l, first));
    run = Sums { weight, term: l.mul(run.term, term), ..run.then(l, first, w, p, None) };

    let stride = l.splat(T::of(if W::FALLING { -2.0 } else { 2.0 }));
    let mut advance = inlined(
        #[inline(always)]
        |()| {
            run = run.then(l, k, weights.pair(l, k), terms.pair(l, k), floor);
            k = l.add(k, stride);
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

    if L::WIDTH > 1 {
        run = origin.join(l, run, None);
    }
    each_distance!(L, |distance| {
        run = run.join(
            l,
            run.map(inlined(
                #[inline(always)]
                |sum| l.partner(sum, distance),
            )),
            floor,
        );
    });
    run.map(inlined(
        #[inline(always)]
        |sum| l.first(sum),
    ))
}

/// What each product of weights has added to it, which a vector does for free. An ordinary queue's
/// weights fall through the subnormal range of `f32`, and on Intel's processors each product there
/// takes longer than the rest of the call.
#[inline(always)]
fn floor<T: Real, L: Lanes<T>>() -> Option<T> {
    (T::SINGLE && L::WIDTH > 1).then_some(T::MIN_POSITIVE)
}

/// A last `weight` from [`sums`], or 0 if it is so small beside `total` that it may be all floor.
#[inline(always)]
pub(super) fn above_floor<T: Real, L: Lanes<T>>(weight: T, total: T) -> T {
    match floor::<T, L>() {
        Some(floor) if weight < total * (floor * T::of(16.0)) => T::ZERO,
        _ => weight,
    }
}

#[inline(always)]
fn product<T: Real, L: Lanes<T>>(l: L, a: L::Vector, b: L::Vector, floor: Option<T>) -> L::Vector {
    match floor {
        Some(floor) => l.mul_add(a, b, l.splat(floor)),
        None => l.mul(a, b),
    }
}

/// How the states are dealt to the lanes. Each lane takes the same number of whole pairs. The
/// states that are left over go to the first lanes, as a first pair that may be short or empty.
struct Deal<T: Real, L: Lanes<T>> {
    /// The index of the first pair.
    first: L::Vector,
    /// The lanes that have one state of it or more, and those that have both.
    has: (L::Mask, L::Mask),
    /// The index of the first whole pair.
    k: L::Vector,
    pairs: u32,
}

impl<T: Real, L: Lanes<T>> Deal<T, L> {
    #[inline(always)]
    fn new(l: L, len: u32, falling: bool) -> Self {
        let (one, two) = (l.splat(T::ONE), l.splat(T::of(2.0)));
        let (pairs, left) = (len / (2 * L::WIDTH as u32), len % (2 * L::WIDTH as u32));
        let origin = l.splat(if falling { T::from_u32(len) } else { T::ONE });
        let left = l.splat(T::from_u32(left));
        // The states left over that earlier lanes would take, were there enough.
        let earlier = l.gather(|lane| T::of(2.0 * lane as f64));
        let some = l.less(earlier, left);
        if L::WIDTH == 1 {
            let k = if falling { l.splat(T::from_u32(2 * pairs)) } else { l.add(origin, left) };
            return Self { first: origin, has: (some, l.less(two, one)), k, pairs };
        }
        let toward = l.mul(earlier, l.splat(if falling { -T::ONE } else { T::ONE }));
        let first = l.mul_add(toward, l.splat(T::from_u32(pairs + 1)), origin);
        // Where there were not enough, this is negative, and takes back what `first` counted.
        let taken = l.min(l.sub(left, earlier), two);
        let k = if falling { l.sub(first, taken) } else { l.add(first, taken) };
        Self { first, has: (some, l.less(l.add(earlier, one), left)), k, pairs }
    }
}

/// The pair with zeros for the states that a lane lacks, and the value that the lane ends on.
#[inline(always)]
fn masked<T: Real, L: Lanes<T>>(
    l: L,
    (some, both): (L::Mask, L::Mask),
    (first, second): (L::Vector, L::Vector),
) -> ((L::Vector, L::Vector), L::Vector) {
    // In a vector, choosing between a value and plus zero is a mere mask.
    let (zero, one) = (if L::WIDTH == 1 { nothing(l) } else { l.splat(T::ZERO) }, l.splat(T::ONE));
    let end = l.select(both, second, l.select(some, first, one));
    ((l.select(some, first, zero), l.select(both, second, zero)), end)
}

/// Adding minus zero changes nothing, so the compiler can drop it.
#[inline(always)]
fn nothing<T: Real, L: Lanes<T>>(l: L) -> L::Vector {
    l.splat(-T::ZERO)
}

/// Within the kernel, a run's sums are relative to the state before it, and leave that state out.
impl<V: Copy> Sums<V> {
    #[inline(always)]
    fn empty<T: Real, L: Lanes<T, Vector = V>>(l: L) -> Self {
        let (one, none) = (l.splat(T::ONE), nothing(l));
        let diagonal = [none; 3];
        Self {
            weight: one,
            weights: none,
            moment: none,
            term: one,
            terms: none,
            triangle: none,
            diagonal,
        }
    }

    /// State 0 in the first lane, and empty runs in the others.
    #[inline(always)]
    fn origin<T: Real, L: Lanes<T, Vector = V>>(l: L, term: T) -> Self {
        let sum = l.gather(|lane| if lane == 0 { term } else { T::ZERO });
        let term = l.gather(|lane| if lane == 0 { term } else { T::ONE });
        let diagonal = [sum, nothing(l), nothing(l)];
        Self { term, terms: sum, triangle: sum, diagonal, ..Self::empty(l) }
    }

    /// This run, and then the states `k` and `k` + 1.
    #[inline(always)]
    fn then<T: Real, L: Lanes<T, Vector = V>>(
        self,
        l: L,
        k: V,
        w: (V, V),
        p: (V, V),
        floor: Option<T>,
    ) -> Self {
        let (pair, next) = (l.add(w.0, w.1), l.add(k, l.splat(T::ONE)));
        let (halfway, weight) = (l.mul(self.weight, w.0), product(l, self.weight, w.1, floor));
        let (terms_halfway, term) = (l.mul_add(self.term, p.0, self.terms), l.mul(self.term, p.1));
        let terms = l.add(terms_halfway, term);
        let (first, second) = (l.mul(halfway, l.mul(self.term, p.0)), l.mul(weight, term));
        let (at_first, at_second) = (l.mul(k, first), l.mul(next, second));
        let [plain, linear, square] = self.diagonal;
        Self {
            weight,
            weights: l.mul_add(self.weight, pair, self.weights),
            moment: l.mul_add(self.weight, l.mul_add(k, pair, w.1), self.moment),
            term,
            terms,
            triangle: l.mul_add(weight, terms, l.mul_add(halfway, terms_halfway, self.triangle)),
            diagonal: [
                l.mul_add(weight, term, l.mul_add(halfway, l.mul(self.term, p.0), plain)),
                l.add(linear, l.add(at_first, at_second)),
                l.mul_add(next, at_second, l.mul_add(k, at_first, square)),
            ],
        }
    }

    /// This run and then the next.
    #[inline(always)]
    fn join<T: Real, L: Lanes<T, Vector = V>>(self, l: L, next: Self, floor: Option<T>) -> Self {
        let both = l.mul(self.weight, self.term);
        let across = l.mul_add(l.mul(self.weight, self.terms), next.weights, self.triangle);
        let ([a, b, c], [x, y, z]) = (self.diagonal, next.diagonal);
        Self {
            weight: product(l, self.weight, next.weight, floor),
            weights: l.mul_add(self.weight, next.weights, self.weights),
            moment: l.mul_add(self.weight, next.moment, self.moment),
            term: l.mul(self.term, next.term),
            terms: l.mul_add(self.term, next.terms, self.terms),
            triangle: l.mul_add(both, next.triangle, across),
            diagonal: [l.mul_add(both, x, a), l.mul_add(both, y, b), l.mul_add(both, z, c)],
        }
    }

    #[inline(always)]
    fn map<U>(self, mut f: impl FnMut(V) -> U) -> Sums<U> {
        let [plain, linear, square] = self.diagonal;
        Sums {
            weight: f(self.weight),
            weights: f(self.weights),
            moment: f(self.moment),
            term: f(self.term),
            terms: f(self.terms),
            triangle: f(self.triangle),
            diagonal: [f(plain), f(linear), f(square)],
        }
    }
}
