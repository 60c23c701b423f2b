//! Finds where a falling tail passes a share, in few probes, since each is a whole solve.

use bdq::Error;

/// The time at which a `tail` has fallen to `share`, to about ten digits. `guess` is above 0.
///
/// A tail's logarithm is nearly straight, so this is the secant method on it, within a bracket.
pub fn passed(
    mut tail: impl FnMut(f64) -> Result<f64, Error>,
    share: f64,
    guess: f64,
) -> Result<f64, Error> {
    let mut excess = |t| tail(t).map(|tail| (tail / share).ln());
    let mut last = (0.0, excess(0.0)?);
    if last.1 <= 0.0 {
        return Ok(0.0);
    }
    let (mut low, mut high, mut t) = (0.0, f64::INFINITY, guess);
    let mut steps = [f64::INFINITY; 2];
    loop {
        let over = excess(t)?;
        if over > 0.0 {
            low = t
        } else {
            high = t
        }
        let secant = t - over * (t - last.0) / (over - last.1);
        if over.abs() < 1e-8 && (low..=high).contains(&secant) {
            return Ok(secant);
        } else if high - low <= 1e-10 * low.max(1e-9 * guess) {
            return Ok(high);
        }
        // Secants crawl along a tail that is flat or has a jump, so the steps must keep halving.
        let next = if high.is_infinite() && secant > low {
            secant.min(16.0 * low)
        } else if low < secant && secant < high && (secant - t).abs() < 0.5 * steps[0] {
            secant
        } else {
            low.midpoint(high).min(2.0 * t)
        };
        (last, steps, t) = ((t, over), [steps[1], (next - t).abs()], next);
    }
}

#[cfg(test)]
mod tests {
    use super::passed;

    /// From guesses that are far too low, near, and far too high.
    #[track_caller]
    fn assert_found(tail: fn(f64) -> f64, time: f64, most_probes: u32) {
        for guess in [0.01, 1.0, 30.0] {
            let mut probes = 0;
            let counted = |t| {
                probes += 1;
                Ok(tail(t))
            };
            let found = passed(counted, 0.01, guess).unwrap();
            assert!((found - time).abs() <= 1e-9 * time, "{found}, not {time}");
            assert!(probes <= most_probes, "{probes} probes from {guess}");
        }
    }

    #[test]
    fn a_smooth_tail_takes_few_probes() {
        assert_found(|t| 0.5 * (-t).exp(), 50_f64.ln(), 6);
        assert_found(|t| (-t * t).exp(), 100_f64.ln().sqrt(), 16);
        assert_found(|t| (1.0 + t).powi(-2), 9.0, 13);
        assert_found(|t| 0.005 * (-t).exp(), 0.0, 1);
    }

    #[test]
    fn a_tail_may_be_flat_jump_or_end() {
        assert_found(|t| if t < 3.0 { 0.5 } else { 0.0 }, 3.0, 50);
        assert_found(|t| if t < 3.0 { 0.0101 } else { 1e-9 }, 3.0, 100);
        assert_found(|t| (1.0 - t / 5.0).max(0.0), 4.95, 25);
    }
}
