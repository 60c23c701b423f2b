//! Many short ramps at once, one to a lane.

use crate::math::Real;
use crate::math::lanes::{HOST, Lanes, each_distance};

/// The vectors that advance together, so that none waits for its own last step.
const VECTORS: usize = 4;
/// The states for which a ratio grows by addition, which has ports to spare, before it is formed anew.
const BLOCK: u32 = 4;

pub(crate) type Group<V> = [V; VECTORS];

/// Chains that are climbed from state 0, one ramp after another.
pub(crate) struct Batch<T: Real, L: Lanes<T>> {
    /// The total weight over that of the highest state so far.
    pub inverse: Group<L::Vector>,
    /// That state's ratio.
    ratio: Group<L::Vector>,
}

impl<T: Real, L: Lanes<T>> Batch<T, L> {
    /// How many go together; `None` on a chip, which has no latency to hide.
    pub(crate) const CHAINS: Option<usize> = if HOST { Some(VECTORS * L::WIDTH) } else { None };

    #[inline(always)]
    pub(crate) fn new(l: L) -> Self {
        Self { inverse: [l.splat(T::ONE); VECTORS], ratio: [l.splat(T::ZERO); VECTORS] }
    }

    /// Climbs a further `len` states in each lane.
    #[inline(always)]
    pub(crate) fn climb(&mut self, l: L, slope: Group<L::Vector>, len: Group<L::Vector>) {
        let (mut least, mut most) = (len[0], len[0]);
        for v in 0..VECTORS {
            self.ratio[v] = l.mul_add(len[v], slope[v], self.ratio[v]);
            (least, most) = (l.min(least, len[v]), l.max(most, len[v]));
        }
        each_distance!(L, |distance| {
            least = l.min(least, l.partner(least, distance));
            most = l.max(most, l.partner(most, distance));
        });

        // The ramps end together, and a shorter one joins in later.
        let (shared, blocks) =
            (l.first(least).to_u32() / BLOCK, l.first(most).to_u32().div_ceil(BLOCK));
        let mut depth = l.splat(T::from_u32(blocks * BLOCK));
        for _ in shared..blocks {
            self.block::<true>(l, &mut depth, &slope, &len);
        }
        for _ in 0..shared {
            self.block::<false>(l, &mut depth, &slope, &len);
        }
    }

    /// Climbs one block from `depth` states under the top. With `SOME`, not every lane has joined.
    #[inline(always)]
    fn block<const SOME: bool>(
        &mut self,
        l: L,
        depth: &mut L::Vector,
        slope: &Group<L::Vector>,
        len: &Group<L::Vector>,
    ) {
        let (one, back) = (l.splat(T::ONE), l.sub(l.splat(T::ZERO), *depth));
        for v in 0..VECTORS {
            let mut ratio = l.mul_add(back, slope[v], self.ratio[v]);
            for step in 0..BLOCK {
                ratio = l.add(ratio, slope[v]);
                let next = l.mul_add(self.inverse[v], ratio, one);
                let joined = l.less_or_equal(l.sub(*depth, l.splat(T::from_u32(step))), len[v]);
                self.inverse[v] = if SOME { l.select(joined, next, self.inverse[v]) } else { next };
            }
        }
        *depth = l.sub(*depth, l.splat(T::from_u32(BLOCK)));
    }
}
