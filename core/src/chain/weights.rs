//! The coefficients of a solver as a polynomial in P = I + Q / L, up to a common factor.
//!
//! With `mean` = L t, the exact solution has Poisson coefficients. An RK4 step of size h is a quartic
//! in P, and n steps are its nth power, whose coefficients follow from J. C. P. Miller's recurrence.
//! They are not negative while `step` = L h <= 1, and are Poisson when `step` is 0.

use super::bound::root_above;
use crate::math::Real;

#[derive(Clone, Copy)]
pub struct Weights<T> {
    /// The lowest power that has a weight.
    pub first: u32,
    /// The degree.
    pub last: u32,
    mean: T,
    step: T,
    /// The quartic's coefficients of P to P^4, over its constant term and over `step`.
    quartic: [T; 4],
    power: u32,
    /// The weight of `power`, then the three before it.
    recent: [T; 4],
}

impl<T: Real> Weights<T> {
    /// Leaves out a lower tail of mass exp(-`depth`), and the powers past `last`. `steps` is infinite for the exact solution.
    #[inline(always)]
    pub fn new(mean: T, steps: T, depth: T, last: u32) -> Self {
        let step = mean / steps;
        let (half, third) = (step * T::of(0.5), step * T::of(1.0 / 3.0));
        // The Taylor polynomials of exp(-step), of degrees 1 to 4.
        let first = T::ONE - step;
        let second = first + step * half;
        let cubic = second - step * half * third;
        let sixth = half * third;
        let over = T::ONE / (cubic + sixth * half * half);
        // The recurrence starts from a guess. RK4's has other solutions, and starts further out
        // so that they have died away where the weights matter.
        let lead = if step > T::ZERO { depth * T::of(1.5) } else { depth };
        let start = (mean - root_above((mean + mean) * lead)).to_u32();
        Self {
            first: start,
            last,
            mean,
            step,
            quartic: [
                cubic * over,
                half * second * over,
                sixth * first * over,
                sixth * half * T::of(0.5) * over,
            ],
            power: start,
            recent: [T::ONE, T::ZERO, T::ZERO, T::ZERO],
        }
    }

    /// Goes back to `first`.
    #[inline(always)]
    pub fn rewind(&mut self) {
        (self.power, self.recent) = (self.first, [T::ONE, T::ZERO, T::ZERO, T::ZERO]);
    }

    /// The weight of the next power. That of `first`, which is 1, is not given.
    #[inline(always)]
    pub fn advance(&mut self) -> T {
        self.power += 1;
        let k = T::from_u32(self.power);
        let [a, b, c, d] = self.recent;
        let weight = if self.step > T::ZERO {
            self.recent = [T::ZERO, a, b, c];
            let (gain, spent) = (self.mean + self.step, k * self.step);
            let term = |j: u32, coefficient: T| (T::from_u32(j) * gain - spent) * coefficient;
            let [p, q, r, s] = self.quartic;
            (term(4, s) * d + term(3, r) * c + term(2, q) * b + term(1, p) * a) * (T::ONE / k)
        } else {
            a * (self.mean / k)
        };
        self.recent[0] = weight;
        weight
    }
}
