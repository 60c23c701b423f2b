//! The blocking of many queues at once.

use super::{Queue, QueueParams};
use crate::chain::ramp::{Batch, Group};
use crate::error::Error;
use crate::limits::MAX_SERVERS;
use crate::math::lanes::{Kernel, Lanes};
use crate::math::{Real, tiny};

/// A queue with more places goes alone, because it would hold up all those beside it.
const SHORT: u32 = 256;

impl<T: Real> Queue<T> {
    /// [`blocking`](Self::blocking) for each of `queues`, one to a vector lane. They may differ in
    /// every field. If one is invalid, the call gives the error of the first such, and writes nothing.
    ///
    /// ```
    /// # use bdq::{Queue, QueueParams};
    /// let link = |capacity| QueueParams { arrival_rate: 5.0, service_rate: 5.0, servers: 1, capacity, ..Default::default() };
    /// let mut p_block = [0.0_f64; 2];
    /// Queue::blocking_batch(&[link(3), link(9)], &mut p_block)?;
    /// assert_eq!(p_block, [0.25, 0.1]);
    /// # Ok::<(), bdq::Error>(())
    /// ```
    #[inline(always)]
    pub fn blocking_batch(queues: &[QueueParams<T>], p_block: &mut [T]) -> Result<(), Error> {
        let p_block = p_block.get_mut(..queues.len()).ok_or(Error::ShortBuffer)?;
        T::dispatch(Queues(queues, p_block))
    }
}

#[inline(never)]
fn one_by_one<T: Real>(queues: &[QueueParams<T>], p_block: &mut [T]) -> Result<(), Error> {
    check(queues)?;
    p_block.iter_mut().zip(queues).for_each(|(p, params)| *p = alone(params));
    Ok(())
}

#[inline(never)]
fn check<T: Real>(queues: &[QueueParams<T>]) -> Result<(), Error> {
    queues.iter().try_for_each(|&params| Queue::new(params).map(drop))
}

#[inline(never)]
fn alone<T: Real>(params: &QueueParams<T>) -> T {
    Queue::checked(*params).map_or(T::ZERO, |queue| queue.blocking())
}

/// Whether the queue is bounded and valid, by comparing integers alone. It is false of a few valid
/// ones: those with a field of -0, with service rates near underflow, or with millions of places.
#[inline(always)]
fn is_plain<T: Real>(params: &QueueParams<T>) -> bool {
    let least_service = tiny::<T>() / T::EPSILON;
    params.arrival_rate.is_under(T::INFINITY)
        && params.service_rate.is_under(T::INFINITY)
        && !params.service_rate.is_under(least_service)
        && params.renege_rate.is_under(T::INFINITY)
        && params.feedback.is_under(T::ONE)
        && params.resubmit.is_under(T::ONE + T::EPSILON)
        && params.servers.wrapping_sub(1) < params.capacity
        && params.capacity <= MAX_SERVERS
}

struct Queues<'a, T>(&'a [QueueParams<T>], &'a mut [T]);

impl<T: Real> Kernel<T> for Queues<'_, T> {
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Self::Output {
        let Self(queues, p_block) = self;
        let Some(size) = Batch::<T, L>::CHAINS.filter(|&size| size <= queues.len()) else {
            return one_by_one(queues, p_block);
        };
        let last = queues.len() - size;
        // With no early exit, each queue is checked in one vector.
        if !queues.iter().fold(true, |all, params| all & is_plain(params)) {
            check(queues)?;
        }
        // The last group overlaps the one before, so that it is full.
        for group in 0..queues.len().div_ceil(size) {
            let start = last.min(group * size);
            if let (Some(queues), Some(p_block)) =
                (queues.get(start..start + size), p_block.get_mut(start..start + size))
            {
                solve(l, queues, p_block);
            }
        }
        Ok(())
    }
}

/// One group of valid queues.
#[inline(always)]
fn solve<T: Real, L: Lanes<T>>(l: L, queues: &[QueueParams<T>], p_block: &mut [T]) {
    let (zero, one) = (l.splat(T::ZERO), l.splat(T::ONE));
    let [mut serve, mut leave, mut servers, mut places]: [Group<L::Vector>; 4] = [[zero; _]; 4];
    for (v, q) in queues.chunks_exact(L::WIDTH).enumerate().take(serve.len()) {
        let capacity = l.gather(|i| T::from_u32(q[i].capacity));
        let short = l.less_or_equal(capacity, l.splat(T::from_u32(SHORT)));
        // No arrivals spoil a lane's result, which sends its queue to `alone`.
        let arrivals = l.select(short, l.gather(|i| q[i].arrival_rate), zero);
        servers[v] = l.select(short, l.gather(|i| T::from_u32(q[i].servers)), one);
        places[v] = l.select(short, l.sub(capacity, servers[v]), zero);
        let kept =
            [l.sub(one, l.gather(|i| q[i].feedback)), l.sub(one, l.gather(|i| q[i].resubmit))];
        serve[v] = l.div(l.mul(kept[0], l.gather(|i| q[i].service_rate)), arrivals);
        leave[v] = l.div(l.mul(kept[1], l.gather(|i| q[i].renege_rate)), arrivals);
    }

    let mut chains = Batch::new(l);
    chains.climb(l, serve, servers);
    chains.climb(l, leave, places);

    for ((inverse, out), queues) in
        chains.inverse.into_iter().zip(L::arrays_mut(p_block)).zip(queues.chunks_exact(L::WIDTH))
    {
        let p = l.div(one, inverse);
        l.store(out, p);
        let spoiled = l.select(l.less(zero, p), zero, one);
        if l.any(l.less(zero, spoiled)) {
            for (p, params) in out.as_mut().iter_mut().zip(queues).filter(|(p, _)| !p.is_positive())
            {
                *p = alone(params);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::Cap;

    fn every_path_agrees<T: Real + Into<f64>>(narrow: fn(f64) -> T) {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut draw = |_| {
            let [arrival_rate, service_rate, renege_rate] =
                [40.0, 9.0, 1.0].map(|most| narrow(most * (0.1 + rng.f64())));
            let (feedback, resubmit, servers) =
                (narrow(rng.f64() / 2.0), narrow(rng.f64()), rng.u32(1..20));
            QueueParams {
                arrival_rate,
                service_rate,
                renege_rate,
                feedback,
                resubmit,
                servers,
                capacity: servers + rng.u32(..60),
            }
        };
        let queues: Vec<_> = (0..333).map(&mut draw).collect();
        for cap in [Cap::Scalar, Cap::Bits256, Cap::Bits512] {
            let mut got = vec![T::ZERO; queues.len()];
            T::dispatch_up_to(cap, Queues(&queues, &mut got)).unwrap();
            for (got, params) in got.into_iter().zip(&queues) {
                let want: f64 = Queue::new(*params).unwrap().steady().unwrap().p_block.into();
                let allowed = 4.0 * T::EPSILON.into() * f64::from(16 + params.capacity);
                assert!((got.into() - want).abs() <= allowed * want + 1e-36, "{cap:?} {params:?}");
            }
        }
    }

    #[test]
    fn every_path_agrees_with_the_steady_state() {
        every_path_agrees::<f64>(|x| x);
        every_path_agrees::<f32>(|x| x as f32);
    }
}
