//! A gate's state, in the user's terms.

use super::config::Settings;
use super::ledger::Ledger;
use super::plan::Plan;
use crate::math::Float;
use crate::model::{Queue, QueueParams};

/// A gate's state. Counts are up to the moment; estimates are those of the last refresh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
#[non_exhaustive]
pub struct GateMetrics {
    /// Requests let in.
    pub admitted: u64,
    /// Requests turned away.
    pub rejected: u64,
    /// Requests that the backend served.
    pub completed: u64,
    /// Requests that ended unserved.
    pub abandoned: u64,
    /// Requests that ended after the deadline, served or not.
    pub late: u64,
    /// When a rejected client might try again: the ticks that the requests now in flight will take.
    /// At least 1 tick, and at most 8 deadlines.
    pub retry_after: u64,
    /// The most requests that may be in flight, besides the lost ones.
    pub limit: u32,
    /// Requests admitted and not yet ended.
    pub in_flight: u32,
    /// Those of them that are so old that they no longer count against `limit`.
    pub lost: u32,
    /// Requests offered per tick.
    pub arrival_rate: f32,
    /// Requests that one busy server completes per tick.
    pub service_rate: f32,
    /// The share of requests that the queue model expects the gate to turn away.
    pub p_block: f32,
    /// The mean ticks that the queue model expects an admitted request to wait for a server.
    pub mean_wait: f32,
    /// The share of recent requests that were late.
    pub p_late: f32,
    /// Room for later fields.
    reserved: [u32; 12],
}

impl GateMetrics {
    #[inline(always)]
    pub(super) fn of(settings: &Settings, ledger: &Ledger, plan: &Plan) -> Self {
        let (estimate, deadline) = (&plan.estimate, settings.deadline as f32);
        let (arrival_rate, service_rate) = (estimate.arrival_rate(), 1.0 / estimate.service_time());
        let (servers, capacity) = (settings.servers.min(plan.limit), plan.limit);
        let params =
            QueueParams { arrival_rate, service_rate, servers, capacity, ..Default::default() };
        let model = Queue::checked(params).and_then(|queue| queue.steady()).unwrap_or_default();
        let rounds = Float::max(ledger.live() as f32 / settings.servers as f32, 1.0);
        let drained = ticks(Float::min(rounds / service_rate, 8.0) * deadline);
        Self {
            admitted: ledger.totals.admitted,
            rejected: ledger.totals.rejected,
            completed: ledger.totals.completed,
            abandoned: ledger.totals.abandoned,
            late: ledger.totals.late,
            // The deadline may have been rounded up.
            retry_after: drained.min(settings.deadline << 3),
            limit: plan.limit,
            in_flight: ledger.in_flight,
            lost: ledger.lost,
            arrival_rate: arrival_rate / deadline,
            service_rate: service_rate / deadline,
            p_block: model.p_block,
            mean_wait: model.mean_wait * deadline,
            p_late: Float::min(estimate.late_share(), 1.0),
            reserved: [0; 12],
        }
    }
}

/// `(time as u64).max(1)` for a time under 2^64, without the flash of a chip's 64-bit conversion.
#[inline(always)]
fn ticks(time: f32) -> u64 {
    const WORD: f32 = 4_294_967_296.0;
    let high = (time / WORD).to_u32();
    let low = Float::max(time - high as f32 * WORD, if high == 0 { 1.0 } else { 0.0 }).to_u32();
    u64::from(high) << 32 | u64::from(low)
}
