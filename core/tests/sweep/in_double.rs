//! The reference for `f32` where an oracle costs too much: the same call in `f64`.

use crate::big::{Big, big};

/// As [`conditioned`](crate::case::conditioned), by differences that `f64` can resolve.
/// Every input is nudged downward, so `call` must still accept the inputs then.
pub fn in_double(
    inputs: &[f64],
    call: impl Fn(&[f64]) -> Option<Vec<f64>>,
) -> Option<Vec<(Big, f64)>> {
    const NUDGE: f64 = 1e-11;
    let exact = call(inputs)?;
    let mut values: Vec<_> = exact.iter().map(|&value| (big(value), 0.0)).collect();
    for i in (0..inputs.len()).filter(|&i| inputs[i] > 0.0 && inputs[i].is_finite()) {
        let mut nudged = inputs.to_vec();
        nudged[i] *= 1.0 - NUDGE;
        for (((_, condition), &value), moved) in values.iter_mut().zip(&exact).zip(call(&nudged)?) {
            if value != 0.0 {
                *condition += (moved / value - 1.0).abs() / NUDGE;
            }
        }
    }
    Some(values)
}
