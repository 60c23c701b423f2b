use super::{Cap, Kernel, Lanes};
use crate::math::Real;

/// Checks each operation, lane by lane, on values for which all of them are exact.
struct EveryOperation;

impl<T: Real> Kernel<T> for EveryOperation {
    type Output = ();

    fn run<L: Lanes<T>>(self, l: L) {
        let values: Vec<T> = (0..32).map(|i| T::from_u32(i * 7 % 32) - T::of(10.5)).collect();
        let (a, b) = (l.load(&L::arrays(&values)[0]), l.load(&L::arrays(&values)[1]));
        let width = L::WIDTH;
        let check = |got, want: &dyn Fn(usize, T, T) -> T| {
            let mut out = vec![T::ZERO; width];
            l.store(&mut L::arrays_mut(&mut out)[0], got);
            let want: Vec<T> = (0..width).map(|i| want(i, values[i], values[width + i])).collect();
            assert_eq!(out, want);
        };
        check(l.add(a, b), &|_, a, b| a + b);
        check(l.sub(a, b), &|_, a, b| a - b);
        check(l.mul(a, b), &|_, a, b| a * b);
        check(l.div(a, b), &|_, a, b| a / b);
        check(l.mul_add(a, b, l.splat(T::ONE)), &|_, a, b| a * b + T::ONE);
        check(l.abs(a), &|_, a, _| a.abs());
        check(l.min(a, b), &|_, a, b| a.min(b));
        check(l.max(a, b), &|_, a, b| a.max(b));
        check(l.select(l.and(l.less(a, b), l.less_or_equal(a, a)), a, b), &|_, a, b| a.min(b));
        check(l.previous(a, b), &|i, _, _| values[width + i - 1]);
        check(l.next(a, b), &|i, _, _| values[i + 1]);
        assert!(l.any(l.less(a, l.splat(T::of(-10.0)))) && !l.any(l.less(a, a)));
        for len in 0..=32 {
            check(l.load_or(&values[..len], T::MAX), &|i, a, _| if i < len { a } else { T::MAX });
            assert_eq!(l.count(l.leading(len)) as usize, len.min(width));
            assert_eq!(l.bits(l.leading(len)), (1 << len.min(width)) - 1);
            let mut out = [T::MAX; 32];
            l.store_some(&mut out[..len], a);
            let (stored, rest) = out.split_at(len.min(width));
            assert!(values.starts_with(stored) && rest.iter().all(|&x| x == T::MAX));
        }
        assert_eq!(l.sum(a), values[..width].iter().fold(T::ZERO, |sum, &x| sum + x));
    }
}

#[test]
fn every_path_does_every_operation() {
    use super::Dispatch;
    for cap in [Cap::Scalar, Cap::Bits256, Cap::Bits512] {
        f32::dispatch_up_to(cap, EveryOperation);
        f64::dispatch_up_to(cap, EveryOperation);
    }
}
