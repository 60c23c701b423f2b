//! The search over any model: its answer meets the bounds, and its neighbour does not.

use crate::bursty;
use crate::case::Case;
use crate::common::{Precision, narrow, random_queue};
use bdq::*;

pub const CASES: u64 = 120;

type Point<T> = (T, u32, u32);
/// In the order of [`bound`]; `None` where the model has no such measure.
type Values<T> = [Option<T>; 9];
const SERVICE_LEVEL: usize = 8;

fn bound<T: Precision>(measure: usize, t: T, limit: T) -> Bound<T> {
    let steady = [
        Bound::p_block,
        Bound::p_abandon,
        Bound::mean_wait,
        Bound::mean_response,
        Bound::utilization,
        Bound::mean_wait_served,
    ];
    steady.get(measure).map_or_else(
        || [Bound::wait_over, Bound::response_over, Bound::service_level][measure - 6](t, limit),
        |bound| bound(limit),
    )
}

fn values<T: Precision>(
    m: Metrics<T>,
    [a, b, c, d]: [Option<Result<T, Error>>; 4],
) -> Result<Values<T>, Error> {
    Ok([
        Some(m.p_block),
        Some(m.p_abandon),
        Some(m.mean_wait),
        Some(m.mean_response),
        Some(m.utilization),
        a.transpose()?,
        b.transpose()?,
        c.transpose()?,
        d.transpose()?,
    ])
}

