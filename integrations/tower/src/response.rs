//! The future and the body that carry a permit until the response has ended.

use crate::call::Call;
use crate::verdict::{is_grpc_failure, is_served};
use bdq_sync::Permit;
use bytes::Buf;
use http::header::{CONTENT_LENGTH, RETRY_AFTER};
use http::{Response, StatusCode};
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tower::Service;

pin_project! {
    /// The response of a [`GateService`](crate::GateService). Dropping it frees the request's slot.
    pub struct ResponseFuture<S: Service<R>, R> {
        #[pin]
        state: State<Call<S, R>>,
    }
}

pin_project! {
    #[project = Projected]
    enum State<F> {
        Rejected { status: StatusCode, seconds: u64 },
        Called { #[pin] inner: F, permit: Option<Permit>, wants_no_body: bool },
    }
}

impl<S: Service<R>, R> fmt::Debug for ResponseFuture<S, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}

impl<S: Service<R>, R> ResponseFuture<S, R> {
    pub(crate) fn rejected(status: StatusCode, retry_after: Duration) -> Self {
        let seconds = retry_after.as_secs() + u64::from(retry_after.subsec_nanos() > 0);
        Self { state: State::Rejected { status, seconds } }
    }

    pub(crate) fn called(inner: Call<S, R>, permit: Option<Permit>, wants_no_body: bool) -> Self {
        Self { state: State::Called { inner, permit, wants_no_body } }
    }
}

impl<S: Service<R, Response = Response<B>>, R, B: Body> Future for ResponseFuture<S, R> {
    type Output = Result<Response<ResponseBody<B>>, S::Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        Poll::Ready(match self.project().state.project() {
            Projected::Rejected { status, seconds } => {
                let mut response = Response::new(ResponseBody::default());
                *response.status_mut() = *status;
                response.headers_mut().insert(RETRY_AFTER, (*seconds).into());
                Ok(response)
            }
            Projected::Called { inner, permit, wants_no_body } => {
                let (result, permit) = (ready!(inner.poll(context)), permit.take());
                result.map(|response| follow(response, permit, *wants_no_body))
            }
        })
    }
}

/// Ends the permit if no body is to come, and otherwise hands it to the body.
fn follow<B: Body>(
    response: Response<B>,
    permit: Option<Permit>,
    wants_no_body: bool,
) -> Response<ResponseBody<B>> {
    let (status, headers) = (response.status(), response.headers());
    let permit = permit.filter(|_| is_served(status) && !is_grpc_failure(headers));
    let length = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    let mut slot = Slot { permit, left: length.or_else(|| response.body().size_hint().exact()) };
    let has_no_body = wants_no_body || matches!(status.as_u16(), 101 | 204 | 304);
    if has_no_body || response.body().is_end_stream() {
        slot.end(true);
    }
    response.map(|body| ResponseBody { inner: Some(body), slot })
}

/// A permit, and the bytes of its response that are still to come, if that is known.
#[derive(Debug, Default)]
struct Slot {
    permit: Option<Permit>,
    left: Option<u64>,
}

impl Slot {
    fn end(&mut self, is_served: bool) {
        if let Some(permit) = self.permit.take().filter(|_| is_served) {
            permit.complete();
        }
    }
}

/// An HTTP/1 server drops a body once it has sent its length, without polling it to its end. The
/// length alone gives no verdict, since an HTTP/2 server goes on to the trailers.
impl Drop for Slot {
    fn drop(&mut self) {
        self.end(self.left == Some(0));
    }
}

pin_project! {
    /// The inner service's body, or the empty body of a rejection. Dropping it frees the request's slot.
    #[derive(Debug)]
    pub struct ResponseBody<B> {
        #[pin]
        inner: Option<B>,
        slot: Slot,
    }
}

impl<B> Default for ResponseBody<B> {
    fn default() -> Self {
        Self { inner: None, slot: Slot::default() }
    }
}

impl<B: Body> Body for ResponseBody<B> {
    type Data = B::Data;
    type Error = B::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<B::Data>, B::Error>>> {
        let this = self.project();
        let Some(mut inner) = this.inner.as_pin_mut() else { return Poll::Ready(None) };
        let frame = ready!(inner.as_mut().poll_frame(context));
        match &frame {
            None => this.slot.end(true),
            Some(Err(_)) => this.slot.end(false),
            Some(Ok(frame)) => match frame.trailers_ref() {
                Some(trailers) => this.slot.end(!is_grpc_failure(trailers)),
                None if inner.is_end_stream() => this.slot.end(true),
                None => {
                    let sent = frame.data_ref().map_or(0, Buf::remaining) as u64;
                    this.slot.left = this.slot.left.map(|left| left.saturating_sub(sent));
                }
            },
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.inner.as_ref().is_none_or(B::is_end_stream)
    }

    fn size_hint(&self) -> SizeHint {
        self.inner.as_ref().map_or(SizeHint::with_exact(0), B::size_hint)
    }
}
