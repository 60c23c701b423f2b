//! Recognizes a log's format, and turns each of its lines into a request.

use super::flags::{Decimal, Flags, Stamp};
use super::json::Json;
use super::proxies::{self, Proxy};
use super::stamp::Calendar;
use super::table::Table;
use super::template::Template;
use super::{Failures, Request, excerpt, nginx, number, status};
use anyhow::{Result, bail, ensure};

/// Why a line gives no request.
#[derive(Debug)]
pub enum Fault {
    /// It holds none: it is an empty row, a header, or the start of a row that goes on.
    NoRecord,
    /// The words follow "which".
    Unreadable(&'static str),
    /// This many lines were taken for one quoted cell.
    Unclosed(u64),
    /// It could be read in two ways, so the run stops.
    Ambiguous(String),
}

/// The fields of one line, as text.
#[derive(Default)]
pub struct Record<'a> {
    pub time: &'a [u8],
    /// The date, for a time that has none.
    pub date: &'a [u8],
    /// The time that a server worked on the request.
    pub duration: &'a [u8],
    /// The time from its arrival to its end, if that is another field.
    pub total: &'a [u8],
    /// Times that `duration` holds, and in which no server worked.
    pub idle: [&'a [u8]; 2],
    pub status: &'a [u8],
}

/// How to read a record.
#[derive(Default)]
pub struct Meaning {
    pub name: String,
    pub duration: String,
    /// `None` if only the values themselves can say.
    pub unit: Option<f64>,
    /// Whether `unit` is seconds only for want of any sign.
    pub is_unit_guessed: bool,
    /// Whether durations are rounded down to whole milliseconds.
    pub rounds_down: bool,
    /// The unit in the name of the time's column.
    pub time_unit: Option<f64>,
    pub stamp: Stamp,
    pub decimal: Decimal,
    /// Whether no flag, duration or delimiter has shown the decimal mark.
    pub is_decimal_guessed: bool,
    /// The choices that were made among its columns.
    pub notes: Vec<String>,
}

pub struct Format {
    parser: Parser,
    meaning: Meaning,
    /// Whether the statuses have shown themselves to be HTTP's.
    is_http: bool,
    /// Whether a bare number has been read as a duration in a guessed unit.
    pub has_guessed_unit: bool,
    /// Of the durations and of the times.
    pub doubts: [number::Doubt; 2],
}

enum Parser {
    Proxy(Proxy),
    Template(Template),
    Json(Json),
    Table(Box<Table>),
}

impl Parser {
    fn record<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, Fault> {
        match self {
            Self::Proxy(proxy) => {
                proxy.record(line).ok_or(Fault::Unreadable("is not in the format of the others"))
            }
            Self::Template(template) => {
                template.record(line).ok_or(Fault::Unreadable("does not match --log-format"))
            }
            Self::Json(json) => json.record(line),
            Self::Table(table) => table.record(line),
        }
    }
}

/// The format, and how many of the `sample` lines come before its first record.
pub fn recognize(sample: &[(u64, Vec<u8>)], flags: &Flags) -> Result<(Format, usize)> {
    let lines: Vec<&[u8]> = sample.iter().map(|(_, line)| line.as_slice()).collect();
    let proxies = Proxy::ALL
        .map(|proxy| (proxy, lines.iter().filter(|line| proxy.record(line).is_some()).count()));
    let (proxy, matches) =
        proxies.into_iter().max_by_key(|&(_, matches)| matches).unwrap_or(proxies[0]);
    let objects =
        lines.iter().filter(|line| line.starts_with(b"{") && line.ends_with(b"}")).count();
    let (mut parser, meaning, header) = if let Some(format) = &flags.log_format {
        let (template, meaning) = Template::new(format)?;
        (Parser::Template(template), meaning, 0)
    } else if objects > matches {
        let (json, meaning) = Json::new(&lines, flags)?;
        (Parser::Json(json), meaning, 0)
    } else if matches > 0 {
        let is_named = flags.time_column.is_some() || flags.duration_column.is_some();
        ensure!(
            !is_named,
            "this is {}, which has no named columns: for another layout, give --log-format",
            proxy.meaning().name
        );
        let mut meaning = proxy.meaning();
        if proxy == Proxy::Nginx {
            meaning.duration = nginx::name_duration(&lines)?;
        }
        (Parser::Proxy(proxy), meaning, 0)
    } else if let Some((_, rest)) = lines.iter().find_map(|line| proxies::combined(line)) {
        ensure!(
            !rest.iter().any(u8::is_ascii_digit),
            "the lines end in `{}`, where bdq knows of no duration. If there is one, give --log-format with $request_time in its place. \
             If not, add $request_time to the end of nginx's log_format, or %D to the end of Apache's LogFormat",
            excerpt(rest.trim_ascii())
        );
        bail!(
            "this access log has no durations. In nginx, add $request_time to the end of the log_format; in Apache, add %D to the end of the LogFormat. \
             If it has them elsewhere, give --log-format"
        );
    } else if lines.iter().any(|line| proxies::is_haproxy_tcp(line)) {
        bail!(
            "this HAProxy log has no times for requests: add `mode http` and `option httplog` to the frontend"
        );
    } else if let Some((table, meaning, header)) = Table::new(sample, flags)? {
        (Parser::Table(Box::new(table)), meaning, header)
    } else {
        bail!(
            "the format is not one that bdq knows. For nginx give --log-format, and for a table --time-column and --duration-column. Line {} is: {}",
            sample[0].0,
            excerpt(lines[0])
        );
    };
    let meaning = Meaning {
        unit: flags.duration_unit.or(meaning.unit),
        is_unit_guessed: meaning.is_unit_guessed && flags.duration_unit.is_none(),
        stamp: flags.stamp.unwrap_or(meaning.stamp),
        ..meaning
    };
    let is_http = lines[header..]
        .iter()
        .any(|line| parser.record(line).is_ok_and(|record| status::is_http_success(record.status)));
    if let Parser::Table(table) = &mut parser {
        table.pending = 0;
    }
    Ok((
        Format { parser, meaning, is_http, has_guessed_unit: false, doubts: Default::default() },
        header,
    ))
}

impl Format {
    pub fn describe(&self, flags: &Flags) -> Vec<String> {
        let Meaning { name, duration, unit, stamp, notes, .. } = &self.meaning;
        let units = [
            (1e-9, "nanoseconds"),
            (1e-6, "microseconds"),
            (1e-3, "milliseconds"),
            (1.0, "seconds"),
            (60.0, "minutes"),
            (3600.0, "hours"),
            (86_400.0, "days"),
        ];
        let unit = units
            .into_iter()
            .find(|known| Some(known.0) == *unit)
            .map_or(String::new(), |(_, name)| format!(" in {name}"));
        let end = if *stamp == Stamp::Start { "start" } else { "end" };
        let hint = if flags.stamp.is_some() && flags.duration_unit.is_some() {
            ""
        } else {
            " (--duration-unit and --stamp change that)"
        };
        let read = format!(
            "Read as {name}: a duration is {duration}{unit}, and a time stamps a request's {end}{hint}."
        );
        [&[read], &notes[..]].concat()
    }

