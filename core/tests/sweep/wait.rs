//! Waits, against every term of the negative binomial sums.

use crate::big::{Big, big};
use crate::case::{Case, rule};
use crate::common::{Precision, narrow};
use crate::queues::{Params, affordable, conditions, draw, exact_law, settled, size};
use bdq::{Error, MAX_CAPACITY, Queue, UNBOUNDED};

pub const CASES: u64 = 500;

/// The error bound of a wait's tail.
pub fn bound<T: Precision>(condition: f64) -> f64 {
    4.0 * rule::<T>(condition)
}

/// P(wait > `t`) with 0, 1, 2 and so on ahead.
pub fn tails(q: &Params, t: f64) -> impl Iterator<Item = Big> {
    let (exposure, growth) =
        (big(t) * q.service_rate * f64::from(q.servers), big(t) * q.renege_rate);
    let step = -(-growth).exp_m1();
    let base = if growth > Big::ZERO { exposure * step / growth } else { exposure };
    let (mut weight, mut tail) = ((-exposure).exp(), Big::ZERO);
    (0..).map(move |j: u32| {
        tail += weight;
        weight *= (base + step * f64::from(j)) / f64::from(j + 1);
        tail
    })
}

fn exact_tail(q: &Params, t: f64, most: usize) -> Option<Big> {
    let found = Params { capacity: q.capacity - u32::from(q.capacity != UNBOUNDED), ..*q };
    let (first, law) = exact_law(&found, most)?;
    let waiting = law.iter().skip(q.servers.saturating_sub(first) as usize);
    let skipped = first.saturating_sub(q.servers) as usize;
    (skipped <= most)
        .then(|| tails(q, t).skip(skipped).zip(waiting).map(|(tail, &p)| tail * p).sum())
}

/// A time at which a task with `ahead` ahead is anywhere from sure to have started to sure not to.
pub fn time<T: Precision>(case: &mut Case<T>, q: &Params, ahead: u32) -> f64 {
    let unbounded = Params { capacity: UNBOUNDED, ..*q };
    let in_system = (q.servers + ahead).min(MAX_CAPACITY);
    let mean = unbounded.mean_wait_given(in_system).expect("a mean in range");
    let drain = f64::from(q.servers) * q.service_rate;
    let deviation = (f64::from(ahead + 1).min(1.0 + drain / q.renege_rate)).sqrt() / drain;
    let t = match case.rng.u8(..8) {
        0 => mean * case.real(1e-9, 1e9),
        1 => mean * case.real(0.1, 3.0),
        2 => [87.0, 708.0][case.rng.usize(..2)] / drain * case.real(0.99, 1.01),
        3 => mean + deviation * case.real(1.0, 700.0),
        _ => (mean + deviation * (12.0 * case.rng.f64() - 5.0)).abs(),
    };
    T::narrow(t.min(1.0 / T::SMALLEST)).into()
}

/// The condition of a tail, for the rates and for the time, which moves as they all do together.
pub fn condition(q: &Params, t: f64, tail: impl Fn(Params, f64) -> Result<f64, Error>) -> f64 {
    let [by_rates] = conditions(q, |q| Some([tail(q, t).ok()?]));
    let fall = tail(*q, t * (1.0 - 1e-10)).and_then(|before| Ok(before / tail(*q, t)?));
    by_rates
        + fall
            .ok()
            .filter(|fall| fall.is_finite() && *fall > 0.0)
            .map_or(0.0, |fall| fall.ln().abs() * 1e10)
}

fn double(q: Params, t: f64) -> Result<f64, Error> {
    Queue::new(q)?.wait_over(t)
}

