//! Where a search for a whole number starts.
//!
//! A rough guess changes the probes. That changes no answer only if the measure falls at each step
//! by more than its rounding error. So each guess is made only where it does, and exact arithmetic
//! decides where that is.

use super::Target;
use crate::math::{Real, rough};
use crate::model::QueueParams;

/// Above a load up to this, each server takes at least 0.3% off the blocking.
const MOST_LOAD: f64 = 65536.0;
/// With up to this load on each server, each place takes at least 2% off the blocking.
const MOST_BUSY: f64 = 0.98;

/// The least value that may meet a target, and the one to try first.
pub(super) struct Start {
    pub low: u32,
    pub guess: u32,
}

impl<T: Real> QueueParams<T> {
    /// The servers that the arrivals would keep busy.
    pub(super) fn load(&self) -> T {
        self.arrival_rate / self.service_rate / (T::ONE - self.feedback)
    }

    /// With no waiting room, blocking falls above the load as a normal density does.
    pub(super) fn guess_servers(&self, target: &Target<T>) -> Start {
        let load = self.load();
        let servers = load.to_u32();
        if self.capacity != self.servers || !(T::of(8.0)..=T::of(MOST_LOAD)).contains(&load) {
            return Start { low: 1, guess: servers };
        }
        match target.strain(Self { servers, capacity: servers, ..*self }) {
            Ok(strain) if strain > T::ONE => {
                let fall = rough::ln(strain);
                let deviations = rough::sqrt(fall + fall) - T::of(0.35);
                // The last term is for the skew of the Poisson law.
                let more = deviations * rough::sqrt(load) + fall / T::of(3.0);
                Start { low: servers + 1, guess: (load + more).to_u32() }
            }
            _ => Start { low: 1, guess: servers - 1 },
        }
    }

    /// Unless tasks renege, each place divides 1 / `p_block` + ρ / (1 - ρ) by ρ, the load on a server.
    pub(super) fn guess_capacity(&self, blocking: &Target<T>) -> Start {
        let (servers, busy) = (self.servers, self.load() / T::from_u32(self.servers));
        if self.renege_rate > T::ZERO || busy > T::of(MOST_BUSY) {
            return Start { low: servers, guess: servers };
        }
        match blocking.strain(Self { capacity: servers, ..*self }) {
            Ok(strain) if strain > T::ONE => {
                let offset = blocking.p_block * busy / (T::ONE - busy);
                let fall = (T::ONE + offset) / (T::ONE / strain + offset);
                let places = rough::ln(fall) / rough::ln(T::ONE / busy);
                Start { low: servers + 1, guess: servers.saturating_add(places.to_u32()) }
            }
            _ => Start { low: servers, guess: servers },
        }
    }
}
