//! Targets with no vector path.

use super::{Cap, Kernel, Scalar};
use crate::math::Real;

#[inline(always)]
pub fn dispatch<T: Real, K: Kernel<T>>(_: Cap, kernel: K) -> K::Output {
    kernel.run(Scalar)
}
