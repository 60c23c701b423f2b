//! The gate's defmt events. They are compiled in only if `DEFMT_LOG` asks for `bdq=trace`.

use super::Gate;

/// What the log already shows of a gate.
pub(super) struct Logged {
    limit: u32,
    lost: u32,
}

impl Logged {
    #[inline(always)]
    pub(super) fn of(gate: &Gate) -> Self {
        Self { limit: gate.plan.limit, lost: gate.ledger.lost }
    }

    #[inline(always)]
    pub(super) fn log_changes(self, gate: &Gate) {
        let (Self { limit, lost }, in_flight) = (Self::of(gate), gate.ledger.in_flight);
        if limit != self.limit {
            defmt::trace!(
                "gate limit {=u32} -> {=u32}, {=u32} in flight",
                self.limit,
                limit,
                in_flight
            );
        }
        if lost > self.lost {
            defmt::trace!("gate wrote off {=u32} of {=u32} in flight", lost - self.lost, in_flight);
        }
    }
}
