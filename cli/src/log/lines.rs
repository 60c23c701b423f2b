//! The lines of a file or of standard input, whatever their compression, encoding and ends.

use crate::progress;
use anyhow::{Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

/// In bytes.
const LONGEST_LINE: usize = 1 << 16;
const BUFFER: usize = 4 * LONGEST_LINE;
/// A file of nothing else can unpack to any length.
const MOST_BLANK_LINES: u64 = 10_000_000;

pub struct Lines {
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    /// What has been read and not yet given out.
    start: usize,
    end: usize,
    number: u64,
    /// Whether the last line ended in a carriage return, which a line feed may still follow.
    was_return: bool,
}

/// The first bytes of a source, and the source whole.
fn peek(mut source: Box<dyn Read>) -> Result<(Vec<u8>, Box<dyn Read>)> {
    let mut first = Vec::new();
    source.by_ref().take(4).read_to_end(&mut first)?;
    Ok((first.clone(), Box::new(Cursor::new(first).chain(source))))
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self> {
        if path.as_os_str() == "-" {
            return Self::new(Box::new(progress::bar("reading", None).wrap_read(std::io::stdin())));
        }
        let file = File::open(path)?;
        Self::new(Box::new(progress::bar("reading", Some(file.metadata()?.len())).wrap_read(file)))
    }

    pub fn new(source: Box<dyn Read>) -> Result<Self> {
        let (mut first, mut source) = peek(source)?;
        if first.starts_with(&[0x1f, 0x8b]) {
            (first, source) = peek(Box::new(flate2::read::MultiGzDecoder::new(source)))?;
        }
        ensure!(
            !first.starts_with(b"PK\x03\x04"),
            "this is a zip file or a spreadsheet: unpack it, or save it as CSV"
        );
        let encoding = match first[..] {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => Some(encoding_rs::UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => Some(encoding_rs::UTF_16BE),
            _ => None,
        };
        if encoding.is_some() {
            source = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(source));
        }
        Ok(Self { source, buffer: vec![0; BUFFER], start: 0, end: 0, number: 0, was_return: false })
    }

    /// The next line that is not blank, and its number.
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>> {
        let first = self.number;
        loop {
            let rest = &self.buffer[self.start..self.end];
            let found = memchr::memchr2(b'\n', b'\r', rest);
            let len = found.unwrap_or(rest.len());
            ensure!(
                len <= LONGEST_LINE,
                "line {} is longer than the limit of {LONGEST_LINE} bytes",
                self.number + 1
            );
            if found.is_none() && self.fill()? {
                continue;
            } else if found.is_none() && len == 0 {
                return Ok(None);
            }
            let (line, is_return) = (
                self.start..self.start + len,
                found.is_some() && self.buffer[self.start + len] == b'\r',
            );
            self.start = (line.end + 1).min(self.end);
            let was_return = std::mem::replace(&mut self.was_return, is_return);
            self.number += u64::from(len > 0 || is_return || !was_return);
            if !trimmed(&self.buffer[line.clone()]).is_empty() {
                return Ok(Some((self.number, trimmed(&self.buffer[line]))));
            }
            ensure!(
                self.number - first <= MOST_BLANK_LINES,
                "over {MOST_BLANK_LINES} blank lines follow line {first}"
            );
        }
    }

    /// Gives false at the end of the source.
    fn fill(&mut self) -> Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let read = self.source.read(&mut self.buffer[self.end..])?;
        self.end += read;
        Ok(read > 0)
    }
}

/// Without a byte order mark, which joined files have in the middle too. A leading tab is an empty cell.
fn trimmed(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii_end();
    let line = line.strip_suffix(b"\x1a").unwrap_or(line);
    &line[line.iter().take_while(|&&byte| byte == b' ').count()..]
}
