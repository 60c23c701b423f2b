//! Answers from logs whose traffic is known.

use crate::{assert_near, assert_refused, assert_says, json, run, words};
use std::fmt::Write;

/// Poisson arrivals at each level's rate for an exponential spell, and exponential durations of 1 s.
fn traffic(levels: &[(f64, f64)], requests: usize) -> Vec<(f64, f64)> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut draw = |mean: f64| -mean * (1.0 - rng.f64()).ln();
    let (mut all, mut now) = (Vec::new(), 0.0);
    for &(rate, lasts) in levels.iter().cycle() {
        let end = now + draw(lasts);
        now += draw(1.0 / rate);
        while now < end {
            all.push((now, draw(1.0)));
            now += draw(1.0 / rate);
        }
        now = end;
        if all.len() >= requests {
            break;
        }
    }
    all
}

fn csv(requests: &[(f64, f64)]) -> Vec<u8> {
    let mut text = String::from("timestamp,duration\n");
    for (start, duration) in requests {
        writeln!(text, "{:.6},{duration:.6}", 1.7e9 + start).unwrap();
    }
    text.into()
}

#[test]
fn poisson_traffic_is_sized_as_erlang_b_does_even_in_whole_seconds() {
    let exact = traffic(&[(10.0, 100.0)], 30_000);
    let whole: Vec<_> = exact.iter().map(|&(start, duration)| (start.floor(), duration)).collect();
    for log in [csv(&exact), csv(&whole)] {
        // Erlang B at 10 erlangs: 1.29% with 17 servers, and 0.71% with 18.
        let size = json("size - --line 0 --blocking 1%", &log);
        assert!(size["servers"] == 18 && size["poisson_servers"] == 18, "{size}");
        let fit = json("fit -", &log);
        assert_near(&fit["arrival_scv"], 1.0, 0.05);
        assert_eq!(fit["warnings"], serde_json::json!([]));
    }
}

#[test]
fn bursts_are_fitted_and_warned_of() {
    let log = csv(&traffic(&[(2.0, 90.0), (30.0, 10.0)], 30_000));
    let size = json("size - --line 0 --blocking 1%", &log);
    assert_near(&size["bursty_servers"], size["servers"].as_f64().unwrap(), 0.1);
    // Two thirds of the requests come at 30 erlangs, where Erlang B asks for 40 at 1.5%.
    assert_near(&size["servers"], 40.0, 0.06);
    assert!(json("fit -", &log)["warnings"][0].as_str().unwrap().contains("Poisson"));
}

#[test]
fn three_levels_are_fitted_with_no_fourth() {
    for rates in [[1.5, 5.5, 21.0], [3.0, 9.0, 30.0], [1.0, 4.0, 12.0]] {
        let fit = json("fit -", &csv(&traffic(&rates.map(|rate| (rate, 60.0)), 30_000)));
        assert_eq!(fit["bursty"]["levels"], 3, "{fit}");
        for (level, rate) in rates.into_iter().enumerate() {
            assert_near(&fit["bursty"]["arrival_rates"][level], rate, 0.1);
        }
    }
}

#[test]
fn the_poisson_warning_says_how_many_would_be_turned_away() {
    // 40 erlangs for 100 s of each 400 s, and a last request that closes the log.
    let pause =
        |&(start, duration): &(f64, f64)| (start + 300.0 * (start / 100.0).floor(), duration);
    let mut requests: Vec<_> = traffic(&[(40.0, 1.0)], 42_000).iter().map(pause).collect();
    requests.retain(|request| request.0 < 4000.0);
    requests.push((4000.0, 1.0));
    let fit = json("fit -", &csv(&requests));
    // Erlang B asks for 18 servers at 10 erlangs. At 40 erlangs they turn away 56.8%.
    let warning = fit["warnings"][0].as_str().unwrap();
    let (_, rest) = warning.split_once("18 servers, which would turn away ").unwrap();
    assert_near(&rest.split('%').next().unwrap().parse::<f64>().unwrap().into(), 56.8, 0.03);
}