/// Whether an unbounded line reaches so far that its wait may be refused.
pub fn too_long(q: &Params) -> bool {
    let at_limit = Queue::new(Params { capacity: MAX_CAPACITY, ..*q });
    q.capacity == UNBOUNDED && at_limit.is_ok_and(|queue| queue.blocking() > 0.0)
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let q = draw(case);
    if q.capacity == q.servers {
        return;
    }
    given(case, &q);
    let Some(queue) = settled(case, &q).filter(|_| q.arrival_rate > 0.0) else { return };
    let steady = Queue::new(q).and_then(|queue| queue.steady()).expect("every mean is in range");
    let ahead = steady.mean_in_queue / (steady.p_wait + steady.p_block).max(1e-300);
    let t = time(case, &q, ahead.min(f64::from(MAX_CAPACITY)) as u32);
    case.inputs = format!("{q:?} at {t:e}");
    match (queue.wait_over(T::narrow(t)), double(q, t)) {
        (Err(Error::LineTooLong), _) | (_, Err(Error::LineTooLong)) if too_long(&q) => return,
        (got, double_got) => {
            let Some((got, double_got)) =
                case.answer("queue_wait_over", got.and_then(|got| Ok((got, double_got?))))
            else {
                return;
            };
            let want = exact_tail(&q, t, affordable(case)).unwrap_or(big(double_got));
            let allowed = bound::<T>(condition(&q, t, double));
            case.near("queue_wait_over", "the tail", got, want, allowed);
            let sooner = T::narrow(t * (1.0 - case.real(1e-7, 0.99)));
            let before = queue.wait_over(sooner).map_or(0.0, Into::into);
            let falls = got.into() <= before * (1.0 + 2.0 * allowed) + T::SMALLEST;
            case.holds("queue_wait_over", &format!("it is {before:e} at {sooner:?}"), falls);
        }
    }
    quantile(case, &q, &queue);
}

/// The exact tail at a quantile is the share asked for, within the tail's own bound.
fn quantile<T: Precision>(case: &mut Case<T>, q: &Params, queue: &Queue<T>) {
    let late = if case.chance(0.7) { case.real(1e-4, 1.0) } else { case.real(T::EPS, 1.0) };
    let probability = T::narrow(1.0 - late);
    let late = 1.0 - probability.into();
    case.inputs = format!("{q:?} for {probability:?}");
    let t = match queue.wait_quantile(probability) {
        Err(Error::LineTooLong) if too_long(q) => return,
        t => case.answer("queue_wait_quantile", t).map_or(0.0, Into::into),
    };
    let Ok(tail) = double(*q, t) else { return };
    let tail = exact_tail(q, t, affordable(case) / 4).map_or(tail, Big::f64);
    let error = if t == 0.0 { (tail / late).ln().max(0.0) } else { (tail / late).ln().abs() };
    let what = format!("the tail at {t:e} is {tail:e}");
    case.within("queue_wait_quantile", &what, error, bound::<T>(condition(q, t, double)));
}

fn given<T: Precision>(case: &mut Case<T>, q: &Params) {
    let ahead = size(case, q.capacity.min(MAX_CAPACITY) - q.servers) - 1;
    let (t, in_system, params) = (time(case, q, ahead), q.servers + ahead, narrow::<T>(*q));
    case.inputs = format!("{q:?} with {in_system} at {t:e}");
    let double = |q: Params, t| q.wait_over_given(in_system, t);
    let drain = big(q.service_rate) * f64::from(q.servers);
    let rates = (0..=ahead).map(|j| drain + big(q.renege_rate) * f64::from(j));
    let (tail, mean) = if ahead as usize <= affordable(case) {
        (tails(q, t).nth(ahead as usize).expect("no end"), rates.map(|rate| Big::ONE / rate).sum())
    } else {
        (big(double(*q, t).expect("valid")), big(q.mean_wait_given(in_system).expect("valid")))
    };
    let served = drain / (drain + big(q.renege_rate) * f64::from(ahead + 1));
    for (function, got, want, allowed) in [
        (
            "queue_wait_over_given",
            params.wait_over_given(in_system, T::narrow(t)),
            tail,
            bound::<T>(condition(q, t, double)),
        ),
        ("queue_mean_wait_given", params.mean_wait_given(in_system), mean, rule::<T>(1.0)),
        ("queue_served_given", params.served_given(in_system), served, rule::<T>(0.0)),
    ] {
        if let Some(got) = case.answer(function, got) {
            case.near(function, "the answer", got, want, allowed);
        }
    }
}
