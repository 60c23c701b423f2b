//! Times of day and dates, in any usual spelling, as seconds from the first in the log.

use super::flags::{DateOrder, Flags};
use super::format::{Fault, Meaning, Record};
use super::step::{Sample, Steps};
use super::{excerpt, number};
use crate::report::Report;
use anyhow::{Result, ensure};
use jiff::civil::Date;

const DAY: f64 = 86_400.0;
const MONTHS: [&[u8]; 12] = [
    b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec",
];

/// A date as it was written: the year, and the month and the day, which may be the other way round.
#[derive(Clone, Copy, PartialEq)]
struct Written {
    parts: [i64; 3],
    is_ordered: bool,
}

impl Written {
    /// The days since 1970.
    fn days(self, order: DateOrder) -> Option<f64> {
        let [year, a, b] = self.parts;
        let (month, day) = if self.is_ordered || order == DateOrder::Mdy { (a, b) } else { (b, a) };
        let date =
            Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some((date.duration_since(Date::constant(1970, 1, 1)).as_hours() / 24) as f64)
    }
}

pub struct Calendar {
    order: Option<DateOrder>,
    was_order_guessed: bool,
    unit: Option<f64>,
    /// Whether some plain number was taken for seconds, with nothing to show its unit.
    was_unit_guessed: bool,
    /// Whether a time with no date was hours before the last, as when a new day starts.
    has_gone_back: bool,
    /// The first stamp: as a date, or as a number of seconds.
    first_date: Option<Written>,
    origin: Option<f64>,
    /// The last date's text, and the seconds from the first stamp's day to its start.
    last_date: (Vec<u8>, f64),
    last: f64,
    range: (f64, f64),
    sample: Sample,
}

