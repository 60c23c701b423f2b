//! Sizing: searches over the queue for the edge of a target.

mod guess;
mod rate;
mod size;
mod target;

pub use target::Target;

use crate::error::Error;
use crate::math::Real;
use crate::model::{Queue, QueueParams};

/// Checks every field. Whether the queue settles is for the search to find.
fn check_fields<T: Real>(params: QueueParams<T>) -> Result<(), Error> {
    match Queue::new(params) {
        Ok(_) | Err(Error::Unstable | Error::QueueTooLong) => Ok(()),
        Err(error) => Err(error),
    }
}
