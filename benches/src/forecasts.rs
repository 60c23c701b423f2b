//! Forecasts of large systems, hours and years ahead.

#[path = "../../core/tests/chain/exact.rs"]
mod exact;

use crate::abi::{Queue, Shared};
use crate::page::{Page, cells, count, time};
use crate::timing::{Answer, Bench, Entrant};
use bdq::{QueueParams, fill_work_len};

const TARGET_NS: f64 = 200e6;
const DOUBLE_TOLERANCES: [f64; 3] = [1e-6, 1e-9, 1e-11];
const SINGLE_TOLERANCE: f64 = 1e-3;

type Transient<T> =
    unsafe extern "C" fn(&QueueParams<T>, T, T, *mut T, usize, *mut T, usize) -> i32;
type Fills<T> = unsafe extern "C" fn(&QueueParams<T>, u32, T, T, *mut T, usize, *mut T) -> i32;

/// One precision of the library.
struct Twin<T> {
    transient: Transient<T>,
    fills_within: Fills<T>,
    narrow: fn(f64) -> T,
}

struct Question {
    queue: Queue,
    start: u32,
    t: u32,
    /// The law at `t`, or one number: the chance of filling by then.
    answer: Vec<f64>,
}

fn questions() -> Vec<Question> {
    let mmcn = |arrival_rate, service_rate, servers, capacity| Queue {
        arrival_rate,
        service_rate,
        servers,
        capacity,
        ..Queue::default()
    };
    let ask = |queue: Queue, start, horizons: &[u32], exact: &dyn Fn(&Queue, f64) -> Vec<f64>| {
        let at = |&t: &u32| Question { queue, start, t, answer: exact(&queue, t.into()) };
        horizons.iter().map(at).collect::<Vec<_>>()
    };
    let (pool, level) = (mmcn(9500.0, 1.0, 10_000, 12_000), mmcn(1000.0, 10.0, 100, 10_000));
    let spread = |q: &Queue, t| exact::by_inversion(q, 100, t, false);
    let fills = |q: &Queue, t| exact::by_inversion(q, 0, t, true).split_off(100);
    let mut questions = ask(pool, 0, &[2, 20, 30, 40, 3600], &exact::filling_pool);
    questions.extend(ask(level, 100, &[3600, 86_400], &spread));
    questions.extend(ask(mmcn(800.0, 100.0, 10, 100), 0, &[3600, 86_400, 31_536_000], &fills));
    questions
}

pub fn run(bench: &Bench, page: &Page) {
    let double = Twin::load("", |x| x);
    let single = Twin::load("_f32", |x| x as f32);
    let mut heading = cells(["call", "queue", "from", "t"]);
    heading.extend(DOUBLE_TOLERANCES.map(|tolerance| format!("to {tolerance:e}")));
    heading.push(format!("`f32`, to {SINGLE_TOLERANCE:e}"));
    let mut rows = vec![heading];
    for question in &questions() {
        let mut entrants = Vec::from(DOUBLE_TOLERANCES.map(|to| double.entrant(question, to)));
        entrants.push(single.entrant(question, SINGLE_TOLERANCE));
        let Question { queue: q, start, t, answer } = question;
        let mut row = cells([if answer.len() == 1 { "`fills_within`" } else { "`transient`" }]);
        row.push(format!("{}, {}, {}, {}", q.arrival_rate, q.service_rate, q.servers, q.capacity));
        row.extend([count(*start), count(*t)]);
        let verdict = |ns| time(ns) + if ns > TARGET_NS { ", over" } else { "" };
        row.extend(bench.race(0.5, entrants).into_iter().map(verdict));
        rows.push(row);
    }
    page.table("forecasts", 2, &rows);
}

impl<T: Copy + Default + Into<f64>> Twin<T> {
    fn load(suffix: &str, narrow: fn(f64) -> T) -> Self {
        let library = Shared::open(".", "bdq");
        unsafe {
            Self {
                transient: library.get(&format!("bdq_queue_transient{suffix}")),
                fills_within: library.get(&format!("bdq_queue_fills_within{suffix}")),
                narrow,
            }
        }
    }

    fn entrant(&self, question: &Question, tolerance: f64) -> Entrant<'_> {
        let (q, start) = (question.queue, question.start);
        let [arrival_rate, service_rate, t, to, one] =
            [q.arrival_rate, q.service_rate, question.t.into(), tolerance, 1.0].map(self.narrow);
        let (servers, capacity) = (q.servers, q.capacity);
        let queue = QueueParams { arrival_rate, service_rate, servers, capacity, ..<_>::default() };
        let mut p = vec![T::default(); question.answer.len()];
        let mut work = vec![T::default(); fill_work_len(capacity as usize + 1)];
        Entrant::new(&Answer { values: question.answer.clone(), tolerance }, move |values| {
            let (work, work_len) = (work.as_mut_ptr(), work.len());
            let status = if let [chance] = &mut p[..] {
                unsafe { (self.fills_within)(&queue, start, t, to, work, work_len, chance) }
            } else {
                p.fill(T::default());
                p[start as usize] = one;
                unsafe { (self.transient)(&queue, t, to, p.as_mut_ptr(), p.len(), work, work_len) }
            };
            assert_eq!(status, 0);
            values.iter_mut().zip(&p).for_each(|(value, &p)| *value = p.into());
        })
    }
}