    pub fn rounds_down(&self) -> bool {
        self.meaning.rounds_down
    }

    /// The lines of a last row that never ended.
    pub fn unfinished(&self) -> u64 {
        if let Parser::Table(table) = &self.parser { table.pending } else { 0 }
    }

    pub fn request(
        &mut self,
        (number, line): (u64, &[u8]),
        flags: &Flags,
        calendar: &mut Calendar,
        failures: &mut Failures,
    ) -> Result<Request, Fault> {
        let record = self.parser.record(line)?;
        let Meaning { unit, stamp, decimal, .. } = self.meaning;
        let seconds =
            |text: &[u8]| number::duration(text, decimal, unit, flags.duration_unit.is_some());
        let has_failed = !record.status.is_empty() && {
            self.is_http = self.is_http || status::is_http_success(record.status);
            status::has_failed(record.status, self.is_http)
        };
        let total = if record.total.is_empty() { None } else { seconds(record.total).ok() };
        let duration = match seconds(record.duration) {
            Err(Fault::Unreadable(_)) if has_failed || total.is_some() => total,
            duration => Some(duration?),
        };
        self.has_guessed_unit |= self.meaning.is_unit_guessed
            && record.duration.last().is_some_and(u8::is_ascii_digit)
            && !record.duration.contains(&b':');
        let idle: f64 = record
            .idle
            .iter()
            .filter(|text| !text.is_empty())
            .filter_map(|text| seconds(text).ok())
            .sum();
        let time = calendar.read(&record, &self.meaning)?;
        if self.meaning.is_decimal_guessed {
            self.doubts[0].see(number, record.duration, decimal);
            self.doubts[1].see(number, record.time, decimal);
        }
        let arrival =
            if stamp == Stamp::End { time - total.or(duration).unwrap_or(0.0) } else { time };
        let work = duration.map(|duration| (duration - idle).max(0.0));
        if has_failed {
            failures.count += 1;
            failures.time += work.unwrap_or(0.0);
        }
        Ok(Request::new(arrival, work.filter(|_| !has_failed || flags.count_failed)))
    }
}
