//! Chains and queues over time, and a chain's steady state.

mod draw;
mod oracle;

use crate::big::{Big, big};
use crate::case::{Case, rule};
use crate::common::{Precision, mmcn, narrow};
use bdq::{Chain, Error, Queue, QueueParams, fill_work_len, rk4_varying, transient_work_len};
use draw::Model;
use oracle::{Counts, distance, fastest};

pub const CASES: u64 = 300;

pub fn check<T: Precision>(case: &mut Case<T>) {
    match case.rng.u8(..16) {
        0..4 => against_the_dense_exponential(case),
        4..7 => against_a_closed_form(case),
        7..9 => against_itself(case),
        9..12 => against_plain_steps(case),
        12..14 => filling(case),
        14 => steady_state(case),
        _ => measures(case),
    }
}

/// Where the manual lets a forecast to a tolerance be refused.
fn excused<T: Precision>(error: Error, states: usize, moves: f64, tolerance: f64) -> bool {
    match error {
        Error::ToleranceTooTight => tolerance < T::EPS * (4096.0 + 2.0 * states as f64),
        // A chip has only uniformization, which makes a little over one product for each move.
        Error::TooMuchWork if cfg!(bdq_simd = "chip") => {
            1.1 * moves * states.max(if T::SINGLE { 256 } else { 64 }) as f64 > 2_f64.powi(32)
        }
        Error::TooMuchWork => states > 20_000 || moves > T::MAX.into() / 128.0,
        _ => false,
    }
}

/// The summed error that the steps which RK4 picks may have.
fn picked<T: Precision>() -> f64 {
    if T::SINGLE { 1e-3 } else { 1e-6 }
}

/// The law at `t`, to `tolerance` or else by the steps that RK4 picks, if it is not refused.
fn advanced<T: Precision, P: Precision>(
    case: &mut Case<T>,
    model: &Model,
    start: &[f64],
    t: f64,
    tolerance: Option<f64>,
) -> Option<Vec<f64>> {
    let method = tolerance.map_or(bdq::Method::Rk4(0), |x| bdq::Method::Within(P::narrow(x)));
    let (result, p) = model.advance::<P>(start, t, method);
    let name = model.name(if tolerance.is_some() { "transient" } else { "rk4" });
    if let Err(error) = result {
        let (moves, asked) = ((model.fastest() * t).f64(), tolerance.unwrap_or(picked::<P>()));
        let excused = excused::<P>(error, p.len(), moves, asked);
        case.holds(&name, &format!("refused at {asked:e}: {error:?}"), excused);
        case.holds(&name, "a refusal changed p", p == start);
        return None;
    }
    case.holds(&name, "a negative probability", p.iter().all(|&x| x >= 0.0));
    Some(p)
}

/// Checks RK4's own count of steps, a drawn tolerance, and on a short chain the tightest one.
fn compare<T: Precision>(case: &mut Case<T>, model: &Model, start: &[f64], t: f64, want: &[f64]) {
    let mut tolerance = draw::tolerance(case);
    if case.chance(0.25)
        && let Some(p) = advanced::<T, T>(case, model, start, t, None)
    {
        case.within(&model.name("rk4"), "the law", distance(&p, want), picked::<T>());
    }
    for _ in 0..if start.len() < 100 { 8 } else { 1 } {
        let Some(p) = advanced::<T, T>(case, model, start, t, Some(tolerance)) else { return };
        let what = format!("the law to {tolerance:e}");
        case.within(&model.name("transient"), &what, distance(&p, want), tolerance);
        tolerance = T::narrow((tolerance * 32.0 * T::EPS).sqrt()).into();
    }
}

fn against_the_dense_exponential<T: Precision>(case: &mut Case<T>) {
    let model = draw::model(case, if case.long { 24 } else { 9 });
    let (start, t) = (draw::start(case, model.states()), draw::horizon(case, &model));
    compare(case, &model, &start, t, &oracle::dense(&model.rates(), &start, t));
}

