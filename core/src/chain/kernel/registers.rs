//! A short chain, held in `V` vectors. State n is in lane n / `V` of vector n % `V`, so that the
//! neighbours of a vector are whole vectors, and a product needs only two shifts.

use super::{BATCH, Job, floor};
use crate::math::Real;
use crate::math::lanes::Lanes;

#[inline(always)]
pub fn run<T: Real, L: Lanes<T>, const V: usize>(l: L, job: Job<'_, T>) {
    let up = gather::<T, L, V>(l, job.up);
    let down = gather::<T, L, V>(l, job.down);
    let mut sum = gather::<T, L, V>(l, job.p);
    for _ in 0..job.plan.rounds {
        let mut weights = job.plan.weights;
        let mut x = sum;
        for power in 0..weights.first {
            multiply(l, &up, &down, &mut x, power);
        }
        sum = x;
        let mut total = T::ONE;
        for power in weights.first..weights.last {
            multiply(l, &up, &down, &mut x, power);
            let weight = weights.advance();
            total += weight;
            for (sum, &x) in sum.iter_mut().zip(&x) {
                *sum = l.mul_add(l.splat(weight), x, *sum);
            }
        }
        for sum in &mut sum {
            *sum = l.mul_add(*sum, l.splat(T::ONE / total), l.splat(floor()));
        }
    }
    for (row, &sum) in sum.iter().enumerate() {
        let mut array = L::Array::default();
        l.store(&mut array, sum);
        for (lane, &value) in array.as_ref().iter().enumerate() {
            if let Some(p) = job.p.get_mut(lane * V + row) {
                *p = value;
            }
        }
    }
}

#[inline(always)]
fn gather<T: Real, L: Lanes<T>, const V: usize>(l: L, values: &[T]) -> [L::Vector; V] {
    let mut vectors = [l.splat(T::ZERO); V];
    for (row, vector) in vectors.iter_mut().enumerate() {
        let mut array = L::Array::default();
        for (lane, slot) in array.as_mut().iter_mut().enumerate() {
            *slot = values.get(lane * V + row).copied().unwrap_or_default();
        }
        *vector = l.load(&array);
    }
    vectors
}

#[inline(always)]
fn multiply<T: Real, L: Lanes<T>, const V: usize>(
    l: L,
    up: &[L::Vector; V],
    down: &[L::Vector; V],
    x: &mut [L::Vector; V],
    power: u32,
) {
    if power.is_multiple_of(BATCH) {
        for x in x.iter_mut() {
            *x = l.add(*x, l.splat(floor()));
        }
    }
    // The shifts may wrap around, because nothing flows out of the last state.
    let mut flow = *x;
    for i in 0..V {
        let above = if i + 1 < V { x[i + 1] } else { l.next(x[0], x[0]) };
        flow[i] = l.mul_add(down[i], above, l.mul(up[i], x[i]));
    }
    for i in 0..V {
        let inflow = if i > 0 { flow[i - 1] } else { l.previous(flow[V - 1], flow[V - 1]) };
        x[i] = l.add(x[i], l.sub(inflow, flow[i]));
    }
}
