//! A chain of any length, in memory and in its natural order. Only the window of states that hold
//! mass is visited.

use super::{FLOOR_PERIOD, Plan, Space, floor};
use crate::math::Real;
use crate::math::lanes::{HOST, Lanes};
use core::ops::Range;

/// The products done between two looks at the window.
const BATCH: u32 = if HOST { 32 } else { 4 };

/// The bytes of each array that a batch of products works on while they are in the nearest cache.
const TILE: usize = 4096;

struct Arrays<'a, A> {
    up: &'a [A],
    down: &'a [A],
    x: &'a mut [A],
    lost: &'a mut [A],
    sum: &'a mut [A],
}

#[inline(always)]
pub fn run<T: Real, L: Lanes<T>>(l: L, plan: &mut Plan<T>, space: &mut Space<'_, T>) -> Option<()> {
    let Space { up, down, x, lost, sum, .. } = space;
    let mut arrays = Arrays {
        up: L::arrays(up),
        down: L::arrays(down),
        x: L::arrays_mut(x),
        lost: L::arrays_mut(lost),
        sum: L::arrays_mut(sum),
    };
    let len = arrays.sum.len();
    let mut scale = T::ONE;
    for _ in 0..plan.rounds {
        let weights = &mut plan.weights;
        weights.rewind();
        let first_weight = l.splat(if weights.first == 0 { T::ONE } else { T::ZERO });
        for (x, sum) in arrays.x.iter_mut().zip(arrays.sum.iter_mut()) {
            let start = l.mul(l.load(sum), l.splat(scale));
            l.store(x, start);
            l.store(sum, l.mul(start, first_weight));
        }
        let (mut window, mut power, mut total) = (0..len, 0, T::ONE);
        while power < weights.last {
            let mut batch = [T::ZERO; BATCH as usize];
            let batch = batch.get_mut(..BATCH.min(weights.last - power) as usize)?;
            for weight in batch.iter_mut() {
                power += 1;
                if power > weights.first {
                    *weight = weights.advance();
                    total += *weight;
                } else if power == weights.first {
                    *weight = T::ONE;
                }
            }
            if HOST || plan.rounds == 1 {
                window = trim(l, arrays.x, window, power)?;
            }
            let spread = batch.len().div_ceil(L::WIDTH);
            window = window.start.saturating_sub(spread)..len.min(window.end + spread);
            multiply(l, &mut arrays, window.clone(), batch, plan.compensated)?;
        }
        scale = T::ONE / total;
    }
    Some(())
}

/// Zeroes the ends of the window that hold next to nothing, and gives what is left.
#[inline(always)]
fn trim<T: Real, L: Lanes<T>>(
    l: L,
    x: &mut [L::Array],
    mut window: Range<usize>,
    power: u32,
) -> Option<Range<usize>> {
    // The floors added so far must not count as mass, or they would widen the window.
    let floors = if HOST { power.min(1 << 19) / 4 } else { 0 };
    let least = l.splat(floor::<T>() * T::from_u32(64 + floors));
    for from_top in (0..2).map(|side| side == 1) {
        while !window.is_empty() {
            let end = x.get_mut(if from_top { window.end - 1 } else { window.start })?;
            if l.any(l.less(least, l.abs(l.load(end)))) {
                break;
            }
            *end = L::Array::default();
            if from_top {
                window.end -= 1;
            } else {
                window.start += 1;
            }
        }
    }
    Some(window)
}

/// One product for each weight. All of them are done on a tile before the next tile is touched,
/// each a vector behind the one before it, whose result it needs.
#[inline(always)]
fn multiply<T: Real, L: Lanes<T>>(
    l: L,
    arrays: &mut Arrays<'_, L::Array>,
    window: Range<usize>,
    weights: &[T],
    compensated: bool,
) -> Option<()> {
    let zero = l.splat(T::ZERO);
    if !HOST {
        for &weight in weights {
            sweep(l, arrays, window.clone(), zero, weight, compensated)?;
        }
        return Some(());
    }
    let mut flows = [zero; BATCH as usize];
    let mut start = window.start;
    while start < window.end + weights.len() {
        let end = start + TILE / size_of::<L::Array>();
        for (lag, (flow, &weight)) in flows.iter_mut().zip(weights).enumerate() {
            let tile = start.saturating_sub(lag).max(window.start)..(end - lag).min(window.end);
            if !tile.is_empty() {
                if lag.is_multiple_of(FLOOR_PERIOD) {
                    for x in arrays.x.get_mut(tile.clone())? {
                        l.store(x, l.add(l.load(x), l.splat(floor())));
                    }
                }
                *flow = sweep(l, arrays, tile, *flow, weight, compensated)?;
            }
        }
        start = end;
    }
    Some(())
}

