//! Quadrature rules.

use super::Real;

const NODES: [f64; 5] = [
    0.9739065285171717,
    0.8650633666889845,
    0.6794095682990244,
    0.4333953941292472,
    0.14887433898163122,
];
const WEIGHTS: [f64; 5] = [
    0.06667134430868814,
    0.1494513491505806,
    0.21908636251598204,
    0.26926671930999635,
    0.29552422471475287,
];

/// The ten nodes of the rule on [0, `width`], each with its weight.
#[inline(always)]
pub(crate) fn gauss_legendre<T: Real>(width: T) -> [(T, T); 10] {
    let half = width * T::of(0.5);
    let mut rule = [(T::ZERO, T::ZERO); 10];
    for ((pair, node), weight) in rule.as_chunks_mut().0.iter_mut().zip(NODES).zip(WEIGHTS) {
        *pair = [1.0 - node, 1.0 + node].map(|at| (half * T::of(at), half * T::of(weight)));
    }
    rule
}

/// Nodes on (0, infinity), each with its weight, for sums of terms t^k e^(-ct) in which k is at
/// most `power` and c runs from `decay` to `spread` times that.
///
/// This is the trapezoid rule in ln t, where every such term is a bump at least 1 / sqrt(k) wide.
/// Below the shortest time scale the nodes thin out double-exponentially.
pub(crate) fn half_line<T: Real>(decay: T, spread: T, power: u32) -> impl Iterator<Item = (T, T)> {
    // The error to reach is e^-digits.
    let digits = if T::SINGLE { T::of(18.0) } else { T::of(38.0) };
    let power = T::from_u32(power);
    let deviation = (T::of(2.0) * digits * power).sqrt();
    let per_unit = (T::of(0.68) * digits + deviation) * T::of(1.0 / core::f64::consts::TAU);
    let knee = spread.ln();
    let above = ((power + deviation + digits).ln() * per_unit).to_u32() + 1;
    let below = ((knee + digits.ln()) * per_unit).to_u32() + 1;
    (0..below + above + 1).map(move |node| {
        let at = (T::from_u32(node) - T::from_u32(below)) / per_unit;
        let squeeze = (-knee - at).exp();
        let t = (at - squeeze).exp() / decay;
        (t, t * (T::ONE + squeeze) / per_unit)
    })
}

/// The steps between the terms that [`romberg_sum`] takes.
pub(crate) const ROMBERG_STEPS: u32 = 32;

/// The sum of a smooth sequence, from every `stride`-th term. The last of them is not counted.
///
/// Trapezoid sums are a series in the square of their stride. Romberg's method takes that to a
/// stride of 0 for an integral, and here to a stride of 1.
pub(crate) fn romberg_sum<T: Real>(terms: &[T; ROMBERG_STEPS as usize + 1], stride: u32) -> T {
    let ([first, .., last], stride) = (*terms, T::from_u32(stride));
    let (half, wanted) = (T::of(0.5), T::ONE / (stride * stride));
    // Neville's scheme. Each entry has the square of its widest stride, in units of `stride`.
    let mut table = [(T::ZERO, T::ZERO); ROMBERG_STEPS.ilog2() as usize + 1];
    let mut best = T::ZERO;
    for (level, step) in (0..table.len()).map(|level| (level, ROMBERG_STEPS >> level)) {
        let ends = -half * (first + last);
        let sum = terms.iter().step_by(step.max(1) as usize).fold(ends, |sum, &term| sum + term);
        let square = T::from_u32(step * step);
        let mut entry = (sum * T::from_u32(step), square);
        for slot in table.iter_mut().take(level) {
            let (coarse, widest) = core::mem::replace(slot, entry);
            entry = (entry.0 + (entry.0 - coarse) * (square - wanted) / (widest - square), widest);
        }
        table.iter_mut().skip(level).for_each(|slot| *slot = entry);
        best = entry.0;
    }
    best * stride + half * (first - last)
}
