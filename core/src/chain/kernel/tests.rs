use super::{Job, Plan, Space, Weights};
use crate::chain::probability::normalize;
use crate::math::Real;
use crate::math::lanes::Cap;

fn solve<T: Real>(cap: Cap, plan: &mut Plan<T>, states: usize, spread: bool) -> Vec<T> {
    let mut rng = fastrand::Rng::with_seed(states as u64);
    let mut draw = || T::from_u32(rng.u32(1..480)) / T::of(1000.0);
    let mut p: Vec<T> =
        (0..states).map(|n| if spread || n == states / 3 { draw() } else { T::ZERO }).collect();
    normalize(&mut p, T::ZERO);
    let mut work = vec![T::INFINITY; crate::transient_work_len(states)];
    let space = Space::new(states, &mut work).unwrap();
    for n in 0..states - 1 {
        (space.up[n], space.down[n]) = (draw(), -draw());
    }
    T::dispatch_up_to(cap, Job { plan, p: &mut p, space }).unwrap();
    normalize(&mut p, T::ZERO);
    p
}

fn paths_agree<T: Real>() {
    let plan = |mean, steps, rounds, compensated| Plan::<T> {
        weights: Weights::new(T::of(mean), T::of(steps), T::of(20.0)),
        rounds,
        compensated,
    };
    for mut plan in
        [plan(70.0, f64::INFINITY, 1, false), plan(70.0, 90.0, 1, true), plan(1.3, 1.0, 9, false)]
    {
        for states in (1..135).chain([511, 512, 513, 1020, 1025, 2500]) {
            let spread = states % 3 != 0;
            let want = solve(Cap::Scalar, &mut plan, states, spread);
            for cap in [Cap::Bits256, Cap::Bits512] {
                let got = solve(cap, &mut plan, states, spread);
                let error =
                    got.iter().zip(&want).fold(T::ZERO, |sum, (&a, &b)| sum + (a - b).abs());
                assert!(error < T::of(16.0) * T::EPSILON, "{cap:?}, {states} states: {error:?}");
            }
        }
    }
}

#[test]
fn every_path_agrees_with_the_scalar_one() {
    paths_agree::<f64>();
    paths_agree::<f32>();
}
