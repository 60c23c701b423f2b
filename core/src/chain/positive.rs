//! The steady state of a chain whose rates are all positive, from their running product.

use super::running_product::{Links, Weights, leading_len};
use crate::math::Real;
use crate::math::hint::rarely;
use crate::math::lanes::{HOST, Kernel, Lanes};

/// Nothing may be written until every rate is checked. This many vectors of weights can wait on the
/// stack meanwhile, so that their rates are read only once.
const HELD: usize = if HOST { 128 } else { 64 };

/// Fills `p` with the steady state, or gives `None`. It writes only if every rate is positive and
/// finite, so that the method for any rates cannot then fail.
#[inline(always)]
pub(super) fn distribution<T: Real>(links: impl Links<T>, p: &mut [T]) -> Option<()> {
    T::dispatch(Held(links, p)).or_else(|| T::dispatch(Rescaled(links, p)))
}

/// For a chain whose weights fit on the stack, and whose probabilities are all in the type's range.
struct Held<'a, T, R>(R, &'a mut [T]);

impl<T: Real, R: Links<T>> Kernel<T> for Held<'_, T, R> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Option<()> {
        let (links, (first, p)) = (self.0, self.1.split_first_mut()?);
        let (lead, body) = p.split_at_mut_checked(leading_len::<T, L>(p.len())?)?;
        let body = Some(L::arrays_mut(body)).filter(|body| body.len() <= HELD)?;
        let mut weights = Weights::new(l, links.leading(l, lead.len())?, lead.len());
        let leading = weights.last;
        let mut held = heapless::Vec::<_, HELD>::new();
        for (up, down) in links.vectors::<L>(lead.len(), body.len()) {
            held.push(weights.next(l, l.load(&up), l.load(&down))).ok()?;
        }

        // A bad rate shows in a weight or in its sign. Every partial product is one weight over
        // another, so this also shows that none left the range.
        let total = T::ONE + l.sum(weights.total);
        (l.least(weights.least) >= total.abs() * T::MIN_POSITIVE).then_some(())?;
        *first = T::ONE / total;
        let scale = l.splat(*first);
        l.store_some(lead, l.mul(leading, scale));
        for (slot, &weights) in body.iter_mut().zip(&held) {
            l.store(slot, l.mul(weights, scale));
        }
        Some(())
    }
}

/// For a chain of any length. When its weights grow large, all so far are scaled down. They may
/// underflow too, if they never rise again.
struct Rescaled<'a, T, R>(R, &'a mut [T]);

impl<T: Real, R: Links<T>> Kernel<T> for Rescaled<'_, T, R> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Option<()> {
        let Self(links, p) = self;
        let len = p.len().checked_sub(1)?;
        let (lead, count) = (leading_len::<T, L>(len)?, (len - 1) / L::WIDTH);
        let leading = links.leading(l, lead)?;
        are_positive(l, leading, links.vectors::<L>(lead, count)).then_some(())?;

        // Between these bounds, a weight needs no closer look. The upper leaves room for a steep rise.
        let large = T::of(if T::SINGLE { 1e6 } else { 1e100 });
        let (low, high) = (l.splat(large * T::MIN_POSITIVE), l.splat(large));
        let (mut weights, mut before, mut lost) =
            (Weights::new(l, leading, lead), T::ONE, l.splat(T::ZERO));
        *p.first_mut()? = T::ONE;
        l.store_some(p.get_mut(1..=lead)?, weights.last);
        // The vectors that are done, and the states at the start that were scaled to 0.
        let (mut done, mut dead) = (0, 0);
        let end = loop {
            let end = 1 + lead + done * L::WIDTH;
            // Every partial product is one of the last weights over another.
            let (least, sum) = (l.least(weights.last).min(before), l.sum(weights.last));
            let is_exact = least >= (sum + before + T::ONE) * T::MIN_POSITIVE;
            if !is_exact {
                // If nothing rises from the last vector on, the weights that are left are negligible.
                let from = done.saturating_sub(1);
                let mut rises = done == 0 && l.any(l.less(leading.1, leading.0));
                for (up, down) in links.vectors::<L>(lead + from * L::WIDTH, count - from) {
                    rises |= l.any(l.less(l.load(&down), l.load(&up)));
                }
                break (!rises).then_some(end)?;
            } else if sum > large {
                let (unit, so_far) = (sum.power_of_two(), p.get_mut(dead..end)?);
                divide(so_far, unit);
                dead += so_far.iter().take_while(|&&x| x == T::ZERO).count();
                let scale = l.splat(T::ONE / unit);
                (weights.end, weights.total, lost) =
                    (l.mul(weights.end, scale), l.mul(weights.total, scale), l.mul(lost, scale));
            }
            if done == count {
                break end;
            }
            let slots = L::arrays_mut(p.get_mut(end..)?).get_mut(..count - done)?;
            for ((up, down), slot) in links.vectors::<L>(end - 1, slots.len()).zip(slots) {
                let total = weights.total;
                before = l.first(weights.end);
                let next = weights.next(l, l.load(&up), l.load(&down));
                // A plain sum would drop a long run of small weights.
                lost = l.add(lost, l.add(l.sub(total, weights.total), next));
                l.store(slot, next);
                done += 1;
                if l.count(l.and(l.less(low, next), l.less(next, high))) < L::WIDTH as u32 {
                    rarely();
                    break;
                }
            }
        };
        let total = *p.first()? + l.sum(l.add(weights.total, lost));
        p.get_mut(end..)?.fill(T::ZERO);
        divide(p.get_mut(dead..end)?, total);
        Some(())
    }
}

