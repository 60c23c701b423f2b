//! Answers from flags, against closed forms.

use crate::{assert_near, assert_refused, assert_says, json, run, words};

const SINGLE: &str = "--arrival-rate 8/s --service-time 100ms --servers 1";

#[test]
fn one_server_matches_its_closed_forms() {
    let plain = json(&format!("queue {SINGLE}"), b"");
    assert_near(&plain["mean_wait"], 0.4, 1e-12);
    assert_near(&plain["p99_response"], 100_f64.ln() / 2.0, 1e-9);
    assert_eq!(plain["p_abandon"], 0.0);
    assert_near(&json(&format!("queue {SINGLE} --line 0"), b"")["p_block"], 0.8 / 1.8, 1e-12);
    // Pollaczek and Khinchine.
    assert_near(&json(&format!("queue {SINGLE} --service-scv 3"), b"")["mean_wait"], 0.8, 1e-9);
    let levels = "queue --level 8/s@1s --level 480/min@1min --service-time 0.1s --servers 1";
    assert_near(&json(levels, b"")["mean_wait"], 0.4, 1e-9);
}

#[test]
fn exponential_service_has_percentiles_of_the_response_after_any_gaps() {
    // In GI/M/1 the response is exponential. For gaps of two stages at half load, this is its rate.
    let rate = 5.0 * (5.0_f64.sqrt() - 1.0);
    let paced = "--service-time 100ms --arrival-scv 0.5";
    let p99 = 100.0_f64.ln() / rate;
    let queue = json(&format!("queue {paced} --arrival-rate 5/s --servers 1"), b"");
    assert_near(&queue["p99_response"], p99, 1e-9);
    let size = format!("size {paced} --response p99:{p99}s");
    assert_near(&json(&format!("{size} --find rate --servers 1"), b"")["arrival_rate"], 5.0, 1e-8);
    assert_eq!(json(&format!("{size} --arrival-rate 5.1/s"), b"")["servers"], 2);
}

#[test]
fn staffing_matches_erlang_c() {
    let load = 425.0 / 3.0;
    let level = |servers: u32| {
        let b = (1..=servers).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
        let c = f64::from(servers);
        1.0 - b / (1.0 - load / c * (1.0 - b)) * (-(c - load) / 10.0).exp()
    };
    let line = "size --arrival-rate 425/30min --service-time 10min --service-level 75%@60s";
    assert_eq!(json(line, b"")["servers"], (142..).find(|&c| level(c) >= 0.75).unwrap());
    assert_eq!(json(&format!("{line} --utilization 85%"), b"")["servers"], 167);
}

#[test]
fn a_forecast_with_no_line_relaxes_exponentially() {
    let answer = json(&format!("forecast {SINGLE} --line 0 --start 0 --horizon 50ms"), b"");
    assert_near(&answer["mean_in_system"], 8.0 / 18.0 * (1.0 - (-0.9_f64).exp()), 1e-5);
}

#[test]
fn bad_input_and_an_unreachable_target_have_their_own_exit_codes() {
    assert_refused("queue --arrival-rate 8/s --service-time 33 --servers 1", b"", 2, "33ms");
    assert_refused("queue --arrival-rate 8/s --servers 1", b"", 2, "--service-time");
    assert_refused("size --arrival-rate 8/s --service-time 1s", b"", 2, "target");
    assert_refused("size --arrival-rate 8/s --service-time 1s --response p99:1s", b"", 3, "");
    assert_refused("fit no-such.log", b"", 2, "no-such.log");
}

#[test]
fn every_command_draws_its_curve() {
    let folder = tempfile::tempdir().unwrap();
    for (n, line) in [
        &format!("queue {SINGLE}"),
        "size --arrival-rate 8/s --service-time 1s --wait p99:1s",
        &format!("forecast {SINGLE} --start 9 --horizon 3s"),
        "fit samples/access.log",
        "size samples/access.log --wait p99:1s",
        "replay samples/access.log --servers 4 --deadline 2s",
    ]
    .into_iter()
    .enumerate()
    {
        let path = folder.path().join(format!("{n}.svg"));
        let run = run(&[words(line), vec!["--plot", path.to_str().unwrap()]].concat(), b"");
        assert_eq!(run.code, 0, "{line}: {}", run.err);
        assert!(std::fs::read_to_string(path).unwrap().contains("<polyline"), "{line}");
    }
}

#[test]
fn typed_decimals_keep_their_ties() {
    // 10 a second for 0.7 s keep 7 servers busy, which is 70% of 10.
    let tie = "size --arrival-rate 10/s --service-time 700ms --utilization";
    assert_eq!(json(&format!("{tie} 70%"), b"")["servers"], 10);
    assert_eq!(json(&format!("{tie} 69.9999%"), b"")["servers"], 11);
    for full in ["10/s --service-time 0.3s --servers 3", "100/s --service-time 0.29s --servers 29"]
    {
        assert_refused(&format!("queue --arrival-rate {full}"), b"", 2, "grows without end");
    }
}

#[test]
fn a_refusal_of_the_library_names_the_flag_that_helps() {
    let peaks = "queue --level 200/s@23h --level 2000/s@1h --service-time 100ms --servers 40";
    assert_refused(peaks, b"", 2, "--line");
    // In the peak 1600 of 2000 a second are turned away, for an hour in which 2000 of 6600 arrive.
    assert_near(&json(&format!("{peaks} --line 1000"), b"")["p_block"], 1600.0 / 6600.0, 0.01);
    assert_refused(&format!("queue {SINGLE} --service-scv 5000"), b"", 2, "--service-scv");
}