/// The bounds are a little looser than what the system at `start` gives, so some answer exists.
fn search<T: Precision>(
    case: &mut Case<T>,
    function: &str,
    (start, t): (Point<T>, T),
    vary: Vary,
    at: impl Fn(Point<T>) -> Result<Values<T>, Error>,
    size: impl Fn(&[Bound<T>]) -> Result<Size<T>, Error>,
) {
    let Ok(here) = at(start) else { return };
    let mut limits = Vec::new();
    for measure in (0..case.count(1, 3)).map(|_| case.rng.usize(..9)).collect::<Vec<_>>() {
        let (value, room) = (here[measure].map_or(0.0, Into::into), case.real(1.01, 1.5));
        let limit = if measure == SERVICE_LEVEL { value / room } else { value * room };
        let is_share = ![2, 3, 5].contains(&measure);
        limits.extend((limit > 1e-20 && (limit < 0.99 || !is_share)).then_some((measure, limit)));
    }
    let bounds: Vec<_> =
        limits.iter().map(|&(measure, limit)| bound(measure, t, T::narrow(limit))).collect();
    case.inputs += &format!(" {vary:?} for {bounds:?}");
    // The largest of the measures over their bounds.
    let strain = |point| {
        let of = |values: Values<T>, &(measure, limit): &(usize, f64)| {
            let ratio = values[measure].expect("it has a bound").into() / limit;
            if measure == SERVICE_LEVEL { 1.0 / ratio } else { ratio }
        };
        at(point).map_or(f64::INFINITY, |values| {
            limits.iter().map(|limit| of(values, limit)).fold(0.0, f64::max)
        })
    };
    let found = match size(&bounds) {
        Err(Error::BoundCount) if bounds.is_empty() => return,
        Err(Error::NoRateTooHigh) => {
            return case.holds(
                function,
                "no rate is too high",
                strain((T::narrow(start.0.into() * 100.0), start.1, start.2)) <= 1.0,
            );
        }
        // The edge may be that of stability, or of what a pass can reach.
        Err(Error::QueueTooLong | Error::LineTooLong | Error::NeedsDouble)
            if start.2 == UNBOUNDED =>
        {
            return;
        }
        found => case.answer(function, found),
    };
    let Some(Size { arrival_rate, servers, capacity, .. }) = found else { return };
    let slack = 1e3 * T::EPS;
    case.within(
        function,
        &format!("{found:?} meets them"),
        (strain((arrival_rate, servers, capacity)) - 1.0).max(0.0),
        slack,
    );
    let beyond = match vary {
        Vary::Servers => (servers > 1)
            .then(|| (arrival_rate, servers - 1, capacity - u32::from(capacity != UNBOUNDED))),
        Vary::Capacity => (capacity > servers).then(|| (arrival_rate, servers, capacity - 1)),
        _ => Some((T::narrow(arrival_rate.into() * (1.0 + T::EPS.sqrt())), servers, capacity)),
    };
    if let Some(beyond) = beyond {
        case.within(
            function,
            &format!("{beyond:?} misses them"),
            (1.0 - strain(beyond)).max(0.0),
            slack,
        );
    }
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let mut q = random_queue(&mut case.rng, 300.0, 300.0);
    let vary = [Vary::Servers, Vary::Capacity, Vary::ArrivalRate][case.rng.usize(..3)];
    if vary != Vary::Capacity
        && q.arrival_rate < 0.9 * q.service_rate * (1.0 - q.feedback) * f64::from(q.servers)
        && case.chance(0.5)
    {
        q.capacity = UNBOUNDED;
    }
    q.renege_rate = q.renege_rate.min(0.9 * q.service_rate * (1.0 - q.feedback));
    let (t, q) = (T::narrow(case.real(0.03, 3.0) / q.service_rate), narrow::<T>(q));
    let (start, service_rate) = (((q.arrival_rate, q.servers, q.capacity), t), q.service_rate);
    case.inputs = format!("{q:?}");
    match case.rng.u8(..5) {
        0 | 1 => {
            let at = |(arrival_rate, servers, capacity)| {
                let q = Queue::new(QueueParams { arrival_rate, servers, capacity, ..q })?;
                values(
                    q.steady()?,
                    [q.mean_wait_served(), q.wait_over(t), q.response_over(t), q.service_level(t)]
                        .map(Some),
                )
            };
            search(case, "queue_size", start, vary, at, |bounds| q.size(vary, bounds));
        }
        2 => {
            let [arrival_scv, service_scv] = [(); 2].map(|()| T::narrow(case.real(0.1, 10.0)));
            let g = |(arrival_rate, servers, capacity)| GeneralParams {
                arrival_rate,
                service_rate,
                arrival_scv,
                service_scv,
                servers,
                capacity,
            };
            case.inputs = format!("{:?}", g(start.0));
            let at = |point| {
                General::new(g(point))
                    .and_then(|g| values(g.steady()?, [None, Some(g.wait_over(t)), None, None]))
            };
            search(case, "general_size", start, vary, at, |bounds| g(start.0).size(vary, bounds));
        }
        3 if vary != Vary::Servers => {
            let rates: Vec<_> = (0..q.servers)
                .rev()
                .map(|more| {
                    T::narrow(service_rate.into() * (1.0 + f64::from(more) / f64::from(q.servers)))
                })
                .collect();
            let l = |(arrival_rate, _, capacity)| LoadDependentParams {
                arrival_rate,
                service_rates: &rates,
                renege_rate: q.renege_rate,
                capacity,
            };
            let at = |point| {
                LoadDependent::new(l(point))
                    .and_then(|l| values(l.steady()?, [None, Some(l.wait_over(t)), None, None]))
            };
            search(case, "load_dependent_size", start, vary, at, |bounds| {
                l(start.0).size(vary, bounds)
            });
        }
        _ => {
            let mut d = bursty::draw(case, 200, 3.0);
            (d.capacity, d.rates[1]) = (
                d.capacity.min(d.servers + 100),
                T::narrow(d.rates[1].into().min(0.9 * d.rates[0].into())),
            );
            let (work, t) = (
                || [T::default(); bursty_work_len(8)],
                T::narrow(t.into() * service_rate.into() / d.rates[0].into()),
            );
            let Some(wide) = case.answer(
                "bursty_size",
                d.params().size(Vary::Capacity, &[Bound::utilization(T::narrow(1.0))], &mut work()),
            ) else {
                return;
            };
            let at = |(rate, servers, capacity): Point<T>| {
                let rates: Vec<_> = d
                    .arrival_rates
                    .iter()
                    .map(|&level| {
                        T::narrow(level.into() * (rate.into() / wide.arrival_rate.into()))
                    })
                    .collect();
                let (b, work) = (
                    Bursty::new(BurstyParams {
                        arrival_rates: &rates,
                        servers,
                        capacity,
                        ..d.params()
                    })?,
                    &mut work(),
                );
                values(
                    b.steady(work)?,
                    [
                        None,
                        Some(b.wait_over(t, work)),
                        Some(b.response_over(t, work)),
                        Some(b.service_level(t, work)),
                    ],
                )
            };
            search(
                case,
                "bursty_size",
                ((wide.arrival_rate, d.servers, d.capacity), t),
                vary,
                at,
                |bounds| d.params().size(vary, bounds, &mut work()),
            );
        }
    }
}
