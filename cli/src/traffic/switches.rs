//! The chances of going from each level of arrival rate to each other, over one bin or many.

use std::array::from_fn;

/// No chance falls below this, so that every level can be reached and none is lost.
pub const LEAST: f64 = 1e-9;

/// A row for each level that is left.
pub type Matrix<const N: usize> = [[f64; N]; N];

/// The chances over some `bins`, where `next` has those over one.
pub fn after<const N: usize>(next: &Matrix<N>, bins: u64) -> Matrix<N> {
    // Rounding would grow with each squaring.
    power(*next, bins, |a, b| product(a, b).map(|row| normalized(row).0))
}

/// One step of expectation and maximization from `next`. The moves that were seen are those `within`
/// a run, one bin apart, and those `between` runs, which are some `bins` apart.
pub fn likelier<const N: usize>(
    next: &Matrix<N>,
    within: &Matrix<N>,
    between: &Matrix<N>,
    bins: u64,
) -> Matrix<N> {
    let across = after(next, bins);
    let back = from_fn(|to| from_fn(|from| between[from][to] / across[from][to]));
    // The sum of next^i back next^j over i + j = bins - 1 weighs each move that a gap could hide.
    let (_, hidden) = power((*next, back), bins, |a, b| {
        let (early, late) = (product(&a.0, &b.1), product(&a.1, &b.0));
        (product(&a.0, &b.0), from_fn(|i| from_fn(|j| early[i][j] + late[i][j])))
    });
    from_fn(|from| {
        let moves = from_fn(|to| LEAST + within[from][to] + next[from][to] * hidden[to][from]);
        normalized(normalized(moves).0.map(|chance| chance.max(LEAST))).0
    })
}

/// With their sum.
pub fn normalized<const N: usize>(weights: [f64; N]) -> ([f64; N], f64) {
    let total: f64 = weights.iter().sum();
    (weights.map(|weight| weight * total.recip()), total)
}

fn product<const N: usize>(a: &Matrix<N>, b: &Matrix<N>) -> Matrix<N> {
    a.map(|row| from_fn(|to| (0..N).map(|via| row[via] * b[via][to]).sum()))
}

/// By squaring. `exponent` is at least 1.
fn power<T: Copy>(base: T, exponent: u64, times: impl Fn(&T, &T) -> T) -> T {
    (0..exponent.ilog2()).rev().fold(base, |power, bit| {
        let square = times(&power, &power);
        if exponent >> bit & 1 == 1 { times(&square, &base) } else { square }
    })
}
