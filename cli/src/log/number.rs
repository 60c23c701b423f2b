//! Numbers and durations, as logs and spreadsheets write them.

use super::excerpt;
use super::flags::Decimal;
use super::format::Fault;
use crate::units;
use anyhow::anyhow;

/// About 30 years. A longer duration is a time in the wrong column.
const LONGEST: f64 = 1e9;

/// The decimal mark that a value must have; `None` if it has none, or if its mark could separate thousands.
pub fn decimal_mark(text: &[u8]) -> Option<Decimal> {
    // Of nginx's list of tries, the first.
    let text = &text[..text.windows(2).position(|pair| pair == b", ").unwrap_or(text.len())];
    let at = text.iter().rposition(|byte| b".,".contains(byte))?;
    let (this, other) = if text[at] == b'.' {
        (Decimal::Point, Decimal::Comma)
    } else {
        (Decimal::Comma, Decimal::Point)
    };
    let (whole, decimals) =
        (&text[..at], text[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count());
    if whole.contains(&text[at]) {
        return Some(other);
    }
    let could_group = decimals == 3 && matches!(whole, [b'1'..=b'9', ..]) && whole.len() <= 3;
    (!could_group).then_some(this)
}

/// Why a run stops at a value such as 1.750.
pub fn two_readings(line: u64, value: &[u8]) -> anyhow::Error {
    anyhow!(
        "line {line}: {} could have a decimal mark or a thousands separator: give --decimal comma or --decimal point",
        excerpt(value)
    )
}

/// Watches a column whose decimal mark was guessed. Beside 250, the mark of 1.750 may well separate thousands.
#[derive(Default)]
pub struct Doubt {
    is_settled: bool,
    has_whole: bool,
    /// The first value with the mark, and its line.
    marked: Option<(u64, Vec<u8>)>,
    /// What follows the first number.
    unit: Option<Vec<u8>>,
}

impl Doubt {
    pub fn see(&mut self, line: u64, text: &[u8], decimal: Decimal) {
        if self.is_settled || !text.first().is_some_and(u8::is_ascii_digit) {
            return;
        }
        let (number, unit) =
            text.split_at(text.iter().take_while(|byte| b"0123456789.,".contains(byte)).count());
        // Some locales group only from five digits on. 1.750s beside 250ms is a program's work.
        self.is_settled = decimal_mark(number) == Some(decimal)
            || number.iter().take_while(|byte| byte.is_ascii_digit()).count() > 4
            || self.unit.get_or_insert_with(|| unit.into()) != unit;
        if number.contains(if decimal == Decimal::Point { &b'.' } else { &b',' }) {
            self.marked.get_or_insert_with(|| (line, text.into()));
        } else {
            self.has_whole |= number != b"0";
        }
    }

    /// After the last value.
    pub fn check(&self) -> anyhow::Result<()> {
        match &self.marked {
            Some((line, value)) if self.has_whole && !self.is_settled => {
                Err(two_readings(*line, value))
            }
            _ => Ok(()),
        }
    }
}

/// The number that `text` starts with, and the rest.
pub fn leading(text: &[u8], decimal: Decimal) -> Option<(f64, &[u8])> {
    if decimal == Decimal::Point
        && let Ok((number, len)) = fast_float2::parse_partial::<f64, _>(text)
        && len == text.len()
    {
        return number.is_finite().then_some((number, &[]));
    }
    let (mark, separator) = if decimal == Decimal::Point { (b'.', ",") } else { (b',', ".") };
    let (mut plain, mut rest, mut is_whole) = (Vec::new(), text, true);
    while let [byte, after @ ..] = rest {
        // A separator of thousands has just three digits after it.
        let grouped = [separator, " ", "'", "_", "\u{a0}", "\u{202f}", "\u{2019}"]
            .iter()
            .find_map(|separator| rest.strip_prefix(separator.as_bytes()));
        let is_group = |digits: &&[u8]| {
            is_whole
                && !matches!(plain[..], [] | [b'0'])
                && digits.iter().take_while(|byte| byte.is_ascii_digit()).count() == 3
        };
        if let Some(digits) = grouped.filter(is_group) {
            rest = digits;
            continue;
        } else if !(byte.is_ascii_digit() || *byte == mark || b"+-eE".contains(byte)) {
            break;
        }
        is_whole &= *byte != mark;
        plain.push(if *byte == mark { b'.' } else { *byte });
        rest = after;
    }
    fast_float2::parse::<f64, _>(plain)
        .ok()
        .filter(|number| number.is_finite())
        .map(|number| (number, rest.trim_ascii_start()))
}

/// In seconds. A value may carry its own unit, be a clock's `1:02:03`, or be nginx's list of tries.
pub fn duration(
    text: &[u8],
    decimal: Decimal,
    unit: Option<f64>,
    is_unit_given: bool,
) -> Result<f64, Fault> {
    let unreadable = || Fault::Unreadable("has no duration that can be read");
    let (number, rest) =
        leading(text, decimal).filter(|&(number, _)| number >= 0.0).ok_or_else(unreadable)?;
    let of_unit = || {
        unit.ok_or_else(|| {
            Fault::Ambiguous(format!(
                "the duration {} has no unit: give --duration-unit, such as ms or s",
                excerpt(text)
            ))
        })
    };
    let seconds = match rest {
        [] => number * of_unit()?,
        [b',' | b':', b' ', more @ ..] if more.len() < 256 => {
            number * of_unit()? + duration(more, decimal, unit, is_unit_given).unwrap_or(0.0)
        }
        [b':', more @ ..] => match leading(more, decimal).ok_or_else(unreadable)? {
            (minutes, [b':', more @ ..]) => {
                3600.0 * number
                    + 60.0 * minutes
                    + leading(more, decimal)
                        .filter(|last| last.1.is_empty())
                        .ok_or_else(unreadable)?
                        .0
            }
            (part, []) if is_unit_given => (60.0 * number + part) * of_unit()?,
            _ => {
                return Err(Fault::Ambiguous(format!(
                    "the duration {} could end in seconds or in minutes: give --duration-unit s or min",
                    excerpt(text)
                )));
            }
        },
        name => str::from_utf8(name)
            .ok()
            .filter(|name| name.len() < 32 && name.starts_with(char::is_alphabetic))
            .and_then(|name| units::time(&format!("{number}{name}")).ok())
            .ok_or_else(unreadable)?,
    };
    if (0.0..LONGEST).contains(&seconds) { Ok(seconds.abs()) } else { Err(unreadable()) }
}
