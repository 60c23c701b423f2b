//! Rates for the families of the smaller models: any unit of time, and any load.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::{Precision, spread};

impl<T: Precision> Case<'_, T> {
    /// A factor up to `reach` from 1, or to the tenth power of that in `f64`. Most are far nearer.
    pub fn factor(&mut self, reach: f64) -> f64 {
        let far = if T::EPS > f64::EPSILON { reach } else { reach.powi(10) };
        let reach = [3.0, 3.0, 100.0, 1e4, reach, far][self.rng.usize(..6)];
        spread(&mut self.rng, 1.0 / reach, reach)
    }

    /// A load that is 0, exactly 1, near 1 on either side, or a [`factor`](Self::factor).
    pub fn any_load(&mut self, reach: f64) -> f64 {
        match self.rng.u32(..20) {
            0 => 0.0,
            1..3 => 1.0,
            3..6 => 1.0 - spread(&mut self.rng, T::EPS, 0.5),
            6..9 => 1.0 + spread(&mut self.rng, T::EPS, 0.5),
            _ => self.factor(reach),
        }
    }

    /// The nearest rate that `T` holds as a normal number, or 0.
    pub fn held(&self, rate: f64) -> f64 {
        let most = if T::EPS > f64::EPSILON { 1e37 } else { 1e307 };
        if rate == 0.0 { 0.0 } else { T::narrow(rate.clamp(1.0 / most, most)).into() }
    }

    /// Whether a result is so near the largest `T` that it may be refused as an overflow.
    pub fn overflows(&self, result: Big) -> bool {
        result > big(if T::EPS > f64::EPSILON { f32::MAX.into() } else { f64::MAX }) / 2.001
    }
}
