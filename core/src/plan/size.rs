//! The fewest servers, and the least capacity.

use super::guess::Start;
use super::{Target, check_fields};
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};
use crate::math::Real;
use crate::math::search::least;
use crate::model::QueueParams;

impl<T: Real> QueueParams<T> {
    /// The fewest servers that meet `target`, keeping the waiting room `capacity - servers`.
    /// `servers` may be 0. With reneging or blocking, the answer may be less than the load.
    ///
    /// ```
    /// use bdq::{QueueParams, Target, UNBOUNDED};
    ///
    /// let calls = QueueParams { arrival_rate: 100.0, service_rate: 1.0, renege_rate: 1.0, capacity: UNBOUNDED, ..Default::default() };
    /// assert_eq!(calls.min_servers(Target { p_abandon: 0.2, ..Target::default() }), Ok(81));
    /// ```
    pub fn min_servers(&self, target: Target<T>) -> Result<u32, Error> {
        check_fields(Self { servers: self.servers.max(1), ..*self })?;
        let target = target.checked()?;
        let (room, most) = if self.capacity == UNBOUNDED {
            (UNBOUNDED, MAX_SERVERS)
        } else {
            let room = self.capacity - self.servers;
            (room, MAX_SERVERS.min(MAX_CAPACITY - room))
        };
        ensure(most > 0, Error::CapacityTooLarge)?;
        let with = |servers: u32| Self { servers, capacity: room.saturating_add(servers), ..*self };
        // Every measure falls as servers are added.
        let Start { low, guess } = self.guess_servers(&target);
        let servers = least(low, most, guess, |servers| target.is_met(with(servers)));
        if let missed @ 1.. = servers.map_or(most, |servers| servers - 1) {
            target.strain(with(missed))?;
        }
        servers.ok_or(Error::UnreachableTarget)
    }

    /// The least capacity that meets `target`. The `capacity` field is not read.
    ///
    /// ```
    /// use bdq::{QueueParams, Target};
    ///
    /// // At a load of 1, one server turns away 1 / (capacity + 1).
    /// let link = QueueParams { arrival_rate: 5.0, service_rate: 5.0, servers: 1, ..Default::default() };
    /// assert_eq!(link.min_capacity(Target { p_block: 0.0101, ..Target::default() }), Ok(99));
    /// ```
    pub fn min_capacity(&self, target: Target<T>) -> Result<u32, Error> {
        let with = |capacity| Self { capacity, ..*self };
        check_fields(with(self.servers))?;
        let target = target.checked()?;
        // Room lowers blocking and raises the rest, so only the least that blocking allows can do.
        let blocking = Target { p_block: target.p_block, ..Target::default() };
        let Start { low, guess } = self.guess_capacity(&blocking);
        let capacity = least(low, MAX_CAPACITY, guess, |n| blocking.is_met(with(n)));
        let capacity = capacity.unwrap_or(MAX_CAPACITY);
        ensure(target.strain(with(capacity))? <= T::ONE, Error::UnreachableTarget)?;
        Ok(capacity)
    }
}
