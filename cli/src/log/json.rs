//! JSON lines. A nested key is named by its path, with dots.

use super::columns::{self, Columns};
use super::flags::Flags;
use super::format::{Fault, Meaning, Record};
use anyhow::Result;
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Value, value::RawValue};
use std::borrow::Cow;

pub struct Json {
    /// The paths of the time, the date, the duration, the whole time and the status, and their text in the last line.
    paths: [Option<String>; 5],
    found: [Vec<u8>; 5],
}

fn leaves(value: &Value, path: String, paths: &mut Vec<String>) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(key, value)| {
            leaves(
                value,
                if path.is_empty() { key.clone() } else { format!("{path}.{key}") },
                paths,
            )
        }),
        _ => paths.push(path),
    }
}

impl Json {
    /// A program's other messages may come between its requests, so the keys are those of the best line.
    pub fn new(lines: &[&[u8]], flags: &Flags) -> Result<(Self, Meaning)> {
        let keys = |line: &&[u8]| {
            let mut paths = Vec::new();
            leaves(
                &serde_json::from_slice(line).ok().filter(Value::is_object)?,
                String::new(),
                &mut paths,
            );
            paths.sort_by_key(|path| path.matches('.').count());
            Some(paths)
        };
        let names = lines
            .iter()
            .rev()
            .filter_map(keys)
            .max_by_key(|names| (columns::recognized(names, flags), names.len()))
            .unwrap_or_default();
        let (Columns { time, date, duration, total, status }, meaning) =
            Columns::new(&names, flags, "JSON lines")?;
        let paths =
            [Some(time), date, Some(duration), total, status].map(|at| Some(names[at?].clone()));
        Ok((Self { paths, found: Default::default() }, meaning))
    }

    pub fn record(&mut self, line: &[u8]) -> Result<Record<'_>, Fault> {
        self.found.iter_mut().for_each(Vec::clear);
        let text = String::from_utf8_lossy(line);
        let mut reader = serde_json::Deserializer::from_str(&text);
        let seek =
            Seek { paths: self.paths.each_ref().map(Option::as_deref), found: &mut self.found };
        seek.deserialize(&mut reader)
            .and_then(|()| reader.end())
            .map_err(|_| Fault::Unreadable("is not one JSON object"))?;
        let [time, date, duration, total, status] = &self.found;
        Ok(Record { time, date, duration, total, status, ..Default::default() })
    }
}

/// Copies out the values at some paths, and builds nothing else.
struct Seek<'a> {
    paths: [Option<&'a str>; 5],
    found: &'a mut [Vec<u8>; 5],
}

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<(), D::Error> {
        reader.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(key) = map.next_key::<&RawValue>()? {
            let key = text(key);
            let rests = self.paths.map(|path| {
                path?
                    .split_at_checked(key.len())
                    .filter(|(first, _)| first.eq_ignore_ascii_case(&key))
                    .map(|(_, rest)| rest)
            });
            if rests.iter().all(Option::is_none) {
                map.next_value::<IgnoredAny>()?;
                continue;
            }
            let value: &RawValue = map.next_value()?;
            let paths = rests.map(|rest| rest?.strip_prefix('.'));
            if value.get().starts_with('{') && paths.iter().any(Option::is_some) {
                Seek { paths, found: self.found }
                    .deserialize(value)
                    .map_err(serde::de::Error::custom)?;
            }
            for (found, _) in self.found.iter_mut().zip(rests).filter(|(_, rest)| *rest == Some(""))
            {
                found.clear();
                found.extend_from_slice(text(value).as_bytes());
            }
        }
        Ok(())
    }
}

/// What a string says, or any other value as it is written.
fn text(value: &RawValue) -> Cow<'_, str> {
    let raw = value.get();
    match raw.strip_prefix('"').and_then(|raw| raw.strip_suffix('"')) {
        Some(within) if within.contains('\\') => {
            serde_json::from_str::<String>(raw).unwrap_or_default().into()
        }
        within => within.unwrap_or(raw).into(),
    }
}
