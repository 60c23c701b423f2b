//! A short chain, held in `V` vectors. State n is in lane n / `V` of vector n % `V`, so that the
//! neighbours of a vector are whole vectors, and a product needs only two shifts.

use super::{FLOOR_PERIOD, Job, floor};
use crate::math::Real;
use crate::math::lanes::Lanes;

struct Links<X, const V: usize> {
    up: [X; V],
    down: [X; V],
    /// The links into the first vector. Forming their flows a second time is faster than waiting
    /// for those of the last vector and shifting them.
    up_before: X,
    down_before: X,
}

#[inline(always)]
pub fn run<T: Real, L: Lanes<T>, const V: usize>(l: L, job: Job<'_, T>) {
    let up = gather::<T, L, V>(l, job.space.up);
    let down = gather::<T, L, V>(l, job.space.down);
    let links = Links {
        up,
        down,
        up_before: l.previous(up[V - 1], up[V - 1]),
        down_before: l.previous(down[V - 1], down[V - 1]),
    };
    let mut sum = gather::<T, L, V>(l, job.p);
    let weights = &mut job.plan.weights;
    weights.rewind();
    if job.plan.rounds == 1 {
        let mut x = sum;
        for power in 0..weights.first {
            multiply(l, &links, &mut x, power);
        }
        sum = x;
        for power in weights.first..weights.last {
            multiply(l, &links, &mut x, power);
            accumulate(l, &mut sum, weights.advance(), &x);
        }
    } else {
        let quartic = [(); 4].map(|()| weights.advance());
        let scale = T::ONE / quartic.iter().fold(T::ONE, |total, &weight| total + weight);
        for _ in 0..job.plan.rounds {
            for sum in &mut sum {
                *sum = l.mul(*sum, l.splat(scale));
            }
            let mut x = sum;
            for (power, weight) in (0..).zip(quartic) {
                multiply(l, &links, &mut x, power);
                accumulate(l, &mut sum, weight, &x);
            }
        }
    }
    scatter(l, &sum, job.p);
}

#[inline(always)]
pub fn scatter<T: Real, L: Lanes<T>, const V: usize>(l: L, vectors: &[L::Vector; V], p: &mut [T]) {
    for (row, &vector) in vectors.iter().enumerate() {
        let mut array = L::Array::default();
        l.store(&mut array, vector);
        for (lane, &value) in array.as_ref().iter().enumerate() {
            if let Some(p) = p.get_mut(lane * V + row) {
                *p = value;
            }
        }
    }
}

#[inline(always)]
pub fn gather<T: Real, L: Lanes<T>, const V: usize>(l: L, values: &[T]) -> [L::Vector; V] {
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
fn accumulate<T: Real, L: Lanes<T>, const V: usize>(
    l: L,
    sum: &mut [L::Vector; V],
    weight: T,
    x: &[L::Vector; V],
) {
    let weight = l.splat(weight);
    for (sum, &x) in sum.iter_mut().zip(x) {
        *sum = l.mul_add(weight, x, *sum);
    }
}

#[inline(always)]
fn multiply<T: Real, L: Lanes<T>, const V: usize>(
    l: L,
    Links { up, down, up_before, down_before }: &Links<L::Vector, V>,
    x: &mut [L::Vector; V],
    power: u32,
) {
    if (power as usize).is_multiple_of(FLOOR_PERIOD) {
        for x in x.iter_mut() {
            *x = l.add(*x, l.splat(floor()));
        }
    }
    // The shifts may wrap around, because nothing flows out of the last state.
    let (before, after) = (l.previous(x[V - 1], x[V - 1]), l.next(x[0], x[0]));
    let mut inflow = l.mul_add(*down_before, x[0], l.mul(*up_before, before));
    for i in 0..V {
        let above = if i + 1 < V { x[i + 1] } else { after };
        let flow = l.mul_add(down[i], above, l.mul(up[i], x[i]));
        x[i] = l.add(x[i], l.sub(inflow, flow));
        inflow = flow;
    }
}
