//! A short chain, laid out in rows. A few rows stay in registers, and more in the nearest cache.

use super::space::by_rows;
use super::{FLOOR_PERIOD, Plan, Space, floor};
use crate::math::Real;
use crate::math::lanes::{Lanes, inlined};

/// Leaves the result in `space.sum`, up to a factor.
#[inline(always)]
pub fn run<T: Real, L: Lanes<T>>(l: L, plan: &mut Plan<T>, space: &mut Space<'_, T>) -> Option<()> {
    let (up, down, sum) = (L::arrays(space.up), L::arrays(space.down), L::arrays_mut(space.sum));
    let len = sum.len();
    by_rows!(len, |V| in_registers::<T, L, V>(l, plan, up, down, sum), else {
        let x = L::arrays_mut(space.x).get_mut(..len)?;
        Rows { up: up.get(..len)?, down: down.get(..len)?, x, sum }.evaluate(l, plan)
    })
}

/// The same code on local copies, whose loops the compiler unrolls.
#[inline(always)]
fn in_registers<T: Real, L: Lanes<T>, const V: usize>(
    l: L,
    plan: &mut Plan<T>,
    up: &[L::Array],
    down: &[L::Array],
    result: &mut [L::Array],
) -> Option<()> {
    let result = result.first_chunk_mut::<V>()?;
    let (up, down) = (*up.first_chunk::<V>()?, *down.first_chunk::<V>()?);
    let (mut x, mut sum) = (*result, *result);
    Rows { up: &up, down: &down, x: &mut x, sum: &mut sum }.evaluate(l, plan)?;
    *result = sum;
    Some(())
}

/// All of one length.
struct Rows<'a, A> {
    up: &'a [A],
    down: &'a [A],
    /// The start times the current power of P.
    x: &'a mut [A],
    /// The weighted sum of the powers so far.
    sum: &'a mut [A],
}

impl<A> Rows<'_, A> {
    #[inline(always)]
    fn evaluate<T: Real, L: Lanes<T, Array = A>>(
        &mut self,
        l: L,
        plan: &mut Plan<T>,
    ) -> Option<()> {
        let (mut weights, mut scale) = (plan.weights, T::ONE);
        for _ in 0..plan.rounds {
            weights.rewind();
            for (x, sum) in self.x.iter_mut().zip(&*self.sum) {
                l.store(x, l.mul_add(l.load(sum), l.splat(scale), l.splat(floor())));
            }
            for power in 0..weights.first {
                self.add_floor(l, power.is_multiple_of(FLOOR_PERIOD as u32));
                self.multiply(l, None)?;
            }
            for (sum, x) in self.sum.iter_mut().zip(&*self.x) {
                l.store(sum, l.load(x));
            }
            // Two powers join the sum at once, since stores are what limits the loop.
            let (mut total, mut left) = (T::ONE, weights.last.saturating_sub(weights.first));
            while left > 0 {
                self.add_floor(l, left.is_multiple_of(FLOOR_PERIOD as u32));
                let mut pair = [T::ZERO; 2];
                if left.is_multiple_of(2) {
                    pair[0] = weights.advance();
                    self.multiply(l, None)?;
                }
                pair[1] = weights.advance();
                self.multiply(l, Some(pair))?;
                (total, left) = (total + (pair[0] + pair[1]), (left - 1) & !1);
            }
            scale = T::ONE / total;
        }
        Some(())
    }

    #[inline(always)]
    fn add_floor<T: Real, L: Lanes<T, Array = A>>(&mut self, l: L, is_due: bool) {
        if is_due {
            for x in self.x.iter_mut() {
                l.store(x, l.add(l.load(x), l.splat(floor())));
            }
        }
    }

    /// Multiplies `x` by P. With `weights`, adds `x` to `sum` as it was and as it becomes.
    #[inline(always)]
    fn multiply<T: Real, L: Lanes<T, Array = A>>(
        &mut self,
        l: L,
        weights: Option<[T; 2]>,
    ) -> Option<()> {
        let Self { up, down, x, sum } = self;
        // The shifts may wrap around, because nothing flows out of the last state. Forming the
        // flows into the first row anew is faster than waiting for those of the last, and shifting them.
        let last = x.len().checked_sub(1)?;
        let mut here = l.load(x.first()?);
        let (top, rise, fall) = (l.load(&x[last]), l.load(up.get(last)?), l.load(down.get(last)?));
        let outflow = l.mul_add(fall, l.next(here, here), l.mul(rise, top));
        let rising = l.mul(l.previous(rise, rise), l.previous(top, top));
        let mut inflow = l.mul_add(l.previous(fall, fall), here, rising);
        let (up, down, sum) = (up.get(..=last)?, down.get(..=last)?, sum.get_mut(..=last)?);
        let mut advance = inlined(
            #[inline(always)]
            |row: usize| {
                let above = l.load(x.get(row + 1)?);
                let flow =
                    l.mul_add(l.load(down.get(row)?), above, l.mul(l.load(up.get(row)?), here));
                settle(l, here, l.sub(inflow, flow), x.get_mut(row)?, sum.get_mut(row)?, weights);
                (here, inflow) = (above, flow);
                Some(())
            },
        );
        // Two rows a turn, since the loop's own instructions are a third of a row's.
        let mut row = 0;
        while row + 1 < last {
            advance(row)?;
            advance(row + 1)?;
            row += 2;
        }
        if row < last {
            advance(row)?;
        }
        settle(l, here, l.sub(inflow, outflow), &mut x[last], sum.get_mut(last)?, weights);
        Some(())
    }
}

#[inline(always)]
fn settle<T: Real, L: Lanes<T>>(
    l: L,
    here: L::Vector,
    change: L::Vector,
    x: &mut L::Array,
    sum: &mut L::Array,
    weights: Option<[T; 2]>,
) {
    let value = l.add(here, change);
    l.store(x, value);
    if let Some([before, after]) = weights {
        l.store(
            sum,
            l.mul_add(l.splat(after), value, l.mul_add(l.splat(before), here, l.load(sum))),
        );
    }
}