#[test]
fn millions_of_busy_servers_are_fitted() {
    let requests: Vec<_> = (0..=1000).map(|n| (f64::from(n) / 999.0, 10_000.0)).collect();
    assert_near(&json("fit - --stamp-step 0", &csv(&requests))["load"], 9.99e6, 1e-5);
}

#[test]
fn logged_waiting_is_taken_out() {
    let (mut free, mut logged) = ([0.0_f64; 4], Vec::new());
    for (start, service) in traffic(&[(3.6, 100.0)], 20_000) {
        free.sort_by(f64::total_cmp);
        free[0] = free[0].max(start) + service;
        logged.push((start, free[0] - start));
    }
    assert_near(&json("fit - --logged-servers 4", &csv(&logged))["mean_duration"], 1.0, 0.03);

    // Four servers made the log, so four explain it and fewer do not.
    let warns = |servers: u32, step: f64| {
        let log: Vec<_> =
            logged.iter().map(|&(start, all)| ((start / step).floor() * step, all)).collect();
        let fit = json(&format!("fit - --logged-servers {servers}"), &csv(&log));
        fit["warnings"].to_string().contains("before any server is free")
    };
    assert!(warns(3, 1e-3) && warns(2, 1.0) && warns(1, 10.0));
    assert!(!warns(4, 1e-3) && !warns(4, 1.0) && !warns(4, 10.0));
}

#[test]
fn the_gate_saves_an_overloaded_log() {
    let log = csv(&traffic(&[(8.0, 100.0)], 20_000));
    let replay = json("replay - --servers 8 --deadline 10s --load 2x", &log);
    assert!(replay["no_limit"]["on_time"].as_f64().unwrap() < 0.02, "{replay}");
    // The servers can do half of what is offered.
    assert_near(&replay["best_fixed"]["on_time"], 0.5, 0.03);
    assert_near(&replay["gate"]["on_time"], 0.5, 0.03);
    assert_eq!(replay["directive"], "bdq_gate deadline=10000ms servers=8;");
}

#[test]
fn the_manual_shows_real_output() {
    for page in [include_str!("../../../README.md"), include_str!("../../../docs/command.md")] {
        let examples: Vec<_> = page.split("```console\n$ bdq ").skip(1).collect();
        assert!(!examples.is_empty());
        for example in examples {
            let (line, shown) = example.split("```").next().unwrap().split_once('\n').unwrap();
            let run = run(&words(&line.replace("cli/", "")), b"");
            assert!(run.out.starts_with(shown), "{line}: {}{}", run.out, run.err);
        }
    }
}

#[test]
fn a_request_that_gives_up_counts_with_the_wait_that_it_would_have_had() {
    // Every 100 s, one request holds a server for 10 s. Two more come 1 s and 8 s later, and give up at once.
    let round = |n: u8| {
        [(0.0, 10.0), (1.0, 5.0), (8.0, 5.0)].map(|(at, work)| (100.0 * f64::from(n) + at, work))
    };
    let log = csv(&(0..50).flat_map(round).collect::<Vec<_>>());
    // On one server they would have waited 9 s and 2 s, give or take their places within a second.
    let size = json("size - --patience 1ms --wait p50:5s --abandon 90%", &log);
    assert_eq!(size["servers"], 1);
    assert_near(&size["targets"][0]["value"], 1.0 / 3.0, 1e-12);
    assert_near(&size["targets"][1]["value"], 2.0 / 3.0, 1e-12);

    let log = csv(&traffic(&[(2.0, 100.0)], 20_000));
    let size = json("size - --patience 400ms --wait p99:2s", &log);
    assert!(size["servers"] == 3 && size["poisson_servers"] == 3, "{size}");
}

