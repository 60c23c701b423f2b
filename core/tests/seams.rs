//! Every method for the steady state against the plain sum, at the sizes and loads where one
//! gives way to another.

mod common;

use bdq::{Error, Queue, QueueParams, UNBOUNDED, erlang_b};
use common::*;
use twofloat::TwoFloat;

/// Blocking and the mean number in the system, in 106-bit arithmetic.
fn plain_sum(q: QueueParams<f64>) -> (f64, f64) {
    let one = TwoFloat::from(1.0);
    let (serve, leave) = ((one - q.feedback) * q.service_rate, (one - q.resubmit) * q.renege_rate);
    let (mut weight, mut total, mut moment) = (one, one, TwoFloat::from(0.0));
    for n in (1..=q.capacity).rev() {
        moment += weight * f64::from(n);
        let busy = n.min(q.servers);
        weight *= (serve * f64::from(busy) + leave * f64::from(n - busy)) / q.arrival_rate;
        total += weight;
        if total.hi() > 1e250 {
            return (0.0, f64::NAN);
        }
    }
    (1.0 / total.hi(), moment.hi() / total.hi())
}

/// A queue whose rates `f32` holds exactly.
fn at_a_seam(rng: &mut fastrand::Rng) -> QueueParams<f64> {
    let mut size = || [1, 8, 16, 40, 64, 256, 400, 3000][rng.usize(..8)] - 1 + rng.u32(..3);
    let (servers, places) = (size().max(1), size());
    let sigma = f64::from(servers).sqrt();
    let side = if rng.bool() { 1.0 } else { -1.0 };
    let load = match rng.u8(..4) {
        0 => 1.0 + side * spread(rng, 1e-9, 0.5),
        1 => (1.0 + side * 3.0 * rng.f64() / sigma).abs(),
        2 => {
            [0.5, 1.0 / 1.18, 1.0 / 0.82, 2.0, 65536.0][rng.usize(..5)]
                * (1.0 + side * 1e-3 * rng.f64())
        }
        _ => spread(rng, 0.01, 100.0),
    };
    let arrival_rate = load * f64::from(servers);
    let renege_rate = [0.0, arrival_rate / 40.0, spread(rng, 1e-9, 10.0)][rng.usize(..3)];
    let [arrival_rate, renege_rate] = [arrival_rate, renege_rate].map(|x| f64::from(x as f32));
    QueueParams { renege_rate, ..mmcn(arrival_rate, 1.0, servers, servers + places) }
}

fn seams_hold<T: Precision>() {
    let mut rng = fastrand::Rng::with_seed(6);
    let queues: Vec<_> = (0..6001).map(|_| at_a_seam(&mut rng)).collect();
    let narrowed: Vec<_> = queues.iter().map(|&q| narrow::<T>(q)).collect();
    let mut batch = vec![T::default(); queues.len()];
    Queue::blocking_batch(&narrowed, &mut batch).unwrap();
    let mut worst = 0.0_f64;
    for ((&q, params), in_batch) in queues.iter().zip(narrowed).zip(batch) {
        let queue = Queue::new(params).unwrap();
        let (steady, (p_block, mean)) = (queue.steady().unwrap(), plain_sum(q));
        let mut got = vec![in_batch, queue.blocking(), steady.p_block];
        if q.capacity == q.servers {
            got.push(erlang_b(params.arrival_rate, q.servers).unwrap());
        }
        for got in got.into_iter().map(Into::into) {
            if p_block < T::SMALLEST {
                assert!((0.0..2.0 * T::SMALLEST.max(1e-250)).contains(&got), "{got:e} in {q:?}");
                continue;
            }
            // Blocking's sensitivity to the arrival rate is the mean number of empty places.
            let allowed = 16.0 * T::EPS * (16.0 + f64::from(q.capacity) - mean);
            assert!(near(got, p_block, allowed), "{got:e} is not {p_block:e} in {q:?}");
            assert_near(steady.mean_in_system, mean, 16.0 * T::EPS * f64::from(16 + q.capacity));
            worst = worst.max((got / p_block - 1.0).abs() / allowed);
        }
    }
    println!("the worst error is {worst:.3} of what the accuracy rule allows");
}

