//! The service level and the response, each place in line by its own formula.

use crate::big::{Big, big};
use crate::case::Case;
use crate::common::Precision;
use crate::queues::{Params, affordable, draw, exact_law, settled};
use crate::wait::{bound, condition, time, too_long};
use bdq::{Error, MAX_CAPACITY, Queue, UNBOUNDED};

pub const CASES: u64 = 250;

/// For each k, P(count <= k) and P(count > k), where the count starts at a rate and gains with each event.
fn counts(exposure: Big, growth: Big, len: usize) -> Vec<(Big, Big)> {
    let step = -(-growth).exp_m1();
    let base = if growth > Big::ZERO { exposure * step / growth } else { exposure };
    let ratio = |j: usize| (base + step * j as f64) / (j + 1) as f64;
    let mut terms = vec![(-exposure).exp()];
    (0..len).for_each(|j| terms.push(terms[j] * ratio(j)));
    let within: Big = terms[..len].iter().copied().sum();
    let mut beyond = Big::ONE - within;
    if beyond < big(1e-9) {
        let (mut term, mut j) = (terms[len], len);
        beyond = Big::ZERO;
        while term > beyond * 1e-26 {
            (beyond, term, j) = (beyond + term, term * ratio(j), j + 1);
        }
    }
    let mut sides = vec![(Big::ZERO, Big::ZERO); len];
    for k in (0..len).rev() {
        (sides[k].1, beyond) = (beyond, beyond + terms[k]);
    }
    (0..len).for_each(|k| sides[k].0 = terms[k] + if k > 0 { sides[k - 1].0 } else { Big::ZERO });
    sides
}

/// The service level, the response tail, the mean wait of the served and the wait tail. `found` has
/// the weights of the arrivals that start at once, of those that find each place, and of the rest.
pub fn latencies(
    found: (Big, &[Big], Big),
    servers: u32,
    [service_rate, renege_rate]: [Big; 2],
    t: f64,
) -> Vec<Big> {
    let ((immediate, line, blocked), drain) = (found, service_rate * f64::from(servers));
    let rate = |k: usize| drain + renege_rate * (k + 1) as f64;
    let [patient, starts, others] =
        [drain, rate(0), service_rate * f64::from(servers - 1) + renege_rate]
            .map(|first| counts(first * t, renege_rate * t, line.len() + 1));
    let stays = (-service_rate * t).exp();
    let (mut served, mut level, mut over, mut waited, mut late) =
        (immediate, immediate, immediate * stays, Big::ZERO, Big::ZERO);
    let (mut tilt, mut mean) = (Big::ONE, Big::ZERO);
    for (k, &weight) in line.iter().enumerate() {
        let (reaches, rest) = (
            weight * drain / rate(k),
            service_rate * f64::from(servers - 1) + renege_rate * (k + 1) as f64,
        );
        mean += Big::ONE / rate(k);
        over += reaches
            * if rest > Big::ZERO {
                tilt *= rate(k) / rest;
                starts[k].0 + stays * tilt * others[k].1
            } else {
                starts[k + 1].0
            };
        (served, level, waited) =
            (served + reaches, level + reaches * starts[k].1, waited + reaches * mean);
        late += weight * patient[k].0;
    }
    let admitted = immediate + line.iter().copied().sum::<Big>();
    vec![level / (admitted + blocked), over / served, waited / served, late / admitted]
}

fn exact(q: &Params, t: f64, most: usize) -> Option<Vec<Big>> {
    let (first, law) =
        exact_law(q, most).filter(|law| law.0.saturating_sub(q.servers) as usize <= most)?;
    let (mut immediate, mut line, mut blocked) =
        (Big::ZERO, vec![Big::ZERO; first.saturating_sub(q.servers) as usize], Big::ZERO);
    for (n, p) in (first..).zip(law) {
        match n {
            _ if n == q.capacity => blocked = p,
            _ if n < q.servers => immediate += p,
            _ => line.push(p),
        }
    }
    Some(latencies(
        (immediate, &line, blocked),
        q.servers,
        [q.service_rate, q.renege_rate].map(big),
        t,
    ))
}

/// A mean wait under `SMALLEST` service times rests on chances that underflow, and may be given as 0.
pub fn or_no_wait<T: Precision>(want: Big, got: T, service_rate: f64) -> Big {
    if got.into() == 0.0 && want * service_rate < big(T::SMALLEST) { Big::ZERO } else { want }
}

type Ask<T> = fn(&Queue<T>, T) -> Result<T, Error>;

fn questions<T: Precision>() -> [(&'static str, Ask<T>); 3] {
    [
        ("queue_service_level", Queue::service_level),
        ("queue_response_over", Queue::response_over),
        ("queue_mean_wait_served", |queue, _| queue.mean_wait_served()),
    ]
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let mut q = draw(case);
    if case.chance(0.3) {
        q.renege_rate = 0.0;
    }
    // A pass is linear in the line, and its condition takes a dozen passes.
    let longest = if case.long && case.chance(0.03) { 3_000_000 } else { 100_000 };
    let is_walked = q.capacity != UNBOUNDED || q.renege_rate > 0.0;
    let cut = Queue::new(Params { capacity: q.servers + longest, ..q });
    if is_walked && q.capacity > q.servers + longest && cut.is_ok_and(|cut| cut.blocking() > 0.0) {
        q.capacity = q.servers + longest;
    }
    let Some(queue) = settled(case, &q) else { return };
    let steady = Queue::new(q).and_then(|queue| queue.steady()).expect("every mean is in range");
    let ahead = steady.mean_in_queue / (steady.p_wait + steady.p_block).max(1e-300);
    let service = if case.chance(0.5) { case.real(1e-3, 100.0) / q.service_rate } else { 0.0 };
    let wait = time(case, &q, ahead.min(f64::from(MAX_CAPACITY)) as u32);
    let t: f64 = T::narrow(wait + service).into();
    case.inputs = format!("{q:?} at {t:e}");
    let is_excused = |error| {
        error == Error::LineTooLong && too_long(&q)
            || error == Error::NeedsDouble && q.capacity - q.servers >= 100_000
    };
    let exact = exact(&q, t, affordable(case));
    for (n, ((function, ask), (_, in_double))) in
        questions::<T>().into_iter().zip(questions::<f64>()).enumerate()
    {
        let double = |q, t| in_double(&Queue::new(q)?, t);
        let both = ask(&queue, T::narrow(t)).and_then(|got| Ok((got, double(q, t)?)));
        if both.is_err_and(is_excused) {
            return;
        } else if let Some((got, double_got)) = case.answer(function, both) {
            let want = exact.as_ref().map_or(big(double_got), |exact| exact[n]);
            let is_mean = function == "queue_mean_wait_served";
            let want = if is_mean { or_no_wait(want, got, q.service_rate) } else { want };
            case.near(function, "the answer", got, want, bound::<T>(condition(&q, t, double)));
        }
    }

    let probability = T::narrow(1.0 - case.real(T::EPS * 16.0, 1.0));
    let (late, double) = (1.0 - probability.into(), |q, t| Queue::new(q)?.response_over(t));
    case.inputs = format!("{q:?} for {probability:?}");
    let found = queue.response_quantile(probability);
    if !found.is_err_and(is_excused)
        && let Some(t) = case.answer("queue_response_quantile", found)
    {
        let (t, tail) = (t.into(), double(q, t.into()).unwrap_or(f64::NAN));
        let what = format!("the tail at {t:e} is {tail:e}");
        case.within(
            "queue_response_quantile",
            &what,
            (tail / late).ln().abs(),
            bound::<T>(condition(&q, t, double)),
        );
    }
}