#[test]
fn stamps_may_be_rounded_to_any_step_and_a_few_may_be_finer() {
    let exact = traffic(&[(10.0, 100.0)], 30_000);
    for step in [0.5, 1.0, 10.0, 36.0, 300.0] {
        let mut rounded: Vec<_> = exact
            .iter()
            .map(|&(start, duration)| ((start / step).floor() * step, duration))
            .collect();
        rounded.iter_mut().zip(&exact).step_by(1000).for_each(|(stray, exact)| *stray = *exact);
        // Erlang B, as above.
        assert_eq!(json("size - --line 0 --blocking 1%", &csv(&rounded))["servers"], 18, "{step}");
    }
}

#[test]
fn real_batches_and_timers_are_kept() {
    let servers = |flags: &str, start: f64, size: u32| {
        let batches = (0..50 * size).map(|n| (start + f64::from(n / size * 10), 8.0));
        json(
            &format!("size - --line 0 --blocking 0.1% {flags}"),
            &csv(&batches.collect::<Vec<_>>()),
        )
    };
    assert_eq!(servers("", 0.0, 1)["servers"], 1);
    assert_eq!(servers("", 0.25, 20)["servers"], 20);
    assert_eq!(servers("--stamp-step 0", 0.0, 20)["servers"], 20);
    for start in [0.0, 0.25] {
        assert_says(&servers("", start, 20)["warnings"], "--stamp-step");
    }
}

#[test]
fn long_requests_do_not_lower_the_rate() {
    // Five a second. They last 20 s on average, but one in a hundred lasts 400 s.
    let all = traffic(&[(5.0, 100.0)], 12_000).into_iter().zip(0..).map(|((start, length), n)| {
        (start, start + if n % 100 == 0 { 400.0 } else { 20.0 * length })
    });
    let all: Vec<_> = all.collect();
    let window = 1000.0..1600.0;
    let rate = all.iter().filter(|(start, _)| window.contains(start)).count() as f64 / 600.0;
    let kinds: [fn(f64, f64) -> bool; 3] = [
        // A load test, a window cut from steady traffic, and the last part of a run.
        |start, _| start > 1000.0 && start < 1600.0,
        |_, end| end > 1000.0 && end < 1600.0,
        |start, end| end > 1000.0 && start < 1600.0,
    ];
    for is_logged in kinds {
        let logged = || all.iter().copied().filter(|&(start, end)| is_logged(start, end));
        let by_end: Vec<_> = logged().map(|(start, end)| (end, end - start)).collect();
        assert_near(&json("fit - --stamp end", &csv(&by_end))["arrival_rate"], rate, 0.03);
        let by_start: Vec<_> = logged().map(|(start, end)| (start, end - start)).collect();
        assert_near(&json("fit -", &csv(&by_start))["arrival_rate"], rate, 0.03);
    }
}

#[test]
fn the_line_for_nginx_never_has_a_longer_deadline_and_warns_of_a_shorter() {
    let log = csv(&traffic(&[(8.0, 1.0)], 20));
    for (typed, millis, is_cut) in
        [("1.4ms", 1, true), ("1.6ms", 1, true), ("1.001s", 1001, false), ("2d", 86_400_000, true)]
    {
        let replay = json(&format!("replay - --servers 8 --deadline {typed}"), &log);
        assert_eq!(replay["directive"], format!("bdq_gate deadline={millis}ms servers=8;"));
        assert_eq!(replay["warnings"].to_string().contains("nginx"), is_cut, "{typed}");
    }
}

#[test]
fn servers_do_not_count_on_the_end_of_the_log() {
    // A request each second that takes 2.5 s. One server would end the last after 250 s.
    let log = csv(&(0..100).map(|n| (f64::from(n) + 0.123, 2.5)).collect::<Vec<_>>());
    let size = |flags: &str| json(&format!("size - --stamp-step 0 {flags}"), &log);
    for target in ["--wait p99:10min", "--wait mean:30s", "--service-level 50%@1min"] {
        assert_eq!(size(target)["servers"], 3, "{target}");
        assert_says(&size(target)["notes"], "the log ends");
    }
    assert!(!size("--wait p99:1ms").to_string().contains("the log ends"));
    // A line that the log is too short to fill sheds nothing.
    assert_says(&size("--wait p99:10min --line 1000")["warnings"], "250% of the work");
    assert!(!size("--wait p99:10min --line 0").to_string().contains("the log ends"));
}

