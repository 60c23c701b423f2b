//! Gauss-Legendre quadrature.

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
