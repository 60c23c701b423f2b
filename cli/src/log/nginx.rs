//! Which of the times that follow nginx's combined log is the request's duration.

use super::excerpt;
use super::proxies::{combined, is_whole, words};
use anyhow::{Result, ensure};
use memchr::memmem;

/// What a label says of its time, from the likeliest to be the duration down.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Request,
    UpstreamOrNone,
    Unknown,
    /// One step of a request, such as making a connection.
    Step,
}

impl Label {
    fn of(label: &[u8]) -> Self {
        if label.is_empty() {
            return Self::UpstreamOrNone;
        }
        let plain: Vec<_> = label
            .iter()
            .filter(|byte| byte.is_ascii_alphabetic())
            .map(u8::to_ascii_lowercase)
            .collect();
        let steps = ["connect", "header", "handshake", "queue"];
        match &plain[..] {
            b"rt" | b"requesttime" | b"reqtime" => Self::Request,
            b"urt" | b"upstreamresponsetime" | b"upstreamtime" => Self::UpstreamOrNone,
            b"uct" | b"uht" => Self::Step,
            _ if steps.iter().any(|step| memmem::find(&plain, step.as_bytes()).is_some()) => {
                Self::Step
            }
            _ => Self::Unknown,
        }
    }
}

/// As nginx writes a time: with three decimals.
pub fn is_decimal(word: &[u8]) -> bool {
    matches!(word.split_last_chunk::<4>(), Some((whole, [b'.', decimals @ ..])) if is_whole(whole) && whole.len() < 9 && is_whole(decimals))
}

/// The label and the value of each word such as `rt=0.012`, `rt:0.012` or `"0.012"`.
fn times(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    words(text).filter_map(|word| {
        let (label, value) = memchr::memchr2(b'=', b':', word)
            .map_or((&word[..0], word), |at| (&word[..at], &word[at + 1..]));
        let value =
            value.strip_prefix(b"\"").and_then(|value| value.strip_suffix(b"\"")).unwrap_or(value);
        is_decimal(value).then_some((label, value))
    })
}

/// With its label.
pub fn duration(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let ranked = times(text).map(|time| (Label::of(time.0), time));
    ranked
        .filter(|(label, _)| *label != Label::Step)
        .min_by(|a, b| a.0.cmp(&b.0))
        .map(|(_, time)| time)
}

/// What the duration of these `lines` is called. It refuses one that only its place speaks for, if another time is much longer.
pub fn name_duration(lines: &[&[u8]]) -> Result<String> {
    let seconds = |value| fast_float2::parse::<f64, _>(value).unwrap_or_default();
    let (mut best, mut chosen, mut longest) = (None, 0.0, 0.0);
    for (_, rest) in lines.iter().filter_map(|line| combined(line)) {
        let Some((label, value)) = duration(rest) else { continue };
        let (label, _) = *best.get_or_insert((label, rest));
        if label.is_empty() || Label::of(label) == Label::Unknown {
            chosen += seconds(value);
            longest += times(rest).map(|time| seconds(time.1)).fold(0.0, f64::max);
        }
    }
    let (label, rest) = best.unwrap_or_default();
    ensure!(
        2.0 * chosen >= longest,
        "the lines end in several times, and any could be the duration: {}. Give nginx's --log-format",
        excerpt(rest.trim_ascii())
    );
    Ok(match label {
        [] if times(rest).count() > 1 => "the first time with no label".into(),
        [] => "$request_time".into(),
        label => format!("`{}`", excerpt(label)),
    })
}