/// Whether these rates are all positive, with a sum that is finite.
#[inline(always)]
fn are_positive<T: Real, L: Lanes<T>>(
    l: L,
    (up, down): (L::Vector, L::Vector),
    later: impl Iterator<Item = (L::Array, L::Array)>,
) -> bool {
    // The sum shows an infinity or a NaN.
    let (mut least, mut sum) = (l.min(up, down), l.add(up, down));
    for (up, down) in later {
        let (up, down) = (l.load(&up), l.load(&down));
        (least, sum) = (l.min(least, l.min(up, down)), l.add(sum, l.add(up, down)));
    }
    l.least(least) > T::ZERO && l.sum(sum).is_under(T::INFINITY)
}

/// Gives 0 in place of a subnormal quotient, which is slow to form.
#[inline(always)]
fn divide<T: Real>(weights: &mut [T], divisor: T) {
    let (least, scale) = (divisor * T::MIN_POSITIVE, T::ONE / divisor);
    for weight in weights {
        *weight = if *weight < least { T::ZERO } else { *weight } * scale;
    }
}

#[cfg(test)]
mod tests {
    use super::Rescaled;
    use crate::math::Real;
    use crate::math::lanes::Cap;

    /// Checks whatever each path answers against sums of logarithms, and counts the answers.
    fn answers<T: Real + Into<f64>>(links: &[(f32, f32)], widen: fn(f32) -> T) -> usize {
        let (ups, downs): (Vec<T>, Vec<T>) = links.iter().map(|l| (widen(l.0), widen(l.1))).unzip();
        let mut logs = vec![0.0];
        for &(up, down) in links {
            logs.push(logs[logs.len() - 1] + (f64::from(up) / f64::from(down)).ln());
        }
        let peak = logs.iter().copied().fold(0.0, f64::max);
        let total: f64 = logs.iter().map(|log| (log - peak).exp()).sum();
        let (error, smallest) = if T::SINGLE { (2e-4, 1e-30) } else { (1e-9, 1e-290) };
        let answer = |&cap: &Cap| {
            let mut p = vec![-T::ONE; logs.len()];
            let found = T::dispatch_up_to(cap, Rescaled((&ups[..], &downs[..]), &mut p)).is_some();
            for (&got, log) in p.iter().zip(&logs).filter(|_| found) {
                let want = (log - peak).exp() / total;
                assert!((got.into() - want).abs() <= error * want.max(smallest), "{links:?}");
            }
            found
        };
        [Cap::Scalar, Cap::Bits256, Cap::Bits512].into_iter().filter(|cap| answer(cap)).count()
    }

    #[test]
    fn a_queue_is_answered_however_far_its_weights_rise_and_fall() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let (load, servers) = (1000_f32.powf(rng.f32()), rng.u16(1..1500) >> rng.u8(..6) | 1);
            let load = load.min(50.0 * f32::from(servers));
            let links: Vec<_> =
                (1..rng.u16(2..2000)).map(|n| (load, f32::from(n.min(servers)))).collect();
            assert_eq!(answers(&links, |x| x) + answers(&links, f64::from), 6, "{load} {servers}");
        }
    }

    #[test]
    fn hills_and_valleys_are_answered_rightly_or_not_at_all() {
        let (mut rng, mut found) = (fastrand::Rng::with_seed(2), 0);
        for _ in 0..3000 {
            let mut links = vec![];
            for _ in 0..rng.usize(1..8) {
                let slope = (rng.f32() - 0.5) * 80.0 / f32::from(1_u8 << rng.u8(..8));
                let len = rng.usize(1..60) >> rng.u8(..5) | 1;
                links.extend((0..len).map(|_| ((slope + rng.f32()).exp(), (0.5 - slope).exp())));
            }
            found += answers(&links, |x| x) + answers(&links, f64::from);
        }
        assert!((6_000..17_000).contains(&found), "{found}");
    }

    #[test]
    fn a_bad_rate_anywhere_leaves_the_buffer_alone() {
        for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            for (at, side) in (0..40).flat_map(|at| [(at, 0), (at, 1)]) {
                let (mut rates, mut p) = ([[1e-40; 40], [1.0; 40]], [7.0; 41]);
                rates[side][at] = bad;
                assert_eq!(super::distribution((&rates[0][..], &rates[1][..]), &mut p), None);
                assert_eq!(p, [7.0; 41]);
            }
        }
    }
}
