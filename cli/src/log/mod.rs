//! Reads requests from logs. No line is dropped without being counted.

mod columns;
mod flags;
mod format;
#[cfg(test)]
mod fuzz;
mod json;
mod lines;
mod nginx;
mod number;
mod proxies;
mod stamp;
mod status;
mod step;
mod table;
mod template;

pub use flags::Flags;
pub use step::Steps;

use crate::report::Report;
use anyhow::{Context, Result, bail, ensure};
use format::{Fault, Format};
use lines::Lines;
use stamp::Calendar;
use std::path::PathBuf;

/// They take 16 bytes each.
const MOST_REQUESTS: usize = 50_000_000;
/// The lines from which the format is recognized.
const SAMPLE: usize = 200;

/// Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub arrival: f64,
    /// NaN if it has none.
    duration: f64,
}

impl Request {
    pub fn new(arrival: f64, duration: Option<f64>) -> Self {
        Self { arrival, duration: duration.unwrap_or(f64::NAN) }
    }

    /// `None` if it failed, and its duration does not count.
    pub fn duration(&self) -> Option<f64> {
        (!self.duration.is_nan()).then_some(self.duration)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Failures {
    pub count: usize,
    /// The sum of their logged durations.
    pub time: f64,
}

pub struct Log {
    pub requests: Vec<Request>,
    pub failures: Failures,
    pub skipped: u64,
    /// Whether durations were taken to be seconds for want of any sign.
    pub is_unit_guessed: bool,
    /// Whether the format rounds durations down to whole milliseconds.
    pub rounds_down: bool,
    /// From the earliest stamp to the latest.
    pub span: f64,
    pub steps: Steps,
}

struct Reader<'a> {
    flags: &'a Flags,
    calendar: Calendar,
    requests: Vec<Request>,
    failures: Failures,
    skipped: u64,
    first_skipped: Option<String>,
    is_unit_guessed: bool,
    rounds_down: bool,
}

/// Adds to the `report` what it assumed, and the first line that it skipped.
pub fn read(paths: &[PathBuf], flags: &Flags, report: &mut Report) -> Result<Log> {
    let mut reader = Reader::new(flags);
    for path in paths {
        let name = if path.as_os_str() == "-" {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let place = if paths.len() > 1 { format!("{name}, ") } else { String::new() };
        Lines::open(path)
            .and_then(|lines| reader.read(lines, &place, &mut report.notes))
            .with_context(|| name.clone())?;
    }
    let Reader {
        calendar,
        requests,
        failures,
        skipped,
        first_skipped,
        is_unit_guessed,
        rounds_down,
        ..
    } = reader;
    ensure!(!requests.is_empty() || skipped > 0, "the log has no requests");
    if let Some(first) = first_skipped {
        let all = skipped + requests.len() as u64;
        ensure!(
            2 * skipped <= all,
            "{skipped} of {all} lines could not be read. The first is {first}"
        );
        report.warnings.push(format!(
            "{skipped} of {all} lines could not be read, and were skipped. The first is {first}"
        ));
    }
    let (span, steps) = calendar.finish(report)?;
    report.field("skipped", skipped);
    Ok(Log { requests, failures, skipped, is_unit_guessed, rounds_down, span, steps })
}

impl<'a> Reader<'a> {
    fn new(flags: &'a Flags) -> Self {
        Self {
            flags,
            calendar: Calendar::new(flags),
            requests: Vec::new(),
            failures: Failures::default(),
            skipped: 0,
            first_skipped: None,
            is_unit_guessed: false,
            rounds_down: false,
        }
    }

    fn read(&mut self, mut lines: Lines, place: &str, notes: &mut Vec<String>) -> Result<()> {
        let mut sample = Vec::new();
        while sample.len() < SAMPLE
            && let Some((number, line)) = lines.next()?
        {
            sample.push((number, line.to_vec()));
        }
        if sample.is_empty() {
            return Ok(());
        }
        let (mut format, header) = format::recognize(&sample, self.flags)?;
        for note in format.describe(self.flags).into_iter().chain((header > 1).then(|| {
            format!(
                "The header is on line {}, and what is above it was passed over.",
                sample[header - 1].0
            )
        })) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        for (number, line) in &sample[header..] {
            self.take(&mut format, place, *number, line)?;
        }
        while let Some((number, line)) = lines.next()? {
            self.take(&mut format, place, number, line)?;
        }
        format.doubts.iter().try_for_each(number::Doubt::check)?;
        self.is_unit_guessed |= format.has_guessed_unit;
        self.rounds_down |= format.rounds_down();
        let unfinished = format.unfinished();
        if unfinished > 0 {
            self.skip(unfinished, || {
                format!("{place}near the end, where a quotation mark is never closed")
            });
        }
        Ok(())
    }

    fn take(&mut self, format: &mut Format, place: &str, number: u64, line: &[u8]) -> Result<()> {
        match format.request((number, line), self.flags, &mut self.calendar, &mut self.failures) {
            Ok(request) => {
                ensure!(
                    self.requests.len() < MOST_REQUESTS,
                    "line {number}: a run reads at most {MOST_REQUESTS} requests; use a part of the log"
                );
                self.requests.push(request);
            }
            Err(Fault::NoRecord) => {}
            Err(Fault::Unreadable(why)) => {
                self.skip(1, || format!("{place}line {number}, which {why}: {}", excerpt(line)))
            }
            Err(Fault::Unclosed(lines)) => self.skip(lines, || {
                format!(
                    "{place}line {}, where a quotation mark is never closed",
                    number + 1 - lines
                )
            }),
            Err(Fault::Ambiguous(why)) => bail!("line {number}: {why}"),
        }
        Ok(())
    }

    fn skip(&mut self, lines: u64, describe: impl FnOnce() -> String) {
        self.skipped += lines;
        self.first_skipped.get_or_insert_with(describe);
    }
}

fn excerpt(text: &[u8]) -> String {
    const MOST: usize = 160;
    String::from_utf8_lossy(&text[..text.len().min(MOST)]).into_owned()
        + if text.len() > MOST { "..." } else { "" }
}
