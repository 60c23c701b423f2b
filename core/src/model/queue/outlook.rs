//! Two measures of M/M/c/N, for the gate. On a chip, [`Queue::steady`] would be a quarter of its flash.

use super::{Queue, QueueParams};
use crate::chain::ramp::COMPACT;
use crate::math::Float;

/// `p_block` and `mean_wait`, for `servers` from 1 to `capacity`.
#[inline(always)]
pub(crate) fn outlook(
    arrival_rate: f32,
    service_rate: f32,
    servers: u32,
    capacity: u32,
) -> (f32, f32) {
    if COMPACT {
        return summed(arrival_rate, service_rate, servers, capacity);
    }
    let params =
        QueueParams { arrival_rate, service_rate, servers, capacity, ..Default::default() };
    let metrics = Queue::new(params).and_then(|queue| queue.steady()).unwrap_or_default();
    (metrics.p_block, metrics.mean_wait)
}

#[inline(never)]
fn summed(arrival_rate: f32, service_rate: f32, servers: u32, capacity: u32) -> (f32, f32) {
    // The weight of the states with a free server, over that of the first state without one.
    // Those more than 8 standard deviations below the peak weigh nothing.
    let load = arrival_rate / service_rate;
    let peak = Float::min(load, servers as f32);
    let (mut n, mut free) = ((peak - 8.0 * Float::sqrt(peak)).to_u32(), 0.0_f32);
    while n < servers && free.is_under(1e38) {
        n += 1;
        free = (1.0 + free) * (n as f32 / load);
    }

    // The line is geometric. It is summed by doubling, from its heavier end.
    let (places, utilization) = (capacity.wrapping_sub(servers), load / servers as f32);
    let rising = utilization > 1.0;
    let factor = if rising { 1.0 / utilization } else { utilization };
    let (mut sum, mut moment, mut end, mut done) = (0.0, 0.0, 1.0, 0.0);
    for bit in (0..u32::BITS - places.leading_zeros()).rev() {
        moment += end * (moment + done * sum);
        (sum, end, done) = (sum + end * sum, end * end, done + done);
        if places >> bit & 1 == 1 {
            (sum, moment, end, done) = (sum + end, moment + done * end, end * factor, done + 1.0);
        }
    }

    // `ahead` sums, over the admitted arrivals, the completions that each waits for.
    let (blocked, admitted, ahead) = if rising {
        (1.0, free * end + factor * sum, factor * (done * sum - moment))
    } else {
        (end, free + sum, moment + sum)
    };
    let admitted = Float::max(admitted, f32::MIN_POSITIVE);
    (blocked / (blocked + admitted), ahead / admitted / (servers as f32 * service_rate))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_of_chips_match_the_queue() {
        for servers in [1, 2, 3, 10, 80, 1000, 100_000] {
            for places in [0, 1, 2, 7, 50, 1000] {
                for utilization in [0.0, 1e-9, 0.3, 0.9, 0.999, 1.0, 1.001, 1.5, 40.0, 1e12] {
                    let (arrival_rate, capacity) =
                        (utilization * servers as f32 * 4.0, servers + places);
                    let got = summed(arrival_rate, 4.0, servers, capacity);
                    let want = outlook(arrival_rate, 4.0, servers, capacity);
                    let near = |got: f32, want: f32| (got - want).abs() <= 1e-3 * want + 1e-30;
                    assert!(
                        near(got.0, want.0) && near(got.1, want.1),
                        "{got:?}, not {want:?}: {servers} + {places} at {utilization}"
                    );
                }
            }
        }
    }
}
