//! A tower [`Layer`] that admits as many HTTP requests as can finish by a deadline. The others get a
//! 503 with `Retry-After`.
//!
//! ```
//! use bdq_tower::{GateLayer, SharedGate};
//! use std::time::Duration;
//!
//! let gate = SharedGate::new(Duration::from_millis(200))?;
//! let app: axum::Router = axum::Router::new()
//!     .route("/", axum::routing::get(async || "hello"))
//!     .route_layer(GateLayer::new(gate.clone()));
//! # Ok::<(), bdq_tower::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod call;
mod response;
mod verdict;

pub use bdq_sync::{Builder, Error, GateMetrics, SharedGate};
pub use response::{ResponseBody, ResponseFuture};

use call::Call;
use http::{Method, Request, Response, StatusCode, request::Parts};
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll};
use tower::{Layer, Service};

type Priority = dyn Fn(&Parts) -> u32 + Send + Sync;

/// Puts a gate before services. All the services that it wraps share that gate.
#[derive(Clone)]
#[must_use]
pub struct GateLayer {
    gate: SharedGate,
    status: StatusCode,
    dry_run: bool,
    priority: Option<Arc<Priority>>,
}

impl GateLayer {
    /// Keep a clone of the gate to read its [`snapshot`](SharedGate::snapshot).
    pub fn new(gate: SharedGate) -> Self {
        Self { gate, status: StatusCode::SERVICE_UNAVAILABLE, dry_run: false, priority: None }
    }

    /// The status of a rejection; 503 by default. It is not checked, so give a 4xx or a 5xx.
    pub fn status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    /// In a dry run, a request that the gate rejects is counted, and served all the same.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Gives each request a class. Class 0, the default, is shed last.
    pub fn priority(self, class_of: impl Fn(&Parts) -> u32 + Send + Sync + 'static) -> Self {
        Self { priority: Some(Arc::new(class_of)), ..self }
    }
}

impl fmt::Debug for GateLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GateLayer")
            .field("status", &self.status)
            .field("dry_run", &self.dry_run)
            .finish_non_exhaustive()
    }
}

impl<S> Layer<S> for GateLayer {
    type Service = GateService<S>;

    fn layer(&self, inner: S) -> GateService<S> {
        GateService { inner, layer: self.clone() }
    }
}

/// A service behind a gate. It is always ready: a wait for the inner service is part of the
/// response time, which the gate must see.
#[derive(Clone, Debug)]
pub struct GateService<S> {
    inner: S,
    layer: GateLayer,
}

impl<S, In, Out> Service<Request<In>> for GateService<S>
where
    S: Service<Request<In>, Response = Response<Out>> + Clone,
    Out: http_body::Body,
{
    type Response = Response<ResponseBody<Out>>;
    type Error = S::Error;
    type Future = ResponseFuture<S, Request<In>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let GateLayer { gate, status, dry_run, priority } = &self.layer;
        let (parts, body) = request.into_parts();
        let permit = gate.admit_class(priority.as_ref().map_or(0, |class_of| class_of(&parts)));
        if permit.is_none() && !dry_run {
            return ResponseFuture::rejected(*status, gate.retry_after());
        }
        let wants_no_body = matches!(parts.method, Method::HEAD | Method::CONNECT);
        let inner = Call::new(&mut self.inner, Request::from_parts(parts, body));
        ResponseFuture::called(inner, permit, wants_no_body)
    }
}
