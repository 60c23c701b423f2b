//! CSV and its kin, as programs and spreadsheets save them.

use super::columns::{self, Columns};
use super::flags::{Decimal, Flags};
use super::format::{Fault, Meaning, Record};
use super::number;
use anyhow::{Context, Result};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The most lines that one quoted cell may run over.
const MOST_LINES: u64 = 50;

/// Where a cell starts and ends.
type Span = (usize, usize);

/// Splits rows into cells.
struct Cells {
    delimiter: u8,
    reader: Reader,
    /// The cells of a row with quotation marks, and where each ends.
    text: Vec<u8>,
    ends: Vec<usize>,
    /// Where each cell is: in `text` if the row has quotation marks, or else in its line.
    spans: Vec<Span>,
}

impl Cells {
    fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            reader: ReaderBuilder::new().delimiter(delimiter).build(),
            text: Vec::new(),
            ends: Vec::new(),
            spans: Vec::new(),
        }
    }

    /// The text that `spans` now points into; `None` if the row ends within a quotation.
    fn split<'a>(&'a mut self, row: &'a [u8]) -> Option<(&'a [u8], &'a [Span])> {
        self.spans.clear();
        let mut start = 0;
        if memchr::memchr(b'"', row).is_none() {
            for end in memchr::memchr_iter(self.delimiter, row).chain([row.len()]) {
                self.spans.push((std::mem::replace(&mut start, end + 1), end));
            }
            return Some((row, &self.spans));
        }
        self.text.resize(row.len() + 2, 0);
        self.ends.resize(row.len() + 2, 0);
        self.reader.reset();
        let (_, _, written, cells) = self.reader.read_record(row, &mut self.text, &mut self.ends);
        let (result, _, _, last) =
            self.reader.read_record(b"\n", &mut self.text[written..], &mut self.ends[cells..]);
        self.spans.extend(
            self.ends[..cells + last].iter().map(|&end| (std::mem::replace(&mut start, end), end)),
        );
        (result == ReadRecordResult::Record).then_some((&self.text, &self.spans))
    }

    fn names(&mut self, row: &[u8]) -> Vec<String> {
        let Some((text, spans)) = self.split(row) else { return Vec::new() };
        spans.iter().map(|&span| String::from_utf8_lossy(cell(text, span)).into()).collect()
    }
}

/// Without its padding, or the marks by which a spreadsheet keeps a value as text.
fn cell(text: &[u8], (start, end): Span) -> &[u8] {
    let mut cell = text[start..end].trim_ascii();
    if cell.first().is_some_and(u8::is_ascii_digit) && cell.last().is_some_and(u8::is_ascii_digit) {
        return cell;
    }
    for mark in ["\u{a0}", "\u{200b}", "=", "\"", "'"].map(str::as_bytes) {
        cell = cell.strip_prefix(mark).unwrap_or(cell);
        cell = cell.strip_suffix(mark).unwrap_or(cell);
    }
    cell.trim_ascii()
}

pub struct Table {
    cells: Cells,
    columns: Columns,
    names: Vec<String>,
    /// The lines of a row that has not yet ended, and how many they are.
    row: Vec<u8>,
    pub pending: u64,
}

