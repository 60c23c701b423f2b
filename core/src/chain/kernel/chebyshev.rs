//! The exact solution as a Chebyshev series in P, whose degree grows as the root of `mean` = L t.
//!
//! exp(mean (P - I)) is proportional to I_0 + 2 sum I_k T_k(P), with Bessel functions I_k of `mean`.
//! Miller's recurrence gives them from the top down, the order in which Clenshaw's sum takes them.

use super::registers::{gather, scatter};
use super::{Space, floor};
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};

pub struct Series<'a, T> {
    pub p: &'a mut [T],
    /// Padded.
    pub space: Space<'a, T>,
    pub mean: T,
    pub degree: u32,
}

impl<T: Real> Kernel<T> for Series<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) {
        for (start, &p) in self.space.sum.iter_mut().zip(&*self.p) {
            *start = if p < floor() { T::ZERO } else { p };
        }
        match self.p.len().div_ceil(L::WIDTH) {
            _ if L::WIDTH == 1 => self.in_memory(l),
            ..=2 => self.in_registers::<L, 2>(l),
            3..=4 => self.in_registers::<L, 4>(l),
            5..=7 => self.in_registers::<L, 7>(l),
            8..=13 => self.in_registers::<L, 13>(l),
            _ => self.in_memory(l),
        }
    }
}

impl<T: Real> Series<'_, T> {
    /// In the layout of [`registers`](super::registers), and by the three diagonals of 2 P: the
    /// series' bound on rounding does not need flows.
    #[inline(always)]
    fn in_registers<L: Lanes<T>, const V: usize>(self, l: L) {
        let (zero, two) = (l.splat(T::ZERO), l.splat(T::of(2.0)));
        let up = gather::<T, L, V>(l, self.space.up);
        let down = gather::<T, L, V>(l, self.space.down);
        let start = gather::<T, L, V>(l, self.space.sum);
        let (mut rise, mut stay, mut fall) = ([zero; V], [zero; V], [zero; V]);
        for i in 0..V {
            rise[i] = l.mul(two, below(l, &up, i));
            stay[i] = l.mul_add(two, l.sub(below(l, &down, i), up[i]), two);
            fall[i] = l.mul(l.splat(T::of(-2.0)), down[i]);
        }
        let (mut newer, mut older) = ([zero; V], [zero; V]);
        let (mut weight, mut above, slope) = (T::ONE, T::ZERO, T::of(2.0) / self.mean);
        for k in (0..self.degree.saturating_add(1)).rev() {
            if k == 0 {
                for older in &mut older {
                    *older = l.mul(two, *older);
                }
            }
            let x = newer;
            for i in 0..V {
                let next = if i + 1 < V { x[i + 1] } else { l.next(x[0], x[0]) };
                let rest = l.mul_add(l.splat(weight), start[i], l.mul(l.splat(-T::ONE), older[i]));
                let inner = l.mul_add(rise[i], below(l, &x, i), l.mul_add(stay[i], x[i], rest));
                newer[i] = l.mul_add(fall[i], next, inner);
            }
            older = x;
            (weight, above) = (above + T::from_u32(k) * slope * weight, weight);
        }
        scatter(l, &newer, self.p);
    }

    #[inline(always)]
    fn in_memory<L: Lanes<T>>(self, l: L) {
        let (p, Space { up, down, x, lost, sum: start }) = (self.p, self.space);
        let (up, down, start) = (L::arrays(up), L::arrays(down), L::arrays(start));
        let (mut newer, mut older) = (x, lost);
        let (mut weight, mut above, slope) = (T::ONE, T::ZERO, T::of(2.0) / self.mean);
        let (zero, two) = (l.splat(T::ZERO), l.splat(T::of(2.0)));
        for k in (0..self.degree.saturating_add(1)).rev() {
            let (share, back) = (l.splat(weight), l.splat(T::of(if k == 0 { -2.0 } else { -1.0 })));
            let mut inputs = L::arrays(newer).iter();
            let Some(first) = inputs.next() else { return };
            let (mut here, mut below) = (l.load(first), zero);
            for (((slot, up), down), start) in
                L::arrays_mut(older).iter_mut().zip(up).zip(down).zip(start)
            {
                let next = if let Some(next) = inputs.next() { l.load(next) } else { zero };
                let flow = l.mul_add(l.load(down), l.next(here, next), l.mul(l.load(up), here));
                let rest = l.mul_add(back, l.load(slot), l.mul(share, l.load(start)));
                let change = l.sub(l.previous(below, flow), flow);
                l.store(slot, l.mul_add(two, change, l.mul_add(two, here, rest)));
                (here, below) = (next, flow);
            }
            (newer, older) = (older, newer);
            (weight, above) = (above + T::from_u32(k) * slope * weight, weight);
        }
        p.iter_mut().zip(newer).for_each(|(p, x)| *p = *x);
    }
}

/// The states just below those of vector `i`. The shift may wrap, as the last state has no link.
#[inline(always)]
fn below<T: Real, L: Lanes<T>, const V: usize>(l: L, x: &[L::Vector; V], i: usize) -> L::Vector {
    if i > 0 { x[i - 1] } else { l.previous(x[V - 1], x[V - 1]) }
}
