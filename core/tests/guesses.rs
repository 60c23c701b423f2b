//! A search's first guess changes no answer. `make check-features` runs this again with `micromath`.
//! Both builds must agree with a plain scan or a closed form, and so with each other.

use bdq::{Queue, QueueParams, Target, UNBOUNDED};
use fastrand::Rng;

fn log_uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.f64())
}

macro_rules! suite {
    ($module:ident, $t:ty, $smallest:literal) => {
        mod $module {
            use super::*;

            fn queue(load: f64, service_rate: f64, servers: u32, capacity: u32) -> QueueParams<$t> {
                let (arrival_rate, service_rate) =
                    ((load * service_rate) as $t, service_rate as $t);
                QueueParams { arrival_rate, service_rate, servers, capacity, ..Default::default() }
            }

            /// Scans up from `first`. At some steps, `search` gets the tightest target that the step
            /// meets and the loosest that the one before it misses, where rounding would show.
            fn agrees_with_scan(
                rng: &mut Rng,
                first: u32,
                with: impl Fn(u32) -> QueueParams<$t>,
                search: impl Fn(Target<$t>) -> Result<u32, bdq::Error>,
            ) -> u32 {
                let (mut lowest, mut checked): ($t, _) = (1.0, 0);
                for n in first.. {
                    let p_block = Queue::new(with(n)).unwrap().steady().unwrap().p_block;
                    if p_block < $smallest {
                        break;
                    }
                    assert!(p_block < lowest, "blocking does not fall at {:?}", with(n));
                    if n > first && rng.u32(..n - first) < 4 {
                        for p_block in [p_block, lowest * (1.0 - 2.0 * <$t>::EPSILON)] {
                            let found = search(Target { p_block, ..Default::default() });
                            assert_eq!(found, Ok(n), "{:?} at {p_block}", with(n));
                            checked += 1;
                        }
                    }
                    lowest = p_block;
                }
                checked
            }

            #[test]
            fn min_servers_is_what_a_scan_finds() {
                let (mut rng, mut checked) = (Rng::with_seed(1), 0);
                for case in 0..60 {
                    let load = if case == 0 { 65535.0 } else { log_uniform(&mut rng, 4.0, 7e4) };
                    let rate = log_uniform(&mut rng, 1e-6, 1e6);
                    let with = |servers| queue(load, rate, servers, servers);
                    let first = load as u32 - 3;
                    checked += agrees_with_scan(&mut rng, first, with, |t| with(1).min_servers(t));
                }
                assert!(checked > 1000, "{checked}");
            }

            #[test]
            fn min_capacity_is_what_a_scan_finds() {
                let (mut rng, mut checked) = (Rng::with_seed(2), 0);
                for _ in 0..60 {
                    let servers = log_uniform(&mut rng, 1.0, 1e5) as u32;
                    let load = f64::from(servers) * (1.0 - log_uniform(&mut rng, 0.018, 1.0));
                    let rate = log_uniform(&mut rng, 1e-6, 1e6);
                    let with = |capacity| queue(load, rate, servers, capacity);
                    checked +=
                        agrees_with_scan(&mut rng, servers, with, |t| with(0).min_capacity(t));
                }
                assert!(checked > 1000, "{checked}");
            }

            /// In M/M/1, P(wait > t) = ρ exp(-(1 - ρ) μ t).
            #[test]
            fn wait_quantile_is_the_closed_form() {
                let mut rng = Rng::with_seed(3);
                for _ in 0..2000 {
                    // A power of two keeps the load exact.
                    let rate = 2.0_f64.powi(rng.i32(-20..20));
                    let params = queue(1.0 - log_uniform(&mut rng, 1e-3, 0.9), rate, 1, UNBOUNDED);
                    let load = f64::from(params.arrival_rate) / rate;
                    let probability = (1.0 - load * log_uniform(&mut rng, 1e-5, 1.0)) as $t;
                    let mean = 1.0 / ((1.0 - load) * rate);
                    let exact = mean * (load / f64::from(1.0 - probability)).ln();
                    let found = Queue::new(params).unwrap().wait_quantile(probability).unwrap();
                    // The search's own 1e-13, and the rounding of a tail that is this sensitive to the load.
                    let rounding = f64::from(<$t>::EPSILON) * (16.0 + 1.0 / (1.0 - load));
                    let allowed = 1e-13 * exact + rounding * (exact + mean);
                    let error = (f64::from(found) - exact).abs();
                    assert!(error <= allowed, "{found}, not {exact}: {params:?} at {probability}");
                }
            }
        }
    };
}

suite!(double, f64, 1e-60);
suite!(single, f32, 1e-30);
