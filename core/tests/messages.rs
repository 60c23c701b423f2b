//! The errors' messages, which Rust, C and C++ share.

use bdq::*;

#[test]
fn a_message_that_rust_can_get_marks_any_c_name() {
    let only_c = [Error::NoGate, Error::Policy, Error::BoundMeasure];
    for error in (1..=i16::MAX.into()).filter_map(Error::from_code) {
        let has_c_name =
            error.to_string().replace("in C, BDQ_", "").to_lowercase().contains("bdq_");
        assert!(!has_c_name || only_c.contains(&error), "{error:?}: {error}");
    }
}

#[test]
fn a_message_gives_the_true_limit() {
    for (error, limit) in [
        (Error::TooManyServers, MAX_SERVERS),
        (Error::CapacityTooLarge, MAX_CAPACITY),
        (Error::State, MAX_CAPACITY),
        (Error::TooManyStates, MAX_CAPACITY),
        (Error::LineTooLong, MAX_CAPACITY),
        (Error::Phases, MAX_PHASES),
        (Error::ClassCount, MAX_CLASSES),
        (Error::OrbitCapacity, MAX_CAPACITY),
        (Error::TooManyUnequalServers, MAX_SPLIT_MERGE_UNEQUAL_SERVERS),
        (Error::Groups, MAX_SERVERS),
        (Error::TooManySources, MAX_CAPACITY),
        (Error::GateClasses, MAX_CLASSES),
        (Error::TooManyBackends, MAX_BACKENDS),
        (Error::BackendFull, MAX_CAPACITY),
        (Error::ArrivalScv, MAX_SCV),
        (Error::ServiceScv, MAX_SCV),
        (Error::LevelCount, MAX_LEVELS),
        (Error::PeriodCount, MAX_PERIODS),
        (Error::BoundCount, MAX_BOUNDS),
    ] {
        let is_limit = |word: &str| match word.strip_prefix("2^") {
            Some(power) => power.parse().map(|power| 2_u32.pow(power)) == Ok(limit),
            None => word.parse() == Ok(limit),
        };
        assert!(error.to_string().split([' ', ',']).any(is_limit), "{error:?}: {error}");
    }
}
