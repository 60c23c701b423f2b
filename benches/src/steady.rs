//! Steady-state jobs.

use crate::abi::{Queue, bdq_queue_blocking, rival_product_form};
use crate::race::{Job, Races};

pub fn blocking(races: &mut Races, queue: &Queue) {
    let answer = rival_product_form(queue);
    let name = format!("blocking, {} places", queue.capacity);
    let job = Job { name, answer: &[answer], tolerance: 1e-12 * answer };
    races.enter(&job, "bdq", |p| assert_eq!(bdq_queue_blocking(queue, &mut p[0]), 0));
    races.enter(&job, "product-form loop", |p| p[0] = rival_product_form(queue));
}