fn against_a_closed_form<T: Precision>(case: &mut Case<T>) {
    let (unit, most) = (draw::unit(case), if case.long { 300_000 } else { 8000 });
    let size = if case.chance(0.5) { case.count(1, most) } else { case.count(most / 16, most) };
    let room = |n: f64| (n + 12.0 * n.sqrt()) as u32 + 60;
    let mut from = if case.chance(0.3) { 0 } else { case.rng.u32(..=size) };
    let exact = |x: f64| T::narrow(x).into();
    let (rate, spare) = (case.real(unit, 2.0 * unit), case.count(1, draw::most_states(case)));
    let capacity = |needed: u32| needed.max(spare);
    let (model, t, want);
    match case.rng.u8(..4) {
        0 => {
            let servers = capacity(room(2.0 * f64::from(size))).min(bdq::MAX_SERVERS);
            let arrival_rate = exact(rate * f64::from(size) * case.rng.f64());
            let q = mmcn(arrival_rate, rate, servers, servers);
            t = case.real(1e-3 / rate, 100.0 / rate);
            (model, want) = (Model::Queue(q), oracle::infinite_servers(q, from, t));
        }
        1 => {
            let moves = case.real(1.0, (f64::from(size) / 4.0 + 2.0).powi(2));
            let q = mmcn(rate, rate, 1, if case.chance(0.5) { size } else { capacity(size) });
            t = exact(moves / rate);
            let law = oracle::level_walk(big(rate) * t, q.capacity as usize + 1, from);
            (model, want) = (Model::Queue(q), law);
        }
        2 => {
            // A walk that drifts `size` states, and meets no wall.
            let gap = case.real(0.01, 0.999);
            let slower = exact(rate * (1.0 - gap));
            let (up, down) = if case.chance(0.5) { (rate, slower) } else { (slower, rate) };
            t = exact(f64::from(size) / gap / rate);
            from = size + room(2.0 * rate * t) - (2.0 * rate * t) as u32;
            let (q, law) = (mmcn(up, down, 1, 2 * from), oracle::walk(big(up) * t, big(down) * t));
            want = (0..=q.capacity).map(|n| law(i64::from(n) - i64::from(from))).collect();
            model = Model::Queue(q);
        }
        _ => {
            // Each of `size` sources turns on and off by itself. The rates are exact in `T`.
            let [on, off] = [(); 2].map(|()| f64::from(case.count(1, 32)) * unit);
            let rates = (0..=size).map(|n| (f64::from(size - n) * on, f64::from(n) * off));
            t = case.real(1e-3 / (on + off), 100.0 / (on + off));
            let (kept, share) = ((big(on + off) * -t).exp(), big(on) / (on + off));
            let (woke, slept) = ((Big::ONE - kept) * share, (Big::ONE - kept) * (-share + 1.0));
            let old = Counts::binomial(from as usize, -slept + 1.0, slept);
            let new = Counts::binomial((size - from) as usize, woke, -woke + 1.0);
            (model, want) = (Model::Chain(rates.collect()), old.plus(&new, size as usize + 1));
        }
    }
    case.inputs = format!("{model} from {from} at {t:e}");
    compare(case, &model, &draw::point(model.states(), from as usize), t, &want);
}

/// A model too long for an oracle: two halves make a whole, the precisions agree, RK4 with very
/// many steps agrees, and in the end there is the steady state.
fn against_itself<T: Precision>(case: &mut Case<T>) {
    let model = draw::model(case, if case.long { 20_000 } else { 1000 });
    let (start, t) = (draw::start(case, model.states()), draw::horizon(case, &model));
    let (name, tolerance) = (model.name("transient"), draw::tolerance(case));
    let step =
        |case: &mut Case<T>, p: &[f64], t| advanced::<T, T>(case, &model, p, t, Some(tolerance));
    let Some(whole) = step(case, &start, t) else { return };
    if let Some(halves) = step(case, &start, t / 2.0).and_then(|half| step(case, &half, t / 2.0)) {
        case.within(&name, "two halves", distance(&halves, &whole), 3.0 * tolerance);
    }
    if T::SINGLE
        && let Some(double) = advanced::<T, f64>(case, &model, &start, t, Some(1e-9))
    {
        case.within(&name, "against f64", distance(&whole, &double), tolerance + 1e-9);
    }
    let moves = (model.fastest() * t).f64();
    if moves * (start.len() as f64 + 64.0) < if case.long { 1e9 } else { 1e7 } && moves < 1e6 {
        let (result, stepped) = model.advance::<f64>(&start, t, bdq::Method::Rk4(u32::MAX));
        case.answer("rk4", result);
        case.within(&name, "against RK4", distance(&whole, &stepped), tolerance + 1e-12);
    }
    if let Model::Queue(q) = model {
        // A queue forgets its start no slower than one server of the same length at a load of 1.
        let states = start.len() as f64;
        let settled = 64.0 * states * states / (q.service_rate * (1.0 - q.feedback));
        let t = case.real(settled, if T::SINGLE { 3e38 } else { 1e308 });
        case.inputs += &format!(", then at {t:e}");
        let steady = oracle::steady(&model.rates()).expect("a queue drains");
        compare(case, &model, &start, t, &oracle::narrowed(&steady));
    }
}

