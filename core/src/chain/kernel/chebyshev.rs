//! The exact solution as a Chebyshev series in P, whose degree grows as the root of `mean` = L t.
//!
//! exp(mean (P - I)) is proportional to I_0 + 2 sum I_k T_k(P), with Bessel functions I_k of `mean`.
//! Miller's recurrence gives them from the top down, the order in which Clenshaw's sum takes them.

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
        let (p, Space { up, down, x, lost, sum: start }) = (self.p, self.space);
        for (start, &p) in start.iter_mut().zip(&*p) {
            *start = if p < floor() { T::ZERO } else { p };
        }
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