#[test]
fn a_replay_shows_what_it_loses() {
    // A request each second that takes 3.5 s, so one server takes every fourth.
    let log = csv(&(0..100).map(|n| (f64::from(n) + 0.123, 3.5)).collect::<Vec<_>>());
    for (shed, key) in [("--line 0", "p_block"), ("--patience 1ms", "p_abandon")] {
        let size = json(&format!("size - --stamp-step 0 --wait mean:1s {shed}"), &log);
        assert_near(&size[key], 0.75, 1e-12);
        assert_says(&size["warnings"], "75% of the requests");
    }
}

#[test]
fn bursts_that_whole_seconds_hide_are_warned_of() {
    // Each arrival brings `calls` requests of 50 ms.
    let warns = |levels: &[(f64, f64)], calls: u32, step: f64, stamp: &str| {
        let pages = traffic(levels, 20_000 / calls as usize);
        let all = pages
            .iter()
            .flat_map(|&(start, _)| (0..calls).map(move |n| start + 0.002 * f64::from(n)));
        let log: Vec<_> = all.map(|time| ((time / step).floor() * step, 0.05)).collect();
        json(&format!("fit - --stamp {stamp}"), &csv(&log))["warnings"]
            .to_string()
            .contains("$msec")
    };
    for stamp in ["start", "end"] {
        for rate in [0.1, 5.0, 50.0] {
            assert!(warns(&[(rate, 10.0)], 10, 1.0, stamp), "{rate}");
            assert!(!warns(&[(rate, 10.0)], 10, 1e-3, stamp), "{rate}");
            assert!(!warns(&[(rate, 10.0)], 1, 1.0, stamp), "{rate}");
        }
        assert!(!warns(&[(20.0, 30.0), (200.0, 30.0)], 1, 1.0, stamp));
    }
}

#[test]
fn failures_that_hold_much_of_the_time_are_warned_of_and_can_be_counted() {
    // A request each second that takes 0.5 s, but every tenth fails.
    let log = |failure: &str| {
        let row = |n| {
            if n % 10 == 0 {
                format!("{n}.123,{failure},504\n")
            } else {
                format!("{n}.123,0.5,200\n")
            }
        };
        format!(
            "timestamp,duration,status\n{}",
            (1_700_000_000..1_700_001_000).map(row).collect::<String>()
        )
    };
    let timeouts = log("25.5");
    // 25.5 s of every 30 s.
    assert_says(&json("fit -", timeouts.as_bytes())["warnings"], "85% of the logged time");
    let fit = json("fit - --count-failed", timeouts.as_bytes());
    assert_near(&fit["mean_duration"], 3.0, 1e-12);
    assert!(fit["failed"] == 100 && !fit["warnings"].to_string().contains("Failed"), "{fit}");
    // Three timeouts overlap, beside one other request.
    assert_eq!(json("size - --count-failed --wait p99:1ms", timeouts.as_bytes())["servers"], 4);
    for failure in ["0.001", "0.6", "-"] {
        assert!(!json("fit -", log(failure).as_bytes()).to_string().contains("--count-failed"));
    }
    assert_near(&json("fit - --count-failed", log("-").as_bytes())["mean_duration"], 0.5, 1e-12);
}

#[test]
fn the_flags_that_fit_prints_keep_the_bursts() {
    assert_refused(
        "size samples/access.log --find rate --servers 10 --wait p99:1s",
        b"",
        2,
        "flags that it prints",
    );
    for levels in [
        &[(10.0, 100.0)][..],
        &[(2.0, 90.0), (30.0, 10.0)],
        &[(2.0, 60.0), (15.0, 20.0), (50.0, 10.0), (15.0, 20.0)],
    ] {
        let log = csv(&traffic(levels, 30_000));
        let fit = json("fit -", &log);
        let flags = fit["flags"].as_str().unwrap();
        // A replay uses no model.
        let replayed = json("size - --line 0 --blocking 1%", &log)["servers"].as_f64().unwrap();
        let size = json(&format!("size {flags} --line 0 --blocking 1%"), b"");
        assert_near(&size["servers"], replayed, 0.1);
        assert_near(&size["arrival_rate"], fit["arrival_rate"].as_f64().unwrap(), 2e-3);
    }
}