impl Table {
    /// With the number of `sample` lines up to the end of the header; `None` if no line looks like one.
    pub fn new(sample: &[(u64, Vec<u8>)], flags: &Flags) -> Result<Option<(Self, Meaning, usize)>> {
        let rows = DELIMITERS.into_iter().flat_map(|delimiter| {
            let mut cells = Cells::new(delimiter);
            sample
                .iter()
                .take(50)
                .enumerate()
                .map(move |(at, (_, line))| (delimiter, at, cells.names(line)))
        });
        let is_header = |(_, _, names): &(u8, usize, Vec<String>)| {
            names.len() > 1 && columns::recognized(names, flags) > 0
        };
        let best = rows.filter(is_header).max_by_key(|(_, at, names)| {
            (columns::recognized(names, flags), names.len(), usize::MAX - at)
        });
        let Some((delimiter, at, names)) = best else { return Ok(None) };
        let kind = if delimiter == b'\t' { "TSV" } else { "CSV" };
        let (columns, meaning) =
            Columns::new(&names, flags, kind).with_context(|| format!("line {}", sample[at].0))?;
        // Columns that are given by number need no header.
        let has_header = !names[columns.duration].starts_with(|c: char| c.is_ascii_digit());
        let (start, mut cells) = (at + usize::from(has_header), Cells::new(delimiter));
        let [durations, times] = [columns.duration, columns.time].map(|column| {
            let values = sample[start..].iter().filter_map(|(number, line)| {
                Some((*number, cells.names(line).get(column)?.clone()))
            });
            values.filter(|(_, value)| !value.contains([':', '/', '-'])).collect::<Vec<_>>()
        });
        let known = flags.decimal.or_else(|| shown(&durations));
        let decimal = known.map_or_else(|| guess(&durations, &times, delimiter), Ok)?;
        // Where a point separates thousands, the comma is decimal, and so does not separate fields.
        let is_plain_csv = delimiter == b',' && decimal == Decimal::Point;
        let meaning = Meaning {
            decimal,
            is_decimal_guessed: known.is_none() && !is_plain_csv,
            duration: if has_header {
                meaning.duration
            } else {
                format!("column {}", columns.duration + 1)
            },
            ..meaning
        };
        let names = if has_header { names } else { vec![String::new(); names.len()] };
        Ok(Some((
            Self { cells, columns, names, row: Vec::new(), pending: 0 },
            meaning,
            if has_header { start } else { 0 },
        )))
    }

    pub fn record<'a>(&'a mut self, line: &'a [u8]) -> Result<Record<'a>, Fault> {
        if self.pending == 0 {
            self.row.clear();
        }
        let is_plain = self.pending == 0 && memchr::memchr(b'"', line).is_none();
        if !is_plain {
            self.row.extend_from_slice(line);
        }
        let Some((text, spans)) = self.cells.split(if is_plain { line } else { &self.row }) else {
            self.pending += 1;
            return Err(if self.pending < MOST_LINES {
                Fault::NoRecord
            } else {
                Fault::Unclosed(std::mem::take(&mut self.pending))
            });
        };
        self.pending = 0;
        let at = |column: usize| spans.get(column).map_or(&text[..0], |&span| cell(text, span));
        let Columns { time, date, duration, total, status } = self.columns;
        if !at(duration).first().is_some_and(u8::is_ascii_digit) {
            let is_header =
                !self.names[duration].is_empty() && at(duration) == self.names[duration].as_bytes();
            if is_header || (0..spans.len()).all(|column| at(column).is_empty()) {
                return Err(Fault::NoRecord);
            }
        }
        // A decimal comma that is not quoted would shift the cells, and each would still look like a number.
        if (self.names.len()..spans.len()).any(|column| !at(column).is_empty()) {
            return Err(Fault::Unreadable("has more cells than the header"));
        }
        Ok(Record {
            time: at(time),
            date: date.map_or(&[], at),
            duration: at(duration),
            total: total.map_or(&[], at),
            status: status.map_or(&[], at),
            ..Default::default()
        })
    }
}

/// The decimal mark that some value shows.
fn shown(values: &[(u64, String)]) -> Option<Decimal> {
    values.iter().find_map(|(_, value)| number::decimal_mark(value.as_bytes()))
}

/// For durations that show no decimal mark: that which some time shows, or else the usual one.
fn guess(durations: &[(u64, String)], times: &[(u64, String)], delimiter: u8) -> Result<Decimal> {
    let is_unusual = |(_, value): &&(u64, String)| {
        value.replace(", ", "").contains(',') || delimiter == b';' && value.contains('.')
    };
    match (shown(times), durations.iter().chain(times).find(is_unusual)) {
        (Some(decimal), _) => Ok(decimal),
        (None, Some((line, value))) => Err(number::two_readings(*line, value.as_bytes())),
        (None, None) => Ok(if delimiter == b';' { Decimal::Comma } else { Decimal::Point }),
    }
}
