//! Each method against the plain sum, across the seams between them.

use super::*;
use crate::math::lanes::{Cap, Dispatch, Kernel, Lanes};

/// The definition: weights divided out from the mode, in compensated sums.
fn plain(ramp: &Ramp<f64>) -> Shape<f64> {
    let mode = (((1.0 - ramp.base) / ramp.slope) as u32).min(ramp.len);
    let mut weights = vec![(mode, 1.0)];
    let mut weight = 1.0;
    for k in (0..mode).rev() {
        weight *= ramp.ratio(f64::from(k + 1));
        weights.push((k, weight));
        if weight < 1e-305 {
            break;
        }
    }
    weight = 1.0;
    for k in mode + 1..=ramp.len {
        weight /= ramp.ratio(f64::from(k));
        weights.push((k, weight));
        if weight < 1e-305 {
            break;
        }
    }
    let sum = |factor: &dyn Fn(u32) -> f64| {
        let (mut sum, mut lost) = (0.0, 0.0);
        for &(k, weight) in &weights {
            let term = factor(k) * weight - lost;
            lost = (sum + term - sum) - term;
            sum += term;
        }
        sum
    };
    let total = sum(&|_| 1.0);
    Shape {
        first: sum(&|k| f64::from(k == 0)) / total,
        last: sum(&|k| f64::from(k == ramp.len)) / total,
        before_last: sum(&|k| f64::from(k < ramp.len)) / total,
        mean: sum(&f64::from) / total,
    }
}

/// Windows of every length at every distance from the mean, exact in `f32`.
fn random_ramp(rng: &mut fastrand::Rng) -> Ramp<f32> {
    let mut spread = |low: f64, high: f64| low * (high / low).powf(rng.f64());
    let mean = [spread(0.01, 400.0), spread(20.0, 1e7), spread(1e6, 1e36)];
    let (near, far, len) = (spread(1e-3, 40.0), spread(1e-6, 1e6), spread(1.0, 30_000.0));
    let mean = mean[rng.usize(..3)];
    let near = near / mean.sqrt().min(len) * if rng.bool() { 1.0 } else { -1.0 };
    let bases = [0.0, far, 1.0, 1.0 + near, 1.0 + near - len / mean, 0.5 + near, 2.0 + near];
    let base = bases[rng.usize(..bases.len())].max(0.0);
    let len = if rng.u8(..8) == 0 && (mean < 1e7 || base > 1.001) { UNBOUNDED } else { len as u32 };
    Ramp {
        base: base as f32,
        slope: if rng.u8(..16) == 0 && base > 1.001 { 0.0 } else { mean.recip() as f32 },
        len,
    }
}

fn widen<T: Real + Into<f64>>(ramp: &Ramp<T>) -> Ramp<f64> {
    Ramp { base: ramp.base.into(), slope: ramp.slope.into(), len: ramp.len }
}

/// The accuracy rule, each field with its own condition: how far its states lie from the mean.
fn check<T: Real + Into<f64>>(ramp: &Ramp<T>, got: Shape<T>, want: Shape<f64>) {
    let (len, width) = (f64::from(ramp.len), want.mean.min(f64::from(ramp.len) - want.mean));
    let width = width.min(2.0 / ramp.slope.into().sqrt());
    let smallest = if T::SINGLE { 1e-30 } else { 1e-290 };
    for (name, got, want, condition) in [
        ("first", got.first, want.first, want.mean),
        ("last", got.last, want.last, if want.last > 0.0 { len - want.mean } else { 0.0 }),
        ("before_last", got.before_last, want.before_last, 1.0),
        ("mean", got.mean, want.mean, width / 2.0),
    ] {
        let allowed = 8.0 * T::EPSILON.into() * (16.0 + 2.0 * condition) * want.max(smallest);
        let error = (got.into() - want).abs();
        assert!(
            error <= allowed.max(if want < smallest { smallest } else { 0.0 }),
            "{name} of {ramp:?}: {got:?}, not {want:e}"
        );
    }
}

#[test]
fn every_method_matches_the_plain_sum() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40_000 {
        let single = random_ramp(&mut rng);
        let double = widen(&single);
        let want = plain(&double);
        check(&double, double.shape(Need::all()), want);
        check(&single, single.shape(Need::all()), want);
        check(&double, walk::shape(&double, Need::all()), want);
        check(&single, walk::shape(&single, Need::all()), want);
    }
}

#[test]
fn a_rough_first_leaves_the_last_exact() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..10_000 {
        let ramp = widen(&random_ramp(&mut rng));
        let (got, want) = (ramp.shape(Need::rough_first()), plain(&ramp));
        check(&ramp, Shape { first: want.first, ..got }, want);
    }
}

/// The last state's probability, by each of its two routes.
impl<T: Real> Kernel<T> for Ramps<T> {
    type Output = [T; 2];

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> [T; 2] {
        [self.last(l), self.halves(l).last()]
    }
}