impl Calendar {
    pub fn new(flags: &Flags) -> Self {
        let range = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            order: flags.date_order,
            was_order_guessed: false,
            unit: flags.time_unit,
            was_unit_guessed: false,
            has_gone_back: false,
            first_date: None,
            origin: None,
            last_date: (Vec::new(), 0.0),
            last: 0.0,
            range,
            sample: Sample::default(),
        }
    }

    pub fn read(&mut self, record: &Record, meaning: &Meaning) -> Result<f64, Fault> {
        let seconds = match record.time.iter().position(|&byte| byte == b':') {
            Some(colon) => self.dated(record.time, colon, record.date)?,
            None => self.counted(record.time, meaning)?,
        };
        self.sample.add(seconds);
        self.last = seconds;
        self.range = (self.range.0.min(seconds), self.range.1.max(seconds));
        Ok(seconds)
    }

    /// The time from the earliest stamp to the latest, and the steps that they move in.
    pub fn finish(self, report: &mut Report) -> Result<(f64, Steps)> {
        let (span, steps) = (self.range.1 - self.range.0, self.sample.steps());
        let could_be_days =
            self.origin.is_some_and(|origin| (36_000.0..60_000.0).contains(&origin))
                && span < 40.0
                && steps.step < 1.0;
        ensure!(
            !(could_be_days && self.was_unit_guessed),
            "the times could be seconds, or a spreadsheet's days: give --time-unit s or --time-unit d"
        );
        if self.was_order_guessed {
            let order = if self.order == Some(DateOrder::Dmy) { "day" } else { "month" };
            report.notes.push(format!("Dates are taken to have the {order} first, which makes them follow each other (--date-order changes that)."));
        }
        if self.was_unit_guessed {
            report.notes.push("The times are plain numbers, and are taken to be seconds (--time-unit changes that).".into());
        }
        if self.has_gone_back {
            report.warnings.push("The times have no dates, and go back by over an hour. If the log covers several days, they were laid over each other, which overstates the rate: give --date-column.".into());
        }
        Ok((span, steps))
    }

    /// A plain number, whose unit shows in its size if it counts from 1970. Or a date with no marks.
    fn counted(&mut self, text: &[u8], meaning: &Meaning) -> Result<f64, Fault> {
        let is_compact =
            matches!(text.get(8), Some(b'T' | b' ')) || text.len() == 14 && text.starts_with(b"20");
        if is_compact
            && self.unit.or(meaning.time_unit).is_none()
            && let Some((date, time)) =
                text.split_at_checked(8).filter(|(date, _)| date.iter().all(u8::is_ascii_digit))
            && let Some((time, rest)) =
                time[usize::from(!time[0].is_ascii_digit())..].split_at_checked(6)
        {
            let spelled = [
                &date[..4],
                b"-",
                &date[4..6],
                b"-",
                &date[6..],
                b" ",
                &time[..2],
                b":",
                &time[2..4],
                b":",
                &time[4..],
                rest,
            ]
            .concat();
            return self.dated(&spelled, 13, &[]);
        }
        // A spreadsheet may keep times as text, with another mark than that of the durations.
        let read = |decimal| number::leading(text, decimal).filter(|(_, rest)| rest.is_empty());
        let Some((count, _)) = read(meaning.decimal)
            .or_else(|| read(number::decimal_mark(text)?))
            .filter(|(count, _)| count.abs() < 1e20)
        else {
            return Err(Fault::Unreadable(if date(text).is_some() {
                "has a date with no time of day (--time-column names another column)"
            } else {
                "has no time that can be read"
            }));
        };
        // A name is passed over if it would put a count from 1970 thousands of years away.
        let named = meaning.time_unit.filter(|unit| count * unit < 1e11);
        // nginx's $msec is in seconds.
        if self.unit.is_none()
            && self.origin.is_none()
            && named == Some(1e-3)
            && (1e9..2.2e9).contains(&count)
        {
            return Err(Fault::Ambiguous(format!(
                "the time {} is named as milliseconds, but looks like seconds since 1970: give --time-unit s or ms",
                excerpt(text)
            )));
        }
        let unit = self.unit.or(named);
        self.was_unit_guessed |= unit.is_none() && count < 1e9;
        let per_second = match (unit, count) {
            (Some(unit), _) if unit >= 1.0 => unit.recip(),
            (Some(unit), _) => unit.recip().round(),
            (_, 1e17..) => 1e9,
            (_, 1e14..) => 1e6,
            (_, 1e11..) => 1e3,
            _ => 1.0,
        };
        let seconds = count / per_second;
        let first_day =
            self.first_date.and_then(|date| date.days(self.order.unwrap_or(DateOrder::Dmy)));
        Ok(seconds
            - *self.origin.get_or_insert(
                first_day.map_or((seconds / 60.0).floor() * 60.0, |days| days * DAY),
            ))
    }

    /// The date is in `text`, or else `beside` it.
    fn dated(&mut self, text: &[u8], colon: usize, beside: &[u8]) -> Result<f64, Fault> {
        let unreadable = || Fault::Unreadable("has no time that can be read");
        let (day, time) = split(text, colon);
        let time = time_of_day(time).ok_or_else(unreadable)?;
        // A spreadsheet may give a date a time of its own, which is midnight.
        let other = || memchr::memchr(b':', beside).map_or(beside, |colon| split(beside, colon).0);
        let written = if day.is_empty() { other() } else { day };
        if written.is_empty() || written != self.last_date.0 {
            match date(written) {
                Some(date) => self.last_date = (written.to_vec(), self.start_of(date, written)?),
                None if day.is_empty() && (beside.is_empty() || self.first_date.is_none()) => {
                    return Ok(self.undated(time));
                }
                None => return Err(unreadable()),
            }
        }
        Ok(self.last_date.1 + time)
    }

    /// A time of day with no date is on the day that puts it nearest to the last.
    fn undated(&mut self, time: f64) -> f64 {
        if self.range.0.is_infinite() {
            return time;
        }
        let seconds = time + ((self.last - time) / DAY).round() * DAY;
        self.has_gone_back |= seconds < self.last - 3600.0;
        seconds
    }

    /// While a log stays on one date, the order of its parts makes no difference.
    fn start_of(&mut self, date: Written, text: &[u8]) -> Result<f64, Fault> {
        let orders = [DateOrder::Dmy, DateOrder::Mdy].map(|order| {
            Some(order).filter(|&order| self.order.is_none_or(|given| given == order))
        });
        let first = self.first_date.unwrap_or(date);
        let since = |order| {
            Some((
                order,
                date.days(order)? * DAY
                    - self.origin.or(first.days(order).map(|days| days * DAY))?,
            ))
        };
        let (order, start) = match orders.map(|order| since(order?)) {
            [None, None] => return Err(Fault::Unreadable("has a date that does not exist")),
            [Some(only), None] | [None, Some(only)] => (Some(only.0), only.1),
            [Some(a), Some(b)] if a.1 == b.1 => (None, a.1),
            [Some(a), Some(b)] if a.1.abs().min(b.1.abs()) <= DAY => {
                self.was_order_guessed = true;
                if a.1.abs() < b.1.abs() { (Some(a.0), a.1) } else { (Some(b.0), b.1) }
            }
            _ => {
                return Err(Fault::Ambiguous(format!(
                    "the date {} could have the day or the month first: give --date-order dmy or mdy",
                    excerpt(text.trim_ascii())
                )));
            }
        };
        (self.order, self.first_date) = (order, Some(first));
        Ok(start)
    }
}