#[test]
fn the_seams_hold() {
    seams_hold::<f64>();
    seams_hold::<f32>();
}

#[test]
fn a_batch_of_any_length_holds_the_table() {
    let rows = table("steady");
    let queues: Vec<_> = rows.iter().map(Row::queue).collect();
    for count in (0..70).chain([rows.len()]) {
        let mut got = vec![-1.0; count + 1];
        Queue::blocking_batch(&queues[..count], &mut got).unwrap();
        assert_eq!(got.pop(), Some(-1.0));
        for (got, row) in got.into_iter().zip(&rows) {
            let (want, allowed) =
                (row.real("p_block"), 16.0 * f64::EPS * (16.0 + row.real("condition")));
            assert!(near(got, want, allowed) || (got - want).abs() < 1e-290, "{got:e} in {row:?}");
        }
    }
}

#[test]
fn a_batch_takes_every_valid_queue_and_no_invalid_one() {
    let odd = [
        QueueParams { arrival_rate: 0.0, ..PAPER },
        QueueParams { arrival_rate: -0.0, renege_rate: -0.0, ..PAPER },
        QueueParams { arrival_rate: 1e-300, ..PAPER },
        QueueParams { feedback: -0.0, resubmit: 1.0, ..PAPER },
        QueueParams { capacity: UNBOUNDED, ..PAPER },
        QueueParams { capacity: 3, renege_rate: f64::MAX, arrival_rate: 1e-3, ..PAPER },
        rescaled(PAPER, 1e-300),
        rescaled(PAPER, 1e300),
    ];
    let mut queues: Vec<_> = odd.into_iter().cycle().take(100).collect();
    let mut got = [-1.0; 100];
    Queue::blocking_batch(&queues, &mut got).unwrap();
    for (&got, &params) in got.iter().zip(&queues) {
        assert_near(got, Queue::new(params).unwrap().steady().unwrap().p_block, 1e-13);
    }

    let before = got;
    queues[99].servers = 0;
    assert_eq!(Queue::blocking_batch(&queues, &mut got), Err(Error::NoServers));
    queues[50].feedback = 1.0;
    assert_eq!(Queue::blocking_batch(&queues, &mut got), Err(Error::Feedback));
    assert_eq!(Queue::blocking_batch(&queues[..50], &mut got[..49]), Err(Error::ShortBuffer));
    assert_eq!(got, before);
}

/// The short paths check a queue in their own way, by comparing integers.
#[test]
fn the_short_paths_refuse_just_what_new_refuses() {
    let (least, eps) = (f64::MIN_POSITIVE, f64::EPSILON);
    let edges = [-1.0, -least, -0.0, 0.0, 0.5, 1.0 - eps / 2.0, 1.0, 1.0 + eps, f64::INFINITY];
    let mut queues = vec![];
    for x in edges.into_iter().chain([f64::NAN, -f64::NAN]) {
        queues.extend([
            QueueParams { arrival_rate: x, ..PAPER },
            QueueParams { service_rate: x, ..PAPER },
            QueueParams { renege_rate: x, ..PAPER },
            QueueParams { feedback: x, ..PAPER },
            QueueParams { resubmit: x, ..PAPER },
        ]);
    }
    // Feedback may take a normal service rate below the normal range.
    for rate in [least / 2.0, least, least / eps, least / eps / eps] {
        let slow = mmcn(rate, rate, 1, 5);
        queues.extend([0.0, 0.5, 1.0 - eps / 2.0].map(|feedback| QueueParams { feedback, ..slow }));
    }
    let (most, room) = (bdq::MAX_SERVERS, bdq::MAX_CAPACITY);
    for (servers, capacity) in
        [(0, 0), (0, 5), (1, 0), (4, 3), (4, 4), (most, room), (most + 1, room), (1, room + 1)]
    {
        queues.push(QueueParams { servers, capacity, ..PAPER });
    }
    for params in queues {
        let want = Queue::new(params).map(drop);
        let mut batch = [PAPER; 40];
        batch[17] = params;
        assert_eq!(Queue::blocking_batch(&batch, &mut [0.0; 40]), want, "{params:?}");
    }
}
