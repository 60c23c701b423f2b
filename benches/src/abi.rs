//! The sealed library and the rivals. All are opaque to the compiler, so no call is optimized away.

pub type Queue = bdq::QueueParams<f64>;
pub type Gate = [u64; 64];

unsafe extern "C" {
    pub safe fn bdq_queue_blocking(queue: &Queue, p_block: &mut f64) -> i32;
    pub safe fn bdq_gate_init(gate: &mut Gate, config: &bdq::GateConfig) -> i32;
    pub safe fn bdq_gate_admit(gate: &mut Gate, now: u64) -> bool;
    pub safe fn bdq_gate_complete(gate: &mut Gate, admitted_at: u64, now: u64);
    pub fn bdq_queue_rk4(
        queue: &Queue,
        t: f64,
        steps: u32,
        p: *mut f64,
        len: usize,
        work: *mut f64,
        work_len: usize,
    ) -> i32;
    pub fn bdq_queue_transient(
        queue: &Queue,
        t: f64,
        tolerance: f64,
        p: *mut f64,
        len: usize,
        work: *mut f64,
        work_len: usize,
    ) -> i32;

    pub safe fn rival_product_form(queue: &Queue) -> f64;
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