fn against_plain_steps<T: Precision>(case: &mut Case<T>) {
    let work = if case.long { 400_000 } else { 20_000 };
    let model = draw::model(case, 200);
    let (rates, states) = (model.rates(), model.states());
    let (start, most) = (draw::start(case, states), work / states as u32);
    let steps = if case.chance(0.7) { case.count(1, most) } else { case.count(most / 2, most) };
    let step =
        [0.969, 0.971, 1.389, case.real(1e-6, 1.38), case.real(0.5, 1.38)][case.rng.usize(..5)];
    let moves = step * f64::from(steps);
    let t: f64 = T::narrow(moves / fastest(&rates).f64().max(1e-30)).into();
    case.inputs += &format!(", {steps} steps to {t:e}");
    let bound = rule::<T>(moves).min(2e-3);
    if case.chance(0.75) {
        let (result, p) = model.advance::<T>(&start, t, bdq::Method::Rk4(steps));
        if case.answer(&model.name("rk4"), result).is_some() {
            let want = oracle::stepped(|_| rates.clone(), &start, t, steps);
            case.within(&model.name("rk4"), "the steps", distance(&p, &want), bound);
        }
        return;
    }
    // Births fade as deaths grow.
    let mut p: Vec<T> = start.iter().map(|&x| T::narrow(x)).collect();
    let varying = |time: T, n: usize| {
        let (share, (birth, death)) = (time.into() / t, rates[n]);
        (T::narrow(birth.f64() * (1.0 - share)), T::narrow(death.f64() * share))
    };
    let mut work = vec![T::narrow(f64::NAN); transient_work_len(states)];
    let result = rk4_varying(states, varying, T::narrow(t), steps, &mut p, &mut work);
    if case.answer("rk4_varying", result).is_some() {
        let at = |share: f64| rates.iter().map(|&(b, d)| (b * (1.0 - share), d * share)).collect();
        let error = distance(&p, &oracle::stepped(at, &start, t, steps));
        case.holds("rk4_varying", &format!("the steps are off by {error:e}"), error <= bound);
    }
}

fn filling<T: Precision>(case: &mut Case<T>) {
    const NAME: &str = "queue_fills_within";
    let short = if case.long { 24 } else { 9 };
    let most = if case.chance(0.6) { short } else { short * short * 20 };
    let q = draw::queue(case, most);
    let model = Model::Queue(q);
    let (from, tolerance) = (case.rng.u32(..=q.capacity), draw::tolerance(case));
    let mut rates = model.rates();
    rates[q.capacity as usize].1 = Big::ZERO;
    case.inputs = format!("{model} from {from} to {tolerance:e}");
    let mut t = draw::horizon(case, &model);
    // The mean time to fill: each climb takes its own time, and that of the falls before it.
    let (mut climb, mut mean) = (Big::ZERO, Big::ZERO);
    if q.arrival_rate > 0.0 {
        for (n, &(birth, death)) in (0..q.capacity).zip(&rates) {
            climb = (death * climb + 1.0) / birth;
            mean += if n >= from { climb } else { Big::ZERO };
        }
        if case.chance(0.5) && mean > Big::ZERO && mean < big(T::MAX.into() / 64.0) {
            t = case.real(mean.f64() / 8.0, mean.f64() * 4.0);
        }
    }
    case.inputs += &format!(", or at {t:e}");
    fn fills<P: Precision>(q: QueueParams<f64>, from: u32, t: f64, to: f64) -> Result<f64, Error> {
        let mut work = vec![P::narrow(f64::NAN); fill_work_len(q.capacity as usize + 1)];
        let queue = Queue::new(narrow::<P>(q))?;
        queue.fills_within(from, P::narrow(t), P::narrow(to), &mut work).map(Into::into)
    }
    let got = match fills::<T>(q, from, t, tolerance) {
        Ok(got) => got,
        Err(error) => {
            let excused = excused::<T>(error, rates.len(), (model.fastest() * t).f64(), tolerance);
            return case.holds(NAME, &format!("refused: {error:?}"), excused);
        }
    };
    if q.capacity <= short {
        let want = oracle::dense(&rates, &draw::point(rates.len(), from as usize), t);
        case.within(NAME, "the chance", (got - want[rates.len() - 1]).abs(), tolerance);
    }
    if q.arrival_rate > 0.0 {
        case.holds(NAME, "Markov's inequality", big(1.0 - got - tolerance) * t <= mean);
    }
    if let Ok(earlier) = fills::<T>(q, from, t * case.rng.f64(), tolerance) {
        case.holds(NAME, "it falls with t", earlier <= got + 2.0 * tolerance);
    }
    if T::SINGLE
        && let Ok(double) = fills::<f64>(q, from, t, 1e-9)
    {
        case.within(NAME, "against f64", (got - double).abs(), tolerance + 1e-9);
    }
}

