//! The fewest servers, and the least capacity.

use super::Target;
use super::scan::{self, Start};
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_SERVERS, UNBOUNDED};
use crate::math::Real;
use crate::math::search::least;
use crate::model::{Queue, QueueParams};

impl<T: Real> QueueParams<T> {
    /// The fewest servers that meet `target`, keeping the waiting room `capacity - servers`.
    /// `servers` may be 0, and with a `capacity` of 0 that means no waiting room. With reneging or blocking, the answer may be less than the load.
    ///
    /// ```
    /// use bdq::{QueueParams, Target, UNBOUNDED};
    ///
    /// let calls = QueueParams { arrival_rate: 100.0, service_rate: 1.0, renege_rate: 1.0, capacity: UNBOUNDED, ..Default::default() };
    /// assert_eq!(calls.min_servers(Target { p_abandon: 0.2, ..Target::default() }), Ok(81));
    /// ```
    pub fn min_servers(&self, target: Target<T>) -> Result<u32, Error> {
        let (servers, capacity) =
            (self.servers.max(1), self.capacity.max((self.servers == 0).into()));
        let queue = Queue::checked(Self { servers, capacity, ..*self })?;
        let target = target.checked()?;
        let (room, most) = if self.capacity == UNBOUNDED {
            (UNBOUNDED, MAX_SERVERS)
        } else {
            let room = self.capacity - self.servers;
            (room, MAX_SERVERS.min(MAX_CAPACITY - room))
        };
        ensure(most > 0, Error::CapacityTooLarge)?;
        let with =
            |servers: u32| queue.resized(self.arrival_rate, servers, room.saturating_add(servers));
        // Every measure falls as servers are added.
        least_size(scan::servers(&queue, room, most, &target), most, &target, &with)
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
        let queue = Queue::checked(Self { capacity: self.servers, ..*self })?;
        let target = target.checked()?;
        let with = |capacity| queue.resized(self.arrival_rate, self.servers, capacity);
        // Room lowers blocking and raises the rest, so only the least that blocking allows can do.
        if target.p_block == T::ZERO || queue.is_idle() {
            return Ok(self.servers);
        }
        let blocking = Target { p_block: target.p_block, ..Target::default() };
        let start = queue.scan_capacity(target.p_block);
        let capacity = least_size(start, MAX_CAPACITY, &blocking, &with)?;
        let rest = target.p_abandon + target.mean_wait + target.p_wait_over;
        let met = rest == T::ZERO || target.strain(&with(capacity))? <= T::ONE;
        ensure(met, Error::UnreachableTarget).map(|()| capacity)
    }
}

/// The least size up to `most` at which the queue `with` it meets `target`, as every greater does.
#[inline(always)]
fn least_size<T: Real>(
    Start { low, guess }: Start,
    most: u32,
    target: &Target<T>,
    with: &impl Fn(u32) -> Queue<T>,
) -> Result<u32, Error> {
    let Some(guess) = guess else {
        return ensure(low <= most, Error::UnreachableTarget).map(|()| low);
    };
    // A queue beyond the limits counts as a miss, but an answer may not rest on one.
    let mut last_miss = Ok(T::INFINITY);
    let size = least(low, most, guess, |size| {
        let strain = target.strain(&with(size));
        let met = strain.is_ok_and(|strain| strain <= T::ONE);
        last_miss = if met { last_miss } else { strain };
        met
    });
    last_miss.and(size.ok_or(Error::UnreachableTarget))
}
