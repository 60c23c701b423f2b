//! Sizing: an answer meets its target and its neighbour does not, as the same precision measures
//! them, and within rounding as `f64` does.

use crate::case::Case;
use crate::common::{Precision, narrow};
use crate::queues::{Params, conditions, draw};
use crate::wait::{bound, too_long};
use bdq::{Error, MAX_CAPACITY, MAX_SERVERS, Queue, Target, UNBOUNDED};

pub const CASES: u64 = 300;

/// The largest measure over its bound; infinite if the queue never settles.
fn strain<T: Precision>(q: Params, target: &Target<f64>) -> Result<f64, Error> {
    let queue = match Queue::new(narrow::<T>(q)) {
        Err(Error::Unstable) => return Ok(f64::INFINITY),
        queue => queue?,
    };
    let m = queue.steady()?;
    let late = if target.p_wait_over > 0.0 {
        queue.wait_over(T::narrow(target.wait))?
    } else {
        T::default()
    };
    let bounds = [target.p_block, target.p_abandon, target.mean_wait, target.p_wait_over];
    let measures = [m.p_block, m.p_abandon, m.mean_wait, late].into_iter().zip(bounds);
    Ok(measures
        .filter(|&(_, bound)| bound > 0.0)
        .fold(0.0, |most, (m, bound)| most.max(m.into() / bound)))
}

/// Checks that `met` meets the target and that `missed`, if there is one, does not.
fn edge<T: Precision>(
    case: &mut Case<T>,
    function: &str,
    target: &Target<f64>,
    met: Option<Params>,
    missed: Option<Params>,
) {
    for (q, side) in [(met, 1.0), (missed, -1.0)] {
        let Some(q) = q else { continue };
        let own = strain::<T>(q, target);
        let right = own.is_ok_and(|strain| (strain <= 1.0) == (side > 0.0));
        // A chip walks an unbounded line, so a neighbour in overload may be past its limits.
        let is_past = cfg!(bdq_simd = "chip") && side < 0.0 && own == Err(Error::QueueTooLong);
        case.holds(
            function,
            &format!("{q:?} has the strain {own:?}"),
            right || is_past || too_long(&q),
        );
        // Whether a queue at a load of 1 settles is a matter of rounding.
        if let Ok(double) = strain::<f64>(q, target)
            && double.is_finite()
            && own.is_ok_and(f64::is_finite)
        {
            let [condition] = conditions(&q, |q| Some([strain::<f64>(q, target).ok()?]));
            let what = format!("{q:?} has the strain {double} in f64");
            case.within(
                function,
                &what,
                (side * double.ln()).max(0.0),
                bound::<T>(2.0 * condition),
            );
        }
    }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let q = draw(case);
    let chosen = if case.chance(0.6) { 1 << case.rng.u8(..4) } else { case.rng.u8(1..16) };
    let (service, least) = (1.0 / q.service_rate, if case.chance(0.2) { 1e-25 } else { 1e-4 });
    let mut limit =
        |bit: u8, low: f64, high: f64| f64::from(chosen >> bit & 1) * case.real(low, high);
    let target = Target {
        p_block: limit(0, least, 0.99),
        p_abandon: limit(1, least, 0.99),
        mean_wait: limit(2, 1e-6 * service, 1e5 * service),
        wait: limit(3, 1e-6 * service, 1e5 * service),
        p_wait_over: limit(3, least, 0.99),
    };
    case.inputs = format!("{q:?} for {target:?}");
    let [p_block, p_abandon, mean_wait, wait, p_wait_over] =
        [target.p_block, target.p_abandon, target.mean_wait, target.wait, target.p_wait_over]
            .map(T::narrow);
    let (params, asked) =
        (narrow::<T>(q), Target { p_block, p_abandon, mean_wait, wait, p_wait_over });
    // Only an unbounded queue can be past the limits.
    let past_limits = |error| {
        q.capacity == UNBOUNDED && matches!(error, Error::LineTooLong | Error::QueueTooLong)
    };

    let room = if q.capacity == UNBOUNDED { UNBOUNDED } else { q.capacity - q.servers };
    let with = |servers: u32| {
        (servers > 0).then_some(Params { servers, capacity: room.saturating_add(servers), ..q })
    };
    let most = if room == UNBOUNDED { MAX_SERVERS } else { MAX_SERVERS.min(MAX_CAPACITY - room) };
    match params.min_servers(asked) {
        Ok(servers) => edge(case, "queue_min_servers", &target, with(servers), with(servers - 1)),
        Err(Error::UnreachableTarget) => edge(case, "queue_min_servers", &target, None, with(most)),
        Err(error) => case.holds("queue_min_servers", &format!("{error:?}"), past_limits(error)),
    }

    let with = |capacity| (capacity >= q.servers).then_some(Params { capacity, ..q });
    let blocking = Target { p_block: target.p_block, ..Target::default() };
    let least = params.min_capacity(Target {
        p_block,
        mean_wait: T::narrow(1.0 / T::SMALLEST),
        ..Target::default()
    });
    match (params.min_capacity(asked), least) {
        (Ok(capacity), _) => {
            edge(case, "queue_min_capacity", &target, with(capacity), with(capacity - 1))
        }
        (Err(Error::UnreachableTarget), Ok(least)) => {
            edge(case, "queue_min_capacity", &target, None, with(least))
        }
        (Err(Error::UnreachableTarget), _) => {
            edge(case, "queue_min_capacity", &blocking, None, with(MAX_CAPACITY))
        }
        (Err(error), _) => case.holds("queue_min_capacity", &format!("{error:?}"), false),
    }

    let with = |rate: f64| Some(Params { arrival_rate: T::narrow(rate).into(), ..q });
    let (function, drain) = ("queue_max_arrival_rate", f64::from(q.servers) * q.service_rate);
    match params.max_arrival_rate(asked).map(Into::into) {
        Ok(rate) => {
            let further = 1.0 + if T::EPS < 1e-10 { 1e-9 } else { 1e-3 };
            edge(case, function, &target, with(rate), with(rate * further));
            let lower = with(rate * case.real(1e-3, 0.9));
            edge(case, function, &target, lower, None);
        }
        Err(Error::NoRateTooHigh) => {
            let any = with(drain * case.real(1e-3, 1e6));
            edge(case, function, &target, any, None);
        }
        Err(Error::UnreachableTarget) => edge(case, function, &target, None, with(T::SMALLEST)),
        Err(error) => case.holds(function, &format!("{error:?}"), past_limits(error)),
    }
}
