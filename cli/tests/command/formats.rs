//! The same 200 requests, one each second and of 250 ms, in every format.

use crate::{assert_near, assert_refused, assert_says, json, run};
use std::io::Write;

/// A header, and a line in which `@` stands for the minute and the second.
const FORMATS: [(&str, &str); 17] = [
    ("", r#"192.0.2.1 - - [02/Mar/2026:09:@ +0000] "GET / HTTP/1.1" 200 5 "-" "a b" 0.250"#),
    ("", r#"192.0.2.1 - - [02/Mar/2026:09:@ +0000] "GET / HTTP/1.1" 200 5 "-" "a b" 250000"#),
    (
        "",
        r#"192.0.2.1 - - [02/Mar/2026:09:@ +0000] "GET / HTTP/1.1" 200 5 "-" "a" 80 0.300 [shop-80] [] 192.0.2.2:80 5 0.250 200 4f1c"#,
    ),
    (
        "",
        r#"192.0.2.1:333 [02/Mar/2026:09:@.100] in app/a 0/70/0/250/320 200 5 - - ---- 1/1/1/1/0 0/0 "GET / HTTP/1.1""#,
    ),
    (
        "",
        r#"Mar  2 09:@ lb haproxy[7]: 192.0.2.1:333 [02/Mar/2026:09:@.100] in app/a 0/70/0/250/320 200 5 - - ---- 1/1/1/1/0 0/0 "GET / HTTP/1.1""#,
    ),
    (
        "",
        r#"[2026-03-02T09:@.100Z] "GET / HTTP/1.1" 200 - 0 5 250 250 "-" "a" "4f1c" "shop" "192.0.2.2:80""#,
    ),
    ("", r#"{"timestamp": "2026-03-02T09:@.100Z", "duration_ms": 250, "status": 200}"#),
    ("", r#"{"timestamp": "2026-03-02T09:@.100Z", "duration": 250, "response_flags": "-"}"#),
    ("", r#"{"timestamp": "2026-03-02T09:@.100Z", "event": {"duration": 250000000}}"#),
    ("", r#"{"StartLocal": "2026-03-02T09:@.100Z", "Duration": 250000000}"#),
    ("timeStamp,elapsed,label,responseCode,Latency\n", "2026/03/02 09:@.100,250,home,200,60"),
    ("timestamp,duration\n", "2026-03-02 09:@.100,0.25"),
    ("Timestamp\tDuration\n", "2026-03-02T09:@+01:00\t0.25"),
    ("Calls in March\n\nTIMESTAMP;DURATION\n", "22.03.2026 09:@;0,25\n;"),
    ("\u{feff}timestamp,duration (ms)\r\n", "\"2026/03/02 09:@\",250\r"),
    ("", r#"192.0.2.1 - - [02/Mar/2026:09:@ +0000] "GET / HTTP/1.1" 200 5 "-" "a b" 0.250000"#),
    (
        "",
        r#"192.0.2.1 - - [02/Mar/2026:09:@ +0000] "GET / HTTP/1.1" 200 5 "-" "a b" 77 "shop@docker" "http://192.0.2.2:80" 250ms"#,
    ),
];

fn log((header, line): (&str, &str)) -> String {
    let lines = (0..200).map(|n| line.replace('@', &format!("{:02}:{:02}", n / 60, n % 60)) + "\n");
    header.to_owned() + &lines.collect::<String>()
}

#[track_caller]
fn assert_read(input: &[u8], skipped: u32) {
    let fit = json("fit -", input);
    assert!(fit["requests"] == 200 && fit["skipped"] == skipped, "{fit}");
    assert_near(&fit["mean_duration"], 0.25, 1e-6);
    assert_near(&fit["arrival_rate"], 1.0, 0.02);
}

#[test]
fn times_may_have_another_decimal_mark_than_durations() {
    let rows: String = (0..200).map(|n| format!("{}.07\t0,2500\n", 1_700_000_000 + n)).collect();
    assert_read(format!("timestamp\tduration\n{rows}").as_bytes(), 0);
}

#[test]
fn every_format_is_read_plain_gzipped_and_as_utf16() {
    for format in FORMATS {
        println!("{format:?}");
        let text = log(format);
        assert_read(text.as_bytes(), 0);
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packer.write_all(text.as_bytes()).unwrap();
        assert_read(&packer.finish().unwrap(), 0);
        let marked = format!("\u{feff}{}", text.trim_start_matches('\u{feff}'));
        assert_read(&marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), 0);
    }
}

#[test]
fn lines_may_be_out_of_order() {
    let backwards: String = log(FORMATS[5]).split_inclusive('\n').rev().collect();
    assert_read(backwards.as_bytes(), 0);
}

#[test]
fn a_skipped_line_is_counted_and_shown_as_text() {
    let text = log(FORMATS[0]) + "\u{1b}[2Jbroken\n";
    assert_read(text.as_bytes(), 1);
    let shown = run(&["fit", "-"], text.as_bytes()).out;
    assert!(
        shown.contains("201") && shown.contains("broken") && !shown.contains('\u{1b}'),
        "{shown}"
    );
}

#[test]
fn a_log_format_names_the_fields() {
    let text = log(("", "0.250|2026-03-02T09:@+00:00|200"));
    let fit = json("fit - --log-format $request_time|$time_iso8601|$status", text.as_bytes());
    assert_near(&fit["mean_duration"], 0.25, 1e-6);
}

#[test]
fn a_refusal_says_what_settles_it() {
    let no_duration = log(("", FORMATS[0].1.trim_end_matches(" 0.250")));
    assert_refused("fit -", no_duration.as_bytes(), 2, "$request_time");
    let unknown = log(("", &FORMATS[0].1.replace("0.250", "0.25")));
    assert_refused("fit -", unknown.as_bytes(), 2, "end in `0.25`");
    let dates = "timestamp,duration\n01/02/2026 09:00:00,1\n03/05/2026 09:00:00,1\n";
    assert_refused("fit -", dates.as_bytes(), 2, "--date-order");
    assert_refused("fit -", b"a,b\n1,2\n3,4\n", 2, "--time-column");
    assert_refused("fit -", &vec![b'x'; 3 << 20], 2, "line 1");
    assert_refused("fit -", b"", 2, "");
}

#[test]
fn a_failure_is_known_however_its_status_is_spelled() {
    for (good, bad, failed) in [
        ("200", "0", 1),
        ("200.0", "504.0", 1),
        ("200 OK", "504 Gateway Timeout", 1),
        ("HTTP/1.1 200", "HTTP/1.1 503 Service Unavailable", 1),
        ("502, 200", "502, 504", 1),
        ("200", "Non HTTP response code: java.net.SocketException", 1),
        ("200", "404 Not Found", 0),
        // Exit codes.
        ("0", "137", 0),
    ] {
        let rows = log(("", &format!("09:@,0.25,\"{good}\"")));
        let text = format!("time,duration,status\n08:59:59,0.25,\"{bad}\"\n{rows}");
        assert_eq!(json("fit -", text.as_bytes())["failed"], failed, "{bad} among {good}");
    }
}

#[test]
fn nginx_times_are_chosen_by_their_labels() {
    let ending = |times| log(("", &FORMATS[0].1.replace("0.250", times)));
    for times in [
        "upstream_connect_time=0.001 request_time=0.250",
        "uct=0.001 urt=0.240 rt=0.250",
        r#"uct="0.001" uht="0.100" urt="0.250""#,
        "uct:0.001 rt:0.250",
        "connect=0.001 took=0.250",
        "0.250 0.001 0.240",
    ] {
        assert_read(ending(times).as_bytes(), 0);
    }
    for times in ["0.001 0.250", "a=0.001 b=0.250", "uct=0.001"] {
        assert_refused("fit -", ending(times).as_bytes(), 2, "--log-format");
    }
}

#[test]
fn a_bare_duration_that_is_absurd_in_seconds_is_warned_of() {
    let warnings = |flags, duration| {
        let text =
            log(("", &format!(r#"{{"time": "2026-03-02T09:@.1Z", "duration": {duration}}}"#)));
        json(&format!("fit - {flags}"), text.as_bytes())["warnings"].clone()
    };
    assert_says(&warnings("", "250"), "--duration-unit");
    assert_says(&warnings("", "250000000"), "--duration-unit");
    for (flags, duration) in [("", "0.25"), ("", r#""250s""#), ("--duration-unit s", "250")] {
        assert_eq!(warnings(flags, duration), serde_json::json!([]));
    }
}

#[test]
fn what_haproxy_answers_itself_is_no_work_for_a_server() {
    for (ending, failed) in [
        (r#"0/-1/-1/-1/0 302 106 - - LR-- 1/1/0/0/0 0/0 "GET / HTTP/1.1""#, 0),
        (r#"-1/-1/-1/-1/10001 408 0 - - cR-- 1/1/0/0/0 0/0 "<BADREQ>""#, 200),
    ] {
        let own = format!("192.0.2.1:333 [02/Mar/2026:09:@.600] in in/<NOSRV> {ending}");
        let text = log(FORMATS[3]) + &log(("", &own));
        let fit = json("fit - --count-failed", text.as_bytes());
        assert_eq!(fit["failed"], failed);
        // The servers work for 250 ms of each second.
        assert_near(&fit["load"], 0.25, 0.01);
        assert!(!json("fit -", text.as_bytes()).to_string().contains("--count-failed"));
    }
}

#[test]
fn short_durations_that_are_rounded_down_are_warned_of() {
    let warnings = |format: usize, millis| {
        let text = log(("", &FORMATS[format].1.replace("250", millis)));
        json("fit -", text.as_bytes())["warnings"].clone()
    };
    // Envoy's text and JSON, and Traefik's. What they log as 2 ms took 2.5 ms on average.
    for format in [5, 7, 16] {
        assert_says(&warnings(format, "2"), "25% more");
        assert_eq!(warnings(format, "20"), serde_json::json!([]));
    }
    // nginx subtracts two readings of a clock, which errs both ways alike.
    assert_eq!(warnings(0, "002"), serde_json::json!([]));
}

#[test]
fn a_time_does_not_overrule_the_durations_on_their_decimal_mark() {
    let log = |first: &str, second: &str| {
        format!("timestamp;duration_ms\n1700000001.950;{first}\n1700000005.122;{second}\n")
    };
    let mean = |flags: &str, log: String| {
        json(&format!("fit - {flags}"), log.as_bytes())["mean_duration"].take()
    };
    assert_near(&mean("", log("1,750", "0,25")), 0.001, 1e-12);
    assert_near(&mean("", log("1.750", "2.250")), 0.002, 1e-12);
    assert_refused("fit -", log("1.750", "250").as_bytes(), 2, "line 2: 1.750 could have");
    assert_near(&mean("--decimal comma", log("1.750", "250")), 1.0, 1e-12);
}

/// A request each second, with these durations.
fn table(delimiter: char, durations: &[&str]) -> Vec<u8> {
    let row = |(n, duration)| format!("{}.5{delimiter}\"{duration}\"\n", 1_700_000_000 + n);
    let rows: String = durations.iter().enumerate().map(row).collect();
    format!("timestamp{delimiter}duration_ms\n{rows}").into()
}

#[test]
fn a_point_that_may_separate_thousands_is_refused_wherever_it_comes() {
    for delimiter in ['\t', ';', '|'] {
        for (first, last, line, mean) in [
            ("250", "1.750", 501, 0.253),
            ("1.750", "250", 2, 1.747),
            ("250 ms", "1.750 ms", 501, 0.253),
        ] {
            let log = table(delimiter, &[&[first; 499][..], &[last]].concat());
            assert_refused("fit -", &log, 2, &format!("line {line}: 1.750"));
            assert_near(&json("fit - --decimal comma", &log)["mean_duration"], mean, 1e-12);
            assert_eq!(json("fit - --decimal point", &log)["requests"], 500);
        }
    }
    let times = b"time_ms\tduration_ms\n250\t40\n1.750\t40\n";
    assert_refused("fit -", times, 2, "line 3: 1.750");
    assert_near(&json("fit - --decimal comma", times)["span"], 1.5, 0.2);
}

#[test]
fn a_point_is_decimal_where_the_column_shows_it() {
    let late = [&["1.750", "250"].repeat(150)[..], &["0.25"]].concat();
    for (durations, sum) in [
        (&late[..], 37_762.75),
        (&["1.750", "2.250", "0"], 4.0),
        (&["1.750", "250", "12000"], 12_251.75),
        (&["1.750s", "250ms"], 2000.0),
        (&["1.750, 2.250", "3.000"], 7.0),
    ] {
        let fit = json("fit -", &table('\t', durations));
        assert_near(&fit["mean_duration"], sum / 1e3 / durations.len() as f64, 1e-12);
    }
}

#[test]
fn a_point_is_decimal_where_commas_separate_the_fields() {
    let fit = json("fit -", b"timestamp,duration\n0,1.125\n1,2\n");
    assert_near(&fit["mean_duration"], 1.5625, 1e-12);
}
