//! Checking and rescaling the caller's distribution.

use super::transient_work_len;
use crate::error::{Error, ensure};
use crate::math::Real;
use crate::math::sum::Sum;

/// A mass whose loss is well below rounding.
#[inline(always)]
pub fn negligible<T: Real>() -> T {
    T::EPSILON * T::of(1.0 / 256.0)
}

/// Compensated between blocks: a plain `f32` sum of many states stalls far from the total.
#[inline(never)]
fn sum<T: Real>(values: &[T]) -> T {
    let mut total = Sum::default();
    for block in values.chunks(8) {
        total.add(block.iter().fold(T::ZERO, |sum, &x| sum + x));
    }
    total.total()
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

/// The first `states` of `p`, if the inputs that every solver takes are sound.
#[inline]
pub fn checked<'a, T: Real>(
    states: usize,
    t: T,
    p: &'a mut [T],
    work: &[T],
) -> Result<&'a mut [T], Error> {
    ensure(t.is_nonnegative(), Error::Time)?;
    let p = p.get_mut(..states).ok_or(Error::ShortBuffer)?;
    ensure(work.len() >= transient_work_len(states), Error::ShortWork)?;
    check_distribution(p)?;
    Ok(p)
}

/// `Ok` if `p` has no negative entry and sums to 1 but for rounding.
#[inline]
pub fn check_distribution<T: Real>(p: &[T]) -> Result<(), Error> {
    let slack = T::of(if T::SINGLE { 1e-4 } else { 1e-6 });
    let signs = p.iter().fold(true, |sound, &x| sound & (x >= T::ZERO));
    ensure(signs && (sum(p) - T::ONE).abs() <= slack, Error::NotADistribution)
}

/// The first and last states of `p` once its negligible tails are left out.
pub fn support<T: Real>(p: &[T]) -> (usize, usize) {
    let counts = |mass: &mut T, x: &T| {
        // Skipping zeros keeps the long empty stretches off the chain of additions.
        *x > T::ZERO && {
            *mass += *x;
            *mass > negligible()
        }
    };
    let (mut below, mut above) = (T::ZERO, T::ZERO);
    let first = p.iter().position(|x| counts(&mut below, x)).unwrap_or(0);
    let last = p.iter().rposition(|x| counts(&mut above, x)).unwrap_or(0);
    (first, last)
}
