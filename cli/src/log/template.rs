//! A log in the user's own nginx `log_format`.

use super::flags::Stamp;
use super::format::{Meaning, Record};
use anyhow::{Context, Result, ensure};
use memchr::memmem;

/// The width of `$time_local`, which has a space in it.
const LOCAL_TIME: usize = 26;

pub struct Template {
    start: Vec<u8>,
    /// Each variable, and the text that follows it.
    parts: Vec<(String, Vec<u8>)>,
    /// The places of the time, the duration, the request's whole time and the status.
    wanted: [Option<usize>; 4],
}

/// The format itself, from `log_format name '...' '...';` or from any part of that.
fn unquoted(text: &str) -> String {
    let text = text.trim();
    let Some(first) = text
        .find(['\'', '"'])
        .filter(|&at| text.starts_with("log_format") || at == 0 && text.starts_with('\''))
    else {
        return text.into();
    };
    let (mut format, mut open, mut chars) = (String::new(), None, text[first..].chars());
    while let Some(c) = chars.next() {
        match (open, c) {
            (None, '\'' | '"') => open = Some(c),
            (None, _) => {}
            (Some(mark), _) if mark == c => open = None,
            (_, '\\') => format.extend(chars.next().map(|c| if c == 't' { '\t' } else { c })),
            _ => format.push(c),
        }
    }
    format
}

impl Template {
    pub fn new(text: &str) -> Result<(Self, Meaning)> {
        let format = unquoted(text).replace("\\t", "\t");
        let mut pieces = format.trim().split('$');
        let start = pieces.next().unwrap_or_default().into();
        let part = |piece: &str| {
            let end =
                piece.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(piece.len());
            let (name, after) = piece
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'))
                .unwrap_or(piece.split_at(end));
            (name.to_owned(), after.as_bytes().to_vec())
        };
        let parts: Vec<_> = pieces.map(part).collect();
        let find = |names: &[&str]| {
            names.iter().find_map(|name| parts.iter().position(|part| part.0 == *name))
        };
        let time = find(&["msec", "time_iso8601", "time_local"]).context("--log-format has none of $msec, $time_iso8601 and $time_local; in a shell, put it in single quotes")?;
        let duration = find(&["upstream_response_time", "request_time"])
            .context("--log-format has no duration: add $request_time to nginx's log_format")?;
        let wanted = [Some(time), Some(duration), find(&["request_time"]), find(&["status"])];
        for at in wanted.into_iter().flatten() {
            let is_joined = at + 1 < parts.len() && parts[at].1.is_empty()
                || at > 0 && parts[at - 1].1.is_empty();
            ensure!(
                !is_joined,
                "--log-format has nothing between ${} and its neighbour, so they cannot be told apart",
                parts[at].0
            );
        }
        let meaning = Meaning {
            name: "the given log_format".into(),
            duration: format!("${}", parts[duration].0),
            unit: Some(1.0),
            stamp: Stamp::End,
            ..Default::default()
        };
        Ok((Self { start, parts, wanted }, meaning))
    }

    pub fn record<'a>(&self, line: &'a [u8]) -> Option<Record<'a>> {
        let (mut rest, mut found) = (line.strip_prefix(&self.start[..])?, [&line[..0]; 4]);
        for (at, (name, after)) in self.parts.iter().enumerate() {
            let mut len = if name == "time_local" { LOCAL_TIME } else { 0 };
            if after.is_empty() {
                len = if at + 1 == self.parts.len() { rest.len() } else { 0 };
            } else {
                len += memmem::find(rest.get(len..)?, after)?;
                // After a retry, an upstream's variable is a list: "a, b : c".
                while name.starts_with("upstream_")
                    && after == b" "
                    && (rest[..len].ends_with(b",")
                        || rest[..len].ends_with(b" :")
                        || rest[len..].starts_with(b" : "))
                {
                    len += 1 + memmem::find(&rest[len + 1..], after)?;
                }
            }
            found
                .iter_mut()
                .zip(self.wanted)
                .filter(|(_, wanted)| *wanted == Some(at))
                .for_each(|(field, _)| *field = &rest[..len]);
            rest = &rest[len + after.len()..];
        }
        let [time, duration, total, status] = found;
        Some(Record { time, duration, total, status, ..Default::default() })
    }
}
