//! Each function's error bound, and the table of them in docs/accuracy.md.

use crate::case::Findings;
use std::collections::BTreeSet;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

const RULE: &str = "the rule";
const TAIL: &str = "4 times the rule";
const BURSTY: &str = "4 times the rule; [see bursts](models/bursty.md#error)";
const WHERE_EXACT: &str = "4 times the rule where exact; else [as measured](approximations.md)";
const EDGE: &str = "[met, and missed one further](#searches)";
const TOLERANCE: &str = "the tolerance";
const RK4: &str = "[see forecasts](forecast-methods.md#error)";
const ODDS: &str = "[see dispatch](methods.md#the-deadline-policy-of-dispatch)";

/// By the name in the header, less `bdq_`.
const BOUNDS: &[(&str, &str)] = &[
    ("erlang_b", RULE),
    ("erlang_c", RULE),
    ("erlang_b_fractional", RULE),
    ("erlang_c_fractional", RULE),
    ("queue_blocking", RULE),
    ("queue_blocking_batch", RULE),
    ("queue_steady", RULE),
    ("queue_distribution", RULE),
    ("queue_wait_over", TAIL),
    ("queue_wait_quantile", "[its tail is right](#searches)"),
    ("queue_wait_over_given", TAIL),
    ("queue_mean_wait_given", RULE),
    ("queue_served_given", RULE),
    ("queue_service_level", TAIL),
    ("queue_response_over", TAIL),
    ("queue_response_quantile", "[its tail is right](#searches)"),
    ("queue_mean_wait_served", TAIL),
    ("queue_size", EDGE),
    ("queue_min_servers", EDGE),
    ("queue_min_capacity", EDGE),
    ("queue_max_arrival_rate", EDGE),
    ("queue_transient", TOLERANCE),
    ("queue_forecast", TOLERANCE),
    ("queue_fills_within", TOLERANCE),
    ("queue_rk4", RK4),
    ("queue_transient_metrics", "256 eps"),
    ("chain_distribution", RULE),
    ("chain_transient", TOLERANCE),
    ("chain_rk4", RK4),
    ("bursty_steady", BURSTY),
    ("bursty_wait_over", BURSTY),
    ("bursty_service_level", BURSTY),
    ("bursty_response_over", BURSTY),
    ("bursty_size", EDGE),
    ("general_steady", WHERE_EXACT),
    ("general_wait_over", WHERE_EXACT),
    ("general_size", EDGE),
    ("load_dependent_steady", TAIL),
    ("load_dependent_wait_over", TAIL),
    ("load_dependent_size", EDGE),
    ("priority_pool_steady", WHERE_EXACT),
    ("priority_pool_class_steady", WHERE_EXACT),
    ("split_merge_groups_steady", WHERE_EXACT),
    ("balancer_steady", RULE),
    ("erlang_service_steady", RULE),
    ("erlang_service_distribution", RULE),
    ("finite_source_steady", RULE),
    ("fixed_timeout_steady", RULE),
    ("priority_steady", RULE),
    ("priority_class_steady", RULE),
    ("retrial_steady", "[see retrial](models/retrial.md#error)"),
    ("split_merge_steady", RULE),
    ("split_merge_distribution", RULE),
    ("split_merge_busy_distribution", RULE),
    ("split_merge_joint_distribution", RULE),
    ("split_merge_service_within", RULE),
    ("split_merge_service_over", RULE),
    ("split_merge_service_transform", RULE),
    ("split_merge_wait_transform", RULE),
    ("backend_log_odds", ODDS),
    ("dispatch_pick", ODDS),
    ("gate_snapshot", "the rule in `f32`, for the rates that it reports"),
];

/// These keep books or copy what they were given, and compute no number for the caller.
const BOOKKEEPING: &[&str] = &[
    "dispatch_add",
    "dispatch_backend",
    "dispatch_disable",
    "dispatch_enable",
    "dispatch_in_flight",
    "dispatch_release",
    "dispatch_remove",
    "dispatch_set",
    "gate_abandon",
    "gate_admit",
    "gate_admit_class",
    "gate_adopt",
    "gate_complete",
    "gate_init",
    "gate_refresh",
    "status_message",
];

/// The header's functions that have no bound here, or none of whose values were checked.
pub fn left_out(findings: &Findings) -> BTreeSet<String> {
    let header = std::fs::read_to_string(format!("{ROOT}/include/bdq.h")).expect("the header");
    let declared = header.lines().filter(|line| line.starts_with(char::is_lowercase));
    let names = declared.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    let names: Vec<_> = names.filter(|name| name.starts_with("bdq_")).collect();
    assert!(names.len() > BOUNDS.len(), "the header's functions were not found");
    let is_covered = |name: &str| {
        let base = name.trim_start_matches("bdq_").trim_end_matches("_f32");
        let is_bounded = BOUNDS.iter().any(|&(function, _)| function == base);
        BOOKKEEPING.contains(&base) || is_bounded && findings.records.contains_key(name)
    };
    names.into_iter().filter(|name| !is_covered(name)).map(String::from).collect()
}

pub fn table(findings: &Findings) -> String {
    let mut table = "| `bdq_` | bound | values checked | worst in `f64` | worst in `f32` |\n"
        .to_owned()
        + "| --- | --- | ---: | ---: | ---: |\n";
    for (function, bound) in BOUNDS {
        let twins = ["", "_f32"].map(|twin| findings.records.get(&format!("bdq_{function}{twin}")));
        let checks: u64 = twins.iter().flatten().map(|record| record.checks).sum();
        let [double, single] =
            twins.map(|twin| twin.map_or(String::new(), |record| format!("{:.2}", record.worst)));
        if checks > 0 {
            table += &format!("| `{function}` | {bound} | {checks} | {double} | {single} |\n");
        }
    }
    table
}

pub fn write_page(findings: &Findings) {
    let (path, marker) = (format!("{ROOT}/docs/accuracy.md"), "<!-- table: sweep -->\n");
    let page = std::fs::read_to_string(&path).expect("the page can be read");
    let (before, rest) = page.split_once(marker).expect("the page has the table's marker");
    let after: String = rest.split_inclusive('\n').skip_while(|row| row.starts_with('|')).collect();
    std::fs::write(path, format!("{before}{marker}{}{after}", table(findings))).expect("writable");
}
