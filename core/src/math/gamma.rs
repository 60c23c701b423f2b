//! Poisson weights and their tail sums at a real count: the incomplete gamma function, scaled so
//! that nothing underflows. `scripts/coefficients.py` prints the tables.

use super::Real;
use super::polynomial::evaluate;
use core::f64::consts::TAU;

/// The least count at which the series here reach full precision.
pub(crate) const LEAST_COUNT: u32 = 16;

/// The Taylor coefficients of eta / v from the first power up, where eta^2 / 2 = v - ln(1 + v).
const TEMME: [f64; 28] = [
    -0.3333333333333333,
    0.08333333333333333,
    -0.014814814814814815,
    0.0011574074074074073,
    0.0003527336860670194,
    -0.0001787551440329218,
    3.919263178522438e-05,
    -2.185448510679992e-06,
    -1.85406221071516e-06,
    8.296711340953087e-07,
    -1.7665952736826078e-07,
    6.707853543401498e-09,
    1.0261809784240309e-08,
    -4.382036018453353e-09,
    9.14769958223679e-10,
    -2.5514193994946248e-11,
    -5.830772132550426e-11,
    2.4361948020667415e-11,
    -5.0276692801141755e-12,
    1.1004392031956135e-13,
    3.371763262400985e-13,
    -1.392388722418162e-13,
    2.8534893807047445e-14,
    -5.139111834242572e-16,
    -1.9752288294349442e-15,
    8.099521156704561e-16,
    -1.6522531216398162e-16,
    2.5305430097478883e-18,
];

/// A rational fit on [0, 256] of K(y), where exp(y^2) erfc(y) = 1 / (sqrt(pi) (y + K(y))).
const ABOVE: [f64; 10] = [
    0.564189583547756,
    1.0594149877777386,
    1.0054489228164167,
    0.6179263734567495,
    0.26792693867265,
    0.08455210927434388,
    0.019407422903908532,
    0.0031357944595846853,
    0.0003266427246507487,
    1.7047366924827627e-05,
];
const BELOW: [f64; 11] = [
    1.0,
    2.521838858603519,
    3.133124835880232,
    2.491954845639959,
    1.395728839738893,
    0.5736887837160117,
    0.17532466570292,
    0.03946813125067281,
    0.006305683653091254,
    0.0006532854493010923,
    3.409473384965608e-05,
];

/// ln(z!) less Stirling's approximation of it, for z > 0. Fastest from [`LEAST_COUNT`] up.
#[inline]
pub(crate) fn stirling_error<T: Real>(z: T) -> T {
    if z >= T::from_u32(LEAST_COUNT) { stirling_series(z) } else { stirling_shifted(z) }
}

#[inline(always)]
fn stirling_series<T: Real>(z: T) -> T {
    const SERIES: [f64; 5] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let inverse = T::ONE / z;
    inverse * evaluate(SERIES, inverse * inverse)
}

#[cold]
fn stirling_shifted<T: Real>(mut z: T) -> T {
    let mut shift = T::ZERO;
    while z < T::from_u32(LEAST_COUNT) {
        let ln_step = if z < T::ONE { z.ln_1p() - z.ln() } else { (T::ONE / z).ln_1p() };
        shift += (z + T::of(0.5)) * ln_step - T::ONE;
        z += T::ONE;
    }
    shift + stirling_series(z)
}

/// K(y) for y >= 0, as a numerator and a denominator.
#[inline(always)]
fn erfc_remainder<T: Real>(y: T) -> (T, T) {
    if y < T::of(256.0) {
        (evaluate(ABOVE, y), evaluate(BELOW, y))
    } else {
        (T::of(0.5), y + T::ONE / (y + T::of(1.5) / (y + T::of(2.0) / y)))
    }
}

/// The sums over the counts beyond one count, on the side away from the mean, each weight taken
/// relative to that count's own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tail<T> {
    pub sum: T,
    /// The sum of weight times distance.
    pub moment: T,
}

/// A count z of a Poisson law with mean x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Poisson<T> {
    count: T,
    /// v = x / z - 1.
    offset: T,
    /// 2 (v - ln(1 + v)) / v^2.
    bend: T,
}

