//! The exact solution as a series in P, summed from its highest term down by Clenshaw's method.
//!
//! With `mean` = L t, exp(mean (P - I)) is proportional to the sum of mean^k / k! P^k, for which the
//! method is Horner's. It is also proportional to I_0 + 2 sum I_k T_k(P), with Bessel functions I_k
//! of `mean`, whose degree grows only as the root of `mean`. Miller's recurrence gives those.

use super::space::by_rows;
use super::{Space, floor};
use crate::math::Real;
use crate::math::hint::align_frame;
use crate::math::lanes::{Kernel, Lanes};

/// In Chebyshev's polynomials, or else in powers, which need a short `space`.
pub struct Series<'a, 'b, T, const CHEBYSHEV: bool> {
    /// In rows.
    pub space: &'a mut Space<'b, T>,
    pub mean: T,
    pub degree: u32,
    /// Gets the result.
    pub p: &'a mut [T],
}

impl<T: Real, const CHEBYSHEV: bool> Kernel<T> for Series<'_, '_, T, CHEBYSHEV> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(mut self, l: L) -> Option<()> {
        align_frame();
        by_rows!(self.space.sum.len() / L::WIDTH, |V| self.in_registers::<L, V>(l), else {
            if CHEBYSHEV { self.in_memory(l) } else { None }
        })?;
        // No state has more than the floors of them all.
        let floors = if CHEBYSHEV { 0 } else { 2 * self.space.sum.len() as u32 };
        self.space.unload(l, self.p, floor::<T>() * T::from_u32(floors))
    }
}

impl<T: Real, const CHEBYSHEV: bool> Series<'_, '_, T, CHEBYSHEV> {
    /// Each term's weight, from the top down, and the factor of the sum two terms before it.
    #[inline(always)]
    fn terms(&self) -> impl Iterator<Item = (T, T)> + use<T, CHEBYSHEV> {
        let slope = T::of(if CHEBYSHEV { 2.0 } else { 1.0 }) / self.mean;
        let (mut weight, mut above, mut order) = (T::ONE, T::ZERO, T::from_u32(self.degree));
        (0..self.degree.saturating_add(1)).rev().map(move |k| {
            // A power's weight is kept from becoming subnormal.
            let next = order * slope * weight;
            (weight, above) = (next + if CHEBYSHEV { above } else { T::EPSILON }, weight);
            order -= T::ONE;
            (above, T::of(if k == 0 { -2.0 } else { -1.0 }))
        })
    }

    /// By the three diagonals of P, or of 2 P. They round more than flows do, but take fewer operations.
    #[inline(always)]
    fn in_registers<L: Lanes<T>, const V: usize>(&mut self, l: L) -> Option<()> {
        let (zero, gain) = (l.splat(T::ZERO), l.splat(T::of(if CHEBYSHEV { 2.0 } else { 1.0 })));
        let (up, down) = (rows::<T, L, V>(l, self.space.up)?, rows::<T, L, V>(l, self.space.down)?);
        let mut start = rows::<T, L, V>(l, self.space.sum)?;
        let (mut rise, mut stay, mut fall) = ([zero; V], [zero; V], [zero; V]);
        for i in 0..V {
            rise[i] = l.mul(gain, below(l, &up, i));
            stay[i] = l.mul_add(gain, l.sub(below(l, &down, i), up[i]), gain);
            fall[i] = l.mul(gain, l.sub(zero, down[i]));
            if !CHEBYSHEV {
                start[i] = l.add(start[i], l.splat(floor()));
            }
        }
        let (mut newer, mut older) = ([zero; V], [zero; V]);
        for (weight, back) in self.terms() {
            let x = newer;
            for i in 0..V {
                let mut rest = l.mul(l.splat(weight), start[i]);
                if CHEBYSHEV {
                    rest = l.mul_add(l.splat(back), older[i], rest);
                }
                rest = l.mul_add(stay[i], x[i], rest);
                // A shifted row is ready last.
                newer[i] = if i + 1 < V {
                    l.mul_add(rise[i], below(l, &x, i), l.mul_add(fall[i], x[i + 1], rest))
                } else {
                    l.mul_add(fall[i], l.next(x[0], x[0]), l.mul_add(rise[i], x[i - 1], rest))
                };
            }
            older = x;
        }
        for (row, result) in L::arrays_mut(self.space.sum).iter_mut().zip(newer) {
            l.store(row, result);
        }
        Some(())
    }

    /// By flows, which take one array fewer.
    #[inline(always)]
    fn in_memory<L: Lanes<T>>(&mut self, l: L) -> Option<()> {
        let (terms, two) = (self.terms(), l.splat(T::of(2.0)));
        let Space { up, down, x, lost, sum, .. } = &mut *self.space;
        let (start, last) = (L::arrays(sum), (sum.len() / L::WIDTH).checked_sub(1)?);
        let (up, down) =
            (L::arrays_mut(up).get_mut(..=last)?, L::arrays_mut(down).get_mut(..=last)?);
        for link in up.iter_mut().chain(down.iter_mut()) {
            l.store(link, l.mul(two, l.load(link)));
        }
        x.fill(T::ZERO);
        lost.fill(T::ZERO);
        let (mut newer, mut older) = (L::arrays_mut(x), L::arrays_mut(lost));
        for (weight, back) in terms {
            let (x, slots) = (newer.get(..=last)?, older.get_mut(..=last)?);
            let mut here = l.load(&x[0]);
            let outflow = l.mul(l.load(&up[last]), l.load(&x[last]));
            let outflow = l.mul_add(l.load(&down[last]), l.next(here, here), outflow);
            let mut inflow = l.previous(outflow, outflow);
            let term = [l.splat(weight), l.splat(back)];
            for row in 0..last {
                let above = l.load(&x[row + 1]);
                let flow = l.mul_add(l.load(&down[row]), above, l.mul(l.load(&up[row]), here));
                clenshaw(l, term, start.get(row)?, here, l.sub(inflow, flow), &mut slots[row]);
                (here, inflow) = (above, flow);
            }
            clenshaw(l, term, start.get(last)?, here, l.sub(inflow, outflow), &mut slots[last]);
            (newer, older) = (older, newer);
        }
        L::arrays_mut(sum).iter_mut().zip(newer).for_each(|(sum, row)| *sum = *row);
        Some(())
    }
}

/// One row of one term. `change` is what 2 (P - I) makes of `here`.
#[inline(always)]
fn clenshaw<T: Real, L: Lanes<T>>(
    l: L,
    [weight, back]: [L::Vector; 2],
    start: &L::Array,
    here: L::Vector,
    change: L::Vector,
    older: &mut L::Array,
) {
    let rest = l.mul_add(back, l.load(older), l.mul_add(weight, l.load(start), l.add(here, here)));
    l.store(older, l.add(rest, change));
}

#[inline(always)]
fn rows<T: Real, L: Lanes<T>, const V: usize>(l: L, values: &[T]) -> Option<[L::Vector; V]> {
    let mut vectors = [l.splat(T::ZERO); V];
    for (vector, row) in vectors.iter_mut().zip(L::arrays(values).first_chunk::<V>()?) {
        *vector = l.load(row);
    }
    Some(vectors)
}

/// The states just below those of row `i`. The shift may wrap, as the last state has no link.
#[inline(always)]
fn below<T: Real, L: Lanes<T>, const V: usize>(l: L, x: &[L::Vector; V], i: usize) -> L::Vector {
    if i > 0 { x[i - 1] } else { l.previous(x[V - 1], x[V - 1]) }
}
