//! The header's `BDQ_*_WORK_LEN` macros.

/// Declares a macro of the C header, in the file of the functions that take the buffer:
///
/// ```text
/// work_len! {
///     /// The `work_len` that `bdq_model_steady` needs.
///     BDQ_MODEL_WORK_LEN(phases, capacity) = (phases + 1) * capacity + 8;
///     bdq::model_work_len(phases as u32, capacity as u32)
/// }
/// ```
///
/// The formula is over `usize`, which is `size_t` in C, and may use integers, `+ - * / %` and
/// parentheses. The last line is the core's own value, to which a test holds the formula.
macro_rules! work_len {
    ($(#[doc = $doc:literal])+ $name:ident($($size:ident),+) = $formula:expr; $core:expr) => {
        #[test]
        #[allow(non_snake_case, reason = "the test is named after the C macro")]
        fn $name() {
            for_each_size!($($size)+ => {
                assert_eq!($formula, $core, "at {:?}", [$($size),+]);
            });
        }
    };
}

/// Runs `$body` for every combination of sizes: all the small ones, and some around powers of 2.
#[cfg(test)]
macro_rules! for_each_size {
    (=> $body:block) => { $body };
    ($first:ident $($rest:ident)* => $body:block) => {
        for $first in (1_usize..=17).chain([31, 32, 33, 51, 63, 64, 65, 1000, 4097]) {
            for_each_size!($($rest)* => $body)
        }
    };
}

work_len! {
    /// The `work_len` that the RK4 and transient functions need, in either precision, for a chain
    /// of `states` states. A queue has capacity + 1. A constant expression if `states` is one.
    BDQ_TRANSIENT_WORK_LEN(states) = 6 * states;
    bdq::transient_work_len(states)
}
