//! The queue's steady state.

use crate::abi::{Build, Queue, plain_blocking, plain_blocking_each};
use crate::timing::{Answer, Bench, Duel, Entrant};

/// The distribution without bdq, by detailed balance from the top state down.
pub fn distribution(queue: &Queue) -> Vec<f64> {
    let mut p = vec![1.0; queue.capacity as usize + 1];
    for n in (1..=queue.capacity).rev() {
        let busy = n.min(queue.servers);
        let death = f64::from(busy) * (1.0 - queue.feedback) * queue.service_rate
            + f64::from(n - busy) * (1.0 - queue.resubmit) * queue.renege_rate;
        p[n as usize - 1] = p[n as usize] * death / queue.arrival_rate;
    }
    let total: f64 = p.iter().sum();
    p.iter().map(|weight| weight / total).collect()
}

pub fn p_block(queue: &Queue) -> Answer {
    Answer::relative(distribution(queue)[queue.capacity as usize], 1e-11)
}

pub fn blocking(build: &Build, queue: Queue) -> Entrant<'_> {
    Entrant::new(&p_block(&queue), move |p| assert_eq!((build.blocking)(&queue, &mut p[0]), 0))
}

/// `None` where the loop overflows.
pub fn product_form<'a>(queue: Queue) -> Option<Entrant<'a>> {
    let answer = p_block(&queue);
    let solve = move |p: &mut [f64]| p[0] = plain_blocking(&queue);
    answer.accepts(&[plain_blocking(&queue)]).then(|| Entrant::new(&answer, solve))
}

pub fn one(bench: &Bench, queue: Queue) -> Duel {
    let rival = product_form(queue).expect("the loop is right on a short queue");
    bench.headline(
        &format!("blocking, {} places", queue.capacity),
        bench.each(|build| blocking(build, queue)),
        vec![rival],
    )
}

/// Backends of 2 to 4 servers and 40 to 60 places, at loads from 0.7 to 1.3.
pub fn pool(bench: &Bench, backends: usize) -> Duel {
    let mut rng = fastrand::Rng::with_seed(1);
    let draw = |_| {
        let (servers, capacity) = (rng.u32(2..=4), rng.u32(40..=60));
        let [load, service_rate, renege_rate, feedback, resubmit] =
            [(0.7, 1.3), (20.0, 40.0), (0.1, 1.0), (0.0, 0.3), (0.0, 0.3)]
                .map(|(low, high)| low + (high - low) * rng.f64());
        let arrival_rate = load * f64::from(servers) * service_rate * (1.0 - feedback);
        Queue { arrival_rate, service_rate, renege_rate, feedback, resubmit, servers, capacity }
    };
    let queues: &[Queue] = &(0..backends).map(draw).collect::<Vec<_>>();
    let values = queues.iter().map(|queue| p_block(queue).values[0]).collect();
    let answer = Answer { values, tolerance: 1e-12 };
    let ours = bench.each(|build| {
        Entrant::new(&answer, |p| unsafe {
            assert_eq!((build.blocking_batch)(queues.as_ptr(), backends, p.as_mut_ptr()), 0);
        })
    });
    let rival = Entrant::new(&answer, |p| unsafe {
        plain_blocking_each(queues.as_ptr(), backends, p.as_mut_ptr());
    });
    bench.headline("blocking, a batch", ours, vec![rival])
}
