//! Vector lanes, chosen at run time.
//!
//! Write a [`Kernel`] once over [`Lanes`] and run it with `T::dispatch(kernel)`. Mark `run`, and all
//! that it calls with vectors, `#[inline(always)]`, closures included: code that is
//! not inlined is compiled without the wider instructions.
//!
//! `--cfg bdq_simd="avx2"` or `"scalar"` caps the choice, for benchmarks. `"chip"` gives a host the
//! methods of a microcontroller, for tests.

#[cfg(all(target_arch = "aarch64", not(target_os = "none")))]
#[path = "neon.rs"]
mod host;
#[cfg(all(target_arch = "x86_64", not(target_os = "none")))]
#[path = "x86.rs"]
mod host;
#[cfg(any(target_os = "none", not(any(target_arch = "aarch64", target_arch = "x86_64"))))]
#[path = "portable.rs"]
mod host;
mod scalar;
#[cfg(test)]
mod tests;
#[cfg(all(any(target_arch = "aarch64", target_arch = "x86_64"), not(target_os = "none")))]
mod vector;

pub use scalar::Scalar;

use super::Real;

/// False on a microcontroller, which has no caches and no vectors, and is short of flash.
pub const HOST: bool = !cfg!(any(target_os = "none", bdq_simd = "chip"));

/// Runs a block with `$distance` as 1, 2, 4 and so on, below the width of `$L`. A loop might not be
/// unrolled, and [`Lanes::partner`] is fast only for a constant.
macro_rules! each_distance {
    ($L:ty, |$distance:ident| $block:block) => {
        $crate::math::lanes::each_distance!(@ $L, $distance, $block, 1 2 4 8)
    };
    (@ $L:ty, $distance:ident, $block:block, $($value:literal)*) => {$(
        if $value < <$L>::WIDTH {
            let $distance: usize = $value;
            $block
        }
    )*};
}
pub(crate) use each_distance;

/// Calls `owner.method(lanes, arguments)` as a brief kernel, so that a whole question is one
/// function. The method must be `#[inline(always)]`, and the type of reals must be named `T`.
/// An argument that is a reference takes the lifetime `'a`.
macro_rules! on_lanes {
    ($owner:expr, $Owner:ident::$method:ident($($argument:ident: $Argument:ty),*) -> $Output:ty) => {{
        use $crate::math::lanes::{Kernel, Lanes};
        // Two pointers travel in registers. An `f32` beside them would be read back as a whole word,
        // which stalls.
        struct Call<'a, T>(&'a $Owner<T>, &'a ($($Argument,)*));
        impl<T: Real> Kernel<T> for Call<'_, T> {
            type Output = $Output;

            #[inline(always)]
            fn run<L: Lanes<T>>(self, l: L) -> $Output {
                let ($($argument,)*) = *self.1;
                self.0.$method(l, $($argument),*)
            }
        }
        T::dispatch_brief(Call($owner, &($($argument,)*)))
    }};
}
pub(crate) use on_lanes;

/// An instruction set that works on `WIDTH` values of `T` at once.
pub trait Lanes<T: Copy + Default>: Copy {
    const WIDTH: usize;
    type Vector: Copy;
    /// `[T; WIDTH]`: a vector in memory, with the alignment of `T`.
    type Array: Copy + Default + AsRef<[T]> + AsMut<[T]> + 'static;
    type Mask: Copy;

    /// The whole arrays at the start of `values`.
    fn arrays(values: &[T]) -> &[Self::Array];
    fn arrays_mut(values: &mut [T]) -> &mut [Self::Array];

