//! The arrays that a polynomial is evaluated in.

use super::floor;
use crate::chain::Part;
use crate::math::Real;
use crate::math::lanes::{HOST, Kernel, Lanes, Scalar, inlined};
use crate::math::sum::Sum;
use core::hint::select_unpredictable;

/// A work buffer of this length holds the rows of any chain too short for its own to hold them.
pub const LEAST_WORK: usize = 96;

/// The numbers of rows that are kept in registers. Fewer are rounded up to one of these.
pub(super) const UNROLLED: [usize; 4] = [2, 4, 7, 10];

/// The most states in rows. Their masks count states in reals, and `f32` counts no further.
const MOST_IN_ROWS: usize = 1 << 24;

/// Evaluates `$few` with the constant `$V` as the number of rows, if a loop over them is unrolled.
macro_rules! by_rows {
    ($rows:expr, |$V:ident| $few:expr, else $many:expr) => {
        by_rows!(@ $rows, $V, $few, $many, 0 1 2 3)
    };
    (@ $rows:expr, $V:ident, $few:expr, $many:expr, $($index:literal)*) => {
        match $rows {
            $(rows if rows == super::space::UNROLLED[$index] => {
                const $V: usize = super::space::UNROLLED[$index];
                $few
            })*
            _ => $many,
        }
    };
}
pub(super) use by_rows;

/// The arrays may be longer than the chain, and hold zeros beyond it.
pub struct Space<'a, T> {
    /// The chance of a move from n to n + 1.
    pub(super) up: &'a mut [T],
    /// Minus the chance of a move from n + 1 to n.
    pub(super) down: &'a mut [T],
    /// The start, and then the result.
    pub(super) sum: &'a mut [T],
    /// Two more arrays. In rows they start with any value, and are empty if the rows fit in registers.
    pub(super) x: &'a mut [T],
    pub(super) lost: &'a mut [T],
    /// With r rows, state n is in lane n / r of row n % r. The neighbours of a row are then whole
    /// rows, and a product needs only two shifts. False for the natural order.
    pub(super) is_in_rows: bool,
}

/// The kernel that lays out a start `p`, and the chances of I + Q / `rate`, in `work`.
pub(in crate::chain) struct Layout<'a, 'b, T, R> {
    pub part: &'b Part<'b, R>,
    pub rate: T,
    pub p: &'b [T],
    pub work: &'a mut [T],
    /// The most rows that are worth having, at four lanes or more. Past them, the order is natural.
    pub most_rows: usize,
}

impl<'a, T: Real, R: Fn(usize) -> (T, T)> Kernel<T> for Layout<'a, '_, T, R> {
    type Output = Option<Space<'a, T>>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Self::Output {
        if HOST && self.p.len() <= self.most_rows.saturating_mul(L::WIDTH.max(4)) {
            self.in_rows(l)
        } else {
            self.in_order()
        }
    }
}