fn short_ramps_match_their_definition<T: Real + Into<f64>>(narrow: fn(f64) -> T) {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..5_000 {
        let lens = [rng.u32(1..=200) >> rng.u8(..4) | 1, rng.u32(..200) >> rng.u8(..9)];
        let slopes = lens.map(|len| narrow((4.0 * rng.f64() - 3.0).exp() / f64::from(len + 1)));
        let (ramps, states) = (Ramps::new(slopes, lens), lens[0] + lens[1]);
        let (mut weight, mut want) = (1.0, 1.0);
        for n in (1..=states).rev() {
            let below = n.min(lens[0]);
            weight *= f64::from(below) * slopes[0].into() + f64::from(n - below) * slopes[1].into();
            want += weight;
        }
        let paths = [Cap::Scalar, Cap::Bits256, Cap::Bits512];
        for got in paths.map(|cap| T::dispatch_up_to(cap, ramps)).into_iter().flatten() {
            let allowed = T::EPSILON.into() * f64::from(16 + 8 * states);
            assert!(want > 1e30 || (got.into() * want - 1.0).abs() < allowed, "{ramps:?}");
        }
    }
}

#[test]
fn every_path_sums_short_ramps() {
    short_ramps_match_their_definition::<f64>(|x| x);
    short_ramps_match_their_definition::<f32>(|x| x as f32);
}

/// The probabilities of the first state and the last.
struct Ends(Ramps<f32>);

impl Kernel<f32> for Ends {
    type Output = [f32; 2];

    #[inline(always)]
    fn run<L: Lanes<f32>>(self, l: L) -> [f32; 2] {
        let halves = self.0.halves(l);
        [halves.first * halves.scale(), halves.last()]
    }
}

#[test]
fn the_floor_under_the_weights_does_not_show() {
    let (mut rng, mut small, mut lost) = (fastrand::Rng::with_seed(5), 0, 0);
    for _ in 0..5_000 {
        let lens = [(); 2].map(|()| rng.u32(1..=1000) >> rng.u8(..4) | 1);
        let slopes = lens.map(|len| (8.0 * rng.f32() - 5.0).exp() / len as f32);
        let mut logs = vec![0.0];
        for n in 1..=lens[0] + lens[1] {
            let below = n.min(lens[0]);
            let ratio = f64::from(below) * f64::from(slopes[0])
                + f64::from(n - below) * f64::from(slopes[1]);
            logs.push(logs[n as usize - 1] - ratio.ln());
        }
        let peak = logs.iter().copied().fold(0.0, f64::max);
        let total: f64 = logs.iter().map(|log| (log - peak).exp()).sum();
        let wants = [0.0, logs[logs.len() - 1]].map(|log| (log - peak).exp() / total);
        for cap in [Cap::Bits256, Cap::Bits512] {
            let ends = <f32 as Dispatch>::dispatch_up_to(cap, Ends(Ramps::new(slopes, lens)));
            for (got, want) in ends.into_iter().map(f64::from).zip(wants) {
                if want > 1e-30 {
                    small += usize::from(want < 1e-25);
                    assert!(
                        (got / want - 1.0).abs() < 1e-6 * logs.len() as f64,
                        "{slopes:?} {lens:?}"
                    );
                } else if want < 1e-60 {
                    lost += 1;
                    assert!(got < 1e-42, "{slopes:?} {lens:?}: {got:e}");
                }
            }
        }
    }
    assert!(small > 100 && lost > 100, "{small} {lost}");
}

/// A scan from an inverse of 1, to a goal and a little beyond.
struct Scan<T>(Ramp<T>, [T; 2]);

impl<T: Real> Kernel<T> for Scan<T> {
    type Output = (u32, bool);

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> (u32, bool) {
        self.0.after(1).step_to(l, [T::ONE; 3], self.1, |step| step.inverse)
    }
}

/// The steep ramps overflow `f32` within one vector of states.
fn scans_stop_where_the_recurrence_does<T: Real + Into<f64>>(narrow: fn(f64) -> T) {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..5_000 {
        let [base, slope] = [0.9 + rng.f64().powi(4), 10_f64.powf(12.0 * rng.f64() - 6.0)];
        let ramp = Ramp { base: narrow(base), slope: narrow(slope), len: 1024 };
        let (mut state, mut inverses) = (1, [1.0, 1.0 + widen(&ramp).ratio(1.0)]);
        let last = rng.u32(1..300);
        while state < last && inverses[1] < 1e20 && inverses[1] > 1.01 * inverses[0] {
            state += 1;
            inverses = [inverses[1], 1.0 + widen(&ramp).ratio(state.into()) * inverses[1]];
        }
        let [goal, clear, tied] = [0.999, 0.9995, 1.001].map(|share| narrow(share * inverses[1]));
        for cap in [Cap::Scalar, Cap::Bits256, Cap::Bits512] {
            assert_eq!(
                T::dispatch_up_to(cap, Scan(ramp, [goal, clear])),
                (state, true),
                "{ramp:?}"
            );
            assert_eq!(
                T::dispatch_up_to(cap, Scan(ramp, [goal, tied])),
                (state, false),
                "{ramp:?}"
            );
        }
    }
}

#[test]
fn every_path_scans_to_the_first_state_past_a_goal() {
    scans_stop_where_the_recurrence_does::<f64>(|x| x);
    scans_stop_where_the_recurrence_does::<f32>(|x| x as f32);
}
