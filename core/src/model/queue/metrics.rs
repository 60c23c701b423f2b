//! The measures of the queue.

/// The measures of a queue. `p_block`, `p_wait` and `p_immediate` sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Metrics<T> {
    /// The chance that an arrival is turned away.
    pub p_block: T,
    /// The chance that an arrival is admitted and has to queue.
    pub p_wait: T,
    /// The chance that an arrival starts service at once.
    pub p_immediate: T,
    /// The chance that the system holds no task.
    pub p_empty: T,
    /// The share of all arrivals that are admitted and leave unserved.
    pub p_abandon: T,
    /// The mean number of tasks in the system, L.
    pub mean_in_system: T,
    /// The mean number of tasks that wait, Lq.
    pub mean_in_queue: T,
    /// The mean time that an admitted task spends waiting: Lq over the admitted rate.
    pub mean_wait: T,
    /// The mean time that an admitted task spends in the system: L over the admitted rate.
    pub mean_response: T,
    /// Tasks served for good, per unit of time.
    pub throughput: T,
    /// The mean number of busy servers over `servers`.
    pub utilization: T,
}

/// The measures of a queue at one moment. `p_block`, `p_wait` and `p_immediate` sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct TransientMetrics<T> {
    /// The chance that an arrival at this moment is turned away: the system is full.
    pub p_block: T,
    /// The chance that an arrival at this moment is admitted and has to queue.
    pub p_wait: T,
    /// The chance that an arrival at this moment starts service at once.
    pub p_immediate: T,
    /// The chance that the system holds no task.
    pub p_empty: T,
    /// The mean number of tasks in the system, L(t).
    pub mean_in_system: T,
    /// The mean number of tasks that wait, Lq(t).
    pub mean_in_queue: T,
    /// The mean length of the line when there is one, over `servers` times `service_rate`; 0 if
    /// `p` gives a line no chance. This is the Wq(t) of Kuaban et al., and not a mean wait by Little's law.
    /// It has correct digits only if a line is far likelier than the forecast's tolerance.
    pub backlog_time: T,
    /// The rate at which tasks are served for good.
    pub throughput: T,
    /// The mean number of busy servers over `servers`.
    pub utilization: T,
}
