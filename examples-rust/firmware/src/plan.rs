//! Questions for the model, in `f32`. Time is in seconds.

use bdq::{Error, Queue, QueueParams, Target, UNBOUNDED};
use defmt::info;

/// Logs what to expect of 80 jobs a second, when a worker can do 100.
pub fn plan() -> Result<(), Error> {
    let jobs = QueueParams::<f32> {
        arrival_rate: 80.0,
        service_rate: 100.0,
        servers: 1,
        capacity: 8,
        ..Default::default()
    };
    info!("8 places: {}", Queue::new(jobs)?.steady()?);

    let target = Target { p_block: 0.001, ..Default::default() };
    info!("places to lose 1 in 1000: {}", jobs.min_capacity(target)?);
    let burst = QueueParams { arrival_rate: 2000.0, capacity: 1, ..jobs };
    info!("workers to lose 1 in 1000 of a burst: {}", burst.min_servers(target)?);

    let unbounded = QueueParams { capacity: UNBOUNDED, ..jobs };
    info!("p99 wait with no bound: {}", Queue::new(unbounded)?.wait_quantile(0.99)?);
    info!("a burst with no bound: {}", Queue::new(QueueParams { capacity: UNBOUNDED, ..burst }));
    Ok(())
}
