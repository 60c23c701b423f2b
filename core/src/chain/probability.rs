//! Checking and rescaling the caller's distribution.

use super::transient_work_len;
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes, inlined};
use crate::math::sum::{Sum, sum};
use core::hint::select_unpredictable;

/// A mass whose loss is well below rounding.
#[inline(always)]
pub fn negligible<T: Real>() -> T {
    T::EPSILON * T::of(1.0 / 256.0)
}

/// Scales `p` to sum to 1, after zeroing what is below `noise` times its sum, negatives included.
#[inline(never)]
pub fn normalize<T: Real>(p: &mut [T], noise: T) {
    let least = sum(p) * noise;
    for x in p.iter_mut() {
        *x = if *x > least { *x } else { T::ZERO };
    }
    let total = sum(p);
    for x in p {
        *x /= total;
    }
}

/// The first `states` of `p` and their support, if the inputs that every solver takes are sound.
#[inline(always)]
pub fn checked<'a, T: Real>(
    states: usize,
    t: T,
    p: &'a mut [T],
    work: &[T],
) -> Result<(&'a mut [T], (usize, usize)), Error> {
    ensure(t.is_nonnegative(), Error::Time)?;
    let p = p.get_mut(..states).ok_or(Error::ShortBuffer)?;
    ensure(work.len() >= transient_work_len(states), Error::ShortWork)?;
    check_distribution(p).map(|support| (p, support))
}

/// The first and last states outside which `p` is negligible, if it has no
/// negative entry and sums to 1 but for rounding.
#[inline]
pub fn check_distribution<T: Real>(p: &[T]) -> Result<(usize, usize), Error> {
    T::dispatch(Support(p)).ok_or(Error::NotADistribution)
}

struct Support<'a, T>(&'a [T]);

impl<T: Real> Kernel<T> for Support<'_, T> {
    type Output = Option<(usize, usize)>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Self::Output {
        let (zero, len) = (l.splat(T::ZERO), self.0.len());
        let threshold = l.splat(negligible::<T>() / T::from_u32(len as u32));
        // Each end is a vector's first state, and its lanes that count.
        let (mut state, mut first, mut last, mut least) = (0, (0, 0), (0, 0), zero);
        let mut take = inlined(
            #[inline(always)]
            |x| {
                let lanes = l.bits(l.less(threshold, x));
                last = select_unpredictable(lanes != 0, (state, lanes), last);
                first = select_unpredictable(first.1 == 0, last, first);
                (state, least) = (state + L::WIDTH, l.min(least, x));
                x
            },
        );
        // Each block is short enough for a plain sum.
        let mut total = Sum::default();
        for block in L::arrays(self.0).chunks(256) {
            let mut sum = zero;
            for array in block {
                sum = l.add(sum, take(l.load(array)));
            }
            total.add(l.sum(sum));
        }
        if L::WIDTH > 1 {
            total.add(l.sum(take(l.load_or(self.0.get(len - len % L::WIDTH..)?, T::ZERO))));
        }
        let (low, high) = (first.1.trailing_zeros(), last.1.checked_ilog2()?);
        let support = (first.0 + low as usize, last.0 + high as usize);
        let slack = T::of(if T::SINGLE { 1e-4 } else { 1e-6 });
        (l.least(least) >= T::ZERO && (total.total() - T::ONE).abs() <= slack).then_some(support)
    }
}
