//! Forecasts of M/M/c/N far ahead, by means that the library does not use. The benchmark checks
//! its answers against these too.

use bdq::QueueParams;
use std::f64::consts::PI;

type Queue = QueueParams<f64>;
type Complex = (f64, f64);

fn death(q: &Queue, n: usize) -> f64 {
    n.min(q.servers as usize) as f64 * q.service_rate
}

/// The law on `states` states in which `ratio(n)` is P(n) / P(n - 1), and falls with n.
fn from_ratios(states: usize, ratio: impl Fn(usize) -> f64) -> Vec<f64> {
    let mode = (1..states).take_while(|&n| ratio(n) >= 1.0).count();
    let mut p = vec![1.0; states];
    (mode + 1..states).for_each(|n| p[n] = p[n - 1] * ratio(n));
    (0..mode).rev().for_each(|n| p[n] = p[n + 1] / ratio(n + 1));
    let total: f64 = p.iter().sum();
    p.iter().map(|x| x / total).collect()
}

/// A pool that starts empty and seldom has a line. Its law differs from the steady state as that of
/// an endless pool does, which is Poisson. The error is about that difference times the chance of
/// a line, so it is negligible while no line can have formed, and again once the difference is small.
pub fn filling_pool(q: &Queue, t: f64) -> Vec<f64> {
    let (states, load) = (q.capacity as usize + 1, q.arrival_rate / q.service_rate);
    let poisson = |mean: f64| from_ratios(states, |n| mean / n as f64);
    let now = poisson(-load * (-q.service_rate * t).exp_m1());
    if now[q.servers as usize] < 1e-20 {
        return now;
    }
    let (steady, end) = (from_ratios(states, |n| q.arrival_rate / death(q, n)), poisson(load));
    (0..states).map(|n| steady[n] + (now[n] - end[n])).collect()
}

/// The law at `t`, by inverting its Laplace transform on Talbot's contour. The start must not be far
/// out in a tail. If `absorbing`, a full system stays full.
pub fn by_inversion(q: &Queue, start: usize, t: f64, absorbing: bool) -> Vec<f64> {
    const NODES: u32 = 26;
    let last = q.capacity as usize;
    let birth = |n| if n < last { q.arrival_rate * t } else { 0.0 };
    let death = |n| if n > last || n == last && absorbing { 0.0 } else { death(q, n) * t };
    let mut p = vec![0.0; last + 1];
    for node in 0..NODES / 2 {
        let (angle, size) = (PI * f64::from(2 * node + 1) / f64::from(NODES), f64::from(NODES));
        let (sin, cos) = (0.6407 * angle).sin_cos();
        let z = (size * (0.5017 * angle * cos / sin - 0.6122), size * 0.2645 * angle);
        let slope = (0.5017 * (cos / sin - 0.6407 * angle / (sin * sin)), 0.2645);
        let weight = times((2.0 * z.0.exp() * z.1.cos(), 2.0 * z.0.exp() * z.1.sin()), slope);

        let (mut rows, mut excess, mut side) = (Vec::new(), z, (0.0, 0.0));
        for n in 0..=last {
            let pivot = (excess.0 + birth(n), excess.1);
            side.0 += f64::from(u8::from(n == start));
            rows.push((pivot, side));
            side = over(times(side, (birth(n), 0.0)), pivot);
            let kept = over(excess, pivot);
            excess = (z.0 + death(n + 1) * kept.0, z.1 + death(n + 1) * kept.1);
        }
        let mut y = (0.0, 0.0);
        for (n, (pivot, side)) in rows.into_iter().enumerate().rev() {
            y = over((side.0 + death(n + 1) * y.0, side.1 + death(n + 1) * y.1), pivot);
            p[n] += times(weight, y).1;
        }
    }
    p
}

fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

fn over(a: Complex, b: Complex) -> Complex {
    let size = b.0 * b.0 + b.1 * b.1;
    times(a, (b.0 / size, -b.1 / size))
}