impl<T: Real> Poisson<T> {
    /// `ratio` is x / z and `offset` is that less 1; each is lost if formed from the other.
    #[inline(always)]
    pub(crate) fn new(count: T, ratio: T, offset: T) -> Self {
        const ATANH: [f64; 7] =
            [1.0 / 3.0, 0.2, 1.0 / 7.0, 1.0 / 9.0, 1.0 / 11.0, 1.0 / 13.0, 1.0 / 15.0];
        let two = T::of(2.0);
        let bend = if offset.abs() < T::of(0.18) {
            // ln(1 + v) = 2 atanh(v / (2 + v)), whose first term cancels exactly against v.
            let scale = T::ONE / (two + offset);
            let t = offset * scale;
            two * scale * (T::ONE - two * t * scale * evaluate(ATANH, t * t))
        } else {
            two * (T::ONE - ratio.ln() / offset) / offset
        };
        Self { count, offset, bend }
    }

    /// z ln(z / x) + x - z: how far the weight has fallen from the mean's, as a logarithm.
    #[inline(always)]
    pub(crate) fn deviance(self) -> T {
        self.count * self.offset * (self.offset * self.bend * T::of(0.5))
    }

    /// x^z exp(-x) / z!, times exp(`ln_scale`).
    #[inline(always)]
    pub(crate) fn weight(self, ln_scale: T) -> T {
        (ln_scale - self.deviance() - stirling_error(self.count)).exp()
            * (T::ONE / (T::of(TAU) * self.count).sqrt())
    }

    /// The counts below z if `downward`, else those above it, by Temme's uniform expansion. The
    /// mean must lie on the other side, and within a factor of two of z.
    #[inline(always)]
    pub(crate) fn tail(self, downward: bool) -> Tail<T> {
        let Self { count, offset, bend } = self;
        let stretch = bend.sqrt();
        let (eta, inverse, root) = (offset * stretch, T::ONE / count, (count * T::of(0.5)).sqrt());

        // The terms shrink by about this factor, times 0.28, at each order.
        let decay = eta.abs() + T::of(3.0) * root * inverse;
        let (series, slope, b1) = if T::SINGLE || decay < T::of(0.12) {
            temme_series::<T, 12>(eta, inverse)
        } else if decay < T::of(0.4) {
            temme_series::<T, 18>(eta, inverse)
        } else {
            temme_series::<T, 28>(eta, inverse)
        };
        let gamma_star = T::ONE + b1 * inverse;

        let y = eta.abs() * root;
        let (above, below) = erfc_remainder(y);
        let scale = gamma_star / (y * below + above);
        let normal = root * below * scale;
        Tail {
            sum: if downward { normal + series } else { normal - series - T::ONE },
            // By flow balance this is z - |x - z| sum, with the leading terms cancelled by hand.
            moment: (count * (above * scale) - b1) / stretch - offset * slope,
        }
    }
}

/// With b[n - 1] = f[n] + (n + 1) b[n + 1] / z: the sum of b[n] eta^n, the sum over n >= 2 of
/// n b[n] eta^(n - 2), and b[1].
#[inline(always)]
fn temme_series<T: Real, const N: usize>(eta: T, inverse: T) -> (T, T, T) {
    let square = eta * eta;
    let (mut b, mut series, mut slope) = ([T::ZERO; 2], [T::ZERO; 2], [T::ZERO; 2]);
    for (pair, f) in TEMME.as_chunks::<2>().0.iter().enumerate().take(N / 2).rev() {
        for parity in 0..2 {
            let order = T::of((2 * pair + parity + 2) as f64);
            slope[parity] = slope[parity] * square + order * b[parity];
            b[parity] = T::of(f[parity]) + order * inverse * b[parity];
            series[parity] = series[parity] * square + b[parity];
        }
    }
    (series[0] + eta * series[1], slope[0] + eta * slope[1], b[1])
}

/// The sum of 1 / (1 + j `step`) over j < `count`: a difference of two digammas, without the difference.
pub(crate) fn harmonic<T: Real>(step: T, count: u32) -> T {
    const BERNOULLI: [f64; 5] = [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0];
    let term = |j: u32| T::ONE / (T::ONE + T::from_u32(j) * step);
    let head = (1..count.min(LEAST_COUNT)).fold(T::ONE, |sum, j| sum + term(j));
    if count <= LEAST_COUNT {
        return head;
    }
    // The rest is an integral, with Euler-Maclaurin's corrections at its ends.
    let inverse = |j: u32| T::ONE / (T::ONE / step + T::from_u32(j));
    let end =
        |j: u32| term(j) * (T::of(0.5) + inverse(j) * evaluate(BERNOULLI, inverse(j) * inverse(j)));
    let width = T::from_u32(count - LEAST_COUNT);
    let growth = width * inverse(LEAST_COUNT);
    let slack = if growth > T::EPSILON { growth.ln_1p() / growth } else { T::ONE };
    head + width * term(LEAST_COUNT) * slack + (end(LEAST_COUNT) - end(count))
}
