//! Which statuses are failures.

/// The number in `504`, `504.0`, `504 Gateway Timeout` or `HTTP/1.1 504`; of nginx's list of tries, the last.
fn code(status: &[u8]) -> Option<i32> {
    if let &[a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9'] = status {
        return Some([a, b, c].iter().fold(0, |code, digit| 10 * code + i32::from(digit - b'0')));
    }
    let words = str::from_utf8(status).ok()?.rsplit(' ');
    words.filter_map(|word| word.split(['.', ',', ':']).next()?.parse().ok()).next()
}

pub fn is_http_success(status: &[u8]) -> bool {
    matches!(code(status), Some(200..=206))
}

/// A server's error, a refusal, a timeout, or no response at all. Another 4xx is the backend's own answer.
///
/// 0 is no response among HTTP's codes, but success among gRPC's or a program's exit codes.
pub fn has_failed(status: &[u8], is_http: bool) -> bool {
    // JMeter writes "Non HTTP response code: " and the exception.
    let starts: [&[u8]; 7] =
        [b"error", b"fail", b"timeout", b"timed out", b"abandoned", b"5xx", b"non http"];
    match code(status) {
        Some(500..=599 | 499 | 429 | 408 | 444 | -1) => true,
        Some(0) => is_http,
        _ => starts.iter().any(|start| {
            status.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
        }),
    }
}
