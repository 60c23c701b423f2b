//! One call of the inner service, which waits for it if it is not ready.

use pin_project_lite::pin_project;
use std::mem::replace;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use tower::Service;
use tower::util::Oneshot;

pin_project! {
    #[project = Projected]
    pub(crate) enum Call<S: Service<R>, R> {
        Made { #[pin] future: S::Future },
        // It holds the service and the request, and would make every future that large.
        Waiting { future: Pin<Box<Oneshot<S, R>>> },
        Refused { error: Option<S::Error> },
    }
}

impl<S: Service<R> + Clone, R> Call<S, R> {
    /// Cloning a service can cost as much as the gate does, so a ready one is called where it is.
    pub(crate) fn new(service: &mut S, request: R) -> Self {
        let readiness = service.poll_ready(&mut Context::from_waker(Waker::noop()));
        if let Poll::Ready(Ok(())) = readiness {
            return Self::Made { future: service.call(request) };
        }
        // The one that was polled may have joined a line, or be spent, so a fresh one takes its place.
        let polled = replace(service, service.clone());
        match readiness {
            Poll::Ready(result) => Self::Refused { error: result.err() },
            Poll::Pending => Self::Waiting { future: Box::pin(Oneshot::new(polled, request)) },
        }
    }
}

impl<S: Service<R>, R> Future for Call<S, R> {
    type Output = Result<S::Response, S::Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        match self.project() {
            Projected::Made { future } => future.poll(context),
            Projected::Waiting { future } => future.as_mut().poll(context),
            Projected::Refused { error } => {
                error.take().map_or(Poll::Pending, |e| Poll::Ready(Err(e)))
            }
        }
    }
}
