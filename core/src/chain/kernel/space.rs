//! The arrays that a polynomial is evaluated in.

use super::floor;
use crate::math::Real;
use crate::math::lanes::{HOST, Lanes};
use core::hint::select_unpredictable;

/// A work buffer of this length holds the rows of any chain too short for its own to hold them.
pub const LEAST_WORK: usize = 96;

/// The most rows that are kept in registers.
const REGISTERS: usize = 7;

/// The arrays start as zeros, and may be longer than the chain.
pub struct Space<'a, T> {
    /// The rate of moves from n to n + 1, and once scaled their chance.
    pub up: &'a mut [T],
    /// The rate of moves from n + 1 to n, and once scaled minus their chance.
    pub down: &'a mut [T],
    /// The start, and then the result.
    pub sum: &'a mut [T],
    /// Two more arrays. In rows they start with any value, and are empty if the rows fit in registers.
    pub(super) x: &'a mut [T],
    pub(super) lost: &'a mut [T],
    /// With r rows of this width, state n is in lane n / r of row n % r. The neighbours of a row are
    /// then whole rows, and a product needs only two shifts. `None` for the natural order.
    pub(super) width: Option<usize>,
}

impl<'a, T: Real> Space<'a, T> {
    /// In the natural order, padded to whole cache lines if `work` has the room.
    /// `x` has at least one zero beyond the length of the others.
    #[inline(always)]
    pub fn in_order(states: usize, work: &'a mut [T]) -> Option<Self> {
        let line = 64 / size_of::<T>();
        let padded = states.next_multiple_of(line);
        let is_padded = HOST && 5 * padded + line <= work.len();
        let (len, spare) = if is_padded { (padded, line) } else { (states, 1) };
        Self::new(len, [len + spare, len], None, work)
    }

    #[inline(always)]
    pub fn in_rows(states: usize, width: usize, work: &'a mut [T]) -> Option<Self> {
        let rows = (states + width - 1) >> width.trailing_zeros();
        let len = width * if rows > 4 { rows.max(REGISTERS) } else { rows.next_multiple_of(2) };
        Self::new(len, [if rows > REGISTERS { len } else { 0 }; 2], Some(width), work)
    }

    /// Aligns the arrays to a cache line, if `work` has the room.
    #[inline(always)]
    fn new(len: usize, more: [usize; 2], width: Option<usize>, work: &'a mut [T]) -> Option<Self> {
        let all = 3 * len + more[0] + more[1];
        let skip = if HOST { work.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>() } else { 0 };
        let skip = skip.min(work.len().checked_sub(all)?);
        let work = work.get_mut(skip..skip + all)?;
        work.get_mut(..if width.is_some() { 3 * len } else { all })?.fill(T::ZERO);
        let (up, work) = work.split_at_mut_checked(len)?;
        let (down, work) = work.split_at_mut_checked(len)?;
        let (sum, work) = work.split_at_mut_checked(len)?;
        let (lost, x) = work.split_at_mut_checked(more[1])?;
        Some(Self { up, down, sum, x, lost, width })
    }

    /// Whether arrays in the natural order are whole vectors of any width.
    #[inline(always)]
    pub(super) fn is_padded(&self) -> bool {
        self.x.len() > self.sum.len() + 1
    }

    /// The index of each state in turn.
    #[inline(always)]
    pub fn slots(&self) -> impl Iterator<Item = usize> + use<T> {
        let (width, len, mut slot) = (self.width.unwrap_or(1), self.sum.len(), 0);
        core::iter::repeat_with(move || {
            let next = slot + width;
            let wraps = HOST && next >= len;
            core::mem::replace(
                &mut slot,
                select_unpredictable(wraps, next.wrapping_sub(len - 1), next),
            )
        })
    }

    /// Turns the rates into the chances of I + Q / `rate`.
    #[inline(always)]
    pub(super) fn scale<L: Lanes<T>>(&mut self, l: L, rate: T) {
        let (zero, floor, each) = (l.splat(T::ZERO), l.splat(floor()), T::ONE / rate);
        let links = L::arrays_mut(self.up).iter_mut().zip(L::arrays_mut(self.down));
        for ((up, down), start) in links.zip(L::arrays_mut(self.sum)) {
            for (array, factor) in [(up, each), (down, -each), (start, T::ONE)] {
                // Less moves no mass that matters, and would make subnormal products.
                let value = l.mul(l.load(array), l.splat(factor));
                l.store(array, l.select(l.less(l.abs(value), floor), zero, value));
            }
        }
    }

    /// Writes the result to `p`, times `scale`.
    #[inline(always)]
    pub(super) fn unload(&self, p: &mut [T], scale: T) -> Option<()> {
        for (p, slot) in p.iter_mut().zip(self.slots()) {
            *p = *self.sum.get(slot)? * scale;
        }
        Some(())
    }
}
