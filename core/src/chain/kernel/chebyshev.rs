//! The exact solution as a Chebyshev series in P, whose degree grows as the root of `mean` = L t.
//!
//! exp(mean (P - I)) is proportional to I_0 + 2 sum I_k T_k(P), with Bessel functions I_k of `mean`.
//! Miller's recurrence gives them from the top down, the order in which Clenshaw's sum takes them.

use super::Space;
use crate::math::Real;
use crate::math::lanes::{Kernel, Lanes};

pub struct Series<'a, T> {
    /// In rows.
    pub space: Space<'a, T>,
    /// L.
    pub rate: T,
    pub mean: T,
    pub degree: u32,
    /// Gets the result, up to a factor.
    pub p: &'a mut [T],
}

impl<T: Real> Kernel<T> for Series<'_, T> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(mut self, l: L) -> Option<()> {
        self.space.scale(l, self.rate);
        match self.space.sum.len() / L::WIDTH {
            2 => self.in_registers::<L, 2>(l),
            4 => self.in_registers::<L, 4>(l),
            7 => self.in_registers::<L, 7>(l),
            _ => self.in_memory(l),
        }?;
        self.space.unload(self.p, T::ONE)
    }
}

impl<T: Real> Series<'_, T> {
    /// Each term's weight, from the top down, and the factor of the sum two terms before it.
    #[inline(always)]
    fn terms(&self) -> impl Iterator<Item = (T, T)> + use<T> {
        let (mut weight, mut above, slope) = (T::ONE, T::ZERO, T::of(2.0) / self.mean);
        (0..self.degree.saturating_add(1)).rev().map(move |k| {
            (weight, above) = (above + T::from_u32(k) * slope * weight, weight);
            (above, T::of(if k == 0 { -2.0 } else { -1.0 }))
        })
    }

    /// By the three diagonals of 2 P: the series' bound on rounding does not need flows.
    #[inline(always)]
    fn in_registers<L: Lanes<T>, const V: usize>(&mut self, l: L) -> Option<()> {
        let (zero, two) = (l.splat(T::ZERO), l.splat(T::of(2.0)));
        let (up, down) = (rows::<T, L, V>(l, self.space.up)?, rows::<T, L, V>(l, self.space.down)?);
        let start = rows::<T, L, V>(l, self.space.sum)?;
        let (mut rise, mut stay, mut fall) = ([zero; V], [zero; V], [zero; V]);
        for i in 0..V {
            rise[i] = l.mul(two, below(l, &up, i));
            stay[i] = l.mul_add(two, l.sub(below(l, &down, i), up[i]), two);
            fall[i] = l.mul(l.splat(T::of(-2.0)), down[i]);
        }
        let (mut newer, mut older) = ([zero; V], [zero; V]);
        for (weight, back) in self.terms() {
            let x = newer;
            for i in 0..V {
                let next = if i + 1 < V { x[i + 1] } else { l.next(x[0], x[0]) };
                let rest = l.mul_add(l.splat(back), older[i], l.mul(l.splat(weight), start[i]));
                let inner = l.mul_add(rise[i], below(l, &x, i), l.mul_add(stay[i], x[i], rest));
                newer[i] = l.mul_add(fall[i], next, inner);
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
        let Space { up, down, x, lost, sum, .. } = &mut self.space;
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