fn steady_state<T: Precision>(case: &mut Case<T>) {
    const NAME: &str = "chain_distribution";
    let rates = draw::chain(case, draw::most_states(case) / 8);
    let (births, deaths): (Vec<T>, Vec<T>) =
        rates.iter().map(|&(b, d)| (T::narrow(b), T::narrow(d))).unzip();
    let model = Model::Chain(rates);
    case.inputs = model.to_string();
    let mut p = vec![T::narrow(f64::NAN); births.len()];
    let result = Chain::new(&births, &deaths).and_then(|chain| chain.distribution(&mut p));
    let Some(want) = oracle::steady(&model.rates()) else {
        return case.holds(NAME, "there is no steady state", result == Err(Error::NoSteadyState));
    };
    if case.answer(NAME, result).is_none() {
        return;
    }
    // The condition of state n is twice its mean distance from the chain.
    let mut condition: f64 = (0..).zip(&want).map(|(n, p)| 2.0 * f64::from(n) * p.f64()).sum();
    let (mut below, stride) = (0.0, p.len() / 500 + 1);
    for (n, (&got, &want)) in p.iter().zip(&want).enumerate() {
        if n % stride == 0 || want.f64() > 1e-4 {
            case.near(NAME, &format!("p[{n}]"), got, want, rule::<T>(condition));
        }
        below += want.f64();
        condition += 2.0 * (below + below - 1.0);
    }
}

fn measures<T: Precision>(case: &mut Case<T>) {
    const NAME: &str = "queue_transient_metrics";
    let q = draw::queue(case, draw::most_states(case) / 8);
    case.inputs = format!("{q:?}");
    let p = draw::start(case, q.capacity as usize + 1);
    let narrowed: Vec<T> = p.iter().map(|&x| T::narrow(x)).collect();
    let result = Queue::new(narrow::<T>(q)).and_then(|queue| queue.transient_metrics(&narrowed));
    let Some(got) = case.answer(NAME, result) else { return };
    let sum = |of: &dyn Fn(u32) -> u32| -> Big {
        (0..).zip(&p).filter(|&(_, &p)| p > 0.0).map(|(n, &p)| big(p) * big(of(n))).sum()
    };
    let (c, total) = (q.servers, sum(&|_| 1));
    let chance = |of: &dyn Fn(u32) -> bool| sum(&|n| of(n).into()) / total;
    let (busy, waiting) = (sum(&|n| n.min(c)) / total, sum(&|n| n.saturating_sub(c)) / total);
    let line = if waiting == Big::ZERO { waiting } else { waiting / chance(&|n| n > c) };
    for (what, got, want) in [
        ("p_block", got.p_block, chance(&|n| n == q.capacity)),
        ("p_wait", got.p_wait, chance(&|n| (c..q.capacity).contains(&n))),
        ("p_immediate", got.p_immediate, chance(&|n| n < c)),
        ("p_empty", got.p_empty, chance(&|n| n == 0)),
        ("mean_in_system", got.mean_in_system, busy + waiting),
        ("mean_in_queue", got.mean_in_queue, waiting),
        ("backlog_time", got.backlog_time, line / big(c) / q.service_rate),
        ("throughput", got.throughput, busy * q.service_rate * (Big::ONE - q.feedback)),
        ("utilization", got.utilization, busy / big(c)),
    ] {
        case.near(NAME, what, got, want, rule::<T>(0.0));
    }
}
