//! What the names of a table's columns, or of an object's keys, say about their values.

use crate::{assert_near, assert_refused, assert_says, json};

/// Calls at 09:00:01 and 17:00:01 on three days. `#` stands for the day, and `@` for the time.
fn calls(header: &str, row: &str) -> Vec<u8> {
    let day =
        |day| ["09:00:01", "17:00:01"].map(|time| row.replace('#', day).replace('@', time) + "\n");
    format!("{header}\n{}", ["2", "3", "4"].map(day).concat().concat()).into()
}

#[test]
fn a_time_of_day_takes_the_date_beside_it() {
    let span = 56.0 * 3600.0 + 1.0;
    for (header, row) in [
        ("Date,Start Time,Duration", "2026-03-0#,@,60"),
        ("Date,Start,Duration", "4608#,@,60"),
        ("Date,Arrival,Duration", "2026030#,@,60"),
        ("Date,Start Date,Start Time,Duration", "2026-01-01,2026-03-0#,@,60"),
        ("Call date,Time,Duration", "2026-03-0# 00:00:00,@,60"),
        ("Date,Start Time,Duration", "2026-01-01,2026-03-0# @,60"),
        ("", r#"{"date": "2026-03-0#", "time": "@", "duration": 60}"#),
    ] {
        assert_eq!(json("fit -", &calls(header, row))["span"], span, "{header}");
    }
    let unknown = calls("Datum,Start,Duration", "0#.03.2026,@,60");
    assert_says(&json("fit -", &unknown)["warnings"], "--date-column");
    assert_eq!(json("fit - --date-column Datum", &unknown)["span"], span);
}

#[test]
fn a_time_has_the_unit_in_its_name() {
    let log = |name: &str, first: f64, gap: f64| {
        let rows: String =
            (0..100).map(|n| format!("{},0.1\n", first + gap * f64::from(n))).collect();
        format!("{name},duration\n{rows}").into_bytes()
    };
    // Each has a request every 0.3 s.
    for (name, first, gap) in [
        ("time_ms", 7.0, 300.0),
        ("Arrival (min)", 0.0, 0.005),
        ("timestampUs", 1.7e15, 3e5),
        ("time_s", 1.7e12, 300.0),
        ("msec", 1.7e9, 0.3),
    ] {
        assert_near(&json("fit -", &log(name, first, gap))["arrival_rate"], 1.0 / 0.3, 1e-6);
    }
    assert_says(&json("fit -", &log("time", 7.0, 300.0))["notes"], "--time-unit");
    let misnamed = log("time_msec", 1.7e9, 0.3);
    assert_refused("fit -", &misnamed, 2, "--time-unit");
    assert_near(&json("fit - --time-unit s", &misnamed)["arrival_rate"], 1.0 / 0.3, 1e-6);
}
