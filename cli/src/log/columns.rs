//! Which of a table's columns, or of an object's keys, hold the time, the duration and the status.

use super::flags::{Flags, Stamp};
use super::format::Meaning;
use crate::units;
use anyhow::{Result, bail};

/// Each list runs from the likeliest name down. Names are in lower case, with only letters and digits.
const TIMES: &[&str] = &[
    "starttime",
    "startutc",
    "startlocal",
    "start",
    "startedat",
    "started",
    "arrival",
    "arrivaltime",
    "timestamp",
    "msec",
    "timeiso8601",
    "timelocal",
    "datetime",
    "ts",
    "time",
    "date",
    "createdat",
    "endtime",
    "end",
];
const DURATIONS: &[&str] = &[
    "servicetime",
    "upstreamresponsetime",
    "duration",
    "requesttime",
    "responsetime",
    "latency",
    "elapsed",
    "elapsedtime",
    "timetaken",
    "handletime",
];
const STATUSES: &[&str] =
    &["status", "statuscode", "responsecode", "httpstatus", "downstreamstatus"];

pub struct Columns {
    pub time: usize,
    /// The date, for a time that has none.
    pub date: Option<usize>,
    pub duration: usize,
    pub total: Option<usize>,
    pub status: Option<usize>,
}

fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name without the unit or the zone that it ends in, as `duration_ms`, `durationMs` and `Duration (s)` do.
fn parts(name: &str) -> (String, Option<f64>) {
    let name = name
        .rsplit_once('.')
        .map_or(name, |(_, last)| if last.is_empty() { name } else { last })
        .trim_end_matches(|c: char| !c.is_alphanumeric());
    let mut starts = name.char_indices().filter(|&(at, c)| {
        at > 0
            && (c.is_uppercase() && name[..at].ends_with(char::is_lowercase)
                || !name[..at].ends_with(char::is_alphanumeric))
    });
    match starts.next_back().map(|(at, _)| name.split_at(at)) {
        Some((base, last)) if units::unit(last).is_ok() => {
            (plain(base).trim_end_matches("in").into(), units::unit(last).ok())
        }
        Some((base, last)) if last.eq_ignore_ascii_case("utc") => (plain(base), None),
        _ => (plain(name), None),
    }
}

fn find(names: &[String], given: Option<&str>, known: &[&str]) -> Option<usize> {
    match given {
        Some(given) => (names.iter().position(|name| name == given))
            .or_else(|| {
                names
                    .iter()
                    .position(|name| plain(name) == plain(given) || parts(name).0 == plain(given))
            })
            .or_else(|| given.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len())),
        None => {
            known.iter().find_map(|known| names.iter().position(|name| parts(name).0 == *known))
        }
    }
}

/// How many of the time and the duration these names have.
pub fn recognized(names: &[String], flags: &Flags) -> usize {
    [
        find(names, flags.time_column.as_deref(), TIMES),
        find(names, flags.duration_column.as_deref(), DURATIONS),
    ]
    .iter()
    .flatten()
    .count()
}

impl Columns {
    /// `kind` names the format.
    pub fn new(names: &[String], flags: &Flags, kind: &str) -> Result<(Self, Meaning)> {
        let listed = || super::excerpt(names.join(", ").as_bytes());
        let Some(time) = find(names, flags.time_column.as_deref(), TIMES) else {
            bail!("none of these is the requests' time: {}. Name it with --time-column", listed());
        };
        let has = |known: &[&str]| names.iter().any(|name| known.contains(&&*plain(name)));
        // JMeter's `Latency` ends at the response's first byte.
        let is_jmeter = has(&["elapsed"])
            && has(&["label", "threadname", "responsecode"])
            && has(&["timestamp"]);
        let durations = if is_jmeter { &["elapsed"] } else { DURATIONS };
        let Some(duration) = find(names, flags.duration_column.as_deref(), durations)
            .filter(|&duration| duration != time)
        else {
            bail!(
                "none of these is a duration: {}. Name it with --duration-column, or add one to the log: $request_time in nginx, %D in Apache, %Ta in HAProxy, %DURATION% in Envoy",
                listed()
            );
        };
        let status = find(names, flags.status_column.as_deref(), STATUSES);
        if status.is_none() && flags.status_column.is_some() {
            bail!("--status-column is none of these: {}", listed());
        }
        let ((time_name, time_unit), (name, unit)) = (parts(&names[time]), parts(&names[duration]));
        let mut notes = Vec::new();
        let is_rival = |&at: &usize| {
            at != duration && at != time && DURATIONS.contains(&&*parts(&names[at]).0)
        };
        if flags.duration_column.is_none()
            && let Some(rival) = (0..names.len()).find(is_rival)
        {
            notes.push(format!(
                "`{}` could be the duration too (--duration-column changes that).",
                names[rival]
            ));
        }
        let is_nginx = ["upstreamresponsetime", "requesttime"].contains(&&*name);
        let is_traefik = has(&["startutc", "startlocal", "downstreamstatus"]);
        let is_envoy = has(&["starttime"]) && has(&["responsecode"])
            || has(&["responseflags", "upstreamcluster", "upstreamservicetime"]);
        let unit = unit.or(match &*name {
            // The second is the Elastic Common Schema's.
            "duration" if is_traefik || names[duration] == "event.duration" => Some(1e-9),
            "duration" if is_envoy => Some(1e-3),
            "elapsed" | "latency" if is_jmeter => Some(1e-3),
            _ => is_nginx.then_some(1.0),
        });
        let is_unit_guessed = unit.is_none() && name == "duration";
        let unit = unit.or(is_unit_guessed.then_some(1.0));
        // nginx and Caddy write a request's line, and stamp it, when the request ends.
        let is_start = time_name.starts_with("start") || time_name.starts_with("arrival");
        let is_end = !is_start
            && (is_nginx || time_name.starts_with("end") || time_name == "ts" && has(&["logger"]));
        // `Start Time` goes with `Start Date` before any other.
        let dates = [&(time_name.replace("time", "") + "date"), "date", "day"];
        let named = find(names, flags.date_column.as_deref(), &dates);
        if named.is_none() && flags.date_column.is_some() {
            bail!("--date-column is none of these: {}", listed());
        }
        let date = named.or_else(|| {
            let is_date = |name: &String| {
                name.ends_with("Date")
                    || name
                        .rsplit([' ', '_', '-', '.'])
                        .next()
                        .is_some_and(|last| last.eq_ignore_ascii_case("date"))
            };
            names.iter().position(is_date).inspect(|&at| {
                notes.push(format!(
                    "A time with no date takes that in `{}` (--date-column changes that).",
                    names[at]
                ));
            })
        });
        let columns = Self {
            time,
            date: date.filter(|&date| date != time),
            duration,
            total: find(names, None, &["requesttime"]).filter(|_| name == "upstreamresponsetime"),
            status,
        };
        let stamp = if is_end { Stamp::End } else { Stamp::Start };
        Ok((
            columns,
            Meaning {
                name: kind.into(),
                duration: format!("`{}`", names[duration]),
                unit,
                is_unit_guessed,
                rounds_down: is_envoy && unit == Some(1e-3),
                time_unit,
                notes,
                stamp,
                ..Default::default()
            },
        ))
    }
}
