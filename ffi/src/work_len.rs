//! The header's `BDQ_*_WORK_LEN` macros. `tools/header` reads them from here, and Cargo builds this
//! file as a test of their formulas. It is not part of the library.

/// Declares a macro of the C header.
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
macro_rules! for_each_size {
    (=> $body:block) => { $body };
    ($first:ident $($rest:ident)* => $body:block) => {
        for $first in (1_usize..=17).chain([31, 32, 33, 51, 63, 64, 65, 1000, 4097]) {
            for_each_size!($($rest)* => $body)
        }
    };
}

work_len! {
    /// The `work_len` that the `bdq_bursty_` functions need, whatever the servers and the capacity.
    BDQ_BURSTY_WORK_LEN(levels) = 26 * levels;
    bdq::bursty_work_len(levels)
}

work_len! {
    /// The `work_len` that the Erlang service functions need, in either precision and whatever the
    /// capacity. A constant expression if `phases` is one.
    BDQ_ERLANG_SERVICE_WORK_LEN(phases) = phases;
    bdq::erlang_service_work_len(phases as u32)
}

work_len! {
    /// The `work_len` that `bdq_retrial_steady` needs, in either precision and for any orbit.
    BDQ_RETRIAL_WORK_LEN(phases) = (phases + 1) * (2 * phases + 7);
    bdq::retrial_work_len(phases as u32)
}

work_len! {
    /// The `work_len` that `bdq_queue_forecast` needs for capacity + 1 `states`, and that many `periods`.
    BDQ_FORECAST_WORK_LEN(states, periods) = 7 * states + 9 * periods;
    bdq::forecast_work_len(states, periods)
}

work_len! {
    /// The `work_len` that `bdq_queue_fills_within` needs for capacity + 1 `states`.
    BDQ_FILL_WORK_LEN(states) = 7 * states;
    bdq::fill_work_len(states)
}

work_len! {
    /// The `work_len` that the RK4 and transient functions need, in either precision, for a chain
    /// of `states` states. A queue has capacity + 1. A constant expression if `states` is one.
    BDQ_TRANSIENT_WORK_LEN(states) = 6 * states;
    bdq::transient_work_len(states)
}