#[test]
fn fit_warns_if_durations_vary_more_than_its_model_allows() {
    // One in twenty takes 21 s and the rest 1 s, so the mean is 2 s and the variance 19.
    let arrivals = traffic(&[(5.0, 100.0)], 2000).into_iter().take(2000).zip(0..);
    let log: Vec<_> =
        arrivals.map(|((start, _), n)| (start, if n % 20 == 0 { 21.0 } else { 1.0 })).collect();
    assert_says(&json("fit -", &csv(&log))["warnings"], "an scv of 4.75");
}

#[test]
fn a_short_log_may_start_and_end_within_a_step() {
    // A load test of 10 s at 1,000 a second, which touches 11 whole seconds.
    let all = traffic(&[(1000.0, 1.0)], 11_000);
    let test =
        all.iter().filter(|(start, _)| *start < 10.0).map(|(start, length)| (start, 0.02 * length));
    let rate = test.clone().count() as f64 / 10.0;
    for offset in [0.1, 0.5, 0.9] {
        for (stamp, share) in [("start", 0.0), ("end", 1.0)] {
            let log: Vec<_> = test
                .clone()
                .map(|(start, length)| ((offset + start + share * length).floor(), length))
                .collect();
            let fit = json(&format!("fit - --stamp {stamp}"), &csv(&log));
            assert_near(&fit["arrival_rate"], rate, 0.02);
            assert!(
                fit["burstiness"].as_f64().unwrap() < 3.0 && fit["bursty"]["levels"] == 1,
                "{fit}"
            );
            assert_eq!(fit["warnings"], serde_json::json!([]));
        }
    }
}

#[test]
fn bursts_at_the_ends_of_a_log_are_kept() {
    // Three bursts, a minute apart, each of 100 a second for 2 s.
    let burst = |start: u32| (0..200).map(move |n| (f64::from(start + n / 100), 0.1));
    let fit = json("fit -", &csv(&[0, 60, 120].into_iter().flat_map(burst).collect::<Vec<_>>()));
    // A few of a burst's requests may be placed in the bin beside it.
    assert_near(&fit["bursty"]["arrival_rates"][1], 100.0, 0.02);
}

#[test]
fn a_level_that_is_never_left_keeps_its_rate() {
    // Half a minute at 4 a second and half a minute at 100, in either order.
    for rates in [[4, 100], [100, 4]] {
        let half = |(rate, start): (u32, f64)| {
            (0..30 * rate).map(move |n| (start + f64::from(n) / f64::from(rate), 1.5))
        };
        let log: Vec<_> = rates.into_iter().zip([0.0, 30.0]).flat_map(half).collect();
        let model = &json("fit - --stamp-step 0", &csv(&log))["bursty"];
        assert_near(&model["arrival_rates"][0], 4.0, 0.03);
        assert_near(&model["arrival_rates"][1], 100.0, 0.03);
    }
}

/// The model of 20,000 s in some `rounds`, whose last fifth is a burst of 11 a second in a lull of 1.
/// That is over eight times the bins that are sampled.
fn fit_of_timed_bursts(rounds: f64) -> serde_json::Value {
    let lasts = 20_000.0 / rounds;
    let time = |count: f64| {
        let (round, rest) = ((count / (3.0 * lasts)).floor(), count % (3.0 * lasts));
        lasts * round + rest.min(0.8 * lasts) + (rest - 0.8 * lasts).max(0.0) / 11.0
    };
    let counts = traffic(&[(1.0, 100.0)], 61_000).into_iter().filter(|(count, _)| *count < 60e3);
    let log: Vec<_> = counts.map(|(count, length)| (time(count), 0.1 * length)).collect();
    json("fit -", &csv(&log))["bursty"].take()
}