/// One product on `range`, given the flows of the vector below it. Gives those of its last vector.
#[inline(always)]
fn sweep<T: Real, L: Lanes<T>>(
    l: L,
    arrays: &mut Arrays<'_, L::Array>,
    range: Range<usize>,
    below: L::Vector,
    weight: T,
    compensated: bool,
) -> Option<L::Vector> {
    if compensated {
        sweep_as::<T, L, true, true>(l, arrays, range, below, weight)
    } else if !HOST {
        let (up, down) = (arrays.up.get(range.clone())?, arrays.down.get(range.clone())?);
        let x = arrays.x.get_mut(range.start..range.end + 1)?;
        sweep_on_chip(l, up, down, x, arrays.sum.get_mut(range)?, weight)
    } else if weight == T::ZERO {
        sweep_as::<T, L, false, false>(l, arrays, range, below, weight)
    } else {
        sweep_as::<T, L, false, true>(l, arrays, range, below, weight)
    }
}

#[inline(always)]
fn sweep_as<T: Real, L: Lanes<T>, const COMPENSATED: bool, const WEIGHTED: bool>(
    l: L,
    arrays: &mut Arrays<'_, L::Array>,
    range: Range<usize>,
    mut below: L::Vector,
    weight: T,
) -> Option<L::Vector> {
    let (up, down) = (arrays.up.get(range.clone())?, arrays.down.get(range.clone())?);
    let (lost, sum) = (arrays.lost.get_mut(range.clone())?, arrays.sum.get_mut(range.clone())?);
    let (mut slot, rest) = arrays.x.get_mut(range.start..range.end + 1)?.split_first_mut()?;
    let mut here = l.load(slot);
    for ((((next_slot, up), down), lost), sum) in
        rest.iter_mut().zip(up).zip(down).zip(lost).zip(sum)
    {
        let next = l.load(next_slot);
        let flow = l.mul_add(l.load(down), l.next(here, next), l.mul(l.load(up), here));
        let mut change = l.sub(l.previous(below, flow), flow);
        if COMPENSATED {
            change = l.add(change, l.load(lost));
        }
        let value = l.add(here, change);
        if COMPENSATED {
            l.store(lost, l.sub(change, l.sub(value, here)));
        }
        if WEIGHTED {
            l.store(sum, l.mul_add(l.splat(weight), value, l.load(sum)));
        }
        l.store(slot, value);
        (slot, here, below) = (next_slot, next, flow);
    }
    Some(below)
}

/// The plain sweep from the bottom of the window. It takes two states a turn, since a build for
/// size unrolls nothing.
#[inline(always)]
fn sweep_on_chip<'x, T: Real, L: Lanes<T>>(
    l: L,
    up: &[L::Array],
    down: &[L::Array],
    x: &'x mut [L::Array],
    sum: &mut [L::Array],
    weight: T,
) -> Option<L::Vector> {
    let (mut slot, rest) = x.split_first_mut()?;
    let (mut here, mut below) = (l.load(slot), l.splat(T::ZERO));
    let mut step = |next_slot: &'x mut L::Array, up, down, sum: &mut L::Array| {
        let next = l.load(next_slot);
        let flow = l.mul_add(l.load(down), l.next(here, next), l.mul(l.load(up), here));
        let value = l.add(here, l.sub(l.previous(below, flow), flow));
        l.store(sum, l.mul_add(l.splat(weight), value, l.load(sum)));
        l.store(core::mem::replace(&mut slot, next_slot), value);
        (here, below) = (next, flow);
    };
    let ((nexts, last_next), (sums, last_sum)) = (rest.as_chunks_mut(), sum.as_chunks_mut());
    let ((ups, last_up), (downs, last_down)) = (up.as_chunks::<2>(), down.as_chunks::<2>());
    for ((([a, b], up), down), [sum_a, sum_b]) in nexts.iter_mut().zip(ups).zip(downs).zip(sums) {
        step(a, &up[0], &down[0], sum_a);
        step(b, &up[1], &down[1], sum_b);
    }
    if let ([next], [up], [down], [sum]) = (last_next, last_up, last_down, last_sum) {
        step(next, up, down, sum);
    }
    Some(below)
}
