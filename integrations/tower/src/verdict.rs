//! Whether an answer shows work done. A failure or a refusal is quick, and would pass for a fast backend.

use http::{HeaderMap, HeaderName, StatusCode};

/// A name given as text would be parsed again for each response.
static GRPC_STATUS: HeaderName = HeaderName::from_static("grpc-status");

pub(crate) fn is_served(status: StatusCode) -> bool {
    const CLIENT_LEFT: u16 = 499;
    !matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS)
        && status.as_u16() < CLIENT_LEFT
}

/// The failures are the codes that stand for a 429, a 499 or a 5xx.
pub(crate) fn is_grpc_failure(headers: &HeaderMap) -> bool {
    headers.get(&GRPC_STATUS).is_some_and(|code| {
        let code = code.to_str().ok().and_then(|code| code.parse::<u8>().ok());
        !matches!(code, Some(0 | 3 | 5..=7 | 9..=11 | 16))
    })
}
