//! The library and the rivals. All are opaque to the compiler, so no call is optimized away.

use libloading::Library;

pub type Queue = bdq::QueueParams<f64>;
pub type Gate = [u64; 64];
pub type Blocking<T> = extern "C" fn(&bdq::QueueParams<T>, &mut T) -> i32;
pub type Erlang = extern "C" fn(f64, u32, &mut f64) -> i32;
pub type RivalErlang = extern "C" fn(f64, u32) -> f64;
/// `Effort` is a number of steps, or a tolerance.
pub type Advance<Effort> =
    unsafe extern "C" fn(&Queue, f64, Effort, *mut f64, usize, *mut f64, usize) -> i32;

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A shared library under `build`. Loading at run time lets several builds run in one race.
pub struct Shared(&'static Library);

impl Shared {
    pub fn open(folder: &str, name: &str) -> Self {
        let path = format!("{ROOT}/build/{folder}/lib{name}.so");
        let library = unsafe { Library::new(path) }.unwrap_or_else(|error| panic!("{error}"));
        Self(Box::leak(Box::new(library)))
    }

    pub fn find(&self, name: &str) -> Option<*const std::ffi::c_void> {
        unsafe { self.0.get(name.as_bytes()).ok().map(|symbol| *symbol) }
    }

    /// # Safety
    /// `F` must be the function's type.
    pub unsafe fn get<F: Copy>(&self, name: &str) -> F {
        *unsafe { self.0.get(name.as_bytes()) }.unwrap_or_else(|error| panic!("{error}"))
    }
}

/// One build of bdq.
pub struct Build {
    pub name: &'static str,
    pub blocking: Blocking<f64>,
    pub blocking_batch: unsafe extern "C" fn(*const Queue, usize, *mut f64) -> i32,
    pub steady: extern "C" fn(&Queue, &mut bdq::Metrics<f64>) -> i32,
    pub distribution: unsafe extern "C" fn(&Queue, *mut f64, usize) -> i32,
    pub erlang_b: Erlang,
    pub erlang_c: Erlang,
    pub rk4: Advance<u32>,
    pub transient: Advance<f64>,
    pub gate_init: extern "C" fn(&mut Gate, &bdq::GateConfig) -> i32,
    pub gate_admit: extern "C" fn(&mut Gate, u64) -> bool,
    pub gate_complete: extern "C" fn(&mut Gate, u64, u64),
}

impl Build {
    pub fn load(name: &'static str, folder: &str) -> Self {
        let library = Shared::open(folder, "bdq");
        unsafe {
            Self {
                name,
                blocking: library.get("bdq_queue_blocking"),
                blocking_batch: library.get("bdq_queue_blocking_batch"),
                steady: library.get("bdq_queue_steady"),
                distribution: library.get("bdq_queue_distribution"),
                erlang_b: library.get("bdq_erlang_b"),
                erlang_c: library.get("bdq_erlang_c"),
                rk4: library.get("bdq_queue_rk4"),
                transient: library.get("bdq_queue_transient"),
                gate_init: library.get("bdq_gate_init"),
                gate_admit: library.get("bdq_gate_admit"),
                gate_complete: library.get("bdq_gate_complete"),
            }
        }
    }
}

unsafe extern "C" {
    pub safe fn plain_blocking(queue: &Queue) -> f64;
    pub fn plain_blocking_each(queues: *const Queue, count: usize, p_block: *mut f64);
    pub safe fn rival_recurrence(load: f64, servers: u32) -> f64;
    pub safe fn rival_boost_math(load: f64, servers: u32) -> f64;
    pub fn rival_rk4(queue: &Queue, fixed: bool, t: f64, steps: u32, p: *mut f64) -> usize;
    pub fn rival_dopri5(
        queue: &Queue,
        fixed: bool,
        t: f64,
        absolute: f64,
        relative: f64,
        p: *mut f64,
    ) -> usize;
}