#[test]
fn the_highest_rate_that_is_shown_meets_the_target() {
    let shown = |flags: &str| run(&words(&format!("size --find rate {flags}")), b"").out;
    // One server's mean response is 1 / (1000 - rate), so these are met up to 999.9 and 997.5.
    assert!(shown("--service-time 1ms --servers 1 --response mean:10s").contains(" 999/s"));
    assert!(shown("--service-time 1ms --servers 1 --response mean:400ms").contains(" 997/s"));
    assert!(shown("--service-time 1s --servers 2 --utilization 50%").contains(" 1/s"));
}

#[test]
fn notes_say_how_each_time_counts_those_who_give_up() {
    let size = "size --arrival-rate 8/s --service-time 100ms --wait p99:1s --wait mean:1s --response p99:1s";
    for line in [&format!("queue {SINGLE}"), size] {
        assert_eq!(json(line, b"")["notes"].as_array().unwrap().len(), 1);
        let notes = &json(&format!("{line} --patience 50ms"), b"")["notes"];
        for words in ["would have had", "spent in line", "that are served"] {
            assert_says(notes, words);
        }
    }
}

#[test]
fn a_target_in_json_has_its_time_as_a_number() {
    let line = "size --arrival-rate 1/s --service-time 1s --wait p99:1.234s --wait mean:1s --service-level 80%@200s";
    let targets = &json(line, b"")["targets"];
    assert_eq!(targets[0]["time"], 1.234);
    assert!(targets[1]["time"].is_null() && targets[2]["time"] == 200.0, "{targets}");
}

#[test]
fn a_size_shows_what_it_loses_and_warns_unless_a_target_allows_it() {
    let line = "size --arrival-rate 850/s --service-time 33ms --wait mean:1s";
    // One server that is never idle serves 1 in 28.05.
    for (shed, key, label, flag) in [
        ("--line 10", "p_block", "turned away", "--blocking"),
        ("--patience 500ms", "p_abandon", "give up", "--abandon"),
    ] {
        let size = json(&format!("{line} {shed}"), b"");
        assert_near(&size[key], 1.0 - 1.0 / 28.05, 1e-6);
        assert_says(&size["warnings"], flag);
        for target in ["", &format!("{flag} 50%"), "--service-level 50%@1s"] {
            let line = format!("{line} {shed} {target}");
            let text = run(&words(&line), b"").out;
            assert_eq!(text.lines().filter(|row| row.starts_with(label)).count(), 1, "{text}");
            assert_eq!(text.contains("Warning"), target.is_empty(), "{text}");
            assert!(json(&line, b"")[key].as_f64().unwrap() > 0.4);
        }
    }
    // With no place to wait, one server turns away load / (1 + load).
    let shortest = json(&format!("size --find line {SINGLE} --wait mean:1s"), b"");
    assert_near(&shortest["p_block"], 0.8 / 1.8, 1e-12);
    let light = json("size --arrival-rate 1/s --service-time 10ms --line 0 --wait mean:1s", b"");
    assert_near(&light["p_block"], 0.01 / 1.01, 1e-12);
    assert_eq!(light["warnings"], serde_json::json!([]));
    assert!(json(line, b"").get("p_block").is_none());
}

#[test]
fn a_forecast_that_is_too_long_names_the_horizon() {
    let line =
        "forecast --arrival-rate 1000/s --service-time 100ms --servers 80 --start 0 --horizon 1h";
    assert_refused(line, b"", 2, "shorter --horizon");
    // The line grows by 200 a second: to 2.88 million in four hours, and 17 million in a day.
    assert_refused(&line.replace("1h", "4h"), b"", 2, "more work than");
    assert_refused(&line.replace("1h", "1d"), b"", 2, "over 4194304 requests");
}

#[test]
fn a_target_that_the_service_alone_misses_says_so_once() {
    let size = "size --arrival-rate 10/s --service-time 100ms --response";
    // exp(-3) of the services take over three times their mean.
    assert_refused(&format!("{size} p99:300ms"), b"", 3, "no wait at all: take over 300 ms, 4.98%");
    assert_refused(&format!("{size} mean:50ms"), b"", 3, "mean response, 100 ms");
    // The log's p99 is 884 ms, and that of exponential times with its mean is 1.17 s.
    let log = "size samples/access.log --response";
    assert_refused(&format!("{log} p99:800ms"), b"", 3, "with no wait at all\n");
    let text = run(&words(&format!("{log} p99:1s")), b"").out;
    assert_eq!(text.matches("alone miss the target").count(), 1, "{text}");
}

#[test]
fn a_line_of_one_has_one_place() {
    assert_says(&json(&format!("queue {SINGLE} --line 1"), b"")["notes"], "has 1 place,");
}

#[test]
fn a_refusal_names_the_flag_to_change() {
    let size = "size --service-time 1s --arrival-rate";
    for (flags, code, advice) in [
        // One server turns away at least half of this, whatever its line.
        ("2/s --servers 1 --find line --blocking 1%", 3, "give more --servers"),
        ("1e9/s --wait p99:1s", 3, "check the units"),
        ("2/s --service-scv 2 --response p99:9s", 2, "give --response mean:TIME"),
        ("2/s --patience 1ms --response mean:9s", 2, "give a percentile"),
        ("2/s --service-level 100%@1s", 2, "below 100%"),
    ] {
        assert_refused(&format!("{size} {flags}"), b"", code, advice);
    }
    let replay = "replay samples/access.log --servers 4 --deadline 1s --on-time 99.9999999%";
    assert_refused(replay, b"", 2, "--on-time is too near");
}