#[test]
fn a_log_that_is_sampled_keeps_the_length_of_its_levels() {
    let model = fit_of_timed_bursts(4.0);
    // The sample has some 2,000 requests of the lulls, and the model allows for a few unseen switches.
    for (level, rate, lasts) in [(0, 1.0, 4000.0), (1, 11.0, 1000.0)] {
        assert_near(&model["arrival_rates"][level], rate, 0.06);
        assert_near(&model["switch_rates"][level + 1], 1.0 / lasts, 0.15);
    }
}

#[test]
fn a_sample_does_not_fall_in_step_with_a_timer() {
    for rounds in [100.0, 300.0] {
        assert_near(&fit_of_timed_bursts(rounds)["arrival_rates"][1], 11.0, 0.06);
    }
}

#[test]
fn a_log_of_a_few_steps_is_called_short_and_not_bursty() {
    // Steady load tests at 1,000 a second.
    let all = traffic(&[(1000.0, 1.0)], 3000);
    for (seconds, offset) in [(1.0, 0.1), (1.0, 0.8), (1.5, 0.7), (2.0, 0.5), (3.0, 0.3)] {
        for (stamp, share) in [("start", 0.0), ("end", 1.0)] {
            let test = all.iter().filter(|(start, _)| *start < seconds);
            let log: Vec<_> = test
                .map(|&(start, length)| (start, 0.02 * length))
                .map(|(start, length)| ((offset + start + share * length).floor(), length))
                .collect();
            let fit = json(&format!("fit - --stamp {stamp}"), &csv(&log));
            assert_eq!(fit["bursty"]["levels"], 1, "{fit}");
            assert_eq!(fit["warnings"].as_array().unwrap().len(), 1, "{fit}");
            assert_says(&fit["warnings"], "only a few steps");
        }
    }
}

#[test]
fn a_level_that_was_seen_is_not_squeezed_to_nothing() {
    // All end within 2 s, so the rate is far above that of the 10 s in which they arrive.
    let request = |n: u32| {
        let end = 10.0 + f64::from(n) / 1000.0;
        (end, if n.is_multiple_of(4) { 8.0 - f64::from(n) / 500.0 } else { 0.3 })
    };
    let log = csv(&(0..2000).map(request).collect::<Vec<_>>());
    let fit = json("fit - --stamp end --stamp-step 0", &log);
    // No level in the log lasts for less than a second.
    let switches = fit["bursty"]["switch_rates"].as_array().unwrap();
    assert!(switches.len() > 1 && switches.iter().all(|rate| rate.as_f64() < Some(10.0)), "{fit}");
}

#[test]
fn a_replay_uses_all_of_its_servers_and_says_when_they_run_out() {
    let size = "size - --duration-unit s --stamp-step 0 --line 0 --blocking 0.0001%";
    let evenly = |count: u32| (0..count).map(|n| (f64::from(n) * 1e-5, 0.699_995));
    // Each request is still there when 69,999 more have come.
    assert_eq!(json(size, &csv(&evenly(140_000).collect::<Vec<_>>()))["servers"], 70_000);
    let burst = evenly(140_000).map(|(start, _)| (start, 2.0)).chain([(1000.0, 2.0)]);
    assert_refused(size, &csv(&burst.collect::<Vec<_>>()), 2, "131072 servers miss the target");
}

#[test]
fn warnings_speak_of_the_rate_and_the_time_that_are_reported() {
    // Two gaps in 4 s, and 60 s for each request.
    let fit = json("fit - --stamp-step 0", &csv(&[(0.0, 60.0), (1.0, 60.0), (4.0, 60.0)]));
    assert_says(&fit["warnings"], "keep 30 servers busy");
    let fit = json("fit - --stamp-step 1d", &csv(&traffic(&[(1.0, 10.0)], 400)));
    assert!(!fit["warnings"].to_string().contains("Nothing arrives"), "{fit}");
}