impl<'a, T: Real, R: Fn(usize) -> (T, T)> Layout<'a, '_, T, R> {
    /// Padded to whole cache lines if `work` has the room. `x` has at least one zero beyond the
    /// length of the others.
    #[inline(always)]
    fn in_order(self) -> Option<Space<'a, T>> {
        let Self { part, rate, p, work, .. } = self;
        let (line, each) = (64 / size_of::<T>(), T::ONE / rate);
        let padded = p.len().next_multiple_of(line);
        let is_padded = HOST && 5 * padded + line <= work.len();
        let (len, spare) = if is_padded { (padded, line) } else { (p.len(), 1) };
        let space = Space::new(len, [len + spare, len], false, work)?;
        for (n, &p) in p.iter().enumerate() {
            let (up, down) = part.rates(part.first + n);
            *space.up.get_mut(n)? = kept(Scalar, up * each);
            *space.sum.get_mut(n)? = kept(Scalar, p);
            if let Some(slot) = space.down.get_mut(n.wrapping_sub(1)) {
                *slot = -kept(Scalar, down * each);
            }
        }
        Some(space)
    }

    #[inline(always)]
    fn in_rows<L: Lanes<T>>(self, l: L) -> Option<Space<'a, T>> {
        let Self { part, rate, p, work, .. } = self;
        (!T::SINGLE || p.len() <= MOST_IN_ROWS).then_some(())?;
        let (rows, last) = (p.len().div_ceil(L::WIDTH), p.len().checked_sub(1)?);
        let unrolled = UNROLLED.iter().rfold(0, |fit, &n| select_unpredictable(rows <= n, n, fit));
        let rows = rows.max(unrolled);
        let len = rows * L::WIDTH;
        let space = Space::new(len, [if unrolled == 0 { len } else { 0 }; 2], true, work)?;
        let (zero, each) = (l.splat(T::ZERO), l.splat(T::ONE / rate));
        // A lane past the end reads the last state, and is then masked.
        let (first, end) = (part.first as u32, (part.first + last) as u32);
        let (stride, rest) =
            (l.splat(-T::from_u32(rows as u32)), l.splat(T::from_u32(last as u32)));
        let after = l.mul_add(l.ordinals(), stride, rest);
        let mut row = zero;
        let links = L::arrays_mut(space.up).iter_mut().zip(L::arrays_mut(space.down));
        for ((up, down), n) in links.zip(first..) {
            let rates =
                |n: u32, lane| (part.rates)((n + lane as u32 * rows as u32).min(end) as usize);
            let (births, deaths) =
                (l.gather(|lane| rates(n, lane).0), l.gather(|lane| rates(n + 1, lane).1));
            // A rate that leads out of the chain may be any value, even an infinity.
            let has_link = l.less(row, after);
            let births = l.select(has_link, births, zero);
            let deaths = l.select(has_link, deaths, zero);
            l.store(up, kept(l, l.mul(births, each)));
            l.store(down, l.sub(zero, kept(l, l.mul(deaths, each))));
            row = l.add(row, l.splat(T::ONE));
        }
        row = zero;
        for (n, start) in L::arrays_mut(space.sum).iter_mut().enumerate() {
            let p = l.gather(|lane| p[(n + lane * rows).min(last)]);
            l.store(start, l.select(l.less_or_equal(row, after), kept(l, p), zero));
            row = l.add(row, l.splat(T::ONE));
        }
        Some(space)
    }
}

/// Zero for a chance that moves no mass that matters, and would make subnormal products.
#[inline(always)]
pub(in crate::chain) fn kept<T: Real, L: Lanes<T>>(l: L, chance: L::Vector) -> L::Vector {
    l.select(l.less(chance, l.splat(floor())), l.splat(T::ZERO), chance)
}

impl<'a, T: Real> Space<'a, T> {
    /// Aligns the arrays to a cache line, if `work` has the room.
    #[inline(always)]
    fn new(len: usize, more: [usize; 2], is_in_rows: bool, work: &'a mut [T]) -> Option<Self> {
        let all = 3 * len + more[0] + more[1];
        let skip = if HOST { work.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>() } else { 0 };
        let skip = skip.min(work.len().checked_sub(all)?);
        let work = work.get_mut(skip..skip + all)?;
        if !is_in_rows {
            work.fill(T::ZERO);
        }
        let (up, work) = work.split_at_mut_checked(len)?;
        let (down, work) = work.split_at_mut_checked(len)?;
        let (sum, work) = work.split_at_mut_checked(len)?;
        let (lost, x) = work.split_at_mut_checked(more[1])?;
        Some(Self { up, down, sum, x, lost, is_in_rows })
    }

    /// Whether the arrays are rows that fit in registers.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.x.is_empty()
    }

    /// Whether arrays in the natural order are whole vectors of any width.
    #[inline(always)]
    pub(super) fn is_padded(&self) -> bool {
        self.x.len() > self.sum.len() + 1
    }

    /// Writes the rows of the result to `p` as a distribution, less what is below `noise` times their sum.
    #[inline(always)]
    pub(super) fn unload<L: Lanes<T>>(&self, l: L, p: &mut [T], noise: T) -> Option<()> {
        let (rows, last, zero) = (L::arrays(self.sum), p.len().checked_sub(1)?, l.splat(T::ZERO));
        // Each block is short enough for a plain sum.
        let mut total = Sum::default();
        for block in rows.chunks(64) {
            let mut sum = zero;
            for row in block {
                sum = l.add(sum, l.max(l.load(row), zero));
            }
            total.add(l.sum(sum));
        }
        let (least, total) = (l.splat(total.total() * noise), l.splat(total.total()));
        let mut write = inlined(
            #[inline(always)]
            |row: usize| {
                let values = l.load(rows.get(row)?);
                let values = l.select(l.less(least, values), l.div(values, total), zero);
                for (lane, &value) in l.to_array(values).as_ref().iter().enumerate().rev() {
                    *p.get_mut((row + lane * rows.len()).min(last))? = value;
                }
                Some(())
            },
        );
        for row in 0..rows.len() {
            write(row)?;
        }
        // The lanes past the end land on the last state, so its row is written again.
        write((last as u32).checked_rem(rows.len() as u32)? as usize)
    }
}
