use super::{Job, LEAST_WORK, Layout, Plan, Series, Space, Weights};
use crate::chain::Part;
use crate::chain::probability::normalize;
use crate::math::Real;
use crate::math::lanes::Cap;

/// `links` has the chances of the moves up and down between each state and the next.
fn lay_out<'a, T: Real>(
    cap: Cap,
    links: &[(T, T)],
    p: &[T],
    most_rows: usize,
    work: &'a mut Vec<T>,
) -> Space<'a, T> {
    work.resize(crate::transient_work_len(p.len()).max(LEAST_WORK), T::INFINITY);
    let link = |n: usize| links.get(n).copied().unwrap_or((T::INFINITY, T::INFINITY));
    let rates = |n: usize| (link(n).0, link(n.wrapping_sub(1)).1);
    let part = &Part { rates: &rates, first: 0, last: p.len() - 1 };
    T::dispatch_up_to(cap, Layout { part, rate: T::ONE, p, work, most_rows }).unwrap()
}

fn solve<T: Real>(cap: Cap, plan: &mut Plan<T>, states: usize, spread: bool) -> Vec<T> {
    let mut rng = fastrand::Rng::with_seed(states as u64);
    let mut draw = || T::from_u32(rng.u32(1..480)) / T::of(1000.0);
    let mut p: Vec<T> =
        (0..states).map(|n| if spread || n == states / 3 { draw() } else { T::ZERO }).collect();
    normalize(&mut p, T::ZERO);
    let (links, mut work): (Vec<_>, _) = ((1..states).map(|_| (draw(), draw())).collect(), vec![]);
    let space = &mut lay_out(cap, &links, &p, super::most_rows(plan.compensated), &mut work);
    T::dispatch_up_to(cap, Job { plan, p: &mut p, space }).unwrap();
    p
}

fn distance<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).fold(T::ZERO, |sum, (&a, &b)| sum + (a - b).abs())
}

fn paths_agree<T: Real>() {
    let plan = |mean, steps, last, rounds, compensated| Plan::<T> {
        weights: Weights::new(T::of(mean), T::of(steps), T::of(20.0), last),
        rounds,
        compensated,
    };
    for mut plan in [
        plan(70.0, f64::INFINITY, 127, 1, false),
        plan(70.0, 90.0, 127, 1, true),
        plan(1.3, 1.0, 4, 9, false),
    ] {
        for states in (1..135).chain([511, 512, 513, 1020, 1025, 2500]) {
            let spread = states % 3 != 0;
            let want = solve(Cap::Scalar, &mut plan, states, spread);
            for cap in [Cap::Bits256, Cap::Bits512] {
                let got = solve(cap, &mut plan, states, spread);
                let error = distance(&got, &want);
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

/// exp(`mean` (P - I)) times `x`, as the textbook's Poisson mixture of the powers of P.
fn mixture(links: &[(f64, f64)], mut x: Vec<f64>, mean: f64) -> Vec<f64> {
    let (mut sum, mut weight) = (vec![0.0; x.len()], (-mean).exp());
    for k in 1..4 * mean as u32 {
        sum.iter_mut().zip(&x).for_each(|(sum, x)| *sum += weight * x);
        weight *= mean / f64::from(k);
        let before = x.clone();
        for (n, (up, down)) in links.iter().enumerate() {
            let flow = up * before[n] - down * before[n + 1];
            x[n] -= flow;
            x[n + 1] += flow;
        }
    }
    sum
}

fn series_holds<T: Real>() {
    let mean = 40.0;
    for states in (1..135).chain([207, 208, 209, 513]) {
        let mut rng = fastrand::Rng::with_seed(states as u64);
        // The steady state is uneven but nowhere small, as the series needs. Every chance is exact.
        let haste: Vec<f64> = (0..states).map(|_| f64::from(rng.u32(8..16))).collect();
        let link = |pair: &[f64]| {
            let ease = f64::from(rng.u32(1..32)) / 1024.0;
            (ease * pair[0], ease * pair[1])
        };
        let links: Vec<_> = haste.windows(2).map(link).collect();
        let mut start: Vec<f64> =
            (0..states).map(|n| f64::from(rng.u32(1..9) * u32::from(n % 5 == 0))).collect();
        start[states - 1] = 1.0;
        let mut want = mixture(&links, start.clone(), mean);
        normalize(&mut want, 0.0);
        let want: Vec<T> = want.into_iter().map(T::of).collect();

        let links: Vec<_> = links.iter().map(|&(up, down)| (T::of(up), T::of(down))).collect();

        for cap in [Cap::Scalar, Cap::Bits256, Cap::Bits512] {
            for in_powers in [false, true] {
                let (mut p, mut work): (Vec<_>, _) =
                    (start.iter().map(|&x| T::of(x)).collect(), vec![]);
                let (space, mean) =
                    (&mut lay_out(cap, &links, &p, usize::MAX, &mut work), T::of(mean));
                let done = match in_powers {
                    true if !space.is_short() => continue,
                    true => T::dispatch_up_to(
                        cap,
                        Series::<T, false> { p: &mut p, space, mean, degree: 102 },
                    ),
                    false => T::dispatch_up_to(
                        cap,
                        Series::<T, true> { p: &mut p, space, mean, degree: 70 },
                    ),
                };
                let error = distance(&p, &want);
                assert!(
                    done.is_some() && error < mean * T::EPSILON,
                    "{cap:?}, {states} states: {error:?}"
                );
            }
        }
    }
}

#[test]
fn both_series_match_a_poisson_mixture_on_every_path() {
    series_holds::<f64>();
    series_holds::<f32>();
}