/// The date and the time of day. In an access log the first `colon` follows the year, and otherwise the hour.
fn split(text: &[u8], colon: usize) -> (&[u8], &[u8]) {
    let digits = text[..colon].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    text.split_at(if digits == 4 { colon + 1 } else { colon - digits })
}

fn whole(digits: &[u8]) -> Option<i64> {
    (matches!(digits.len(), 1..=18) && digits.iter().all(u8::is_ascii_digit))
        .then(|| digits.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')))
}

/// The digits that `text` starts with, and the rest.
fn digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// Three numbers, two and a month's name, or one. Other words, such as a weekday, are passed over.
fn date(text: &[u8]) -> Option<Written> {
    let runs = text.chunk_by(|a, b| {
        (a.is_ascii_digit(), a.is_ascii_alphabetic())
            == (b.is_ascii_digit(), b.is_ascii_alphabetic())
    });
    let month = runs.clone().find_map(|word| {
        (1..)
            .zip(MONTHS)
            .find(|(_, name)| word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(name)))
    });
    let numbers: Vec<_> = runs.filter_map(|run| Some((whole(run)?, run.len()))).collect();
    let full = |year: i64| if year < 100 { year + 2000 } else { year };
    let (parts, is_ordered) = match (month, &numbers[..]) {
        (Some((month, _)), &[(year, 4), (day, _)] | &[(day, _), (year, _)]) => {
            ([full(year), month, day], true)
        }
        (None, &[(all, 8)]) if text.starts_with(b"20") => {
            ([all / 10_000, all / 100 % 100, all % 100], true)
        }
        // A spreadsheet's count of days.
        (None, &[(days @ 36_000..60_000, 5)]) => {
            let date = Date::constant(1899, 12, 30)
                .checked_add(jiff::SignedDuration::from_hours(24 * days))
                .ok()?;
            ([date.year().into(), date.month().into(), date.day().into()], true)
        }
        (None, &[(year, 4), (month, _), (day, _)]) => ([year, month, day], true),
        (None, &[(day, _), (month, _), (year, _)]) if text.contains(&b'.') => {
            ([full(year), month, day], true)
        }
        (None, &[(a, _), (b, _), (year, _)]) => ([full(year), a, b], false),
        _ => return None,
    };
    Some(Written { parts, is_ordered })
}

/// The seconds from midnight, in UTC if a zone is given: `3:04`, `03:04:05.678 PM`, `15:04:05 +0100`.
fn time_of_day(text: &[u8]) -> Option<f64> {
    let (hour, rest) = digits(text);
    let (minute, mut rest) = digits(rest.strip_prefix(b":")?);
    let (mut hour, minute, mut second) = (
        whole(hour).filter(|&hour| hour <= 24)?,
        whole(minute).filter(|&minute| minute < 60)?,
        0.0,
    );
    if let [b':', more @ ..] = rest {
        let (seconds, more) = digits(more);
        (second, rest) = (whole(seconds).filter(|&seconds| seconds <= 60)? as f64, more);
        if let [b'.' | b',', more @ ..] = rest {
            let (fraction, more) = digits(more);
            let fraction = &fraction[..fraction.len().min(9)];
            (second, rest) =
                (second + whole(fraction)? as f64 / 10_u32.pow(fraction.len() as u32) as f64, more);
        }
    }
    let mut rest = rest.strip_prefix("\u{202f}".as_bytes()).unwrap_or(rest).trim_ascii_start();
    if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', more @ ..]
    | [half @ (b'a' | b'A' | b'p' | b'P'), b'.', b'm' | b'M', b'.', more @ ..] = rest
    {
        (hour, rest) = (
            hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 },
            more.trim_ascii_start(),
        );
    }
    // A zone's name shifts every stamp alike, so only an offset is read.
    let ahead = match &rest[rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()..] {
        [] => 0,
        [sign @ (b'+' | b'-'), offset @ ..] => {
            let minutes = match digits(offset) {
                (both @ [_, _, _, _], _) => 60 * whole(&both[..2])? + whole(&both[2..])?,
                (hours @ ([_] | [_, _]), [b':', more @ ..]) => {
                    60 * whole(hours)? + whole(digits(more).0).filter(|&minutes| minutes < 60)?
                }
                (hours @ ([_] | [_, _]), _) => 60 * whole(hours)?,
                _ => return None,
            };
            if *sign == b'+' { minutes } else { -minutes }
        }
        _ => return None,
    };
    Some((60 * (60 * hour + minute - ahead)) as f64 + second)
}