    fn splat(self, value: T) -> Self::Vector;
    fn load(self, array: &Self::Array) -> Self::Vector;
    fn store(self, array: &mut Self::Array, a: Self::Vector);

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`, fused on every path but the scalar one.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn abs(self, a: Self::Vector) -> Self::Vector;
    /// The smaller; either one if there is a NaN.
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The larger; either one if there is a NaN.
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn less(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    fn less_or_equal(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    fn and(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// A bit for each lane that is set, from the lowest.
    fn bits(self, mask: Self::Mask) -> u32;
    fn select(self, mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector;

    /// The sum of the lanes.
    fn sum(self, a: Self::Vector) -> T;
    /// The last lane of `before`, then all of `a` but its last.
    fn previous(self, before: Self::Vector, a: Self::Vector) -> Self::Vector;
    /// All of `a` but its first lane, then the first of `after`.
    fn next(self, a: Self::Vector, after: Self::Vector) -> Self::Vector;

    /// The vector with `value(lane)` in each lane.
    #[inline(always)]
    fn gather(self, value: impl Fn(usize) -> T) -> Self::Vector {
        let mut array = Self::Array::default();
        for (lane, slot) in array.as_mut().iter_mut().enumerate() {
            *slot = value(lane);
        }
        self.load(&array)
    }

    /// 0, 1, 2 and so on.
    #[inline(always)]
    fn ordinals(self) -> Self::Vector
    where
        T: Real,
    {
        self.gather(|lane| T::of(lane as f64))
    }

    /// The lanes that `count` values fill.
    #[inline(always)]
    fn leading(self, count: usize) -> Self::Mask
    where
        T: Real,
    {
        self.less(self.ordinals(), self.splat(T::from_u32(count as u32)))
    }

    #[inline(always)]
    fn any(self, mask: Self::Mask) -> bool {
        self.bits(mask) != 0
    }

    /// The lanes that are set.
    #[inline(always)]
    fn count(self, mask: Self::Mask) -> u32 {
        self.bits(mask).count_ones()
    }

    /// The first of `values`, and `fill` in the lanes that they are too few for. It takes no branch.
    #[inline(always)]
    fn load_or(self, values: &[T], fill: T) -> Self::Vector {
        self.gather(|lane| *values.get(lane).unwrap_or(&fill))
    }

    /// Stores as many lanes as there are `values`, with no branch.
    #[inline(always)]
    fn store_some(self, values: &mut [T], a: Self::Vector) {
        let Some(last) = values.len().checked_sub(1) else { return };
        for (lane, &value) in self.to_array(a).as_ref().iter().enumerate().rev() {
            values.get_mut(lane.min(last)).into_iter().for_each(|slot| *slot = value);
        }
    }

    /// The smallest lane.
    #[inline(always)]
    fn least(self, mut a: Self::Vector) -> T {
        each_distance!(Self, |distance| {
            a = self.min(a, self.partner(a, distance));
        });
        self.first(a)
    }

    #[inline(always)]
    fn to_array(self, a: Self::Vector) -> Self::Array {
        let mut array = Self::Array::default();
        self.store(&mut array, a);
        array
    }

    #[inline(always)]
    fn first(self, a: Self::Vector) -> T {
        self.to_array(a).as_ref()[0]
    }

    /// The last lane, in every lane.
    #[inline(always)]
    fn spread_last(self, a: Self::Vector) -> Self::Vector {
        self.splat(self.to_array(a).as_ref()[Self::WIDTH - 1])
    }

    /// The last `distance` lanes of `before`, and then the first of `a`.
    #[inline(always)]
    fn shifted(self, before: Self::Vector, a: Self::Vector, distance: usize) -> Self::Vector {
        let both = [self.to_array(before), self.to_array(a)];
        self.gather(|lane| {
            let from = Self::WIDTH + lane - distance;
            both[from / Self::WIDTH % 2].as_ref()[from % Self::WIDTH]
        })
    }

    /// Swaps each block of `distance` lanes with its neighbour. This compiles to one shuffle.
    #[inline(always)]
    fn partner(self, a: Self::Vector, distance: usize) -> Self::Vector {
        let array = self.to_array(a);
        self.gather(|lane| array.as_ref().get(lane ^ distance).copied().unwrap_or_default())
    }
}

/// A computation written once for every instruction set.
pub trait Kernel<T: Copy + Default> {
    type Output;
    fn run<L: Lanes<T>>(self, lanes: L) -> Self::Output;
}

/// Lets a closure that works on vectors be marked `#[inline(always)]`, as only an argument can be.
#[inline(always)]
pub fn inlined<A, B, F: FnMut(A) -> B>(closure: F) -> F {
    closure
}

/// The widest vectors that a kernel may be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cap {
    Scalar = 1,
    Bits256,
    Bits512,
}

impl Cap {
    const BUILD: Self = if !HOST || cfg!(bdq_simd = "scalar") {
        Self::Scalar
    } else if cfg!(bdq_simd = "avx2") {
        Self::Bits256
    } else {
        Self::Bits512
    };
}

/// A type that kernels can run on.
pub trait Dispatch: Copy + Default {
    /// Runs `kernel` on the widest vectors, up to `cap`, that the processor and the system support.
    fn dispatch_up_to<K: Kernel<Self>>(cap: Cap, kernel: K) -> K::Output;

    #[inline(always)]
    fn dispatch<K: Kernel<Self>>(kernel: K) -> K::Output {
        Self::dispatch_up_to(Cap::BUILD, kernel)
    }

    /// For a kernel of some tens of nanoseconds, whose time goes on dealing states to the lanes and
    /// joining them. AMD family 25 and Intel model 207 do that faster with 256 bits than with 512.
    #[inline(always)]
    fn dispatch_brief<K: Kernel<Self>>(kernel: K) -> K::Output {
        Self::dispatch_up_to(Cap::BUILD.min(Cap::Bits256), kernel)
    }
}

macro_rules! dispatch {
    ($($t:ty),*) => {$(
        impl Dispatch for $t {
            #[inline(always)]
            fn dispatch_up_to<K: Kernel<Self>>(cap: Cap, kernel: K) -> K::Output {
                host::dispatch(cap, kernel)
            }
        }
    )*};
}

dispatch!(f32, f64);
