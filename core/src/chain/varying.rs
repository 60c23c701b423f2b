//! RK4 for rates that change with time.

use super::bound::affordable;
use super::probability::{checked, negligible, normalize};
use super::solve::STABLE_STEP;
use super::{check_states, total_rate};
use crate::error::{Error, ensure};
use crate::math::Real;

/// Advances the distribution `p` over `states` states from time 0 to `t`, in `steps` steps of
/// classical RK4. `rates(time, n)` gives the birth and death rates of state n.
///
/// `steps` must be at least 1, since no count suits every way in which rates may change. A bad rate
/// or an unstable step, whenever it is met, leaves `p` as it was.
///
/// ```
/// // Something fails at a rate that grows with its age.
/// let (mut p, mut work) = ([1.0, 0.0], [0.0; bdq::transient_work_len(2)]);
/// bdq::rk4_varying(2, |age: f64, _| (2.0 * age, 0.0), 1.0, 100, &mut p, &mut work)?;
/// assert!((p[0] - (-1.0_f64).exp()).abs() < 1e-8);
/// # Ok::<(), bdq::Error>(())
/// ```
pub fn rk4_varying<T: Real>(
    states: usize,
    mut rates: impl FnMut(T, usize) -> (T, T),
    t: T,
    steps: u32,
    p: &mut [T],
    work: &mut [T],
) -> Result<(), Error> {
    check_states(states)?;
    let (p, _) = checked(states, t, p, work)?;
    ensure(steps > 0, Error::NoSteps)?;
    if t == T::ZERO {
        normalize(p, T::ZERO);
        return Ok(());
    }
    // A stage calls `rates`, and costs about four products.
    ensure(affordable(steps.saturating_mul(16), states), Error::TooMuchWork)?;
    // For each state: its probability, the input of the next stage, and the change not yet added.
    let cells = work.as_chunks_mut::<3>().0.get_mut(..states).ok_or(Error::ShortWork)?;
    for (cell, &p) in cells.iter_mut().zip(&*p) {
        *cell = [p, p, T::ZERO];
    }
    let count = T::from_u32(steps);
    let (h, half, third, sixth) = (t / count, T::of(0.5), T::of(1.0 / 3.0), T::of(1.0 / 6.0));
    let stages = [
        (T::ZERO, sixth, half),
        (half, third, half),
        (half, third, T::ONE),
        (T::ONE, sixth, T::ZERO),
    ];
    // Smaller values are dropped before they decay into slow subnormals.
    let least = negligible::<T>() * negligible();
    for step in 0..steps {
        for (offset, share, lead) in stages {
            let time = t * ((T::from_u32(step) + offset) / count);
            let mut outflows = |n: usize, mass: T| {
                let (birth, death) = rates(time, n);
                let birth = if n + 1 < states { birth } else { T::ZERO };
                let death = if n > 0 { death } else { T::ZERO };
                ensure(total_rate(birth, death)? * h <= T::of(STABLE_STEP), Error::UnstableStep)?;
                Ok((birth * h * mass, death * h * mass))
            };
            let mut below: Option<&mut [T; 3]> = None;
            let (mut rising, mut inflow) = (T::ZERO, T::ZERO);
            let apply = |cell: Option<&mut [T; 3]>, slope: T| {
                if let Some([x, input, change]) = cell {
                    *change += share * slope;
                    *input = *x + lead * slope;
                }
            };
            for (n, cell) in cells.iter_mut().enumerate() {
                let (up, down) = outflows(n, cell[1])?;
                let flow = rising - down;
                apply(below.replace(cell), inflow - flow);
                (rising, inflow) = (up, flow);
            }
            apply(below, inflow);
        }
        for cell in cells.iter_mut() {
            // What the sum rounds away is carried, or many short steps would add nothing.
            let [x, _, change] = *cell;
            let next = x + change;
            *cell =
                if next.abs() < least { [T::ZERO; 3] } else { [next, next, change - (next - x)] };
        }
    }
    // Rates that change within a step can defeat the test of its size.
    let size = cells.iter().fold(T::ZERO, |sum, cell| sum + cell[0].abs());
    ensure(size <= T::of(2.0), Error::UnstableStep)?;
    for (p, cell) in p.iter_mut().zip(cells) {
        *p = cell[0];
    }
    normalize(p, T::ZERO);
    Ok(())
}
