//! Another Rust static library, which uses the parts of `std` that could collide with bdq's.

/// The sum of e^k for k below `count`, by way of the heap, a thread and a caught panic.
#[unsafe(no_mangle)]
extern "C" fn neighbour_sum(count: u32) -> f64 {
    assert!(std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err());
    let terms: Vec<f64> = (0..count).map(|k| f64::from(k).exp()).collect();
    std::thread::spawn(move || terms.iter().sum()).join().unwrap()
}
