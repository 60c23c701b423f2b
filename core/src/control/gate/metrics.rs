//! A gate's state, in the user's terms.

use super::config::Settings;
use super::ledger::Ledger;
use super::plan::Plan;
use super::{SHEDDING, SLACK, max, min, within};
use crate::limits::MAX_CAPACITY;
use crate::math::Float;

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
    /// The share of recent requests that were late, or timed out.
    pub p_late: f32,
    /// Calls to complete or abandon that matched no request in flight, such as a second one for a request.
    pub unmatched: u32,
    /// Calls whose `now` was over an eighth of a deadline behind an earlier call's.
    pub stale: u32,
    /// 1 if more requests miss the deadline than `on_time` allows, and a lower limit would not cure that.
    pub out_of_reach: u32,
    /// How many requests the queue model takes the backend to work on at once.
    pub servers: u32,
    /// Room for later fields.
    reserved: [u32; 8],
}

impl GateMetrics {
    #[inline(always)]
    pub(super) fn of(settings: &Settings, ledger: &Ledger, plan: &Plan) -> Self {
        let (law, deadline) = (&plan.law, settings.scale.deadline_ticks());
        let (history, throughput) = (&law.margin.history, law.throughput.value());
        // A backend that was never full shows only that it has at least so many servers.
        let (response, hint) = (history.response(), settings.servers);
        let floor = law.idle.floor(1.0);
        let is_waiting = response > floor;
        let is_full =
            is_waiting | (ledger.live >= plan.limit) | !history.shed().is_under(SLACK * SHEDDING);
        let seen = if is_full { plan.servers } else { plan.limit };
        // A long idle response may be mostly waiting, and then it does not show that a hint is too low.
        let fewest = if law.idle.response > SLACK { 0 } else { plan.servers / 4 };
        // After a slowdown the idle response is out of date, and too few servers are seen.
        let is_borne_out = hint > fewest && hint / 4 <= seen;
        let servers = if is_borne_out { hint.min(plan.limit) } else { seen };
        // A backend that is not full shows too low a throughput, so its responses tell more. In a stall they are out of date.
        let service_rate = within(1.0 / response, throughput / servers as f32, throughput);
        let arrival_rate = law.arrivals.served / (law.arrivals.busy + 1e-3);
        let (p_block, in_line) =
            blocking_and_line(arrival_rate / service_rate, servers, plan.limit);
        let full_rate = servers as f32 * service_rate;
        let drained = min(ledger.live.max(servers) as f32 / full_rate, 8.0);
        let p_late = history.missed() / max(history.ended(), history.missed() + 1e-3);
        let is_over = history.missed() - settings.budget * history.ended() > 3.0;
        // The limit is a whole number, so a response at the floor may lie somewhat above it.
        let is_incurable = (response <= (1.0 + SLACK) * floor)
            || (law.idle.is_proven != 0)
            || law.margin.lateness(settings.budget).is_under(1.0);
        let [late, abandoned, admitted, rejected, completed] = ledger.counts();
        Self {
            admitted,
            rejected,
            completed,
            abandoned,
            late,
            retry_after: settings.scale.ticks((drained * settings.scale.deadline as f32).to_u32()),
            limit: plan.limit,
            in_flight: ledger.in_flight,
            lost: ledger.lost.min(ledger.in_flight),
            arrival_rate: arrival_rate / deadline,
            service_rate: service_rate / deadline,
            p_block,
            // Rounding downward makes an empty line -0.
            mean_wait: in_line.abs() / full_rate * deadline,
            p_late,
            unmatched: ledger.unmatched,
            stale: ledger.stale,
            out_of_reach: (is_over && is_incurable).into(),
            servers,
            reserved: [0; 8],
        }
    }
}

/// The chance that an arrival finds M/M/c/N full, and the completions that an admitted one waits
/// for. The queue's own solver would be a quarter of the gate's flash.
#[inline(always)]
fn blocking_and_line(load: f32, servers: u32, capacity: u32) -> (f32, f32) {
    // Both are carried from each capacity to the next, as in Erlang's recurrence.
    let (mut last, mut line) = (1.0_f32, 0.0);
    for n in 1..capacity.min(MAX_CAPACITY) + 1 {
        let (waiting, before) = (n.saturating_sub(servers), last);
        let busy = n - waiting;
        line += last * (waiting as f32 - line);
        last = last * load / (last * load + busy as f32);
        if last.is_under(f32::MIN_POSITIVE) {
            return (0.0, line);
        } else if last.to_bits() == before.to_bits() && waiting > 0 {
            // In overload the line is full, so each further place only lengthens it.
            return (last, line + (capacity - n) as f32);
        }
    }
    (last, line)
}

#[cfg(test)]
mod tests {
    use crate::model::{Queue, QueueParams};

    #[test]
    fn the_recurrence_matches_the_queue() {
        for servers in [1, 2, 3, 10, 80, 1000, 100_000] {
            for places in [0, 1, 2, 7, 50, 1000] {
                for share in [0.0, 1e-9, 0.3, 0.9, 0.999, 1.0, 1.001, 1.5, 40.0, 1e12] {
                    let (load, capacity) = (share * servers as f32, servers + places);
                    let (p_block, line) = super::blocking_and_line(load, servers, capacity);
                    let (arrival_rate, service_rate) = (f64::from(load), 1.0);
                    let params = QueueParams {
                        arrival_rate,
                        service_rate,
                        servers,
                        capacity,
                        ..Default::default()
                    };
                    let want = Queue::new(params).unwrap().steady().unwrap();
                    for (got, want) in
                        [(p_block, want.p_block), (line / servers as f32, want.mean_wait)]
                    {
                        let miss = (f64::from(got) - want).abs();
                        assert!(miss <= 1e-3 * want + 1e-30, "{got}, not {want}: {params:?}");
                    }
                }
            }
        }
    }
}
